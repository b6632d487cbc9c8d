"""The comments of a Lark grammar, which Lark discards: they word errors and the manual.

The first block of comments is the title and introduction. The block directly above a definition
describes it. One that starts `Dialect CODE:` ties a departure from the specification to a rule.
"""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

import vnaformats.grammars

GRAMMARS = Path(vnaformats.grammars.__file__).parent

_DEFINITION = re.compile(r"^((?://.*\n)*)[?!]?(\w+)(?:\.-?\d+)? *:(.*(?:\n +\|.*)*)", re.M)
_DIALECT = re.compile(r"Dialect (\w+): ")


class Definition(NamedTuple):
    """A production or terminal. `dialect` is the code of the rule that it breaks, if any."""

    name: str
    description: str
    dialect: str | None
    body: str

    @property
    def phrase(self) -> str:
        """The start of the description, as it would stand inside a sentence."""
        phrase = re.split(r"[.:;](?: |$)", self.description, maxsplit=1)[0]
        return phrase[0].lower() + phrase[1:] if re.match(r"[A-Z][a-z ]", phrase) else phrase


def grammar_path(name: str) -> Path:
    return GRAMMARS / "text" / f"{name}.lark"


@cache
def definitions(name: str) -> dict[str, Definition]:
    found = {}
    for comment, symbol, body in _DEFINITION.findall(grammar_path(name).read_text("utf-8")):
        description = " ".join(line[2:].strip() for line in comment.splitlines())
        dialect = _DIALECT.match(description)
        start, code = (dialect.end(), dialect[1]) if dialect else (0, None)
        found[symbol] = Definition(symbol, description[start:], code, body.strip())
    return found


@cache
def ranks(name: str, sequence: str) -> dict[str, int]:
    """Where each production stands in one that is a plain sequence.

    The alternatives of an inlined production, one whose name starts with `_`, share its place.
    """

    def parts(production: str) -> list[str]:
        return re.findall(r"\b_?[a-z]\w*", definitions(name)[production].body)

    return {
        inner: rank
        for rank, part in enumerate(parts(sequence))
        for inner in (parts(part) if part.startswith("_") else [part])
    }
