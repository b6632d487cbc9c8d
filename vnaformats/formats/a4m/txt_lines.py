"""Finds the rows in A4STAT.TXT, which does not declare its layout and may have no line ends."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from vnaformats.formats.a4m.rows import KINDS, Layout
from vnaformats.formats.a4m.values import Fault
from vnaformats.grammars.binary import dbase
from vnaformats.grammars.binary.a4m_columns import BINARY_CODE, FLAGS, VERDICT
from vnaformats.parsing.text.cells import quoted_text

_LINE_ENDS = re.compile(r"[\r\n]*")
_REST_OF_LINE = re.compile(r"[^\r\n]*")
_SOME_ROW = re.compile(VERDICT + "{8}")
_CHARACTERS = {"time": frozenset("0123456789 "), "verdict": frozenset([*FLAGS.values(), "*", " "])}


class Piece(NamedTuple):
    """A line, or a row of a file without line ends, at its offset in the text.

    `row` is its text at the width of the layout, without the flag; None if it is not a row.
    `repair` names the change, such as "tabs", that had to be undone to read it as a row.
    """

    start: int
    text: str
    row: str | None
    repair: str | None = None


class Scanner:
    """Cuts text into the rows of one layout, each after a dBase flag if `flag_width` is 1."""

    def __init__(self, layout: Layout, flag_width: int) -> None:
        self.layout, self.flag_width = layout, flag_width
        self.width = layout.width + flag_width
        self._landmarks = [
            (position, _CHARACTERS[KINDS[name]])
            for name, span in layout.spans.items()
            if KINDS.get(name) in _CHARACTERS
            for position in range(*span)
        ]
        # A binary error code may look like a line end.
        cells = (
            (f"{BINARY_CODE}|" if (KINDS.get(name), width) == ("code", 3) else "")
            + rf"[^\r\n]{{{width}}}"
            for name, width, *_ in layout.columns
        )
        flag = f"[{dbase.LIVE}{dbase.DELETED}]" if flag_width else ""
        self._exact = re.compile(flag + "".join(f"(?>{cell})" for cell in cells))

    def pieces(self, text: str) -> Iterator[Piece]:
        """Every piece that is not blank."""
        is_packed, was_trimmed = self._is_packed(text), False
        start = 0 if is_packed else _end(_LINE_ENDS, text, 0)
        while start < len(text):
            stop = start + self.width
            is_exact = self._exact.match(text, start) and text[stop : stop + 1] in "\r\n"
            if not (is_exact or is_packed):
                stop = _end(_REST_OF_LINE, text, start)
            line = text[start:stop]
            if line.strip():
                piece = self._piece(start, line, is_open=stop >= len(text) and not was_trimmed)
                was_trimmed |= piece.repair == "trimmed"
                yield piece
            start = stop if is_packed else _end(_LINE_ENDS, text, stop)

    def is_sound(self, row: str) -> bool:
        """Whether a row has no fault, no blank verdict, and each reading at an edge of its cell.

        A row of a different layout is very unlikely to pass these tests.
        """
        faults: list[Fault] = []
        self.layout.decode(row, faults)
        return not faults and not any(
            (KINDS.get(name) == "verdict" and cell.isspace())
            or (KINDS.get(name) == "reading" and cell.strip() and cell[0] == cell[-1] == " ")
            for name, _, _, cell, _ in self.layout.described(row)
        )

    def resembles_row(self, line: str) -> bool:
        return _SOME_ROW.search(line) is not None

    def _is_packed(self, text: str) -> bool:
        """Whether the rows follow one another without line ends."""

        def has_row_at(start: int) -> bool:
            match = self._exact.match(text, start)
            return bool(match and self._as_row(match[0]))

        if len(rest := text[self.width :]) < self.width:  # one row, and perhaps part of another
            return has_row_at(0) and bool(rest.strip()) and not set(rest) & set("\r\n")
        starts = range(self.width, 4 * self.width, self.width)
        return any(has_row_at(start) and text[start - 1] not in "\r\n" for start in starts)

    def _piece(self, start: int, line: str, *, is_open: bool) -> Piece:
        if len(line) == self.width and "\t" not in line and quoted_text(line) is None:
            return Piece(start, line, self._as_row(line))
        for repair, repaired in self._repairs(line, is_open):
            if (row := self._as_row(repaired)) and (repair == "padded" or self.is_sound(row)):
                return Piece(start, line, row, repair)
        return Piece(start, line, self._as_row(line) if self._exact.fullmatch(line) else None)

    def _repairs(self, line: str, is_open: bool) -> Iterator[tuple[str, str]]:
        """Yield what the line may have been before a spreadsheet or an editor changed it."""
        bare, repair = line.rstrip(" \t"), "trimmed"
        if (inside := quoted_text(bare)) is not None:
            bare, repair = inside.rstrip(" "), "quoted"
        elif len(line) > self.width >= len(bare) and "\t" not in line[: self.width]:
            yield "padded", line[: self.width]
        if "\t" in bare:
            repair = "tabs"
        last_cell = self.width - self.layout.columns[-1].width
        for whole in (bare.expandtabs(8), bare.expandtabs(4)):
            # If the last line has no line end, a short last number may mean that the file was cut
            # off.
            may_be_cut = is_open and repair != "quoted" and len(whole) < self.width
            if len(whole) > last_cell and not (may_be_cut and not whole.endswith("*")):
                yield repair, whole.ljust(self.width)

    def _as_row(self, line: str) -> str | None:
        """Return the line without its flag if it looks like a row, or else None.

        The width must be right, and most characters of the date and verdicts must be valid.
        """
        flag, row = line[: self.flag_width], line[self.flag_width :]
        if len(line) != self.width or flag not in ("", dbase.LIVE, dbase.DELETED):
            return None
        fitting = sum(row[position] in allowed for position, allowed in self._landmarks)
        return row if 4 * fitting >= 3 * len(self._landmarks) else None


def _end(pattern: re.Pattern[str], text: str, start: int) -> int:
    match = pattern.match(text, start)
    return match.end() if match else start
