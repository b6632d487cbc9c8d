"""The covariance of the two parts of each complex value, and of each difference of two values."""

import math
from typing import Any

import numpy as np

from vnaformats.model.arrays import Floats, Integers
from vnaformats.model.uncertainty.array import UncertainArray, as_uncertain, rows_of, store_of
from vnaformats.model.uncertainty.dependencies import Dependencies
from vnaformats.model.uncertainty.inputs import InputTable, counterparts


def spread_of(array: UncertainArray) -> Floats:
    """Along a new first axis: the variances of the real and imaginary part, and the covariance."""
    store = store_of(array)
    if store is None:
        return np.broadcast_to(0.0, (3, *array.shape))
    real, imaginary = rows_of(array).reshape(-1, 2).T
    entries = [store.variance(real), store.variance(imaginary), store.pairs(real, imaginary)]
    return np.reshape(entries, (3, *array.shape))


def spread_if_linked(a: UncertainArray, b: UncertainArray) -> Floats | None:
    """The spread of `a - b`, or None if they share no input, so that their spreads simply add.

    The Jacobian of the difference is never whole in memory, and no table of inputs is copied.
    """
    if store_of(a) is None or store_of(b) is None or not a.size:
        return None
    ours, theirs = _dependencies(a), _dependencies(b)
    places = counterparts(ours.inputs, theirs.inputs)
    if np.all(places >= len(ours.inputs)):
        return None
    width = len(ours.inputs) + len(theirs.inputs)
    our_rows, their_rows = (rows_of(one).reshape(-1, 2) for one in (a, b))
    entries = np.empty((3, a.size))
    for some, piece in ours.pieces(our_rows):
        other = theirs.dependencies(their_rows[some].ravel())
        difference = _components(piece, piece.columns, width)
        difference -= _components(other, places[other.columns], width)
        entries[:2, some] = difference.multiply(difference).sum(axis=1).reshape(-1, 2).T
        entries[2, some] = difference[::2].multiply(difference[1::2]).sum(axis=1)
    return entries.reshape(3, *a.shape)


def degrees_of_freedom(a: UncertainArray, b: UncertainArray) -> Floats | float:
    """The effective degrees of freedom of each complex difference: the fewer of its two parts'."""
    tables = [inputs_of(one) for one in (a, b)]
    if not a.size or all(np.isinf(table.dof).all() for table in tables):
        return math.inf
    with np.errstate(all="ignore"):
        return np.asarray(as_uncertain(a - b).dof.min(axis=-1))


def inputs_of(array: UncertainArray) -> InputTable:
    """The inputs that have a distribution of their own. Those of a stated covariance are normal."""
    store = store_of(array)
    return store.inputs if isinstance(store, Dependencies) else InputTable([])


def _dependencies(array: UncertainArray) -> Dependencies:
    store = store_of(array)
    assert store is not None
    if isinstance(store, Dependencies):
        return store
    return store.dependencies(np.arange(len(store.entries) * store.width))


def _components(piece: Dependencies, columns: Integers, width: int) -> Any:
    from scipy.sparse import csr_array

    return csr_array((piece.components(), columns, piece.offsets), shape=(len(piece), width))
