"""Builds a sweep from columns that are named after parameters, for MDIF and for tables."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from vnaformats.diagnostics import quoted
from vnaformats.model.arrays import Floats
from vnaformats.model.listing import shortened
from vnaformats.model.network import NetworkData, Sweep, VnaData, ports_of
from vnaformats.model.ports import Parameter, Port
from vnaformats.model.uncertainty.array import UncertainArray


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
        in_order = data if columns == sorted(columns) else data[:, columns]
        matrices = in_order.reshape(len(frequency), len(ports), len(ports))
        return NetworkData(frequency, matrices, kind=kind, ports=ports, **members)
    shared = {key: value for key, value in members.items() if key not in ("noise", "propagation")}
    return VnaData(frequency, data, parameters, ports=ports, **shared) if kind == "S" else None


def constant_if_possible(references: UncertainArray) -> UncertainArray:
    """Impedances by frequency and port, or only by port if they are the same at all frequencies."""
    values, std = references.values, references.std
    return references[0] if np.all(values == values[0]) and np.all(std == std[0]) else references


def listed(names: Sequence[str]) -> str:
    return shortened(names, show=quoted, counted=True)
