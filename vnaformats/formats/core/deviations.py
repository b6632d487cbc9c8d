"""Tells numbers that were rounded from numbers that are different."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vnaformats.model.arrays import Array

# A change of unit, or of the number format, moves the last digits of a double.
_NOISE = 1e-13
# Decibels with one decimal, or whole degrees, are this coarse.
COARSEST_ROUNDING = 1e-2
_FEWEST_DECIMALS, _MOST_DECIMALS = 2, 15


class Deviation(NamedTuple):
    """`largest` is the greatest difference of two numbers, or 0 if they are all the same."""

    largest: float
    is_rounding: bool


SAME = Deviation(0.0, True)
UNLIKE = Deviation(np.inf, False)


def deviation(given: ArrayLike, found: ArrayLike, rounding: float = COARSEST_ROUNDING) -> Deviation:
    """`rounding` is the relative difference that fewer significant digits can explain."""
    first, second = np.asarray(given), np.asarray(found)
    if first.shape != second.shape:
        return UNLIKE
    is_finite = np.isfinite(first) & np.isfinite(second)
    if not np.array_equal(first[~is_finite], second[~is_finite], equal_nan=True):
        return UNLIKE
    first, second = first[is_finite] * 1.0, second[is_finite] * 1.0
    sizes, errors = np.abs(first), np.abs(second - first)
    if np.all(errors <= _NOISE * sizes):
        return SAME
    # A small value beside large ones has fewer digits if a format scales them all alike.
    allowed = rounding * np.maximum(sizes, rounding * sizes.max())
    is_rounding = np.all(errors <= allowed) or _is_rounded_to_decimals(first, second)
    return Deviation(float(errors.max()), bool(is_rounding))


def _is_rounded_to_decimals(given: Array, found: Array) -> bool:
    if not found.any():
        return False
    places = range(_FEWEST_DECIMALS, _MOST_DECIMALS)
    return any(np.allclose(given.round(n), found, rtol=_NOISE, atol=0) for n in places)
