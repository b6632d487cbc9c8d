"""Splits a line of headings into cells, and works out the meaning of each."""

import re
from functools import lru_cache
from typing import NamedTuple

from vnaformats.model.names import Element, parse_selector
from vnaformats.model.ports import Parameter, Port
from vnaformats.parsing.text.engine import Grammar
from vnaformats.parsing.text.nodes import Node, Statement

GRAMMAR = Grammar("tables", looks_back=False)

PARAMETERS = ("ELEMENT", "NAMED_ELEMENT", "RATIO", "KEYSIGHT_RATIO", "CITI_UNCERTAINTY")
_SUBJECTS = (
    *PARAMETERS,
    *("FREQUENCY", "REFERENCE", "PROPAGATION", "CONVERTED_FREQUENCY", "COVARIANCE"),
    *("WAVES", "COVERAGE_FACTOR", "LABEL", "UNNAMED"),
)
_PARTS = ("REAL", "IMAGINARY", "MAGNITUDE", "DECIBELS", "PHASE", "VSWR", "CORRELATION")
_LONGEST_HEADING = 200
_MARK = re.compile(r"\s*(?:[!#%]+\s*)?")
# Separators do not count inside quotation marks, inside brackets, or in a name such as S2,1.
_PROTECTED = r'"[^"]*+"|\[[^\[\]]*+\]|\((?:[^()]|\([^()]*+\))*+\)|(?<![A-Za-z])[SYZsyz]\d++,\d'
_SEPARATORS = {"\t": r"\t", ";": ";", ",": ",", "  ": r"\s\s+", " ": r"\s+(?![\s\[(])"}


class Heading(NamedTuple):
    """The meaning of a column. `subject` and `part` are terminals, or empty if there is none.

    `name` is the text of the subject. `coverage` is the coverage factor of an uncertainty column.
    It is None for a column of values, and 0 for an expanded uncertainty whose factor is not stated.
    """

    text: str
    subject: str = ""
    name: str = ""
    part: str = ""
    unit: str = ""
    coverage: float | None = None
    repeat: str = ""


class Headings(NamedTuple):
    """The headings of a table. `places` has the text column at which each heading starts."""

    line: Statement
    separator: str
    cells: list[Heading]
    places: list[int]
    has_second_line: bool


def read_headings(line: Statement, below: Statement | None) -> Headings:
    """Split the headings at the separator that gives the most recognised headings."""
    splits = [(separator, _cells(line.text, separator)) for separator in _SEPARATORS]
    separator, cells = max(
        splits, key=lambda one: sum(bool(heading_of(c).subject) for _, c in one[1])
    )
    first_line = cells
    if below is not None:
        cells = _with_second_line(cells, below.text, separator)
    places = [place for place, _ in cells]
    return Headings(
        line, separator, [heading_of(text) for _, text in cells], places, cells is not first_line
    )


@lru_cache(maxsize=4096)
def heading_of(text: str) -> Heading:
    node = GRAMMAR.match(text, "heading") if 0 < len(text) < _LONGEST_HEADING else None
    if not isinstance(node, Node) or len(subjects := node.all(*_SUBJECTS)) > 1:
        return Heading(text)
    parts = {one.name for one in node.all(*_PARTS)}
    unit = next((one.name for one in node.all("DEGREES", "RADIANS")), "")
    parts |= {"PHASE"} if unit else set()
    parts -= {"MAGNITUDE"} if "DECIBELS" in parts else set()
    if len(parts) > 1:
        return Heading(text)
    subject, name = (subjects[0].name, subjects[0].text) if subjects else ("", "")
    coverage = None
    if "EXPANDED" in node or "FACTOR" in node or subject == "CITI_UNCERTAINTY":
        coverage = float((node.get("FACTOR") or "0").rpartition("=")[2])
    elif "STANDARD" in node:
        coverage = 1.0
    unit = unit or node.get("FREQUENCY_UNIT") or ""
    return Heading(text, subject, name, "".join(parts), unit, coverage, node.get("REPEAT") or "")


def describe(heading: Heading) -> str:
    """How a heading was understood, for `explain`."""
    if not heading.subject:
        return "not read"
    name = "frequency" if heading.subject == "FREQUENCY" else heading.name
    words = [name, heading.part.lower(), "" if heading.coverage is None else "uncertainty"]
    unit = heading.unit if heading.subject == "FREQUENCY" else heading.unit.lower()
    return " ".join(filter(None, [*words, unit and f"in {unit}"]))


def _cells(text: str, separator: str) -> list[tuple[int, str]]:
    """Each heading with its column, without quotation marks and without empty ones at the end."""
    mark = _MARK.match(text)
    start, cells = mark.end() if mark else 0, []
    for found in re.compile(f"{_PROTECTED}|({_SEPARATORS[separator]}|\\Z)").finditer(text, start):
        if found[1] is not None:
            cells.append((start + 1, text[start : found.start()].replace('"', "").strip()))
            start = found.end()
    while cells and not cells[-1][1]:
        cells.pop()
    return cells


def _with_second_line(
    upper: list[tuple[int, str]], text: str, separator: str
) -> list[tuple[int, str]]:
    """Add the parts and units from a second heading line. A parameter may span several columns."""
    lower = [cell for _, cell in _cells(text, separator)]
    meanings = [heading_of(cell) for cell in lower]
    if len(upper) < 2 or len(lower) < len(upper) or (len(lower) - 1) % (len(upper) - 1):
        return upper
    if any(one.subject for one in meanings) or not any(one.part or one.unit for one in meanings):
        return upper
    span = (len(lower) - 1) // (len(upper) - 1)
    spread = [upper[0], *(cell for cell in upper[1:] for _ in range(span))]
    return [
        (place, f"{above} {under}") for (place, above), under in zip(spread, lower, strict=True)
    ]


def parameters_of(headings: list[Heading]) -> list[tuple[str, Parameter] | None]:
    """For each heading, the letter of its matrix and its parameter, or None if it names none."""
    names = [one.name[2:-1].split(",") for one in headings if one.subject == "NAMED_ELEMENT"]
    ports = _numbered([name.strip() for pair in names for name in pair])
    return [_parameter(one, ports) if one.subject in PARAMETERS else None for one in headings]


def _numbered(names: list[str]) -> dict[str, Port]:
    """Number the ports by the numbers in their names if all differ, or else in order."""
    names = list(dict.fromkeys(names))
    found = [re.search(r"[1-9]\d{0,8}", name) for name in names]
    numbers = [int(one[0]) for one in found if one]
    if len(set(numbers)) < len(names):
        numbers = list(range(1, len(names) + 1))
    return {name: Port(number, name=name) for name, number in zip(names, numbers, strict=True)}


def _parameter(heading: Heading, ports: dict[str, Port]) -> tuple[str, Parameter] | None:
    name = heading.name
    if heading.subject == "NAMED_ELEMENT":
        return name[0].upper(), Parameter.s(*(ports[one.strip()] for one in name[2:-1].split(",")))
    if heading.subject == "CITI_UNCERTAINTY":
        name = "S" + name[1:]
    elif heading.subject == "KEYSIGHT_RATIO":
        name = re.sub("[A-D]", lambda one: f"b{'ABCD'.index(one[0]) + 1}", name.upper())
        name = name.replace("R", "a")
    found = parse_selector(re.sub(r"(?<=^\w)_", "", name).replace("][", ","))
    if isinstance(found, Element):
        return (found.kind, Parameter.s(*found.readings[0])) if len(found.readings) == 1 else None
    return ("S", found) if found else None
