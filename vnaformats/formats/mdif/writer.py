"""Writes a collection of networks as an MDIF file."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from vnaformats.diagnostics import quoted
from vnaformats.formats.core.codec import Job
from vnaformats.formats.mdif.blocks import GRAMMAR
from vnaformats.formats.mdif.reader import NAME_VARIABLE
from vnaformats.model.arrays import Floats
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError
from vnaformats.model.network import NetworkData, Noise
from vnaformats.parsing.text.lines import to_ascii
from vnaformats.parsing.text.number_writer import format_number, format_rows

_ASSIGNMENT = re.compile(
    r"([A-Za-z_][\w.]*)=([!#-+\--<>-~](?:[ !#-+\--<>-~]*[!#-+\--<>-~])?)", re.ASCII
)
_NUMBER_WITH_UNIT = re.compile(r"[-+.\d][-+.\deE]*(?: ?[A-Za-z]+)?")


def write(data: Collection, job: Job) -> Iterator[bytes]:
    if not len(data) or not all(network.data.values.size for network in data):
        raise ConversionError("there is no data to write")
    blocks = []
    for network, variables in zip(data, _variables(data.names, job), strict=True):
        resistance = float(network.z0[0, 0].real)
        described = {"comments": _comments(network, job), "variable": variables}
        blocks.append(described | _network_block(network, resistance))
        if network.noise is not None:
            blocks.append(_noise_block(network.noise.referred_to(resistance)))
    return GRAMMAR.write({"block": blocks})


def _variables(names: list[str], job: Job) -> list[list[dict[str, str]]]:
    """Names such as "Vg=1, Vd=3" become variables again, if all members have the same ones."""
    found = [[_ASSIGNMENT.fullmatch(part) for part in name.split(", ")] for name in names]
    pairs = [{one[1]: one[2] for one in matches if one} for matches in found]
    is_complete = all(len(one) == len(parts) for one, parts in zip(pairs, found, strict=True))
    if not is_complete or len(set(map(tuple, pairs))) > 1 or list(pairs[0]) == [NAME_VARIABLE]:
        return [[_variable(NAME_VARIABLE, f'"{_plain_name(name, job)}"')] for name in names]
    return [
        [
            _variable(key, text if _NUMBER_WITH_UNIT.fullmatch(text) else f'"{text}"')
            for key, text in one.items()
        ]
        for one in pairs
    ]


def _variable(name: str, value: str) -> dict[str, str]:
    return {"VARIABLE_NAME": name, "VALUE": value}


def _plain_name(name: str, job: Job) -> str:
    """Make a name safe for a VAR line. Other programs split it at every '=', even in quotes."""
    plain = to_ascii(name).replace('"', "'").replace("=", ":")
    if plain != name:
        job.drop(f"the member name {quoted(name)} (written as {quoted(plain)})")
    return plain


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
        "UNIT": "Hz",
        "KIND": "S",
        "FORMAT": number_format,
        "OHMS": format_number(resistance),
    }
    return {
        "begin": {name: True},
        "option_line": {"_BLANK": True, **options},
        "column_names": {"_BLANK": True, "column": [{"FREQUENCY": True}, *columns]},
        "ROWS": format_rows(table, [b" "] * (table.shape[1] - 1) + [b"\n"]),
    }
