"""Magnitude, decibels and phase of complex values, with linearly propagated uncertainty."""

import numpy as np

from vnaformats.model.uncertain import UncertainArray, propagate, store_of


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
    if store_of(array) is None:
        return UncertainArray(values)
    from scipy.sparse import csr_array

    entries = np.where(z == 0, complex(np.nan, np.nan), slope).conj().ravel().view(float)
    layout = (entries, np.arange(2 * z.size), np.arange(z.size + 1) * 2)
    return propagate(array, np.asarray(values), csr_array(layout, shape=(z.size, 2 * z.size)))
