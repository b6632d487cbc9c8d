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

_DEFINITION = re.compile(r"^((?://.*\n)*)[?!]?(\w+)(?:\.-?\d+)? *:", re.MULTILINE)
_DIALECT = re.compile(r"Dialect (\w+): ")


class Definition(NamedTuple):
    """A production or terminal. `dialect` is the code of the rule that it breaks, if any."""

    name: str
    description: str
    dialect: str | None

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
    for comment, symbol in _DEFINITION.findall(grammar_path(name).read_text("utf-8")):
        description = " ".join(line[2:].strip() for line in comment.splitlines())
        dialect = _DIALECT.match(description)
        start, code = (dialect.end(), dialect[1]) if dialect else (0, None)
        found[symbol] = Definition(symbol, description[start:], code)
    return found
