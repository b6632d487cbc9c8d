"""Finds the end of a run of lines, such as the rows of a table, at the speed of NumPy."""

import re
from functools import cache

import numpy as np

from vnaformats.parsing.text.lines import Text

_SHORT_BYTES = 1 << 11
_FIRST_WINDOW_BYTES = 1 << 13
_WINDOW_BYTES = 1 << 17
_KEYWORD_START = re.compile(rb"[ \t]*[A-Za-z\[]")
_MOST_MARKS = 3
_NUMBER_STARTS = b"+-.0123456789"


def end_of_run(pattern: re.Pattern[bytes], text: Text, start: int) -> int:
    """Where the terminal's match from `start` ends; `start` itself if it does not match.

    The terminal decides on every line, except in stretches where each word starts like a number.
    Those are passed over, if the terminal is one that takes all such lines. If only a few marks
    can interrupt the terminal, all lines up to the first of them are passed over.
    """
    data, size = text.data, _FIRST_WINDOW_BYTES
    position = _up_to_a_mark(pattern, data, start) if len(data) - start > _SHORT_BYTES else start
    while stop := data.find(b"\n", position + size) + 1:
        may_pass = position > start and not text.has_controls and _takes_numeric_lines(pattern)
        if not (may_pass and _is_numeric(data, position, stop)):
            found = pattern.match(data, position, stop)
            if found and _KEYWORD_START.match(data, found.end(), stop):
                return found.end()  # the terminal has seen the keyword that ends the run
            if not found or found.end() < stop:
                break  # the run may end in this window, which the match below settles
        resumed = _last_opening_line(pattern, data, position, stop)
        if resumed == position:
            break
        position, size = resumed, _WINDOW_BYTES
    found = pattern.match(data, position)
    return found.end() if found else position


def _up_to_a_mark(pattern: re.Pattern[bytes], data: bytes, start: int) -> int:
    """The line of the run at which matching can resume, as close to the first mark as possible."""
    marks = _interrupting_marks(pattern)
    if not marks or not pattern.match(data, start, data.find(b"\n", start) + 1):
        return start
    stop = len(data)
    for mark in marks:
        if (found := data.find(mark, start, stop)) >= 0:
            stop = found
    return _last_opening_line(pattern, data, start, data.rfind(b"\n", start, stop) + 1 or start)


@cache
def _interrupting_marks(pattern: re.Pattern[bytes]) -> bytes:
    """The characters with which a line between two rows cannot start; empty if there are many."""
    characters = bytes(range(256)).translate(None, b"\r\n")

    def bridges(text: bytes) -> bool:
        lines = (b"1\n%b\n \t%b\r\n\n1\n" % (one, one) for one in (text[:1], text))
        return all(map(pattern.fullmatch, lines))

    marks = bytes(code for code in characters if not bridges(bytes([code]) + b" x"))
    others = characters.translate(None, marks)
    is_simple = len(marks) <= _MOST_MARKS and bridges(others) and bridges(others[::-1])
    return marks if is_simple else b""


def _last_opening_line(pattern: re.Pattern[bytes], data: bytes, start: int, stop: int) -> int:
    """The last line before `stop` with which a run could start, so that matching can resume."""
    while (line := data.rfind(b"\n", start, stop - 1) + 1) > start:
        if pattern.match(data, line, stop):
            return line
        stop = line
    return start


def _is_numeric(data: bytes, start: int, stop: int) -> bool:
    """Whether each word after the first starts with a digit, a sign or a point."""
    codes = np.frombuffer(data, np.uint8, stop - start, start)
    following = codes[1:]
    other = following - np.uint8(ord("0")) > 9
    other &= following - np.uint8(ord("-")) > 1
    other &= following != ord("+")
    blank = codes <= ord(" ")
    other &= blank[:-1] > blank[1:]
    return not other.any()


@cache
def _takes_numeric_lines(pattern: re.Pattern[bytes]) -> bool:
    """Whether a run goes on over blank lines, and over any line that starts like a number."""
    anything = bytes(code for code in range(256) if code not in b"\r\n")
    lines = [
        indent + bytes([first]) + rest + end + indent + end
        for indent in (b"", b" \t" * 50)
        for first in _NUMBER_STARTS
        for rest in (b"", anything)
        for end in (b"\n", b"\r\n")
    ]
    return pattern.fullmatch(b"".join([b"1\n", *lines, b"1\n"])) is not None
