"""Selects frequencies or ports, with everything that belongs to them."""

import math
from collections.abc import Iterable, Sequence, Sized
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from vnaformats.model.arrays import Array
from vnaformats.model.errors import warn_of_loss
from vnaformats.model.frequencies import describe_frequency, describe_sweep, in_band
from vnaformats.model.lookup import find_ports
from vnaformats.model.ports import Parameter, Port
from vnaformats.model.sweep_data import (
    AnyNetwork,
    AnySweep,
    MatrixData,
    RatioData,
    SweepData,
    ports_named,
)
from vnaformats.model.transforms.fillers import warn_of_fillers
from vnaformats.model.transforms.port_comments import comments_after
from vnaformats.model.transforms.renormalizing import as_kind, converted
from vnaformats.model.transforms.scattering import PortVariables, circuit_variables, drive_signs
from vnaformats.model.uncertainty.array import UncertainArray

_MODE_NAMES = {"d": "differential", "c": "common mode"}
# The kind of a matrix, by whether each port is driven by its current (1) or its voltage (-1).
_KIND_OF_SIGNS = {(1,): "Z", (-1,): "Y", (1, -1): "H", (-1, 1): "G"}


def over_frequency(sweep: SweepData) -> dict[str, Any]:
    """The members, other than `frequency`, that have a row for each frequency."""
    members = {"data": sweep.data} | ({"z_ref": sweep.z_ref} if sweep.z_ref.ndim == 2 else {})
    propagation = getattr(sweep, "propagation", None)
    return members | ({} if propagation is None else {"propagation": propagation})


def at_points(sweep: AnySweep, points: Array) -> AnySweep:
    members = {name: member[points] for name, member in over_frequency(sweep).items()}
    return sweep.replace(frequency=sweep.frequency[points], **members)


def _ends_of(band: tuple[float | None, float | None]) -> tuple[float, float]:
    if isinstance(band, str) or not isinstance(band, Sized) or len(band) != 2:
        raise ValueError("frequency must be the two ends of a band in Hz, such as (1e9, 5e9)")
    low = -math.inf if band[0] is None else float(band[0])
    high = math.inf if band[1] is None else float(band[1])
    if not low <= high:
        raise ValueError("give the lower end of the band first")
    return low, high


def points_in_band(frequency: Array, band: tuple[float | None, float | None]) -> Array:
    """Which frequencies are in the band. An empty band is refused."""
    low, high = _ends_of(band)
    inside = in_band(frequency, low, high)
    if not inside.any():
        start = f" from {describe_frequency(low)}" if math.isfinite(low) else ""
        stop = f" up to {describe_frequency(high)}" if math.isfinite(high) else ""
        raise ValueError(
            f"there is no point in the band{start}{stop}; the data has {describe_sweep(frequency)}"
        )
    return inside


def select_band(sweep: AnySweep, band: tuple[float | None, float | None]) -> AnySweep:
    selected = at_points(sweep, points_in_band(sweep.frequency, band))
    if not isinstance(sweep, MatrixData) or sweep.noise is None:
        return selected
    inside = in_band(sweep.noise.frequency, *_ends_of(band))
    if not inside.any():
        warn_of_loss("noise parameters (none of their frequencies is in the band)")
        return selected.replace(noise=None)
    columns = {name: column[inside] for name, column in sweep.noise._columns().items()}
    return selected.replace(noise=replace(sweep.noise, **columns))


def select_ports(sweep: AnySweep, wanted: Iterable[Port | int | str] | int | str) -> AnySweep:
    kept = find_ports(sweep.ports, wanted)
    members = _of_ports(sweep, kept) | {"ports": _renumbered([sweep.ports[k] for k in kept])}
    members["comments"] = comments_after(sweep, [sweep.ports[k] for k in kept], members["ports"])
    if isinstance(sweep, MatrixData):
        return _submatrix(sweep, kept, members)
    assert isinstance(sweep, RatioData)
    renamed = dict(zip([sweep.ports[k] for k in kept], members["ports"], strict=True))
    columns = [k for k, one in enumerate(sweep.parameters) if set(ports_named(one)) <= set(renamed)]
    if not columns:
        raise ValueError("every parameter involves a port that is not selected")
    return sweep.replace(
        data=sweep.data[:, columns],
        parameters=[_with_ports(sweep.parameters[k], renamed) for k in columns],
        unmeasured=[new for new, old in enumerate(columns) if old in sweep.unmeasured],
        **members,
    )


