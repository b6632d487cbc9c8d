"""Splits lines into cells as spreadsheets do, and finds the separator that makes rows agree.

An empty cell is kept, and a quotation mark counts only if it encloses a whole cell. So neither
can move a number into another column. Tables are read with this, and the other text formats use
it to undo what a spreadsheet has done to them.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

BLANKS = " "
# Several blanks or a tab, as between aligned columns whose cells have single blanks in them.
WIDE_BLANKS = "  "
# Blanks that are not inside a value such as "1.5 GHz", "0.3 / 45" or "0.1, 0.2".
OUTER_BLANKS = "   "
# If several separators fit, the first is taken.
SEPARATORS = ("\t", ";", "|", ",", BLANKS, WIDE_BLANKS)

_BLANK_PATTERNS = {
    BLANKS: r"\s+",
    WIDE_BLANKS: r"\s{2,}|\t",
    OUTER_BLANKS: r"(?<![,/\s])\s++(?!/|(?i:[kMGT]?Hz|dB|deg|rad)\b)",
}
_LIKE_A_NUMBER = re.compile(r"\(?[-+\u2212]?[.,]?\d[^;|\t]*")
_TWO_NUMBERS = re.compile(r"\d {2,}[-+.]?\d")
_INNER_BLANK = re.compile(r"\d(?:,\t| [/A-Za-z])")
_MOST_LINES_IN_A_CELL = 100


class Cell(NamedTuple):
    """The text of a cell without its quotation marks, and its offsets in the line with them."""

    text: str
    start: int
    stop: int


def split(line: str, separator: str) -> list[str]:
    """The texts of the cells. Blanks around them may remain."""
    if '"' in line or separator in (WIDE_BLANKS, OUTER_BLANKS):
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
    """Apart from the kinds of blanks, each character of `separator` separates by itself."""
    between = _BLANK_PATTERNS.get(separator) or f"[{re.escape(separator)}]"
    padding = "" if " " in separator else " *+"
    quoted = rf'"(?P<quoted>(?:[^"]++|"")*+)"(?={padding}(?:{between}|\Z))'
    plain = rf"(?:{protected or '(?!)'}|(?!{between}).)*+"
    return re.compile(
        rf"{padding}(?P<cell>{quoted}|{plain}){padding}(?P<separator>{between})?", re.S
    )


def quoted_text(line: str) -> str | None:
    """The text of a line that is one cell in quotation marks, or else None."""
    bare = line.rstrip()
    is_quoted = len(bare) > 1 and bare[0] == bare[-1] == '"'
    return bare[1:-1].replace('""', '"') if is_quoted else None


def unquoted(
    line: str,
    separator: str,
    new_separator: str | None = None,
    *,
    protected: str = "",
    keeps_columns: bool = False,
) -> str:
    """The line without the quotation marks of its cells, and perhaps with another separator.

    With `keeps_columns`, blanks take the place of the marks.
    """
    pieces, position = [], 0
    for cell in [*cells_of(line, separator, protected), Cell("", len(line), len(line))]:
        gap, written = line[position : cell.start], line[cell.start : cell.stop]
        if written.startswith('"') and written.strip() != cell.text:
            written = cell.text.center(len(written) if keeps_columns else 0)
        pieces += [gap.replace(separator, new_separator) if new_separator else gap, written]
        position = cell.stop
    return "".join(pieces)


def with_separator(
    data: bytes, old: str, new: str, comment_mark: str, *, protected: str = "", marks: str = ""
) -> bytes:
    """A file that was saved as CSV, with its own separator again and without quotation marks.

    Comments only lose the separators that pad them. Each match of `protected`, which stays as it
    is, has one of the `marks`; the lines below the last of these need no splitting.
    """
    last = max(data.rfind(mark.encode()) for mark in f'"{comment_mark}{marks}')
    plain = data.find(b"\n", last) + 1 or len(data) if last >= 0 else 0
    protected = "|".join(filter(None, [f"{re.escape(comment_mark)}.*", protected]))
    lines = data[:plain].decode("latin-1").split("\n")
    for index, line in enumerate(lines):
        bare = line.removesuffix("\r")
        if old in bare or '"' in bare:
            restored = unquoted(bare, old, new, protected=protected)
            lines[index] = restored.rstrip(old) + line[len(bare) :]
    return "\n".join(lines).encode("latin-1") + data[plain:].replace(old.encode(), new.encode())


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
        may_join = any(map(_INNER_BLANK.search, lines))
        separators = (*SEPARATORS, OUTER_BLANKS) if may_join else SEPARATORS
        splits = {one: [split(line, one) for line in lines] for one in separators}
        numbers = {one: _count_numbers(rows) for one, rows in splits.items()}
        most = max(numbers.values())
        # A separator that leaves each row in one piece, or few of its numbers, is not the one.
        self._splits = {
            one: [cells for cells in rows if not _TWO_NUMBERS.search("\n".join(cells))]
            for one, rows in splits.items()
            if 3 * numbers[one] >= most and any(len(cells) > 1 for cells in rows)
        } or {BLANKS: splits[BLANKS]}
        if BLANKS in self._splits and all(map(_has_decimal_commas, splits[BLANKS])):
            self._splits.pop(",", None)
        self._likeliest = max(self._splits, key=numbers.__getitem__)

    def separator(self, width: int) -> str:
        """The separator that gives the most rows this number of cells."""
        best = max(self._splits, key=lambda one: self._fitting(one, width))
        return best if self._fitting(best, width) else self._likeliest

    def fits(self, width: int) -> bool:
        return any(self._fitting(one, width) for one in self._splits)

    def all_fit(self, width: int) -> bool:
        return all(fits(cells, width) for cells in self._splits[self.separator(width)])

    def first_row(self, width: int = 0) -> list[str]:
        rows = self._splits[self.separator(width)]
        return [cell.strip() for cell in rows[0]] if rows else []

    def first_column(self, width: int) -> list[str]:
        return [cells[0].strip() for cells in self._splits[self.separator(width)] if cells]

    def _fitting(self, separator: str, width: int) -> int:
        return sum(fits(cells, width) for cells in self._splits[separator])


def _has_decimal_commas(words: list[str]) -> bool:
    return all(re.fullmatch(r"[-+]?\d+(?:,\d+)?(?:[eE][-+]?\d+)?", word) for word in words)


def _count_numbers(rows: list[list[str]]) -> int:
    return sum(bool(_LIKE_A_NUMBER.fullmatch(cell.strip())) for cells in rows for cell in cells)
