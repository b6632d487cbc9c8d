"""The tree that users get. Unlike the engine's shared nodes, each of these knows its place.

It is a view of the tree of either parser, and its nodes are made when they are first looked at.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from vnaformats.diagnostics import Findings, Location, Refusal, raising_doubts
from vnaformats.model.arrays import Array
from vnaformats.parsing.text.conventions import UNNAMED_LINE, is_rows
from vnaformats.parsing.text.general_rules import WRONG_COLUMNS
from vnaformats.parsing.text.lines import Line, Text, decode
from vnaformats.parsing.text.nodes import Node, Statement
from vnaformats.parsing.text.row_tables import RowDecoder, RowTable
from vnaformats.parsing.text.structure import Structure
from vnaformats.parsing.text.token_rows import (
    require_same_columns,
    require_whole_numbers,
    tables_of,
    token_rows,
)
from vnaformats.parsing.text.usage import Usage

_LONGEST_SHOWN = 60


class ParsedText:
    """What the nodes of one file share. Faults in its rows go to `findings` while it is read."""

    def __init__(
        self,
        name: str,
        text: Text,
        structure: Structure,
        known: Collection[str],
        comment: re.Pattern[bytes] | None,
    ) -> None:
        self.name, self.text, self.structure, self.known = name, text, structure, known
        self.findings: Findings | None = None
        self.found: dict[tuple[str, int, str], list[TreeNode]] = {}
        self.comment = comment
        self.usage: Usage | None = None
        self._tables: dict[int, RowTable] = {}

    def table_of(self, run: TreeNode, columns: int = 0) -> RowTable:
        if run.start not in self._tables:
            definition = self.structure.definitions[run.name]
            with raising_doubts(self.name) as later:
                findings = self.findings or later
                table = self._decoder.decode(definition, run.start, run.stop, findings, columns)
            self._tables[run.start] = table
        return self._tables[run.start]

    @cached_property
    def _decoder(self) -> RowDecoder:
        return RowDecoder(self.text, self.comment)


class TreeNode(Node):
    """A production with its children, or a token. `text` is what it matched."""

    __slots__ = ("_children", "_file", "_in_statement", "_make_children", "start", "stop")

    def __init__(
        self,
        name: str,
        file: ParsedText,
        start: int,
        stop: int,
        make_children: Callable[[], list[TreeNode]] | None = None,
        in_statement: Statement | None = None,
    ) -> None:
        self.name, self._file, self._known = name, file, file.known
        self.start, self.stop, self._in_statement = start, stop, in_statement
        self._make_children = make_children
        self._children: tuple[TreeNode, ...] | None = None

    @property
    def children(self) -> Sequence[TreeNode]:  # type: ignore[override]
        if self._children is None:
            self._children = tuple(self._make_children() if self._make_children else ())
        return self._children

    @property
    def text(self) -> str:  # type: ignore[override]
        self._note_use()
        return decode(self._bytes())

    @property
    def column(self) -> int:  # type: ignore[override]
        return self.at().column or 1

    @property
    def line(self) -> Line:
        """The line on which it starts, with its `number` and `text`."""
        return self._file.text.line_at(self.start)

    @property
    def is_token(self) -> bool:
        return self._make_children is None

    def at(self, part: TreeNode | None = None) -> Location:
        """The line and the column at which it starts, or at which one of its nodes does."""
        return self._file.text.locate((part or self).start)

    def numbers(self, columns: int | None = None) -> Array:
        """The numbers as a 2-D array: a row for each line of a run, or for each production.

        Rows of different lengths raise FormatError. If a row may go on over several lines, give
        the number of `columns`.
        """
        runs = self._runs()
        for used in runs or [self]:
            used._note_use()
        rows = [] if runs else token_rows(self)
        tables = self._row_tables() if runs else tables_of(rows)
        values = np.concatenate([np.zeros(0), *(table.values for table in tables)])
        width = columns or (int(tables[0].counts[0]) if tables else self._declared_width())
        with raising_doubts(self._file.name):
            require_whole_numbers(rows)
            if columns is None:
                _require_width(tables, width)
                require_same_columns(rows)
            elif width and len(values) % width:
                message = f"{len(values)} numbers do not fill rows of {width}"
                raise Refusal(WRONG_COLUMNS, message, self.at())
            elif width:
                _require_whole_rows(tables, width)
        return values.reshape(len(values) // (width or 1), width)

    def comments(self) -> list[str]:
        """The comments in it, without their `_COMMENT_MARK` and their outer blanks."""
        pattern, data = self._file.comment, self._file.text.data
        if pattern is None or not pattern.search(data, self.start, self.stop):
            return []
        tokens = [one for one in self.tokens() if not is_rows(one.name)]  # these may hold a mark
        starts = [self.start, *(one.stop for one in tokens)]
        stops = [*(one.start for one in tokens), self.stop]
        gaps = (pattern.finditer(data, *gap) for gap in zip(starts, stops, strict=True))
        return [decode(found[pattern.groups]).strip() for gap in gaps for found in gap]

    def tokens(self) -> Iterator[TreeNode]:
        return self._outermost(lambda node: node.is_token)

    def statements(self, *names: str) -> list[Any]:
        """The nodes with one of these names or, if no name is given, each line and run of rows."""
        return self.all(*names) if names else list(self._outermost(TreeNode._is_statement))

    def statement(self, *names: str) -> Any:
        return self.find(*names) if names else next(self._outermost(TreeNode._is_statement), None)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TreeNode) and (self.name, self._bytes()) == (
            other.name,
            other._bytes(),
        )

    def __hash__(self) -> int:
        return hash((self.name, self._bytes()))

    def __repr__(self) -> str:
        if self.children:
            return f"{self.name}({', '.join(map(repr, self.children))})"
        shown = self.text[:_LONGEST_SHOWN]
        return f"{self.name}({shown!r}{'' if shown == self.text else '...'})"

    def _bytes(self) -> bytes:
        return self._file.text.data[self.start : self.stop]

    def _note_use(self) -> None:
        if (usage := self._file.usage) is not None:
            usage.spans.append((self.start, self.stop))

    def _named(self, names: Collection[str], passing_over: str = "") -> Iterator[TreeNode]:
        """The outermost nodes with these names. It looks only where the grammar allows them."""
        inside = self._file.structure.inside
        return self._outermost(
            lambda node: node.name in names,
            lambda node: node.name != passing_over and not inside(node.name).isdisjoint(names),
        )

    def _outermost(
        self,
        is_wanted: Callable[[TreeNode], bool],
        may_enter: Callable[[TreeNode], bool] = lambda node: True,
    ) -> Iterator[TreeNode]:
        """This uses no recursion, because a file decides how deep its tree is."""
        stack = [iter(self.children)]
        while stack:
            node = next(stack[-1], None)
            if node is None:
                stack.pop()
            elif is_wanted(node):
                yield node
            elif not node.is_token and may_enter(node):
                stack.append(iter(node.children))

    def _gather(self, names: tuple[str, ...], found: list[Node]) -> None:
        found += self._outermost(lambda node: node.name in names)

    def _first(self, names: tuple[str, ...]) -> Node | None:
        if (usage := self._file.usage) is not None:
            usage.searches[id(self), names] = self
        return next(self._outermost(lambda node: node.name in names), None)

    def _is_statement(self) -> bool:
        if self._in_statement or self.is_token:
            return True
        is_one_line = self._file.text.data.find(b"\n", self.start, self.stop - 1) < 0
        return is_one_line and not any(child._in_statement for child in self.children)

    def _runs(self) -> list[TreeNode]:
        if self.is_token:
            return [self] if is_rows(self.name) else []
        return list(self._named({*filter(is_rows, self._file.structure.inside(self.name))}))

    def _row_tables(self, columns: int = 0) -> list[RowTable]:
        """Its runs. Without any, its own tokens are a row, or else each of its productions is."""
        if runs := self._runs():
            tables = [self._file.table_of(run, columns) for run in runs]
            return [table for table in tables if len(table.counts)]
        return tables_of(token_rows(self))

    def _declared_width(self) -> int:
        definition = self._file.structure.definitions.get(self.name)
        names = definition and definition.declared("Columns")
        return names.partition(";")[0].count(",") + 1 if names else 0


def _require_width(tables: list[RowTable], width: int) -> None:
    for table in tables:
        for row in np.flatnonzero(table.counts != width)[:1]:
            message = f"this row has {table.counts[row]} numbers, but the first has {width}"
            raise Refusal(WRONG_COLUMNS, message, table.place(int(row), width))


def _require_whole_rows(tables: list[RowTable], width: int) -> None:
    """Each line must be a part of one row, or have whole rows. Otherwise the columns are others."""
    before = 0
    for table in tables:
        start = (before + np.cumsum(table.counts) - table.counts) % width
        has_whole_rows = (start == 0) & (table.counts % width == 0)
        for line in np.flatnonzero((start + table.counts > width) & ~has_whole_rows)[:1]:
            message = f"a row of {width} numbers ends here, but the line goes on"
            raise Refusal(WRONG_COLUMNS, message, table.place(int(line), int(width - start[line])))
        before += len(table.values)


def view_of(
    node: Node, file: ParsedText, statement: Statement | None = None, position: int = 0
) -> TreeNode:
    """The view of a node of the line engine. An empty section stands at `position`."""
    if isinstance(node, Statement):
        statement = node
    if statement is None:
        first, last = _outer_statement(node, 1), _outer_statement(node, -1)
        start, stop = (first.offset, last.gap[0]) if first and last else (position, position)
    elif statement is node:
        start, stop = statement.offset, statement.gap[0]
        if statement.text and statement.text.isascii():  # without the blanks that %ignore skips
            start = max(start, stop - len(statement.text))
    else:
        start, stop = _span(node, statement, file.text)
    if file.structure.is_token(node.name):
        return TreeNode(node.name, file, start, stop, None, statement)

    def children() -> list[TreeNode]:
        views: list[TreeNode] = []
        for child in node.children:
            view = view_of(child, file, statement, views[-1].stop if views else start)
            views += view.children if UNNAMED_LINE in child.name else [view]
        return views

    return TreeNode(node.name, file, start, stop, children, statement)


def _outer_statement(node: Node, direction: int) -> Statement | None:
    """The first statement of a section or, backwards, its last."""
    if isinstance(node, Statement):
        return node
    children = node.children if direction > 0 else reversed(node.children)
    return next(filter(None, (_outer_statement(one, direction) for one in children)), None)


def _span(node: Node, statement: Statement, text: Text) -> tuple[int, int]:
    """The offsets of a node in a line, whose characters may take several bytes."""
    first, last = node.column - 1, node.column - 1 + len(node.text)
    raw = text.data[statement.offset : statement.stop]
    if not raw.isascii() and len(line := decode(raw)) != len(raw):
        first, last = len(line[:first].encode()), len(line[:last].encode())
    return statement.offset + first, statement.offset + last
