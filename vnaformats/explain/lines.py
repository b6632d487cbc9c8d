"""Text files, line by line."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from vnaformats.diagnostics import Diagnostic, Findings, quoted
from vnaformats.diagnostics.renderers import excerpt
from vnaformats.diagnostics.trace import ColumnNames
from vnaformats.explain.cells import Columns, described, token_cells
from vnaformats.explain.page import Cell, Row, View, shortened
from vnaformats.explain.request import Request, Subject
from vnaformats.parsing.text.compiled import Compiled
from vnaformats.parsing.text.engine import TracedLines
from vnaformats.parsing.text.lines import Text, read_text

_FIRST_LINES, _LAST_LINES, _SHORT_RUN = 5, 2, 12
_BEFORE_FOCUS, _AFTER_FOCUS = 3, 3
_NAME_WIDTH = 22
_FIRST_TOKENS = 200
_INDENT = 8 + 2 + _NAME_WIDTH + 3


def text_of(subject: Subject) -> tuple[Text, range]:
    """The text and its line numbers, counted as the readers do. Quotation marks are kept."""
    text = read_text(subject.source().data, Findings(), literal=b"")
    count = text.data.count(b"\n") + (text.data[-1:] not in b"\n")
    return text, range(1, count + 1)


def line_view(subject: Subject, request: Request) -> View:
    text, numbers = text_of(subject)
    target = request.number("line", numbers)
    trace: list[Any] = []
    subject.replay(trace)
    columns = {one.line: one.names for one in trace if isinstance(one, ColumnNames)}
    trace = [one for one in trace if not isinstance(one, ColumnNames)]
    lines = _Lines(text, columns, subject.diagnostics, target, request)
    heading = f"{'line':>8}  {'production':{_NAME_WIDTH}} | text"
    rows = lines.rows(list(_covering(trace, len(numbers))))
    return View("lines", heading, rows, lambda found: found.line, target, _INDENT, _INDENT + 28)


def _covering(trace: list[TracedLines], count: int) -> Iterator[TracedLines]:
    """Each line once and in order. Those that were not recognised have no production."""
    grammar, following = trace[0].grammar if trace else None, 1
    for one in sorted(trace, key=lambda one: (one.first, one.last)):
        if following < one.first <= count:
            yield TracedLines(following, one.first - 1, grammar, "")
        first, last = max(one.first, following), min(one.last, count)
        if first <= last:
            yield one._replace(first=first, last=last)
            following = last + 1
    if following <= count:
        yield TracedLines(following, count, grammar, "")


class _Lines:
    def __init__(
        self,
        text: Text,
        column_names: dict[int, tuple[str, ...]],
        faults: tuple[Diagnostic, ...],
        target: int | None,
        request: Request,
    ) -> None:
        self._text, self._column_names, self._request = text, column_names, request
        self._columns = {one.line: one.column for one in reversed(faults) if one.line}
        focus = [*self._columns, *([target] if target else [])]
        steps = range(-_BEFORE_FOCUS, _AFTER_FOCUS + 1)
        self._opened = {line + step for line in focus for step in steps}

    def rows(self, spans: list[TracedLines]) -> Iterator[Row]:
        for _, group in groupby(spans, lambda span: span.production):
            run, columns = list(group), Columns(self._column_names)
            following, index = run[0].first, 0
            for number in self._shown(range(run[0].first, run[-1].last + 1)):
                if number > following:
                    fold = f"lines {following} to {number - 1}"
                    facts = {"line": following, "folded": fold}
                    meanings = dict(_meanings(run[index]._replace(tree=None)))
                    yield Row(following, f"{'':{_INDENT}}... {fold}", facts, meanings)
                    columns.skip(range(following, number))
                while run[index].last < number:
                    index += 1
                yield self._row(number, run[index], columns)
                following = number + 1

    def _shown(self, run: range) -> range | list[int]:
        if self._request.everything or len(run) <= _SHORT_RUN:
            return run
        opened = (line for line in self._opened if line in run)
        shown = {*run[: self._request.unfolded(_FIRST_LINES)], *run[-_LAST_LINES:], *opened}
        return sorted(shown | {line + 1 for line in shown if line + 2 in shown})

    def _row(self, number: int, span: TracedLines, columns: Columns) -> Row:
        line, pointer = self._text.line(number).text.replace("\t", " "), ""
        name = span.production or _between(line, span.grammar)
        margin = f"{number:>8}  {name:{_NAME_WIDTH}} | "
        facts: dict[str, object] = {"line": number, "production": name, "text": line}
        meanings = dict(_meanings(span))
        if names := self._column_names.get(number):
            facts["columns"] = names
            meanings[f"columns of line {number}"] = f"Columns: {', '.join(names)}."
        cells = self._cells(number, span, columns)
        if column := self._columns.get(number):
            line, carets = excerpt(line, column)
            pointer = " " * len(margin) + carets
        else:
            line = shortened(line, max(self._request.width - len(margin) - 1, 40), self._request)
        return Row(number, margin + line, facts, meanings, pointer, cells)

    def _cells(self, number: int, span: TracedLines, columns: Columns) -> list[Cell]:
        request, room = self._request, self._request.room
        is_wanted = request.everything or number in self._opened or number in self._column_names
        if room is None or not (room.cells > 0 or is_wanted):
            columns.skip(range(number, number + 1))
            return []
        line = self._text.line(number).text
        most = None if request.everything else request.unfolded(_FIRST_TOKENS)
        return columns.cells(number, line, span) or token_cells(line.replace("\t", " "), span, most)


def _between(line: str, grammar: Compiled | None) -> str:
    """The label for a line without a production. Comments are in the line end, or are ignored."""
    if not line.strip():
        return ""
    return "(comment)" if grammar and grammar.is_only_skipped(line) else "-"


def _meanings(span: TracedLines) -> Iterator[tuple[str, str]]:
    """The meaning of the production, then of each terminal whose description adds something."""
    definitions = span.grammar.definitions if span.grammar and span.production else {}
    if (production := definitions.get(span.production)) and production.description:
        yield production.name, described(production)
    tokens: dict[str, str] = {}
    for node in span.tree.tokens() if span.tree else ():
        tokens.setdefault(node.name, node.text)
    for name, text in tokens.items():
        terminal = definitions.get(name)
        if terminal and (terminal.dialect or re.search(r"[:.] ", terminal.description)):
            spelling = f"{quoted(text.strip())}: "
            yield name, spelling + described(terminal).removeprefix(spelling)
