"""Magnitude and phase against frequency with their uncertainty, beside a Smith chart."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from vnaformats.interop.plots.smith import COVERAGE, draw_chart
from vnaformats.interop.plots.style import MOST_LINES, drawable, first, label, line, use_log_axis
from vnaformats.model.errors import ConversionError
from vnaformats.model.network import FREQUENCY_UNITS, NetworkData, Sweep, VnaData
from vnaformats.model.tables.sweeps import parameter_names, parameter_units
from vnaformats.model.uncertainty.array import UncertainArray

_QUANTITIES = {"db": ("Magnitude", "dB"), "phase": ("Phase", "\N{DEGREE SIGN}")}


class _Trace(NamedTuple):
    """The value at `position`, in C order, of each frequency of a sweep."""

    member: str
    name: str
    sweep: Sweep
    position: int

    @property
    def dashes(self) -> str:
        """In a reciprocal network S21 covers S12, which must show through."""
        receiver, source = divmod(self.position, max(len(self.sweep.ports), 1))
        return "--" if isinstance(self.sweep, NetworkData) and receiver > source else "-"

    def values(self, sweep: Sweep | None = None) -> UncertainArray:
        data = (sweep or self.sweep).data
        return data.reshape(len(data), -1)[:, self.position]

    def reflection(self) -> UncertainArray | None:
        """The reflection coefficient, if the trace is of a port to itself."""
        sweep = self.sweep
        if isinstance(sweep, VnaData):
            ratio = sweep.parameters[self.position]
            return (
                self.values() if ratio.is_s and ratio.numerator_port == ratio.source_port else None
            )
        if isinstance(sweep, NetworkData) and self.position % (len(sweep.ports) + 1) == 0:
            with suppress(ConversionError):
                return self.values(sweep.to_s())
        return None

    def caption(self, with_member: bool) -> str:
        unit = parameter_units(self.sweep)[self.position]
        name = self.name if unit in ("1", None) else f"{self.name} re 1 {unit}"
        return f"{label(self.member, 28)} {name}" if with_member else name


def draw_sweeps(
    figure: Any, sweeps: list[tuple[str, Sweep]], parameters: Sequence[str], left_out: list[str]
) -> None:
    traces = first(_chosen(sweeps, parameters), MOST_LINES, "parameters", left_out)
    values = [trace.values() for trace in traces]
    highest = max(np.nan_to_num(abs(drawable(t.sweep.frequency))).max() for t in traces)
    unit, scale = next(((u, s) for u, s in FREQUENCY_UNITS.items() if highest >= s), ("Hz", 1.0))
    axes = _lay_out(figure, unit, uncertain=any(one.std.any() for one in values))
    for quantity in _QUANTITIES:
        with np.errstate(all="ignore"):
            curves = [getattr(one, quantity) for one in values]
        _draw_bands(axes[quantity], axes.get(f"{quantity} U"), traces, scale, curves)
    reflections = {n: one for n, t in enumerate(traces) if (one := t.reflection()) is not None}
    draw_chart(axes["chart"], reflections or dict(enumerate(values)), smith=bool(reflections))
    captions = [trace.caption(len(sweeps) > 1) for trace in traces]
    across = max(1, min(8, 130 // (max(map(len, captions)) + 8)))
    figure.legend(axes["db"].lines, captions, loc="outside lower center", ncols=across)


def _lay_out(figure: Any, frequency_unit: str, *, uncertain: bool) -> Any:
    rows = ["db", "db U", "phase", "phase U"] if uncertain else ["db", "phase"]
    ratios = [1 if "U" in row else 2 for row in rows]
    mosaic = [[row, "chart"] for row in rows]
    axes = figure.subplot_mosaic(mosaic, height_ratios=ratios, width_ratios=[6, 5])
    for quantity, (name, unit) in _QUANTITIES.items():
        axes[quantity].set_ylabel(f"{name} ({unit})")
        if uncertain:
            axes[f"{quantity} U"].set_ylabel(f"U ({unit})")
    for row in rows[:-1]:
        axes[row].sharex(axes[rows[-1]])
        axes[row].tick_params(labelbottom=False)
    axes[rows[-1]].set_xlabel(f"Frequency ({frequency_unit})")
    axes["phase"].locator_params("y", nbins=6, steps=[1, 2, 3, 4.5, 9, 10])
    if uncertain:
        axes["db"].set_title(f"Bands and U: expanded uncertainty, k = {COVERAGE}")
    return axes


def _draw_bands(
    axes: Any, below: Any, traces: list[_Trace], scale: float, curves: list[UncertainArray]
) -> None:
    """A band is often thinner than its line, so its half-width is also drawn `below`."""
    for number, (trace, curve) in enumerate(zip(traces, curves, strict=True)):
        line(axes, trace.sweep.frequency / scale, curve.values, number, linestyle=trace.dashes)
    low, high = axes.get_ylim()
    for number, (trace, curve) in enumerate(zip(traces, curves, strict=True)):
        middle, half = drawable(curve.values), COVERAGE * drawable(curve.std)
        if below is not None and np.any(half > 0):
            x, color = axes.lines[number].get_xdata(), axes.lines[number].get_color()
            axes.fill_between(x, middle - half, middle + half, color=color, alpha=0.25, linewidth=0)
            line(below, x, np.where(half > 0, half, np.nan), number, linestyle=trace.dashes)
    # At a null the band is as wide as it is meaningless, and must not flatten everything else.
    bottom, top = axes.get_ylim()
    reach = max((high - low) / 4, 5)
    axes.set_ylim(max(bottom, low - reach), min(top, high + reach))
    if below is not None and below.lines and below.dataLim.y1 > 10 * below.dataLim.y0 > 0:
        use_log_axis(below.yaxis)


def _chosen(sweeps: list[tuple[str, Sweep]], parameters: Sequence[str]) -> list[_Trace]:
    traces = [
        _Trace(member, name, sweep, position)
        for member, sweep in sweeps
        for position, name in enumerate(parameter_names(sweep))
    ]
    chosen = []
    for wanted in dict.fromkeys(parameters):
        spelling = "".join(wanted.split()).lower()
        found = [trace for trace in traces if spelling in _spellings(trace.name)]
        if not found:
            names = list(dict.fromkeys(trace.name for trace in traces))
            listed = " ".join(names[:MOST_LINES]) + " ..." * (len(names) > MOST_LINES)
            raise ValueError(f"there is no parameter {wanted!r}; there are {listed}")
        chosen += found
    return chosen or traces


def _spellings(name: str) -> set[str]:
    """S[2,1] is also S2,1 and S21, and S[2d,1c] is also Sdc21."""
    found = {name, name.replace("[", "").replace("]", "")}
    if short := re.fullmatch(r"(\w)\[(\d)([dc]?),(\d)([dc]?)\]", name):
        kind, receiver, to, source, of = short.groups()
        modes = (to or "s") + (of or "s") if to or of else ""
        found.add(f"{kind}{modes}{receiver}{source}")
    return {one.lower() for one in found}
