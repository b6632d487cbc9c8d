"""An edit of citi.lark alone changes reading, checking, writing and `explain`."""

import json
import re
import shutil
import subprocess
import sys

import vnaformats as vf
from tests.support import EXAMPLES
from vnaformats.parsing.text.conventions import GRAMMARS

CLEAN = (EXAMPLES / "attenuator.cti").read_text()

# An edit of the grammar, then the pattern and replacement that make the same edit in a file.
EDITS = [
    ('"CITIFILE"i', '"PACKAGE"i', "CITIFILE", "PACKAGE"),
    ('"BEGIN"i', '"OPEN"i', "^BEGIN", "OPEN"),
    ('"SEG_LIST_END"i', '"DONE"i', "SEG_LIST_END", "DONE"),
    ('"COMMENT"i', '"REMARK"i', "COMMENT", "REMARK"),
    ('"COVERAGEFACTOR"i', '"KFACTOR"i', "COVERAGEFACTOR 2", "KFACTOR 4"),
    ('"RI"i', '"XY"i', " RI$", " XY"),
    (
        "LABEL _BLANK format PADDING",
        "format _BLANK LABEL PADDING",
        r"^DATA (.*) (.*)",
        r"DATA \2 \1",
    ),
    ("format _BLANK count", "count _BLANK format", "MAG 3", "3 MAG"),
    (
        "first_value _BLANK last_value",
        "last_value _BLANK first_value",
        r"SEG (\d+) (\d+)",
        r"SEG \2 \1",
    ),
    ("MONTH _BLANK DAY", "DAY _BLANK MONTH", "2024 03 09", "2024 09 03"),
    ("name _EOL | variable _EOL", "variable _EOL | name _EOL", r"^(NAME.*\n)(VAR.*\n)", r"\2\1"),
]
EDITS_OF_NAMES = [
    ("receiver COMMA source", "source COMMA receiver", r"\[(\d),(\d)\]", r"[\2,\1]"),
]

PROGRAM = """
import io, json, pathlib, sys
from vnaformats.parsing.text import conventions
conventions.GRAMMARS = pathlib.Path("grammars")
import vnaformats as vf
from click.testing import CliRunner
from vnaformats.cli.main import cli

def written(data):
    vf.write(data, stream := io.StringIO(), format="citi")
    return stream.getvalue()

citi = vf.read("new.cti")
network = citi.to_network()
json.dump({
    "findings": [len(vf.check(name).diagnostics) for name in ("new.cti", "old.cti")],
    "rewritten": written(citi),
    "from_network": written(network),
    "facts": [network.frequency.tolist(), network.data.values.imag.tolist(), network.comments],
    "std": network.data.std.tolist(),
    "time": str(citi.packages[0].time),
    "explained": CliRunner().invoke(cli, ["explain", "new.cti"]).output,
}, sys.stdout)
"""


def test_everything_follows_the_grammar(tmp_path):
    shutil.copytree(GRAMMARS / "text", tmp_path / "grammars" / "text")
    edited = CLEAN
    for name, edits in {"citi.lark": EDITS, "citi_names.lark": EDITS_OF_NAMES}.items():
        path = tmp_path / "grammars" / "text" / name
        for old, new, pattern, replacement in edits:
            assert old in path.read_text()
            path.write_text(path.read_text().replace(old, new, 1))
            edited = re.sub(pattern, replacement, edited, flags=re.MULTILINE)
    (tmp_path / "new.cti").write_text(edited)
    (tmp_path / "old.cti").write_text(CLEAN)
    done = subprocess.run([sys.executable, "-c", PROGRAM], cwd=tmp_path, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()

    got, want = json.loads(done.stdout), vf.read(CLEAN.encode()).to_network()
    assert got["findings"] == [0, 1]
    assert got["rewritten"] == edited
    assert got["facts"] == [[1e9, 2e9, 3e9], want.data.values.imag.tolist(), want.comments]
    assert got["std"] == (want.data.std / 2).tolist()
    assert got["time"] == "2024-03-09 17:05:30.500000"
    assert "KFACTOR 2\nVAR FREQ 3 MAG\nNAME DATA\nDATA XY S[1,1]\n" in got["from_network"]
    assert re.search(r"begin +\| OPEN", got["explained"])
