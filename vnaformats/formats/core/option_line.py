"""The option line of Touchstone, whose fields MDIF borrows and `--assume` gives for any format.

The tables here say what each name in the grammar means.
"""

from __future__ import annotations

import re
from functools import lru_cache
from math import inf
from typing import Any, NamedTuple

import numpy as np
from fastnumbers import try_float

from vnaformats.diagnostics import quoted
from vnaformats.model.arrays import Floats
from vnaformats.model.frequencies import FREQUENCY_UNITS
from vnaformats.parsing.text.engine import Grammar
from vnaformats.parsing.text.nodes import Node

GRAMMAR = Grammar("touchstone")

DEFAULT_RESISTANCE = 50.0

# For each field, the value that each of its terminals stands for.
MEANINGS = {
    "unit": {unit.upper(): unit for unit in reversed(FREQUENCY_UNITS)},
    "kind": {kind: kind for kind in "SYZGH"},
    "format": {"RI": "RI", "MA": "MA", "DB": "DB", "MAG": "MA"},
}

_MOST_WORDS = 20
_WORD = re.compile(r"[^ \t\xa0]+")


class OptionLine(NamedTuple):
    """What can be read of a line that starts with #.

    `others` are its unreadable words. `ohms` are the values of R, if they are plain and positive.
    """

    fields: dict[str, Any]
    node: Node
    repeats: list[Node]
    others: list[re.Match[str]]
    dialects: tuple[Node, ...]
    ohms: list[complex]


def field_of(node: Node) -> str:
    """The key in `OptionLine.fields` for a child of the line."""
    return "resistances" if node.name == "resistance" else node.name


@lru_cache(maxsize=256)
def read_line(text: str) -> OptionLine:
    """The words at which the grammar stops are blanked out, until the rest is an option line."""
    mark = GRAMMAR.spelling("_HASH")
    words = list(_WORD.finditer(text, text.find(mark) + len(mark)))
    others: list[re.Match[str]] = []
    comment = text.find(GRAMMAR.spelling("_COMMENT_MARK")) % (len(text) + 1)
    readable = text[:comment]
    others += [word for word in words if word.start() >= comment]
    while mismatch := (reading := GRAMMAR.classify(readable)).mismatch:
        remaining = [word for word in words if word not in others] or words
        word = next((one for one in remaining if one.end() >= mismatch.column), remaining[-1])
        others.append(word)
        readable = readable[: word.start()] + " " * len(word[0]) + readable[word.end() :]
        readable = mark if len(others) > _MOST_WORDS else readable
    fields: dict[str, Any] = {}
    repeats = []
    for node in reading.node.all("unit", "kind", "format", "resistance"):
        name = field_of(node)
        repeats += [node] if name in fields else []
        if name == "resistances":
            values = node.all("OHMS", "GLUED_OHMS", "COMPLEX_OHMS")
            fields[name] = [value.text.strip() for value in values]
        else:
            fields[name] = MEANINGS[name][node.children[0].name]
    ohms: Any = [try_float(word, on_fail=0.0) for word in fields.get("resistances", ())]
    plain = ohms if all(0 < one < inf for one in ohms) else []
    return OptionLine(fields, reading.node, repeats, others, reading.dialects, plain)


def option_values(unit: str, kind: str, format: str, resistances: list[str]) -> dict[str, Any]:
    """What the grammar needs to write an option line."""
    return {
        "_BLANK": True,
        "unit": {unit.upper(): True},
        "kind": {kind: True},
        "format": {format: True},
        "resistance": {"OHMS": [f" {one}" for one in resistances]},
    }


def option_words(unit: str, kind: str, format: str, resistances: list[str]) -> str:
    """The fields of an option line without its mark."""
    line = GRAMMAR.fill("option_line", option_values(unit, kind, format, resistances))
    return line.removeprefix(GRAMMAR.spelling("_HASH")).strip()


def parse_assumption(text: str | None) -> dict[str, Any]:
    """The fields that a text such as "Hz DB R 50" gives. Raises ValueError if it is wrong.

    The keys are any of "unit", "kind", "format" and "resistances".
    """
    if text is None:
        return {}
    if not isinstance(text, str):
        raise TypeError(f'assume must be a text such as "Hz DB R 50", not {type(text).__name__}')
    mark = GRAMMAR.spelling("_HASH")
    line = read_line(f"{mark} {' '.join(text.strip().removeprefix(mark).split())}")
    wrong = [word[0] for word in line.others]
    wrong += [node.text for node in line.node.all("POWER_UNIT", "TIME_UNIT")]
    if wrong:
        problem = f"{quoted(wrong[0])} is not understood"
    elif line.repeats:
        problem = f"{quoted(line.repeats[0].text)} repeats an earlier field"
    elif "resistances" in line.fields and not line.ohms:
        problem = "R needs a resistance above zero"
    elif not line.fields:
        problem = "it is empty"
    else:
        return line.fields | ({"resistances": list(line.ohms)} if line.ohms else {})
    raise ValueError(
        f"--assume (assume=): cannot assume {quoted(text)}, because {problem}. Give one or more of "
        "these: a unit (Hz, kHz, MHz, GHz), a parameter type (S, Y, Z, G, H), a number format "
        '(RI, MA, DB), and R with a resistance. An example is "Hz DB R 50".'
    )


def normalisation(kind: str, resistances: Floats) -> tuple[Floats, Floats]:
    """What each element of version 1 is multiplied and divided by, to be in SI units."""
    from vnaformats.model.transforms.scattering import drive_signs

    by_current = drive_signs(kind, len(resistances)) > 0
    sides = np.where(by_current, resistances, 1.0), np.where(by_current, 1.0, resistances)
    times, over = (
        np.where(side[:, None] == side, side, np.outer(np.sqrt(side), np.sqrt(side)))
        for side in sides
    )
    return np.where(times == over, 1.0, times), np.where(times == over, 1.0, over)
