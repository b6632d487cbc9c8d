"""Names for array types, and index arithmetic that several modules need."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Integers = NDArray[np.signedinteger[Any]]


def offsets_of(lengths: Array) -> Integers:
    """The start of each of several consecutive runs, followed by the end of the last one."""
    offsets = np.zeros(len(lengths) + 1, np.int64)
    np.add.accumulate(lengths, dtype=np.int64, out=offsets[1:])
    return offsets


def ranges(starts: Array, lengths: Array) -> Integers:
    """The concatenation of `range(start, start + length)` for each pair."""
    offsets = offsets_of(lengths)
    spread: Integers = np.repeat(starts - offsets[:-1], lengths)
    spread += np.arange(offsets[-1])
    return spread


def all_finite(values: Array) -> bool:
    """Counting is quicker than `all`, whose fixed cost shows on the arrays of a small file."""
    is_finite = np.isfinite(values)
    return bool(np.count_nonzero(is_finite) == is_finite.size)


def at_every_byte(buffer: Any, dtype: str) -> Array:
    """A view whose element i is the value that starts at byte i."""
    count = max(len(buffer) - np.dtype(dtype).itemsize + 1, 0)
    return np.ndarray((count,), dtype, buffer, strides=(1,))


def from_polar(magnitude: Array, degrees: Array) -> Complexes:
    angle = np.deg2rad(degrees)
    values = np.empty(angle.shape, np.complex128)
    with np.errstate(all="ignore"):
        np.multiply(magnitude, np.cos(angle), out=values.real)
        np.multiply(magnitude, np.sin(angle, out=angle), out=values.imag)
    return values


def from_decibels(decibels: Array) -> Floats:
    with np.errstate(over="ignore"):
        return np.power(10.0, decibels / 20.0)
