"""Network, VNA, CITI and IVI data as xarray Datasets."""

from typing import Any

import numpy as np

from vnaformats.formats.core.losses import warn_of
from vnaformats.interop.optional import require
from vnaformats.interop.xarray_sweeps import joined
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError
from vnaformats.model.network import NetworkData, Sweep
from vnaformats.model.uncertainty.array import UncertainArray
from vnaformats.model.views.data_sets import contents_of
from vnaformats.model.views.sweeps import (
    converted_frequencies,
    meaning_of,
    noise_table,
    parameter_names,
    parameter_units,
    uncertainty_of,
)
from vnaformats.model.views.table import Column, Table


def to_xarray(data: Any) -> Any:
    xarray = require("xarray")
    if isinstance(data, Collection) and len(data) == 1 and not data.variables:
        return to_xarray(data[0])
    dropped: list[str] = []
    datasets = {}
    for place, one in contents_of(data, dropped):
        table = _labelled(one) if isinstance(one, Sweep) else one
        if not isinstance(table, Table):
            raise ConversionError(f"{type(one).__name__} has no xarray form; use to_dataframe()")
        variables, coordinates = _variables(table.columns), _variables(table.axes)
        dataset = xarray.Dataset(variables, coordinates, place | table.facts)
        datasets["/".join(place.values())] = dataset
    warn_of(dropped)
    is_swept = isinstance(data, Collection) and data.variables and len(datasets) == len(data) > 0
    if is_swept and (whole := joined(data, list(datasets.values()))) is not None:
        return whole
    return datasets.popitem()[1] if len(datasets) == 1 else datasets


def _variables(columns: list[Column]) -> dict[str, Any]:
    return {c.name: (c.dims, c.values.copy(), {"units": c.unit} if c.unit else {}) for c in columns}


def _labelled(sweep: Sweep) -> Table:
    """The sweep as a table in which the ports are dimensions, not separate columns."""
    ports, by_port = np.array([str(port) for port in sweep.ports], str), ("frequency", "port")
    table = Table([Column("frequency", sweep.frequency, ("frequency",), "Hz")])
    if isinstance(sweep, NetworkData):
        name, labels = sweep.kind.lower(), {"receiver": ports, "source": ports}
        table.facts["kind"] = sweep.kind
    else:
        name, labels = "value", {"parameter": np.array(parameter_names(sweep), str)}
    table.axes += [Column(dim, names, (dim,)) for dim, names in (labels | {"port": ports}).items()]
    units = parameter_units(sweep)
    if len(set(units)) > 1:
        each = np.reshape([unit or "" for unit in units], sweep.data.shape[1:])
        table.axes.append(Column("unit", each, tuple(labels)))
    unit = units[0] if len(set(units)) == 1 else None
    table.columns += _uncertain(name, sweep.data, ("frequency", *labels), unit)
    table.columns += _uncertain("z_ref", sweep.z_ref, by_port[-sweep.z_ref.ndim :], "ohm")
    table.columns += [Column(n, f, by_port, "Hz") for n, f in converted_frequencies(sweep).items()]
    if isinstance(sweep, NetworkData) and sweep.propagation is not None:
        table.columns.append(Column("propagation", sweep.propagation, by_port))
    if isinstance(sweep, NetworkData) and sweep.noise is not None:
        noise = noise_table(sweep.noise)
        table.axes += noise.axes
        table.columns += noise.columns
    if any(port.name for port in sweep.ports):
        names = np.array([port.name or "" for port in sweep.ports])
        table.axes.append(Column("port_name", names, ("port",)))
    # netCDF attributes cannot be booleans.
    table.facts |= {name: 1 if one is True else one for name, one in meaning_of(sweep).items()}
    if sweep.comments:
        table.facts["comments"] = "\n".join(sweep.comments)
    return table


def _uncertain(
    name: str, array: UncertainArray, dims: tuple[str, ...], unit: str | None
) -> list[Column]:
    return [Column(name, array.values, dims, unit)] + [
        Column(f"{name}_{what}", figures, dims, unit if "std" in what else "1")
        for what, figures in uncertainty_of(array).items()
    ]
