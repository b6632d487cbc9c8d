"""Panels for what is not network data: IVI traces, CITI arrays, and A4M curves and readings."""

from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from vnaformats.interop.plots.style import MOST_LINES, first, label, legend, line, use_log_axis
from vnaformats.model.a4m.channel import A4mChannel
from vnaformats.model.a4m.log import A4mLog, A4mRecord, has_reject
from vnaformats.model.a4m.table import READING_COLUMNS, A4mTable
from vnaformats.model.arrays import Array, Floats
from vnaformats.model.views.table import Column, Table, note

Panel = Callable[[Any], None]
_Line = tuple[str, Array]

_MOST_RECORDS = 200


def table_panels(table: Table, title: str, left_out: list[str]) -> list[Panel]:
    """A panel for each axis and unit. An array with several axes is drawn along its longest."""
    axes = {axis.name: axis for axis in table.axes}
    groups: dict[tuple[str, str | None], list[_Line]] = {}
    for column in table.columns:
        if column.values.dtype.kind not in "biufc":
            note(left_out, f"the text in {column.name}")
        elif column.dims and column.values.size:
            along = int(np.argmax(column.values.shape))
            lines = _lines(column, along, left_out)
            groups.setdefault((column.dims[along], column.unit), []).extend(lines)
    return [
        partial(_draw_lines, title, axes[dim], unit, first(lines, MOST_LINES, "lines", left_out))
        for (dim, unit), lines in groups.items()
    ]


def log_panels(log: A4mLog, left_out: list[str]) -> list[Panel]:
    """A panel for each channel and unit, with the latest records."""
    if (earlier := len(log.records) - _MOST_RECORDS) > 0:
        note(left_out, f"the first {earlier:,} of {len(log.records):,} records")
    groups: dict[tuple[str, str], list[tuple[A4mRecord, A4mChannel]]] = {}
    for record in log.records[-_MOST_RECORDS:]:
        for channel in record.channels:
            groups.setdefault((channel.name, channel._unit_label), []).append((record, channel))
    return [partial(_draw_channel, *key, groups[key]) for key in sorted(groups)]


def reading_panels(table: A4mTable) -> list[Panel]:
    names = table.names
    readings = {what: table.values(name) for what, name in READING_COLUMNS.items() if name in names}
    return [
        partial(_draw_readings, what, values)
        for what, values in readings.items()
        if np.isfinite(values).any()
    ]


def _lines(column: Column, along: int, left_out: list[str]) -> list[_Line]:
    rows = np.moveaxis(column.values, along, -1)
    if (count := rows[..., 0].size) > MOST_LINES:
        note(left_out, f"{count - MOST_LINES:,} of {count:,} rows of {column.name}")
    lines = []
    for index in islice(np.ndindex(rows.shape[:-1]), MOST_LINES):
        name, row = column.name + (str(list(index)) if index else ""), rows[index]
        is_complex = np.iscomplexobj(row)
        lines += (
            [(f"{name} re", row.real), (f"{name} im", row.imag)] if is_complex else [(name, row)]
        )
    return lines


def _draw_lines(title: str, x: Column, unit: str | None, lines: list[_Line], axes: Any) -> None:
    if x.values.dtype.kind not in "biuf":
        x = Column(f"position in {x.name}", np.arange(len(x.values)))
    drawn = [line(axes, x.values, y, number) for number, (_, y) in enumerate(lines)]
    names = [label(name, 28) for name, _ in lines]
    legend(axes, drawn, names, loc="upper left", bbox_to_anchor=(1, 1), fontsize=7)
    heading = Column("Value", x.values, unit=unit).heading
    axes.set(title=label(title), xlabel=label(x.heading), ylabel=label(heading))


def _draw_channel(
    name: str, unit: str, curves: list[tuple[A4mRecord, A4mChannel]], axes: Any
) -> None:
    drawn = {}
    for record, channel in curves:
        failed = has_reject(record)
        style = {
            "marker": "",
            "alpha": 0.8 if len(curves) < 20 else 0.3,
            "zorder": 3 if failed else 2,
        }
        caption, color = ("with a reject", 3) if failed else ("without a reject", 0)
        drawn[caption] = line(axes, record.frequency, channel.values, color, **style)
    if axes.dataLim.x1 > 0:
        use_log_axis(axes.xaxis)
    axes.legend(drawn.values(), drawn.keys(), loc="best", fontsize=7)
    axes.set_title(f"Channel {name}: {len(curves)} {'records' if len(curves) > 1 else 'record'}")
    axes.set_xlabel("Frequency (Hz), assuming logarithmic spacing")
    axes.set_ylabel("dB above the bottom of the scale" if unit == "dB" else unit)


def _draw_readings(what: str, values: Floats, axes: Any) -> None:
    line(axes, np.arange(len(values)), values, 0, linestyle="", marker="o")
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.set(title=what.replace("_", " ").capitalize(), xlabel="Row")
