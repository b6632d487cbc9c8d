"""Lays out the rows of any kind of file, with each diagnostic beneath the row it concerns."""

import math
import textwrap
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, pairwise
from typing import Literal, NamedTuple

from vnaformats.diagnostics import Diagnostic, printable
from vnaformats.explain.request import Request

# Starts the name of a row that stands for many.
FOLD_MARK = "... "

_MOST_ROWS = 400
_ROWS_AFTER_JUMP = 30
_CONTEXT = 3
_NARROWEST_PROSE = 40


class FileHeading(NamedTuple):
    path: str
    format: str | None
    size: int


class Cell(NamedTuple):
    """A token or a column within a line. `start` is counted from 0."""

    name: str
    start: int
    text: str
    meaning: str = ""


class Row(NamedTuple):
    """A field, line or element. Positions never decrease from row to row.

    `facts` is what the text shows, as values for JSON. `meanings` are by topic, and each topic is
    printed only once. `pointer` is a line of carets. Only a web page uses `cells`, and `element`,
    which counts the elements of an XML file from 0.
    """

    position: int
    text: str
    facts: Mapping[str, object]
    meanings: Mapping[str, str] = {}
    pointer: str = ""
    cells: Sequence[Cell] = ()
    element: int = 0


class Output(NamedTuple):
    """A line to print. `style` is a severity, "heading", "aside" or "" for none.

    `record` is the heading, row or diagnostic that starts on this line, if there is one.
    """

    text: str
    style: str = ""
    record: FileHeading | Row | Diagnostic | None = None


class View(NamedTuple):
    """The rows of one file, and how to lay them out.

    `place` gives the position of a diagnostic, if it has one among these rows. A meaning starts in
    the column `beside` if it fits there, and else below, at `indent`.
    """

    kind: Literal["binary", "table", "lines", "xml", "hdf5"]
    heading: str
    rows: Iterable[Row]
    place: Callable[[Diagnostic], int | None]
    target: int | None
    indent: int
    beside: int


class Marked(NamedTuple):
    """A row with the diagnostics that concern it."""

    row: Row
    faults: list[Diagnostic]
    is_target: bool = False


def lay_out(view: View, diagnostics: Sequence[Diagnostic], request: Request) -> Iterator[Output]:
    """The lines to print. Diagnostics that belong to none of the shown rows come last."""
    left = dict.fromkeys(diagnostics)
    told: set[str] = set()
    for number, (row, faults, is_target) in enumerate(shown_rows(view, diagnostics, request)):
        if not number:
            yield Output(" " + view.heading, "aside")
        meanings = [one for topic, one in row.meanings.items() if one and topic not in told]
        told.update(row.meanings)
        text = (">" if is_target else " ") + printable(row.text).rstrip()
        beside = text.ljust(view.beside) + "  - " + "".join(meanings)
        if len(meanings) == 1 and len(beside) <= request.width and not row.pointer:
            text, meanings = beside, []
        yield Output(text, "heading" if is_target else "", row)
        if row.pointer and faults:
            yield Output(" " + row.pointer, faults[0].severity)
        for meaning in meanings:
            yield from _wrapped(meaning, view.indent + 1, request.width)
        for found in faults:
            left.pop(found, None)
            yield from told_fault(found)
    for found in left:
        yield from told_fault(found)


def told_fault(found: Diagnostic) -> Iterator[Output]:
    yield Output(f"!! {found.describe()}", found.severity, found)
    if found.advice:
        yield Output(f"!!   help: {found.advice}")


def shortened(text: str, width: int, request: Request) -> str:
    if request.everything or len(text) <= width:
        return text
    return text[: max(width - 3, 1)] + "..."


def shown_rows(view: View, diagnostics: Sequence[Diagnostic], request: Request) -> Iterator[Marked]:
    """The first rows and those after the target. Beyond them, only faults with their context."""
    rows, room = _marked(view, diagnostics), request.room
    if view.target is not None and room is None:
        rows = _from_target(rows)
    held: deque[Marked] = deque()
    allowed, omitted, position = _MOST_ROWS, 0, 0
    for number, one in enumerate(rows):
        if one.is_target:
            allowed = number + 1 + _ROWS_AFTER_JUMP
        has_room = room is not None and room.rows > 0
        if request.everything or number < allowed or one.faults or has_room:
            if room is not None:
                room.rows -= 1
                room.cells -= len(one.row.cells)
            yield from (*_omission(omitted, position, view), *held, one)
            held.clear()
            omitted = 0
            continue
        if not held:
            position = one.row.position
        held.append(one)
        if len(held) > _CONTEXT:
            held.popleft()
            omitted += 1
    yield from _omission(omitted + len(held), position, view)


def _marked(view: View, diagnostics: Sequence[Diagnostic]) -> Iterator[Marked]:
    """Attach each diagnostic to the last row that starts at or before its position."""
    placed = [(at, found) for found in diagnostics if (at := view.place(found)) is not None]
    waiting, target = deque(sorted(placed, key=lambda pair: pair[0])), view.target
    for row, following in pairwise(chain(view.rows, [None])):
        assert row is not None
        stop = math.inf if following is None else following.position
        faults = []
        while waiting and waiting[0][0] < stop:
            faults.append(waiting.popleft()[1])
        is_target = target is not None and target < stop
        target = None if is_target else target
        yield Marked(row, faults, is_target)


def _from_target(rows: Iterator[Marked]) -> Iterator[Marked]:
    before: deque[Marked] = deque(maxlen=_CONTEXT)
    for one in rows:
        if one.is_target:
            yield from chain(before, [one], rows)
            return
        before.append(one)


def _omission(count: int, position: int, view: View) -> Iterator[Marked]:
    if count:
        fold = f"{count:,} more; --all shows them"
        yield Marked(Row(position, f"{'':{view.indent}}... {fold}", {"folded": fold}), [])


def _wrapped(meaning: str, indent: int, width: int) -> Iterator[Output]:
    room = max(width - indent - 2, _NARROWEST_PROSE)
    for number, line in enumerate(textwrap.wrap(meaning, room)):
        yield Output(" " * indent + ("  " if number else "- ") + line, "aside")
