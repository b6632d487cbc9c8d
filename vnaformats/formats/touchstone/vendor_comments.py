"""What programs state in comments: port names, and HFSS's impedances at each frequency."""

import re
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import NamedTuple

import fastnumbers
import numpy as np

from vnaformats.formats.touchstone.scanning import GRAMMAR
from vnaformats.model.arrays import Complexes
from vnaformats.model.ports import Port

_NAME_FORMS = ("CST_PORT_NAME", "CADENCE_PORT_NAME", "ANSYS_PORT_NAME")


class PortData(NamedTuple):
    """Frequency x port, or None if absent. `problem` says why the impedances are unusable."""

    impedance: Complexes | None
    propagation: Complexes | None
    coupled: bool
    problem: str | None
    other_comments: list[str]


def is_read_as_data(comment: str) -> bool:
    """Whether this reader, or another that knows HFSS, would take a comment for more than text."""
    hfss = comment.lower().startswith(("gamma", "port impedance"))
    return hfss or bool(GRAMMAR.pattern("ANSYS_PORT_NAME").fullmatch(comment))


def named_ports(ports: list[Port], comments: list[str]) -> tuple[list[Port], list[str]]:
    """The ports with their names, and the comments less those that the writer puts back."""
    names: dict[int, str] = {}
    used = set()
    candidates = [comment for comment in comments if "port" in comment[:16].lower()]
    for form in _NAME_FORMS if candidates else ():
        for found in filter(None, map(GRAMMAR.pattern(form).fullmatch, candidates)):
            if 1 <= int(found[1]) <= len(ports):
                names[int(found[1])] = found[2]
                used |= {found[0]} if form == "ANSYS_PORT_NAME" else set()
    named = [
        replace(port, name=names[port.number]) if port.number in names else port for port in ports
    ]
    return named, [comment for comment in comments if comment not in used]


def port_data(comments: list[str], points: int, ports: int) -> PortData:
    """From the comments below the first line of data."""
    text = "\n" + "\n".join(comments)
    if not re.search(r"\n[GgPp](?:amma|AMMA|ort [Ii]|ORT I)", text):
        return PortData(None, None, False, None, comments)
    pieces = _entry().split(text)
    entries: dict[str, list[str]] = {"g": [], "p": []}
    for word, numbers in zip(pieces[1::4], pieces[2::4], strict=True):
        entries[word[0].lower()].append(numbers)
    impedance, coupled = _diagonals(entries["p"], points, ports)
    propagation, _ = _diagonals(entries["g"], points, ports)
    if entries["p"] and impedance is None:
        problem = f"{len(entries['p']):,} 'Port Impedance' comments do not give {ports} complex"
        problem += f" numbers for each of {points:,} frequencies"
        return PortData(None, None, False, problem, comments)
    if entries["g"] and propagation is None:
        return PortData(impedance, None, coupled, None, comments)
    return PortData(impedance, propagation, coupled, None, "".join(pieces[::4]).split("\n")[1:])


@cache
def _entry() -> re.Pattern[str]:
    return re.compile(rf"\n{GRAMMAR.pattern('HFSS_PORT_DATA').pattern}(?![^\n])")


def _diagonals(entries: list[str], points: int, ports: int) -> tuple[Complexes | None, bool]:
    """One value for each frequency and port, and whether there were more off the diagonal."""
    words = list(map(str.split, entries))
    if len(words) != points or set(map(len, words)) not in ({2 * ports}, {2 * ports**2}):
        return None, False
    try:
        values = fastnumbers.try_array(list(chain.from_iterable(words))).view(complex)
    except ValueError:
        return None, False
    if len(values) == points * ports:
        return values.reshape(points, ports), False
    diagonal = values.reshape(points, -1)[:, :: ports + 1].copy()
    return diagonal, bool(np.count_nonzero(values) > np.count_nonzero(diagonal))
