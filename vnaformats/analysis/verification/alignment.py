"""Brings a measurement and its reference to the same ports, frequencies and form, or refuses."""

from typing import NamedTuple

import numpy as np

from vnaformats.analysis.matching import depends_on_waves, match_frequencies, per_frequency
from vnaformats.analysis.references import with_reference_uncertainty
from vnaformats.formats.core.members import measured
from vnaformats.model.arrays import Integers
from vnaformats.model.base import Model
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError, Doubt
from vnaformats.model.network import NetworkData, VnaData, describe_sweep
from vnaformats.model.views.sweeps import fillers

_RTOL = 5e-7  # frequencies and impedances that were printed with seven digits still agree
_SIDES = ("measurement", "reference")


class Aligned(NamedTuple):
    """Both at their common frequencies, with the ports in the order of the reference.

    `points` counts the reference's frequencies among these, and `size` all its measured values.
    """

    measured: NetworkData
    reference: NetworkData
    points: int
    size: int


def aligned(ours: Model, theirs: Model, notes: list[str]) -> Aligned:
    (a, _), (b, size) = _network(ours, "measurement", notes), _network(theirs, "reference", notes)
    ports = _port_order(a, b, notes)
    first, second = _common_points(a, b, notes)
    a, b = _part(a, first, ports), _part(b, second, np.arange(len(ports)))
    if a.conversions != b.conversions:
        raise ConversionError(
            "the measurement and the reference differ in frequency conversion, so they cannot be "
            "compared"
        )
    if a.kind != b.kind:
        notes.append(f"The {a.kind}- and {b.kind}-parameters are compared as S-parameters.")
        a, b = a.to_s(), b.to_s()
    if a.kind == "S":
        _require_equal_references(a, b, notes)
    return Aligned(_with_equal_waves(a, b, notes), b, len(np.unique(second)), size)


def _network(model: Model, side: str, notes: list[str]) -> tuple[NetworkData, int]:
    """The network in a model, and the number of measured values that the model has."""
    dropped: list[str] = []
    found = measured(model, dropped)
    notes += [f"In the {side}: {what}" for what in dropped if isinstance(what, Doubt)]
    if isinstance(found, Collection):
        raise ValueError(
            f"the {side} has {len(found)} data sets {found.names[:8]}, but one is needed; pick "
            "it with --member (or in Python, by its name or position)"
        )
    size = len(found.frequency) * int(np.count_nonzero(~fillers(found)))
    if isinstance(ratios := found, VnaData):
        found = ratios._matrix()
        notes += [f"Not compared in the {side}: {what}." for what in ratios._outside_matrix()]
    assert isinstance(found, NetworkData)
    return with_reference_uncertainty(found, notes, f"the {side}"), size


def _port_order(a: NetworkData, b: NetworkData, notes: list[str]) -> Integers:
    """For each port of the reference, the position of its counterpart in the measurement."""
    ours, theirs = (" ".join(map(str, one.ports)) for one in (a, b))
    listed = f"the measurement has the ports {ours}, and the reference has {theirs}"
    if sorted(ours.split()) == sorted(theirs.split()):
        order = [a.ports.index(port) for port in b.ports]
    elif [port.mode for port in a.ports] == [port.mode for port in b.ports]:
        notes.append(f"The ports are matched by position, because {listed}.")
        return np.arange(len(a.ports))
    else:
        raise ConversionError(
            f"{listed}; make them equal with convert --ports (select()), --mixed-mode "
            "(to_mixed_mode()) or --single-ended (to_single_ended())"
        )
    for position, port in zip(order, b.ports, strict=True):
        terminals = a.ports[position].terminals
        if terminals and port.terminals and terminals != port.terminals:
            raise ConversionError(
                f"port {port} has the terminals {terminals} in the measurement, but "
                f"{port.terminals} in the reference"
            )
    return np.array(order)


def _common_points(a: NetworkData, b: NetworkData, notes: list[str]) -> tuple[Integers, Integers]:
    first, second = match_frequencies(a.frequency, b.frequency, _RTOL)
    if not len(first):
        raise ConversionError(
            f"no frequency is common to the measurement ({describe_sweep(a.frequency)}) and the "
            f"reference ({describe_sweep(b.frequency)}); measure at the frequencies of the "
            "reference, or interpolate with convert --resample (interpolated())"
        )
    for side, one, used in zip(_SIDES, (a, b), (first, second), strict=True):
        if unused := len(one.frequency) - len(np.unique(used)):
            notes.append(
                f"The {side} has frequencies that the other lacks. These are not compared: "
                f"{unused:,} of {len(one.frequency):,}."
            )
    return first, second


def _part(network: NetworkData, points: Integers, ports: Integers) -> NetworkData:
    unmeasured = np.argwhere(fillers(network)[np.ix_(ports, ports)]).tolist()
    data = network.data
    if not (_is_all(points, len(data)) and _is_all(ports, len(network.ports))):
        data = data[np.ix_(points, ports, ports)]
    return NetworkData(
        network.frequency[points],
        data,
        kind=network.kind,
        ports=[network.ports[position] for position in ports],
        z_ref=per_frequency(network.z_ref.values, network, points, ports),
        conversions=[network.conversions[position] for position in ports],
        waves=network.waves,
        z_ref_assumed=network.z_ref_assumed,
        unmeasured=[(receiver, source) for receiver, source in unmeasured],
    )


def _is_all(positions: Integers, count: int) -> bool:
    return np.array_equal(positions, np.arange(count))


def _require_equal_references(a: NetworkData, b: NetworkData, notes: list[str]) -> None:
    ours, theirs = a.z_ref.values, b.z_ref.values
    if len(unequal := np.argwhere(~np.isclose(ours, theirs, _RTOL, 0))):
        at = tuple(unequal[0])
        shown = [f"{z if z.imag else z.real:.7g} ohms" for z in (ours[at], theirs[at])]
        raise ConversionError(
            f"the reference impedance of port {b.ports[at[1]]} is {shown[0]} in the measurement, "
            f"but {shown[1]} in the reference; make them equal with convert --renormalize "
            "(renormalized())"
        )
    for side, one in zip(_SIDES, (a, b), strict=True):
        if one.z_ref_assumed:
            notes.append(f"The reference impedance of the {side} is only assumed.")


def _with_equal_waves(a: NetworkData, b: NetworkData, notes: list[str]) -> NetworkData:
    if not depends_on_waves(b):
        return a
    if not (a.waves and b.waves):
        notes.append(
            "A reference impedance is complex, and the definition of the waves is not stated on "
            "both sides. It is assumed to be the same."
        )
    elif a.waves != b.waves:
        notes.append(f"The measurement is converted from {a.waves} to {b.waves} waves.")
        return a.with_waves(b.waves)
    return a
