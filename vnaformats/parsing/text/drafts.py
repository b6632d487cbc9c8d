"""A file in the making, token by token. It supplies what the grammar leaves unsaid: the blanks
that `%ignore` skips, indentation, and the counts of what is only written later.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate

from vnaformats.diagnostics import Findings, Refusal
from vnaformats.parsing.text.conventions import LINE_END
from vnaformats.parsing.text.number_writer import format_number
from vnaformats.parsing.text.reading import Reader

_WIDEST_NUMBER = 20
_INDENTATION = b"    "


def spellings_of(value: complex) -> Iterator[str]:
    """The ways to write a number exactly, from the plainest on."""
    if isinstance(value, complex):
        sign, size = "-" if str(value.imag)[0] == "-" else "+", format_number(abs(value.imag))
        real = format_number(value.real)
        yield from (f"{real}{sign}j{size}", f"{real}{sign}{size}j", f"{real}{sign}{size}i")
        return
    yield str(value) if isinstance(value, int) else format_number(value)
    if float(value).is_integer():
        yield from (f"{int(value):0{width}}" for width in range(1, _WIDEST_NUMBER))
    for form in ("", ".16e", ".16E", *(f".{n}{kind}" for kind in "feE" for n in range(1, 18))):
        for text in (format(float(value), form), format(float(value), f"+{form}")):
            if float(text) == value:
                yield text


def spelt(value: complex, pattern: str) -> str | None:
    """A number as a terminal takes it, or None if that cannot hold it exactly."""
    return next((text for text in spellings_of(value) if re.fullmatch(pattern, text)), None)


class Draft:
    """`path` has the productions that are being written, from the outermost on."""

    def __init__(self, reader: Reader) -> None:
        self._reader, patterns = reader, reader.patterns
        self._is_spaced = any(re.fullmatch(patterns[one], " ") for one in reader.grammar.ignored)
        self._merges_lines = bool(re.fullmatch(patterns.get(LINE_END, ""), "\n\n"))
        self.path: list[str] = []
        self.depth = 0
        self._pieces: list[bytes] = []
        self._open_counts: dict[int, str] = {}  # by the index of the piece, the pattern
        self._values: list[int] = []

    def add(self, text: str | bytes, *, is_value: bool = False) -> None:
        """A token. One that `is_value` is expected to come back as a token."""
        if not (piece := text.encode() if isinstance(text, str) else text):
            return
        last = self._pieces[-1][-1:] if self._pieces else b""
        if last == b"\n" and self.depth:
            self._pieces.append(_INDENTATION * self.depth)
        elif self._is_spaced and last.strip() and piece[:1].strip():
            self._pieces.append(b" ")
        if is_value:
            self._values.append(len(self._pieces))
        self._pieces.append(piece)

    def add_open_count(self, placeholder: str, pattern: str) -> None:
        """A count that `finish` fills in."""
        self.add(placeholder)
        self._open_counts[len(self._pieces) - 1] = pattern

    def end_line(self, line_end: str, *, is_optional: bool) -> None:
        is_open = bool(self._pieces) and not self._pieces[-1].endswith(b"\n")
        if is_open or not (is_optional or (self._merges_lines and self._pieces)):
            self._pieces.append(line_end.encode())

    def finish(self) -> bytes:
        """The file. It is parsed to find its counts, since only the parser knows their scope."""
        if self._open_counts:
            source = self._reader.source_of(b"".join(self._pieces))
            tree = None
            with suppress(Refusal):  # whoever reads the result meets this fault again
                tree = self._reader.parse(source, Findings())[0]
            starts = self._starts()
            indices = {starts[index]: index for index in self._open_counts}
            if tree is not None:
                tree._file.findings = Findings()
                for tally in self._reader.checker.tallies(tree):
                    if (index := indices.get(tally.token.start)) is not None:
                        text = spelt(tally.found, self._open_counts[index])
                        self._pieces[index] = (text or str(tally.found)).encode()
        return b"".join(self._pieces)

    def value_spans(self) -> list[tuple[int, int]]:
        starts = self._starts()
        return [(starts[index], starts[index + 1]) for index in self._values]

    def _starts(self) -> list[int]:
        return [0, *accumulate(map(len, self._pieces))]
