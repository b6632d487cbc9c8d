"""Arrays of a compound datatype, as dictionaries with the keys of the datatype's table."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from vnaformats.grammars.hdf5.tables import Compound, Values
from vnaformats.grammars.meanings import require_meanings
from vnaformats.model.arrays import Array
from vnaformats.model.ivi.tree import as_text

Record = Mapping[str, Any]


def require_fields(compound: Compound, *keys: str) -> None:
    require_meanings(compound.name, compound.fields, keys)


def records_in(array: Array, compound: Compound) -> list[Record]:
    """One record for each element. A field that the array lacks has its default."""
    columns = []
    for field in compound.fields.values():
        if field.name in (array.dtype.names or ()):
            convert = as_text if _is_text(field.type) else int
            columns.append(list(map(convert, array[field.name].flat)))
        else:
            columns.append([field.default] * array.size)
    return [dict(zip(compound.fields, row, strict=True)) for row in zip(*columns, strict=True)]


def as_records(records: Iterable[Record], compound: Compound) -> Array:
    dtype = [(field.name, _dtype_of(field.type)) for field in compound.fields.values()]
    return np.array([tuple(record[key] for key in compound.fields) for record in records], dtype)


def _is_text(values: Values) -> bool:
    return "string" in values.classes


def _dtype_of(values: Values) -> str:
    if _is_text(values):
        return "O"
    return f"<{'i' if values.minimum is None or values.minimum < 0 else 'u'}{values.size or 8}"
