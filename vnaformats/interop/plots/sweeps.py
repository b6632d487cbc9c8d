"""Magnitude and phase against frequency with their uncertainty, beside a Smith chart."""

from typing import Any

import numpy as np

from vnaformats.interop.plots.smith import draw_chart
from vnaformats.interop.plots.style import add_legend, has_hatching, line, use_log_axis
from vnaformats.interop.plots.traces import (
    COVERAGE,
    HATCHED,
    Curve,
    FrequencyAxis,
    Trace,
    limit_view,
)
from vnaformats.model.network import NetworkData

HEIGHT = 5.6  # inches

_QUANTITIES = {"db": ("Magnitude", "dB"), "phase": ("Phase", "\N{DEGREE SIGN}")}


def draw_overview(figure: Any, traces: list[Trace], axis: FrequencyAxis, floor: float) -> None:
    values = [trace.values() for trace in traces]
    is_uncertain = any(one.std.any() for one in values)
    axes = _lay_out(figure, axis, is_uncertain)
    for quantity in _QUANTITIES:
        curves = [trace.curve(quantity, axis, floor) for trace in traces]
        for number, (trace, curve) in enumerate(zip(traces, curves, strict=True)):
            curve.draw(axes[quantity], number, linestyle=_dashes(trace))
        limit_view(axes[quantity], floor if quantity == "db" else -np.inf)
        if is_uncertain:
            _draw_uncertainties(axes[f"{quantity} U"], traces, curves)
    if is_uncertain:
        title = f"Bands and U: expanded uncertainty, k = {COVERAGE}"
        axes["db"].set_title(f"{title}\n{HATCHED}" if has_hatching([axes["db"]]) else title)
    axis.apply(axes["db"])
    reflections = {n: one for n, t in enumerate(traces) if (one := t.reflection()) is not None}
    draw_chart(axes["chart"], reflections or dict(enumerate(values)), smith=bool(reflections))
    several = len({trace.number for trace in traces}) > 1
    add_legend(figure, axes["db"].lines, [trace.caption(several) for trace in traces])


def _dashes(trace: Trace) -> str:
    """The line style. S21 is dashed, because it would hide S12 in a reciprocal network."""
    receiver, source = divmod(trace.position, max(len(trace.sweep.ports), 1))
    return "--" if isinstance(trace.sweep, NetworkData) and receiver > source else "-"


def _lay_out(figure: Any, axis: FrequencyAxis, is_uncertain: bool) -> Any:
    rows = ["db", "db U", "phase", "phase U"] if is_uncertain else ["db", "phase"]
    ratios = [1 if "U" in row else 2 for row in rows]
    mosaic = [[row, "chart"] for row in rows]
    axes = figure.subplot_mosaic(mosaic, height_ratios=ratios, width_ratios=[6, 5])
    for quantity, (name, unit) in _QUANTITIES.items():
        axes[quantity].set_ylabel(f"{name} ({unit})")
        if is_uncertain:
            axes[f"{quantity} U"].set_ylabel(f"U ({unit})")
    for row in rows[:-1]:
        axes[row].sharex(axes[rows[-1]])
        axes[row].tick_params(labelbottom=False)
    axes[rows[-1]].set_xlabel(axis.title)
    axes["phase"].locator_params("y", nbins=7, steps=[1, 2, 3, 4.5, 9, 10])
    return axes


def _draw_uncertainties(axes: Any, traces: list[Trace], curves: list[Curve]) -> None:
    """Draw U in a panel of its own, because a band is often thinner than its line."""
    for number, (trace, (x, _, expanded, _)) in enumerate(zip(traces, curves, strict=True)):
        if np.any(expanded > 0):
            line(
                axes, x, np.where(expanded > 0, expanded, np.nan), number, linestyle=_dashes(trace)
            )
    if not axes.lines and any(curve.intervals.is_given.any() for curve in curves):
        axes.set_yticks([])
        axes.text(0.5, 0.5, "See the intervals above", ha="center", transform=axes.transAxes)
    if axes.lines and axes.dataLim.y1 > 10 * axes.dataLim.y0 > 0:
        use_log_axis(axes.yaxis)
