"""Maps GTC's elementary uncertain numbers, called "leaves", to our inputs and back.

In GTC, numbers are correlated if they share a leaf object. Here, they are correlated if they share
an input id. GTC has no public way to list leaves, or to build a number from many leaves at once, so
this module and `gtc_bridge` use its private members.
"""

import hashlib
import math
import threading
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary, WeakValueDictionary

import numpy as np

from vnaformats.interop.optional import require
from vnaformats.model.arrays import Floats
from vnaformats.model.uncertainty.distributions import Normal, StudentT
from vnaformats.model.uncertainty.inputs import Input
from vnaformats.model.uncertainty.stated import EIGENVALUE_NOISE

# GTC accepts a correlation matrix with slightly negative eigenvalues, as caused by rounding.
_LOWEST_EIGENVALUE = -1e-6


class Group(NamedTuple):
    """Correlated leaves as independent inputs: leaf / u = root @ inputs."""

    leaves: list[Any]
    inputs: list[Input]
    root: Floats
    inverse: Floats
    correlations: list[dict[Any, float]]

    @property
    def is_current(self) -> bool:
        return [leaf.correlation for leaf in self.leaves] == self.correlations


class Ledger:
    """The map between leaves and inputs.

    An independent leaf is forgotten when the last number that uses it is deleted. Groups of
    correlated leaves are kept.
    """

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.mixtures: dict[bytes, tuple[Group, int]] = {}
        self._leaves: WeakValueDictionary[bytes, Any] = WeakValueDictionary()
        self._inputs: WeakKeyDictionary[Any, Input] = WeakKeyDictionary()
        self._ensembles: WeakValueDictionary[bytes, set[Any]] = WeakValueDictionary()
        self._places: dict[Any, tuple[Group, int]] = {}

    def leaf_of(self, one: Input, std: float, dof: float, ensemble: bytes | None) -> Any:
        """GTC counts the degrees of freedom of the leaves in one `ensemble` only once."""
        leaf = self._leaves.get(one.id)
        if leaf is None:
            options = {"label": one.description or None, "independent": ensemble is None}
            leaf = require("GTC").ureal(0.0, std, max(1.0, dof), **options)._node
            self._leaves[one.id], self._inputs[leaf] = leaf, one
            if ensemble is not None:
                leaf.ensemble = self._ensembles.setdefault(ensemble, set())
                leaf.ensemble.add(leaf.uid)
        return leaf

    def is_one_input(self, leaf: Any) -> bool:
        """Whether the leaf is correlated with no other, so that it needs no `Group`."""
        return bool(leaf.independent) or (leaf in self._inputs and len(leaf.correlation) == 1)

    def input_of(self, leaf: Any) -> Input:
        if leaf not in self._inputs:
            one = _input(repr(leaf.uid), leaf.label, leaf.u, leaf.df)
            self._leaves[one.id], self._inputs[leaf] = leaf, one
        return self._inputs[leaf]

    def places_of(self, leaves: list[Any]) -> dict[Any, tuple[Group, int]]:
        """The group of each leaf that may be correlated, and its row there."""
        known = {
            id(self._places[leaf][0]): self._places[leaf][0]
            for leaf in leaves
            if leaf in self._places
        }
        for group in known.values():
            if not group.is_current:
                for leaf in group.leaves:
                    self._places.pop(leaf, None)
        for leaf in leaves:
            if leaf not in self._places:
                group = _factorised(_linked_to(leaf))
                self._places |= {one: (group, row) for row, one in enumerate(group.leaves)}
                self.mixtures |= {one.id: (group, k) for k, one in enumerate(group.inputs)}
        return {leaf: self._places[leaf] for leaf in leaves}


def _input(identity: str, label: str | None, std: float, dof: float) -> Input:
    distribution = StudentT(0.0, std, dof) if math.isfinite(dof) else Normal(0.0, std)
    return Input(hashlib.sha256(identity.encode()).digest()[:16], label or "", distribution)


def _linked_to(leaf: Any) -> list[Any]:
    """The leaves that are correlated with this one, or were estimated together with it."""
    living = require("GTC.context")._context._registered_leaf_nodes
    found, waiting = {leaf.uid: leaf}, [leaf]
    while waiting:
        one = waiting.pop()
        together = (*getattr(one, "ensemble", ()), *getattr(one, "complex", ()))
        for uid in (*one.correlation, *together):
            if uid not in found and (other := living.get(uid)) is not None:
                found[uid] = other
                waiting.append(other)
    return [found[uid] for uid in sorted(found)]


def _factorised(leaves: list[Any]) -> Group:
    """Express correlated leaves as independent inputs.

    With the symmetric square root, each input is as close as possible to the leaf whose label it
    takes.
    """
    matrix = np.array([[a.correlation.get(b.uid, 0.0) for b in leaves] for a in leaves])
    eigenvalues, vectors = np.linalg.eigh(matrix)
    if eigenvalues[0] < _LOWEST_EIGENVALUE:
        raise ValueError("the correlation coefficients of the GTC inputs contradict each other")
    kept = eigenvalues > -EIGENVALUE_NOISE
    scale, vectors = np.sqrt(eigenvalues[kept]), vectors[:, kept]
    whole = hashlib.sha256(repr([leaf.uid for leaf in leaves]).encode() + matrix.tobytes())
    inputs = [_input(f"{whole.hexdigest()} {one.uid}", one.label, 1.0, one.df) for one in leaves]
    root, inverse = (vectors * scale) @ vectors.T, (vectors / scale) @ vectors.T
    return Group(leaves, inputs, root, inverse, [dict(leaf.correlation) for leaf in leaves])


LEDGER = Ledger()
