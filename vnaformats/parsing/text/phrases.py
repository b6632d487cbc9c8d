"""Grammars of short phrases in free text, such as the comments that programs write.

No production of such a grammar refers to itself, so each becomes one regular expression, in which
every terminal without a leading underscore is a named group. Writing fills the same productions.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from vnaformats.parsing.text.compiled import definitions
from vnaformats.parsing.text.parts import Part

# No program writes a longer phrase, and some patterns take quadratic time on long text.
_LONGEST_PHRASE = 2000


class _Phrase(NamedTuple):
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
        self._body = lru_cache(maxsize=None)(self._body_of)
        self._part = lru_cache(maxsize=None)(self._definition)

    def write(self, production: str, **terminals: object) -> str:
        """The first alternative of a production, without its optional parts."""
        return self._part(production).template.format(**terminals)

    def spelling(self, terminal: str) -> str:
        """How a terminal that is a keyword is usually written."""
        return self._body(terminal).template

    def terminals(self, production: str) -> list[str]:
        """The named terminals that a phrase can have, which are the groups of its pattern."""
        return list(self.pattern(production).groupindex)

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

    def _definition(self, name: str) -> _Phrase:
        part = self._body(name)
        if name.isupper() and not name.startswith("_"):
            return _Phrase(f"(?P<{name}>{part.pattern})", f"{{{name}}}", part.cues)
        return part

    def _body_of(self, name: str) -> _Phrase:
        return self._phrase(definitions(self.name)[name].part)

    def _phrase(self, part: Part) -> _Phrase:
        if part.is_name:
            return self._part(part.text)
        if part.kind == "pattern":
            return _Phrase(part.pattern, "")
        if part.kind == "text":
            template = part.value.replace("{", "{{").replace("}", "}}")
            return _Phrase(part.pattern, template, (part.value.lower(),))
        inner = list(map(self._phrase, part.parts))
        if part.kind == "repeat":
            return _repeated(inner[0], part.least, part.most)
        return _choice(inner) if part.kind == "choice" else _sequence(inner)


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


def _repeated(phrase: _Phrase, least: int, most: int | None) -> _Phrase:
    pattern = f"(?:{phrase.pattern}){{{least},{'' if most is None else most}}}"
    return _Phrase(pattern, phrase.template * least, phrase.cues) if least else _Phrase(pattern, "")


def _choice(phrases: list[_Phrase]) -> _Phrase:
    cues = tuple(dict.fromkeys(cue for one in phrases for cue in one.cues))
    return _Phrase(f"(?:{'|'.join(one.pattern for one in phrases)})", phrases[0].template, cues)


def _sequence(phrases: list[_Phrase]) -> _Phrase:
    every = [one.cues for one in phrases]
    cues = max(every, key=lambda cues: min(map(len, cues)), default=("",))
    pattern = "".join(one.pattern for one in phrases)
    return _Phrase(pattern, "".join(one.template for one in phrases), cues)
