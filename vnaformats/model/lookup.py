"""Finds the ports or the parameter that a user has named, among those of a sweep."""

from collections.abc import Iterable, Sequence

from vnaformats.model.errors import give_notice
from vnaformats.model.listing import shortened
from vnaformats.model.names import Element, as_port, parse_port
from vnaformats.model.ports import Parameter, Port
from vnaformats.model.sweep_data import RatioData, SweepData, column_names

_MOST_LISTED = 16


class UnknownParameter(KeyError, ValueError):
    """The data has no parameter of that name, or the name can mean several."""

    __str__ = ValueError.__str__  # a KeyError would put the message in quotes


def find_column(sweep: SweepData, name: str, wanted: Element | Parameter | None) -> int:
    """The position of a parameter among the values at one frequency, in C order."""
    if wanted is None:
        raise _unknown(sweep, f"{name!r} is not the name of a parameter")
    if isinstance(wanted, Element):
        found = _columns(sweep, _readings(wanted, sweep.ports))
        if not found and wanted.counted:  # Sdd31 can also mean the labels 3d and 1d
            found = _columns(sweep, wanted.readings)
    elif isinstance(sweep, RatioData):
        found = [k for k, one in enumerate(sweep.parameters) if str(one) == str(wanted)]
    else:
        found = _columns(
            sweep, [(wanted.numerator_port, wanted.source_port)] if wanted.is_s else []
        )
    if len(found) > 1:
        meanings = " or ".join(column_names(sweep)[column] for column in found)
        raise UnknownParameter(f"{name!r} is ambiguous: it can mean {meanings}")
    if not found:
        raise _unknown(sweep, f"{name!r} is not in the data", _hint(wanted, sweep.ports))
    if isinstance(wanted, Element) and wanted.counted and _has_pairs_out_of_order(sweep.ports):
        give_notice(
            f"{name} is taken as {column_names(sweep)[found[0]]}. The pairs are counted in the "
            "order of their port numbers, which is not their order in this data."
        )
    return found[0]


def find_ports(ports: Sequence[Port], wanted: Iterable[Port | int | str] | int | str) -> list[int]:
    """The positions of ports that are given by label, by name, or as all of one mode ("d")."""
    if isinstance(wanted, str) and not any(port.name == wanted for port in ports):
        wanted = [word.strip() for word in wanted.split(",")]
    listed = [wanted] if isinstance(wanted, str) or not isinstance(wanted, Iterable) else wanted
    labels = [label for one in listed for label in _labels(ports, one)]
    # "1d,2d" also means the first two pairs, whatever their labels are.
    if not set(labels) <= set(ports) and all(label.mode != "s" for label in labels):
        counted = [_counted(ports, label, pairs_only=True) for label in labels]
        labels = labels if None in counted else [port for port in counted if port]
    if not labels:
        raise ValueError("select at least one port")
    for label in labels:
        if label not in ports:
            raise no_such_port(ports, str(label))
        if labels.count(label) > 1:
            raise ValueError(f"port {label} is given twice; each port can be selected only once")
    return [ports.index(label) for label in labels]


def _has_pairs_out_of_order(ports: Sequence[Port]) -> bool:
    numbers = [port.number for port in ports if port.mode == "d" and port.terminals]
    return numbers != sorted(numbers)


def _labels(ports: Sequence[Port], wanted: Port | int | str) -> list[Port]:
    if not isinstance(wanted, str) or parse_port(wanted):
        return [as_port(wanted)]
    found = [port for port in ports if port.name == wanted]
    if not (found := found or [port for port in ports if port.mode == wanted.lower()]):
        raise no_such_port(ports, repr(wanted))
    return found


def no_such_port(ports: Sequence[Port], wanted: str) -> ValueError:
    return ValueError(f"there is no port {wanted}; the ports are {_listed(list(map(str, ports)))}")


def _readings(element: Element, ports: Sequence[Port]) -> list[tuple[Port | None, Port | None]]:
    """The port pairs that a name such as Sdd21 can mean.

    Some analysers number only the pairs, and others include the single-ended ports, so both ways
    are tried.
    """
    if not element.counted:
        return list(element.readings)
    return [
        (_counted(ports, receiver, pairs_only), _counted(ports, source, pairs_only))
        for receiver, source in element.readings
        for pairs_only in (True, False)
    ]


def _counted(ports: Sequence[Port], wanted: Port, pairs_only: bool) -> Port | None:
    """The port of that mode at the n-th connector, where a pair is one connector."""
    connectors = sorted({(p.number, p.index) for p in ports if p.mode != "s" or not pairs_only})
    if wanted.index or not 1 <= wanted.number <= len(connectors):
        return None
    number, index = connectors[wanted.number - 1]
    port = Port(number, wanted.mode, index)
    return port if port in ports else None


def _columns(sweep: SweepData, readings: Iterable[tuple[Port | None, Port | None]]) -> list[int]:
    pairs = {(receiver, source) for receiver, source in readings if receiver and source}
    if isinstance(sweep, RatioData):
        wanted = {Parameter.s(*pair) for pair in pairs}
        return [column for column, one in enumerate(sweep.parameters) if one in wanted]
    ports = sweep.ports
    known = [pair for pair in pairs if set(pair) <= set(ports)]
    return sorted(ports.index(to) * len(ports) + ports.index(of) for to, of in known)


def _hint(wanted: Element | Parameter, ports: Sequence[Port]) -> str:
    if not isinstance(wanted, Element):
        return ""
    asks_for_modes = any(port.mode != "s" for pair in wanted.readings for port in pair)
    if asks_for_modes and all(port.mode == "s" for port in ports):
        return (
            "the data is single-ended, so first define the pairs with convert --mixed-mode "
            "1,2:3,4 (to_mixed_mode())"
        )
    if not asks_for_modes and any(port.mode != "s" for port in ports):
        return (
            "the data has mixed-mode ports; get the single-ended ports with convert "
            "--single-ended (to_single_ended())"
        )
    return ""


def _unknown(sweep: SweepData, fault: str, hint: str = "") -> UnknownParameter:
    parts = [fault, f"the parameters are {_listed(column_names(sweep))}", hint]
    return UnknownParameter("; ".join(filter(None, parts)))


def _listed(names: list[str]) -> str:
    return shortened(names, _MOST_LISTED)
