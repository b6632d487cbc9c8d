"""The difference of two uncertain arrays, and its size in units of its own uncertainty."""

import math

import numpy as np

from vnaformats.model.arrays import Floats
from vnaformats.model.uncertainty.array import (
    UncertainArray,
    concatenate,
    propagate,
    rows_of,
    store_of,
)


def difference(a: UncertainArray, b: UncertainArray) -> UncertainArray:
    """`a - b` for complex arrays of one shape. The inputs that they share cancel."""
    with np.errstate(all="ignore"):
        values = a.values - b.values
    if not values.size or (store_of(a) is None and store_of(b) is None):
        return UncertainArray(values)
    from scipy.sparse import eye_array, hstack

    same = eye_array(2 * values.size)
    both = concatenate([a.reshape(-1), b.reshape(-1)])
    return propagate(both, values, hstack([same, -same], "csr"))


def distance_from_zero(array: UncertainArray, least_std: Floats | float) -> Floats:
    """The Mahalanobis distance of each complex value, by the covariance of its two parts.

    No direction counts as more certain than `least_std`. A covariance that is NaN gives NaN.
    """
    store, std = store_of(array), array.std
    real, imaginary = rows_of(array).reshape(-1, 2).T
    mixed = 0.0 if store is None else store.pairs(real, imaginary).reshape(array.shape)
    with np.errstate(all="ignore"):
        # The ellipse: half the sum of its squared axes, and half their difference with its angle.
        mean = (std[..., 0] ** 2 + std[..., 1] ** 2) / 2
        skew = (std[..., 0] ** 2 - std[..., 1] ** 2) / 2 + 1j * mixed
        turned = array.values * np.exp(-0.5j * np.angle(skew))
        long, short = (
            np.maximum(np.sqrt(np.maximum(mean + way * abs(skew), 0)), least_std) for way in (1, -1)
        )
        distance = np.hypot(turned.real / long, turned.imag / short)
    return np.where(array.values == 0, 0.0, distance)


def coverage_factor(count: int = 1) -> float:
    """The distance that `count` complex normal errors all stay within, with 95 % probability."""
    return math.sqrt(-2 * math.log(0.05 / max(count, 1)))
