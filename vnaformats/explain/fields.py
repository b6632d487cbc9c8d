"""Binary files and tables of fixed width, field by field."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import groupby
from typing import Any, Self

import numpy as np

from vnaformats.diagnostics import Diagnostic, Refusal, printable
from vnaformats.explain.page import Row, View, shortened
from vnaformats.explain.request import Request, Subject
from vnaformats.model import listing
from vnaformats.parsing.binary.columns import Columns
from vnaformats.parsing.binary.walker import TracedField
from vnaformats.parsing.text.lines import decode, unmarked

_INDEX = re.compile(r"\[(\d+)\]")
_FIRST_ELEMENTS = 3
_ELEMENTS_AFTER_JUMP = 10
_SHORT_ARRAY = 5
_SHOWN_BYTES = 8
_LISTED_VALUES = 100
_PATH_WIDTH = 44
_NEAR_BYTES = 4096
_FIRST_FIELDS, _FIRST_FIELDS_IN_BULK = 20_000, 1000

# A placeholder value. Its field represents itself and any number of omitted fields after it.
_FOLDED = object()


def binary_view(subject: Subject, request: Request) -> View:
    data = subject.source().data
    target = request.number("byte offset", range(len(data)))

    def place(found: Diagnostic) -> int | None:
        return None if found.path == "gzip" else found.offset

    def margin(start: int, stop: int) -> str:
        shown = data[start : min(stop, start + _SHOWN_BYTES)].hex(" ")
        if stop - start > _SHOWN_BYTES:
            shown += "+"
        return f"{start:>9}  {shown:24}  "

    fields = _Fields(data, margin, _focus(subject, place, target), target, request)
    heading = f"{'offset':>9}  {'bytes':24}  {'field':{_PATH_WIDTH}} value"
    indent = len(margin(0, 0)) + 2
    beside = indent + _PATH_WIDTH + 4
    return View("binary", heading, fields.rows(subject), place, target, indent, beside)


def table_view(subject: Subject, request: Request) -> View:
    """The view of a fixed-width text table. Its fields are traced by character offset."""
    text = decode(unmarked(subject.source().data)[0])
    starts = [0, *(end.end() for end in re.finditer(r"(?:\r\n?+|\n)(?!\Z)", text))]
    line = request.number("line", range(1, len(starts) + 1))
    target = None if line is None else starts[line - 1]

    def place(found: Diagnostic) -> int | None:
        if found.line is None:
            return None
        return starts[min(found.line, len(starts)) - 1] + (found.column or 1) - 1

    def margin(start: int, stop: int) -> str:
        number = bisect_right(starts, start)
        return f"{number:>7}:{start - starts[number - 1] + 1:<6} "

    fields = _Fields(text, margin, _focus(subject, place, target), target, request)
    heading = f"{'line':>7}:column {'field':{_PATH_WIDTH}} value"
    indent = len(margin(0, 0)) + 2
    beside = indent + _PATH_WIDTH + 4
    return View("table", heading, fields.rows(subject), place, target, indent, beside)


def _focus(
    subject: Subject, place: Callable[[Diagnostic], int | None], target: int | None
) -> list[int]:
    return sorted({at for at in (*map(place, subject.diagnostics), target) if at is not None})


class _Enough(BaseException):
    """Ends a replay once all that is shown has been traced. construct would catch an Exception."""


class _Sample(list[Any]):
    """A trace that keeps only the first fields and those near a focus. Then it stops the reader."""

    def __init__(self, first: int, focus: Sequence[int]) -> None:
        super().__init__()
        self._first, self._focus = first, focus

    def append(self, field: Any) -> None:
        ahead = bisect_left(self._focus, field.start - _NEAR_BYTES)
        is_past = ahead == len(self._focus)
        is_near = not is_past and self._focus[ahead] < field.stop + _NEAR_BYTES
        if len(self) < self._first or is_near:
            super().append(field)
            return
        if self[-1].value is not _FOLDED:
            super().append(field._replace(value=_FOLDED))
        if is_past:
            raise _Enough

    def __iadd__(self, fields: Iterable[Any]) -> Self:  # type: ignore[misc]
        for field in fields:
            self.append(field)
        return self


class _Fields:
    """Turns traced fields into rows. The elements around each offset in `focus` stay unfolded."""

    def __init__(
        self,
        content: bytes | str,
        margin: Callable[[int, int], str],
        focus: list[int],
        target: int | None,
        request: Request,
    ) -> None:
        self._content, self._margin, self._focus, self._request = content, margin, focus, request
        self._target = target

    def rows(self, subject: Subject) -> Iterator[Row]:
        fields = self._traced(subject.replay, _FIRST_FIELDS, self._focus)
        yield from self._span(fields, 0, len(self._content))

    def _traced(
        self, replay: Callable[[list[object]], None], first: int, focus: list[int]
    ) -> list[TracedField]:
        trace: list[Any] = [] if self._request.everything else _Sample(first, focus)
        with suppress(_Enough, Refusal):  # the check has reported the refusal
            replay(trace)
        return trace

    def _span(
        self, fields: list[TracedField], start: int, stop: int, array: TracedField | None = None
    ) -> Iterator[Row]:
        """Everything between two offsets: the whole file, or one bulk array."""
        hidden_at = self._folding(fields, array)
        runs = [(key, list(run)) for key, run in groupby(fields, lambda f: hidden_at(f)[0])]
        ends = [*(run[0].start for _, run in runs[1:]), stop]
        for (folded, run), end in zip(runs, ends, strict=False):
            if folded:
                yield from self._unread(start, run[0].start)
                is_open = any(field.value is _FOLDED for field in run)
                first, last = hidden_at(run[0])[1], "" if is_open else hidden_at(run[-1])[1]
                start = end if is_open else run[-1].stop
                yield self._fold(run[0].start, start, first, last)
                continue
            for field in run:
                yield from self._unread(start, field.start)
                yield from self._field(field)
                start = max(start, field.stop)
        yield from self._unread(start, stop)

    def _folding(
        self, fields: list[TracedField], array: TracedField | None
    ) -> Callable[[TracedField], tuple[str, str]]:
        """A function that gives the outermost folded array around a field, and the element in it.

        Both are empty strings for a field that is shown.
        """
        if self._request.everything:
            return lambda field: ("", "")
        skip = len(array.path) if array else 0
        first = self._request.unfolded(_FIRST_ELEMENTS)
        lengths = {name: i + 1 for field in fields for name, i in _elements(field.path, skip)}
        lengths |= {array.path: array.value} if array else {}
        opened: set[tuple[str, int]] = set()
        if array:  # the first elements may all be empty, so show one of each shape as well
            firsts = {_INDEX.sub("", field.path): field.path for field in reversed(fields)}
            opened.update(one for path in firsts.values() for one in _elements(path, skip))
        starts = [field.start for field in fields]
        for at in self._focus:
            if (number := bisect_right(starts, at)) and (array is None or at <= array.stop):
                inside = _elements(fields[number - 1].path, skip)
                opened.update(inside)
                opened.update(
                    (name, i + step) for name, i in inside[-1:] for step in self._steps(at)
                )

        def hidden_at(field: TracedField) -> tuple[str, str]:
            for name, index in _elements(field.path, skip):
                if index >= first and lengths[name] > _SHORT_ARRAY and (name, index) not in opened:
                    return name, f"{name}[{index}]"
            return (field.path, field.path) if field.value is _FOLDED else ("", "")

        return hidden_at

    def _steps(self, at: int) -> range:
        """Which elements to show around the one at a focus."""
        return range(-1, _ELEMENTS_AFTER_JUMP + 1 if at == self._target else 2)

    def _size(self, start: int, stop: int) -> str:
        unit = "byte" if isinstance(self._content, bytes) else "character"
        return f"{stop - start:,} {unit}{'' if stop - start == 1 else 's'}"

    def _field(self, field: TracedField) -> Iterator[Row]:
        focus = [at for at in self._focus if field.start <= at <= field.stop]
        if field.unfold:
            yield self._row(field._replace(stop=field.start), f"array of {field.value:,}")
            inner = self._traced(field.unfold, self._request.unfolded(_FIRST_FIELDS_IN_BULK), focus)
            yield from self._span(inner, field.start, field.stop, field)
        elif isinstance(field.value, dict) and field.value:
            for name, value in field.value.items():  # bit fields, or fields that were decoded first
                path = printable(f"{field.path}.{name}")
                member = field._replace(path=path.removeprefix("."), value=value)
                yield from (
                    self._field(member)
                    if isinstance(value, dict)
                    else [self._row(member, _shown(value))]
                )
        elif _is_run_of_numbers(field):
            yield self._row(field._replace(stop=field.start), f"array of {len(field.value):,}")
            yield from self._numbers(field, focus)
        else:
            yield self._row(field, _shown(field.value))

    def _numbers(self, field: TracedField, focus: list[int]) -> Iterator[Row]:
        length, size, path = len(field.value), field.value.itemsize, field.path
        shown: Sequence[int] = range(length)
        if not self._request.everything and length > _SHORT_ARRAY:
            near = {(at - field.start) // size + step for at in focus for step in self._steps(at)}
            leading = range(self._request.unfolded(_FIRST_ELEMENTS))
            shown = sorted(i for i in {*leading, *near} if 0 <= i < length)
        following = 0
        for index in (*shown, length):
            start = field.start + index * size
            if index > following:
                first, last = f"{path}[{following}]", f"{path}[{index - 1}]"
                yield self._fold(field.start + following * size, start, first, last)
            if index < length:
                element = TracedField(start, start + size, f"{path}[{index}]", None, "")
                yield self._row(element, repr(field.value[index].item()))
            following = index + 1

    def _row(self, field: TracedField, value: str) -> Row:
        text = f"{self._margin(field.start, field.stop)}{field.path:{_PATH_WIDTH}} "
        room = max(self._request.width - len(text) - 1, 36)
        tail = value[-12:] if isinstance(field.value, bytes) else ""  # ids differ at their ends
        text += shortened(value.removesuffix(tail), room - len(tail), self._request) + tail
        place = {"offset": field.start, "size": field.stop - field.start}
        facts = {**place, "field": field.path, "value": value}
        topic = _INDEX.sub("", field.path) + field.meaning
        return Row(field.start, text, facts, {topic: field.meaning})

    def _fold(self, start: int, stop: int, first: str, last: str) -> Row:
        index = last[last.rfind("[") :]
        extent = "" if last == first else f" to {index}" if last else " and what follows"
        facts = {"offset": start, "size": stop - start, "folded": first + extent}
        text = f"... {first}{extent} ({self._size(start, stop)})"
        return Row(start, self._margin(start, start) + text, facts)

    def _unread(self, start: int, stop: int) -> Iterator[Row]:
        """Rows for the bytes between fields, such as the rest of a broken field or a line end."""
        content = self._content
        if isinstance(content, str):
            gap = content[start:stop]
            start, stop = start + len(gap) - len(gap.lstrip()), start + len(gap.rstrip())
        if stop > start:
            what = f"({self._size(start, stop)} not read)"
            excerpt = content[start : min(stop, start + 200)]
            shown = _shown(excerpt) if isinstance(excerpt, str) else ""
            yield self._row(TracedField(start, stop, what, None, ""), shown)


def _elements(path: str, skip: int) -> list[tuple[str, int]]:
    """Each array that a path leads through, after its first `skip` characters, with the index."""
    return [(path[: index.start()], int(index[1])) for index in _INDEX.finditer(path, skip)]


def _is_run_of_numbers(field: TracedField) -> bool:
    value = field.value
    is_row = isinstance(value, np.ndarray) and value.ndim == 1
    return is_row and bool(value.nbytes == field.stop - field.start)


def _shown(value: object) -> str:
    if isinstance(value, bytes):
        text = value.rstrip(b"\0").decode("latin-1")
        is_text = text and text.isascii() and (text[1:] or text).isprintable()
        return _shown(text) if is_text else "0x" + value.hex()
    if isinstance(value, str):
        return f"'{printable(str(value))}'"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{name}: {_shown(one)}' for name, one in value.items())}}}"
    if isinstance(value, Columns | np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return f"[{listing.shortened(value, _LISTED_VALUES, show=_shown)}]"
    if isinstance(value, int) and value.bit_length() > 256:
        return hex(value)  # Python refuses to print very long decimal numbers
    return printable(str(value))
