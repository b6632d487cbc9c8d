"""Edge cases for the decisions that the CITI reader makes."""

import pytest

import vnaformats as vf
from tests.support import codes, named, read_quietly

HEAD = "CITIFILE A.01.01\nNAME DATA\nVAR FREQ MAG 2\nDATA S[1,1] RI\n"
FREQUENCIES = "VAR_LIST_BEGIN\n1e9\n2e9\nVAR_LIST_END\n"
BLOCK = "BEGIN\n0.5,0\n0.25,0\nEND\n"


def findings(text):
    return vf.check(named(text, "a.cti")).diagnostics


def test_a_bad_number_is_located_at_its_first_character():
    (found,) = findings(HEAD + FREQUENCIES + BLOCK.replace("0.25,0", "0.25,oops"))
    assert (found.line, found.column) == (11, 6)


def test_an_uncertainty_of_zero_is_not_negative():
    text = HEAD + "DATA U[1,1] RI\n" + FREQUENCIES + BLOCK + "BEGIN\n0,0\n0.1,0\nEND\n"
    assert "error" not in {found.severity for found in findings(text)}
    assert codes(text.replace("\n0,0", "\n-0.1,0"), "a.cti") > codes(text, "a.cti")


def test_lines_are_counted_past_rows_that_stand_outside_a_block():
    text = HEAD + "1,2\n3,4\n5,6\n" + FREQUENCIES + BLOCK.replace("0.25,0", "oops,0")
    assert [found.line for found in findings(text)] == [5, 14]


def test_a_row_that_starts_with_a_comma_has_an_empty_cell():
    with pytest.raises(vf.FormatError):
        read_quietly(named(HEAD + FREQUENCIES + "BEGIN\n,0.5 0\n0.25, 0\nEND\n", "a.cti"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("CITIFILE A.01.01\n1,2\nCITIFILE x y\nNAME B\n", {("CIT011", 2), ("CIT006", 3)}),
        (
            HEAD + FREQUENCIES + BLOCK + "DATA E[1] RI\n" + BLOCK.replace("BEGIN", "BEGIN x y"),
            {("CIT012", 13), ("CIT006", 14)},
        ),
    ],
)
def test_no_missing_line_is_invented_between_a_dialect_and_a_malformed_line(text, expected):
    found = {(one.code, one.line) for one in findings(text) if one.code != "CIT016"}
    assert found == expected


def test_a_malformed_start_in_the_last_line_opens_no_empty_package():
    found = {(one.code, one.line) for one in findings("CITIFILE A.01.01\n1,2\nCITIFILE x y\n")}
    assert found >= {("CIT011", 2), ("CIT006", 3)}
    assert ("CIT001", 3) not in found
