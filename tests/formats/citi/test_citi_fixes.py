"""The text that each fix of a CITI file gives."""

import re

import pytest

import vnaformats as vf
from tests.support import EXAMPLES

CLEAN = (EXAMPLES / "attenuator.cti").read_text()


def in_rows(change):
    return re.sub(r"(?m)^[-\d].*", lambda row: change(row[0]), CLEAN)


def in_cells(line):
    is_text = line.startswith("COMMENT")
    return (line if is_text else line.replace(" ", ";")) + ";;"


FAULTY = {
    "tabs": in_rows(lambda row: row.replace(",", "\t")),
    "semicolons": in_rows(lambda row: row.replace(",", ";").replace(".", ",")),
    "decimal commas": in_rows(lambda row: row.replace(".", ",")),
    "quoted cells": in_rows(lambda row: '"' + row.replace(",", '","').replace(".", ",") + '"'),
    "padding": "".join(f"{line},,\n" for line in CLEAN.splitlines()),
    "cells": "".join(f"{in_cells(line)}\n" for line in CLEAN.splitlines()),
    "small letters": CLEAN.replace("BEGIN", "Begin").replace("VAR", "var"),
    "wrong ends": CLEAN.replace("SEG_LIST_END", "END").replace("MAG 3", "MAG 201"),
    "array name": CLEAN.replace("S[2,1]", "S[2; 1]"),
    "title": re.sub(r"(.*\n)COMMENT (.*\n)", r"\2\1", CLEAN, count=1),
}


@pytest.mark.parametrize("faulty", FAULTY.values(), ids=FAULTY)
def test_example_is_restored(faulty):
    assert vf.fix(faulty.encode()).content.decode() == CLEAN


def test_each_package_is_fixed():
    faulty = CLEAN + FAULTY["wrong ends"] + FAULTY["tabs"]
    assert vf.fix(faulty.encode()).content.decode() == CLEAN * 3


def test_list_that_follows_the_data_moves_above_it():
    segments = re.search(r"(?s)SEG_LIST_BEGIN.*SEG_LIST_END\n", CLEAN)[0]
    assert vf.fix((CLEAN.replace(segments, "") + segments).encode()).content.decode() == CLEAN


def test_what_ads_writes_is_left_as_it_is():
    assert not vf.fix(
        ("# Created today\n" + CLEAN.replace("S[1,1] RI", "S[1,1] MA")).encode()
    ).fixed
