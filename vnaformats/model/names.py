"""Ports and parameters from their names, as `grammars/text/names.lark` spells them."""

from __future__ import annotations

from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

from vnaformats.grammars.meanings import GrammarError
from vnaformats.model.phrases import NAMES
from vnaformats.model.ports import Parameter, Port, from_roman, to_roman

if TYPE_CHECKING:
    from vnaformats.parsing.text.nodes import Node

# The constant "1" has no port. The specification gives no value for it, so 0 is used.
_NO_PORT = Port(0)
# The letters of a name are also its meaning in the model, so the grammar cannot change them.
_NAMES_THAT_ARE_WRITTEN = ("S[1d,20c:IV]", "a1/b2,1", "1/a1,2")


class Element(NamedTuple):
    """An element of a matrix, as a person names it.

    `readings` are the (receiver, source) ports that the name can mean: S111 is S[1,11] or S[11,1].
    If `counted` is true, as for Sdd21, a number n means the n-th pair and not the port labelled n.
    """

    kind: str
    readings: list[tuple[Port, Port]]
    counted: bool


@lru_cache(maxsize=1024)
def parse_port(name: str, start: str = "port") -> Port | None:
    """The port of that name, or None if it is not one. `str()` of a port gives its name back."""
    try:
        if start == "port":  # the engine cannot start at a production that is part of another
            return _port(_parse(f"S[1,{name}]", "parameter").children[-1])
        return _port(_parse(name, start))
    except ValueError:
        return None


@lru_cache(maxsize=1024)
def parse_parameter(name: str) -> Parameter | None:
    """The parameter with this name in a file, or None. `str()` of a parameter gives the name."""
    try:
        tree = _parse(name, "parameter")
        if tree.name == "s_parameter":
            return Parameter.s(*map(_port, tree.children))
        return _ratio(tree)
    except ValueError:
        return None


def parse_selector(name: str) -> Element | Parameter | None:
    """What a person means by a name such as S21, Z(1,1), Sdd21 or a1/b1,2, or None."""
    try:
        tree = _parse(name, "selector")
        return _element(tree) if tree.name == "element" else _ratio(tree)
    except ValueError:
        return None


def as_port(port: Port | int | str) -> Port:
    if isinstance(port, Port):
        return port
    if not isinstance(port, str):
        if port != int(port):
            raise ValueError(f"a port number must be a whole number, not {port}")
        return Port(int(port))
    if (parsed := parse_port(port)) is None:
        raise ValueError(f"{port!r} is not a port; examples of ports are 1, '2d' and '1c:IV'")
    return parsed


@cache
def _require_written_names() -> None:
    for name in _NAMES_THAT_ARE_WRITTEN:
        if NAMES.parsed(name, "parameter") is None:
            raise GrammarError(f"names.lark must allow {name}, which vnaformats writes.")


def _parse(name: str, start: str) -> Node:
    _require_written_names()
    if (tree := NAMES.parsed("".join(name.split()), start)) is None:
        raise ValueError(name)
    return tree


def _port(tree: Node) -> Port:
    parts = {token.name.removeprefix("XML_"): token.text for token in tree.children}
    numeral = parts.get("INDEX", "").upper()
    if to_roman(index := from_roman(numeral)) != numeral:
        raise ValueError(f"{numeral} is not a Roman numeral")
    mode: Any = parts.get("MODE", "s").lower()
    return Port(int(parts["NUMBER"]), mode, index)


def _ratio(tree: Node) -> Parameter:
    *receivers, source = tree.children
    above = _receiver(receivers[0])
    below: tuple[Any, Port] = _receiver(receivers[1]) if receivers[1:] else ("1", _NO_PORT)
    return Parameter(*above, *below, _port(source))


def _receiver(tree: Node) -> tuple[Any, Port]:
    letter, *port = tree.children
    return letter.text.lower(), _port(port[0]) if port else _NO_PORT


def _element(tree: Node) -> Element:
    tokens = [one for one in tree.children if not one.children]
    words: dict[str, Any] = {one.name: one.text.lower() for one in tokens}
    ports = [_port(one) for one in tree.children if one.children]
    readings = [(ports[0], ports[1])] if ports else _splits(words["NUMBER"])
    if modes := words.get("MODES"):
        if any(port.mode != "s" for port in ports):
            raise ValueError("the modes are given twice")
        readings = [
            (Port(to.number, modes[0], to.index), Port(of.number, modes[1], of.index))
            for to, of in readings
        ]
    return Element(words["KIND"].upper(), readings, counted=bool(modes))


def _splits(digits: str) -> list[tuple[Port, Port]]:
    """The ways to split digits into two port numbers.

    Leading zeros are accepted only if both numbers have the same width, as in S0110.
    """
    halves = [(digits[:cut], digits[cut:]) for cut in range(1, len(digits))]
    return [
        (Port(int(to)), Port(int(of)))
        for to, of in halves
        if len(to) == len(of) or "0" not in (to[0], of[0])
    ]
