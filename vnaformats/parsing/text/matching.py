"""Matches short phrases against a grammar. `engine.py` builds on this for whole files."""

from __future__ import annotations

import re
from functools import cached_property, lru_cache

from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.text.compiled import Compiled, our_grammar
from vnaformats.parsing.text.definition import Definition
from vnaformats.parsing.text.line_parser import LineParser
from vnaformats.parsing.text.nodes import Mismatch, Node

_LONGEST_REMEMBERED = 200


class Matcher:
    """A compiled grammar, or the name of one in `grammars/text`. It is loaded on first use."""

    def __init__(self, grammar: str | Compiled) -> None:
        self.compiled = our_grammar(grammar) if isinstance(grammar, str) else grammar
        self.name = self.compiled.name
        self._remembered = lru_cache(maxsize=1024)(self._match)

    @property
    def definitions(self) -> dict[str, Definition]:
        return self.compiled.definitions

    def match(self, text: str, start: str) -> Node | Mismatch:
        """Parse a phrase as a production that no other production uses. Nothing is reported."""
        return (self._remembered if len(text) < _LONGEST_REMEMBERED else self._match)(text, start)

    def tree(self, text: str, start: str) -> Node | None:
        """Like `match`, for a caller that does not need to know why a phrase is wrong."""
        found = self.match(text, start)
        return None if isinstance(found, Mismatch) else found

    def alternatives(self, production: str) -> list[str]:
        """The names that the children of a production can have, in the order of the grammar."""
        return self.compiled.alternatives(production)

    def dialects_in(self, node: Node) -> list[Node]:
        return self._parser.dialects_in(node)

    def pattern(self, terminal: str) -> re.Pattern[str]:
        return self._parser.pattern(terminal)

    def spelling(self, terminal: str) -> str:
        """How a keyword or a mark is written: the first choice everywhere in its pattern."""
        if (spelling := self._parser.tables.spellings.get(terminal)) is None:
            raise GrammarError(f"{self.name}.lark has no fixed spelling for {terminal}")
        return spelling

    @cached_property
    def _parser(self) -> LineParser:
        return LineParser(self.compiled)

    def _match(self, text: str, start: str) -> Node | Mismatch:
        if start not in self._parser.tables.starts:
            raise GrammarError(f"{self.name}.lark needs a start named {start}")
        return self._parser.parse(self._parser.tables.starts[start][:1], text, [])
