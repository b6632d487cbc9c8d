"""`vnaformats suite --grammar`, and the guide to the suite's JSON."""

import json
import shlex
import sys

import pytest

import vnaformats as vf
from tests.support import run
from vnaformats.generate.suite.build import suite_files

GRAMMARS = {
    "acme.py": """
from construct import *
from vnaformats.grammars.binary.fields import Bulk
file = Struct(
    "magic" / Const(b"AC"),
    "rows" / Bulk(PrefixedArray(Byte, Struct("level" / Int16sl, "on" / Flag))),
)
""",
    "acme.lark": """
%import vnaformats.common (_EOL, _BLANK, ROWS, COUNT)
file: points _EOL table end _EOL?
// Counts: table.
points: "POINTS" _BLANK COUNT
// Columns: frequency, level.
table: ROWS
end: "END"
""",
    "acme.xsd": """<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
<xs:element name="log"><xs:complexType><xs:sequence>
<xs:element name="level" type="xs:decimal" maxOccurs="9"/>
</xs:sequence></xs:complexType></xs:element></xs:schema>
""",
}
# A reader of acme.py that uses neither vnaformats nor construct.
READER = """
import json, struct, sys
data = open(sys.argv[1], "rb").read()
assert data[:2] == b"AC" and len(data) == 3 + 3 * data[2]
rows = [{"level": a, "on": b} for a, b in struct.iter_unpack(sys.argv[2], data[3:])]
print(json.dumps({"magic": "4143", "rows": rows}))
"""


@pytest.mark.parametrize("name", GRAMMARS)
def test_valid_files_have_trees_and_damaged_files_have_verdicts(name, tmp_path):
    (path := tmp_path / name).write_text(GRAMMARS[name])
    out = tmp_path / "out"
    assert run("suite", out, "--grammar", path).exit_code == 0
    manifest, grammar = json.loads((out / "manifest.json").read_text()), vf.Grammar.load(path)
    assert len(manifest["valid"]) > 10
    assert len({one["fault"]["code"] for one in manifest["damaged"]}) > 1
    for entry in manifest["valid"]:
        assert not grammar.check(out / entry["file"]).diagnostics
        assert isinstance(json.loads((out / entry["expected"]).read_text()), dict)
    for entry in manifest["damaged"]:
        codes = {one.code for one in grammar.check(out / entry["file"]).diagnostics}
        assert entry["fault"]["code"] in codes
        assert (entry["expected"] is None) == (entry["action"] == "refuse")


@pytest.mark.skipif(sys.platform == "win32", reason="the reader is a POSIX command")
@pytest.mark.parametrize(("layout", "status"), [("<h?", 0), ("<H?", 1)])
def test_an_independent_reader_is_judged(tmp_path, layout, status):
    (path := tmp_path / "acme.py").write_text(GRAMMARS["acme.py"])
    (reader := tmp_path / "reader.py").write_text(READER)
    command = f"{shlex.join([sys.executable, '-S', str(reader)])} {{}} '{layout}'"
    result = run("suite", "--grammar", path, "--run", command)
    assert result.exit_code == status, result.output


def test_the_readme_names_every_member():
    files, manifest = suite_files(["sdatb", "touchstone", "citi", "ivi", "a4m", "mdif"])
    chosen_by_the_file = {"inputs", "arrays", "traces", "microphones", "verdicts", "readings"}
    chosen_by_the_file |= {"options", "limits"}

    def members(value, is_free=False):
        for key, inner in value.items() if isinstance(value, dict) else ():
            yield from () if is_free else [key]
            yield from members(inner, not is_free and key in chosen_by_the_file)
        for inner in value if isinstance(value, list) else ():
            yield from members(inner)

    documents = [json.loads(files[one["expected"]]) for one in manifest["valid"]]
    readme = files["README.md"].decode()
    names = set(members([documents, manifest["valid"], manifest["rules"]]))
    assert {name for name in names if f"`{name}`" not in readme} == set()
