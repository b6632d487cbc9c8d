"""The difference of two uncertain arrays, measured in units of its own uncertainty."""

import math

import numpy as np

from vnaformats.analysis.rounding import half_last_place, reach
from vnaformats.analysis.spreads import degrees_of_freedom, spread_if_linked, spread_of
from vnaformats.model.arrays import Complexes, Floats
from vnaformats.model.uncertainty.array import UncertainArray
from vnaformats.model.views.intervals import ellipse_axes

# The relative error that a change of unit or form leaves in a value.
ARITHMETIC_ERROR = 1e-11

# If an uncertainty ellipse has collapsed to a line, its width and direction are only as accurate as
# the printed digits of the covariance. The correlation of the two parts is therefore kept at least
# this far from 1.
_LEAST_DECORRELATION = 1e-4
_STRONG_CORRELATION = 0.9  # below this, the rounding of a covariance has no noticeable effect

# With fewer degrees of freedom, a sample says nothing about the second direction in the plane.
_FEWEST_DOF = 2.0
_VALUES_AT_ONCE = 1 << 14


def coverage_factor(count: int = 1, confidence: float = 0.95) -> float:
    """The distance within which `count` complex normal errors all stay, with this confidence.

    One error exceeds the distance d with the probability exp(-d^2 / 2). By Bonferroni's
    inequality, `count` times that is an upper limit for all of them, whatever their correlation.
    """
    return math.sqrt(-2 * math.log((1 - confidence) / max(count, 1)))


def distances(
    a: UncertainArray, b: UncertainArray, rounding: Complexes, least_std: float = 0.0
) -> Floats:
    """`mahalanobis`, allowing for the degrees of freedom of each difference."""
    return as_if_normal(mahalanobis(a, b, rounding, least_std), degrees_of_freedom(a, b))


def as_if_normal(distance: Floats, dof: Floats | float) -> Floats:
    """The distance that is equally improbable if the covariance is known and not just estimated.

    By Hotelling's distribution, d is exceeded with the probability (1 + d^2 / v)^((1 - v) / 2).
    """
    if np.isinf(dof).all():
        return distance
    with np.errstate(all="ignore"):
        dof = np.maximum(dof, _FEWEST_DOF)
        equivalent = np.sqrt((dof - 1) * np.log1p(distance**2 / dof))
    return np.where(np.isfinite(dof), equivalent, distance)


def mahalanobis(
    a: UncertainArray, b: UncertainArray, rounding: Complexes, least_std: float = 0.0
) -> Floats:
    """The Mahalanobis distance between each complex value of `a` and its counterpart in `b`.

    It uses the covariance of the two parts of the difference, in which shared inputs cancel. The
    part that the `rounding` errors (along the last axis) can explain is subtracted first. The
    standard uncertainty in any direction is taken to be at least `least_std`. A difference where
    there is no uncertainty gives infinity, and a value or covariance that is not finite gives NaN.
    """
    with np.errstate(all="ignore"):
        spread, correlation_rounding = _spread_of_difference(a, b)
        ours, theirs, found = a.values.ravel(), b.values.ravel(), np.empty(a.size)
        errors = np.broadcast_to(rounding, (*a.shape, rounding.shape[-1]))
        errors = errors.reshape(a.size, rounding.shape[-1])
        for start in range(0, a.size, _VALUES_AT_ONCE):
            some = slice(start, start + _VALUES_AT_ONCE)
            long, short, direction = _ellipse(spread[:, some], correlation_rounding)
            axes = np.stack([direction, 1j * direction])
            difference = ours[some] - theirs[some]
            unexplained = abs((difference * axes.conj()).real) - reach(errors[some], axes)
            unexplained -= ARITHMETIC_ERROR * np.maximum(abs(ours[some]), abs(theirs[some]))
            parts = np.where(unexplained > 0, unexplained / np.maximum([long, short], least_std), 0)
            is_known = np.isfinite(difference) & np.isfinite(long)
            found[some] = np.where(is_known, np.hypot(*parts), np.nan)
    return found.reshape(a.shape)


def _spread_of_difference(a: UncertainArray, b: UncertainArray) -> tuple[Floats, float]:
    """The spread of each difference, and how far rounding can have moved a correlation."""
    linked = spread_if_linked(a, b)
    ours, theirs = (spread_of(one).reshape(3, -1) for one in (a, b))
    spread = ours + theirs if linked is None else linked.reshape(3, -1)
    return spread, max(_correlation_rounding(ours), _correlation_rounding(theirs))


def _correlation_rounding(spread: Floats) -> float:
    """The largest error that a rounded covariance can cause in a correlation near 1."""
    strong = spread[2] ** 2 > _STRONG_CORRELATION**2 * spread[0] * spread[1]
    numbers = abs(spread[:, strong & np.isfinite(spread).all(axis=0) & spread.all(axis=0)])
    errors = half_last_place(numbers.ravel())
    return 0.0 if errors is None else min(2 * np.max(errors / numbers.ravel(), initial=0), 0.01)


def _ellipse(spread: Floats, correlation_rounding: float) -> tuple[Floats, Floats, Complexes]:
    (std_re, std_im), mixed = np.sqrt(spread[:2]), spread[2]  # NaN for a negative variance
    product = std_re * std_im
    strength = np.where(product > 0, abs(mixed) / product, 0 * mixed)
    weakened = np.minimum(np.minimum(strength, 1) - correlation_rounding, 1 - _LEAST_DECORRELATION)
    strength = np.where(strength > _STRONG_CORRELATION, weakened, strength)
    return ellipse_axes(std_re, std_im, np.sign(mixed) * strength)
