"""Reads the blocks of an MDIF file into a collection of networks."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from vnaformats.diagnostics import Findings, quoted
from vnaformats.formats.core.named_columns import (
    constant_if_possible,
    listed,
    sweep_of,
)
from vnaformats.formats.core.option_line import DEFAULT_RESISTANCE, normalisation, parse_assumption
from vnaformats.formats.mdif import rules
from vnaformats.formats.mdif.blocks import GRAMMAR, Block, Column
from vnaformats.io.source import Source
from vnaformats.model.collection import Collection
from vnaformats.model.network import NetworkData, Noise, Sweep, ports_of
from vnaformats.model.origin import Origin
from vnaformats.model.ports import Parameter, Port
from vnaformats.model.uncertainty.array import as_uncertain
from vnaformats.parsing.text.lines import read_text
from vnaformats.parsing.text.nodes import Node
from vnaformats.parsing.text.numbers import NumberReader

# The variable that stores a member name which is not a list of variables. scikit-rf uses the same
# one.
NAME_VARIABLE = "name"

_NOISE_ROLES = ("NF_MIN", "OPTIMUM", "RN")


def read(source: Source, findings: Findings) -> Collection | None:
    document = GRAMMAR.read(read_text(source.data, findings, literal=b""), findings)
    numbers = NumberReader(document.text, findings, GRAMMAR.spelling("_COMMENT_MARK").encode())
    members: list[tuple[str, Sweep]] = []
    comments = [title.text for title in document.tree.statements("title")]
    assumed, start, last = parse_assumption(source.assume), 0, None
    for node in document.tree.all("block"):
        lines = node.statements()
        if node.statement("begin") is None or any(line.mismatch for line in lines):
            continue
        block, stop = Block(node, numbers, findings), max(line.stop for line in lines)
        source.budget.spend("members", 1, "the number of blocks", block.begin.at())
        with np.errstate(all="ignore"):
            if "NDATA" in block.begin:
                _add_noise(block, last, assumed, findings)
            elif last := _network(block, assumed, findings):
                members.append((_name_of(node), last))
        comments += [*document.comments(start, stop), *block.comments]
        if last:
            last.comments, comments = last.comments + comments, []
        start = stop
    numbers.finish()
    if not members and not findings.in_doubt:
        message = "no block has a frequency and complex matrix elements such as S[1,1] or n11x"
        findings.refuse(rules.NO_NETWORK, message, document.text.line_at(0).at())
    if findings.in_doubt:
        return None
    members[-1][1].comments += comments + document.comments(start)
    return Collection(members)


def _name_of(block: Node) -> str:
    values = {one["VARIABLE_NAME"]: one["VALUE"].strip('"') for one in block.all("variable")}
    if list(values) == [NAME_VARIABLE]:
        return values[NAME_VARIABLE]
    named = ", ".join(f"{name}={value}" for name, value in values.items())
    return named or block.statements("begin")[0].get("ACDATA", "BLOCK_NAME") or "data"


def _network(block: Block, assumed: Mapping[str, Any], findings: Findings) -> Sweep | None:
    columns = block.with_role("element_part", "ELEMENT")
    if not columns or not block.with_role("FREQUENCY"):
        message = (
            f"{quoted(block.begin.text)} has no frequency or no matrix elements, and is not read"
        )
        findings.report(rules.NOT_READ, message, block.begin.at(), topic="block")
        return None
    letter = columns[0].element()[0]
    block.read_options(assumed, ("unit", "format") if letter else ("unit", "kind", "format"))
    columns = [column for column in columns if column.element()[0] == letter]
    places = _places(columns, findings)
    if not block.read_rows() or places is None:
        return None
    parameters, kind = list(places), letter or block.options["kind"]
    first, second = map(list, zip(*places.values(), strict=True))
    data = as_uncertain(block.pairs(first, second, block.options["format"]))
    members = _references(block, ports_of(parameters), kind, findings)
    sweep = sweep_of(block.frequency(), data, kind, parameters, origin=Origin("mdif"), **members)
    if sweep is None:
        message = f"the columns are not a complete {kind} matrix"
        findings.refuse(rules.BAD_COLUMNS, message, columns[0].at())
    elif isinstance(sweep, NetworkData):
        if kind != "S" and not letter:
            _undo_normalising(sweep, block, findings)
        columns += _noise_columns(block, sweep)
    used = {column.first for column in (*columns, *block.with_role("FREQUENCY", "REFERENCE"))}
    if unused := [column for column in block.columns if column.first not in used]:
        message = f"these columns are not read: {listed([column.name for column in unused])}"
        findings.report(rules.NOT_READ, message, unused[0].at())
    return sweep


def _places(columns: list[Column], findings: Findings) -> dict[Parameter, tuple[int, int]] | None:
    """Find the positions of the two numbers of each matrix element in a row."""
    found: dict[Parameter, dict[int, int]] = {}
    owners: dict[Parameter, Column] = {}
    for column in columns:
        parameter = Parameter.s(*column.element()[1:])
        parts = {int("SECOND" in column.node): column.first}
        parts |= {1: column.first + 1} if column.is_complex else {}
        if found.setdefault(parameter, {}).keys() & parts.keys():
            findings.refuse(rules.BAD_COLUMNS, f"{quoted(column.name)} occurs twice", column.at())
            return None
        found[parameter] |= parts
        owners[parameter] = column
    for parameter, parts in found.items():
        if len(parts) < 2:
            message = (
                f"{quoted(owners[parameter].name)} has only one of the two parts of a complex value"
            )
            findings.refuse(rules.BAD_COLUMNS, message, owners[parameter].at())
            return None
    return {parameter: (parts[0], parts[1]) for parameter, parts in found.items()}


def _references(block: Block, ports: list[Port], kind: str, findings: Findings) -> dict[str, Any]:
    stated = {int(re.sub(r"\D", "", one.name)): one for one in block.with_role("REFERENCE")}
    if stated and all(port.number in stated for port in ports):
        columns = [stated[port.number] for port in ports]
        first = [one.first for one in columns]
        values = block.table[:, first].astype(complex)
        if all(one.is_complex for one in columns):
            values = block.pairs(first, [place + 1 for place in first], block.options["format"])
        return {"z_ref": constant_if_possible(as_uncertain(values))}
    if stated:
        message = "some ports have a PortZ column, but others have none"
        findings.refuse(rules.BAD_COLUMNS, message, next(iter(stated.values())).at())
    if resistances := block.options.get("resistances"):
        return {"z_ref": resistances if len(resistances) == len(ports) else resistances[0]}
    if kind == "S" and not stated:
        message, assumed = "the block states no reference impedance", "50 ohms is assumed"
        findings.report(rules.NO_REFERENCE, message, block.begin.at(), assumed=assumed)
    return {"z_ref": DEFAULT_RESISTANCE, "z_ref_assumed": kind == "S"}


def _undo_normalising(network: NetworkData, block: Block, findings: Findings) -> None:
    resistance = block.options.get("resistances", [DEFAULT_RESISTANCE])[0]
    if resistance != 1:
        times, over = normalisation(network.kind, np.full(len(network.ports), resistance))
        network.data = as_uncertain(network.data.values * times / over)
        message = f"the {network.kind} values may or may not be normalised to {resistance:g} ohms"
        assumed = "assumed that they are normalised, as in Touchstone version 1"
        findings.report(rules.NORMALISED, message, block.begin.at(), assumed=assumed)


def _noise_columns(block: Block, network: NetworkData) -> list[Column]:
    """Take the noise parameters that ADS puts beside a two-port, and return their columns."""
    columns = [column for role in _NOISE_ROLES for column in block.with_role(role)[:1]]
    reference = network.z0[:, 0]
    is_usable = len(columns) == len(_NOISE_ROLES) and columns[1].is_complex and network.nports == 2
    if not is_usable or np.any(reference != reference[0].real):
        return []
    nf_min, optimum, rn = (column.first for column in columns)
    gamma = block.pairs([optimum], [optimum + 1], block.options["format"])[:, 0]
    network.noise = Noise(
        network.frequency.copy(),
        nf_min=block.table[:, nf_min].copy(),
        gamma_magnitude=np.hypot(gamma.real, gamma.imag),
        gamma_angle=np.angle(gamma, deg=True),
        rn=block.table[:, rn].copy(),
        z_ref=reference[0].real,
    )
    return columns


def _add_noise(
    block: Block, network: Sweep | None, assumed: Mapping[str, Any], findings: Findings
) -> None:
    parts = sorted(block.with_role("element_part"), key=lambda column: "SECOND" in column.node)
    columns = [*block.with_role("NF_MIN"), *parts, *block.with_role("RN")]
    wanted = ["NF_MIN", "element_part", "element_part", "RN"]
    if [column.role for column in columns] != wanted or not block.with_role("FREQUENCY"):
        message = "an NDATA block needs the columns F, nfmin, n11x, n11y and rn"
        findings.refuse(rules.BAD_NOISE, message, block.begin.at())
        return
    if not isinstance(network, NetworkData) or network.nports != 2 or network.noise:
        if not findings.in_doubt:
            message = (
                "this NDATA block does not follow a two-port, or the two-port already has noise "
                "parameters"
            )
            findings.refuse(rules.BAD_NOISE, message, block.begin.at())
        return
    block.read_options({**assumed, "format": "MA"}, ("unit",))
    if block.read_rows():
        resistance = block.options.get("resistances", [network.z0[0, 0].real])[0]
        nf_min, magnitude, angle, rn = (block.table[:, column.first].copy() for column in columns)
        frequency = block.frequency()
        network.noise = Noise(
            frequency, nf_min, magnitude, angle, rn * resistance, z_ref=resistance
        )
