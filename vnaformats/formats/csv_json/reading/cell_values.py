"""Turns the cells of a grid into columns of values: numbers, complex numbers, or text."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import fastnumbers
import numpy as np

from vnaformats.diagnostics import Findings, quoted
from vnaformats.formats.csv_json import rules
from vnaformats.formats.csv_json.reading.columns import Column, Sheet
from vnaformats.formats.csv_json.reading.headings import (
    GRAMMAR,
    MILLIHERTZ,
    PAIRS,
    Heading,
    heading_of,
)
from vnaformats.formats.csv_json.reading.number_marks import DecimalMarks, has_grouping_points
from vnaformats.formats.csv_json.reading.rows import ANY_CELLS, BETWEEN_CELLS
from vnaformats.model.arrays import Floats, all_finite
from vnaformats.model.frequencies import in_hertz
from vnaformats.parsing.text import rules as text_rules
from vnaformats.parsing.text.nodes import Node
from vnaformats.parsing.text.number_words import SHAPE, allows_plain_numbers, is_number
from vnaformats.parsing.text.numbers import NumberReader

_NOT_FINITE = {"nan", "inf", "infinity"}


class _Form(NamedTuple):
    """How a cell is written, apart from its numbers. `pair` is "RI", "polar", ",", "±" or ""."""

    pair: str = ""
    unit: str = ""
    second_unit: str = ""


class _Shape(NamedTuple):
    """A form, and where the numbers stand in the cells that differ only in their digits."""

    form: _Form
    first: slice | None
    second: slice | None
    sign: float


class ValueReader:
    """Reads the columns of one table. `frequency_unit` overrules the unit of a heading.

    `coverage` is the coverage factor that the comments give, for cells such as 0.5 ± 0.1.
    """

    def __init__(
        self, sheet: Sheet, frequency_unit: str | None, coverage: float | None, findings: Findings
    ) -> None:
        self._sheet, self._grid, self._findings = sheet, sheet.grid, findings
        self._frequency_unit, self._coverage = frequency_unit, coverage
        self._numbers = NumberReader(sheet.grid.text, findings, b"!")
        self._marks = DecimalMarks()

    def columns(self) -> list[Column]:
        headings = enumerate(self._sheet.headings.cells)
        columns = [column for position, one in headings for column in self._read(position, one)]
        self._marks.check(self._findings)
        return columns

    def _read(self, position: int, heading: Heading) -> Iterator[Column]:
        """One column, or two if its cells have a magnitude and an angle, or an uncertainty."""
        column = Column(self._sheet, position, heading, np.zeros(0), self._grid.lines)
        forms: dict[_Form, list[int]] = {}
        seconds = column.values
        if position in self._grid.numbers:
            column.values = self._grid.numbers[position]
        elif heading.subject in ANY_CELLS:
            column.values = np.array(self._grid.words(position), object)
            column.empty = column.values == ""
        else:
            seconds, forms = self._parse(column)
        if heading.subject == "FREQUENCY":
            yield self._in_hertz(column, seconds, forms)
            return
        if heading.scale != 1 and heading.subject not in ANY_CELLS:
            column.values, seconds = column.values * heading.scale, seconds * heading.scale
        yield from self._in_one_form(column, seconds, forms) if forms else [column]

    def _parse(self, column: Column) -> tuple[Floats, dict[_Form, list[int]]]:
        """Fill in the first number of each cell. Return the second, and the rows of each form."""
        heading, text = column.heading, self._grid.texts[column.position]
        if self._points_group_hertz(column):
            message = "the frequencies have points, but the other numbers have decimal commas"
            at, assumed = column.cell_at(0), "assumed that the points group thousands"
            self._findings.report(rules.GROUPING_ASSUMED, message, at, assumed=assumed)
            text = text.replace(".", "")
        written = text.split(BETWEEN_CELLS)
        column.values = _plain_values(text, written)
        if all_finite(column.values):
            self._marks.note_plain(text)
            return column.values, {}
        may_have_pairs = heading.has_parameter and not heading.part
        plain, comma_row = self._marks.plain(text, may_have_pairs=may_have_pairs)
        if comma_row is not None and self._marks.first_comma is None:
            self._marks.first_comma = self._word(column, comma_row), column.cell_at(comma_row)
        words = plain.split(BETWEEN_CELLS)
        column.values = _plain_values(plain, words)
        column.empty = np.zeros(len(words), bool)
        seconds, forms = np.zeros(len(words)), dict[_Form, list[int]]()
        for row in np.flatnonzero(~np.isfinite(column.values)).tolist():
            word = words[row].strip()
            if not word:
                column.empty[row] = True
            elif shape := _shape_of(word.translate(SHAPE)):
                column.values[row] = float(word[shape.first]) if shape.first else 0.0
                seconds[row] = shape.sign * float(word[shape.second]) if shape.second else 0.0
                forms.setdefault(shape.form, []).append(row)
            else:
                column.values[row] = self._number(word, written[row].strip(), column, row)
        return seconds, forms

    def _points_group_hertz(self, column: Column) -> bool:
        """Whether 100.000 means 100 kHz. In a larger unit, 1.500 is too likely to mean 1.5."""
        unit, texts = self._frequency_unit or column.heading.unit, self._grid.texts
        if column.heading.subject != "FREQUENCY" or unit.lower() != "hz":
            return False
        others = (
            texts[k]
            for k, one in enumerate(self._sheet.headings.cells)
            if k != column.position and one.subject not in ANY_CELLS
        )
        return has_grouping_points(texts[column.position], others)

    def _number(self, word: str, written: str, column: Column, row: int) -> float:
        """A cell that the fast routine does not take. A refusal quotes it as it was written."""
        if (word[1:] if word[0] in "+-" else word).lower() in _NOT_FINITE:
            return float(word)
        return self._numbers.number(word if is_number(word) else written, column.cell_at(row))

    def _word(self, column: Column, row: int) -> str:
        return self._grid.words(column.position)[row].strip()

    def _in_hertz(self, column: Column, seconds: Floats, forms: dict[_Form, list[int]]) -> Column:
        """A unit in a cell outranks that of the heading, and the one that the user gives."""
        hertz = _scaled(column.values, self._frequency_unit or column.heading.unit or "Hz")
        if not seconds.any():  # a script that saves one complex array writes 1e9+0j
            forms = {form: rows for form, rows in forms.items() if form.pair != "RI"}
        for form, rows in forms.items():
            if form.pair or not GRAMMAR.pattern("FREQUENCY_UNIT").fullmatch(form.unit):
                self._refuse(column, rows[0], "is not a frequency")
            else:
                hertz[rows] = _scaled(column.values[rows], form.unit)
        if forms and sum(map(len, forms.values())) == _count_filled(column):
            column.heading = column.heading._replace(unit=column.heading.unit or "Hz")
        if (is_infinite := np.isinf(hertz)).any():
            at = column.cell_at(is_infinite.argmax())
            self._findings.refuse(
                text_rules.NOT_A_NUMBER, "the frequency is not finite in hertz", at
            )
        return replace(column, values=hertz)

    def _in_one_form(
        self, column: Column, seconds: Floats, forms: dict[_Form, list[int]]
    ) -> Iterator[Column]:
        (form, rows), *others = forms.items()
        heading = column.heading
        polar_pair = GRAMMAR.pattern("POLAR_PAIR").fullmatch(heading.pair)
        is_polar = form.pair == "polar" or bool(form.pair == "," and polar_pair)
        is_polar &= not GRAMMAR.pattern("CARTESIAN_PAIR").fullmatch(heading.pair)
        if others:
            self._refuse(column, others[0][1][0], "is not written like the cells above it")
        elif (is_polar or form.pair == "±") and len(rows) < _count_filled(column):
            self._refuse(column, rows[0], "has two numbers, but other cells of its column have one")
        elif is_polar and heading.part in ("", "DECIBELS", "MAGNITUDE"):
            yield from self._polar(column, seconds, form)
            return
        elif form.pair == "±" and _may_have_uncertainty(heading):
            stated = heading._replace(
                text=f"{heading.text} ±",
                coverage=self._coverage or 1.0,
                is_vague=not self._coverage,
            )
            yield from (column, replace(column, heading=stated, values=seconds))
            return
        elif form.pair in ("RI", ",") and not heading.part and not is_polar:
            column.values = column.values.astype(complex)
            column.values.imag = seconds
        elif form.pair or not (with_unit := _with_unit(heading, form.unit)).is_understood:
            self._refuse(column, rows[0], f"does not fit the heading {column.title}")
        else:
            column.heading = with_unit
        yield column

    def _polar(self, column: Column, angles: Floats, form: _Form) -> Iterator[Column]:
        size, _, angle = column.heading.pair.partition("/")
        stated = column.heading.part or heading_of(form.unit or size).part
        unit = heading_of(form.second_unit or angle).unit
        if not unit:
            unit, message = "DEGREES", f"the angles in the cells of {column.title} have no unit"
            assumed = "degrees are assumed"
            self._findings.report(rules.ANGLE_INFERRED, message, column.at(), assumed=assumed)
        yield replace(column, heading=column.heading._replace(part=stated or "MAGNITUDE"))
        yield replace(
            column, heading=column.heading._replace(part="PHASE", unit=unit), values=angles
        )

    def _refuse(self, column: Column, row: int, why: str) -> None:
        message = f"{quoted(self._word(column, row))} {why}"
        self._findings.refuse(text_rules.NOT_A_NUMBER, message, column.cell_at(row))


def _plain_values(text: str, words: list[str]) -> Floats:
    """The values of the plain numbers among the words of a text, and NaN for the others."""
    if not text.isascii() or not allows_plain_numbers():
        return np.full(len(words), math.nan)
    return np.asarray(fastnumbers.try_array(words, on_fail=math.nan))


def _may_have_uncertainty(heading: Heading) -> bool:
    is_a_part = any(heading.part in pair for pair in PAIRS.values())
    return heading.has_parameter and is_a_part and heading.coverage is None


def _count_filled(column: Column) -> int:
    return len(column.values) - (0 if column.empty is None else int(column.empty.sum()))


def _with_unit(heading: Heading, unit: str) -> Heading:
    """The heading with the unit that its cells have. It is not understood if they disagree."""
    meaning = heading_of(f"{heading.text} ({unit})")
    is_understood = meaning.is_understood
    return heading._replace(is_understood=is_understood, part=meaning.part, unit=meaning.unit)


def _scaled(numbers: Floats, unit: str) -> Floats:
    return numbers / 1000 if unit == MILLIHERTZ else in_hertz(numbers, unit)


def has_two_numbers(cell: str) -> bool:
    shape = None if is_number(cell) else _shape_of(cell.translate(SHAPE))
    shape = shape or _shape_of(cell.replace(",", ".").translate(SHAPE))
    return shape is not None and shape.form.pair not in ("", "±")


@lru_cache(maxsize=4096)
def _shape_of(word: str) -> _Shape | None:
    """None unless the word has a unit or two numbers."""
    node = GRAMMAR.match(word, "cell")
    if not isinstance(node, Node):
        return None
    first, second, sign = node.find("FIRST"), node.find("SECOND"), node.get("SIGN") or ""
    units = ["", ""]
    for unit in node.all("CELL_UNIT"):
        units[second is not None and unit.column > second.column] = unit.text.strip()
    if node.find("J_AFTER", "J_BEFORE"):
        pair = "RI"
        if second is None:
            first, second = None, first
    elif "PLUS_MINUS" in node:
        pair = "±"
    elif "ANGLE_MARK" in node or units[1]:
        pair = "polar"
    else:
        pair = "" if second is None else ","
    if (pair in ("RI", ",", "±") and units[0]) or not (pair or units[0]):
        return None
    return _Shape(_Form(pair, *units), _span(first), _span(second), -1.0 if "-" in sign else 1.0)


def _span(token: Node | None) -> slice | None:
    return None if token is None else slice(token.column - 1, token.column - 1 + len(token.text))
