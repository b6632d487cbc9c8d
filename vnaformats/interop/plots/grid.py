"""The magnitudes of a multiport, arranged as its matrix: receivers in rows, sources in columns."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from vnaformats.interop.optional import require
from vnaformats.interop.plots.style import add_legend, color_of, drawable, envelope, has_hatching
from vnaformats.interop.plots.traces import COVERAGE, HATCHED, FrequencyAxis, Trace, limit_view
from vnaformats.model.arrays import Floats
from vnaformats.model.network import NetworkData, Sweep
from vnaformats.model.ports import Port
from vnaformats.model.views.table import note

_MOST_WITH_AXES = 6  # ports; beyond that, there is no room for a scale in each cell
_MOST_WITH_CURVES = 48
_MOST_LABELS = 32
_INTERVALS_ACROSS = 1000  # about one for each column of pixels
_MARGIN = 0.12  # of a cell, around its curve


def fit_a_grid(sweeps: Iterable[Sweep]) -> bool:
    """Whether they are all matrices of the same kind."""
    kinds = {sweep.kind if isinstance(sweep, NetworkData) else None for sweep in sweeps}
    return len(kinds) == 1 and None not in kinds


def grid_height(traces: list[Trace]) -> float:
    """The height of the grid in inches."""
    return min(3.2 + 1.3 * len(_ports(traces)), 10.0)


def draw_grid(
    figure: Any, traces: list[Trace], axis: FrequencyAxis, floor: float, left_out: list[str]
) -> None:
    """Draw a cell for each matrix element. Each sweep has the same colour in all cells."""
    members = {trace.number: trace.member for trace in traces}
    ports = _ports(traces)
    note(left_out, "the phase, which is drawn if you choose parameters")
    if len(ports) <= _MOST_WITH_AXES:
        _draw_with_axes(figure, traces, ports, axis, floor)
    else:
        if any(sweep.data.std.any() for sweep in _sweeps(traces)):
            note(left_out, "the uncertainty")
        _draw_as_map(figure, traces, ports, axis, floor)
    if len(members) > 1:
        line = require("matplotlib.lines").Line2D
        samples = [line([], [], color=color_of(number)) for number in members]
        add_legend(figure, samples, list(members.values()))


def _sweeps(traces: list[Trace]) -> list[Sweep]:
    return list({trace.number: trace.sweep for trace in traces}.values())


def _ports(traces: list[Trace]) -> dict[Port, int]:
    """The row and column of each port."""
    ports = dict.fromkeys(port for sweep in _sweeps(traces) for port in sweep.ports)
    return {port: place for place, port in enumerate(ports)}


def _cell(trace: Trace, ports: dict[Port, int]) -> tuple[int, int]:
    receiver, source = divmod(trace.position, len(trace.sweep.ports))
    return ports[trace.sweep.ports[receiver]], ports[trace.sweep.ports[source]]


def _draw_with_axes(
    figure: Any, traces: list[Trace], ports: dict[Port, int], axis: FrequencyAxis, floor: float
) -> None:
    cells = figure.subplots(len(ports), len(ports), sharex=True, squeeze=False)
    for trace in traces:
        axes = cells[_cell(trace, ports)]
        trace.curve("db", axis, floor).draw(axes, trace.number, linewidth=1)
        axes.set_title(trace.caption(with_member=False), pad=3)
    axis.apply(next(axes for axes in cells.flat if axes.lines))
    has_bands = any(axes.collections for axes in cells.flat)
    for axes in cells.flat:
        axes.tick_params(labelsize=7, labelleft=bool(axes.lines))
        limit_view(axes, floor)
    for axes in cells[-1]:
        axes.set_xlabel(axis.title)
    title = f"Magnitude (dB), with k = {COVERAGE} bands" if has_bands else "Magnitude (dB)"
    figure.supylabel(f"{title}; {HATCHED}" if has_hatching(cells.flat) else title, size="medium")


def _draw_as_map(
    figure: Any, traces: list[Trace], ports: dict[Port, int], axis: FrequencyAxis, floor: float
) -> None:
    """Draw all cells on one pair of axes, which is much faster.

    The shade of a cell shows its highest magnitude.
    """
    cells = [_cell(trace, ports) for trace in traces]
    curves = [_reduced(trace, axis, floor, _INTERVALS_ACROSS // len(ports)) for trace in traces]
    (left, right), (low, high) = (_limits([curve[part] for curve in curves]) for part in (0, 1))
    peaks = np.full((len(ports), len(ports)), np.nan)
    for cell, (_, y) in zip(cells, curves, strict=True):
        peaks[cell] = np.fmax.reduce(y, initial=peaks[cell])
    axes = figure.subplots()
    image = axes.imshow(peaks, cmap="YlOrBr", alpha=0.55, interpolation="nearest")
    figure.colorbar(image, label="Highest magnitude of the parameter (dB)", shrink=0.6, aspect=40)
    if len(ports) <= _MOST_WITH_CURVES:
        segments = [
            np.stack([column + _in_cell(x, left, right), row - _in_cell(y, low, high)], axis=1)
            for (row, column), (x, y) in zip(cells, curves, strict=True)
        ]
        several = any(trace.number for trace in traces)
        colors = [color_of(trace.number) if several else "black" for trace in traces]
        collection = require("matplotlib.collections").LineCollection
        axes.add_collection(collection(segments, colors=colors, linewidths=0.6), autolim=False)
        start, stop = (10**left, 10**right) if axis.log else (left, right)
        span = f"{start:.4g} to {stop:.4g} {axis.unit}" + (" (logarithmic)" if axis.log else "")
        axes.set_title(f"Each cell: magnitude from {low:.0f} to {high:z.0f} dB, over {span}")
    _label_ports(axes, list(ports))


def _reduced(
    trace: Trace, axis: FrequencyAxis, floor: float, intervals: int
) -> tuple[Floats, Floats]:
    with np.errstate(all="ignore"):
        x = drawable(axis.positions(trace.sweep.frequency))
        y = drawable(np.maximum(20 * np.log10(abs(trace.values().values)), floor))
        return envelope(np.log10(x) if axis.log else x, y, max(intervals, 1))


def _limits(arrays: list[Floats]) -> tuple[float, float]:
    numbers = np.concatenate(arrays)
    numbers = numbers[np.isfinite(numbers)]
    return (numbers.min(), numbers.max()) if len(numbers) else (0.0, 0.0)


def _in_cell(values: Floats, low: float, high: float) -> Floats:
    """Offsets from the centre of a cell of size 1."""
    return (values - (low + high) / 2) / ((high - low) or 1) * (1 - 2 * _MARGIN)


def _label_ports(axes: Any, ports: list[Port]) -> None:
    places = range(0, len(ports), -(-len(ports) // _MOST_LABELS))
    for axis, title in (axes.xaxis, "Source port"), (axes.yaxis, "Receiver port"):
        axis.set_ticks(places, [str(ports[place]) for place in places], size=7)
        axis.set_label_text(title)
    axes.grid(False)
    if len(ports) <= _MOST_WITH_CURVES:
        borders, ends = np.arange(1, len(ports)) - 0.5, (-0.5, len(ports) - 0.5)
        for draw_lines in axes.hlines, axes.vlines:
            draw_lines(borders, *ends, colors="white", linewidths=1)
