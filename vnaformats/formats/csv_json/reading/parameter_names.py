"""Turns the names in headings into parameters, and numbers the ports that have only names."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from vnaformats.formats.csv_json.reading.headings import GRAMMAR, Heading
from vnaformats.model.names import Element, parse_selector
from vnaformats.model.ports import Parameter, Port

_OUTPUT = re.compile(r"out(?:put)?(?![a-z])", re.IGNORECASE)


class Named(NamedTuple):
    """A parameter, with the letter of its matrix."""

    kind: str
    parameter: Parameter


class ParameterNames:
    """The parameters of one file. A port's name has the same number in all its tables."""

    def __init__(self, headings: Iterable[Heading]) -> None:
        unique = {one.name: one for one in headings if one.has_parameter}
        with_names = {
            name: GRAMMAR.pattern("PORT_NAME").findall(name, 1)[-2:]
            for name, one in unique.items()
            if one.subject == "NAMED_ELEMENT"
        }
        self._found = {
            name: _numbered(one) for name, one in unique.items() if name not in with_names
        }
        taken = {
            port.number
            for one in filter(None, self._found.values())
            for port in (one.parameter.numerator_port, one.parameter.source_port)
        }
        ports = _ports_named([port for pair in with_names.values() for port in pair], taken)
        for name, (receiver, source) in with_names.items():
            self._found[name] = Named(name[0].upper(), Parameter.s(ports[receiver], ports[source]))

    def of(self, heading: Heading) -> Named | None:
        """None if the heading names no parameter, or an ambiguous one such as S111."""
        return self._found.get(heading.name) if heading.has_parameter else None


def _ports_named(names: list[str], taken: set[int]) -> dict[str, Port]:
    """Number the ports by the numbers in their names if all differ, or else in their order.

    Of two ports, an output comes last, so that S(Out,In) is S21.
    """
    ports = {name: Port(int(name)) for name in names if re.fullmatch(r"[0-9]{1,9}", name)}
    taken = taken | {port.number for port in ports.values()}
    others = [name for name in dict.fromkeys(names) if name not in ports]
    if len(others) == 2 and not taken:
        others.sort(key=lambda name: bool(_OUTPUT.search(name)))
    found = (re.search(r"[1-9][0-9]{0,8}", name) for name in others)
    numbers = [int(one[0]) for one in found if one]
    if len(set(numbers) - taken) < len(others):
        numbers = [n for n in range(1, len(others) + len(taken) + 1) if n not in taken]
    return ports | {name: Port(n, name=name) for name, n in zip(others, numbers, strict=False)}


def _numbered(heading: Heading) -> Named | None:
    found = parse_selector(_as_selector(heading))
    if isinstance(found, Element):
        is_clear = len(found.readings) == 1
        return Named(found.kind, Parameter.s(*found.readings[0])) if is_clear else None
    return Named("S", found) if found else None


def _as_selector(heading: Heading) -> str:
    """The name as `names.lark` spells it."""
    name = heading.name
    if heading.subject == "CITI_UNCERTAINTY":
        return "S" + name[1:]
    if heading.subject == "KEYSIGHT_RATIO":
        name = re.sub("[A-D]", lambda one: f"b{'ABCD'.index(one[0]) + 1}", name.upper())
        return name.replace("R", "a")
    if heading.subject == "RATIO":
        return name if "," in name else f"{name},{name.rpartition('/')[2][1:]}"
    return re.sub(r"(?<=[A-Za-z])_\{?", "", name).replace("][", ",")
