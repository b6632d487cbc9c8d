"""Finds the single-ended terminals that make up each port of mixed-mode data."""

from itertools import count

from vnaformats.model.ports import MODE_FACTOR, Port

Terminals = list[tuple[int, ...]]
# The loss to report when `assigned_terminals` is used in place of the ports' own terminals.
RENUMBERED = "port numbers (each pair was given two terminals, in the order of the numbers)"


def own_terminals(ports: tuple[Port, ...]) -> Terminals:
    """The terminals that the ports state, or [] unless each is alone or in exactly one pair."""
    terminals: Terminals = [port.terminals or (port.number,) for port in ports]
    by_mode = {
        mode: sorted(sorted(t) for p, t in zip(ports, terminals, strict=True) if p.mode == mode)
        for mode in MODE_FACTOR
    }
    used = {end for ends in by_mode["s"] + by_mode["d"] for end in ends}
    return terminals if len(used) == len(ports) and by_mode["d"] == by_mode["c"] else []


def stated_terminals(ports: tuple[Port, ...]) -> Terminals:
    """The result of `own_terminals` if the terminals are numbered 1 to N, and otherwise []."""
    terminals = own_terminals(ports)
    return terminals if all(1 <= end <= len(ports) for ends in terminals for end in ends) else []


def assigned_terminals(ports: tuple[Port, ...]) -> Terminals:
    """New terminals for ports that state none.

    Returns [] unless each differential port has a common-mode port with the same number and index.
    """
    differential, common = ({(p.number, p.index) for p in ports if p.mode == m} for m in "dc")
    if differential != common or len(set(ports)) < len(ports):
        return []
    connectors = [(port.number, port.index, port.mode != "s") for port in ports]
    free = count(1)
    assigned = {
        (number, index, paired): (next(free), next(free)) if paired else (next(free),)
        for number, index, paired in sorted(set(connectors))
    }
    return [assigned[connector] for connector in connectors]
