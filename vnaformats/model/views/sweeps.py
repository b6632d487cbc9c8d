"""Network and VNA data as tables, with a row for each frequency."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from vnaformats.model.arrays import Array, Floats
from vnaformats.model.network import (
    FREQUENCY_UNITS,
    NetworkData,
    Noise,
    Sweep,
    VnaData,
    converts_frequency,
)
from vnaformats.model.ports import FrequencyConversion
from vnaformats.model.sweep_data import column_names, unmeasured_names
from vnaformats.model.uncertainty.array import UncertainArray, rows_of, store_of
from vnaformats.model.views.table import Column, Names, Table

_ALONG = ("frequency",)
_UNITS = {
    "S": ["1"],
    "Z": ["ohm"],
    "Y": ["S"],
    "H": ["ohm", "1", "1", "S"],
    "G": ["S", "1", "1", "ohm"],
}


def parameter_names(sweep: Sweep) -> list[str]:
    """A unique name for each value at one frequency, in C order."""
    return list(map(Names(), column_names(sweep)))


def frequency_unit(frequency: Floats) -> tuple[str, float]:
    """The unit that suits the highest frequency, and its size in Hz."""
    highest = np.max(abs(frequency), initial=0, where=np.isfinite(frequency))
    return next(((u, size) for u, size in FREQUENCY_UNITS.items() if highest >= size), ("Hz", 1.0))


def parameter_units(sweep: Sweep) -> list[str | None]:
    """The unit of each value at one frequency. The unit of a single receiver is not known."""
    if isinstance(sweep, VnaData):
        return [None if "1" in (p.numerator, p.denominator) else "1" for p in sweep.parameters]
    assert isinstance(sweep, NetworkData)
    units = _UNITS[sweep.kind]
    return [*units] * (len(sweep.ports) ** 2 // len(units))


def uncertainty_of(array: UncertainArray) -> dict[str, Floats]:
    """`std_re`, `std_im` and their `correlation` for each complex value, or nothing if exact."""
    store = store_of(array)
    if store is None or not (std := array.std).any():
        return {}
    real, imaginary = rows_of(array).reshape(-1, 2).T
    covariance, scale = store.pairs(real, imaginary).reshape(array.shape), std.prod(axis=-1)
    with np.errstate(all="ignore"):
        correlation = np.where(scale == 0, 0.0, covariance / scale)
    return {"std_re": std[..., 0], "std_im": std[..., 1], "correlation": correlation}


def meaning_of(sweep: Sweep) -> dict[str, Any]:
    """The members `waves`, `z_ref_assumed` and `unmeasured` (as names), where they apply."""
    facts = {
        "waves": sweep.waves if sweep.z_ref.values.imag.any() else None,
        "z_ref_assumed": sweep.z_ref_assumed,
        "unmeasured": unmeasured_names(sweep),
    }
    return {name: value for name, value in facts.items() if value}


def fillers(sweep: Sweep) -> Array:
    """For each value at one frequency, whether it is only a filler and was not measured."""
    is_filler = np.zeros(sweep.data.shape[1:], bool)
    for position in sweep.unmeasured:
        is_filler[position] = True
    return is_filler


def reflections(sweep: Sweep) -> Array:
    """For each value at one frequency, whether it relates a port to itself, as S11 does."""
    if isinstance(sweep, VnaData):
        return np.array([p.is_s and p.numerator_port == p.source_port for p in sweep.parameters])
    return np.eye(len(sweep.ports), dtype=bool)


def sweep_table(sweep: Sweep) -> Table:
    names, units = parameter_names(sweep), parameter_units(sweep)
    columns = [*_columns(sweep.data, names, units, len(sweep.frequency)), *port_columns(sweep)]
    return Table([Column("frequency", sweep.frequency, _ALONG, "Hz")], columns)


def port_columns(sweep: Sweep) -> list[Column]:
    """What the values refer to: the reference impedances, the waves and converted frequencies."""
    points, ports = len(sweep.frequency), list(map(Names(), map(str, sweep.ports)))
    names = [f"z_ref[{port}]" for port in ports]
    columns = list(_columns(sweep.z_ref, names, ["ohm"] * len(ports), points))
    if isinstance(sweep, NetworkData) and sweep.propagation is not None:
        constants = np.broadcast_to(sweep.propagation, (points, len(ports))).T
        columns += [
            Column(f"propagation[{port}]", values, _ALONG)
            for port, values in zip(ports, constants, strict=True)
        ]
    columns += [
        Column(f"{name}[{port}]", values, _ALONG, "Hz")
        for name, frequencies in converted_frequencies(sweep).items()
        for port, values in zip(ports, frequencies.T, strict=True)
    ]
    if waves := meaning_of(sweep).get("waves"):
        columns.append(Column("waves", np.broadcast_to(np.array(waves, object), points), _ALONG))
    return columns


def converted_frequencies(sweep: Sweep) -> dict[str, Array]:
    """The frequencies of the receivers and sources (frequency x port), if any is converted."""
    if not converts_frequency(sweep):
        return {}
    by_role = np.array(sweep.conversions, float).transpose(1, 2, 0)
    with np.errstate(all="ignore"):
        return {
            f"{role}_frequency": sweep.frequency[:, None] * times / over + offset
            for role, (times, over, offset) in zip(
                FrequencyConversion._fields, by_role, strict=True
            )
        }


def noise_table(noise: Noise) -> Table:
    along = ("noise_frequency",)
    columns = [
        Column("nf_min", noise.nf_min, along, "dB"),
        Column("gamma_magnitude", noise.gamma_magnitude, along, "1"),
        Column("gamma_angle", noise.gamma_angle, along, "degree"),
        Column("rn", noise.rn, along, "ohm"),
        Column("noise_z_ref", np.array(float(noise.z_ref)), (), "ohm"),
    ]
    return Table([Column("noise_frequency", noise.frequency, along, "Hz")], columns)


def _columns(
    array: UncertainArray, names: list[str], units: list[str | None], points: int
) -> Iterator[Column]:
    def by_name(values: Array) -> Array:
        rows = values.reshape(points, len(names)) if values.ndim > 1 else values
        return np.broadcast_to(rows, (points, len(names))).T

    values = by_name(array.values)
    spreads = {what: by_name(figures) for what, figures in uncertainty_of(array).items()}
    for k, (name, unit) in enumerate(zip(names, units, strict=True)):
        yield Column(name, values[k], _ALONG, unit)
        for what, figures in spreads.items():
            yield Column(f"{name} {what}", figures[k], _ALONG, unit if "std" in what else "1")
