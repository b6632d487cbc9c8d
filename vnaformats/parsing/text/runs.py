"""Finds the end of a run of lines, such as the rows of a table, at the speed of NumPy."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from vnaformats.parsing.text.definition import Definition
from vnaformats.parsing.text.lines import Text

_SHORT_BYTES = 1 << 11
_FIRST_WINDOW_BYTES = 1 << 13
_WINDOW_BYTES = 1 << 17
_FIRST_CHARACTER = re.compile(rb"[ \t]*(\S)")
_BLANKS = b" \t\r\n"


class Run(NamedTuple):
    """A terminal that matches whole lines, and what its definition says of the lines it takes.

    `Goes on over: numeric lines.` means that, once it has started, it takes blank lines and any
    line that starts like a number. `Goes on up to: # [.` means that between two of its rows it
    takes every line that does not start with one of these marks.
    """

    pattern: re.Pattern[bytes]
    takes_numeric_lines: bool = False
    marks: bytes = b""

    @classmethod
    def of(cls, pattern: re.Pattern[bytes], definition: Definition) -> Run:
        marks = (definition.declared("Goes on up to") or "").replace(" ", "").encode()
        return cls(pattern, definition.declared("Goes on over") == "numeric lines", marks)


def end_of_run(run: Run, text: Text, start: int) -> int:
    """Where the terminal's match from `start` ends; `start` itself if it does not match.

    The terminal decides on every line, except on those that its definition says it takes.
    """
    data, size, position = text.data, _FIRST_WINDOW_BYTES, start
    if not (run.takes_numeric_lines or run.marks) or len(data) - start <= _SHORT_BYTES:
        return _end_of_match(run, data, start)
    position = _up_to_a_mark(run, data, start)
    # A window has at least two lines, however long, so that matching can resume at a later one.
    while stop := data.find(b"\n", max(position + size, data.find(b"\n", position) + 1)) + 1:
        may_pass = position > start and not text.has_controls and run.takes_numeric_lines
        if not (may_pass and _is_numeric(data, position, stop)):
            found = run.pattern.match(data, position, stop)
            if found and _is_keyword(run, data, found.end(), stop):
                return found.end()  # the terminal has seen the keyword that ends the run
            if not found or found.end() < stop:
                break  # the run may end in this window, which the match below settles
        resumed = _last_opening_line(run.pattern, data, position, stop)
        if resumed == position:
            return _past_blank_lines(run, data, position, stop)
        position, size = resumed, _WINDOW_BYTES
    return _end_of_match(run, data, position)


def end_of_content(data: bytes, start: int, stop: int) -> int:
    """The end of the last line between two offsets that is not blank."""
    end, size = stop, 1 << 6
    while end > start:
        begin = max(start, end - size)
        if not data[begin:end].isspace():
            return data.find(b"\n", begin + len(data[begin:end].rstrip()), stop) + 1 or stop
        end, size = begin, min(2 * size, _WINDOW_BYTES)
    return start


def last_blank_line_end(data: bytes, start: int) -> int:
    """The offset of the last LF before anything but blanks follows an offset."""
    size = 1 << 8
    while (window := data[start : start + size]) and not window.translate(None, _BLANKS):
        start, size = start + len(window), min(2 * size, _WINDOW_BYTES)
    return data.rfind(b"\n", 0, start + len(window) - len(window.lstrip(_BLANKS)))


def _end_of_match(run: Run, data: bytes, position: int) -> int:
    found = run.pattern.match(data, position)
    return found.end() if found else position


def _is_keyword(run: Run, data: bytes, start: int, stop: int) -> bool:
    found = _FIRST_CHARACTER.match(data, start, stop)
    if found is None:
        return False
    return found[1] in run.marks if run.marks else found[1].isalpha() or found[1] == b"["


def _past_blank_lines(run: Run, data: bytes, row: int, stop: int) -> int:
    """The end of a run whose last row so far may have very many blank lines below it.

    The terminal is shown only one of them, since it would take far longer over them.
    """
    blank = end_of_content(data, row, stop)
    if blank == stop or not run.takes_numeric_lines or data[blank:stop].translate(None, _BLANKS):
        return _end_of_match(run, data, row)
    last_blank = last_blank_line_end(data, stop)
    end = _end_of_match(run, data[row:blank] + data[last_blank:], 0)
    return last_blank + end - (blank - row) if end > blank - row else row + end


def _up_to_a_mark(run: Run, data: bytes, start: int) -> int:
    """The line of the run at which matching can resume, as close to the first mark as possible."""
    pattern, _, marks = run
    if not marks or not pattern.match(data, start, data.find(b"\n", start) + 1):
        return start
    stop = len(data)
    for mark in marks:
        if (found := data.find(mark, start, stop)) >= 0:
            stop = found
    return _last_opening_line(pattern, data, start, data.rfind(b"\n", start, stop) + 1 or start)


def _last_opening_line(pattern: re.Pattern[bytes], data: bytes, start: int, stop: int) -> int:
    """The last line before `stop` with which a run could start, so that matching can resume."""
    stop = end_of_content(data, start, stop)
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
