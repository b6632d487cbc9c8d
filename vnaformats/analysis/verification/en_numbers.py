"""The En number: a difference divided by its expanded uncertainty."""

from collections.abc import Sequence

import numpy as np

from vnaformats.analysis.deviations import ARITHMETIC_ERROR, mahalanobis
from vnaformats.analysis.spreads import spread_if_linked, spread_of
from vnaformats.model.arrays import Floats
from vnaformats.model.uncertainty.array import UncertainArray, as_uncertain, store_of
from vnaformats.model.views.intervals import is_nonlinear
from vnaformats.model.views.quantities import values_and_slope
from vnaformats.model.views.sweeps import uncertainty_of

QUANTITIES = ("re", "im", "magnitude", "db", "phase", "complex")


def en_numbers(
    a: UncertainArray, b: UncertainArray, quantities: Sequence[str], k: float, notes: list[str]
) -> Floats:
    """For each value, the largest En among the quantities."""
    if quantities == ["complex"]:
        return mahalanobis(a, b, np.zeros(1, complex)) / k
    doubtful = np.zeros(a.shape, bool)
    for array in (a, b):
        uncertainty = uncertainty_of(array)
        for name in quantities:
            doubtful |= is_nonlinear(name, array.values, uncertainty, k)
    if doubtful.any():
        notes.append(
            f"The En of {np.count_nonzero(doubtful):,} values is not reliable, because they are "
            "too near zero for linear propagation. Use the real and imaginary parts there."
        )
    with np.errstate(all="ignore"):
        return np.asarray(np.max([_in_standard_units(name, a, b) for name in quantities], 0) / k)


def _in_standard_units(name: str, a: UncertainArray, b: UncertainArray) -> Floats:
    (ours, our_change), (theirs, their_change) = _linearised(name, a), _linearised(name, b)
    difference = (ours - theirs + 180) % 360 - 180 if name == "phase" else ours - theirs
    spread = spread_if_linked(our_change, their_change)
    if spread is None:
        spread = spread_of(our_change) + spread_of(their_change)
    size = np.maximum(abs(a.values), abs(b.values))
    is_equal = abs(difference) <= ARITHMETIC_ERROR * (360 if name in ("phase", "db") else size)
    is_known = np.isfinite(difference) & np.isfinite(size) & np.isfinite(spread[0])
    return np.where(is_known, np.where(is_equal, 0, abs(difference) / np.sqrt(spread[0])), np.nan)


def _linearised(name: str, array: UncertainArray) -> tuple[Floats, UncertainArray]:
    """The quantity, and an array whose real part has its uncertainty."""
    values, slope = values_and_slope(name, array.values)
    return values, array if store_of(array) is None else as_uncertain(array * slope)
