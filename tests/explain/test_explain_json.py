"""`vnaformats explain --json`, and the numbering of members."""

import json
import zipfile

import pytest

from tests.support import EXAMPLE_FILES, EXAMPLES, run


def document(*arguments):
    return json.loads(run("explain", "--json", *arguments).stdout)


@pytest.mark.parametrize("path", EXAMPLE_FILES, ids=lambda path: path.name)
def test_every_example_has_rows(path):
    files = document(path)
    assert (files[0]["path"], files[0]["size"]) == (str(path), path.stat().st_size)
    assert len(files[-1]["rows"]) > 3


def test_a_binary_row_has_its_place_and_meaning():
    row = document(EXAMPLES / "receivers.vdatb")[0]["rows"][1]
    assert (row["offset"], row["size"], row["field"], row["value"]) == (7, 4, "version", "2")
    assert "version" in row["meanings"][0]


def test_a_text_row_is_whole_and_its_fault_is_listed(tmp_path):
    line = "1 0.5 oops" + " " * 200 + "! far to the right"
    (tmp_path / "a.s1p").write_text(f"# Hz S RI R 50\n{line}\n")
    (file,) = document(tmp_path / "a.s1p")
    assert (file["rows"][1]["line"], file["rows"][1]["text"]) == (2, line)
    assert [(one["code"], one["line"]) for one in file["diagnostics"]] == [("TXT014", 2)]


def test_only_data_files_have_a_position(tmp_path):
    with zipfile.ZipFile(tmp_path / "kit.zip", "w") as archive:
        archive.writestr("notes.doc", "no data")
        archive.writestr("open.s1p", "# Hz S RI R 50\n1 1 0\n")
    assert document(tmp_path / "kit.zip", "--member", 1)[1]["path"].endswith("!open.s1p")
    assert "member 1    open.s1p" in run("explain", tmp_path / "kit.zip").stdout


def test_the_columns_of_an_upper_matrix_are_named_from_the_frequency_on(tmp_path):
    head = "[Version] 2.0\n# Hz S RI R 50\n[Number of Ports] 3\n[Number of Frequencies] 1\n"
    rows = "[Matrix Format] Upper\n[Network Data]\n1 1 0 2 0 3 0\n4 0 5 0\n6 0\n[End]\n"
    (tmp_path / "a.ts").write_text(head + rows)
    (file,) = document(tmp_path / "a.ts")
    names = [name for row in file["rows"] for name in row.get("columns", ())]
    upper = ("S11", "S12", "S13", "S22", "S23", "S33")
    parts = [f"{name} {part}" for name in upper for part in ("real", "imaginary")]
    assert names == ["frequency in Hz", *parts]


def test_the_fields_of_a_dbase_row_follow_each_other():
    (file,) = document(EXAMPLES / "A4STAT.DBF")
    flag, first = [row for row in file["rows"] if row.get("field", "").startswith("rows[0]")][:2]
    assert (flag["size"], first["offset"]) == (1, flag["offset"] + 1)
