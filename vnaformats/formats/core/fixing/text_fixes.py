"""The fixes that all text formats share: encodings, characters and the spelling of numbers."""

import re
from collections.abc import Callable
from functools import partial

from vnaformats.diagnostics import Diagnostic, Rule
from vnaformats.formats.core.fixing.draft import Draft
from vnaformats.formats.core.fixing.fix import Checked, Fix
from vnaformats.formats.core.fixing.plain_text import in_ascii
from vnaformats.formats.core.number_table import DECIBELS_OF_ZERO
from vnaformats.parsing.text import rules
from vnaformats.parsing.text.lines import unmarked, without_ctrl_z
from vnaformats.parsing.text.number_words import is_number, substitutes
from vnaformats.parsing.text.number_writer import format_number

_DECIBELS_OF_ZERO = format_number(DECIBELS_OF_ZERO)
_MINUS_INFINITY = re.compile(r"(?i)-inf(?:inity)?\b")


def edit_rows(draft: Draft, change: Callable[[str], str]) -> None:
    """Change every row, but not its comment."""
    for number in draft.rows():
        content, comment = draft.split_comment(number)
        if (changed := change(content)) != content:
            draft[number] = changed + comment


def as_tidied(draft: Draft) -> None:
    draft.adopt(draft.flagged)


def comment_out(draft: Draft, numbers: list[int] | range) -> None:
    for number in numbers:
        if draft.split_comment(number)[0].strip():
            draft[number] = f"{draft.grammar.spelling('_COMMENT_MARK')} {draft[number]}"


def plain_numbers(rule: Rule, draft: Draft) -> None:
    """Replace each character that breaks this rule by the plain character that it means."""
    used = [one for one in substitutes() if one.dialect.rule is rule]
    table = {ord(c): plain.upper() if c.isupper() else plain for c, plain, _ in used}
    edit_rows(draft, lambda row: row.translate(table))
    plain_header_numbers(table, draft)


def plain_header_numbers(table: dict[int, str], draft: Draft) -> None:
    def plain(word: re.Match[str]) -> str:
        return word[0].translate(table) if is_number(word[0]) else word[0]

    for number in set(draft.flagged).difference(draft.rows()):
        content, comment = draft.split_comment(number)
        draft[number] = re.sub(r"\S+", plain, content) + comment


def _without_encoding(draft: Draft) -> None:
    draft.data = unmarked(draft.data)[0]


def _only_ascii(draft: Draft) -> None:
    draft.data = without_ctrl_z(draft.data)
    for number in draft.numbers:
        raw, line = draft.raw(number), draft[number]
        if not (raw.isascii() and line.replace("\t", " ").isprintable()):
            draft[number] = in_ascii(raw)


def _is_minus_infinity(found: Diagnostic, file: Checked) -> bool:
    return bool(_MINUS_INFINITY.search(file.line(found)))


ENCODING = Fix(rules.ENCODING, "Saves the file without a byte-order mark.", _without_encoding)
QUOTES = Fix(rules.QUOTED_CELLS, "Removes the quotation marks.", as_tidied)
MINUS = Fix(
    rules.UNICODE_MINUS, "Writes '-' for the sign.", partial(plain_numbers, rules.UNICODE_MINUS)
)
ASCII = Fix(
    rules.NOT_ASCII,
    "Writes 'deg' for a degree sign, 'Ohm' for an ohm sign, words in UTF-8 without their "
    "accents, and other characters as escapes. It removes a Ctrl-Z at the end of the file.",
    _only_ascii,
)
DECIMAL_POINT = Fix(
    rules.DECIMAL_COMMA,
    "Writes a point for each decimal comma.",
    partial(plain_numbers, rules.DECIMAL_COMMA),
)
EXPONENT = Fix(
    rules.FORTRAN_EXPONENT, "Writes E for the D.", partial(plain_numbers, rules.FORTRAN_EXPONENT)
)
ZERO_IN_DECIBELS = Fix(
    rules.NOT_FINITE,
    f"Writes {_DECIBELS_OF_ZERO} for -inf dB, which is also read as exactly zero.",
    partial(edit_rows, change=partial(_MINUS_INFINITY.sub, _DECIBELS_OF_ZERO)),
    _is_minus_infinity,
)

# These come first, so that the other fixes find each line as the reader has seen it.
CHARACTERS = (ENCODING, MINUS, ASCII)
