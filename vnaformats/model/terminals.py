"""Which single-ended terminals stand behind each port of mixed-mode data."""

from itertools import count

from vnaformats.model.ports import MODE_FACTOR, Port


def stated_terminals(ports: tuple[Port, ...]) -> list[tuple[int, ...]]:
    """Each port's terminals, if the ports state a whole set numbered from 1."""
    terminals: list[tuple[int, ...]] = [port.terminals or (port.number,) for port in ports]
    by_mode = {
        mode: sorted(sorted(t) for p, t in zip(ports, terminals, strict=True) if p.mode == mode)
        for mode in MODE_FACTOR
    }
    used = sorted(end for ends in by_mode["s"] + by_mode["d"] for end in ends)
    whole = used == list(range(1, len(ports) + 1)) and by_mode["d"] == by_mode["c"]
    return terminals if whole else []


def assigned_terminals(ports: tuple[Port, ...]) -> list[tuple[int, ...]]:
    """Terminals for ports that have none, if each d port has the c port of its number."""
    differential, common = (sorted(p.number for p in ports if p.mode == mode) for mode in "dc")
    if differential != common or len(set(ports)) < len(ports):
        return []
    free = count(1)
    assigned = {
        (number, paired): (next(free), next(free)) if paired else (next(free),)
        for number, paired in sorted({(port.number, port.mode != "s") for port in ports})
    }
    return [assigned[port.number, port.mode != "s"] for port in ports]
