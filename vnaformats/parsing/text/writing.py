"""Writes text by filling in the productions of a grammar, which give the order and the keywords.

The values of a production are a mapping from the names in its body to:

- for a terminal, its text, or True for its usual spelling;
- for a run such as ROWS, an iterator of bytes that ends with a line end;
- for a production, its own values, or True if it needs none;
- a list of those, if the name occurs several times; None or False, if it is left out.

An inlined production, one whose name starts with `_`, shares the values of the one around it
unless it is given its own. An optional or repeated part is written while values for it are left.
Of several alternatives, the one with the most values is taken, or else the first. Keywords and
separators that must be written need no value. "comments" lists comments to go above a production.
"""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import chain
from typing import Any, NamedTuple

from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.text.grammar_comments import COMMENT_MARK, LINE_END, is_run
from vnaformats.parsing.text.line_parser import LineParser

Values = Mapping[str, Any]
_Pending = dict[str, deque[Any]]

_WORD = re.compile(r'"(?:\\.|[^"\\])*"i?|->\s*\w+|\w+|\S')


class Unchecked(str):
    """The text of a terminal that is written without being compared with its pattern."""


class _Part(NamedTuple):
    """A piece of a production's body. `names` are all whose values it can use up.

    `kind` is "line end", "run", "terminal", "production", "inlined", "text", "sequence", "choice"
    or one of the marks ?, * and +. A part that `needs_values` writes nothing without them.
    """

    kind: str
    text: str
    parts: tuple[_Part, ...]
    names: frozenset[str]
    needs_values: bool = False


class Writer:
    """The productions of one grammar, in the form in which they are filled in."""

    def __init__(self, parser: LineParser) -> None:
        self.parser = parser
        self.body = cache(self._body)
        self.fixed_texts: dict[str, str] = {}  # of the statements that were written without values

    def pieces(self, production: str, values: Values, line_end: str) -> Iterator[bytes]:
        """All but the runs is filled in at once, so that a mistake shows before any output."""
        output = _Output(self, line_end)
        output.production(production, values)
        output.flush()
        return chain.from_iterable(output.pieces)

    def _body(self, production: str) -> _Part:
        if production not in self.parser.definitions:
            raise GrammarError(f"{self.parser.name}.lark does not define {production}")
        words = _WORD.findall(self.parser.definitions[production].body)
        return self._choice(deque(word for word in words if not word.startswith("->")))

    def _choice(self, words: deque[str]) -> _Part:
        sequences: list[list[_Part]] = [[]]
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

    def _atom(self, word: str) -> _Part:
        if word.startswith('"'):
            return _Part("text", word[1 : word.rindex('"')], (), frozenset())
        if not word.isidentifier():
            raise GrammarError(f"{word!r} in {self.parser.name}.lark cannot be written")
        shared = self.body(word).names if _kind_of(word) == "inlined" else frozenset()
        return _Part(_kind_of(word), word, (), shared | {word})


def _group(kind: str, parts: list[_Part]) -> _Part:
    names = frozenset[str]().union(*(part.names for part in parts))
    return _Part(kind, "", tuple(parts), names, kind in ("?", "*") and parts[0].kind != "line end")


def _best(alternatives: tuple[_Part, ...], pending: _Pending) -> _Part:
    best, most = alternatives[0], 0
    for one in alternatives if pending else ():
        if (count := len(one.names.intersection(pending))) > most:
            best, most = one, count
    return best


def _kind_of(name: str) -> str:
    if name.isupper():
        return "line end" if name == LINE_END else "run" if is_run(name) else "terminal"
    return "inlined" if name.startswith("_") else "production"


class _Output:
    def __init__(self, writer: Writer, line_end: str) -> None:
        self._writer, self._parser, self._line_end = writer, writer.parser, line_end
        self.pieces: list[Iterable[bytes]] = []
        self._texts: list[str] = []
        self._line_is_open = False

    def flush(self) -> None:
        self.pieces.append(["".join(self._texts).encode()])
        self._texts = []

    def production(self, name: str, values: Values) -> None:
        pending = {
            key: deque(value if isinstance(value, list) else [value])
            for key, value in values.items()
            if value is not None and value is not False and value != []
        }
        for comment in pending.pop("comments", ()):
            self._texts += [f"{self._spelling(COMMENT_MARK)} {comment}".rstrip(), self._line_end]
        self._part(self._writer.body(name), pending)
        if pending:
            raise GrammarError(f"{name} has no place for {', '.join(pending)}")

    def _part(self, part: _Part, pending: _Pending) -> None:
        kind = part.kind
        if kind == "sequence":
            for inner in part.parts:
                if not (inner.needs_values and inner.names.isdisjoint(pending)):
                    self._part(inner, pending)
        elif kind == "line end":
            if self._line_is_open:
                self._texts.append(self._line_end)
                self._line_is_open = False
        elif kind == "text":
            self._add(part.text)
        elif not part.parts:
            self._symbol(kind, part.text, pending)
        elif kind == "choice":
            self._part(_best(part.parts, pending), pending)
        else:
            self._repeat(kind, part.parts[0], pending)

    def _repeat(self, mark: str, part: _Part, pending: _Pending) -> None:
        if mark == "+" or part.kind == "line end":
            self._part(part, pending)
        while pending and not part.names.isdisjoint(pending):
            self._part(part, pending)
            if mark == "?":
                break

    def _symbol(self, kind: str, name: str, pending: _Pending) -> None:
        value = None
        if name in pending:
            value = pending[name].popleft()
            if not pending[name]:
                del pending[name]
        if kind == "terminal":
            is_given = value is not None and value is not True
            self._add(self._checked(name, value) if is_given else self._spelling(name))
        elif kind == "run":
            if value is None:
                raise GrammarError(f"{name} needs a value")
            self.flush()
            self.pieces.append([value] if isinstance(value, bytes) else value)
        elif value is None and kind == "inlined":
            self._part(self._writer.body(name), pending)
        elif value is None or value is True:
            self._fixed(name)
        else:
            self.production(name, value)

    def _fixed(self, name: str) -> None:
        if (text := self._writer.fixed_texts.get(name)) is not None:
            self._add(text)
            return
        start = len(self._texts)
        self.production(name, {})
        if name in self._parser.tables.statements:
            self._writer.fixed_texts[name] = "".join(self._texts[start:])

    def _add(self, text: str) -> None:
        self._texts.append(text)
        self._line_is_open = True

    def _spelling(self, terminal: str) -> str:
        if (spelling := self._parser.tables.spellings.get(terminal)) is None:
            raise GrammarError(f"{terminal} needs a value")
        return spelling

    def _checked(self, terminal: str, value: object) -> str:
        text = str(value)
        if not isinstance(value, Unchecked) and not self._parser.pattern(terminal).fullmatch(text):
            raise GrammarError(f"{text[:60]!r} does not match {terminal}")
        return text
