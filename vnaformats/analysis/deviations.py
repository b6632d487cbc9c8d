"""The difference of two uncertain arrays, measured in units of its own uncertainty."""

import math
from typing import NamedTuple

import numpy as np

from vnaformats.analysis.rounding import half_last_place, reach
from vnaformats.model.arrays import Complexes, Floats
from vnaformats.model.uncertainty.array import (
    UncertainArray,
    as_uncertain,
    backed_by,
    rows_of,
    store_of,
)

# The relative error that a change of unit or form leaves in a value.
ARITHMETIC_ERROR = 1e-11

# If an uncertainty ellipse has collapsed to a line, its width and direction are only as accurate as
# the printed digits of the covariance. The correlation of the two parts is therefore kept at least
# this far from 1.
_LEAST_DECORRELATION = 1e-4
_STRONG_CORRELATION = 0.9  # below this, the rounding of a covariance has no noticeable effect


class _Ellipse(NamedTuple):
    """The standard uncertainty along the two axes, and the direction of the long one."""

    long: Floats
    short: Floats
    direction: Complexes


def coverage_factor(count: int = 1, confidence: float = 0.95) -> float:
    """The distance within which `count` complex normal errors all stay, with this confidence.

    One error exceeds the distance d with the probability exp(-d^2 / 2). By Bonferroni's
    inequality, `count` times that is an upper limit for all of them, whatever their correlation.
    """
    return math.sqrt(-2 * math.log((1 - confidence) / max(count, 1)))


def distances(
    a: UncertainArray, b: UncertainArray, rounding: Complexes, least_std: Floats | float = 0.0
) -> Floats:
    """The Mahalanobis distance between each complex value of `a` and its counterpart in `b`.

    It uses the covariance of the two parts of the difference, in which shared inputs cancel. The
    part that the `rounding` errors (along the last axis) can explain is subtracted first. The
    standard uncertainty in any direction is taken to be at least `least_std`. A difference where
    there is no uncertainty gives infinity, and a value or covariance that is not finite gives NaN.
    """
    difference = _difference(a, b)
    with np.errstate(all="ignore"):
        ellipse = _ellipse(difference, max(map(_correlation_rounding, (a, b))))
        arithmetic = ARITHMETIC_ERROR * np.maximum(abs(a.values), abs(b.values))
        along_axes = []
        for axis, std in (ellipse.direction, ellipse.long), (1j * ellipse.direction, ellipse.short):
            length = abs((difference.values * axis.conj()).real)
            unexplained = length - reach(rounding, axis) - arithmetic
            along_axes.append(
                np.where(unexplained > 0, unexplained / np.maximum(std, least_std), 0)
            )
        is_known = np.isfinite(difference.values) & np.isfinite(ellipse.long)
        return np.where(is_known, np.hypot(*along_axes), np.nan)


def _difference(a: UncertainArray, b: UncertainArray) -> UncertainArray:
    with np.errstate(all="ignore"):
        values = a.values - b.values
    uncertain = [one for one in (a, b) if store_of(one) is not None]
    if not (values.size and uncertain):
        return UncertainArray(values)
    if len(uncertain) == 1:  # the sign does not change a covariance, so it need not be factorised
        first_rows = rows_of(uncertain[0]).reshape(*values.shape, 2)[..., 0]
        return backed_by(values, store_of(uncertain[0]), first_rows)
    with np.errstate(all="ignore"):
        return as_uncertain(a - b)


def _covariance_entries(array: UncertainArray) -> Floats:
    """For each value: the variances of its real and imaginary part, and their covariance."""
    store = store_of(array)
    if store is None:
        return np.zeros((3, *array.shape))
    real, imaginary = rows_of(array).reshape(-1, 2).T
    entries = [store.variance(real), store.variance(imaginary), store.pairs(real, imaginary)]
    return np.reshape(entries, (3, *array.shape))


def _correlation_rounding(array: UncertainArray) -> float:
    """The largest error that a rounded covariance can cause in a correlation near 1."""
    entries = _covariance_entries(array).reshape(3, -1)
    strong = entries[2] ** 2 > _STRONG_CORRELATION**2 * entries[0] * entries[1]
    numbers = abs(entries[:, strong & np.isfinite(entries).all(axis=0) & entries.all(axis=0)])
    errors = half_last_place(numbers.ravel())
    return 0.0 if errors is None else min(2 * np.max(errors / numbers.ravel(), initial=0), 0.01)


def _ellipse(array: UncertainArray, correlation_rounding: float) -> _Ellipse:
    real, imaginary, mixed = _covariance_entries(array)
    product = np.sqrt(real) * np.sqrt(imaginary)  # NaN for a negative variance
    strength = np.where(product > 0, abs(mixed) / product, 0 * mixed)
    weakened = np.minimum(np.minimum(strength, 1) - correlation_rounding, 1 - _LEAST_DECORRELATION)
    strength = np.where(strength > _STRONG_CORRELATION, weakened, strength)
    skew = (real - imaginary) / 2 + 1j * np.sign(mixed) * strength * product
    long = np.sqrt((real + imaginary) / 2 + abs(skew))
    # The product of the two axes is the root of the determinant. This form loses no digits.
    short = np.where(long > 0, product / long * np.sqrt(1 - strength**2), 0)
    return _Ellipse(long, short, np.exp(0.5j * np.angle(skew)))
