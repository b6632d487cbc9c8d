"""Makes a network from the columns of a block."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vnaformats.diagnostics import Findings, Part, quoted
from vnaformats.formats.core.named_columns import constant_if_possible, matrix_columns, sweep_of
from vnaformats.formats.core.option_line import DEFAULT_RESISTANCE, normalisation
from vnaformats.formats.mdif import rules
from vnaformats.formats.mdif.blocks import Block
from vnaformats.formats.mdif.columns import Column
from vnaformats.formats.mdif.noise import noise_beside
from vnaformats.model.arrays import Complexes
from vnaformats.model.network import NetworkData, Sweep, ports_of
from vnaformats.model.origin import Origin
from vnaformats.model.ports import Parameter, Port
from vnaformats.model.uncertainty.array import as_uncertain

# The positions in a row of the two numbers of each matrix element.
Places = dict[Parameter, tuple[int, int]]


def network_of(block: Block, assumed: Mapping[str, Any]) -> Sweep | None:
    """None if the block holds no network, or if it is refused."""
    matrices: dict[str, list[Column]] = {}
    for column in block.with_role("element_part", "element"):
        matrices.setdefault(column.letter, []).append(column)
    if not (matrices and block.with_role("FREQUENCY") and block.has_rows):
        return None
    letter = next(iter(matrices))
    columns = matrices.pop(letter)
    block.read_options(assumed, ("unit", "format") if letter else ("unit", "kind", "format"))
    places = _places(columns, block.findings)
    if not block.read_rows() or places is None:
        return None
    block.unread.claim(*columns)
    parameters, kind = list(places), letter or block.options["kind"]
    data = as_uncertain(_values(block, places))
    members = _references(block, ports_of(parameters), kind)
    sweep = sweep_of(block.frequency(), data, kind, parameters, origin=Origin("mdif"), **members)
    if sweep is None:
        message = f"the columns are not a complete {kind} matrix"
        block.findings.refuse(rules.BAD_COLUMNS, message, columns[0].at())
    elif isinstance(sweep, NetworkData):
        if kind != "S" and not letter:
            _undo_normalising(sweep, block)
        sweep.noise = noise_beside(block, sweep)
        for other in matrices.values():
            if _repeats(block, other, sweep):
                block.unread.claim(*other)
    return sweep


def _places(columns: list[Column], findings: Findings) -> Places | None:
    found: dict[Parameter, dict[int, int]] = {}
    owners: dict[Parameter, Column] = {}
    for column in columns:
        parameter = column.parameter
        parts = {int("SECOND" in column.node): column.first}
        parts |= {1: column.first + 1} if column.is_complex else {}
        if found.setdefault(parameter, {}).keys() & parts.keys():
            findings.refuse(rules.BAD_COLUMNS, f"{quoted(column.name)} occurs twice", column.at())
            return None
        found[parameter] |= parts
        owners[parameter] = column
    for parameter, parts in found.items():
        if len(parts) < 2:
            owner = owners[parameter]
            message = f"{quoted(owner.name)} has only one of the two parts of a complex value"
            findings.refuse(rules.BAD_COLUMNS, message, owner.at())
            return None
    return {parameter: (parts[0], parts[1]) for parameter, parts in found.items()}


def _values(block: Block, places: Places) -> Complexes:
    first, second = map(list, zip(*places.values(), strict=True))
    return block.pairs(first, second)


def _repeats(block: Block, columns: list[Column], network: NetworkData) -> bool:
    """Whether these columns are a whole matrix that describes the same network."""
    from vnaformats.formats.core.repeats import agrees

    places = _places(columns, Findings())  # a fault here only leaves the columns unread
    order = matrix_columns(list(places), network.ports) if places else None
    if places is None or order is None:
        return False
    matrices = _values(block, places)[:, order].reshape(network.data.shape)
    return agrees(network, columns[0].letter or block.options["kind"], matrices)


def _references(block: Block, ports: list[Port], kind: str) -> dict[str, Any]:
    stated = {int(one.node["PORT_NUMBER"]): one for one in block.with_role("reference")}
    if stated and all(port.number in stated for port in ports):
        values = np.column_stack([block.take_complex(stated[port.number]) for port in ports])
        _compare_resistance(block, values)
        return {"z_ref": constant_if_possible(as_uncertain(values))}
    if stated:
        message = "some ports have a PortZ column, but others have none"
        block.findings.refuse(rules.BAD_COLUMNS, message, next(iter(stated.values())).at())
    if resistances := block.options.get("resistances"):
        return {"z_ref": resistances if len(resistances) == len(ports) else resistances[0]}
    if kind == "S" and not stated:
        message, assumed = "the block states no reference impedance", "50 ohms is assumed"
        block.findings.report(rules.NO_REFERENCE, message, block.begin.at(), assumed=assumed)
    return {"z_ref": DEFAULT_RESISTANCE, "z_ref_assumed": kind == "S"}


def _compare_resistance(block: Block, references: Complexes) -> None:
    """Beside PortZ columns, the R of an option line counts as read only if it repeats them."""
    if line := block.option_line:
        fields = line.all("resistance")
        unread = block.findings.inventory(
            rules.NOT_READ, "field", fields, lambda field: Part(field.text, line.at(field))
        )
        if fields and np.all(references == block.options["resistances"][0]):
            unread.claim(*fields)


def _undo_normalising(network: NetworkData, block: Block) -> None:
    resistance = block.options.get("resistances", [DEFAULT_RESISTANCE])[0]
    if resistance != 1:
        times, over = normalisation(network.kind, np.full(len(network.ports), resistance))
        network.data = as_uncertain(network.data.values * times / over)
        message = f"the {network.kind} values may or may not be normalised to {resistance:g} ohms"
        assumed = "assumed that they are normalised, as in Touchstone version 1"
        block.findings.report(rules.NORMALISED, message, block.begin.at(), assumed=assumed)
