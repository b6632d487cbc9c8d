"""What programs state in comments: port names, and HFSS's impedances at each frequency."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import fastnumbers
import numpy as np

from vnaformats.formats.touchstone.scanning import GRAMMAR
from vnaformats.model.arrays import Complexes, Floats
from vnaformats.model.ports import Port
from vnaformats.parsing.text.grammar import Parsed
from vnaformats.parsing.text.numbers import comments_in, match_number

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


def port_data(
    runs: list[bytes], points: int, ports: int, number: Callable[[str], float]
) -> PortData:
    """From the runs of comments below the first line of data. `number` reads an odd word."""
    if regular := _regular_port_data(runs, points, ports):
        return regular
    comments: list[str] = []
    for run in runs:
        texts = comments_in(run)
        stripped = {text: text.strip() for text in set(texts)}  # repeats share their memory
        comments += map(stripped.__getitem__, texts)
    if not any(b"gamma" in run or b"impedance" in run for run in map(bytes.lower, runs)):
        return PortData(None, None, False, None, comments)
    return _port_data_by_comment(comments, points, ports, number)


def _regular_port_data(runs: list[bytes], points: int, ports: int) -> PortData | None:
    """The vector routine, for comments that are nothing but HFSS's two kinds in turn.

    Each keyword is read as an infinity, which then shows where its numbers start.
    """
    numbers = bytearray()  # which grows in place
    for run in runs:
        marked = run.replace(b"Gamma", b" inf ").replace(b"Port Impedance", b" -inf ")
        try:
            numbers += fastnumbers.try_array(marked.replace(b"!", b" ").split()).tobytes()
        except ValueError:
            return None
    size, rest = divmod(len(numbers) // 8, 2 * points)
    if rest or size - 1 not in (2 * ports, 2 * ports**2):
        return None
    table = np.frombuffer(numbers).reshape(points, 2, size)
    if np.any(table[..., 0] != [np.inf, -np.inf]) or not np.isfinite(table[..., 1:]).all():
        return None
    impedance, coupled = _diagonals(table[:, 1, 1:], ports)
    return PortData(impedance, _diagonals(table[:, 0, 1:], ports)[0], coupled, None, [])


def _port_data_by_comment(
    comments: list[str], points: int, ports: int, number: Callable[[str], float]
) -> PortData:
    entries, kinds = _entries(comments, ports)
    used = set()

    def table(kind: str) -> tuple[Complexes | None, bool]:
        listed = entries[kind]
        fits = set(map(len, listed)) in ({2 * ports}, {2 * ports**2})
        if not fits or len(listed) != points or not all(map(_are_numbers, listed)):
            return None, False
        used.add(kind)
        return _diagonals(np.array([list(map(number, words)) for words in listed]), ports)

    (impedance, coupled), (propagation, _) = table("p"), table("g")
    # One remark such as "Port impedance 50 ohm" is only text.
    meant_as_data = len(entries["p"]) > 1 or any(map(_are_numbers, entries["p"]))
    problem = None
    if impedance is None and meant_as_data:
        problem = f"{len(entries['p']):,} 'Port Impedance' comments do not give {ports} complex"
        problem += f" numbers for each of {points:,} frequencies"
    others = [text for text, kind in zip(comments, kinds, strict=True) if kind not in used]
    return PortData(impedance, propagation, coupled, problem, others)


def _entries(comments: list[str], ports: int) -> tuple[dict[str, list[list[str]]], list[str]]:
    """The words of each Gamma ("g") and Port Impedance ("p"), and which each comment is part of."""
    entries: dict[str, list[list[str]]] = {"g": [], "p": []}
    kinds = [""]
    for comment in comments:
        kind, words = kinds[-1], comment.split()
        if found := GRAMMAR.pattern("HFSS_PORT_DATA").fullmatch(comment):
            kind = found[1][0].lower()
            entries[kind].append(found[2].split())
        elif kind and _are_numbers(words) and _is_open(entries[kind][-1], words, ports):
            entries[kind][-1] += words
        else:
            kind = ""
        kinds.append(kind)
    return entries, kinds[1:]


def _is_open(entry: list[str], more: list[str], ports: int) -> bool:
    return len(entry) < 2 * ports or (len(more) > 1 and len(entry) < 2 * ports**2)


def _are_numbers(words: list[str]) -> bool:
    return bool(words) and all(isinstance(match_number(word), Parsed) for word in words)


def _diagonals(pairs: Floats, ports: int) -> tuple[Complexes, bool]:
    """One value for each frequency and port, and whether there were more off the diagonal."""
    values = pairs.view(complex)
    diagonal = values[:, :: 1 if values.shape[1] == ports else ports + 1].copy()
    return diagonal, bool(np.count_nonzero(values) > np.count_nonzero(diagonal))
