"""Writes a collection of networks as an MDIF file."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from vnaformats.formats.core.codec import Job
from vnaformats.formats.mdif.syntax import GRAMMAR, require_known_alternatives
from vnaformats.formats.mdif.variables import Value, values_for
from vnaformats.model.arrays import Floats
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError
from vnaformats.model.network import NetworkData, Noise
from vnaformats.parsing.text.lines import to_ascii
from vnaformats.parsing.text.number_writer import format_number, format_rows


def write(data: Collection, job: Job) -> Iterator[bytes]:
    if not len(data) or not all(network.data.values.size for network in data):
        raise ConversionError("there is no data to write")
    require_known_alternatives()
    blocks = []
    for network, values in zip(data, values_for(data, job), strict=True):
        variables = [_variable(name, value) for name, value in values.items()]
        resistance = float(network.z0[0, 0].real)
        described = {"comments": _comments(network, job), "variable": variables}
        blocks.append(described | _network_block(network, resistance))
        if network.noise is not None:
            if network.noise.z_ref != resistance:  # other programs ignore the R of an NDATA block
                job.drop(f"the noise data's own reference (referred to {resistance:g} ohm)")
            blocks.append(_noise_block(network.noise.referred_to(resistance)))
    return GRAMMAR.write({"block": blocks})


def _variable(name: str, value: Value) -> dict[str, str]:
    text = {"QUOTED_TEXT": f'"{value.text}"'} if value.is_quoted else {"VALUE": value.text}
    return {"VARIABLE_NAME": name, **text}


def _comments(network: NetworkData, job: Job) -> list[str]:
    lines = [line.strip() for text in network.comments for line in text.splitlines() or [""]]
    plain = list(map(to_ascii, lines))
    if plain != lines:
        job.drop("characters outside ASCII in comments (written as escapes)")
    return plain


def _network_block(network: NetworkData, resistance: float) -> dict[str, Any]:
    ports = range(1, network.nports + 1)
    cells = [(receiver, source) for receiver in ports for source in ports]
    matrices = network.data.values
    if network.nports == 2:  # ADS expects the order of Touchstone
        cells, matrices = [cell[::-1] for cell in cells], matrices.swapaxes(1, 2)
    numbers = np.ascontiguousarray(matrices).reshape(len(matrices), -1).view(float)
    columns = [part for cell in cells for part in _element_parts(*cell)]
    return _block(
        "ACDATA", "RI", resistance, columns, np.column_stack([network.frequency, numbers])
    )


def _noise_block(noise: Noise) -> dict[str, Any]:
    columns = [{"NF_MIN": True}, *_element_parts(1, 1), {"RN": True}]
    figures = noise.nf_min, noise.gamma_magnitude, noise.gamma_angle, noise.rn / noise.z_ref
    return _block("NDATA", "MA", noise.z_ref, columns, np.column_stack([noise.frequency, *figures]))


def _element_parts(receiver: int, source: int) -> list[dict[str, Any]]:
    form = "DIGIT" if max(receiver, source) < 10 else "NUMBER"
    ports = {f"RECEIVER_{form}": receiver, f"SOURCE_{form}": source}
    return [{"element_part": {**ports, part: True}} for part in ("FIRST", "SECOND")]


def _block(
    name: str, number_format: str, resistance: float, columns: list[dict[str, Any]], table: Floats
) -> dict[str, Any]:
    options = {
        "unit": {"HZ": True},
        "kind": {"S": True},
        "format": {number_format: True},
        "resistance": {"OHMS": format_number(resistance)},
    }
    roles = [{"role": role} for role in ({"FREQUENCY": True}, *columns)]
    return {
        "begin": {name: True},
        "option_line": {"_BLANK": True, **options},
        "column_names": {"_BLANK": True, "column": roles},
        "ROWS": format_rows(table, [b" "] * (table.shape[1] - 1) + [b"\n"]),
    }
