"""The body of a production as a tree of parts, which a writer fills in."""

from __future__ import annotations

import re
from collections import deque
from functools import cache
from typing import NamedTuple

from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.text.grammar_comments import LINE_END, is_run
from vnaformats.parsing.text.line_parser import LineParser

_WORD = re.compile(r'"(?:\\.|[^"\\])*"i?|->\s*\w+|\w+|\S')


class Part(NamedTuple):
    """A piece of a production's body. `names` are those whose values it can use up.

    `kind` is "line end", "run", "terminal", "production", "inlined", "text", "sequence", "choice"
    or one of the marks ?, * and +.
    """

    kind: str
    text: str
    parts: tuple[Part, ...]
    names: frozenset[str]

    @property
    def needs_values(self) -> bool:
        """Whether nothing is written if there are no values for it."""
        return self.kind in ("?", "*") and self.parts[0].kind != "line end"


class Bodies:
    """The productions of one grammar. Each is parsed when it is first needed."""

    def __init__(self, parser: LineParser) -> None:
        self.parser = parser
        self.of = cache(self._body)

    def _body(self, production: str) -> Part:
        if production not in self.parser.definitions:
            raise GrammarError(f"{self.parser.name}.lark does not define {production}")
        words = _WORD.findall(self.parser.definitions[production].body)
        return self._choice(deque(word for word in words if not word.startswith("->")))

    def _choice(self, words: deque[str]) -> Part:
        sequences: list[list[Part]] = [[]]
        while words and (word := words.popleft()) not in ")]":
            parts = sequences[-1]
            if word == "|":
                sequences.append([])
            elif word in "?*+":
                parts[-1] = _group(word, parts[-1:])
            elif word in "([":
                inner = self._choice(words)
                parts.append(inner if word == "(" else _group("?", [inner]))
            else:
                parts.append(self._atom(word))
        choices = [one[0] if len(one) == 1 else _group("sequence", one) for one in sequences]
        return choices[0] if len(choices) == 1 else _group("choice", choices)

    def _atom(self, word: str) -> Part:
        if word.startswith('"'):
            return Part("text", word[1 : word.rindex('"')], (), frozenset())
        if not word.isidentifier():
            raise GrammarError(f"{word!r} in {self.parser.name}.lark cannot be written")
        shared = self.of(word).names if _kind_of(word) == "inlined" else frozenset()
        return Part(_kind_of(word), word, (), shared | {word})


def _group(kind: str, parts: list[Part]) -> Part:
    names = frozenset[str]().union(*(part.names for part in parts))
    return Part(kind, "", tuple(parts), names)


def _kind_of(name: str) -> str:
    if name.isupper():
        return "line end" if name == LINE_END else "run" if is_run(name) else "terminal"
    return "inlined" if name.startswith("_") else "production"