def in_order_of_labels(network: AnyNetwork) -> AnyNetwork:
    """The same network with its ports in the order of their numbers, however they were listed."""
    ports = network.ports
    order = sorted(range(len(ports)), key=lambda k: (ports[k].number, ports[k].index))
    if order == sorted(order):
        return network
    return _submatrix(network, order, _of_ports(network, order))


def _of_ports(sweep: SweepData, kept: list[int]) -> dict[str, Any]:
    return {
        "ports": [sweep.ports[k] for k in kept],
        "z_ref": sweep.z_ref[..., kept],
        "conversions": [sweep.conversions[k] for k in kept],
    }


def _submatrix(network: AnyNetwork, kept: list[int], members: dict[str, Any]) -> AnyNetwork:
    data, kind = network.data, str(network.kind)
    if kind != "S" and len(kept) < len(network.ports):
        data = _terminated(network, kept)
    if kind in ("G", "H"):
        kind = _KIND_OF_SIGNS[tuple(drive_signs(kind, 2)[kept].tolist())]
    if network.noise is not None and kept != [0, 1]:
        warn_of_loss("noise parameters (they hold only for the two-port from port 1 to port 2)")
    fillers = [place for place in network.unmeasured if set(place) <= set(kept)]
    selected = network.replace(
        kind=kind,
        data=data[:, *np.ix_(kept, kept)],
        noise=network.noise if kept == [0, 1] else None,
        propagation=None if network.propagation is None else network.propagation[..., kept],
        unmeasured=[(kept.index(receiver), kept.index(source)) for receiver, source in fillers],
        **members,
    )
    # With its ports swapped, an H-matrix is a G-matrix.
    return as_kind(selected, network.kind) if len(kept) == 2 else selected


def _terminated(network: MatrixData, kept: list[int]) -> UncertainArray:
    """The matrices when the other ports are terminated in their reference impedances.

    At those ports the independent variable is changed to V + Z I, which a termination makes zero.
    """
    own = circuit_variables(network.kind, len(network.ports))
    other = 1.0 - np.isin(np.arange(len(network.ports)), kept)
    mixed = PortVariables(
        x_v=own.x_v * (1 - other) + other,
        x_i=own.x_i * (1 - other) + other * network.z_ref,
        y_v=own.y_v * (1 - other),
        y_i=own.y_i * (1 - other) + other,
    )
    warn_of_fillers(network)
    return converted(network, mixed, f"{network.kind}-matrix with the other ports terminated")


def _renumbered(ports: Sequence[Port]) -> list[Port]:
    """The ports, numbered from 1.

    The two modes of a pair keep a common number, and so do ports that differ only in their index.
    """
    if len({port.mode for port in ports}) == 1 and ports[0].mode != "s":
        return [Port(k, name=port.name or _describe_mode(port)) for k, port in enumerate(ports, 1)]
    differential, common = ({p.terminals for p in ports if p.mode == mode} for mode in "dc")
    has_terminals = differential == common and None not in common
    free = count(1)
    ends: dict[tuple[int, bool], tuple[int, ...]] = {}
    renumbered = []
    for port in ports:
        paired = port.mode != "s"
        if (connector := (port.number, paired)) not in ends:
            ends[connector] = (
                (next(free), next(free)) if paired and has_terminals else (next(free),)
            )
        number, *second = ends[connector]
        terminals = (number, second[0]) if second else None
        renumbered.append(replace(port, number=number, terminals=terminals))
    return renumbered


def _describe_mode(port: Port) -> str:
    terminals = "-".join(map(str, port.terminals or [port.number]))
    return f"{_MODE_NAMES[port.mode]} {terminals}"


def _with_ports(parameter: Parameter, renamed: dict[Port, Port]) -> Parameter:
    ports = {name: port for name, port in vars(parameter).items() if isinstance(port, Port)}
    changes: dict[str, Any] = {name: renamed.get(port, port) for name, port in ports.items()}
    return replace(parameter, **changes)
