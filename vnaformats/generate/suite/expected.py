"""A model as the plain values that another reader should get. The README describes them."""

import json
import math
from decimal import Decimal
from typing import Any

import numpy as np

from vnaformats.model.a4m.log import A4mLog, A4mRecord
from vnaformats.model.a4m.table import A4mTable
from vnaformats.model.base import Model
from vnaformats.model.citi import CitiFile, CitiPackage
from vnaformats.model.collection import Collection
from vnaformats.model.ivi import IviFile, IviTrace
from vnaformats.model.network import NetworkData, Sweep, VnaData, converts_frequency
from vnaformats.model.uncertainty.array import UncertainArray, dependencies_of
from vnaformats.model.uncertainty.inputs import Input

Document = dict[str, Any]

# construct adds these to its containers.
_NOT_DATA = ("_io", "_flagsenum")


def expected_values(data: Model, *, with_inputs: bool) -> Document:
    """`with_inputs` is for the formats that hold inputs, and not just a covariance."""
    document: Document = plain(_document(data, with_inputs))
    return document


def _document(data: Model, with_inputs: bool) -> Document:
    match data:
        case Sweep():
            return _sweep(data, with_inputs)
        case Collection():
            members = [{"name": n} | _document(one, with_inputs) for n, one in data.items()]
            return {"type": "collection", "members": members}
        case CitiFile():
            return {"type": "citi", "packages": [_package(one) for one in data.packages]}
        case IviFile():
            traces = {n: _trace(one) for group in data.groups for n, one in group.traces.items()}
            return {"type": "ivi", "traces": traces}
        case A4mLog():
            return {"type": "a4m-log", "records": [_record(one) for one in data.records]}
        case A4mTable():
            return {"type": "a4m-table", "rows": data.rows}
    raise TypeError(f"there is no form of expected values for {type(data).__name__}")


def _sweep(sweep: Sweep, with_inputs: bool) -> Document:
    document: Document = {}
    if isinstance(sweep, NetworkData):
        document |= {"type": "network", "kind": sweep.kind}
    elif isinstance(sweep, VnaData):
        document |= {"type": "vna", "parameters": [str(one) for one in sweep.parameters]}
    document |= {"frequency": sweep.frequency, "ports": [str(port) for port in sweep.ports]}
    if any(port.terminals for port in sweep.ports):
        document["terminals"] = [port.terminals or (port.number,) for port in sweep.ports]
    if converts_frequency(sweep):
        document["conversions"] = sweep.conversions
    document |= {"z_ref": sweep.z_ref.values, "data": sweep.data.values}
    if isinstance(sweep, NetworkData) and sweep.noise is not None:
        document["noise"] = vars(sweep.noise)
    if sweep.data.std.any():
        document |= {"std": sweep.data.std, "covariance": sweep.covariance_per_frequency()}
        if with_inputs:
            document["inputs"] = _inputs(sweep.z_ref, sweep.data)
    return document


def _inputs(z_ref: UncertainArray, data: UncertainArray) -> Document:
    """The inputs by id, because their order in a file has no meaning."""
    dependencies = dependencies_of(z_ref, data)
    columns, split = dependencies.matrix().toarray().T, 2 * z_ref.values.size

    def described(one: Input, column: Any) -> Document:
        return {
            "description": one.description,
            "distribution": {"type": type(one.distribution).__name__} | vars(one.distribution),
            "std": one.distribution.std,
            "z_ref": column[:split].reshape(*z_ref.shape, 2),
            "data": column[split:].reshape(*data.shape, 2),
        }

    pairs = zip(dependencies.inputs, columns, strict=True)
    return {one.id.hex(): described(one, column) for one, column in pairs}


def _package(package: CitiPackage) -> Document:
    variables = [{"name": one.name, "values": one.values} for one in package.variables]
    return {"name": package.name, "variables": variables, "arrays": package.arrays}


def _trace(trace: IviTrace) -> Document:
    sides = {"independent": trace.independent, "dependent": trace.dependent}
    return {
        side: [{"unit": one.unit, "values": one.values} for one in sets]
        for side, sets in sides.items()
    }


def _record(record: A4mRecord) -> Document:
    document = {k: v for k, v in vars(record).items() if k not in ("stored", "unknown_fields")}
    return document | {
        "timestamp": record.timestamp and record.timestamp.isoformat(),
        "results": record.results and vars(record.results),
        "channels": [vars(channel) for channel in record.channels],
    }


def plain(value: Any) -> Any:
    """Only what JSON has. A complex number becomes [re, im], and bytes become hexadecimal.

    A number that is not finite becomes the text "NaN", "Infinity" or "-Infinity".
    """
    if isinstance(value, np.ndarray | np.generic):
        parts = np.stack([value.real, value.imag], -1) if np.iscomplexobj(value) else value
        return plain(parts.tolist())
    if isinstance(value, float) and not math.isfinite(value):
        return json.dumps(value)
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        return {str(key): plain(one) for key, one in value.items() if key not in _NOT_DATA}
    if isinstance(value, list | tuple):
        return [plain(member) for member in value]
    if isinstance(value, bytes):
        return bytes(value).hex()
    if isinstance(value, Decimal):
        return plain(float(value))
    if callable(value):  # a lazy field of construct
        return plain(value())
    return value if isinstance(value, int | float | None) else str(value)
