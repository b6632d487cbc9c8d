"""Single numbers, as the grammar of numbers defines them."""

import re
from functools import cache
from typing import NamedTuple

from vnaformats.diagnostics import Rule
from vnaformats.diagnostics.rule import DECLARED
from vnaformats.parsing.text.engine import Grammar
from vnaformats.parsing.text.grammar_comments import definitions
from vnaformats.parsing.text.nodes import Node

GRAMMAR = Grammar("numbers")
SHAPE = str.maketrans("123456789", "0" * 9)
GROUPED = re.compile(r"[-+\u2212\u2013]?[1-9]\d{0,2},\d{3}")

# What each dialect of a single character stands for.
_PLAIN = {"FORTRAN_D": "e", "DECIMAL_COMMA": ".", "UNICODE_MINUS": "-"}
_END_OF_MATHEMATICAL_SIGNS = 0x2300


class Dialect(NamedTuple):
    """A way to write a number that is read, but breaks a rule."""

    rule: Rule
    phrase: str


class Substitute(NamedTuple):
    """A character that a dialect writes in place of the plain one."""

    character: str
    plain: str
    dialect: Dialect


def dialects_of(word: str) -> list[Dialect] | None:
    """The dialects that a number uses, or None if the word is not a number.

    The grammar does not care which digits a word has, so only a few shapes are ever parsed.
    """
    node = GRAMMAR.match(word.translate(SHAPE), "number")
    if not isinstance(node, Node):
        return None
    return [_dialect(one.name) for one in GRAMMAR.dialects_in(node)]


def is_number(word: str) -> bool:
    return isinstance(GRAMMAR.match(word.translate(SHAPE), "number"), Node)


def value_of(number: str) -> float:
    """The value of a word that is a number."""
    return float(number.translate(_plain_spelling()))


@cache
def substitutes() -> list[Substitute]:
    alphabet = "".join(map(chr, range(_END_OF_MATHEMATICAL_SIGNS)))
    return [
        Substitute(character, plain, _dialect(terminal))
        for terminal, plain in _PLAIN.items()
        for character in GRAMMAR.pattern(terminal).findall(alphabet)
    ]


@cache
def _plain_spelling() -> dict[int, str]:
    return {ord(one.character): one.plain for one in substitutes()}


@cache
def _dialect(terminal: str) -> Dialect:
    definition = definitions(GRAMMAR.name)[terminal]
    return Dialect(DECLARED[str(definition.dialect)], definition.phrase)
