"""Compares data other than networks: CITI arrays, IVI traces, and A4M logs and tables."""

from collections.abc import Iterator

import numpy as np

from vnaformats.analysis.comparison.result import (
    Comparison,
    Place,
    Tolerance,
    both,
    mismatch,
    tally,
)
from vnaformats.diagnostics import quoted
from vnaformats.model.a4m.log import A4mLog, A4mRecord
from vnaformats.model.arrays import Array
from vnaformats.model.views.a4m import results_table
from vnaformats.model.views.table import Column, Table


def compare_tables(a: Table, b: Table, tolerance: Tolerance, result: Comparison) -> None:
    for left, right in _paired(a.axes, b.axes, result):
        first, second = _overlap(left, right, result)
        if _are_numbers(first, second):
            place = _place(left._replace(name="index"), [])
            result.differences += mismatch(left.name, first, second, tolerance.for_axes(), place)
        else:
            result.differences += _unequal_text(first, second, _place(left, []))
    for left, right in _paired(a.columns, b.columns, result):
        first, second = _overlap(left, right, result)
        place = _place(left, a.axes)
        if _are_numbers(first, second):
            exceeded = tolerance.exceeded(first, second)
            if exceeded.any():
                exceeded &= ~tolerance.excused_by_rounding(first, second)
            tally(result, first, second, exceeded, place)
        else:
            result.compared += first.size
            result.differences += _unequal_text(first, second, place)
    for fact in dict.fromkeys([*a.facts, *b.facts]):
        if a.facts.get(fact) != b.facts.get(fact):
            result.notes.append(f"{fact}: not the same")


def log_table(log: A4mLog) -> Table:
    """A row for each record: its results, its settings, and its curves padded with NaN."""
    records, table = log.records, results_table(log)
    table.columns.append(Column("settings", np.array(list(map(_settings, records)), object)))
    shape = (len(records), max((record.points for record in records), default=0))
    curves: dict[str, Array] = {}
    for row, record in enumerate(records):
        for channel in record.channels:
            for word, values in (("", channel.values), (" unsmoothed", channel.unsmoothed_values)):
                if values is not None:
                    if (name := f"channel {channel.name}{word}") not in curves:
                        curves[name] = np.full(shape, np.nan)
                    curves[name][row, : len(values)] = values
    table.columns += [Column(name, values, ("row", "point")) for name, values in curves.items()]
    return table


def _settings(record: A4mRecord) -> str:
    channels = [
        (one.name, one.scale, one.gain, one.smoothing, one.curve_format, one.gain_product)
        for one in record.channels
    ]
    sweep = f"{record.start_frequency} to {record.end_frequency} Hz"
    return (
        f"{sweep}, {channels}, {record.microphones}, {record.error_code}, {record.unknown_fields}"
    )


def _paired(
    a: list[Column], b: list[Column], result: Comparison
) -> Iterator[tuple[Column, Column]]:
    others = {column.name: column for column in b}
    for column in a:
        if column.name in others:
            yield column, others.pop(column.name)
        else:
            result.differences.append(f"only in A: {column.name}")
    result.differences += [f"only in B: {name}" for name in others]


def _overlap(a: Column, b: Column, result: Comparison) -> tuple[Array, Array]:
    """The values at the indices that both have."""
    if a.unit != b.unit:
        result.differences.append(f"unit of {a.name}: {both(a.unit, b.unit)}")
    first, second = np.atleast_1d(a.values, b.values)
    if first.ndim != second.ndim:
        result.differences.append(f"shape of {a.name}: {both(first.shape, second.shape)}")
        return np.zeros(0), np.zeros(0)
    for axis, sizes in enumerate(zip(first.shape, second.shape, strict=True)):
        along = a.dims[axis] if a.dims else "row"
        line = f"length along {along}: {both(*sizes)}"
        if sizes[0] != sizes[1] and line not in result.differences:
            result.differences.append(line)
    common = tuple(map(slice, map(min, first.shape, second.shape)))
    return first[common], second[common]


def _are_numbers(a: Array, b: Array) -> bool:
    return a.dtype.kind in "biufc" and b.dtype.kind in "biufc"


def _unequal_text(a: Array, b: Array, place: Place) -> list[str]:
    a, b = a.astype(object), b.astype(object)
    unequal = np.argwhere(a != b)
    if not len(unequal):
        return []
    at = tuple(unequal[0])
    cells = ("nothing" if one[at] is None else quoted(str(one[at]), 200) for one in (a, b))
    more = f" (and {len(unequal) - 1:,} more)" if len(unequal) > 1 else ""
    return [f"{place(*at)}: {both(*cells)}{more}"]


def _place(column: Column, axes: list[Column]) -> Place:
    def place(*index: int) -> str:
        coordinates = [
            f"{axis.name} = {axis.values[at]}"
            + (f" {axis.unit}" if axis.unit not in (None, "1") else "")
            for dim, at in zip(column.dims, index, strict=False)
            for axis in axes
            if axis.dims == (dim,)
        ]
        name = column.name + (f"[{', '.join(map(str, index))}]" if column.values.ndim else "")
        return f"{name} at {', '.join(coordinates)}" if coordinates else name

    return place
