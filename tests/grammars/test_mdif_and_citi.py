"""Edits of the MDIF and CITI grammars that respell them, narrow them, or add what is unknown."""

import json
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT

PROGRAM = """
import json, pathlib, sys, warnings
from vnaformats.parsing.text import conventions
conventions.GRAMMARS = pathlib.Path("grammars")
import vnaformats as vf

def outcome(text):
    try:
        data = vf.read(text.encode())
        (one,) = data.to_network() if isinstance(data, vf.CitiFile) else data
    except (ValueError, vf.GrammarError) as error:
        return type(error).__name__
    values = one.data.values.ravel()
    return [one.kind, one.waves, one.frequency.tolist(), str(values.tolist()), str(one.z0.tolist())]

warnings.simplefilter("ignore")
json.dump([[outcome(text), vf.check(text.encode()).ok] if sys.argv[1:] else outcome(text)
           for text in json.load(sys.stdin)], sys.stdout)
"""

MDIF = "VAR Vg = 1\nBEGIN ACDATA\n# MHz S RI R 75\n% F n11x n11y\n2 0.25 -0.5\nEND\n"
TYPED = "BEGIN SP\n% freq(real) Z[1,1](complex) PortZ[1](real)\n2e6 25 -50 75\nEND\n"
CITI = (
    "CITIFILE A.01.01\nNAME DATA\n#VNAFORMATS WAVES power\nVAR Vg MAG 1\nVAR FREQ MAG 1\n"
    "DATA Y[1,1] RI\nDATA PortZ[1] MAG\nSEG_LIST_BEGIN\nSEG 1 1 1\nSEG_LIST_END\n"
    "VAR_LIST_BEGIN\n2e6\nVAR_LIST_END\nBEGIN\n0.25,-0.5\nEND\nBEGIN\n75\nEND\n"
)
OF_MDIF = ["S", None, [2e6], "[(0.25-0.5j)]", "[[(75+0j)]]"]
OF_TYPED = ["Z", None, [2e6], "[(25-50j)]", "[[(75+0j)]]"]
OF_CITI = ["Y", "power", [2e6], "[(0.25-0.5j)]", "[[(75+0j)]]"]


def outcomes(folder, edits, texts, *, with_verdict=False):
    shutil.copytree(ROOT / "grammars" / "text", folder / "grammars" / "text")
    for name, old, new in edits:
        path = folder / "grammars" / "text" / f"{name}.lark"
        assert old in path.read_text("utf-8"), "the edit no longer fits the grammar"
        path.write_text(path.read_text("utf-8").replace(old, new, 1), "utf-8")
    command = [sys.executable, "-c", PROGRAM, *(["check"] if with_verdict else [])]
    done = subprocess.run(
        command, cwd=folder, input=json.dumps(texts), capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_other_notations_and_spellings_keep_the_meaning(tmp_path):
    edits = [
        ("mdif", "column: role type?", "column: role [type]"),
        (
            "mdif",
            "(_BLANK (NDATA | ACDATA | BLOCK_NAME))?",
            "[_BLANK (NDATA | ACDATA | BLOCK_NAME)]",
        ),
        ("mdif", "format: RI | MA | DB", "format: DB\n    | MA\n    | RI"),
        ("mdif", '"RI"i', '"XY"i'),
        ("mdif", '"MHz"i', '"Mcps"i'),
        ("mdif", "complex|3", "pair|3"),
        ("mdif", '"Z"i _BEFORE', '"W"i _BEFORE'),
        ("citi", "(_BLANK REVISION)? PADDING?", "[_BLANK REVISION] [PADDING]"),
        ("citi", "package+", "package package*"),
        ("citi_names", "_PORTZ _of_port?", "_PORTZ [_of_port]"),
        ("citi_names", "S _indices?", "S [_indices]"),
        ("citi_names", '"Y"i', '"Adm"i'),
        ("citi_names", '"power"i', '"kurokawa"i'),
    ]
    texts = [
        MDIF.replace("MHz S RI", "Mcps S XY"),
        TYPED.replace("Z[1,1](complex)", "W[1,1](pair)"),
        CITI.replace("Y[", "Adm[").replace("power", "kurokawa"),
        CITI.replace("Y[1,1]", "S").replace("power", "kurokawa").replace("PortZ[1]", "PortZ"),
        MDIF,
    ]
    expected = [OF_MDIF, OF_TYPED, OF_CITI, ["S", *OF_CITI[1:]], "FormatError"]
    assert outcomes(tmp_path, edits, texts) == expected


def test_what_a_narrower_grammar_lacks_is_an_error(tmp_path):
    edits = [
        ("mdif", "format: RI | MA | DB", "format: RI | MA"),
        ("mdif", "block: _variables? begin", "block: _variables begin"),
        ("mdif", "OHMS: _NUMBER", "OHMS: /[0-9]+/"),
        ("citi", "| MAGANGLE | MA |", "| MAGANGLE |"),
        (
            "citi",
            "value_list: values_begin _EOL _values*",
            "value_list: values_begin _EOL _values+",
        ),
        ("citi", "count: NUMBER", "count: DAY"),
    ]
    inside = [MDIF, CITI]
    outside = [
        MDIF.replace("RI", "DB"),
        MDIF.replace("VAR Vg = 1\n", ""),
        MDIF.replace("75", "7.5"),
        CITI.replace("] RI", "] MA"),
        CITI.replace("FREQ MAG 1", "FREQ MAG 1.000"),
    ]
    found = outcomes(tmp_path, edits, inside + outside, with_verdict=True)
    assert found[:2] == [[OF_MDIF, True], [OF_CITI, True]]
    assert [is_ok for _, is_ok in found[2:]] == [False] * len(outside)


@pytest.mark.parametrize(
    "edits",
    [
        [("mdif", "format: RI |", "format: NEW |"), ("citi", "format: RI |", "format: NEW |")],
        [
            ("mdif", "role: FREQ", "role: NEW | FREQ"),
            ("citi_names", "kind: Y |", "kind: NEW | Y |"),
        ],
    ],
)
def test_an_alternative_without_a_meaning_is_found_at_load(edits, tmp_path):
    defined = [(name, "// A blank.", '// New.\nNEW: "new"\n\n// A blank.') for name, _, _ in edits]
    assert outcomes(tmp_path, edits + defined, [MDIF, CITI]) == ["GrammarError"] * 2
