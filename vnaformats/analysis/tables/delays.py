"""The group delay of a parameter, from the phase at neighbouring frequencies."""

from typing import Any

import numpy as np

from vnaformats.model.arrays import Floats
from vnaformats.model.transforms.interpolating import STEADY, UNCLEAR_TURN
from vnaformats.model.uncertainty.array import UncertainArray, rows_of, store_of
from vnaformats.model.views.intervals import is_nonlinear
from vnaformats.model.views.quantities import values_and_slope
from vnaformats.model.views.sweeps import uncertainty_of

_CLEAR_TURN = np.radians(10)


def group_delay(frequency: Floats, array: UncertainArray, k: float) -> tuple[Floats, Floats]:
    """The delay in seconds and its standard uncertainty.

    The slope is that of a parabola through each point and its two neighbours, or of a line at the
    ends. The uncertainty is NaN where one of these points is too near zero to have a clear phase.
    """
    if len(frequency) < 2:
        raise ValueError("a group delay needs at least 2 frequencies")
    if not np.all(np.diff(frequency) > 0):
        raise ValueError(
            "a group delay needs rising frequencies without repeats; put them in order with "
            "convert --sort (sorted())"
        )
    values = np.where(np.isfinite(array.values) & (array.values != 0), array.values, np.nan)
    with np.errstate(all="ignore"):
        delay = _slopes(frequency, np.angle(values[1:] / values[:-1]))
        if not (uncertainty := uncertainty_of(array)):
            return delay, np.zeros(len(delay))
        phase = (array * np.deg2rad(1) * values_and_slope("phase", values)[1]).real
        std = _slopes(frequency, phase[1:] - phase[:-1]).std
    is_vague = is_nonlinear("phase", array.values, uncertainty, k)
    return delay, np.where(np.convolve(is_vague, [1, 1, 1])[1:-1] > 0, np.nan, std)


def has_unclear_steps(array: UncertainArray) -> bool:
    with np.errstate(all="ignore"):
        return bool(np.any(abs(np.angle(array.values[1:] / array.values[:-1])) > UNCLEAR_TURN))


def has_rising_phase(array: UncertainArray) -> bool:
    """Whether the phase rises steadily, as that of a line does in too coarse a sweep."""
    with np.errstate(all="ignore"):
        step = np.exp(1j * np.angle(array.values[1:] / array.values[:-1])).mean()
    return bool(abs(step) > STEADY and np.angle(step) > _CLEAR_TURN)


def delay_dof(frequency: Floats, array: UncertainArray) -> Floats:
    with np.errstate(all="ignore"):
        return np.asarray(UncertainArray(_slopes(frequency, np.diff(array.phase))).dof)


def has_independent_points(array: UncertainArray) -> bool:
    store = store_of(array)
    if store is None or not array.std.any():
        return False
    return not store.correlates(rows_of(array), across=True)


def _slopes(frequency: Floats, steps: Any) -> Any:
    """The negative slope against the angular frequency, from the steps between the points."""
    widths, points = np.diff(frequency), np.arange(len(frequency))
    before, after = np.maximum(points - 1, 0), np.minimum(points, len(widths) - 1)
    scale = -2 * np.pi * (widths[before] + widths[after])
    ratio = widths[after] / widths[before]
    return steps[before] * (ratio / scale) + steps[after] * (1 / ratio / scale)
