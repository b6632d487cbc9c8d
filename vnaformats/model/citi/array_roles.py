"""Works out the role of each array in a package from its name."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from vnaformats.model.arrays import Array
from vnaformats.model.errors import ConversionError
from vnaformats.model.names import parse_parameter, parse_port
from vnaformats.model.network import KINDS
from vnaformats.model.phrases import CITI_NAMES, chosen, texts
from vnaformats.model.ports import Parameter, Port

if TYPE_CHECKING:
    from vnaformats.parsing.text.nodes import Node


class Role(NamedTuple):
    """What an array holds, according to its name.

    `group` is the letter of a matrix, or else the grammar production that matches the name.
    Receiver ratios are in the group "S". `subject` is a parameter, a port or the name of a noise
    parameter; None stands for all ports.
    """

    group: str
    subject: Parameter | Port | str | None
    source_inferred: bool = False


class Contents:
    """The names of a package's arrays, by group and subject, in the order of the file.

    `kind` is the matrix that the U arrays belong to: S if present, or else the first other kind.
    """

    def __init__(self, names: Iterable[str]) -> None:
        self.groups: dict[str, dict[Any, str]] = defaultdict(dict)
        self.repeats: list[tuple[str, str]] = []
        roles = {name: role for name in names if (role := role_of(name))}
        inferring = any(role.source_inferred for role in roles.values())
        present = set(roles.values()) if inferring else set()  # hashing them all is slow
        for name, (group, subject, inferred) in roles.items():
            if inferred and Role(group, subject, source_inferred=False) in present:
                continue
            if (first := self.groups[group].setdefault(subject, name)) != name:
                self.repeats.append((first, name))
        self.kind = next((kind for kind in KINDS if self.groups[kind]), "S")
        self.parameters: dict[Parameter, str] = self.groups[self.kind]

    def require_distinct(self) -> None:
        if self.repeats:
            first, second = self.repeats[0]
            raise ConversionError(f"{first!r} and {second!r} name the same quantity")

    def of_ports(self, group: str, ports: Iterable[Port]) -> dict[Port, str]:
        """Map each port to its array in this group. An array without a port applies to all."""
        stated = self.groups[group]
        return {port: name for port in ports if (name := stated.get(port) or stated.get(None))}


@lru_cache(maxsize=4096)
def role_of(name: str) -> Role | None:
    if (tree := CITI_NAMES.parsed(name, "array_name")) is None:
        return None
    group = tree.name
    if group == "noise":
        return Role(group, chosen(tree, "noise"))
    if ratios := texts(tree, "RATIO"):
        return _ratio_role("S" if group == "ratio" else group, ratios[0])
    named = list(map(_port, _port_tokens(tree)))
    ports = [port for port in named if port is not None]
    if len(ports) < len(named):
        return None
    if group not in ("element", "uncertainty"):
        return Role(group, ports[0] if ports else None)
    element = Parameter.s(*(ports or [Port(1), Port(1)]))
    return Role((chosen(tree, "kind") or "S") if group == "element" else group, element)


def _port_tokens(tree: Node) -> list[Node]:
    """The receiving port comes first, wherever the grammar has it."""
    sides = {one.name: one for one in tree.children}
    if "receiver" in sides:
        return [*sides["receiver"].children, *sides["source"].children]
    digits = tree.all("RECEIVER_DIGIT") + tree.all("SOURCE_DIGIT")
    return digits or tree.all("PORT", "PORT_NUMBER")


def _port(token: Node) -> Port | None:
    """A plain number needs no second grammar."""
    return parse_port(token.text) if token.name == "PORT" else Port(int(token.text))


def lacks_source(name: str) -> bool:
    """Whether the name is a receiver or a ratio that lacks only its source port."""
    return name[:1] in "abAB" and "," not in name and parse_parameter(f"{name},1") is not None


def is_negative(uncertainty: Array) -> bool:
    return bool(np.any(uncertainty.real < 0) or np.any(uncertainty.imag < 0))


def _ratio_role(group: str, name: str) -> Role | None:
    if parameter := parse_parameter(name):
        return Role(group, parameter)
    _, _, reference_port = name.lower().partition("/a")
    parameter = parse_parameter(f"{name},{reference_port}")
    return Role(group, parameter, source_inferred=True) if parameter else None
