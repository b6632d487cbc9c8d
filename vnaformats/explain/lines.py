"""Text files, line by line."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from vnaformats.diagnostics import Diagnostic, Findings, quoted
from vnaformats.diagnostics.renderers import excerpt
from vnaformats.diagnostics.trace import ColumnNames
from vnaformats.explain.page import Cell, Row, View, shortened
from vnaformats.explain.request import Request, Subject
from vnaformats.parsing.text.cells import SEPARATORS, cells_of
from vnaformats.parsing.text.compiled import Compiled
from vnaformats.parsing.text.definition import Definition
from vnaformats.parsing.text.engine import TracedLines
from vnaformats.parsing.text.lines import Text, read_text

_FIRST_LINES, _LAST_LINES, _SHORT_RUN = 5, 2, 12
_BEFORE_FOCUS, _AFTER_FOCUS = 3, 3
_NAME_WIDTH = 22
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
            run = list(group)
            following, index = run[0].first, 0
            for number in self._shown(range(run[0].first, run[-1].last + 1)):
                if number > following:
                    fold = f"lines {following} to {number - 1}"
                    facts = {"line": following, "folded": fold}
                    meanings = dict(_meanings(run[index]._replace(tree=None)))
                    yield Row(following, f"{'':{_INDENT}}... {fold}", facts, meanings)
                while run[index].last < number:
                    index += 1
                yield self._row(number, run[index])
                following = number + 1

    def _shown(self, run: range) -> range | list[int]:
        if self._request.everything or len(run) <= _SHORT_RUN:
            return run
        opened = (line for line in self._opened if line in run)
        shown = {*run[: self._request.unfolded(_FIRST_LINES)], *run[-_LAST_LINES:], *opened}
        return sorted(shown | {line + 1 for line in shown if line + 2 in shown})

    def _row(self, number: int, span: TracedLines) -> Row:
        line, pointer = self._text.line(number).text.replace("\t", " "), ""
        name = span.production or _between(line, span.grammar)
        margin = f"{number:>8}  {name:{_NAME_WIDTH}} | "
        facts: dict[str, object] = {"line": number, "production": name, "text": line}
        meanings = dict(_meanings(span))
        if names := self._column_names.get(number):
            facts["columns"] = names
            meanings[f"columns of line {number}"] = f"Columns: {', '.join(names)}."
        cells: list[Cell] = []
        room = self._request.room
        if room and (room.rows > 0 or self._request.everything or number in self._opened):
            cells = _columns(self._text.line(number).text, names) if names else _tokens(line, span)
        if column := self._columns.get(number):
            line, carets = excerpt(line, column)
            pointer = " " * len(margin) + carets
        else:
            line = shortened(line, max(self._request.width - len(margin) - 1, 40), self._request)
        return Row(number, margin + line, facts, meanings, pointer, cells)


def _columns(line: str, names: tuple[str, ...]) -> list[Cell]:
    """The cells with their names, if there is only one way to cut the line into so many."""
    splits = {tuple(cells_of(line, separator)) for separator in SEPARATORS}
    fitting = [cells for cells in splits if len(cells) == len(names)]
    if len({tuple(cell.text for cell in cells) for cells in fitting}) != 1:
        return []
    return [
        Cell(name, line.find(cell.text, cell.start), cell.text)
        for name, cell in zip(names, min(fitting), strict=True)
        if cell.text in line
    ]


def _tokens(line: str, span: TracedLines) -> list[Cell]:
    """The tokens that the grammar names, if the line has more than one token."""
    if span.tree is None or span.grammar is None or span.first != span.last:
        return []
    cells, start = [], 0
    for token in span.tree.tokens():
        text = token.text.replace("\t", " ").strip()
        if (start := line.find(text, start)) < 0:
            return []
        terminal = span.grammar.definitions.get(token.name)
        if terminal and text and text != line.strip() and not token.name.startswith("_"):
            cells.append(Cell(token.name, start, text, _described(terminal)))
        start += len(text)
    return cells


def _between(line: str, grammar: Compiled | None) -> str:
    """The label for a line without a production. Comments are in the line end, or are ignored."""
    if not line.strip():
        return ""
    return "(comment)" if grammar and grammar.is_only_skipped(line) else "-"


def _meanings(span: TracedLines) -> Iterator[tuple[str, str]]:
    """The meaning of the production, then of each terminal whose description adds something."""
    described = span.grammar.definitions if span.grammar and span.production else {}
    if (production := described.get(span.production)) and production.description:
        yield production.name, _described(production)
    tokens: dict[str, str] = {}
    for node in span.tree.tokens() if span.tree else ():
        tokens.setdefault(node.name, node.text)
    for name, text in tokens.items():
        terminal = described.get(name)
        if terminal and (terminal.dialect or re.search(r"[:.] ", terminal.description)):
            spelling = f"{quoted(text.strip())}: "
            yield name, spelling + _described(terminal).removeprefix(spelling)


def _described(definition: Definition) -> str:
    dialect = f"Dialect, see {definition.dialect}: " if definition.dialect else ""
    return dialect + definition.description
