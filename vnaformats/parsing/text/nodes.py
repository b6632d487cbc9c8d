"""The tree of a parsed text. Its parts are found by their names in the grammar."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from vnaformats.diagnostics import Location
from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.text.lines import Line, Text, decode


class Node:
    """A production with its children, or a token.

    Within a line, `text` is what the node matched and `column` is where it starts in its statement.
    Such nodes are shared between files, so they must not be changed.
    """

    __slots__ = ("_known", "children", "column", "name", "text")

    def __init__(
        self,
        name: str,
        children: Sequence[Node],
        known: Collection[str],
        text: str = "",
        column: int = 1,
    ) -> None:
        self.name, self.children, self.text, self.column = name, children, text, column
        self._known = known

    def all(self, *names: str) -> list[Node]:
        """The nodes with one of these names, at any depth. It does not look inside those."""
        self._require(names)
        found: list[Node] = []
        self._gather(names, found)
        return found

    def find(self, *names: str) -> Node | None:
        """The first node with one of these names, at any depth."""
        self._require(names)
        return self._first(names)

    def get(self, *names: str) -> str | None:
        """The text of the first node with one of these names."""
        found = self.find(*names)
        return None if found is None else found.text

    def statements(self, *names: str) -> list[Statement]:
        """The statements with one of these names or, if no name is given, all of them."""
        self._require(names)
        return [one for one in self._statements() if not names or one.name in names]

    def statement(self, *names: str) -> Statement | None:
        """The first statement with one of these names."""
        self._require(names)
        return next((one for one in self._statements() if not names or one.name in names), None)

    def tokens(self) -> Iterator[Node]:
        for child in self.children:
            if child.children:
                yield from child.tokens()
            elif child.text:
                yield child

    def __getitem__(self, name: str) -> str:
        if (text := self.get(name)) is None:
            raise KeyError(f"{self.name} has no {name}")
        return text

    def __contains__(self, name: str) -> bool:
        return self.find(name) is not None

    def __repr__(self) -> str:
        inside = ", ".join(map(repr, self.children)) if self.children else repr(self.text)
        return f"{self.name}({inside})"

    def _require(self, names: tuple[str, ...]) -> None:
        """Without this check, a name that was changed in the grammar would seem to be absent."""
        for name in names:
            if name not in self._known:
                raise GrammarError(f"the grammar does not define {name}")

    def _gather(self, names: tuple[str, ...], found: list[Node]) -> None:
        for child in self.children:
            if child.name in names:
                found.append(child)
            elif child.children:
                child._gather(names, found)

    def _first(self, names: tuple[str, ...]) -> Node | None:
        for child in self.children:
            if child.name in names:
                return child
            if child.children and (found := child._first(names)) is not None:
                return found
        return None

    def _statements(self) -> Iterator[Statement]:
        for child in self.children:
            if isinstance(child, Statement):
                yield child
            else:
                yield from child._statements()


class Mismatch(NamedTuple):
    """Where a text leaves the grammar, and a message that does not use the parser's own names."""

    column: int
    message: str


class Reading(NamedTuple):
    """What a line is, wherever it stands. `length` counts its bytes up to its comment or end.

    If there is a `mismatch`, the node has no children, and its name is that of the statement which
    the line starts like. The name is empty if there is no such statement.
    """

    node: Node
    length: int
    dialects: tuple[Node, ...] = ()
    mismatch: Mismatch | None = None


class Statement(Node):
    """One line of a file, or a run of lines that is one token, such as ROWS.

    `start` and `stop` are the offsets of its whole lines, and `offset` is where it starts after any
    indentation. A run has no `text` and no children.
    A malformed line has a `mismatch` and no children.
    """

    __slots__ = ("_source", "dialects", "gap", "mismatch", "offset", "start", "stop")

    def __init__(self, reading: Reading, source: Text, offset: int, stop: int, resume: int) -> None:
        node, length, self.dialects, self.mismatch = reading
        self.name, self.children, self.text, self.column = node.name, node.children, node.text, 1
        self._known, self._source, self.offset = node._known, source, offset
        self.start, self.stop = source.data.rfind(b"\n", 0, offset) + 1, stop
        # The span of the line end, with the comments and blank lines that belong to it.
        self.gap = (offset + length, resume)

    @property
    def line(self) -> Line:
        """The line, or the first line of a run."""
        return self._source.line_at(self.start)

    def at(self, part: Node | int = 1) -> Location:
        """The place of the statement, of one of its nodes, or of a column of its text."""
        column = part if isinstance(part, int) else part.column
        indent = len(decode(self._source.data[self.start : self.offset]))
        return self.line.at(indent + column)
