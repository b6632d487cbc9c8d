"""Reads the rows of a table into columns of numbers, with the location of each row."""

import csv
import io
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import fastnumbers
import numpy as np

from vnaformats.diagnostics import Findings, Location, Refusal, quoted
from vnaformats.formats.csv_json import rules
from vnaformats.formats.csv_json.headings import Headings
from vnaformats.model.arrays import Array, Integers
from vnaformats.parsing.text import rules as text_rules
from vnaformats.parsing.text.lines import Text, decode
from vnaformats.parsing.text.nodes import Statement
from vnaformats.parsing.text.number_words import GROUPED
from vnaformats.parsing.text.numbers import NumberReader

_CELLS_AT_ONCE = 1 << 16
_TEXT_SUBJECTS = ("LABEL", "WAVES")
_NOT_FINITE = re.compile(r"[-+]?(?:nan|inf|infinity)", re.IGNORECASE)
_COMPLEX = re.compile(r"[-+]?[\d.]+(?:e[-+]?\d+)? ?[-+] ?[\d.]+(?:e[-+]?\d+)? ?[ij]", re.I | re.A)
_FEWEST_TO_COMPARE = 3


@dataclass
class Cells:
    """The columns that have a meaning, by their position. `empty` marks the cells without text."""

    columns: dict[int, Array]
    empty: dict[int, Array]
    lines: Integers
    text: Text

    def at(self, row: int) -> Location:
        return self.text.line(int(self.lines[row])).at()

    def part(self, rows: slice) -> "Cells":
        """Some of the rows, without the columns that are empty in all of them."""
        kept = [index for index, empty in self.empty.items() if not empty[rows].all()]
        columns = {index: self.columns[index][rows] for index in kept}
        empty = {index: self.empty[index][rows] for index in kept}
        return Cells(columns, empty, self.lines[rows], self.text)


