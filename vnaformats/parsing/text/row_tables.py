"""The numbers of a run of rows, for a grammar that has no code of its own to decode them."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from itertools import islice
from typing import NamedTuple

import numpy as np

from vnaformats.diagnostics import Findings, Location, quoted
from vnaformats.model.arrays import Array, Integers
from vnaformats.parsing.text import rules
from vnaformats.parsing.text.definition import Definition
from vnaformats.parsing.text.general_rules import WRONG_COLUMNS
from vnaformats.parsing.text.lines import Text
from vnaformats.parsing.text.numbers import NumberReader

_NOT_IN_UTF8 = b"\xff"
_LOOKED_AT_BYTES = 1 << 12
UNSIGNED = r"(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]++)(?:[eE][-+]?[0-9]++)?"
_COMPLEX = re.compile(
    rf"([-+]?{UNSIGNED}(?![ij]))?(?:((?(1)[-+]|[-+]?))(?:[ij]({UNSIGNED})|({UNSIGNED})[ij]))?"
)
_PART = rf"(?:{UNSIGNED}|nan|inf)"
_NOT_FINITE = re.compile(rf"(?i)(?=.*(?:nan|inf))([-+]?{_PART})(?:([-+])[ij]({_PART}))?")


class RowTable(NamedTuple):
    """`counts[row]` of the `values` are in each row. `place` takes a row and a column."""

    values: Array
    counts: Integers
    place: Callable[[int, int], Location]


def complex_of(word: str) -> complex | None:
    """The value of a word such as 1.5, 1.5-j2 or 1.5-2j."""
    if not word or (found := _COMPLEX.fullmatch(word)) is None:
        return None
    real, sign, after, before = found.groups("")
    return complex(float(real or 0), float(sign + (after or before or "0")))


def _unusual(word: str, at: Location, findings: Findings) -> complex:
    """Simulators write words such as -inf and +nan+jnan, for example for the decibels of zero."""
    if (found := _NOT_FINITE.fullmatch(word)) is None:
        findings.refuse(rules.NOT_A_NUMBER, f"{quoted(word)} is not a number", at)
        return math.nan
    findings.report(rules.NOT_FINITE, f"{quoted(word)} is not finite", at)
    real, sign, imaginary = found.groups("")
    return complex(float(real), float(sign + (imaginary or "0")))


def separator_of(definition: Definition | None) -> str:
    """The separator that a run declares, or nothing if blanks separate its numbers."""
    return ((definition and definition.declared("Separator")) or "")[1:-1]


def is_complex(definition: Definition) -> bool:
    return definition.declared("Numbers") == "complex"


class RowDecoder:
    """Decodes the runs of one text. `comment` is the pattern of a comment, if there are any."""

    def __init__(self, text: Text, comment: re.Pattern[bytes] | None) -> None:
        if comment:  # blanks keep the offsets
            data = comment.sub(lambda found: b" " * len(found[0]), text.data)
            text = text if data is text.data else Text(data, has_controls=text.has_controls)
        self._text = text

    def decode(
        self, run: Definition, start: int, stop: int, findings: Findings, columns: int = 0
    ) -> RowTable:
        """`columns`, if it is known, settles whether the comma in `1,5` is a separator."""
        if is_complex(run):
            return self._complex(start, stop, findings)
        separator = separator_of(run).encode() or self._comma(start, stop, columns)
        reader = NumberReader(self._text, findings, _NOT_IN_UTF8, separator)
        rows = reader.rows(start, stop)
        reader.finish()
        if separator:
            self._check_cells(start, stop, separator, len(rows.values) - len(rows.counts), findings)
        lines, word = rows.lines, rf"[^\s{re.escape(separator.decode())}]+"
        return RowTable(
            rows.values, rows.counts, lambda row, column: self._place(int(lines[row]), word, column)
        )

    def _comma(self, start: int, stop: int, columns: int) -> bytes:
        """A comma, if commas separate the numbers of the first row and cannot be decimal marks."""
        head = self._text.data[start : min(stop, start + _LOOKED_AT_BYTES)]
        row = head.partition(b"\n")[0]
        cells = row.split(b",")
        if len(cells) == 1 or any(len(cell.split()) > 1 for cell in cells):
            return b""
        is_certain = columns == 2 or (not columns and (b"." in head or b", " in row))
        return b"," if is_certain or len(cells) > 2 else b""

    def _check_cells(
        self, start: int, stop: int, separator: bytes, gaps: int, findings: Findings
    ) -> None:
        """An empty cell, or one with two numbers, would shift the columns."""
        squeezed = b"\n%b\n" % self._text.data[start:stop].translate(None, b" \t\r")
        empty_cells = (separator * 2, b"\n" + separator, separator + b"\n")
        if squeezed.count(separator) == gaps and not any(one in squeezed for one in empty_cells):
            return
        for line in self._text.lines(start, stop):
            column = 1
            for cell in line.text.split(separator.decode()) if line.text.strip() else ():
                if len(cell.split()) != 1:
                    message = f"expected one number in each cell, found {quoted(cell.strip())}"
                    findings.refuse(WRONG_COLUMNS, message, line.at(column))
                    return
                column += len(cell) + 1

    def _complex(self, start: int, stop: int, findings: Findings) -> RowTable:
        values: list[complex] = []
        counts: list[int] = []
        lines: list[int] = []
        content = self._text.data[start:stop].decode(errors="replace")
        for number, line in enumerate(content.split("\n"), self._text.number_at(start)):
            if words := line.split():
                counts.append(len(words))
                lines.append(number)
            for column, word in enumerate(words):
                value = complex_of(word)
                if value is None or math.isinf(value.real) or math.isinf(value.imag):
                    value = _unusual(word, self._place(number, r"\S+", column), findings)
                values.append(value)
        return RowTable(
            np.array(values, complex),
            np.array(counts, np.int32),
            lambda row, column: self._place(lines[row], r"\S+", column),
        )

    def _place(self, number: int, word: str, column: int) -> Location:
        """The place of a word, or the end of the line if that has too few."""
        line = self._text.line(number)
        found = next(islice(re.finditer(word, line.text), column, None), None)
        return line.at((found.start() if found else len(line.text.rstrip())) + 1)
