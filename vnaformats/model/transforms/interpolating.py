"""Interpolates a sweep to other frequencies."""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from vnaformats.model.arrays import Array, Floats, Integers
from vnaformats.model.errors import ConversionError, warn_of_doubt
from vnaformats.model.frequencies import describe_frequency, describe_sweep, in_band, same_frequency
from vnaformats.model.sweep_data import AnySweep, SweepData, column_names
from vnaformats.model.transforms.selecting import at_points, over_frequency
from vnaformats.model.uncertainty.array import (
    UncertainArray,
    as_uncertain,
    backed_by,
    concatenate,
    dependencies_of,
    is_exact,
)
from vnaformats.model.uncertainty.formulas import evaluate

Method = Literal["linear", "polar"]

_NOTICEABLE = 0.01  # the share of a magnitude that may be lost without a warning: about 0.1 dB
UNCLEAR_TURN = np.radians(135)  # near half a turn, the phase may as well have gone the other way
STEADY = 0.8  # the mean of the phase steps as unit vectors is near 1 for a delay, and 0 for noise


def interpolated(sweep: AnySweep, frequency: ArrayLike, method: Method) -> AnySweep:
    if method not in get_args(Method):
        raise ValueError(f"method must be 'linear' or 'polar', not {method!r}")
    old, new = sweep.frequency, np.array(frequency, float, ndmin=1)
    _require_within(old, new)
    above = np.searchsorted(old, new).clip(max=len(old) - 1)
    below = (above - 1).clip(min=0)
    nearest = np.where(abs(old[above] - new) <= abs(old[below] - new), above, below)
    # At a frequency that the data has, only that point is used, so a NaN beside it does no harm.
    is_between = ~same_frequency(new, old[nearest])
    if not is_between.any():
        return at_points(sweep, nearest).replace(frequency=new)
    below = below[is_between]
    share = (new[is_between] - old[below]) / (old[below + 1] - old[below])
    _warn_of_fast_phase(sweep, below, share, method)
    order = np.argsort(np.argsort(is_between, kind="stable"))
    members = {}
    for name, member in over_frequency(sweep).items():
        rows = as_uncertain(member)
        between = _between(rows, below, share, method if name == "data" else "linear")
        members[name] = concatenate([rows[nearest[~is_between]], between])[order]
    return sweep.replace(frequency=new, **members)


def _require_within(old: Floats, new: Floats) -> None:
    if new.ndim != 1 or not len(new):
        raise ValueError("give the new frequencies as a list or a one-dimensional array, in Hz")
    if not np.all(old[1:] > old[:-1]):
        raise ConversionError(
            "the frequencies of the data do not increase; sort them first with --sort (sorted())"
        )
    if (outside := ~in_band(new, *old[[0, -1]]) if len(old) else np.ones(1, bool)).any():
        raise ConversionError(
            f"{describe_frequency(new[outside.argmax()])} is outside the data, which has "
            f"{describe_sweep(old)}; nothing is extrapolated, so give frequencies in that range"
        )


def _between(
    rows: UncertainArray, below: Integers, share: Floats, method: Method
) -> UncertainArray:
    """The rows at a `share` of the way from each of the points `below` to the next."""
    low, high = rows[below], rows[below + 1]
    formula: Callable[[Any, Any, Array], Any] = _linear
    if method == "polar":
        formula = partial(_polar, has_phase=_has_phase(low) & _has_phase(high))
    if not is_exact(rows):
        low, high = _never_averaging_out(low, high, share)
    weight = share.reshape(-1, *[1] * (rows.ndim - 1))
    with np.errstate(all="ignore"):
        return evaluate(lambda a, b: formula(a, b, weight), low, high)


def _linear(low: Any, high: Any, share: Array) -> Any:
    return low + share * (high - low)


def _has_phase(points: UncertainArray) -> Array:
    """False for zero, and for a value that is smaller than its standard uncertainty."""
    return np.asarray(~(abs(points.values) <= points.std.max(axis=-1)))


def _polar(low: Any, high: Any, share: Array, has_phase: Array) -> Any:
    """The phase takes the shorter way. Next to a value without a phase, the line is straight."""
    a, b = np.where(has_phase, low, 1), np.where(has_phase, high, 1)
    turned = a / abs(a) * np.exp(1j * share * np.angle(b / a))
    return np.where(has_phase, _linear(abs(a), abs(b), share) * turned, _linear(low, high, share))


def _never_averaging_out(
    low: UncertainArray, high: UncertainArray, share: Floats
) -> tuple[UncertainArray, UncertainArray]:
    """The neighbours, scaled so that a stated covariance is interpolated like the values.

    A file that gives a covariance for each frequency does not say that the points are independent.
    It only cannot state their correlation. So an input that just one neighbour has gets the square
    root of its weight. The variance is then at least what any correlation would give.
    """
    from vnaformats.model.uncertainty.dependencies import Dependencies
    from vnaformats.model.uncertainty.stated import of_data_sets

    sides = [dependencies_of(one) for one in (low, high)]
    is_stated = of_data_sets(sides[0].inputs)
    if not is_stated.any():
        return low, high
    rows = [side.row_of_entries() for side in sides]
    keys = [row * len(is_stated) + side.columns for row, side in zip(rows, sides, strict=True)]
    scaled = []
    for k, (array, weight) in enumerate([(low, 1 - share), (high, share)]):
        side, point = sides[k], rows[k] // (len(sides[k]) // len(share))
        is_alone = is_stated[side.columns] & ~np.isin(keys[k], keys[1 - k])
        jacobi = np.where(is_alone, side.jacobi / np.sqrt(weight[point]), side.jacobi)
        store = Dependencies(side.inputs, side.offsets, side.columns, jacobi)
        scaled.append(backed_by(array.values, store))
    return scaled[0], scaled[1]


def _warn_of_fast_phase(sweep: SweepData, below: Integers, share: Floats, method: Method) -> None:
    """Warn where the phase turns too far from one point to the next for this method.

    The phase of noise jumps about in any sweep, so a small value counts only if it turns steadily.
    """
    values = sweep.data.values.reshape(len(sweep.frequency), -1)
    with np.errstate(all="ignore"):
        steps = np.nan_to_num(np.angle(values[1:] / values[:-1]))
        low, high, weight = values[below], values[below + 1], share[:, None]
        size = _linear(abs(low), abs(high), weight)
        if method == "polar":
            error = size * (abs(steps[below]) > UNCLEAR_TURN)
        else:
            error = size - abs(_linear(low, high, weight))
    is_steady = abs(np.exp(1j * steps).mean(axis=0)) > STEADY
    scale = 1.0 if getattr(sweep, "kind", "S") == "S" else abs(values).max(axis=0)
    is_wrong = (error > _NOTICEABLE * size) & (is_steady | (error > _NOTICEABLE * scale))
    if not is_wrong.any():
        return
    loss = np.divide(error, size, np.zeros_like(size), where=is_wrong)
    point, column = np.unravel_index(loss.argmax(), loss.shape)
    where = (
        f"The phase of {column_names(sweep)[column]} turns by "
        f"{abs(np.degrees(steps[below[point], column])):.0f} degrees from "
        f"{describe_frequency(float(sweep.frequency[below[point]]))} to the next point"
    )
    if method == "polar":
        warn_of_doubt(f"{where}, so it may have turned the other way. Use a denser sweep.")
        return
    warn_of_doubt(
        f"{where}, so linear interpolation makes its magnitude {loss.max():.0%} too small there. "
        'That error is not part of the uncertainty. Use --resample-method polar (method="polar"), '
        "or a denser sweep."
    )
