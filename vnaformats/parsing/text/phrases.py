"""Grammars of short phrases in free text, such as the comments that programs write.

No production of such a grammar refers to itself, so each becomes one regular expression, in which
every terminal without a leading underscore is a named group. Writing fills the same productions.
"""

from __future__ import annotations

import ast
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from vnaformats.parsing.text.grammar_comments import definitions

_TOKEN = re.compile(r'"(?:\\.|[^"\\])+"i?|/(?:\\.|[^/\\])+/i?|\w+|[()|?*+]')
# No program writes a longer phrase, and some patterns take quadratic time on long text.
_LONGEST_PHRASE = 2000


class _Part(NamedTuple):
    """A part of a production, in the three forms in which it is used.

    `template` is its usual spelling, with the terminals' names in braces. Any text that matches
    contains one of the `cues`, in lower case; an empty cue is contained in every text.
    """

    pattern: str
    template: str
    cues: tuple[str, ...] = ("",)


class Phrases:
    """A grammar in `grammars/text`. Each production is compiled when it is first needed."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.pattern = lru_cache(maxsize=None)(self._pattern)
        self.line_pattern = lru_cache(maxsize=None)(self._line_pattern)
        self.cues = lru_cache(maxsize=None)(self._cues)
        self._body = lru_cache(maxsize=None)(self._parse_body)
        self._part = lru_cache(maxsize=None)(self._definition)

    def write(self, production: str, **terminals: object) -> str:
        """The first alternative of a production, without its optional parts."""
        return self._part(production).template.format(**terminals)

    def spelling(self, terminal: str) -> str:
        """How a terminal that is a keyword is usually written."""
        return self._body(terminal).template

    def may_occur(self, production: str, lowered: str) -> bool:
        """A quick test that rules out most texts. `lowered` is the text in lower case."""
        return any(map(lowered.__contains__, self.cues(production)))

    def _cues(self, *productions: str) -> tuple[str, ...]:
        """Each phrase of these productions contains one of the cues."""
        cues = {cue for production in productions for cue in self._part(production).cues}
        return tuple(cue for cue in cues if not any(other in cue for other in cues - {cue}))

    def _line_pattern(self, production: str) -> re.Pattern[str]:
        """Matches a phrase that fills a line, with the LF before it and its outer blanks."""
        return re.compile(rf"\n[ \t\xa0]*{self._part(production).pattern}(?![^\n])")

    def _pattern(self, production: str) -> re.Pattern[str]:
        return re.compile(self._part(production).pattern)

    def _definition(self, name: str) -> _Part:
        part = self._body(name)
        if name.isupper() and not name.startswith("_"):
            return _Part(f"(?P<{name}>{part.pattern})", f"{{{name}}}", part.cues)
        return part

    def _parse_body(self, name: str) -> _Part:
        return self._choice(_TOKEN.findall(definitions(self.name)[name].body)[::-1])

    def _choice(self, tokens: list[str]) -> _Part:
        """Takes the tokens, which are in reverse order, up to a closing parenthesis."""
        alternatives: list[list[_Part]] = [[]]
        while tokens and (token := tokens.pop()) != ")":
            if token == "|":
                alternatives.append([])
            elif token in "?*+":
                alternatives[-1].append(_repeated(alternatives[-1].pop(), token))
            else:
                alternatives[-1].append(self._choice(tokens) if token == "(" else self._atom(token))
        parts = list(map(_sequence, alternatives))
        cues = tuple(dict.fromkeys(cue for part in parts for cue in part.cues))
        return _Part(f"(?:{'|'.join(part.pattern for part in parts)})", parts[0].template, cues)

    def _atom(self, token: str) -> _Part:
        if token[0] not in '"/':
            return self._part(token)
        flags, written = "i" if token.endswith("i") else "", token.removesuffix("i")
        if token[0] == "/":
            return _Part(f"(?{flags}:{written[1:-1]})", "")
        text: str = ast.literal_eval(written)
        template = text.replace("{", "{{").replace("}", "}}")
        return _Part(f"(?{flags}:{re.escape(text)})", template, (text.lower(),))


class Lines:
    """Lines of free text, among which the phrases of a grammar are looked for."""

    def __init__(self, phrases: Phrases, lines: list[str]) -> None:
        self.phrases, self.lines = phrases, lines
        self._lowered = "\n".join(lines).lower()

    def may_have(self, *productions: str) -> bool:
        """A quick test that rules out most texts."""
        for cue in self.phrases.cues(*productions) if self._lowered else ():
            if cue in self._lowered:
                return True
        return False

    def matching(self, production: str) -> Mapping[int, re.Match[str]]:
        """The lines that are one whole phrase of a production, by their index."""
        if not self.may_have(production):
            return {}
        match = self.phrases.pattern(production).fullmatch
        return {
            index: found
            for index, line in enumerate(self.lines)
            if len(line) <= _LONGEST_PHRASE and (found := match(line))
        }


def _repeated(part: _Part, operator: str) -> _Part:
    pattern = f"(?:{part.pattern}){operator}"
    return part._replace(pattern=pattern) if operator == "+" else _Part(pattern, "")


def _sequence(parts: list[_Part]) -> _Part:
    cues = max((part.cues for part in parts), key=lambda cues: min(map(len, cues)))
    return _Part("".join(p.pattern for p in parts), "".join(p.template for p in parts), cues)
