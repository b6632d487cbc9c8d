"""Splits lines into cells as spreadsheets do, and finds the separator that makes rows agree.

An empty cell is kept, and a quotation mark counts only if it encloses a whole cell. So neither
can move a number into another column.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

BLANKS = " "
# Several blanks or a tab, as between aligned columns whose cells have single blanks in them.
WIDE_BLANKS = "  "
# If several separators fit, the first is taken.
SEPARATORS = ("\t", ";", "|", ",", BLANKS, WIDE_BLANKS)

_BLANK_PATTERNS = {BLANKS: r"\s+", WIDE_BLANKS: r"\s{2,}|\t"}
_LIKE_A_NUMBER = re.compile(r"\(?[-+\u2212]?[.,]?\d[^;|\t]*")
_TWO_NUMBERS = re.compile(r"\d {2,}[-+.]?\d")
_MOST_LINES_IN_A_CELL = 100


class Cell(NamedTuple):
    """The text of a cell without its quotation marks, and its offsets in the line with them."""

    text: str
    start: int
    stop: int


def split(line: str, separator: str) -> list[str]:
    """The texts of the cells. Blanks around them may remain."""
    if '"' in line or separator == WIDE_BLANKS:
        return [cell.text for cell in cells_of(line, separator)]
    return line.split() if separator == BLANKS else line.split(separator)


def cells_of(line: str, separator: str, protected: str = "") -> list[Cell]:
    """The cells with their places. A separator does not count inside a match of `protected`."""
    match, cells = _cell_pattern(separator, protected).match, []
    position, stop = 0, len(line)
    if separator.startswith(BLANKS):
        position, stop = len(line) - len(line.lstrip()), len(line.rstrip())
    while position <= stop and (found := match(line, position, stop)):
        is_quoted = found["quoted"] is not None
        text = found["quoted"].replace('""', '"') if is_quoted else found["cell"].strip()
        cells.append(Cell(text, *found.span("cell")))
        if not found["separator"]:
            break
        position = found.end()
    return cells


@cache
def _cell_pattern(separator: str, protected: str) -> re.Pattern[str]:
    between = _BLANK_PATTERNS.get(separator) or re.escape(separator)
    padding = "" if separator.startswith(BLANKS) else " *+"
    quoted = rf'"(?P<quoted>(?:[^"]++|"")*+)"(?={padding}(?:{between}|\Z))'
    plain = rf"(?:{protected or '(?!)'}|(?!{between}).)*+"
    return re.compile(
        rf"{padding}(?P<cell>{quoted}|{plain}){padding}(?P<separator>{between})?", re.S
    )


def records(lines: list[str], separator: str, width: int) -> Iterator[tuple[int, list[str]]]:
    """The cells of each row, with the index of its line.

    A quoted cell continues on the next lines only if that gives a short row its missing cells.
    A stray quotation mark therefore never swallows the rows below it.
    """
    index = 0
    while index < len(lines):
        cells, taken = split(lines[index], separator), 1
        if lines[index].count('"') % 2 and len(cells) < width:
            ahead = enumerate(lines[index + 1 : index + _MOST_LINES_IN_A_CELL], 2)
            count = next((count for count, line in ahead if line.count('"') % 2), 1)
            whole = split("\n".join(lines[index : index + count]), separator)
            if fits(whole, width):
                cells, taken = whole, count
        yield index, cells
        index += taken


def fits(cells: list[str], width: int) -> bool:
    """Whether a row has so many cells, apart from the empty ones that may follow them."""
    return len(cells) == width or (len(cells) > width and not "".join(cells[width:]).strip())


class Sample:
    """Some rows of numbers, from which the separator of all of them is found."""

    def __init__(self, lines: Iterable[str]) -> None:
        lines = [line for line in lines if line.strip(' \t\r,;"')]
        splits = {one: [split(line, one) for line in lines] for one in SEPARATORS}
        numbers = {one: _count_numbers(rows) for one, rows in splits.items()}
        most = max(numbers.values())
        # A separator that leaves each row in one piece, or few of its numbers, is not the one.
        self._splits = {
            one: [cells for cells in rows if not _TWO_NUMBERS.search("\n".join(cells))]
            for one, rows in splits.items()
            if 3 * numbers[one] >= most and any(len(cells) > 1 for cells in rows)
        } or {BLANKS: splits[BLANKS]}
        self._likeliest = max(self._splits, key=numbers.__getitem__)

    def separator(self, width: int) -> str:
        """The separator that gives the most rows this number of cells."""
        best = max(self._splits, key=lambda one: self._fitting(one, width))
        return best if self._fitting(best, width) else self._likeliest

    def fits(self, width: int) -> bool:
        return any(self._fitting(one, width) for one in self._splits)

    def first_row(self, width: int = 0) -> list[str]:
        rows = self._splits[self.separator(width)]
        return [cell.strip() for cell in rows[0]] if rows else []

    def _fitting(self, separator: str, width: int) -> int:
        return sum(fits(cells, width) for cells in self._splits[separator])


def _count_numbers(rows: list[list[str]]) -> int:
    return sum(bool(_LIKE_A_NUMBER.fullmatch(cell.strip())) for cells in rows for cell in cells)
