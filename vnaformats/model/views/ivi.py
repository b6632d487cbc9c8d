"""IVI traces as tables of their evaluated values, in SI units."""

from collections.abc import Callable, Iterator
from operator import methodcaller

import numpy as np

from vnaformats.model.arrays import Array
from vnaformats.model.ivi import (
    EvaluationError,
    IviConcatenation,
    IviData,
    IviDigital,
    IviExplicit,
    IviFile,
    IviFunction,
    IviImplicit,
    IviSymbolField,
    IviTrace,
)
from vnaformats.model.ivi.data import blanked, template_of
from vnaformats.model.ivi.functions_and_units import UNDEFINED
from vnaformats.model.ivi.timestamp import holds_timestamps, timestamps_in
from vnaformats.model.ivi.tree import as_text, is_wide, natural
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


def unit_of_values(data: IviData) -> str:
    """Values without an SI unit are in their display unit, unless that needs a scale."""
    unit = data.unit_definition
    if unit is not None and unit.si == UNDEFINED and unit.display and not unit.display_scale:
        return unit.display
    return data.unit


def has_more_than_its_table(data: IviData) -> bool:
    """Whether a set has a display unit or logic states, which its columns do not show."""
    for leaf in _leaves_of(data):
        unit = leaf.unit_definition
        if unit and (unit.display_scale or unit.display not in (None, "", unit_of_values(data))):
            return True
        fields = leaf.fields if isinstance(leaf, IviDigital) else ()
        if any(one != IviSymbolField(one.name, one.first_bit, one.last_bit) for one in fields):
            return True
    return False


def _leaves_of(data: IviData) -> list[IviData]:
    return data._leaves() if isinstance(data, IviConcatenation) else [data]


def _joined(data: IviData, of_leaf: Callable[[IviData], Array]) -> Array:
    return data._joined(of_leaf) if isinstance(data, IviConcatenation) else of_leaf(data)


def _validity(data: IviData) -> Array:
    return data.valid if isinstance(data, IviExplicit) else np.ones(data.shape, bool)


def _is_rounded(data: IviData) -> bool:
    is_of_wide = isinstance(data, IviExplicit) and is_wide(template_of(data).dtype)
    return is_of_wide and natural(template_of(data)).dtype.kind == "f"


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
        if any(map(_is_rounded, _leaves_of(data))):
            self._drop(f"the last digits of {name}", "its integers have more than 64 bits")
        columns = list(self._split(name, values, unit_of_values(data)))
        # Numbers already have NaN at their invalid points, but records and text cannot.
        if values.dtype.kind in "biufc" or (is_valid := _joined(data, _validity)).all():
            return columns
        columns = [one._replace(values=blanked(one.values, ~is_valid)) for one in columns]
        return [*columns, Column(f"{name} valid", is_valid)] if columns else []

    def _add_definition(self, data: IviImplicit, name: str) -> None:
        """The definition is one text, so that a tolerance for values does not apply to it."""
        text = f"{_definition(data.function)} at {' x '.join(map(str, data.shape))} points"
        if data.scaling is not None:
            text += f", scaled by {_definition(data.scaling)}"
        self._table.columns.append(
            constant(f"{name} definition", text)._replace(unit=unit_of_values(data))
        )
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
        leaves = _leaves_of(data)
        digital = [one for one in leaves if isinstance(one, IviDigital)]
        for field in dict.fromkeys(field.name for one in digital for field in one.fields):
            what = f"the field {field!r} in {name}"
            if sum(field in (one.name for one in leaf.fields) for leaf in digital) < len(leaves):
                self._drop(what, "only some of the joined parts have it")
                continue
            try:
                yield Column(f"{name} {field}", _joined(data, methodcaller("field", field)))
            except (EvaluationError, KeyError):
                self._drop(what, "it is wider than 64 bits, or its name is not unique")
            except ValueError:
                self._drop(what, "the joined parts do not fit together")

    def _drop(self, name: str, reason: str) -> None:
        note(self._dropped, f"{name} of {self._title} ({reason})")
