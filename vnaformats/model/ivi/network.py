"""Network and VNA data as traces, with ports and impedances in a vendor-specific group."""

from __future__ import annotations

from typing import Any

import numpy as np

from vnaformats.model.arrays import Array
from vnaformats.model.errors import ConversionError
from vnaformats.model.ivi.data import IviData, IviExplicit
from vnaformats.model.ivi.functions_and_units import IviUnit
from vnaformats.model.ivi.trace import IviTrace
from vnaformats.model.ivi.tree import as_text, natural
from vnaformats.model.ivi.view import IviVendorSpecific, Number, Table, Text, View, view_of
from vnaformats.model.network import NetworkData, Noise, Sweep, VnaData, converts_frequency
from vnaformats.model.ports import FrequencyConversion, FrequencyMap, Parameter, Port

DESCRIPTION = "vnaformats network 1"

_OHM = "\N{GREEK CAPITAL LETTER OMEGA}"
_UNITS = {"S": "1", "Z": _OHM, "Y": "S"}
_KINDS = {"1": "S", _OHM: "Z", "\N{OHM SIGN}": "Z", "S": "Y"}
_HERTZ = {"mHz": 1e-3, "Hz": 1, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9, "THz": 1e12}


def _port_columns(prefix: str) -> list[tuple[str, str]]:
    return [(f"{prefix}Number", "<i8"), (f"{prefix}Mode", "O"), (f"{prefix}Index", "<u8")]


_PORT = [*_port_columns(""), ("Positive", "<i8"), ("Negative", "<i8"), ("Name", "O")]
_PARAMETER = [
    ("Numerator", "O"),
    *_port_columns("Numerator"),
    ("Denominator", "O"),
    *_port_columns("Denominator"),
    *_port_columns("Source"),
]


class Beside(View, abstract=True):
    """The group that says what a trace's numbers refer to."""

    kind = Text[Any]("Kind")
    name = Text[str | None]("Name")
    ports = Table[Array]("Ports")
    z_ref = Table[Array]("ReferenceImpedance")
    parameters = Table[Any]("Parameters")
    conversions = Table[Any]("FrequencyConversion")
    propagation = Table[Any]("Propagation")
    noise = Table[Any]("Noise")
    noise_reference = Number[float]("NoiseReference", 50.0)
    comments = Table[Any]("Comments")
    information = Table[Any]("Information")


def beside(trace: IviTrace) -> Beside | None:
    for name in trace.node.members:
        view = view_of(member) if (member := trace.node.get(name)) else None
        if isinstance(view, IviVendorSpecific) and view.description == DESCRIPTION:
            return Beside._of(view.node)
    return None


def trace_of(sweep: Sweep, name: str | None = None) -> IviTrace:
    facts = Beside._of(IviVendorSpecific("XX", description=DESCRIPTION).node)
    facts.kind = sweep.kind if isinstance(sweep, NetworkData) else "VNA"
    facts.name = name
    rows = [(*_port_row(p), *(p.terminals or (0, 0)), p.name or "") for p in sweep.ports]
    facts.ports = np.array(rows, _PORT)
    facts.z_ref = sweep.z_ref.values
    facts.comments = np.array(sweep.comments, object) if sweep.comments else None
    if converts_frequency(sweep):
        facts.conversions = np.array(sweep.conversions, float)
    if isinstance(sweep, VnaData):
        facts.parameters = np.array([_parameter_row(one) for one in sweep.parameters], _PARAMETER)
    if isinstance(sweep, NetworkData):
        facts.propagation = sweep.propagation
        facts.information = np.array(sweep.information, object) if sweep.information else None
        if (n := sweep.noise) is not None:
            facts.noise = np.stack(
                [n.frequency, n.nf_min, n.gamma_magnitude, n.gamma_angle, n.rn], 1
            )
            facts.noise_reference = float(n.z_ref)
    ratios = isinstance(sweep, VnaData) and all(
        "1" not in (one.numerator, one.denominator) for one in sweep.parameters
    )
    unit = "1" if ratios else _UNITS.get(facts.kind) or IviUnit("Undefined", display="mixed")
    values = IviExplicit(np.asarray(sweep.data.values, complex), unit=unit)
    trace = IviTrace([values], [IviExplicit(sweep.frequency, unit="Hz")])
    trace.node.members["Network"] = facts.node
    return trace


def objection(trace: IviTrace) -> str | None:
    """Why a trace is not network or VNA data, or None if it is. Nothing is evaluated."""
    if len(trace.dependent) != 1:
        return f"it has {len(trace.dependent)} dependent sets, not one"
    data, facts = trace.dependent[0], beside(trace)
    form = data._form({})
    if 0 not in trace.axis_map():
        return "it has no frequency axis"
    if _frequency_set(trace) is None:
        return "its first axis is not a frequency"
    if form.kind != "complex":
        return "its values are not complex"
    if facts is not None:
        if data.unit not in ("1", "Undefined") and _KINDS.get(data.unit) != facts.kind:
            return f"its unit is {data.unit!r}, and its kind is {facts.kind}"
        return _misfit(facts, form.shape)
    if len(form.shape) != 3 or form.shape[1] != form.shape[2] or not form.size:
        return f"its shape is {form.shape}, not frequency x N x N"
    return None if data.unit in _KINDS else f"its unit is {data.unit!r}"


