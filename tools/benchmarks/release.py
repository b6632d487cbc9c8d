"""The same work in this checkout and in an earlier commit, in one run."""

import argparse
import compileall
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import numpy as np

import vnaformats as vf
from tools.benchmarks import inputs
from tools.benchmarks.timing import faster, show, timed

_ROOT = Path(__file__).resolve().parents[2]

_EXAMPLES = (
    *("amplifier.s2p", "attenuator.cti", "attenuator.sdatb", "attenuator.sdatcv", "load.sdatx"),
    *("attenuator.ivif", "transistor.mdf", "open.csv", "A4M_STAT.DAT", "measurements.zip"),
)
_FIRST_USES = {
    "check": ["-m", "vnaformats", "check"],
    "read": ["-W", "ignore", "-c", "import sys, vnaformats; vnaformats.read(sys.argv[1])"],
}

# Takes one request from each line of its input, and answers with the seconds that the work took.
_WORKER = """
import io, sys, time, warnings, vnaformats as vf
warnings.simplefilter("ignore")
for line in sys.stdin:
    verb, repeats, path = line.rstrip("\\n").split(" ", 2)
    data = vf.read(path) if verb == "write" else None
    start = time.perf_counter()
    for _ in range(int(repeats)):
        if verb == "write":
            vf.write(data, io.BytesIO(), format=data.origin.format, force=True)
        else:
            getattr(vf, verb)(path)
    print((time.perf_counter() - start) / int(repeats), flush=True)
"""


def release(folder: Path, options: argparse.Namespace) -> None:
    """Each kind of file, read and written by this checkout and by the commit --against."""
    environments = [
        os.environ,
        os.environ | {"PYTHONPATH": str(unpacked(options.against, folder))},
    ]
    with ExitStack() as stack:
        workers = [
            stack.enter_context(
                subprocess.Popen(
                    [sys.executable, "-P", "-c", _WORKER],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    text=True,
                    env=environment,
                )
            )
            for environment in environments
        ]
        for name, path in _files(folder, options):
            repeats = 100 if path.stat().st_size < 100_000 else 1
            for verb in ("read", "write", "check")[: 3 if path.suffix == ".dat" else 2]:
                request = f"{verb} {repeats} {path}\n"
                times = [[_ask(one, request) for one in workers] for _ in range(options.runs + 1)]
                now, then = np.min(times, axis=0)
                show(f"{verb} {name}", now, path, faster(now, **{options.against: then}))


def start_up(folder: Path, options: argparse.Namespace) -> None:
    """`check` and `read` of one small file, each in a new process, beside the commit --against."""
    earlier = unpacked(options.against, folder)
    for tree in (earlier / "vnaformats", _ROOT / "vnaformats", _ROOT / "grammars"):
        compileall.compile_dir(tree, quiet=1)  # as an installer does
    environments = os.environ, os.environ | {"PYTHONPATH": str(earlier)}
    for name in _EXAMPLES:
        path = _ROOT / "examples" / name
        for verb, arguments in _FIRST_USES.items():
            run = partial(subprocess.check_output, [sys.executable, "-P", *arguments, path])
            now, then = timed(*(partial(run, env=one) for one in environments), runs=options.runs)
            show(f"{verb} {name}", now, None, faster(now, **{options.against: then}))


def unpacked(commit: str, folder: Path) -> Path:
    archive, tree = folder / "commit.tar", folder / "commit"
    subprocess.run(["git", "archive", "-o", archive, commit], cwd=_ROOT, check=True)
    shutil.unpack_archive(archive, tree)
    (tree / "grammars").rename(tree / "vnaformats" / "grammars")
    return tree


def _ask(worker: subprocess.Popen[str], request: str) -> float:
    assert worker.stdin and worker.stdout
    print(request, end="", file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def _files(folder: Path, options: argparse.Namespace) -> Iterator[tuple[str, Path]]:
    def written(data: vf.NetworkData, name: str, version: int | None = None) -> Path:
        vf.write(data, folder / name, version=version)
        return folder / name

    yield "Touchstone 2 x 201", inputs.touchstone(folder, 2, 201)
    for style in ("plain", "comments", "HFSS"):
        yield f"Touchstone {style}", inputs.touchstone(folder, 4, 20_001, style)
    yield "CITI", written(inputs.network(2, 100_001), "a.cti")
    yield "CITI 2 x 201", written(inputs.network(2, 201), "b.cti")
    yield "sdatcv", written(inputs.with_covariance(20_001), "a.sdatcv")
    yield "sdatb", written(inputs.uncertain_network(1001), "a.sdatb")
    yield "sdatb version 1", written(inputs.uncertain_network(101), "b.sdatb", 1)
    yield from (("given sdatb", path) for path in options.sdatb)
    yield "sdatx", written(inputs.uncertain_network(21), "a.sdatx")
    yield "IVI", written(inputs.network(2, 100_001), "a.ivif")
    yield "A4M log", inputs.a4m_log(folder, 3000)
