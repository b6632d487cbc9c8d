"""Leaves out the remarks on a port whose number means another port after a selection."""

import re
from collections.abc import Sequence

from vnaformats.model.errors import warn_of_loss
from vnaformats.model.listing import shortened
from vnaformats.model.ports import Port
from vnaformats.model.sweep_data import SweepData

_ON_A_PORT = re.compile(r"(?i)\s*port\s*[\[(]?([0-9]{1,9})")


def comments_after(sweep: SweepData, kept: Sequence[Port], renumbered: Sequence[Port]) -> list[str]:
    """The comments that still hold when the `kept` ports become the `renumbered` ones.

    A comment that gives a port its name stays, because writing checks it against the ports.
    """
    pairs = zip(kept, renumbered, strict=True)
    same = [old for old, new in pairs if (old, old.terminals) == (new, new.terminals)]
    changed = _numbers([*sweep.ports, *renumbered]) - _numbers(same)
    names = {port.name for port in sweep.ports if port.name}

    def is_stale(comment: str) -> bool:
        found = _ON_A_PORT.match(comment)
        is_changed = found is not None and int(found[1]) in changed
        return is_changed and not any(name in comment for name in names)

    if stale := list(filter(is_stale, sweep.comments)):
        warn_of_loss(f"comments on the former port numbers ({shortened(stale, 1, show=repr)})")
    return [comment for comment in sweep.comments if comment not in stale]


def _numbers(ports: Sequence[Port]) -> set[int]:
    return {number for port in ports for number in port.terminals or [port.number]}
