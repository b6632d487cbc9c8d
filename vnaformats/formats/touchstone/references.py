"""The ports of a file and their reference impedances."""

from typing import Any

import numpy as np

from vnaformats.diagnostics import Findings, quoted
from vnaformats.formats.touchstone import data_rules, rules
from vnaformats.formats.touchstone.header import Header
from vnaformats.formats.touchstone.meanings import MODES
from vnaformats.formats.touchstone.syntax import GRAMMAR
from vnaformats.model.arrays import Complexes
from vnaformats.model.ports import MODE_FACTOR, Mode, Port
from vnaformats.parsing.text.documents import Document
from vnaformats.parsing.text.nodes import Node
from vnaformats.parsing.text.ranges import fault_of_range


def terminal_resistances(
    header: Header, listed: list[float], count: int, findings: Findings
) -> Complexes:
    """The reference of each single-ended port: from [Reference] if present, or else from R."""
    options = header.options
    values: Any = options.resistances or [options.resistance]
    is_misplaced = header.keywords or not options.resistances_last
    if len(values) > 1 and is_misplaced and "resistances" not in options.assumed:
        why = "in a version 2 file" if header.keywords else "but does not end the line"
        findings.report(rules.R_LIST_PLACE, f"R has several values {why}", options.at)
    _check_resistances(values, count, header, False, findings)
    if "reference" in header and not header.is_malformed("reference"):
        values = listed
        _check_resistances(values, count, header, True, findings)
    return np.array(values if len(values) == count else (values or [0])[:1] * count, complex)


def _check_resistances(
    values: list[complex], count: int, header: Header, is_listed: bool, findings: Findings
) -> None:
    broken = GRAMMAR.ranges.broken_by_any("reference" if is_listed else "resistance", values)
    if not broken and len(values) in (count, count if is_listed else 1):
        return
    name = GRAMMAR.title("reference") if is_listed else GRAMMAR.spelling("R")
    at = header.at("reference") if is_listed else header.options.at
    if len(values) not in (1, count):
        message = f"{name} has {len(values)} values for {count} ports"
        findings.refuse(rules.R_COUNT, message, at, topic=name)
    elif len(values) != count and is_listed:
        message = f"{name} has one value for {count} ports"
        findings.report(rules.R_COUNT, message, at, topic=name, assumed="used it for all ports")
    if broken:
        fault_of_range(broken, name, at)._replace(topic=name).report(findings)


def check_normalisation(header: Header, resistances: Complexes, findings: Findings) -> None:
    kind, count = header.options.kind, len(resistances)
    if kind == "S":
        return
    at, is_mixed = header.options.at, "mixed_mode_order" in header
    if kind in "GH" and (count != 2 or is_mixed):
        what = "mixed-mode data" if is_mixed else f"a {count}-port"
        findings.refuse(rules.HYBRID_PORTS, f"{what} cannot have {kind}-parameters", at)
    elif not header.is_version_1:
        return
    elif resistances.imag.any():
        message = f"{kind}-parameters cannot be normalised to a complex impedance"
        findings.refuse(rules.COMPLEX_R, message, at)
    elif (resistances != resistances[0]).any():
        message = f"the {kind} values are normalised to unequal resistances"
        findings.report(data_rules.NORMALISED_PER_PORT, message, at, assumed="used sqrt(Ri Rj)")
    elif resistances[0] != 1:
        ohms = f"{resistances[0].real:g}"
        scaled = {"Y": "divided by", "Z": "multiplied by"}.get(kind, "scaled with")
        message = f"version 1 normalises {kind} to R, so the values were {scaled} {ohms} ohms"
        findings.report(data_rules.NORMALISED, message, at)


def mixed_mode_ports(
    document: Document, resistances: Complexes, header: Header, findings: Findings
) -> tuple[list[Port], Complexes]:
    """Each port is numbered by its first terminal, so D2,3 and C2,3 are 2d and 2c."""
    lines = [header.keywords["mixed_mode_order"], *document.tree.statements("descriptors")]
    descriptors = [(node, line) for line in lines for node in line.all("descriptor")]
    listed = [_mode_and_terminals(node) for node, _ in descriptors]
    if any(line.mismatch for line in lines):
        return [], resistances
    if fault := _fault_of_descriptors(listed, len(resistances)):
        findings.refuse(data_rules.BAD_DESCRIPTORS, fault, header.at("mixed_mode_order"))
        return [], resistances
    pairs = {frozenset(ends): ends for mode, ends in listed if mode == "d"}
    ports, z_ref = [], []
    for (mode, ends), (node, line) in zip(listed, descriptors, strict=True):
        terminals = None if mode == "s" else (ends[0], ends[1])
        ports.append(Port(pairs.get(frozenset(ends), ends)[0], mode, terminals=terminals))
        z_ref.append(resistances[ends[0] - 1] * MODE_FACTOR[mode])
        if mode == "d" and resistances[ends[0] - 1] != resistances[ends[1] - 1]:
            message = f"the ports of {quoted(node.text)} have different references"
            findings.refuse(data_rules.UNEQUAL_PAIR, message, line.line.at())
    return ports, np.array(z_ref)


def _mode_and_terminals(descriptor: Node) -> tuple[Mode, tuple[int, ...]]:
    mode = next(MODES[one.name] for one in descriptor.children if one.name in MODES)
    return mode, tuple(int(one.text) for one in descriptor.all("PORT"))


def _fault_of_descriptors(listed: list[tuple[Mode, tuple[int, ...]]], count: int) -> str | None:
    differential, common = ({frozenset(ends) for mode, ends in listed if mode == m} for m in "dc")
    if len(listed) != count:
        return f"there are {len(listed)} descriptors for {count} ports"
    if sorted(end for mode, ends in listed if mode != "c" for end in ends) != [
        *range(1, count + 1)
    ]:
        return f"the S and D descriptors do not have each of the ports 1 to {count} once"
    if common != differential:
        return "the C descriptors do not have the same pairs as the D descriptors"
    return None
