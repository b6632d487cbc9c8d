"""Brings text in any encoding to one form: bytes whose lines end in LF or CR LF."""

import codecs
import re
from bisect import bisect_right, insort
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vnaformats.diagnostics import Findings, Location
from vnaformats.parsing.text import cells, rules

_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_PIECE_BYTES = 1 << 17
_SMALL_BYTES = 1 << 14
_LONGEST_SOURCE_LINE = 2000
_BYTES_BETWEEN_LANDMARKS = 1 << 12
_ALLOWED = b"\t\n\r" + bytes(range(ord(" "), ord("~") + 1))
_IS_FOREIGN = bytes(code not in _ALLOWED for code in range(256))
_BARE_RETURN = re.compile(rb"\r[^\n]")
# What to do about the characters outside ASCII that files have most often.
_REMEDIES = {
    "\x1a": "it is an old end-of-file mark, which can be deleted",
    "\xa0": "write a plain space in place of this no-break space",
    "\xb0": "write 'deg' in place of this degree sign",
    "\xb5": "write 'u' in place of this micro sign",
    "\u03a9": "write 'ohm' in its place",
    "\u2126": "write 'ohm' in its place",
}


class Line(NamedTuple):
    """One line, without its line end. `start` and `stop` are offsets; `stop` is the next line."""

    number: int
    text: str
    start: int
    stop: int

    def at(self, column: int = 1) -> Location:
        return Location(self.number, column, self.text[:_LONGEST_SOURCE_LINE])


class Text:
    """The content of a text file. It stays in bytes, since bulk data is never decoded.

    `has_controls` is False if it is known to have only printable ASCII, tabs and line ends.
    """

    def __init__(self, data: bytes, *, has_controls: bool = True) -> None:
        self.data, self.has_controls = data, has_controls
        # The offsets and numbers of the last line that was looked up, and of lines that took long
        # to reach. Without the latter, going back and forth would take quadratic time.
        self._cursor = (0, 1)
        self._landmarks = [self._cursor]

    def line_at(self, offset: int, number: int | None = None) -> Line:
        """The line around an offset. Give its number if known, to save counting."""
        start = self.data.rfind(b"\n", 0, offset) + 1
        stop = self.data.find(b"\n", offset) + 1 or len(self.data)
        if number is None:
            number = self.number_at(start)
        self._cursor = (start, number)
        return Line(number, decode(self.data[start:stop].rstrip(b"\r\n")), start, stop)

    def number_at(self, start: int) -> int:
        """The number of the line that starts at an offset, counted from the nearest known one."""
        known, number = self._cursor
        is_far = abs(start - known) > _BYTES_BETWEEN_LANDMARKS
        if is_far:
            after = bisect_right(self._landmarks, (start, 0))
            near = [self._cursor, *self._landmarks[max(after - 1, 0) : after + 1]]
            known, number = min(near, key=lambda line: abs(start - line[0]))
        if known > start:
            number -= self.data.count(b"\n", start, known)
        else:
            number += self.data.count(b"\n", known, start)
        if is_far and abs(start - known) > _BYTES_BETWEEN_LANDMARKS:
            insort(self._landmarks, (start, number))
        return number

    def remember(self, start: int, number: int) -> None:
        """Note the number of the line that starts at an offset, to save counting up to it."""
        if self.data[start - 1 : start] == b"\n":
            self._cursor = (start, number)

    def line(self, number: int) -> Line:
        offset, reached = self._cursor if self._cursor[1] <= number else (0, 1)
        while (ahead := self.data.count(b"\n", offset, offset + 4096)) < number - reached:
            if offset + 4096 >= len(self.data):
                break
            offset, reached = offset + 4096, reached + ahead
        for _ in range(number - reached):
            offset = self.data.find(b"\n", offset) + 1 or len(self.data)
        return self.line_at(offset, number)

    def lines(self, start: int = 0, stop: int | None = None) -> Iterator[Line]:
        while start < (len(self.data) if stop is None else stop):
            line = self.line_at(start)
            yield line
            start = line.stop

    def locate(self, offset: int) -> Location:
        line = self.line_at(offset)
        return line.at(len(decode(self.data[line.start : offset])) + 1)

    def end(self) -> Location:
        """Just after the last character, where something missing would have stood."""
        line = self.line_at(max(len(self.data) - 1, 0))
        return line.at(len(line.text) + 1)


def decode(raw: bytes) -> str:
    """UTF-8 if it is that, else Windows-1252, whose five gaps are read as Latin-1."""
    for encoding in ("utf-8", "cp1252"):
        try:
            return raw.decode(encoding)
        except UnicodeDecodeError:
            continue
    return raw.decode("latin-1")


def unmarked(data: bytes) -> tuple[bytes, str | None]:
    """The data without a byte-order mark and not in UTF-16 or UTF-32, and its encoding."""
    if data[:12].isascii() and 0 not in data[:12]:
        return data, None
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            rest = data[len(mark) :]
            if encoding != "utf-8":
                rest = rest.decode(encoding, "replace").encode()
            return rest, encoding
    for encoding, zeros in (("utf-16-le", 1), ("utf-16-be", 0)):
        if data[zeros:12:2] == bytes(6) and 0 not in data[1 - zeros : 12 : 2]:
            return data.decode(encoding, "replace").encode(), encoding
    return data, None


