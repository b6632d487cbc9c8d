"""Reads the rows of a list or block: in bulk if they are regular, and otherwise one by one."""

import math
import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

import fastnumbers
import numpy as np

from vnaformats.diagnostics import Findings, Location, quoted
from vnaformats.formats.citi import data_rules, rules
from vnaformats.formats.citi.syntax import GRAMMAR
from vnaformats.grammars.meanings import GrammarError
from vnaformats.model.arrays import Floats
from vnaformats.parsing.text import rules as text_rules
from vnaformats.parsing.text.lines import Line, Text
from vnaformats.parsing.text.nodes import Mismatch
from vnaformats.parsing.text.number_words import SHAPE, allows_plain_numbers, is_number
from vnaformats.parsing.text.numbers import NumberReader
from vnaformats.parsing.text.ranges import fault_of_range

_STRETCH_BYTES = 1 << 17
_SHORT_BYTES = 1 << 15
_GAP = re.compile(r"(?<=\S)\s+")
_INTEGER_PAIR = re.compile(rb"(?m)^[ \t]*[-+]?\d+,\d+(?:[eE][-+]?\d+)?\s*$")

Span = tuple[int, int]


class _Row(NamedTuple):
    """The ways to split a row into numbers.

    `padding` is the column where any trailing separators start. `single` is the span of the row
    read as one number, and `pairs` has each way to read it as two numbers.
    """

    padding: int | None
    single: Span | None
    pairs: list[tuple[Span, Span]]


class RowReader(NumberReader):
    """Reads the numbers of one file, in which a comma may be a separator or a decimal mark."""

    def __init__(self, text: Text, findings: Findings) -> None:
        super().__init__(text, findings, comment=b"!", separators=b",")
        self._gaps: set[str] = set()
        self._lone: Line | None = None  # the first row that is a pair, but could be one number

    def values(self, start: int, stop: int, width: int) -> Iterator[Floats]:
        """The numbers of the rows between two offsets, in pieces."""
        while start < stop:
            end = self.text.data.find(b"\n", start + _STRETCH_BYTES, stop) + 1 or stop
            if (numbers := self.bulk(start, end, width)) is None:
                rows = [self.row(line, width) for line in self.filled_lines(start, end)]
                numbers = np.array(rows, float).ravel()
            yield numbers
            start = end

    def filled_lines(self, start: int, stop: int) -> Iterator[Line]:
        """The lines between two offsets, without the empty rows of a spreadsheet."""
        for line in self.text.lines(start, stop):
            if GRAMMAR.pattern("PADDING").match(line.text):
                self._report_padding(line, 1)
            elif text := line.text.rstrip():
                yield line._replace(text=text)

    def bulk(self, start: int, stop: int, width: int) -> Floats | None:
        """Read the rows in bulk. Return None unless each is regular and has `width` numbers.

        Pairs are regular if all of them are separated by a comma, or all of them only by white
        space.
        """
        content = self.text.data[start:stop]
        marks = content.translate(None, _filling())
        commas = marks.count(b",\n") if width == 2 else 0
        if marks.count(b"\n") + commas != len(marks):
            return None
        if len(content) < _SHORT_BYTES and b"." in content and (commas or width == 1):
            numbers = _short_block(content)
            is_whole = len(numbers) == (2 * commas or len(numbers)) and np.isfinite(numbers).all()
            if is_whole and allows_plain_numbers():
                self._has_points = True
                return numbers
        if commas and _has_outer_comma(content):
            return None
        rows = self.rows(start, stop)
        if (rows.counts != width).any() or commas not in (0, len(rows.counts)):
            return None
        if width == 2 and not commas and len(rows.lines):
            first = self.text.line(int(rows.lines[0]))
            gap = next(_GAP.finditer(first.text))
            self._report_gap(first, gap.span(), count=len(rows.lines))
        is_open = commas and self._lone is None and not self._has_points
        if is_open and (lone := _INTEGER_PAIR.search(content)):
            self._lone = self.text.line_at(start + lone.start())
        return rows.values

    def row(self, line: Line, width: int) -> list[float]:
        """The `width` numbers of one row; NaN for any that is refused."""
        row = divided(line.text)
        if isinstance(row, Mismatch):
            self.findings.refuse(data_rules.ROW_WIDTH, row.message, line.at(row.column))
            return [math.nan] * width
        self._has_points = self._has_points or "." in line.text
        if row.padding:
            self._report_padding(line, row.padding)
        if width == 1 and row.single:
            return [self._number_in(line, row.single)]
        if width == 2 and len(row.pairs) == 1:
            left, right = row.pairs[0]
            if "," not in line.text[left[1] : right[0]]:
                self._report_gap(line, (left[1], right[0]))
            elif row.single and self._lone is None:
                self._lone = line
            return [self._number_in(line, left), self._number_in(line, right)]
        self._refuse_row(line, row, width)
        return [math.nan] * width

    def count(self, word: str, at: Location) -> int | None:
        """A declared number of points, or None if it is refused."""
        value = self.number(word, at)
        if broken := GRAMMAR.ranges.broken_by("count", value):
            subject = f"{quoted(word)} is not a valid number of points: it"
            fault_of_range(broken, subject, at)._replace(refuses=True).report(self.findings)
            return None
        if not (value.is_integer() and value >= 0):
            raise GrammarError(f"citi.lark allows the count {word}, which has no meaning.")
        return int(value)

    def finish(self) -> None:
        """Report a row such as `0,5` if other rows use decimal commas: it may be one number."""
        super().finish()
        if self._lone is None:
            return
        shown, at = quoted(self._lone.text.strip()), self._lone.at()
        message = f"{shown} is either two numbers, or one number with a decimal comma"
        has_empty_cell = ";" in self._lone.text and not self._has_points
        if has_empty_cell or ";" in self._gaps or (self._gaps and self._first_comma):
            self.findings.refuse(text_rules.DECIMAL_COMMA, message, at, topic="lone")
        elif self._first_comma:
            assumed = "it is read as two numbers, since commas separate them in the other rows"
            self.findings.report(
                text_rules.DECIMAL_COMMA, message, at, assumed=assumed, topic="lone"
            )

    def _number_in(self, line: Line, span: Span) -> float:
        return self.number(line.text[span[0] : span[1]], line.at(span[0] + 1))

    def _report_padding(self, line: Line, column: int) -> None:
        message = "the line ends in commas or semicolons, probably added by a spreadsheet"
        self.findings.report(rules.PADDING, message, line.at(column), topic="PADDING")

    def _report_gap(self, line: Line, gap: Span, count: int = 1) -> None:
        self._gaps.add(line.text[slice(*gap)].strip())
        message = f"the numbers are separated by {quoted(line.text[slice(*gap)])}, not by a comma"
        self.findings.report(data_rules.SEPARATOR, message, line.at(gap[0] + 1), count=count)

    def _refuse_row(self, line: Line, row: _Row, width: int) -> None:
        shown = quoted(line.text.strip())
        if width == 2 and row.pairs:
            message = (
                f"{shown} may have a decimal comma, but it is unclear which comma separates the "
                "two numbers"
            )
            self.findings.refuse(text_rules.DECIMAL_COMMA, message, line.at())
        else:
            wanted = "one number" if width == 1 else "two numbers with a comma between them"
            self.findings.refuse(
                data_rules.ROW_WIDTH, f"expected {wanted}, found {shown}", line.at()
            )