class CellReader:
    """Reads the rows of one table."""

    def __init__(self, headings: Headings, text: Text, findings: Findings) -> None:
        self._headings, self._text, self._findings = headings, text, findings
        self._numbers = NumberReader(text, findings, b"!")
        self._first_comma: tuple[str, int] | None = None
        self._comma_is_decimal = self._has_points = False

    def read(self, runs: list[Statement]) -> Cells | None:
        meanings = self._headings.cells
        wanted = [index for index, one in enumerate(meanings) if one.subject]
        columns: dict[int, list[Array]] = {index: [] for index in wanted}
        empty: dict[int, list[Array]] = {index: [] for index in wanted}
        rows, lines, cells = self._whole_rows(runs), list[int](), list[tuple[str, ...]]()
        while batch := list(islice(rows, _CELLS_AT_ONCE // len(meanings) + _FEWEST_TO_COMPARE)):
            numbers = [number for number, _ in batch]
            cells = list(zip(*(row for _, row in batch), strict=False))
            for index in wanted:
                is_text = meanings[index].subject in _TEXT_SUBJECTS
                blank = np.zeros(len(batch), bool)
                words = cells[index]
                values = (
                    np.array(words, object)
                    if is_text
                    else self._column(index, words, numbers, blank)
                )
                columns[index].append(values)
                empty[index].append(blank)
            lines += numbers
        if not lines:
            return None
        self._check_commas()
        if runs[-1].stop == len(self._text.data):
            self._check_ending(cells[-1])
        whole, blanks = (
            {key: np.concatenate(one[key]) for key in wanted} for one in (columns, empty)
        )
        return Cells(whole, blanks, np.array(lines), self._text)

    def _whole_rows(self, runs: list[Statement]) -> Iterator[tuple[int, list[str]]]:
        """The rows that have a cell for each heading, with the numbers of their lines."""
        width = len(self._headings.cells)
        for run in runs:
            for number, row in self._rows(run):
                if not any(row):
                    continue  # an empty row of a spreadsheet
                if len(row) == width or (len(row) > width and not "".join(row[width:]).strip()):
                    yield number, row[:width]
                else:
                    message = f"there are {width:,} headings, but this row has {len(row):,} cells"
                    self._findings.refuse(rules.ROW_LENGTH, message, self._text.line(number).at())

    def _rows(self, run: Statement) -> Iterator[tuple[int, list[str]]]:
        first, text = run.line, decode(self._text.data[run.start : run.stop])
        separator = (
            ";"
            if self._headings.separator.isspace() and ";" in first.text
            else self._headings.separator
        )
        has_text = any(one.subject in _TEXT_SUBJECTS for one in self._headings.cells)
        if separator.isspace() and not (has_text and separator == "\t"):
            lines = enumerate(text.replace('"', " ").split("\n"), first.number)
            yield from ((number, line.split()) for number, line in lines)
            return
        reader = csv.reader(
            io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True
        )
        number = first.number
        try:
            for row in reader:
                yield number, row
                number = first.number + reader.line_num
        except csv.Error:
            message = "a quotation mark is never closed, or a cell is far too long"
            raise Refusal(rules.ROW_LENGTH, message, self._text.line(number).at()) from None

    def _column(self, index: int, words: tuple[str, ...], lines: list[int], blank: Array) -> Array:
        joined, plain = "\0".join(words), list(words)
        self._has_points = self._has_points or "." in joined
        if "," in joined:
            self._note_commas(words, lines)
            plain = [word.replace(",", ".") for word in words]
        values: Array = np.full(len(words), math.nan)
        if joined.isascii():
            values = fastnumbers.try_array(plain, on_fail=math.nan)
        for row in np.flatnonzero(~np.isfinite(values)).tolist():
            word = plain[row].strip()
            if not word:
                blank[row] = True
            elif _NOT_FINITE.fullmatch(word):
                values[row] = float(word)
            elif not self._headings.cells[index].part and (pair := _complex(word)) is not None:
                values = values.astype(complex, copy=False)
                values[row] = pair
            else:
                line = self._text.line(lines[row])
                at = line.at(line.text.find(words[row].strip()) + 1 or 1)
                values[row] = self._numbers.number(word if word.count(".") < 2 else words[row], at)
        return values

    def _note_commas(self, words: tuple[str, ...], lines: list[int]) -> None:
        for word, line in zip(words, lines, strict=True):
            if self._comma_is_decimal:
                return
            if "," in word:
                self._first_comma = self._first_comma or (word.strip(), line)
                self._comma_is_decimal = not GROUPED.fullmatch(word.strip())

    def _check_commas(self) -> None:
        """Refuse an ambiguous comma. Tables follow the locale, so a decimal comma is valid."""
        if self._first_comma and (self._has_points or not self._comma_is_decimal):
            word, line = self._first_comma
            message = (
                f"the comma in {quoted(word)} could be a decimal mark or could group thousands"
            )
            if self._has_points:
                message = f"{quoted(word)} has a comma, but other numbers have a decimal point"
            self._findings.refuse(text_rules.DECIMAL_COMMA, message, self._text.line(line).at())

    def _check_ending(self, column: tuple[str, ...]) -> None:
        *above, last = (len(re.sub(r"^[^.,]*", "", word.strip())) for word in column)
        is_short = len(above) >= _FEWEST_TO_COMPARE and min(above) == max(above) > last
        if is_short and self._text.data[-1:] in b"0123456789.":
            message = "the file ends in a number that is shorter than those above it"
            at, assumed = self._text.end(), "assumed that the number is complete"
            self._findings.report(text_rules.POSSIBLY_CUT, message, at, assumed=assumed)


def _complex(word: str) -> complex | None:
    """Parse a cell such as 0.19-0.17i, as HFSS writes it."""
    try:
        return complex(word[:-1].replace(" ", "") + "j") if _COMPLEX.fullmatch(word) else None
    except ValueError:
        return None
