"""Chooses the rows of a table, and calculates the figures of each parameter."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vnaformats.analysis.coverage import has_estimated_inputs, remarks_on_coverage
from vnaformats.analysis.tables.delays import (
    delay_dof,
    group_delay,
    has_independent_points,
    has_rising_phase,
    has_unclear_steps,
)
from vnaformats.model.arrays import Floats, Integers
from vnaformats.model.frequencies import describe_frequency, describe_sweep, in_band, same_frequency
from vnaformats.model.listing import shortened
from vnaformats.model.network import Sweep, locate
from vnaformats.model.transforms.selecting import points_in_band
from vnaformats.model.uncertainty.array import UncertainArray
from vnaformats.model.views.intervals import Intervals, intervals_of
from vnaformats.model.views.quantities import quantity_of
from vnaformats.model.views.sweeps import (
    fillers,
    parameter_names,
    parameter_units,
    reflections,
    uncertainty_of,
)

QUANTITIES = ("db", "magnitude", "phase", "re", "im", "vswr", "delay")
Band = tuple[float | None, float | None]

# The pairs that determine a complex value, in the order in which a reader prefers them.
_PAIRS = (("re", "im"), ("db", "phase"), ("magnitude", "phase"))
_MOST_NAMED = 8
_PARTS = {"re": "real", "im": "imag", "phase": "phase"}  # the others follow from the magnitude


class Figures(NamedTuple):
    """One quantity of one parameter. `expanded` is propagated linearly."""

    values: Floats
    expanded: Floats
    intervals: Intervals


class Listing(NamedTuple):
    """Some quantities of one parameter, by name, and the correlation of two that determine it."""

    parameter: str
    unit: str | None
    quantities: dict[str, Figures]
    correlation: Floats | None
    is_uncertain: bool
    is_filler: bool


def chosen_points(
    frequency: Floats, band: Band | None, at: ArrayLike | None, notes: list[str]
) -> Integers:
    """The points in the band, or those of them that are nearest to the frequencies `at`."""
    points = np.arange(len(frequency))
    if band is not None:
        points = points[points_in_band(frequency, band)]
    if not len(points):
        raise ValueError("there are no values to list")
    if at is None:
        return points
    wanted, offered = np.asarray(at, float).ravel(), frequency[points]
    if not len(wanted):
        raise ValueError("--at (at=) needs at least one frequency")
    if len(outside := wanted[~in_band(wanted, np.nanmin(offered), np.nanmax(offered))]):
        raise ValueError(
            f"--at (at=): {describe_frequency(outside[0])} is outside the data, which has "
            f"{describe_sweep(offered)}"
        )
    nearest = points[[np.nanargmin(abs(offered - one)) for one in wanted]]
    moved = [
        f"{describe_frequency(taken)} for {describe_frequency(one)}"
        for one, taken in zip(wanted, frequency[nearest], strict=True)
        if not same_frequency(one, taken)
    ]
    if moved:
        notes.append(f"The nearest points are listed: {shortened(moved, _MOST_NAMED)}.")
    return np.array(list(dict.fromkeys(nearest.tolist())))


def listings(
    sweep: Sweep,
    parameters: Sequence[str],
    quantities: Sequence[str],
    points: Integers,
    k: float,
    notes: list[str],
) -> list[Listing]:
    """The named parameters, or all. Without `quantities`, the usual ones for the kind of data."""
    located = [locate(sweep, name) for name in parameters]
    chosen = [(converted, np.array([at])) for converted, at in located]
    found: dict[str, Listing] = {}
    traces: dict[str, UncertainArray] = {}
    for converted, positions in chosen or [(sweep, np.arange(sweep.data[0].size))]:
        for one, trace in _listings(converted, positions, quantities, points, k):
            found[one.parameter], traces[one.parameter] = one, trace
    if "vswr" in quantities and not any("vswr" in one.quantities for one in found.values()):
        raise ValueError("--quantity: only a reflection coefficient, such as S11, has a VSWR")
    if not found:
        raise ValueError("there are no values to list")
    if "delay" in quantities:
        notes += _remarks_on_delay(traces)
    fewest = min(
        _fewest_dof(sweep.frequency, traces[parameter], name, points)
        for parameter, one in found.items()
        for name in one.quantities
    )
    notes += remarks_on_coverage(fewest, k)
    return list(found.values())


def _fewest_dof(frequency: Floats, trace: UncertainArray, name: str, points: Integers) -> float:
    """The fewest effective degrees of freedom of one quantity in the listed rows."""
    if not has_estimated_inputs(trace):
        return math.inf
    if name == "delay":
        dof = delay_dof(frequency, trace)[points]
    else:
        dof = getattr(trace[points], _PARTS.get(name, "magnitude")).dof
    return float(dof.min(initial=math.inf, where=dof > 0))


def _listings(
    sweep: Sweep, positions: Integers, quantities: Sequence[str], points: Integers, k: float
) -> Iterator[tuple[Listing, UncertainArray]]:
    """Each listing, with the parameter over the whole sweep, from which its delay comes."""
    names, units, is_filler = parameter_names(sweep), parameter_units(sweep), fillers(sweep).ravel()
    is_scattering = getattr(sweep, "kind", "S") == "S"
    quantities = quantities or (("db", "phase") if is_scattering else ("re", "im"))
    has_vswr = reflections(sweep).ravel() & is_scattering
    whole = sweep.data.reshape(len(sweep.frequency), len(names))
    data = whole[np.ix_(points, positions)]
    uncertainty = uncertainty_of(data)
    for column, at in enumerate(positions):
        values, own = data.values[:, column], {n: u[:, column] for n, u in uncertainty.items()}
        wanted = [name for name in quantities if name != "vswr" or has_vswr[at]]
        linear = {name: quantity_of(name, values, own) for name in wanted if name != "delay"}
        figures = {
            name: Figures(one.values, k * one.std, intervals_of(name, values, own, k))
            for name, one in linear.items()
        }
        if "delay" in wanted:
            delay, std = group_delay(sweep.frequency, whole[:, at], k)
            no_intervals = Intervals(*np.full((2, len(points)), np.nan))
            figures["delay"] = Figures(delay[points], k * std[points], no_intervals)
        pair = next((pair for pair in _PAIRS if own and set(pair) <= set(linear)), None)
        correlation = linear[pair[0]].correlation_with(linear[pair[1]]) if pair else None
        if ordered := {name: figures[name] for name in wanted}:
            one = Listing(names[at], units[at], ordered, correlation, bool(own), is_filler[at])
            yield one, whole[:, at]


def _remarks_on_delay(traces: dict[str, UncertainArray]) -> Iterator[str]:
    if names := [name for name, trace in traces.items() if has_unclear_steps(trace)]:
        yield (
            f"The phase of {shortened(names, _MOST_NAMED)} jumps by almost half a turn between "
            "some points. The delay is not reliable there."
        )
    if names := [name for name, trace in traces.items() if has_rising_phase(trace)]:
        yield (
            f"The delay of {shortened(names, _MOST_NAMED)} is negative. If the phase turns by more "
            "than half a turn between points, it is wrong; use a denser sweep."
        )
    if any(map(has_independent_points, traces.values())):
        yield (
            "The data states no correlation between frequencies, so the U of the delay takes them "
            "as independent. It is too large if neighbouring points share their errors."
        )
