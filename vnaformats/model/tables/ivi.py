"""IVI traces as tables of their evaluated values, in SI units."""

from collections.abc import Iterator

import numpy as np

from vnaformats.model.arrays import Array
from vnaformats.model.ivi import EvaluationError, IviData, IviDigital, IviFile, IviTrace
from vnaformats.model.ivi.tree import as_text
from vnaformats.model.tables.table import Column, Names, Table, note


def traces_of(file: IviFile) -> dict[str, IviTrace]:
    """The traces by name, and as traces without axes, the data that stands outside any."""
    traces = file._traces()
    named = Names(*traces)
    for group in file.groups:
        for name, data in group.data.items():
            traces[named(f"{group.path}/{name}".lstrip("/"))] = IviTrace([data])
    return traces


def trace_table(trace: IviTrace, title: str, dropped: list[str]) -> Table:
    return _Flattening(trace, title, dropped).table


class _Flattening:
    """Dependent sets share a dimension where the same independent sets run along it."""

    def __init__(self, trace: IviTrace, title: str, dropped: list[str]) -> None:
        self.table, self._title, self._dropped = Table(), title, dropped
        self._named = Names()
        self._dims: dict[tuple[object, ...], str] = {}
        self._independent = {
            number: (values, data.unit)
            for number, data in enumerate(trace.independent)
            if (values := self._evaluated(data, f"independent_{number}")) is not None
        }
        self._unused = set(self._independent)
        for number, data in enumerate(trace.dependent):
            if (values := self._evaluated(data, name := f"dependent_{number}")) is not None:
                self._add(name, values, data.unit, trace.axis_map(number))
                for field, bits in self._fields(data, name):
                    self._add(f"{name} {field}", bits, None, trace.axis_map(number))
        for number in sorted(self._unused):
            self._add(f"independent_{number}", *self._independent[number], ())

    def _add(self, name: str, values: Array, unit: str | None, along: tuple[int, ...]) -> None:
        if values.shape[:1] == (1,) and values.ndim > 1 and 0 not in along:  # a vector as a row
            values, along = values[0], tuple(axis - 1 for axis in along)
        dims = tuple(self._dim(axis, size, along) for axis, size in enumerate(values.shape))
        self.table.columns.append(Column(self._named(name), values, dims, unit))

    def _dim(self, axis: int, size: int, along: tuple[int, ...]) -> str:
        numbers = [n for n, on in enumerate(along) if on == axis and n in self._independent]
        key = tuple(numbers) or ("axis", axis, size)
        if key not in self._dims:
            sets = [(f"independent_{n}", *self._independent[n]) for n in numbers]
            for name, values, unit in sets or [(f"index_{axis}", np.arange(size), "1")]:
                name = self._named(name)
                dim = self._dims.setdefault(key, name)
                self.table.axes.append(Column(name, values.ravel(), (dim,), unit))
            self._unused -= set(numbers)
        return self._dims[key]

    def _evaluated(self, data: IviData, name: str) -> Array | None:
        try:
            values = data.values
        except EvaluationError:
            self._drop(name, "the file does not determine its values")
            return None
        if stamp := getattr(data, "timestamp", None):
            self.table.facts[f"{name} timestamp"] = str(stamp)
        if values.dtype.kind in "biufc":
            return values
        if all(isinstance(one, str | bytes) for one in values.flat):
            return np.array([as_text(one) for one in values.flat], object).reshape(values.shape)
        self._drop(name, "its values are neither numbers nor text")
        return None

    def _fields(self, data: IviData, name: str) -> Iterator[tuple[str, Array]]:
        if not isinstance(data, IviDigital):
            return
        for field in data.fields:
            try:
                yield field.name, data.field(field.name)
            except (EvaluationError, KeyError):
                self._drop(f"the field {field.name!r} in {name}", "it is too wide or ambiguous")

    def _drop(self, name: str, reason: str) -> None:
        note(self._dropped, f"{name} of {self._title} ({reason})")
