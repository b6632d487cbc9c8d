"""Whether two models hold the same data, bit for bit. Comments and versions may differ."""

from typing import Any

import numpy as np

from vnaformats.model.base import Model
from vnaformats.model.citi import CitiPackage
from vnaformats.model.collection import Collection
from vnaformats.model.uncertainty.array import UncertainArray, rows_of, store_of

# `subject` only names the inputs of a stated covariance, and is derived from the comments too.
_NOT_DATA = {"comments", "information", "origin", "keywords", "version", "subject"}


def is_same_data(first: Model, second: Model) -> bool:
    return bool(_essence(first) == _essence(second))


def _essence(value: Any) -> Any:
    """The data as nested tuples and lists of plain values, which compare with ==."""
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.shape, value.tobytes()
    if isinstance(value, UncertainArray):
        store = store_of(value)
        return _essence([value.values, store, None if store is None else rows_of(value)])
    if isinstance(value, Collection):
        return _essence([value.items(), value.variables, value.variable_units])
    if isinstance(value, dict):
        return _essence(list(value.items()))
    if isinstance(value, list | tuple):
        return [_essence(item) for item in value]
    if not hasattr(value, "__dict__"):
        return value
    names = getattr(value, "__dataclass_fields__", None) or vars(value)
    members = {name: getattr(value, name) for name in sorted(names) if name not in _NOT_DATA}
    if isinstance(value, CitiPackage):
        members |= {"time": value.time, "coverage_factor": value.coverage_factor}
    return type(value).__name__, _essence(members)
