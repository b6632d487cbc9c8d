"""Magnitude, decibels and phase of complex values, with linearly propagated uncertainty."""

import numpy as np

from vnaformats.model.arrays import Array
from vnaformats.model.uncertainty.array import UncertainArray, propagate, store_of

_UNDEFINED = complex(np.nan, np.nan)


def polar(array: UncertainArray, quantity: str) -> UncertainArray:
    """At a value of zero there is no derivative, and an uncertain zero gets NaN."""
    z = array.values
    with np.errstate(all="ignore"):
        # The change of each quantity is the real part of slope * dz.
        if quantity == "magnitude":
            values, slope = abs(z), z.conj() / abs(z)
        elif quantity == "db":
            values, slope = 20 * np.log10(abs(z)), 20 / np.log(10) / z
        else:
            values, slope = np.angle(z, deg=True), -1j * np.rad2deg(1.0) / z
    return real_function(array, np.asarray(values), np.where(z == 0, _UNDEFINED, slope))


def real_function(array: UncertainArray, values: Array, slope: Array) -> UncertainArray:
    """Real values that change by the real part of `slope * dz`, summed over any further axes."""
    if store_of(array) is None or not values.size:
        return UncertainArray(values)
    from scipy.sparse import csr_array

    entries = slope.conj().ravel().view(float)
    offsets = np.arange(values.size + 1) * (entries.size // values.size)
    return propagate(array, values, csr_array((entries, np.arange(entries.size), offsets)))
