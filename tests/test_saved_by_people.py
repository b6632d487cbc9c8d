"""Every text and XML format, as editors, spreadsheets and other locales leave it."""

import re

import pytest

import vnaformats as vf
from tests.support import named, random_network, read_quietly, same_bits, written
from vnaformats.formats.core.members import measured

TEXT = ["touchstone 1.0", "touchstone 2.1", "citi", "sdatcv", "vdatcv", "scolcv", "vcolcv"]
XML = ["sdatx", "vdatx"]
DATA = random_network(inputs=2)
_DECIMAL = r"(?<![\w.\"])(?<!\] )-?\d+\.\d+(?:e-?\d+)?"


def in_numbers(change):
    return lambda text: re.sub(_DECIMAL, lambda number: change(number[0]), text).encode()


def in_lines(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines()).encode()


ANYWHERE = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "CR LF": lambda text: text.replace("\n", "\r\n").encode(),
    "upper case": lambda text: text.upper().encode(),
    "lower case": lambda text: text.lower().encode(),
    "blank lines": in_lines(lambda line: line + "\n"),
    "trailing tabs": in_lines(lambda line: line + "\t\t"),
    "no last line end": lambda text: text.rstrip().encode(),
    "Ctrl-Z": lambda text: text.encode() + b"\x1a",
    "title": lambda text: f"Attenuator 7, 23 \N{DEGREE SIGN}C\n{text}".encode("cp1252"),
    "Fortran exponents": in_numbers(lambda n: f"{float(n):.17E}".replace("E", "D")),
    "Unicode minus": in_numbers(lambda number: number.replace("-", "\N{MINUS SIGN}")),
    "decimal commas": in_numbers(lambda number: number.replace(".", ",")),
}
IN_TEXT = {
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "spaces": lambda text: text.replace("\t", " ").encode(),
    "no-break spaces": lambda text: re.sub("[ \t]", "\N{NO-BREAK SPACE}", text).encode(),
    "quoted cells": in_lines(lambda line: "\t".join(f'"{cell}"' for cell in line.split("\t"))),
}
FORBIDDEN_IN_TEXT = {"byte-order mark", "UTF-16", "Ctrl-Z", "title", "no-break spaces"}
FORBIDDEN = {"Fortran exponents", "Unicode minus", "decimal commas"}
FORMS = [(format, form) for format in TEXT + XML for form in ANYWHERE]
FORMS += [(format, form) for format in TEXT for form in IN_TEXT]


@pytest.mark.parametrize(("format", "form"), FORMS)
def test_values_are_those_of_the_clean_file(format, form):
    clean, _ = written(DATA, format.split()[0], version=format.partition(" ")[2] or None)
    saved = (ANYWHERE | IN_TEXT)[form](clean.decode().replace("\r\n", "\n"))
    got, want = (measured(read_quietly(named(one, "file")), []) for one in (saved, clean))
    assert same_bits(got.frequency, want.frequency)
    assert same_bits(got.data.values, want.data.values)
    assert same_bits(got.data.std, want.data.std)
    assert same_bits(got.z_ref.values, want.z_ref.values)
    if form in FORBIDDEN or (form in FORBIDDEN_IN_TEXT and format in TEXT):
        assert vf.check(saved).diagnostics
