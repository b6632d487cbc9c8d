"""Single numbers, as the grammar of numbers defines them."""

import re
from functools import cache
from typing import NamedTuple

from vnaformats.diagnostics import Rule
from vnaformats.diagnostics.rule import DECLARED
from vnaformats.grammars.meanings import GrammarError, require_meanings
from vnaformats.parsing.text.compiled import definitions
from vnaformats.parsing.text.definition import Verdict
from vnaformats.parsing.text.matching import Matcher
from vnaformats.parsing.text.nodes import Node

GRAMMAR = Matcher("numbers")
SHAPE = str.maketrans("123456789", "0" * 9)
GROUPED = re.compile(r"[-+\u2212\u2013]?[1-9]\d{0,2},\d{3}")

# What each dialect of a single character stands for.
_PLAIN = {"FORTRAN_D": "e", "DECIMAL_COMMA": ".", "UNICODE_MINUS": "-"}
_END_OF_MATHEMATICAL_SIGNS = 0x2300

# Each part of a plain number: absent, at its shortest, and long with every digit.
_LONG = "0123456789" * 10
_PLAIN_FORMS = (
    *("0", "+1", "-1", "1.", ".1", "-.1", "1.1", _LONG, f"{_LONG}.{_LONG}", f".{_LONG}"),
    *("1e1", "1.E+1", ".1e-1", "+1.1E1", "-1.1e+1", "1.1E-1", f"1.1e{_LONG}"),
)


class Dialect(NamedTuple):
    """A way to write a number that breaks a rule. It is read, unless the grammar `refuses` it."""

    rule: Rule
    phrase: str
    refuses: bool


class Substitute(NamedTuple):
    """A character that a dialect writes in place of the plain one."""

    character: str
    plain: str
    dialect: Dialect


def dialects_of(word: str) -> list[Dialect] | None:
    """The dialects that a number uses, or None if the word is not a number."""
    # If the grammar does not care which digits a word has, only a few shapes are ever parsed.
    return _dialects_in(word.translate(SHAPE) if allows_plain_numbers() else word)


@cache
def allows_plain_numbers() -> bool:
    """Whether the grammar allows each form of decimal number that the fast routines decode.

    If it is narrower, those routines must not be used, and the grammar judges every word.
    """
    return all(_dialects_in(word) == [] for word in _PLAIN_FORMS)


def _dialects_in(word: str) -> list[Dialect] | None:
    node = GRAMMAR.match(word, "number")
    if not isinstance(node, Node):
        return None
    return [_dialect(one.name) for one in GRAMMAR.dialects_in(node)]


def is_number(word: str) -> bool:
    return dialects_of(word) is not None


def value_of(number: str) -> float:
    """The value of a word that is a number."""
    try:
        return float(number.translate(_plain_spelling()))
    except ValueError:
        raise GrammarError(
            f"The grammar of numbers allows {number!r}, whose value vnaformats does not know."
        ) from None


@cache
def substitutes() -> list[Substitute]:
    known = [*_PLAIN, "NOT_FINITE"]
    dialects = [name for name, one in definitions(GRAMMAR.name).items() if one.dialect]
    require_meanings("numbers", [name for name in dialects if name.isupper()], [], optional=known)
    alphabet = "".join(map(chr, range(_END_OF_MATHEMATICAL_SIGNS)))
    return [
        Substitute(character, plain, _dialect(terminal))
        for terminal, plain in _PLAIN.items()
        if terminal in dialects
        for character in GRAMMAR.pattern(terminal).findall(alphabet)
        if _is_used(character, plain)
    ]


def _is_used(character: str, plain: str) -> bool:
    """Whether a number can have this character, since a terminal may be defined and not used."""
    return any(_dialects_in(one.replace(plain, character)) for one in _PLAIN_FORMS if plain in one)


@cache
def _plain_spelling() -> dict[int, str]:
    return {ord(one.character): one.plain for one in substitutes()}


@cache
def _dialect(terminal: str) -> Dialect:
    definition = definitions(GRAMMAR.name)[terminal]
    verdict = definition.verdicts.get("used") or Verdict(str(definition.dialect))
    return Dialect(DECLARED[verdict.code], definition.phrase, verdict.refuses)