def without_encoding(data: bytes, findings: Findings) -> bytes:
    """Like `unmarked`, but it reports the encoding, because the format requires ASCII."""
    data, encoding = unmarked(data)
    if encoding:
        form = "UTF-8 with a byte-order mark" if encoding == "utf-8" else encoding[:6].upper()
        findings.report(rules.ENCODING, f"the file is {form}, not ASCII", Location(1, 1))
    return data


def without_ctrl_z(data: bytes) -> bytes:
    """The data up to a Ctrl-Z that only padding follows."""
    end = data.find(b"\x1a", -1024)
    return data[:end] if end >= 0 and not data[end:].strip(b"\x1a\0 \t\r\n") else data


def read_text(
    data: bytes, findings: Findings, *, literal: bytes, literal_block: bytes = rb"(?!)"
) -> Text:
    """Undo encodings, CR line ends, Ctrl-Z and a spreadsheet's quotes, reporting each.

    `literal` is a pattern for what starts free text, such as a comment; quotes after it stay.
    So do those between two lines that match `literal_block`.
    """
    data = without_encoding(data, findings)
    foreign, bare_returns = _survey(data)
    if bare_returns:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if foreign:
        _report_foreign(Text(data), findings)
        data = without_ctrl_z(data)
    if b'"' in data:
        data = _unquoted(data, findings, literal, literal_block)
    return Text(data, has_controls=foreign)


def plain_text(data: bytes) -> Text:
    """The text in UTF-8, for a format that is not known to require ASCII. Nothing is reported."""
    data = unmarked(data)[0]
    foreign, bare_returns = _survey(data)
    if bare_returns:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return Text(decode(data).encode() if foreign else data, has_controls=foreign)


def to_ascii(text: str) -> str:
    """One line of printable ASCII: other characters become escapes such as `\\xb0`."""
    if text.isascii() and text.isprintable():
        return text
    return "".join(
        c if " " <= c <= "~" or c == "\t" else c.encode("unicode_escape").decode() for c in text
    )


def _survey(data: bytes) -> tuple[bool, bool]:
    """Whether there are characters that no format allows, and whether a CR stands alone."""
    if len(data) < _SMALL_BYTES:  # NumPy's calls would take longer than the work
        has_bare_return = b"\r" in data and _BARE_RETURN.search(data) is not None
        return bool(data.translate(None, _ALLOWED)), has_bare_return
    foreign, bare_returns = b"\x7f" in data, False
    codes = np.frombuffer(data, np.int8)  # so that the bytes above ASCII count as below a blank
    has_returns, has_tabs = b"\r" in data, b"\t" in data
    for start in range(0, len(codes), _PIECE_BYTES):
        piece = codes[start : start + _PIECE_BYTES + 1]  # the overlap keeps each CR LF together
        feeds = piece == 10
        allowed = np.count_nonzero(feeds) + (has_tabs and np.count_nonzero(piece == 9))
        if has_returns:
            returns = piece == 13
            allowed += np.count_nonzero(returns)
            bare_returns |= bool(np.count_nonzero(returns[:-1] > feeds[1:]))
        foreign |= bool(np.count_nonzero(piece < 32) != allowed)
    return foreign, bare_returns


def _foreign_offsets(data: bytes) -> Iterator[int]:
    for start in range(0, len(data), _PIECE_BYTES):
        is_foreign, offset = data[start : start + _PIECE_BYTES].translate(_IS_FOREIGN), -1
        while (offset := is_foreign.find(1, offset + 1)) >= 0:
            yield start + offset


def _report_foreign(text: Text, findings: Findings) -> None:
    # A typographic minus in a number has a rule of its own.
    pattern = rb"(?!(?:\xe2\x88\x92|\xe2\x80\x93)[\d.,])[\0-\x08\x0b\x0c\x0e-\x1f\x7f\xc0-\xff]"
    pattern += rb"[\x80-\xbf]{0,3}|(?<![\x80-\xff])[\x80-\xbf]"
    faults = re.compile(pattern)
    found = (faults.match(text.data, offset) for offset in _foreign_offsets(text.data))
    matches = filter(None, found)
    if first := next(matches, None):
        character = decode(first[0])[0]
        name = "Ctrl-Z" if character == "\x1a" else f"the character U+{ord(character):04X}"
        at = text.locate(first.start())
        count = 1 + sum(1 for _ in matches)
        remedy = f"; {_REMEDIES[character]}" if character in _REMEDIES else ""
        findings.report(rules.NOT_ASCII, f"{name} is not printable ASCII{remedy}", at, count=count)


def _unquoted(data: bytes, findings: Findings, literal: bytes, literal_block: bytes) -> bytes:
    free_text, fence, fenced = re.compile(literal), re.compile(literal_block), False
    text, pieces, copied, counted, stop = Text(data), [], 0, 0, 0
    while (quote := data.find(b'"', stop)) >= 0:
        start, stop = data.rfind(b"\n", 0, quote) + 1, data.find(b"\n", quote) % (len(data) + 1)
        line, quote = data[start:stop], quote - start
        if free_text.search(line, 0, quote):
            continue
        bare = cells.unquoted(line.decode("latin-1"), "\t \r").encode("latin-1")
        if bare[: quote + 1] == line[: quote + 1]:  # the first mark does not open a cell
            continue
        fenced ^= sum(1 for one in data[counted:stop].split(b"\n") if fence.match(one)) % 2 == 1
        counted = stop + 1
        if not fenced:
            at = text.line_at(start).at(quote + 1)
            findings.report(rules.QUOTED_CELLS, "a field is in quotation marks", at)
            pieces += [data[copied:start], bare]
            copied = stop
    return b"".join([*pieces, data[copied:]])
