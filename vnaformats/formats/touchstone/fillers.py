"""Finds the parameters that an analyser did not measure, and filled with a constant instead."""

import numpy as np

from vnaformats.model.arrays import Array, Complexes

# Keysight analysers write -200 dB, and others write zero or a still lower level.
_LARGEST_NOTHING = 1.000001e-10


def find_fillers(matrices: Complexes) -> list[tuple[int, int]]:
    """The (receiver, source) positions in S-matrices that hold only a filler.

    Ideal models have such constants too. A constant therefore counts as a filler only if other
    values look measured.
    """
    first = matrices[0]
    candidates = first.ravel() if len(first) == 2 else first.diagonal()
    if len(first) == 1 or not any(map(_may_be_filler, candidates.tolist())):
        return []
    is_constant = (matrices == first).all(axis=0)
    found = _fillers_of_nothing(first, is_constant)
    if len(first) == 2 and not found.any():
        found = _fillers_of_one(first, is_constant)
    is_one_path = len(first) == 2 and found.sum() == 2 and first[~found].all()
    if is_constant.all() and not is_one_path:
        return []
    return [(receiver, source) for receiver, source in np.argwhere(found).tolist()]


def _may_be_filler(value: complex) -> bool:
    return value == 1 or abs(value.real) + abs(value.imag) <= 2 * _LARGEST_NOTHING


def _fillers_of_nothing(first: Complexes, is_constant: Array) -> Array:
    """Find fillers near zero. They fill the whole column of a port that was never the source."""
    found: Array = is_constant & (np.abs(first) <= _LARGEST_NOTHING)
    if len(first) > 2:  # exact zeros in a larger matrix are more often those of a model
        found &= first != 0
    return found & found.all(axis=0).any()


def _fillers_of_one(first: Complexes, is_constant: Array) -> Array:
    """A FieldFox writes 0 dB and 0 degrees for each parameter that is not on its display."""
    found: Array = is_constant & (first == 1)
    is_whole_column = found.all(axis=0).any() and first.all()
    return found & (is_whole_column or (found.sum() > 1 and not is_constant[~found].any()))
