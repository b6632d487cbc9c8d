"""The numbers of productions in which each number is a token, rather than part of a run."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from vnaformats.diagnostics import Refusal, quoted
from vnaformats.parsing.text import rules
from vnaformats.parsing.text.general_rules import WRONG_COLUMNS
from vnaformats.parsing.text.number_words import GROUPED, is_number, value_of
from vnaformats.parsing.text.row_tables import UNSIGNED, RowTable, complex_of

if TYPE_CHECKING:
    from vnaformats.parsing.text.trees import TreeNode

_WHOLE = re.compile(r"[-+]?[0-9]{1,18}")
_PLAIN = re.compile(rf"[-+]?{UNSIGNED}")
_SEPARATOR = re.compile(rb"[,;]")
# These match the text in front of a number. After a word or a number, a minus may be a hyphen.
_SIGN = re.compile(rb"(?<![\w.-])-\Z")
_PART_OF_A_NUMBER = re.compile(rb"(?:- *|[0-9][.eE]\+?)\Z")
_SIGNED = re.compile(rb"[-+][0-9.]")
_LOOKED_AT_BYTES = 4


class TokenRow(NamedTuple):
    """The tokens of one production, and those of them that are numbers."""

    production: TreeNode
    tokens: list[TreeNode]
    numbers: list[TreeNode]
    values: list[float | complex]


def number_in(node: TreeNode) -> float | complex | None:
    """The value of a node's text, if that is a number. Its minus may be a string of its own."""
    word = node.text.strip()
    if _follows(_SIGN, node):
        word = f"-{word}"
    if _WHOLE.fullmatch(word):
        return int(word)
    if _PLAIN.fullmatch(word):
        return float(word)
    if is_number(word):
        return None if GROUPED.fullmatch(word) else value_of(word)  # 1,000 could be either
    return complex_of(word)


def token_rows(node: TreeNode) -> list[TokenRow]:
    """Its own tokens are a row, or else each of its productions is."""
    is_one_row = all(child.is_token for child in node.children)
    rows = []
    for production in [node] if is_one_row else node.children:
        row = TokenRow(production, [*production.tokens()] or [production], [], [])
        for token in row.tokens:
            if (value := number_in(token)) is not None:
                row.numbers.append(token)
                row.values.append(value)
        if row.numbers:
            rows.append(row)
    return rows


def tables_of(rows: list[TokenRow]) -> list[RowTable]:
    if not rows:
        return []
    values = np.array([value for row in rows for value in row.values])
    values = values.astype(np.result_type(values, float))
    counts = np.array([len(row.values) for row in rows])
    return [RowTable(values, counts, lambda row, column: rows[row].numbers[: column + 1][-1].at())]


def require_whole_numbers(rows: list[TokenRow]) -> None:
    """Raises Refusal if a token may be only a piece of a number, or is too large."""
    for row in rows:
        for token, value in zip(row.numbers, row.values, strict=True):
            if _follows(_PART_OF_A_NUMBER, token) and not _follows(_SIGN, token):
                message = (
                    f"{quoted(token.text)} may be only the end of a number; the grammar must have "
                    "one terminal for the whole number, with its sign"
                )
                raise Refusal(rules.NOT_A_NUMBER, message, token.at())
            if abs(value) == np.inf and any(map(str.isdigit, token.text)):
                raise Refusal(rules.NOT_A_NUMBER, f"{quoted(token.text)} is too large", token.at())


def require_same_columns(rows: list[TokenRow]) -> None:
    """Raises Refusal if a word or an empty cell would move a number to another column."""
    first: dict[str, list[tuple[int, int]]] = {}
    for row in rows:
        places = _places_of_numbers(row)
        expected = first.setdefault(row.production.name, places)
        for token, place, usual in zip(row.numbers, places, expected, strict=False):
            if place != usual:
                message = (
                    f"{quoted(token.text)} is in another cell than its column has in the first "
                    "row; one of these rows has a cell that is empty or is not a number"
                )
                raise Refusal(WRONG_COLUMNS, message, token.at())


def _places_of_numbers(row: TokenRow) -> list[tuple[int, int]]:
    """How many tokens and how many separators come before each number."""
    data, numbers = row.production._file.text.data, set(map(id, row.numbers))
    places, separators, position = [], 0, row.production.start
    for index, token in enumerate(one for one in row.tokens if not _is_sign(one)):
        separators += len(_SEPARATOR.findall(data, position, token.start))
        position = token.stop
        if id(token) in numbers:
            places.append((index, separators))
    return places


def _is_sign(token: TreeNode) -> bool:
    return bool(_SIGNED.match(token._file.text.data, token.start)) and token.stop == token.start + 1


def _follows(pattern: re.Pattern[bytes], node: TreeNode) -> bool:
    """Whether a node starts without a sign, directly after this pattern."""
    data, start = node._file.text.data, node.start
    is_unsigned = data[start : start + 1] in b"0123456789."
    return is_unsigned and bool(pattern.search(data, max(start - _LOOKED_AT_BYTES, 0), start))
