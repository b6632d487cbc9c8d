"""The option line of Touchstone, whose fields MDIF borrows and `--assume` gives for any format.

The tables here say what each name in the grammar means.
"""

from __future__ import annotations

import re
from functools import cache, lru_cache
from math import inf
from typing import Any, NamedTuple

import numpy as np
from fastnumbers import try_float

from vnaformats.diagnostics import quoted
from vnaformats.grammars.meanings import GrammarError, require_meanings
from vnaformats.model.arrays import Floats
from vnaformats.model.frequencies import FREQUENCY_UNITS
from vnaformats.parsing.text.engine import Grammar
from vnaformats.parsing.text.meanings import require_children
from vnaformats.parsing.text.nodes import Mismatch, Node

GRAMMAR = Grammar("touchstone", decoded=("resistance", "reference"))

DEFAULT_RESISTANCE = 50.0

# For each field, the value that each of its terminals stands for.
MEANINGS = {
    "unit": {unit.upper(): unit for unit in reversed(FREQUENCY_UNITS)},
    "kind": {kind: kind for kind in "SYZGH"},
    "format": {"RI": "RI", "MA": "MA", "DB": "DB", "MAG": "MA"},
}

# The units of sweeps that are not over frequency.
OTHER_SWEEPS = ("POWER_UNIT", "TIME_UNIT")

_RESISTANCES = ("OHMS", "GLUED_OHMS", "COMPLEX_OHMS")
# The defaults of the reader and of the writer.
_NEEDED = {"unit": ["GHZ", "HZ"], "kind": ["S"], "format": ["MA", "RI"]}
_MOST_WORDS = 20
_WORD = re.compile(r"[^ \t\xa0]+")


class OptionLine(NamedTuple):
    """What can be read of a line that starts with #.

    `others` are its unreadable words. `ohms` are the values of R, if they are plain and positive.
    `mismatch` says where the line leaves the grammar, if it does.
    """

    fields: dict[str, Any]
    node: Node
    repeats: list[Node]
    others: list[re.Match[str]]
    dialects: list[Node]
    ohms: list[complex]
    mismatch: Mismatch | None = None

    @property
    def other_sweep(self) -> Node | None:
        return next((node for node in self.node.children if node.name in OTHER_SWEEPS), None)


@cache
def require_option_meanings() -> None:
    """Raise GrammarError if the grammar allows a field or a value that has no meaning here."""
    for line in ("option_line", "option_fields"):
        require_children(GRAMMAR, line, others=[*MEANINGS, "resistance", *OTHER_SWEEPS])
    require_children(GRAMMAR, "resistance", others=["R", *_RESISTANCES])
    for field, meanings in MEANINGS.items():
        require_children(GRAMMAR, field, meanings)
        optional = meanings.keys() - _NEEDED[field]
        where = f"{field} in {GRAMMAR.name}.lark"
        require_meanings(where, GRAMMAR.alternatives(field), meanings, optional=optional)


def choices_for(field: str) -> list[str]:
    """The values that the grammar allows for "unit", "kind" or "format"."""
    return list(dict.fromkeys(MEANINGS[field][name] for name in GRAMMAR.alternatives(field)))


def field_of(node: Node) -> str:
    """The key in `OptionLine.fields` for a child of the line."""
    return "resistances" if node.name == "resistance" else node.name


@lru_cache(maxsize=256)
def read_line(text: str) -> OptionLine:
    """Read a line that starts with #. Of a faulty one, as many fields as possible are saved."""
    reading = GRAMMAR.classify(text)
    if reading.mismatch is None:
        return _bound(reading.node, [])
    mark = GRAMMAR.pattern("_HASH").match(text)
    start = mark.end() if mark else 0
    return _read_fields(" " * start + text[start:])._replace(mismatch=reading.mismatch)


def _read_fields(text: str) -> OptionLine:
    """The words at which the grammar stops are blanked out, until only fields are left."""
    words = list(_WORD.finditer(text))
    others: list[re.Match[str]] = []
    while isinstance(node := GRAMMAR.match(text.rstrip(), "option_fields"), Mismatch):
        if not text.strip():
            raise GrammarError(f"option_fields in {GRAMMAR.name}.lark must allow no field at all.")
        word = next((one for one in words if one.end() >= node.column), words[-1])
        words.remove(word)
        others.append(word)
        text = text[: word.start()] + " " * len(word[0]) + text[word.end() :]
        if len(others) > _MOST_WORDS:
            text = ""
    return _bound(node, others)


def _bound(line: Node, others: list[re.Match[str]]) -> OptionLine:
    require_option_meanings()
    fields: dict[str, Any] = {}
    repeats = []
    for node in line.all(*MEANINGS, "resistance"):
        field = field_of(node)
        if field in fields:
            repeats.append(node)
        if field == "resistances":
            fields[field] = [one.text.strip() for one in node.children if one.name in _RESISTANCES]
        else:
            meanings = MEANINGS[field]
            fields[field] = next(
                meanings[one.name] for one in node.children if one.name in meanings
            )
    ohms: Any = [try_float(word, on_fail=0.0) for word in fields.get("resistances", ())]
    is_plain = all(0 < one < inf for one in ohms)
    dialects = GRAMMAR.dialects_in(line)
    return OptionLine(fields, line, repeats, others, dialects, ohms if is_plain else [])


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
    line = _read_fields(" ".join(text.strip().removeprefix(GRAMMAR.spelling("_HASH")).split()))
    wrong = [word[0] for word in line.others]
    if line.other_sweep:
        wrong.append(line.other_sweep.text)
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
    units, kinds, formats = (", ".join(choices_for(field)) for field in MEANINGS)
    raise ValueError(
        f"--assume (assume=): cannot assume {quoted(text)}, because {problem}. Give one or more of "
        f"these: a unit ({units}), a parameter type ({kinds}), a number format ({formats}), "
        'and R with a resistance. An example is "Hz DB R 50".'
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
