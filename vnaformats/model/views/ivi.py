"""IVI traces as tables of their evaluated values, in SI units."""

from collections.abc import Iterator

import numpy as np

from vnaformats.model.arrays import Array
from vnaformats.model.ivi import (
    EvaluationError,
    IviData,
    IviDigital,
    IviFile,
    IviFunction,
    IviImplicit,
    IviTrace,
)
from vnaformats.model.ivi.timestamp import holds_timestamps, timestamps_in
from vnaformats.model.ivi.tree import as_text, natural
from vnaformats.model.views.table import Column, Names, Table, constant, note


def traces_of(file: IviFile) -> dict[str, IviTrace]:
    """The traces by name. Data that is outside any trace is given as a trace without axes."""
    traces = file._traces(unreadable=True)
    named = Names(*traces)
    for group in file.groups:
        for name, data in group.data.items():
            traces[named(f"{group.path}/{name}".lstrip("/"))] = IviTrace([data])
    return traces


def trace_table(
    trace: IviTrace, title: str, dropped: list[str], *, definitions: bool = False
) -> Table:
    """With `definitions`, a function without values, such as noise, is given by its definition."""
    return _Flattening(trace, title, dropped, definitions).table()


def _definition(function: IviFunction) -> str:
    """Everything that defines a function, with all digits of its coefficients."""
    numbers = [complex(one) + 0 for one in function.coefficients.flat]  # adding 0 turns -0 into 0
    coefficients = ", ".join(str(one if one.imag else one.real) for one in numbers)
    texts = function.expression, function.language, function.language_version
    return " ".join([f"{function.name}({coefficients})", *(f'"{text}"' for text in texts if text)])


class _Flattening:
    """Builds the table of one trace.

    Dependent sets share a dimension if they have the same independent sets along it.
    """

    def __init__(self, trace: IviTrace, title: str, dropped: list[str], definitions: bool) -> None:
        self._trace, self._title, self._dropped = trace, title, dropped
        self._definitions = definitions
        self._table, self._named = Table(), Names()
        self._dims: dict[tuple[object, ...], str] = {}
        self._independent: dict[int, list[Column]] = {}
        self._used: set[int] = set()

    def table(self) -> Table:
        trace = self._trace
        if trace.node.fault:
            note(self._dropped, f"{self._title}, which cannot be read")
            return self._table
        for number, data in enumerate(trace.independent):
            if columns := self._columns(data, f"independent_{number}"):
                self._independent[number] = columns
        for number, data in enumerate(trace.dependent):
            name = f"dependent_{number}"
            for column in (*self._columns(data, name), *self._fields(data, name)):
                self._add(column, trace.axis_map(number))
        for number in sorted(self._independent.keys() - self._used):
            for column in self._independent[number]:
                self._add(column, ())
        return self._table

    def _add(self, column: Column, along: tuple[int, ...]) -> None:
        values = column.values
        if values.shape[:1] == (1,) and values.ndim > 1 and 0 not in along:  # a vector as a row
            values, along = values[0], tuple(axis - 1 for axis in along)
        dims = tuple(self._dim(axis, size, along) for axis, size in enumerate(values.shape))
        self._table.columns.append(Column(self._named(column.name), values, dims, column.unit))

    def _dim(self, axis: int, size: int, along: tuple[int, ...]) -> str:
        numbers = [n for n, on in enumerate(along) if on == axis and n in self._independent]
        key = tuple(numbers) or ("axis", axis, size)
        if key not in self._dims:
            columns = [column for number in numbers for column in self._independent[number]]
            for column in columns or [Column(f"index_{axis}", np.arange(size), unit="1")]:
                name = self._named(column.name)
                dim = self._dims.setdefault(key, name)
                self._table.axes.append(Column(name, column.values.ravel(), (dim,), column.unit))
            self._used.update(numbers)
        return self._dims[key]

    def _columns(self, data: IviData, name: str) -> list[Column]:
        try:
            values = data.values
        except EvaluationError:
            if self._definitions and isinstance(data, IviImplicit):
                self._add_definition(data, name)
            else:
                self._drop(name, "the file does not determine its values")
            return []
        if stamp := getattr(data, "timestamp", None):
            self._table.facts[f"{name} timestamp"] = str(stamp)
        return list(self._split(name, values, data.unit))

    def _add_definition(self, data: IviImplicit, name: str) -> None:
        """The definition is one text, so that a tolerance for values does not apply to it."""
        text = f"{_definition(data.function)} at {' x '.join(map(str, data.shape))} points"
        if data.scaling is not None:
            text += f", scaled by {_definition(data.scaling)}"
        self._table.columns.append(constant(f"{name} definition", text)._replace(unit=data.unit))
        if data.domain is not None:
            self._table.columns += self._columns(data.domain, f"{name} domain")

    def _split(self, name: str, values: Array, unit: str | None) -> Iterator[Column]:
        """Numbers and text as they are, and records as one column for each field."""
        if values.dtype.kind in "biufc":
            yield Column(name, values, unit=unit)
        elif holds_timestamps(values):
            stamps = timestamps_in(values)
            seconds = np.array([float(stamp.seconds) for stamp in stamps])
            dates = np.array([stamp._in_full() for stamp in stamps], object)
            yield Column(name, seconds.reshape(values.shape), unit="s since 1900")
            yield Column(f"{name} date", dates.reshape(values.shape))
        elif values.dtype.names and not any(values.dtype[n].shape for n in values.dtype.names):
            for field in values.dtype.names:
                yield from self._split(f"{name} {field}", natural(values[field]), unit)
        elif all(isinstance(one, str | bytes) for one in values.flat):
            texts = np.array([as_text(one) for one in values.flat], object)
            yield Column(name, texts.reshape(values.shape), unit=unit)
        else:
            self._drop(name, "its values are neither numbers nor text")

    def _fields(self, data: IviData, name: str) -> Iterator[Column]:
        if not isinstance(data, IviDigital):
            return
        for field in data.fields:
            try:
                yield Column(f"{name} {field.name}", data.field(field.name))
            except (EvaluationError, KeyError):
                self._drop(
                    f"the field {field.name!r} in {name}",
                    "it is wider than 64 bits, or its name is not unique",
                )

    def _drop(self, name: str, reason: str) -> None:
        note(self._dropped, f"{name} of {self._title} ({reason})")
