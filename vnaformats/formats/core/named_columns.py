"""Builds a sweep from columns that are named after parameters, for MDIF and for tables."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from vnaformats.diagnostics import Findings, Location, Rule, quoted
from vnaformats.model.arrays import Complexes, Floats, from_decibels, from_polar
from vnaformats.model.frequencies import FREQUENCY_UNITS, describe_frequency
from vnaformats.model.network import NetworkData, Sweep, VnaData, ports_of
from vnaformats.model.ports import Parameter, Port
from vnaformats.model.uncertainty.array import UncertainArray

DEFAULT_RESISTANCE = 50.0

_HERTZ = {unit.upper(): scale for unit, scale in FREQUENCY_UNITS.items()} | {"HZ": 1.0}
_MOST_LISTED = 4


def assumed_options(assume: str | None) -> Mapping[str, Any]:
    """The options that the user has given: any of "unit", "kind", "format" and "resistances"."""
    if assume is None:
        return {}
    from vnaformats.formats.touchstone.options import parse_assumption

    return parse_assumption(assume)


def in_hertz(column: Floats, unit: str) -> Floats:
    """Convert to hertz so that 1.1 GHz is exactly 1100000000 Hz, which multiplying alone misses."""
    scale = _HERTZ[unit.upper()]
    hertz = column * scale
    whole = np.rint(hertz)
    return np.where(whole / scale == column, whole, hertz)


def complex_values(first: Floats, second: Floats, number_format: str) -> Complexes:
    """Build complex values from pairs in the format RI, MA or DB, with angles in degrees."""
    if number_format != "RI":
        return from_polar(from_decibels(first) if number_format == "DB" else first, second)
    values = np.empty(first.shape, complex)
    values.real, values.imag = first, second
    return values


def check_order(
    frequency: Floats, rule: Rule, findings: Findings, locate: Callable[[int], Location]
) -> None:
    if len(back := np.flatnonzero(frequency[1:] <= frequency[:-1]) + 1):
        row = int(back[0])
        now, before = describe_frequency(frequency[row]), describe_frequency(frequency[row - 1])
        assumed = "the order of the file is kept"
        findings.report(
            rule,
            f"the frequency {now} is not higher than the one before it, {before}",
            locate(row),
            assumed=assumed,
            count=len(back),
        )


def matrix_columns(parameters: Sequence[Parameter], ports: Sequence[Port]) -> list[int] | None:
    """The position of each matrix element, row by row. None unless they are exactly one matrix."""
    if len(parameters) != len(ports) ** 2:
        return None
    position = {parameter: index for index, parameter in enumerate(parameters)}
    found = [position.get(Parameter.s(receiver, source)) for receiver in ports for source in ports]
    return None if None in found else [index for index in found if index is not None]


def sweep_of(
    frequency: Floats,
    data: UncertainArray,
    kind: Any,
    parameters: Sequence[Parameter],
    ports: Sequence[Port] | None = None,
    **members: Any,
) -> Sweep | None:
    """A network if the columns are a whole matrix, and otherwise VNA data.

    None if they are part of a matrix other than S, which no model holds.
    """
    ports = ports or ports_of(parameters)
    columns = matrix_columns(parameters, ports)
    if columns is not None and (kind not in "GH" or len(ports) == 2):
        matrices = data[:, np.reshape(columns, (len(ports), -1))]
        return NetworkData(frequency, matrices, kind=kind, ports=ports, **members)
    shared = {key: value for key, value in members.items() if key not in ("noise", "propagation")}
    return VnaData(frequency, data, parameters, ports=ports, **shared) if kind == "S" else None


def constant_if_possible(references: UncertainArray) -> UncertainArray:
    """Impedances by frequency and port, or only by port if they are the same at all frequencies."""
    values, std = references.values, references.std
    return references[0] if np.all(values == values[0]) and np.all(std == std[0]) else references


def listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_LISTED
    return ", ".join(map(quoted, names[:_MOST_LISTED])) + (f" and {more:,} more" * (more > 0))
