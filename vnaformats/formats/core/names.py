"""Ports and parameters from their names. `str()` of either gives the name back."""

from typing import Any

from vnaformats.model.ports import Parameter, Port, from_roman, to_roman
from vnaformats.parsing.text.grammar import Parsed, TextGrammar

NAMES = TextGrammar("names", "port", "xml_port", "parameter")

# The port beside the constant "1" is unspecified.
_NO_PORT = Port(0)


def parse_port(name: str, start: str = "port") -> Port | None:
    """The port of that name, or None if it is not one."""
    parsed = NAMES.match("".join(name.split()), start)
    try:
        return _port(parsed.tree) if isinstance(parsed, Parsed) else None
    except ValueError:
        return None


def parse_parameter(name: str) -> Parameter | None:
    """The parameter of that name, or None if it is not one."""
    parsed = NAMES.match("".join(name.split()), "parameter")
    try:
        return _parameter(parsed.tree) if isinstance(parsed, Parsed) else None
    except ValueError:
        return None


def _port(tree: Any) -> Port:
    parts = {token.type.removeprefix("XML_"): str(token) for token in tree.children}
    numeral = parts.get("INDEX", "").upper()
    if to_roman(index := from_roman(numeral)) != numeral:
        raise ValueError(f"{numeral} is not a Roman numeral")
    mode: Any = parts.get("MODE", "s").lower()
    return Port(int(parts["NUMBER"]), mode, index)


def _parameter(tree: Any) -> Parameter:
    if tree.data == "s_parameter":
        return Parameter.s(*map(_port, tree.children))
    *receivers, source = tree.children
    above = _receiver(receivers[0])
    below: tuple[Any, Port] = _receiver(receivers[1]) if receivers[1:] else ("1", _NO_PORT)
    return Parameter(*above, *below, _port(source))


def _receiver(tree: Any) -> tuple[Any, Port]:
    letter, *port = tree.children
    return letter.lower(), _port(port[0]) if port else _NO_PORT
