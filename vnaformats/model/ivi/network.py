"""Decides whether a trace is network or VNA data, and converts it."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from vnaformats.model.errors import ConversionError, Doubt
from vnaformats.model.frequencies import FREQUENCY_UNITS
from vnaformats.model.ivi.axes import SetsOverAxes
from vnaformats.model.ivi.evaluation import IviData
from vnaformats.model.ivi.functions_and_units import UNDEFINED, EvaluationError, IviUnit
from vnaformats.model.ivi.network_group import NetworkGroup
from vnaformats.model.network import Kind, NetworkData, Sweep, VnaData

_OHM = "\N{GREEK CAPITAL LETTER OMEGA}"
_UNITS = {"S": "1", "Z": _OHM, "Y": "S"}
_KINDS: dict[str, Kind] = {"1": "S", _OHM: "Z", "\N{OHM SIGN}": "Z", "S": "Y"}
_HERTZ = FREQUENCY_UNITS | {"mHz": 1e-3}  # letter case matters in IVI


def beside(trace: SetsOverAxes) -> NetworkGroup | None:
    """The group with the trace's ports and impedances, if it has one."""
    return NetworkGroup.within(trace.node)


def unit_of(sweep: Sweep) -> str | IviUnit:
    mixed = IviUnit(UNDEFINED, display="mixed")
    if isinstance(sweep, VnaData):
        is_ratio = ("1" not in (one.numerator, one.denominator) for one in sweep.parameters)
        return "1" if all(is_ratio) else mixed
    return _UNITS.get(sweep.kind, mixed) if isinstance(sweep, NetworkData) else mixed


def objection(trace: SetsOverAxes) -> str | None:
    """Why a trace is not network or VNA data, or None if it is. Its values are not computed."""
    if trace.node.fault:
        return f"it cannot be read, because {trace.node.fault}"
    if len(sets := trace.dependent) != 1:
        return f"it has {len(sets)} dependent sets, not one"
    data, facts = sets[0], beside(trace)
    form = data._form({})
    if max(trace.axis_map(), default=-1) < 0:
        return "it has no frequency axis"
    if (frequency := _frequency_set(trace)) is None:
        return "none of its axes is a frequency"
    shape = list(form.shape)
    shape.insert(0, shape.pop(frequency.axis))
    if form.kind != "complex":
        return "its values are not complex"
    if facts is not None:
        if data.unit not in ("1", UNDEFINED) and _KINDS.get(data.unit) != facts.kind:
            return f"its unit is {data.unit!r}, but its kind is {facts.kind}"
        return facts.misfit(tuple(shape))
    if len(shape) != 3 or shape[1] != shape[2] or not form.size:
        return f"its shape is {form.shape}, not frequency x N x N"
    if data.unit not in _KINDS:
        return f"its unit is {data.unit!r}, which is not a unit of S, Y or Z parameters"
    for number, (one, axis) in enumerate(zip(trace.independent, trace.axis_map(), strict=True)):
        if axis not in (-1, frequency.axis) and not _counts_ports(one):
            what = "values other than 1, 2, ..." if _has_no_unit(one) else f"the unit {one.unit!r}"
            return f"its axis {axis} is not a list of ports: independent set {number} has {what}"
    return None


class _Frequency(NamedTuple):
    data: IviData
    axis: int


def _frequency_set(trace: SetsOverAxes) -> _Frequency | None:
    """The set in hertz on the lowest axis, or else the only set on the first, if it has no unit."""
    sets = (_Frequency(*pair) for pair in zip(trace.independent, trace.axis_map(), strict=True))
    used = [one for one in sets if one.axis >= 0]
    real = [one for one in used if one.data._form({}).kind == "real"]
    if any(one.data.unit in _HERTZ for one in used):
        in_hertz = (one for one in real if one.data.unit in _HERTZ)
        return min(in_hertz, key=lambda one: one.axis, default=None)
    first = [one for one in real if one.axis == 0]
    return first[0] if len(first) == 1 and _has_no_unit(first[0].data) else None


def _has_no_unit(data: IviData) -> bool:
    unit = data.unit_definition
    return unit is None or (unit.si == "1" and not unit.display and not unit.display_scale)


def _counts_ports(data: IviData) -> bool:
    """Whether a set is 0, 1, 2, ... or 1, 2, 3, ... Other values could be a bias or an angle."""
    if not _has_no_unit(data) or data._form({}).kind != "real":
        return False
    try:
        numbers = data.values.ravel()
    except EvaluationError:
        return False
    return any(np.array_equal(numbers, np.arange(numbers.size) + first) for first in (0, 1))


def doubts_about(trace: SetsOverAxes, z_ref: Any = None) -> list[Doubt]:
    """What `sweep_of` has to assume."""
    doubts = []
    if z_ref is None and beside(trace) is None:
        doubts.append(Doubt("The trace states no reference impedance, so 50 ohm is assumed."))
    if (frequency := _frequency_set(trace)) and frequency.data.unit == "1":
        doubts.append(Doubt("The first axis of the trace has no unit, so Hz is assumed."))
    return doubts


def losses_of(trace: SetsOverAxes) -> list[str]:
    """What `sweep_of` leaves out. Sets that only number the ports are not a loss."""
    sets = zip(trace.independent, trace.axis_map(), strict=True)
    not_of_ports = (-1, frequency.axis if (frequency := _frequency_set(trace)) else 0)
    others = sum(axis in not_of_ports or not _counts_ports(one) for one, axis in sets) - 1
    return ["independent data other than the frequency"] if others else []


def sweep_of(trace: SetsOverAxes, kind: Any = None, z_ref: Any = None) -> NetworkData | VnaData:
    reason = objection(trace)
    if reason or (along := _frequency_set(trace)) is None:
        raise ConversionError(f"the trace is not network or VNA data: {reason}")
    frequency = along.data.values.ravel().astype(float) * _HERTZ.get(along.data.unit, 1)
    data, facts = trace.dependent[0], beside(trace)
    values = np.ascontiguousarray(np.moveaxis(data.values, along.axis, 0))
    if facts is None:
        return NetworkData(
            frequency,
            values,
            kind=kind or _KINDS[data.unit],
            z_ref=50.0 if z_ref is None else z_ref,
            z_ref_assumed=z_ref is None,
        )
    if kind is not None or (z_ref is not None and not facts.z_ref_assumed):
        raise ValueError(
            "this trace states its own kind and reference impedances; do not pass kind= or z_ref="
        )
    sweep = facts.sweep(frequency, values)
    return sweep if z_ref is None else sweep.replace(z_ref=z_ref, z_ref_assumed=False)
