"""Long IVI traces, reduced piece by piece to the points that a picture can show."""

import math

import numpy as np

from vnaformats.model.arrays import Array
from vnaformats.model.ivi import EvaluationError, IviData, IviDigital, IviTrace
from vnaformats.model.ivi.windows import PIECE
from vnaformats.model.views.ivi import trace_table
from vnaformats.model.views.table import Column, Table, note

# This gives several intervals for each column of pixels, even in a large picture.
_INTERVALS = 8192
_MOST_ROWS = 16


def envelope_table(trace: IviTrace, title: str, dropped: list[str]) -> Table:
    """Like `trace_table`, but a long set keeps only its extremes in each of many intervals.

    Each long set becomes one column for each of its rows, over one shared axis if possible.
    """
    sets = () if trace.node.fault else trace.dependent
    if not any(max(data.shape) > PIECE and data._form({}).kind != "other" for data in sets):
        return trace_table(trace, title, dropped)
    table = Table()
    for number, data in enumerate(sets):
        name = f"dependent_{number}"
        if data._form({}).kind == "other":
            note(dropped, f"{name} of {title} (its values are not numbers)")
        elif math.prod(data.shape):
            try:
                table.columns += _columns(data, name, _axis(table, trace, number), dropped)
            except EvaluationError:
                note(dropped, f"{name} of {title} (the file does not determine its values)")
        if isinstance(data, IviDigital):
            note(dropped, f"the bit fields in {name} of {title}")
    for axis in table.axes:
        if (steps := np.diff(axis.values.astype(float))).min(initial=0) < 0 < steps.max(initial=0):
            note(dropped, f"the detail of {title}, whose axis {axis.name} is not in order")
    return table


def _axis(table: Table, trace: IviTrace, number: int) -> str:
    """The name of the table's axis for the longest axis of a dependent set. It is added if new."""
    shape, along = trace.dependent[number].shape, trace.axis_map(number)
    axis = shape.index(length := max(shape))
    on_it = [n for n, data in enumerate(trace.independent) if along[n] == axis and _is_real(data)]
    name = f"independent_{on_it[0]}" if on_it else f"index of {length:,} points"
    if all(name != known.name for known in table.axes):
        step = _interval(length)
        starts, unit = np.arange(0, length, step), "1"
        if on_it:
            data = trace.independent[on_it[0]]
            index = tuple(slice(None, None, step) if n == length else 0 for n in data.shape)
            starts, unit = np.ravel(data[index]), data.unit
        table.axes.append(Column(name, starts.repeat(2), (name,), unit))
    return name


def _is_real(data: IviData) -> bool:
    return data._form({}).kind == "real"


def _interval(length: int) -> int:
    return -(-length // _INTERVALS)


def _columns(data: IviData, name: str, dim: str, dropped: list[str]) -> list[Column]:
    shape = data.shape
    axis = shape.index(max(shape))
    others = shape[:axis] + shape[axis + 1 :]
    if (rows := math.prod(others)) > _MOST_ROWS:
        note(dropped, f"{rows - _MOST_ROWS:,} of {rows:,} rows of {name}")
    columns = []
    for row in range(min(rows, _MOST_ROWS)):
        index = tuple(map(int, np.unravel_index(row, others))) if others else ()
        values = _envelope(data, index[:axis], index[axis:])
        columns.append(
            Column(f"{name}{list(index)}" if rows > 1 else name, values, (dim,), data.unit)
        )
    return columns


def _envelope(data: IviData, before: tuple[int, ...], after: tuple[int, ...]) -> Array:
    """The minimum and the maximum of each interval of one row, alternating."""
    length = data.shape[len(before)]
    interval = _interval(length)
    step = max(PIECE // interval, 1) * interval
    pairs = []
    for start in range(0, length, step):
        values = data[(*before, slice(start, start + step), *after)]
        extremes = _extremes(values.real, interval)
        if np.iscomplexobj(values):
            extremes = extremes.astype(complex)
            extremes.imag = _extremes(values.imag, interval)
        pairs.append(extremes)
    return np.concatenate(pairs)


def _extremes(values: Array, interval: int) -> Array:
    """The minimum and maximum of each interval. NaN is ignored, unless all values are NaN."""
    starts = np.arange(0, len(values), interval)
    return np.stack([np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)], 1).ravel()
