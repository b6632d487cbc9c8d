"""The engine for Lark grammars. Lines are parsed one by one, so a fault costs only its line."""

from __future__ import annotations

import re
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

from vnaformats.diagnostics import Findings, Rule, quoted
from vnaformats.diagnostics.rule import DECLARED
from vnaformats.parsing.text.grammar_comments import Definition, definitions
from vnaformats.parsing.text.lines import Line

if TYPE_CHECKING:
    from lark import Lark, Token, Tree

    Node = Tree[Token]


class Parsed(NamedTuple):
    """A tree, which callers share and must not change, and its dialects with their columns."""

    tree: Node
    dialects: tuple[tuple[Definition, int], ...]


class Mismatch(NamedTuple):
    """Where text leaves the grammar, and a message free of the parser's own names."""

    column: int
    message: str


class TracedLines(NamedTuple):
    """Lines that were recognised as a production or bulk terminal, for `vnaformats explain`."""

    first: int
    last: int
    grammar: str
    production: str
    tree: Node | None = None


class TextGrammar:
    """A grammar in `grammars/text`, built on first use. The first of `starts` is the default."""

    def __init__(self, name: str, *starts: str) -> None:
        self.name, self.starts = name, starts
        self.pattern = lru_cache(maxsize=None)(self._pattern)
        self._remembered = lru_cache(maxsize=1024)(self._match)

    @cached_property
    def lark(self) -> Lark:
        from vnaformats.parsing.text.parser_tables import build_parser

        return build_parser(self.name, self.starts)

    def _pattern(self, terminal: str) -> re.Pattern[str]:
        """A terminal's regular expression, for a vector routine to find it by."""
        return re.compile(self.lark.get_terminal(terminal).pattern.to_regexp())

    def match(self, text: str, start: str | None = None) -> Parsed | Mismatch:
        """Parse without reporting. Header lines repeat from file to file, so results are kept."""
        match = self._remembered if len(text) < 200 else self._match
        return match(text, start or self.starts[0])

    def parse(
        self, line: Line, findings: Findings, syntax: Rule, start: str | None = None
    ) -> Node | None:
        """The tree of a line, with its dialects reported; or None, refused under `syntax`."""
        result = self.match(line.text, start)
        if isinstance(result, Mismatch):
            findings.refuse(syntax, result.message, line.at(result.column), topic=result.message)
            return None
        return self.accept(result, line, findings)

    def accept(self, parsed: Parsed, line: Line, findings: Findings) -> Node:
        """Take a match as the reading of a line: report its dialects and trace it."""
        for dialect, column in parsed.dialects:
            rule = DECLARED[str(dialect.dialect)]
            findings.report(rule, dialect.phrase, line.at(column), topic=dialect.name)
        self.trace(findings, line.number, line.number, str(parsed.tree.data), parsed.tree)
        return parsed.tree

    def trace(
        self, findings: Findings, first: int, last: int, production: str, tree: Node | None = None
    ) -> None:
        if findings.trace is not None and first <= last:
            findings.trace.append(TracedLines(first, last, self.name, production, tree))

    def _match(self, text: str, start: str) -> Parsed | Mismatch:
        from lark import UnexpectedInput

        try:
            tree: Any = self.lark.parse(text, start)
        except UnexpectedInput as error:
            return self._mismatch(text, error)
        described = definitions(self.name)
        dialects = []
        for subtree in tree.iter_subtrees_topdown():
            for node in (subtree, *filter(_is_token, subtree.children)):
                definition = described.get(node.type if _is_token(node) else node.data)
                if definition and definition.dialect:
                    dialects.append((definition, column_of(node)))
        return Parsed(tree, tuple(dialects))

    def _mismatch(self, text: str, error: Any) -> Mismatch:
        at_end = getattr(getattr(error, "token", None), "type", None) == "$END"
        position = len(text) if at_end else error.pos_in_stream
        rest = text[position:].split(maxsplit=1)
        found = quoted(rest[0]) if rest else "the end of the line"
        described = definitions(self.name)
        names = getattr(error, "accepts", None) or getattr(error, "allowed", None) or ()
        wanted = {
            described[name].phrase if name in described else self._spelling(name)
            for name in names
            if name not in described or not described[name].dialect
        }
        *others, last = sorted(wanted) or ["nothing more"]
        expected = f"{', '.join(others)} or {last}" if others else last
        if len(others) > 5:
            return Mismatch(position + 1, f"{found} cannot stand here")
        return Mismatch(position + 1, f"expected {expected}, found {found}")

    def _spelling(self, terminal: str) -> str:
        if terminal in ("$END", "<END-OF-FILE>"):
            return "the end of the line"
        return quoted(self.lark.get_terminal(terminal).pattern.value)


def tokens(tree: Node, *types: str) -> list[Token]:
    """The tokens of the given types anywhere in a tree, in the order of the text."""
    return list(tree.scan_values(lambda token: getattr(token, "type", None) in types))


def column_of(node: Any) -> int:
    """The column at which a token, or the first kept token of a tree, starts."""
    if not _is_token(node):
        node = next(node.scan_values(_is_token), None)
    return 1 if node is None else int(node.column)


def _is_token(node: Any) -> bool:
    return isinstance(node, str)
