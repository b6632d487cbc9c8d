"""Words the refusals for headings: how each column was understood, and the names to start from."""

from itertools import cycle

from vnaformats.diagnostics import quoted
from vnaformats.formats.csv_json.reading.headings import (
    SKIPPED,
    Heading,
    describe,
    heading_of,
    spelling_of,
)
from vnaformats.model.listing import shortened

_MOST_DESCRIBED = 12
_MOST_NAMED = 40
_UNSAFE_IN_A_SHELL = set('"$`\\!;\n')


def with_advice(fault: str, headings: list[Heading]) -> str:
    """The fault, then the meaning of each column. An unnamed one has a heading without text."""
    described = [
        f"{quoted(one.text, 30) if one.text else f'column {number}'} as {describe(one)}"
        for number, one in enumerate(headings[: _MOST_DESCRIBED + 1], 1)
    ]
    if any(one.text for one in headings):
        fault += f". The columns were understood so: {shortened(described, _MOST_DESCRIBED)}"
    names = shortened(_names_to_start_from(headings), _MOST_NAMED, separator=";")
    return (
        f'{fault}. To say what they hold, start from --columns "{names}" (columns=), and correct '
        "each name that is wrong"
    )


def _names_to_start_from(headings: list[Heading]) -> list[str]:
    names = list(map(_name, headings))
    unnamed = [position for position, name in enumerate(names) if not name]
    if unnamed and not any(one.subject == "FREQUENCY" for one in headings):
        names[unnamed.pop(0)] = "freq (Hz)"
    if not any(one.has_parameter or one.lacks_parameter for one in headings):
        parameters = {2: ["S11"], 4: ["S11", "S21"], 8: ["S11", "S21", "S12", "S22"]}
        pairs = [one for one in parameters.get(len(unnamed), ["S11"]) for _ in range(2)]
        for position, name, part in zip(unnamed, pairs, cycle(["re", "im"])):
            names[position] = f"{name} {part}"
    return names


def _name(heading: Heading) -> str:
    """A name that is understood as the heading is, completed with the usual parameter and unit."""
    if heading.subject == "FREQUENCY":
        return f"freq ({heading.unit or 'Hz'})"
    if heading.subject in ("INDEX", "UNNAMED", SKIPPED) or not (heading.subject or heading.part):
        return ""
    name = heading.text
    if heading_of(name).subject != heading.subject or not heading.subject:
        name = f"{heading.name or 'S11'} {name if heading.coverage else spelling_of(heading.part)}"
    if heading.part == "PHASE" and not heading_of(name).unit and heading.coverage is None:
        name += " (rad)" if heading.unit == "RADIANS" else " (deg)"
    return "".join(one for one in name if one.isprintable() and one not in _UNSAFE_IN_A_SHELL)
