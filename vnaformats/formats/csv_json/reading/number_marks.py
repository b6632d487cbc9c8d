"""Removes the marks that group digits, and decides whether a comma is a decimal mark."""

import re
from collections.abc import Iterable

from vnaformats.diagnostics import Findings, Location, quoted
from vnaformats.formats.csv_json.reading.rows import BETWEEN_CELLS
from vnaformats.parsing.text import rules
from vnaformats.parsing.text.number_words import GROUPED, is_number

_SPACING = " '\u2019\xa0\u2009\u202f"
_SPACED = re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{_SPACING}]\d{{3}})+(?:[.,]\d*)?")
_HAS_SPACING = re.compile(rf"[{_SPACING}](?<=\d.)\d{{3}}")
_BELOW_A_MILLION = re.compile(r"\s*[1-9]\d{0,2}(?:\.\d{3})?\s*")
_OTHER_MARK = {".": ",", ",": "."}


class DecimalMarks:
    """The decimal marks of one table. Tables follow the locale, so a decimal comma is valid."""

    def __init__(self) -> None:
        self.first_comma: tuple[str, Location] | None = None
        self._comma_is_decimal = self._has_points = False

    def note_plain(self, column: str) -> None:
        """Take note of a column whose cells are all plain numbers."""
        self._has_points |= "." in column

    def plain(self, column: str, *, may_have_pairs: bool) -> tuple[str, int | None]:
        """The cells of a column with decimal points, and the first row that had a decimal comma.

        If a cell may have two numbers, a comma beside points stands between them.
        """
        if any(mark in column for mark in _SPACING) and _HAS_SPACING.search(column):
            column = BETWEEN_CELLS.join(map(_without_spacing, column.split(BETWEEN_CELLS)))
        if may_have_pairs and "." in column:
            self._has_points = True
            return column, None
        for mark in _OTHER_MARK:
            if _groups_digits(mark, column):
                column = column.replace(mark, "")
                self._comma_is_decimal |= mark == "."
                break
        self._has_points |= "." in column
        if (comma := column.find(",")) < 0:
            return column, None
        if not self._comma_is_decimal:
            words = (word.strip() for word in column.split(BETWEEN_CELLS) if "," in word)
            self._comma_is_decimal = not all(map(GROUPED.fullmatch, words))
        return column.replace(",", "."), column.count(BETWEEN_CELLS, 0, comma)

    def check(self, findings: Findings) -> None:
        """Refuse a comma that could mean two things."""
        if self.first_comma and (self._has_points or not self._comma_is_decimal):
            word, at = self.first_comma
            message = (
                f"the comma in {quoted(word)} could be a decimal mark or could group thousands"
            )
            if self._has_points:
                message = f"{quoted(word)} has a comma, but other numbers have a decimal point"
            findings.refuse(rules.DECIMAL_COMMA, message, at)


def has_grouping_points(column: str, others: Iterable[str]) -> bool:
    """Whether each point of a column could group thousands, and the others have decimal commas."""
    if "." not in column or not all(map(_BELOW_A_MILLION.fullmatch, column.split(BETWEEN_CELLS))):
        return False
    rest = BETWEEN_CELLS.join(others)
    words = (word.strip() for word in rest.split(BETWEEN_CELLS) if "," in word)
    return "." not in rest and any(is_number(one) and not GROUPED.fullmatch(one) for one in words)


def _without_spacing(word: str) -> str:
    return re.sub(f"[{_SPACING}]", "", word) if _SPACED.fullmatch(word.strip()) else word


def _groups_digits(mark: str, column: str) -> bool:
    """Whether one cell has the mark where it can only group digits, and none has it elsewhere."""
    group, decimal = rf"{re.escape(mark)}\d{{3}}", re.escape(_OTHER_MARK[mark])
    if mark not in column or not re.search(rf"{group}(?:{group}|{decimal})", column):
        return False
    number = re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:{group})+(?:{decimal}\d*)?")
    return all(number.fullmatch(one.strip()) for one in column.split(BETWEEN_CELLS) if mark in one)
