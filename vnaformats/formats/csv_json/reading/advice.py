"""Words the refusals for headings: how each column was understood, and the names to start from."""

import re
from collections.abc import Mapping
from itertools import cycle

from vnaformats.diagnostics import quoted
from vnaformats.formats.csv_json.reading.headings import (
    NAMED_BY_ROW,
    NAMES,
    SKIPPED,
    Heading,
    describe,
    heading_of,
    spelling_of,
)
from vnaformats.model.listing import shortened

_MOST_DESCRIBED = 12
_MOST_NAMED = 40
_WORD = re.compile(r"[A-Za-z]\(\d+,\d+\)|[^\W_]+(?:,\d+)?")
_UNSAFE_IN_A_SHELL = set('"$`\\!;\n')


def with_advice(
    fault: str, headings: list[Heading], width: int = 0, suggested: Mapping[int, str] | None = None
) -> str:
    """The fault, then the meaning of each column. An unnamed one has a heading without text.

    `width` is the number of cells, if there are more of them than headings. `suggested` has the
    names, by position, that the values have shown to be better.
    """
    described = [
        f"{quoted(one.text, 30) if one.text else f'column {number}'} as {describe(one)}"
        for number, one in enumerate(headings[: _MOST_DESCRIBED + 1], 1)
    ]
    if any(one.text for one in headings):
        fault += f". The columns were understood so: {shortened(described, _MOST_DESCRIBED)}"
    names = _widened(headings, width) if width else _names_to_start_from(headings)
    names = [(suggested or {}).get(position, name) for position, name in enumerate(names)]
    option = shortened(names, _MOST_NAMED, separator=";")
    task = (
        "replace each ? with what is missing"
        if "?" in option
        else "correct each name that is wrong"
    )
    return f'{fault}. To say what they hold, start from --columns "{option}" (columns=), and {task}'


def _widened(headings: list[Heading], width: int) -> list[str]:
    """Two names for each parameter that has no part, if that fits. Otherwise the gaps are open."""
    names = [
        name
        for one in headings
        if one.text
        for name in (
            [f"{_name(one)} ?"] * 2 if one.has_parameter and not one.part else [_name(one)]
        )
    ]
    if len(names) == width:
        return names
    return ["?"] * (width - len(headings)) + _names_to_start_from(headings)


def _names_to_start_from(headings: list[Heading]) -> list[str]:
    names = [_name(one) or _open_name(one) for one in headings]
    unnamed = [position for position, name in enumerate(names) if not name]
    if unnamed and not any(name.startswith("freq (") for name in names):
        names[unnamed.pop(0)] = "freq (Hz)"
    if all(not name or name.startswith("freq (") for name in names):
        parameters = {2: ["S11"], 4: ["S11", "S21"], 8: ["S11", "S21", "S12", "S22"]}
        pairs = [one for one in parameters.get(len(unnamed), ["S11"]) for _ in range(2)]
        for position, name, part in zip(unnamed, pairs, cycle(["re", "im"])):
            names[position] = f"{name} {part}"
    return names


def _open_name(heading: Heading) -> str:
    """For a heading that is understood only in part, since a guess could contradict it."""
    if heading.subject:
        return ""
    words = [heading_of(one) for one in _WORD.findall(heading.text)[:_MOST_DESCRIBED]]
    if parameter := next((one for one in words if one.has_parameter), None):
        return f"{parameter.name} ?"
    if words and words[0].subject == "FREQUENCY":
        return "freq (?)"
    return "?" if any(one.part in ("DECIBELS", "MAGNITUDE", "PHASE") for one in words) else ""


def _name(heading: Heading) -> str:
    """A name that is understood as the heading is, completed with the usual parameter and unit."""
    if heading.subject == "FREQUENCY":
        return f"freq ({heading.unit or 'Hz'})"
    if heading.subject in ("INDEX", "UNNAMED", SKIPPED) or not (heading.subject or heading.part):
        return ""
    name = heading.text
    is_named_by_rows = heading.subject in (NAMES, NAMED_BY_ROW)
    if not is_named_by_rows and (
        heading_of(name).subject != heading.subject or not heading.subject
    ):
        name = f"{heading.name or 'S11'} {name if heading.coverage else spelling_of(heading.part)}"
    if heading.part == "PHASE" and not heading_of(name).unit and heading.coverage is None:
        name += " (rad)" if heading.unit == "RADIANS" else " (deg)"
    return "".join(one for one in name if one.isprintable() and one not in _UNSAFE_IN_A_SHELL)
