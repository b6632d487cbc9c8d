"""To and from the uncertain numbers of GTC, the GUM Tree Calculator."""

import math
import warnings
from collections.abc import Iterator
from itertools import pairwise
from numbers import Complex, Real
from typing import Any

import numpy as np

from vnaformats.interop.gtc_inputs import LEDGER
from vnaformats.interop.optional import require
from vnaformats.model.network import Sweep
from vnaformats.model.uncertainty.array import UncertainArray, dependencies_of
from vnaformats.model.uncertainty.inputs import Input, InputTable

_JOINT_FREEDOM = (
    "Some GTC inputs were estimated from one sample, and share its degrees of freedom. No file "
    "format can state that. If you save this data, its covariance is kept, but the effective "
    "degrees of freedom computed from the file will be too high."
)


def to_gtc(data: Any) -> Any:
    gtc, lib = require("GTC"), require("GTC.lib")
    array: UncertainArray = data.data if isinstance(data, Sweep) else data
    with LEDGER.lock:
        independent, correlated = _components(array)
    parts = zip(array.values.ravel().view(float).tolist(), independent, correlated, strict=True)
    empty = require("GTC.vector").Vector
    numbers = [lib.UncertainReal(value, own, shared, empty()) for value, own, shared in parts]
    if np.iscomplexobj(array.values):
        numbers = list(map(lib.UncertainComplex, numbers[::2], numbers[1::2]))
    if not array.ndim:
        return numbers[0]
    return gtc.la.uarray(np.fromiter(numbers, object, len(numbers)).reshape(array.shape))


def from_gtc(numbers: Any) -> UncertainArray:
    """A GTC uncertain number, or an array or nested list of them, as an UncertainArray.

    A number that came from `to_gtc` depends on the original inputs again. Numbers made in GTC
    become inputs whose ids stay the same from call to call.
    """
    lib = require("GTC.lib")
    given = np.asarray(numbers, object)
    for one in given.flat:
        if not isinstance(one, lib.UncertainReal | lib.UncertainComplex | Complex):
            raise TypeError(f"expected GTC uncertain numbers, not {type(one).__name__}")
    is_real = all(isinstance(one, lib.UncertainReal | Real) for one in given.flat)
    parts = list(given.flat) if is_real else [p for one in given.flat for p in (one.real, one.imag)]
    parts = [
        p if isinstance(p, lib.UncertainReal) else lib.UncertainReal._constant(p) for p in parts
    ]
    values = np.array([part.x for part in parts], float).view(float if is_real else complex)
    with LEDGER.lock:
        jacobian, inputs = _jacobian(parts)
    if not inputs:
        return UncertainArray(values.reshape(given.shape))
    return UncertainArray(values.reshape(given.shape), jacobian=jacobian, inputs=inputs)


def _components(array: UncertainArray) -> tuple[Iterator[Any], Iterator[Any]]:
    """For each real number, GTC's vectors of J u on independent and on correlated leaves."""
    dependencies = dependencies_of(array).compacted()
    inputs, std = dependencies.inputs, dependencies.inputs.std
    if not np.isfinite(std).all():
        raise ValueError("an input has no finite standard uncertainty, and GTC needs one")
    if fault := inputs.impossibility():
        raise ValueError(f"the data cannot be given to GTC, because {fault}")
    own, shared = _Entries(), _Entries()
    ensembles = {row: stem for stem, rows in inputs.ensembles.items() for row in rows}
    for row, one in enumerate(inputs):
        if one.id in LEDGER.mixtures:
            group, k = LEDGER.mixtures[one.id]
            for leaf, weight in zip(group.leaves, group.inverse[k], strict=True):
                shared.add(row, leaf, weight)
        elif std[row]:
            leaf = LEDGER.leaf_of(one, float(std[row]), float(inputs.dof[row]), ensembles.get(row))
            (own if leaf.independent else shared).add(row, leaf, 1.0)
    components = dependencies.matrix(scaled=True)
    return _vectors(components, own), _vectors(components, shared)


def _vectors(components: Any, weights: "_Entries") -> Iterator[Any]:
    vector = require("GTC.vector").Vector
    leaves = sorted(set(weights.keys), key=lambda leaf: leaf.uid)  # GTC relies on this order
    matrix = components @ weights.matrix(components.shape[1], leaves)
    matrix.sort_indices()
    felt, values = [leaves[k] for k in matrix.indices.tolist()], matrix.data.tolist()
    for start, end in pairwise(matrix.indptr.tolist()):
        yield vector(index=felt[start:end], value=values[start:end])


def _jacobian(parts: list[Any]) -> tuple[Any, InputTable]:
    components, weights = _Entries(), _Entries()
    for row, part in enumerate(parts):
        for vector in (part._u_components, part._d_components):
            components.rows += [row] * len(vector)
            components.keys += vector.keys()
            components.values += vector.values()
    leaves = list(dict.fromkeys(components.keys))
    places = LEDGER.places_of([leaf for leaf in leaves if not LEDGER.is_one_input(leaf)])
    if any(len(group.leaves) > 1 and math.isfinite(leaf.df) for leaf, (group, _) in places.items()):
        warnings.warn(_JOINT_FREEDOM, stacklevel=3)
    inputs: dict[bytes, Input] = {}
    for row, leaf in enumerate(leaves):
        if leaf in places:
            group, k = places[leaf]
            terms = list(zip(group.inputs, group.root[k], strict=True))
        else:
            terms = [(LEDGER.input_of(leaf), 1 / leaf.u)] if leaf.u else []
        for one, weight in terms:
            weights.add(row, inputs.setdefault(one.id, one).id, weight)
    jacobian = components.matrix(len(parts), leaves) @ weights.matrix(len(leaves), list(inputs))
    return jacobian, InputTable.of(inputs.values())


class _Entries:
    """Collects the entries of a sparse matrix whose columns are identified by keys."""

    def __init__(self) -> None:
        self.rows: list[int] = []
        self.keys: list[Any] = []
        self.values: list[float] = []

    def add(self, row: int, key: Any, value: float) -> None:
        self.rows.append(row)
        self.keys.append(key)
        self.values.append(value)

    def matrix(self, height: int, keys: list[Any]) -> Any:
        from scipy.sparse import csr_array

        column_of = {key: column for column, key in enumerate(keys)}
        places = np.array(self.rows, int), np.array([column_of[key] for key in self.keys], int)
        return csr_array((np.array(self.values, float), places), shape=(height, len(keys)))
