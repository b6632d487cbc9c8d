"""The manual and `explain` for a construct grammar that follows none of our conventions."""

import pytest

import vnaformats as vf
from tests.parsing.binary.every_type import FIELDS
from tests.parsing.binary.test_any_grammar import example
from tests.support import run
from vnaformats.formats.core.plug_ins import registering
from vnaformats.generate.manual import document as doc
from vnaformats.generate.manual.binary import engine_blocks

GRAMMAR = '''"""A log of the ACME 200."""
from construct import *
from vnaformats.grammars.binary.fields import Range

file = Struct(
    Const(b"AC"),
    "status" / BitStruct("on" / Flag, "gain" / BitsInteger(7)),
    "ports" / Range(Byte, 1, 4) * "The number of ports.",
    "name" / PaddedString(4, "ascii"),
    "points" / GreedyRange(Struct("level" / Int24sl, "note" / PascalString(Byte, "utf8"))),
)
'''


@pytest.mark.parametrize("name", FIELDS)
def test_each_field_type_has_a_row_and_is_explained(name, tmp_path):
    struct, data = example(name)
    grammar = vf.Grammar.load(struct)
    tables = [one for one in engine_blocks(grammar._engine) if isinstance(one, doc.Table)]
    names = {doc.plain(cell) for table in tables for row in table.rows for cell in row}
    assert "field" in names or name in ("Pass",)
    (tmp_path / "a.bin").write_bytes(data)
    with registering(vf.Format("own", grammar=grammar)):
        result = run("explain", tmp_path / "a.bin", "--format", "own")
    assert result.exit_code == 0, result.output
    assert "field" in result.output


def test_the_pages_and_the_dump(tmp_path):
    (grammar := tmp_path / "acme.py").write_text(GRAMMAR)
    assert run("docs", tmp_path / "out", "--markdown", "--grammar", grammar).exit_code == 0
    page = (tmp_path / "out" / "README.md").read_text()
    for expected in ("ACME 200", "| 3 | `ports` |", "Range: 1 to 4", "7 bits", "text in ascii"):
        assert expected in page
    assert "Not described" not in page
    (file := tmp_path / "a.log").write_bytes(b"AC\x85\2ab\0\0\xfe\xff\xff\2\x1bx\1\0")
    rows = [
        " ".join(one.split())
        for one in run("explain", file, "--grammar", grammar).output.splitlines()
    ]
    assert "2 85 status.gain 5" in rows
    assert "8 fe ff ff points[0].level -2" in rows
    assert r"11 02 1b 78 points[0].note '\x1bx'" in rows
    assert any("BIN001" in row for row in rows)
