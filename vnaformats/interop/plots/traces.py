"""What to draw of network and VNA data: the options, and one trace for each chosen parameter."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from vnaformats.analysis.references import with_reference_uncertainty
from vnaformats.interop.plots.style import band, drawable, label, line, use_log_axis
from vnaformats.model.arrays import Floats
from vnaformats.model.errors import ConversionError, collecting_losses
from vnaformats.model.network import NetworkData, Sweep, locate
from vnaformats.model.uncertainty.array import UncertainArray
from vnaformats.model.views.intervals import Intervals, describe_probability, intervals_of
from vnaformats.model.views.quantities import quantity_of
from vnaformats.model.views.sweeps import (
    fillers,
    frequency_unit,
    parameter_names,
    parameter_units,
    reflections,
    uncertainty_of,
)
from vnaformats.model.views.table import note

COVERAGE = 2
HATCHED = f"hatched: {describe_probability(COVERAGE)} coverage interval near zero"
Sweeps = Sequence[tuple[str, Sweep]]

# No instrument has this dynamic range. Lower values are numerical zeros and would flatten the rest.
_DYNAMIC_RANGE = 180  # dB


@dataclass(frozen=True, kw_only=True)
class Options:
    """`floor` is in dB and `band` in Hz. If `grid` is None, the data decides."""

    parameters: Sequence[str] = ()
    band: tuple[float, float] | None = None
    floor: float | None = None
    log: bool = False
    grid: bool | None = None


class FrequencyAxis(NamedTuple):
    unit: str
    scale: float
    log: bool

    @classmethod
    def of(cls, grids: Sequence[Floats], log: bool, left_out: list[str]) -> "FrequencyAxis":
        frequency = drawable(np.concatenate(grids))
        if log and not np.any(frequency > 0):
            raise ValueError("a logarithmic axis needs frequencies above 0 Hz")
        if log and np.any(frequency <= 0):
            note(left_out, "the point at 0 Hz, which a logarithmic axis cannot show")
        return cls(*frequency_unit(frequency), log)

    @property
    def title(self) -> str:
        return f"Frequency ({self.unit})"

    def positions(self, frequency: Floats) -> Floats:
        return np.where((frequency > 0) | (not self.log), frequency / self.scale, np.nan)

    def apply(self, axes: Any) -> None:
        """Make the axis logarithmic if that was asked for. Call this after drawing the lines."""
        if self.log and axes.dataLim.x1 > 0:
            use_log_axis(axes.xaxis)


class Curve(NamedTuple):
    """A real quantity over frequency, with its expanded uncertainty or else an interval."""

    x: Floats
    y: Floats
    expanded: Floats
    intervals: Intervals

    def draw(self, axes: Any, number: int, **style: Any) -> Any:
        """The line, and the band of its uncertainty."""
        drawn = line(axes, self.x, self.y, number, **style)
        is_given, color = self.intervals.is_given, drawn.get_color()
        low = np.where(is_given, self.intervals.low, self.y - self.expanded)
        high = np.where(is_given, self.intervals.high, self.y + self.expanded)
        low = np.maximum(low, self.y - 2 * _DYNAMIC_RANGE)  # a bound has no lower end
        if np.any(high > low):
            band(axes, self.x, low, high, color)
        if is_given.any():
            low, high = np.where(is_given, [low, high], np.nan)
            band(axes, self.x, low, high, color, is_hatched=True)
        return drawn


def limit_view(axes: Any, floor: float = -np.inf) -> None:
    """Ends the vertical axis at the floor, and not far beyond the lines.

    At a null the band is very wide. It must not flatten the curves.
    """
    heights = np.concatenate([[], *(one.get_ydata() for one in axes.lines)])
    if len(heights := heights[np.isfinite(heights)]):
        (bottom, top), reach = axes.get_ylim(), max(np.ptp(heights) / 4, 5)
        bottom = max(bottom, heights.min() - reach, floor if floor < heights.max() else -np.inf)
        axes.set_ylim(bottom, min(top, heights.max() + reach))


class Trace(NamedTuple):
    """One parameter of the `number`-th sweep. `position` counts its parameters in C order."""

    number: int
    member: str
    name: str
    sweep: Sweep
    position: int

    def values(self, sweep: Sweep | None = None) -> UncertainArray:
        data = (sweep or self.sweep).data
        return data[(slice(None), *np.unravel_index(self.position, data.shape[1:]))]

    def curve(self, quantity: str, axis: FrequencyAxis, floor: float) -> Curve:
        """Magnitudes below the floor are drawn at the floor, and have no phase."""
        array = self.values()
        uncertainty = uncertainty_of(array)
        found = quantity_of(quantity, array.values, uncertainty)
        below = quantity_of("db", array.values, {}).values < floor
        y = drawable(np.where(below, floor if quantity == "db" else np.nan, found.values))
        ends = intervals_of(quantity, array.values, uncertainty, COVERAGE)
        is_hidden = below | np.isnan(y)
        expanded = np.where(is_hidden | ends.is_given, np.nan, COVERAGE * drawable(found.std))
        intervals = Intervals(*np.where(is_hidden, np.nan, ends))
        return Curve(axis.positions(self.sweep.frequency), y, expanded, intervals)

    def reflection(self) -> UncertainArray | None:
        """The reflection coefficient, if the trace relates a port to itself."""
        if reflections(self.sweep).flat[self.position]:
            with suppress(ConversionError):
                return self.values(
                    self.sweep.to_s() if isinstance(self.sweep, NetworkData) else None
                )
        return None

    def caption(self, with_member: bool) -> str:
        unit = parameter_units(self.sweep)[self.position]
        name = self.name if unit in ("1", None) else f"{self.name} re 1 {unit}"
        return f"{label(self.member, 28)} {name}" if with_member else name


def chosen_traces(sweeps: Sweeps, parameters: Sequence[str], left_out: list[str]) -> list[Trace]:
    """The named parameters of each sweep that has them, or else all that were measured."""
    with collecting_losses([]):  # the traces need neither noise parameters nor comments
        sweeps = [(member, with_reference_uncertainty(sweep, [])) for member, sweep in sweeps]
    if parameters:
        named = [trace for name in parameters for trace in _named(sweeps, name, left_out)]
        return list({(trace.number, trace.name): trace for trace in named}.values())
    traces = []
    for number, (member, sweep) in enumerate(sweeps):
        if sweep.unmeasured:
            note(left_out, "parameters that were not measured and hold only fillers")
        names, measured = parameter_names(sweep), np.flatnonzero(~fillers(sweep)).tolist()
        traces += [Trace(number, member, names[at], sweep, at) for at in measured]
    return traces


def _named(sweeps: Sweeps, wanted: str, left_out: list[str]) -> list[Trace]:
    traces, errors = [], []
    for number, (member, sweep) in enumerate(sweeps):
        try:
            converted, at = locate(sweep, wanted)
            traces.append(Trace(number, member, parameter_names(converted)[at], converted, at))
        except ValueError as error:
            errors.append(error)
            note(left_out, f"{wanted} of {member}, which does not have it")
    if not traces:
        raise errors[0]
    return traces


def floor_for(traces: Sequence[Trace], wanted: float | None, left_out: list[str]) -> float:
    """The floor that was asked for, or else one that only hides numerical zeros."""
    if wanted is not None:
        return wanted
    sizes = np.concatenate([abs(trace.values().values) for trace in traces])
    sizes = sizes[(sizes > 0) & np.isfinite(sizes)]
    if not len(sizes) or 20 * (np.log10(sizes.max()) - np.log10(sizes.min())) <= _DYNAMIC_RANGE:
        return -np.inf
    floor = float(20 * np.ceil(np.log10(sizes.max())) - _DYNAMIC_RANGE)
    note(left_out, f"detail below {floor:g} dB")
    return floor
