"""Finds the frequencies and ports that two sweeps have in common."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from vnaformats.model.arrays import Array, Floats, Integers
from vnaformats.model.network import NetworkData, Sweep

Match = tuple[Integers, Integers]  # positions on one side, and their counterparts on the other


def match_by_name(a: Sequence[Any], b: Sequence[Any]) -> Match:
    if a == b:
        return np.arange(len(a)), np.arange(len(b))
    position = {name: index for index, name in enumerate(b)}
    pairs = [(index, position[name]) for index, name in enumerate(a) if name in position]
    first, second = np.array(pairs, int).reshape(-1, 2).T
    return first, second


def match_frequencies(a: Floats, b: Floats, rtol: float) -> Match:
    """Each frequency of `a` with the nearest one of `b`, if they agree within `rtol`.

    Where several are near the same frequency of `b`, only the nearest and its repeats are matched.
    """
    if len(a) == len(b) and np.array_equal(a, b):
        return np.arange(len(a)), np.arange(len(b))
    order = np.argsort(b, kind="stable")[: np.count_nonzero(~np.isnan(b))]
    if not len(order):
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    with np.errstate(all="ignore"):
        nearest = order[np.searchsorted(b[order][1:] / 2 + b[order][:-1] / 2, a)]
        offsets = abs(a - b[nearest])
        close = np.isfinite(offsets) & (offsets <= rtol * np.maximum(abs(a), abs(b[nearest])))
    smallest = np.full(len(b), np.inf)
    np.minimum.at(smallest, nearest[close], offsets[close])
    first = np.flatnonzero(close & (offsets == smallest[nearest]))
    return first, nearest[first]


def per_frequency(values: Array, sweep: Sweep, points: Integers, ports: Integers) -> Array:
    """A property of the ports, which may or may not vary with frequency, as points x ports."""
    everywhere = np.broadcast_to(values, (len(sweep.frequency), len(sweep.ports)))
    return np.asarray(everywhere[np.ix_(points, ports)])


def depends_on_waves(sweep: Sweep) -> bool:
    """Whether the values would be different under another definition of the waves."""
    is_scattering = not isinstance(sweep, NetworkData) or sweep.kind == "S"
    return is_scattering and bool(sweep.z_ref.values.imag.any())
