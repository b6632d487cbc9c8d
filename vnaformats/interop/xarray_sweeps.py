"""Joins the Datasets of a collection's members into one, with the swept variables as dimensions."""

from typing import Any

import numpy as np

from vnaformats.interop.optional import require
from vnaformats.model.collection import Collection
from vnaformats.model.variables import Value
from vnaformats.model.views.table import Names

_MEMBER = "member"
# Scattered points would make a grid that is nearly empty, and may not fit in memory.
_MOST_CELLS_PER_MEMBER = 4


def joined(data: Collection, datasets: list[Any]) -> Any:
    """None if the members cannot be aligned, because their axes differ and repeat a value.

    If the members do not form most of a grid, the result has the one dimension "member", and the
    variables are coordinates along it. Anything that a member lacks is NaN.
    """
    xarray = require("xarray")
    if len(data) == 1:
        scalars = _coordinates(data, datasets[0]).items()
        return datasets[0].assign_coords({k: ((), one[0], unit) for k, (_, one, unit) in scalars})
    facts = dict.fromkeys(name for one in datasets for name in one.attrs if name != _MEMBER)
    first = datasets[0].attrs
    shared = {
        k: first[k] for k in facts if all(one.attrs.get(k) == first.get(k) for one in datasets)
    }
    differing = [name for name in facts if name not in shared]
    try:
        aligned = xarray.align(*(_plain(one, differing) for one in datasets), join="outer")
    except ValueError:
        return None
    names = dict.fromkeys(name for one in aligned for name in one.data_vars)
    whole = xarray.Dataset({name: _stacked(name, aligned) for name in names})
    whole.attrs = shared
    whole = whole.assign_coords({_MEMBER: np.array(data.names, object)})
    variables = _coordinates(data, whole)
    whole = whole.assign_coords(variables)
    return _as_grid(whole, variables) if _fills_a_grid(data) else whole


def _plain(dataset: Any, differing: list[str]) -> Any:
    """What differs between the members becomes data, since attributes cannot have a dimension."""
    facts = {name: str(dataset.attrs.get(name, "")) for name in differing}
    return dataset.reset_coords().assign(facts)


def _stacked(name: str, datasets: tuple[Any, ...]) -> Any:
    xarray = require("xarray")
    first = next(one[name] for one in datasets if name in one)
    arrays = [one[name] if name in one else first.where(False) for one in datasets]
    return xarray.concat(xarray.broadcast(*arrays), _MEMBER).assign_attrs(first.attrs)


def _coordinates(data: Collection, dataset: Any) -> dict[str, Any]:
    unique = Names(*dataset.variables, *dataset.dims)
    return {
        unique(name): (_MEMBER, _array(values), {"units": unit} if unit else {})
        for name, values in data.variables.items()
        for unit in [data.variable_units.get(name)]
    }


def _array(values: list[Value]) -> Any:
    has_text = any(isinstance(one, str) for one in values)
    return np.array(values, object if has_text else float)


def _fills_a_grid(data: Collection) -> bool:
    columns = list(data.variables.values())
    if any(None in values for values in columns) or len(set(zip(*columns, strict=True))) < len(
        data
    ):
        return False
    cells = np.prod([float(len(set(values))) for values in columns])
    return bool(cells <= _MOST_CELLS_PER_MEMBER * len(data))


def _as_grid(dataset: Any, variables: dict[str, Any]) -> Any:
    """Each variable keeps its values in the order in which they first occur."""
    xarray = require("xarray")
    axes = {
        name: list(dict.fromkeys(values.tolist())) for name, (_, values, _) in variables.items()
    }
    places = [
        [axes[name].index(one) for one in values] for name, (_, values, _) in variables.items()
    ]
    positions = np.full([len(axis) for axis in axes.values()], -1)
    positions[tuple(places)] = np.arange(dataset.sizes[_MEMBER])
    indexer = xarray.DataArray(positions, dims=list(axes))
    grid = dataset.drop_vars(list(axes)).isel({_MEMBER: indexer})
    if (positions < 0).any():
        grid = grid.where(indexer >= 0).assign_coords(
            {_MEMBER: grid[_MEMBER].where(indexer >= 0, "")}
        )
    return grid.assign_coords(
        {name: (name, _array(axis), variables[name][2]) for name, axis in axes.items()}
    )
