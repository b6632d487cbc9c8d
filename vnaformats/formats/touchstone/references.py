"""The ports of a file, their reference impedances, and the normalisation of version 1."""

from typing import Any

import numpy as np

from vnaformats.diagnostics import Findings, quoted
from vnaformats.formats.touchstone import rules
from vnaformats.formats.touchstone.header import Header
from vnaformats.model.arrays import Complexes, Floats
from vnaformats.model.ports import MODE_FACTOR, Port
from vnaformats.parsing.text.lines import Line


def terminal_resistances(
    header: Header, listed: list[float], count: int, findings: Findings
) -> Complexes:
    """The reference of each single-ended port: [Reference] if it is there, else R."""
    options = header.options
    sources: dict[str, Any] = {"R": (options.resistances or [options.resistance], options.at)}
    if "reference" in header.keywords and header.keywords["reference"].tree:
        sources["[Reference]"] = listed, header.at("reference")
    if len(options.resistances) > 1 and (header.keywords or not options.resistances_last):
        why = "in a version 2 file" if header.keywords else "but does not end the line"
        findings.report(rules.R_LIST_PLACE, f"R has several values {why}", options.at)
    for name, (values, at) in sources.items():
        message = f"{name} has {len(values)} values for {count} ports"
        if len(values) not in (1, count):
            findings.refuse(rules.R_COUNT, message, at, topic=name)
        elif len(values) != count and name != "R":
            message = f"{name} has one value for {count} ports"
            findings.report(rules.R_COUNT, message, at, topic=name, assumed="used for all")
        if any(value.real <= 0 and not value.imag for value in values):
            findings.refuse(rules.R_NOT_POSITIVE, f"{name} is not above zero", at, topic=name)
    return np.resize(np.array(values or [0], complex), count)


def mixed_mode_ports(
    descriptors: list[tuple[str, Line]], resistances: Complexes, header: Header, findings: Findings
) -> tuple[list[Port], Complexes]:
    """Each port is numbered by its first terminal, so D2,3 and C2,3 are 2d and 2c."""
    count, at = len(resistances), header.at("mixed_mode_order")
    listed = [(word[0].lower(), tuple(map(int, word[1:].split(",")))) for word, _ in descriptors]
    pairs = {frozenset(ends): ends for mode, ends in listed if mode == "d"}
    used = sorted(end for mode, ends in listed if mode != "c" for end in ends)
    common = [frozenset(ends) for mode, ends in listed if mode == "c"]
    fault = None
    if len(listed) != count:
        fault = f"there are {len(listed)} descriptors for {count} ports"
    elif used != list(range(1, count + 1)):
        fault = f"the S and D descriptors do not have each of the ports 1 to {count} once"
    elif set(common) != set(pairs):
        fault = "the C descriptors do not have the same pairs as the D descriptors"
    if fault:
        findings.refuse(rules.BAD_DESCRIPTORS, fault, at)
        return [], resistances
    ports, z_ref = [], []
    for (mode, ends), (word, line) in zip(listed, descriptors, strict=True):
        pair: Any = None if mode == "s" else ends
        mode_letter: Any = mode
        ports.append(Port(pairs.get(frozenset(ends), ends)[0], mode_letter, terminals=pair))
        z_ref.append(resistances[ends[0] - 1] * MODE_FACTOR[mode])
        if mode == "d" and resistances[ends[0] - 1] != resistances[ends[1] - 1]:
            message = f"the ports of {quoted(word)} have different references"
            findings.refuse(rules.UNEQUAL_PAIR, message, line.at())
    return ports, np.array(z_ref)


def normalisation(kind: str, resistances: Floats) -> tuple[Floats, Floats]:
    """What each element of version 1 is multiplied and divided by, to be in SI units."""
    from vnaformats.model.transforms.scattering import drive_signs

    by_current = drive_signs(kind, len(resistances)) > 0
    sides = np.where(by_current, resistances, 1.0), np.where(by_current, 1.0, resistances)
    times, over = (
        np.where(side[:, None] == side, side, np.outer(np.sqrt(side), np.sqrt(side)))
        for side in sides
    )
    return np.where(times == over, 1.0, times), np.where(times == over, 1.0, over)