def _frequency_set(trace: IviTrace) -> IviData | None:
    """The set on the first axis that is in hertz. One without a unit serves if it is alone."""
    used = [pair for pair in zip(trace.independent, trace.axis_map(), strict=True) if pair[1] >= 0]
    first = [data for data, axis in used if axis == 0 and data._form({}).kind == "real"]
    if any(data.unit in _HERTZ for data, _ in used):
        return next((data for data in first if data.unit in _HERTZ), None)
    if len(first) != 1:
        return None
    unit = first[0].unit_definition
    is_bare = unit is None or (unit.si == "1" and not unit.display and not unit.display_scale)
    return first[0] if is_bare else None


def caveats(trace: IviTrace, z_ref: Any = None) -> list[str]:
    """What `sweep_of` assumes or leaves out."""
    frequency = _frequency_set(trace)
    applying = {
        "that the file states no reference impedance (50 ohm is assumed)": (
            z_ref is None and beside(trace) is None
        ),
        "that the first axis has no unit (Hz is assumed)": frequency and frequency.unit == "1",
        "independent data other than the frequency": len(trace.independent) > 1,
    }
    return [caveat for caveat, applies in applying.items() if applies]


def _misfit(facts: Beside, shape: tuple[int, ...]) -> str | None:
    points, ports = shape[0], facts.ports.size
    if facts.kind == "VNA" and facts.parameters is None:
        return "it is VNA data without Parameters"
    if ports != 2 and (facts.kind in ("G", "H") or facts.noise is not None):
        return "G and H parameters and noise data need two ports"
    if shape[1:] != ((facts.parameters.size,) if facts.kind == "VNA" else (ports, ports)):
        return f"its shape {shape} does not match the ports or parameters"
    rows = 0 if facts.noise is None else facts.noise.size // 5
    for name, array, shapes in (
        ("ReferenceImpedance", facts.z_ref, [(ports,), (points, ports)]),
        ("FrequencyConversion", facts.conversions, [(ports, 3, 3)]),
        ("Propagation", facts.propagation, [(points, ports)]),
        ("Noise", facts.noise, [(rows, 5)]),
    ):
        if array is not None and array.shape not in shapes:
            return f"{name} has the shape {array.shape}, not {shapes[-1]}"
    return None


def sweep_of(trace: IviTrace, kind: Any = None, z_ref: Any = None) -> NetworkData | VnaData:
    reason = objection(trace)
    if reason or (axis := _frequency_set(trace)) is None:
        raise ConversionError(f"the trace is not network or VNA data: {reason}")
    frequency = axis.values.ravel().astype(float) * _HERTZ.get(axis.unit, 1)
    data, facts = trace.dependent[0], beside(trace)
    if facts is None:
        kind, z_ref = kind or _KINDS[data.unit], 50.0 if z_ref is None else z_ref
        return NetworkData(frequency, data.values, kind=kind, z_ref=z_ref)
    if kind is not None or z_ref is not None:
        raise ValueError("this trace states its kind and its reference impedances")
    shared: dict[str, Any] = {
        "ports": [_listed_port(row) for row in facts.ports.flat],
        "z_ref": natural(facts.z_ref),
        "comments": _lines(facts.comments),
    }
    if facts.conversions is not None:
        maps = facts.conversions.astype(float).tolist()
        shared["conversions"] = [FrequencyConversion(*map(FrequencyMap._make, m)) for m in maps]
    if facts.kind == "VNA":
        return VnaData(frequency, data.values, map(_parameter, facts.parameters.flat), **shared)
    if facts.noise is not None:
        shared["noise"] = Noise(*facts.noise.T, z_ref=float(facts.noise_reference))
    if facts.propagation is not None:
        shared["propagation"] = natural(facts.propagation)
    information = _lines(facts.information)
    return NetworkData(frequency, data.values, kind=facts.kind, information=information, **shared)


def _port_row(port: Port) -> tuple[int, str, int]:
    return port.number, port.mode, port.index


def _parameter_row(one: Parameter) -> tuple[Any, ...]:
    above = (one.numerator, *_port_row(one.numerator_port))
    return *above, one.denominator, *_port_row(one.denominator_port), *_port_row(one.source_port)


def _port(row: Any, prefix: str, **more: Any) -> Port:
    mode: Any = as_text(row[f"{prefix}Mode"])
    return Port(int(row[f"{prefix}Number"]), mode, int(row[f"{prefix}Index"]), **more)


def _listed_port(row: Any) -> Port:
    pair = int(row["Positive"]), int(row["Negative"])
    return _port(row, "", terminals=pair if any(pair) else None, name=as_text(row["Name"]) or None)


def _parameter(row: Any) -> Parameter:
    above: Any = as_text(row["Numerator"])
    below: Any = as_text(row["Denominator"])
    ports = [_port(row, prefix) for prefix in ("Numerator", "Denominator", "Source")]
    return Parameter(above, ports[0], below, ports[1], ports[2])


def _lines(array: Array | None) -> list[str]:
    return [] if array is None else [as_text(line) or "" for line in array.flat]