@cache
def _filling() -> bytes:
    """The characters that a regular row may contain, apart from commas and line ends."""
    plain = GRAMMAR.pattern("PLAIN_CHARACTERS")
    return bytes(code for code in range(128) if plain.fullmatch(chr(code)))


def _short_block(content: bytes) -> Floats:
    """Each field as a number, or NaN. A file with many ports has hundreds of short blocks."""
    fields = content.rstrip().replace(b"\n", b",").split(b",")
    return fastnumbers.try_array(fields, on_fail=math.nan)


def _has_outer_comma(content: bytes) -> bool:
    """Whether a comma starts or ends a row in which blanks may be what separates the numbers."""
    if b" " not in content and b"\t" not in content:
        return False
    codes = np.frombuffer(content.translate(None, b" \t\r"), np.uint8)
    commas, ends = codes == ord(","), codes == ord("\n")
    return bool(commas[0] or (commas[1:] & ends[:-1]).any() or (commas[:-1] & ends[1:]).any())


def divided(row: str) -> _Row | Mismatch:
    """Split a row into numbers. Rows that differ only in their digits share one cached parse."""
    return _divided(row.translate(SHAPE))


@lru_cache(maxsize=1024)
def _divided(shape: str) -> _Row | Mismatch:
    parsed = GRAMMAR.match(shape, "row")
    if isinstance(parsed, Mismatch):
        return parsed
    fields = [(one.column - 1, one.column - 1 + len(one.text)) for one in parsed.all("FIELD")]
    padding = next((one.column for one in parsed.all("PADDING")), None)

    def joined(some: list[Span]) -> Span | None:
        """Return the span of these fields if together they are one number.

        A single field always counts, so that an invalid one is later reported as not a number.
        """
        start, stop = some[0][0], some[-1][1]
        whole = len(some) == 1 or is_number(shape[start:stop])
        return (start, stop) if whole else None

    if len(fields) > 4:
        return _Row(padding, None, [])
    halves = [(joined(fields[:cut]), joined(fields[cut:])) for cut in range(1, len(fields))]
    pairs = [(left, right) for left, right in halves if left and right]
    return _Row(padding, joined(fields), pairs)
