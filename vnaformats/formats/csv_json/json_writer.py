"""Any model as strict JSON. Numbers that JSON lacks are "NaN", "Infinity" and "-Infinity"."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from vnaformats.formats.core.codec import Job
from vnaformats.formats.core.features import Feature
from vnaformats.formats.core.losses import has
from vnaformats.formats.csv_json.gathering import gather
from vnaformats.formats.csv_json.numbers import dump_numbers
from vnaformats.model.a4m.channel import A4mChannel
from vnaformats.model.a4m.log import A4mLog, A4mRecord
from vnaformats.model.a4m.table import A4mTable
from vnaformats.model.base import Model
from vnaformats.model.network import NetworkData, Sweep
from vnaformats.model.uncertainty.array import UncertainArray, covariance_blocks
from vnaformats.model.uncertainty.stated import batches
from vnaformats.model.views.data_sets import DataSet, Place
from vnaformats.model.views.sweeps import (
    meaning_of,
    parameter_names,
    parameter_units,
    uncertainty_of,
)
from vnaformats.model.views.table import Column, Table

Document = dict[str, Any]

_NOT_FINITE = (b'"NaN"', b'"Infinity"', b'"-Infinity"')
_MOST_COVARIED = 64  # values at one frequency; an 8-port already has 16,384 covariance entries


def write(data: Model, job: Job, holds: frozenset[Feature]) -> Iterator[bytes]:
    contents = gather(data, job, holds)
    documents = (place | _variables(place) | _document(one, job) for place, one in contents)
    single = not contents[0].place
    yield from _dump(next(documents) if single else {"type": "collection", "items": documents})
    yield b"\n"


def _variables(place: Place) -> Document:
    variables = {
        name: {"value": value, "unit": unit or None}
        for name, (value, unit) in place.settings.items()
    }
    return {"variables": variables} if variables else {}


def _document(data: DataSet, job: Job) -> Document:
    if isinstance(data, Table):
        arrays = {"axes": map(_column, data.axes), "arrays": map(_column, data.columns)}
        return {"type": "arrays"} | data.facts | arrays
    if isinstance(data, A4mLog):
        return {"type": "a4m-log", "records": map(_record, data.records)}
    if isinstance(data, A4mTable):
        return {"type": "a4m-table", "columns": data.names, "rows": iter(data.rows)}
    return _sweep(data, job)


def _column(column: Column) -> Document:
    return {"name": column.name, "unit": column.unit, "dims": column.dims} | _values(column.values)


def _values(values: Any) -> Document:
    return {"re": values.real, "im": values.imag} if np.iscomplexobj(values) else {"values": values}


def _uncertain(array: UncertainArray) -> Document:
    return _values(array.values) | uncertainty_of(array)


def _sweep(sweep: Sweep, job: Job) -> Document:
    network = sweep if isinstance(sweep, NetworkData) else None
    document: Document = {"type": "network", "kind": network.kind} if network else {"type": "vna"}
    document |= {
        "ports": (
            {"label": str(port)} | vars(port) | {"conversion": conversion}
            for port, conversion in zip(sweep.ports, sweep.conversions, strict=True)
        ),
        "parameters": parameter_names(sweep),
        "units": parameter_units(sweep),
        "comments": sweep.comments,
        "frequency": sweep.frequency,
        "z_ref": _uncertain(sweep.z_ref),
        "data": _uncertain(sweep.data),
    }
    document |= meaning_of(sweep)
    if has(sweep, Feature.CORRELATION):
        if (count := len(document["parameters"])) > _MOST_COVARIED:
            job.drop(f"correlation between parameters (there are more than {_MOST_COVARIED})")
        else:
            runs = batches(len(sweep.frequency), 4 * count**2)
            document["covariance"] = (m for run in runs for m in covariance_blocks(sweep.data[run]))
    if network and network.noise:
        document["noise"] = vars(network.noise)
    if network and network.propagation is not None:
        document["propagation"] = _values(network.propagation)
    if network and network.information:
        document["information"] = network.information
    return document


def _record(record: A4mRecord) -> Document:
    results = record.results
    document = {k: v for k, v in vars(record).items() if k not in ("stored", "unknown_fields")}
    return document | {
        "timestamp": record.timestamp and record.timestamp.isoformat(),
        "results": results and vars(results) | {"values": results.values},
        "assumed_frequency": record.frequency,
        "channels": map(_channel, record.channels),
    }


def _channel(channel: A4mChannel) -> Document:
    return vars(channel) | {
        "unit": channel.unit,
        "values": channel.values,
        "unsmoothed_values": channel.unsmoothed_values,
        "assumed_level": channel.assumed_level(),
    }


def _dump(value: Any, indent: bytes = b"\n") -> Iterator[bytes]:
    """Yield JSON with one line for each object member or iterator item. Lists stay on one line."""
    inner = indent + b"  "
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        for position, (key, member) in enumerate(value.items()):
            yield (b"," if position else b"{") + inner + json.dumps(key).encode() + b": "
            yield from _dump(member, inner)
        yield indent + b"}" if value else b"{}"
    elif isinstance(value, Iterator):
        empty = True
        for item in value:
            yield (b"[" if empty else b",") + inner
            yield from _dump(item, inner)
            empty = False
        yield b"[]" if empty else indent + b"]"
    elif (
        isinstance(value, float | np.generic | np.ndarray)
        and np.asarray(value).dtype.kind in "biuf"
    ):
        yield dump_numbers(np.asarray(value), _NOT_FINITE)
    else:
        yield json.dumps(value.tolist() if isinstance(value, np.ndarray) else value).encode()
