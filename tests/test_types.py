"""Programs in the manner of the manual pass mypy, and their mistakes do not."""

import re
import shutil
import subprocess
import sys

from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/tasks/*.md"))]
KNOWN = """\
from typing import assert_type

import vnaformats as vf

device = vf.read("attenuator.sdatb")
assert_type(device["S21"], vf.UncertainArray)
assert_type(vf.cascade(device, device), vf.NetworkData)
assert_type(vf.read("kit.scolb", format="scolb")[0].to_s(), vf.NetworkData)
assert_type(vf.read("kit.scolb")["open"].to_s(), vf.NetworkData)
assert_type(vf.read("kit.scolb", member="open").nports, int)
assert_type(vf.merge([device.to_s()]), vf.NetworkData)
assert_type(vf.merge(["low.s2p", "high.s2p"]).nports, int)
assert_type(next(vf.iter_records("A4M_STAT.DAT")), vf.A4mRecord)
for member in vf.read("kit.scolb"):
    assert_type(member.nports, int)
device.frequencies  # type: ignore[attr-defined]
assert_type(device["Sdd21"].db, vf.UncertainArray)
"""


def test_examples_pass_mypy(tmp_path):
    # mypy does not follow the mapping of grammars/ into the package, so it gets a copy.
    shutil.copytree(ROOT / "vnaformats", tmp_path / "vnaformats")
    shutil.copytree(ROOT / "grammars", tmp_path / "vnaformats" / "grammars")
    programs = {"known": KNOWN}
    for page in PAGES:
        blocks = re.findall(r"(?ms)^```(python|py)\n(.*?)^```", page.read_text("utf-8"))
        name = page.stem.replace("-", "_")
        programs[name] = "\n".join(code for kind, code in blocks if kind == "python")
        programs |= {f"{name}_{k}": code for k, (kind, code) in enumerate(blocks) if kind == "py"}
    for name, code in programs.items():
        (tmp_path / f"{name}.py").write_text(code, "utf-8")
    options = ["--ignore-missing-imports", "--follow-imports=silent", "--warn-unused-ignores"]
    options += ["--check-untyped-defs", f"--cache-dir={ROOT / '.mypy_cache' / 'examples'}"]
    command = [sys.executable, "-m", "mypy", *options, *(f"{name}.py" for name in programs)]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
