"""The comments of a Lark grammar, from which the messages and the manual are made.

The first block of comments is the title and introduction. The block directly above a definition
describes it. One that starts `Dialect CODE:` ties a departure from the specification to a rule.
Further lines of the block tie the faults of a statement to rules:

    // If missing: TS005; assumed: read as 21_12.
    // If repeated: TS007, refused.

`file` gives the rules for statements that have none of their own. `If used:` goes with a dialect.
The line `Never assumed.` keeps the engine from explaining a fault by this statement's absence.
"""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

import vnaformats.grammars

GRAMMARS = Path(vnaformats.grammars.__file__).parent

_DEFINITION = re.compile(r"^((?://.*\n)*)[?!]?(\w+)(?:\.-?\d+)? *:(.*(?:\n +\|.*)*)", re.M)
_DIALECT = re.compile(r"Dialect (\w+): ")
_VERDICT = re.compile(
    r"^// If (missing|repeated|misplaced|malformed|unknown|used): "
    r"([A-Z]+\d+)(, refused)?(?:; assumed: (.*))?\.\n",
    re.M,
)
_NEVER_ASSUMED = "// Never assumed.\n"

LINE_END = "_EOL"
COMMENT_MARK = "_COMMENT_MARK"


class Verdict(NamedTuple):
    """The rule that a fault breaks, whether the file is then refused, and what is assumed."""

    code: str
    refuses: bool = False
    assumed: str | None = None


class Definition(NamedTuple):
    """A production or terminal. `dialect` is the code of the rule that it breaks, if any."""

    name: str
    description: str
    dialect: str | None
    body: str
    verdicts: dict[str, Verdict]
    may_be_assumed: bool

    @property
    def phrase(self) -> str:
        """The start of the description, as it would stand inside a sentence."""
        phrase = re.split(r"[.:;](?: |$)", self.description, maxsplit=1)[0]
        return phrase[0].lower() + phrase[1:] if re.match(r"[A-Z][a-z ]", phrase) else phrase


def is_run(symbol: str) -> bool:
    """Whether a symbol is a terminal that matches whole lines, many at a time."""
    return symbol.endswith(("ROWS", "LINES"))


def grammar_path(name: str) -> Path:
    return GRAMMARS / "text" / f"{name}.lark"


@cache
def definitions(name: str) -> dict[str, Definition]:
    found = {}
    for comment, symbol, body in _DEFINITION.findall(grammar_path(name).read_text("utf-8")):
        verdicts = {
            kind: Verdict(code, bool(refuses), assumed or None)
            for kind, code, refuses, assumed in _VERDICT.findall(comment)
        }
        prose = (_VERDICT.sub("", comment) if verdicts else comment).replace(_NEVER_ASSUMED, "")
        description = " ".join(line[2:].strip() for line in prose.splitlines())
        dialect = _DIALECT.match(description)
        start, code = (dialect.end(), dialect[1]) if dialect else (0, None)
        found[symbol] = Definition(
            symbol, description[start:], code, body.strip(), verdicts, _NEVER_ASSUMED not in comment
        )
    return found
