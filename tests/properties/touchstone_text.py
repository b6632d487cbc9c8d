"""A small writer and reader of Touchstone, made from the specification and nothing else."""

import re

import numpy as np

import vnaformats as vf
from tests.properties.circuits import MODE_FACTOR
from tests.properties.numbers_as_text import (
    UNITS,
    line_of,
    noise_numbers,
    normalisation,
    pairs_of,
    values_of,
)


def version_1(network, unit, number_format):
    resistances = network.z_ref.values.real
    stated = resistances if len(set(resistances)) > 1 else resistances[0]
    lines = [f"# {unit} {network.kind} {number_format} R {line_of(stated)}"]
    matrices = network.data.values / normalisation(network.kind, resistances)
    for frequency, matrix in zip(network.f / UNITS[unit], matrices, strict=True):
        rows = [matrix.T.ravel()] if len(matrix) == 2 else matrix
        parts = [row[k : k + 4] for row in rows for k in range(0, len(row), 4)]
        block = [line_of(pairs_of(part, number_format)) for part in parts]
        lines += [f"{line_of(frequency)} {block[0]}", *block[1:]]
    if network.noise:
        rows = noise_numbers(network.noise, resistances[0])
        lines += map(line_of, rows / [UNITS[unit], 1, 1, 1, resistances[0]])
    return lines


def version_2(network, unit, number_format, matrix_format="Full", order="21_12", version="2.0"):
    count, noise = network.nports, network.noise
    resistances, modes = np.zeros(count), []
    for port, reference in zip(network.ports, network.z_ref.values.real, strict=True):
        terminals = port.terminals or (port.number,)
        resistances[np.subtract(terminals, 1)] = reference / MODE_FACTOR[port.mode]
        modes.append(port.mode.upper() + ",".join(map(str, terminals)))
    is_mixed = any(port.mode != "s" for port in network.ports)
    keywords = {
        "Number of Ports": count,
        "Two-Port Data Order": count == 2 and order,
        "Number of Frequencies": len(network.f),
        "Number of Noise Frequencies": noise and len(noise.frequency),
        "Reference": line_of(resistances),
        "Matrix Format": matrix_format,
        "Mixed-Mode Order": is_mixed and " ".join(modes),
    }
    options = f"# {unit} {network.kind} {number_format} R {line_of(noise.z_ref if noise else 11)}"
    lines = [f"[Version] {version}", options]
    lines += [f"[{name}] {value}" for name, value in keywords.items() if value]
    lines.append("[Network Data]")
    for frequency, matrix in zip(network.f / UNITS[unit], network.data.values, strict=True):
        if matrix_format == "Full":
            values = matrix.T if (count, order) == (2, "21_12") else matrix
        else:
            values = matrix[
                {"Lower": np.tril_indices, "Upper": np.triu_indices}[matrix_format](count)
            ]
        lines.append(line_of(frequency, pairs_of(values, number_format)))
    if noise:
        rows = noise_numbers(noise, noise.z_ref) / [UNITS[unit], 1, 1, 1, 1]
        lines += ["[Noise Data]", *map(line_of, rows)]
    return [*lines, "[End]"]


def parsed(content, count):
    """The network in a file with full matrices of `count` ports."""
    text = re.sub(r"!.*|(?s:\[Begin Information\].*\[End Information\])", "", content.decode())
    unit, kind, number_format, _, *resistances = re.search("#(.*)", text)[1].split()
    head, *sections = re.split(r"\[(.*?)\]", re.sub("#.*", "", text))
    keywords = dict(zip(sections[::2], map(str.split, sections[1::2]), strict=True))
    noise_reference, width = float(resistances[0]), 1 + 2 * count**2
    resistances = np.broadcast_to(np.array(keywords.get("Reference", resistances), float), count)
    if keywords:
        numbers, noise = keywords["Network Data"], keywords.get("Noise Data", [])
    else:
        rows = [line.split() for line in head.splitlines()]
        noise = [row for row in rows if (count, len(row)) == (2, 5)]
        numbers = [word for row in rows if row not in noise for word in row]
    table = np.array(numbers, float).reshape(-1, width)
    values = values_of(table[:, 1:].reshape(-1, count, count, 2), number_format)
    if count == 2 and keywords.get("Two-Port Data Order") != ["12_21"]:
        values = values.mT
    noise = np.array(noise, float).reshape(-1, 5) * [UNITS[unit], 1, 1, 1, 1]
    if keywords:
        assert keywords["Number of Frequencies"] == [str(len(table))]
        assert keywords.get("Number of Noise Frequencies", ["0"]) == [str(len(noise))]
    else:
        values, noise[:, 4] = (
            values * normalisation(kind, resistances),
            noise[:, 4] * resistances[0],
        )
    ports = [_port(word) for word in keywords.get("Mixed-Mode Order", [])]
    ports = ports or [vf.Port(number) for number in range(1, count + 1)]
    return vf.NetworkData(
        table[:, 0] * UNITS[unit],
        values,
        kind=kind,
        ports=ports,
        z_ref=[resistances[port.number - 1] * MODE_FACTOR[port.mode] for port in ports],
        noise=vf.Noise(*noise.T, z_ref=noise_reference) if len(noise) else None,
    )


def _port(word):
    terminals = tuple(map(int, word[1:].split(",")))
    return vf.Port(terminals[0], word[0].lower(), terminals=terminals if terminals[1:] else None)
