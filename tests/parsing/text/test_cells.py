"""The one splitter of cells, against Python's csv module."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vnaformats.parsing.text import cells

TEXTS = st.text('ab1,;\t"\n ', max_size=5).map(str.strip)


@settings(max_examples=200, deadline=None, derandomize=True)
@given(
    rows=st.lists(st.tuples(TEXTS, TEXTS, st.just("9")), min_size=1, max_size=4),
    separator=st.sampled_from(",;\t"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_what_the_csv_module_writes_is_split_into_the_same_cells(rows, separator, quoting):
    rows = [(one.replace(separator, ""), two.replace("\n", ""), last) for one, two, last in rows]
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, quoting=quoting, lineterminator="\n").writerows(rows)
    found = cells.records(stream.getvalue().split("\n")[:-1], separator, 3)
    assert [[cell.strip() for cell in row] for _, row in found] == [
        [cell.strip() for cell in row] for row in rows
    ]


def test_a_stray_quotation_mark_stays_in_its_cell():
    lines = ['1,"new', "2,b", '3,5"']
    assert [row for _, row in cells.records(lines, ",", 2)] == [line.split(",") for line in lines]


@pytest.mark.parametrize(
    ("row", "separator"),
    [
        ("1,5;0,25;3", ";"),
        ("1,5 0,25 3", cells.BLANKS),
        ("1, 0.25, 3,", ","),
        ("1\t\t2 sweeps", "\t"),
        ("1 GHz   0.3 / 45   7", cells.WIDE_BLANKS),
    ],
)
def test_the_separator_is_the_one_that_gives_three_cells(row, separator):
    assert cells.Sample([row]).separator(3) == separator


def test_a_file_gets_its_own_separator_back():
    saved = b'! a; b;;\r\n"x;y";S[1;2];3 ! c;d\r\n1;2;3\r\n'
    restored = cells.with_separator(saved, ";", " ", "!", protected=r"\[.*?\]", marks="]")
    assert restored == b"! a; b\r\nx;y S[1;2] 3 ! c;d\r\n1 2 3\r\n"


def test_quotation_marks_can_give_way_to_blanks():
    assert cells.unquoted('"0,5";"2"', ",;", keeps_columns=True) == " 0,5 ; 2 "
