"""The bytes or text of a file as a page holds them: whole, or in pieces if the file is large."""

import base64
import re
from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from vnaformats.diagnostics import Diagnostic
from vnaformats.parsing.text.lines import decode, unmarked

_BLOCK = 512
_LINE_END = re.compile(r"\r\n?+|\n")


class Lines:
    """A text, and where its lines start. Lines are counted from 1."""

    def __init__(self, text: str) -> None:
        self.text, self._starts = text, array("q", [0])
        self._starts.extend(end.end() for end in _LINE_END.finditer(text) if end.end() < len(text))

    @classmethod
    def of(cls, data: bytes) -> "Lines":
        """Each line is decoded on its own, as the readers do it."""
        data = unmarked(data)[0]
        return cls(data.decode() if data.isascii() else "".join(map(decode, data.splitlines(True))))

    def span(self, line: int) -> tuple[int, int]:
        """Where a line starts and stops, without its line end."""
        line = min(max(line, 1), len(self._starts))
        start = self._starts[line - 1]
        stop = self._starts[line] if line < len(self._starts) else len(self.text)
        while stop > start and self.text[stop - 1] in "\r\n":
            stop -= 1
        return start, stop

    def line_at(self, offset: int) -> int:
        return bisect_right(self._starts, offset)

    def word_of(self, found: Diagnostic) -> tuple[int, int] | None:
        """The word that a finding points to. At the end of a line, that is an empty stretch."""
        if found.line is None:
            return None
        start, stop = self.span(found.line)
        start = min(start + (found.column or 1) - 1, stop)
        word = re.compile(r"[ \t]*(<[^\s>]*>?|[^\s<]*)").match(self.text, start, stop)
        return word.span(1) if word else None


class Piece(NamedTuple):
    """A stretch of a file. Bytes are in Base64, and have neither a line nor a column."""

    start: int
    line: int
    column: int
    content: str


def pieces(content: bytes | Lines, wanted: Iterable[int], spare: int) -> Iterator[Piece]:
    """What lies around the `wanted` offsets, and up to `spare` more from the start of the file."""
    size = size_of(content)
    near = (offset + step for offset in wanted for step in (-_BLOCK // 4, 0, _BLOCK // 2))
    blocks = {offset // _BLOCK for offset in near if 0 <= offset < size}
    blocks.update(range(-(-min(size, spare) // _BLOCK)))
    for _, run in groupby(enumerate(sorted(blocks)), lambda pair: pair[1] - pair[0]):
        numbers = [block for _, block in run]
        start, stop = numbers[0] * _BLOCK, min((numbers[-1] + 1) * _BLOCK, size)
        if isinstance(content, bytes):
            yield Piece(start, 0, 0, base64.b64encode(content[start:stop]).decode())
        else:
            yield _whole_lines(content, start, stop)


def size_of(content: bytes | Lines) -> int:
    return len(content if isinstance(content, bytes) else content.text)


def _whole_lines(lines: Lines, start: int, stop: int) -> Piece:
    """A piece that is widened to whole lines, unless they are very long."""
    line = lines.line_at(start)
    first, last = lines.span(line)[0], lines.span(lines.line_at(stop - 1))[1]
    start = first if start - first < _BLOCK // 2 else start
    stop = max(last, stop) if last - stop < _BLOCK // 2 else stop
    return Piece(start, line, start - first + 1, lines.text[start:stop])
