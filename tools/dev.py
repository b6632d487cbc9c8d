#!/usr/bin/env python3
"""Set up, try, test and lint vnaformats. Needs nothing but Python 3.11 or later.

demo    install into .venv and run the main commands on the files in examples/
test    install and run the tests; further arguments go to pytest
explore run the property tests with a random seed and many examples; arguments go to pytest
lowest  run the tests with the lowest versions of the dependencies that pyproject.toml allows
lint    run ruff on all code, and strict mypy and import-linter on the source
derive  remake what is derived from the grammars: parser tables and docs/reference
wheel   install a wheel, the sdist and a git URL outside the checkout, and run the demo on each
"""

import hashlib
import os
import re
import secrets
import shutil
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
KAITAI = ["kaitai-struct-compiler", "kaitai-struct"]
DEMO = [
    "check examples",
    "info examples/attenuator.sdatb",
    "convert examples/attenuator.sdatb attenuator.s2p",
    "convert examples/amplifier.s2p amplifier.ts",
    "diff examples/amplifier.s2p amplifier.ts",
    "budget examples/attenuator.sdatb --parameter S21 --frequency 10GHz",
    "plot examples/attenuator.sdatb -o attenuator.png",
]


def run(*command: str | Path, cwd: Path = ROOT) -> None:
    status = subprocess.run(command, cwd=cwd, check=False).returncode
    if status:
        sys.exit(status)


def program(environment: Path, name: str) -> Path:
    return environment / ("Scripts" if os.name == "nt" else "bin") / name


def install(environment: Path, *requirements: str | Path) -> Path:
    """Install into a virtual environment, made if need be, and return its Python."""
    if not (environment / "pyvenv.cfg").exists():
        venv.create(environment, with_pip=True)
    python = program(environment, "python")
    run(python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *requirements)
    return python


def set_up(extras: str) -> Path:
    """Install the checkout into .venv, unless pyproject.toml is as it was the last time."""
    stamp = ENVIRONMENT / f"installed-{extras}"
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if not stamp.exists() or stamp.read_text() != digest:
        print(f"Installing into {ENVIRONMENT} ...", flush=True)
        install(ENVIRONMENT, "--editable", f".[{extras}]")
        stamp.write_text(digest)
    return program(ENVIRONMENT, "python")


def set_up_kaitai() -> None:
    """Kaitai's compiler is under the GPL and only tests use it, so it is no dependency."""
    folder, npm = ROOT / "build" / "node", shutil.which("npm")
    if npm and not all((folder / "node_modules" / name).is_dir() for name in KAITAI):
        options = ["--silent", "--no-save", "--no-package-lock", "--prefix", str(folder)]
        run(npm, "install", *options, *(f"{name}@0.11" for name in KAITAI))


def run_demo(environment: Path, folder: Path) -> None:
    shutil.copytree(ROOT / "examples", folder / "examples", dirs_exist_ok=True)
    for command in DEMO:
        print(f"\n$ vnaformats {command}", flush=True)
        run(program(environment, "vnaformats"), *command.split(), cwd=folder)


def demo() -> None:
    set_up("plot")
    folder = ROOT / "build" / "demo"
    run_demo(ENVIRONMENT, folder)
    print(f"\nThe results are in {folder}.")


def test(*arguments: str) -> None:
    set_up_kaitai()
    run(set_up("test"), "-m", "pytest", "-q", *(arguments or ["--numprocesses=auto"]))


def explore(*arguments: str) -> None:
    """A later --hypothesis-seed among the arguments repeats an earlier run."""
    options = ["--hypothesis-profile=explore", f"--hypothesis-seed={secrets.randbits(32)}"]
    print("Exploring with", *options, *arguments, flush=True)
    test("-m", "hypothesis", *options, *(arguments or ["--numprocesses=auto"]))


def lowest(*arguments: str) -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    groups = [project["dependencies"], *project["optional-dependencies"].values()]
    floors = [re.match(r"([\w-]+)[^>]*>=([\d.]+)", one) for group in groups for one in group]
    environment = ROOT / "build" / "lowest"
    environment.mkdir(parents=True, exist_ok=True)
    constraints = environment / "constraints.txt"
    constraints.write_text("".join(f"{one[1]}=={one[2]}\n" for one in floors if one))
    python = install(environment, "--constraint", constraints, "--editable", ".[test]")
    run(python, "-m", "pytest", "-q", *(arguments or ["--numprocesses=auto"]))


def lint() -> None:
    python = set_up("test,lint")
    run(python, "-m", "ruff", "check", ".")
    run(python, "-m", "ruff", "format", "--check", ".")
    # These tools do not follow the mapping of grammars/ into the package, so they get a copy.
    with tempfile.TemporaryDirectory() as name:
        stage = Path(name)
        shutil.copytree(ROOT / "vnaformats", stage / "vnaformats")
        shutil.copytree(ROOT / "grammars", stage / "vnaformats" / "grammars")
        shutil.copytree(ROOT / "tools", stage / "tools")
        options = ["--config-file", str(ROOT / "pyproject.toml"), "--explicit-package-bases"]
        options += ["--cache-dir", str(ROOT / ".mypy_cache")]
        run(python, "-m", "mypy", *options, "vnaformats", "tools", cwd=stage)
        linter = program(ENVIRONMENT, "lint-imports")
        run(linter, "--no-cache", ROOT / "pyproject.toml", cwd=stage)


def derive() -> None:
    python = set_up("test")
    run(python, "tools/parser_tables.py")
    run(python, "-m", "vnaformats", "docs", "docs/reference", "--markdown")


def wheel() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        environment = folder / "environment"
        python = install(environment, "build", "matplotlib")
        run(python, "-m", "build", "--outdir", folder, ROOT, cwd=folder)
        packages = [*folder.glob("*.whl"), *folder.glob("*.tar.gz"), f"git+{ROOT.as_uri()}"]
        for package in packages:
            print(f"\nInstalling {package}", flush=True)
            install(environment, str(package))
            run_demo(environment, folder)
            run(python, "-m", "pip", "uninstall", "--quiet", "--yes", "vnaformats")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["demo"]:
            demo()
        case ["test", *arguments]:
            test(*arguments)
        case ["explore", *arguments]:
            explore(*arguments)
        case ["lowest", *arguments]:
            lowest(*arguments)
        case ["lint"]:
            lint()
        case ["derive"]:
            derive()
        case ["wheel"]:
            wheel()
        case _:
            sys.exit(__doc__)
