"""The draft of a text file, on which a fix makes its edits."""

import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from vnaformats.parsing.text.documents import Document
from vnaformats.parsing.text.lines import decode
from vnaformats.parsing.text.nodes import Node, Statement

if TYPE_CHECKING:
    from vnaformats.formats.core.fixing.fix import Fixes

_LINE_END = re.compile(rb"(\r\n|\r|\n)")


class Draft:
    """A file that can be read, as lines that can be changed.

    Lines keep their numbers, counted from 1, whatever is inserted or deleted. A line that is not
    changed keeps its bytes, and every line keeps its line end. `flagged` has the number of each
    line at which the rule was reported, and `topics` has those of its topics that may be fixed.
    """

    def __init__(
        self, data: bytes, model: Any, fixes: "Fixes", flagged: list[int], topics: set[str]
    ) -> None:
        self.data, self.model, self.flagged, self._fixes = data, model, flagged, fixes
        self.grammar, self.topics = fixes.grammar, topics
        self._changed: dict[int, str | None] = {}

    @cached_property
    def document(self) -> Document:
        return self._fixes.parse(self.data)

    @cached_property
    def _pieces(self) -> list[bytes]:
        """Each line, followed by its line end. The last line has none, and may be empty."""
        return [*_LINE_END.split(self.data), b""]

    @property
    def numbers(self) -> range:
        return range(1, len(self._pieces) // 2 + 1)

    @property
    def line_end(self) -> bytes:
        return self._pieces[1] or b"\n"

    def split_comment(self, number: int) -> tuple[str, str]:
        """A line up to its comment, and the comment with its mark."""
        line = self[number]
        has_mark = self._fixes.has_trailing_comments
        mark = self.grammar.pattern("_COMMENT_MARK").search(line) if has_mark else None
        return (line[: mark.start()], line[mark.start() :]) if mark else (line, "")

    def raw(self, number: int) -> bytes:
        return self._pieces[2 * number - 2]

    def __getitem__(self, number: int) -> str:
        return (
            (self._changed[number] or "") if number in self._changed else decode(self.raw(number))
        )

    def __setitem__(self, number: int, text: str | None) -> None:
        """The text may be several lines. None deletes the line."""
        self._changed[number] = text

    def insert_above(self, number: int, text: str) -> None:
        is_deleted = self._changed.get(number, "") is None
        self[number] = text if is_deleted else f"{text}\n{self[number]}"

    def insert_below(self, number: int, text: str) -> None:
        is_deleted = self._changed.get(number, "") is None
        self[number] = text if is_deleted else f"{self[number]}\n{text}"

    def cut(self, numbers: range) -> str:
        """Delete some lines, and return them."""
        text = "\n".join(self[number] for number in numbers)
        self._changed |= dict.fromkeys(numbers)
        return text

    def replace(self, statement: Statement, node: Node, text: str) -> None:
        """Replace a part of a line. Several parts of one line are replaced from right to left."""
        number, start = statement.line.number, (statement.at(node).column or 1) - 1
        self[number] = self[number][:start] + text + self[number][start + len(node.text) :]

    def respell(self, spellings: Mapping[str, str]) -> None:
        """Replace the dialects that have these names in the grammar."""
        for statement in self.document.statements:
            for node in reversed(statement.dialects):
                if node.name in spellings:
                    self.replace(statement, node, spellings[node.name])

    def adopt(self, numbers: list[int] | range) -> None:
        """Replace these lines by the reader's corrected version of them."""
        wanted = set(numbers)
        for line in self.document.text.lines():
            if line.number in wanted:
                self[line.number] = line.text

    def lines_of(self, first: Statement, last: Statement | None = None) -> range:
        """The numbers of the lines of a statement or run, or from one to another."""
        stop = self.document.text.line_at((last or first).stop - 1).number + 1
        return range(first.line.number, stop)

    def rows(self) -> Iterator[int]:
        """The numbers of the lines in the runs of rows, with any comments and blank lines."""
        for run in self.document.tree.statements("ROWS"):
            yield from self.lines_of(run)

    def result(self) -> bytes:
        if not self._changed:
            return self.data
        pieces = self._pieces.copy()
        for number, text in self._changed.items():
            place = 2 * number - 2
            if text is None:
                pieces[place : place + 2] = b"", b""
            else:
                encoded = text.encode(_encoding_of(pieces[place]), "backslashreplace")
                pieces[place] = encoded.replace(b"\n", pieces[place + 1] or self.line_end)
        return b"".join(pieces)


def _encoding_of(raw: bytes) -> str:
    """The encoding in which `decode` has read a line."""
    text = decode(raw)
    encodings = ("utf-8", "cp1252", "latin-1")
    return next(one for one in encodings if text.encode(one, "replace") == raw)
