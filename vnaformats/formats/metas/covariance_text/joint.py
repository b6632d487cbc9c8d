"""Computes the CV columns for arrays on one frequency grid, from any store of uncertainty."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vnaformats.formats.core.codec import Job
from vnaformats.formats.core.features import Feature
from vnaformats.model.arrays import Floats, Integers, offsets_of
from vnaformats.model.uncertainty.array import UncertainArray, dependencies_of, rows_of, store_of
from vnaformats.model.uncertainty.dependencies import Dependencies
from vnaformats.model.uncertainty.stated import StatedCovariance, batches, stated_among

# For each value of the option `covariance`: the size of the diagonal blocks that are kept, and the
# information that is lost.
EXTENTS = {
    "full": (1 << 62, ""),
    "parameter": (2, "correlation between parameters"),
    "diagonal": (1, Feature.CORRELATION.value),
}
_DENSE_NUMBERS_PER_ENTRY = 16


class Triangle(NamedTuple):
    """Entries of the lower triangle, by frequency. The indices count from 0."""

    first: Integers
    second: Integers
    entries: Floats


@dataclass
class _Group:
    """Real numbers whose covariance comes from one store.

    `rows` (frequency x number) are their rows in the store, and `places` their indices in the joint
    matrix. If two numbers have the same non-zero `settled` label, another group gives their
    covariance.
    """

    store: StatedCovariance | Dependencies
    rows: Integers
    places: Integers
    settled: Integers

    def linked(self) -> tuple[Integers, Integers]:
        if isinstance(self.store, StatedCovariance):
            return self.store.linked(self.rows)
        from scipy.sparse import csr_array, tril

        width = self.rows.shape[1]
        pattern = csr_array((width, width), dtype=bool)
        for _, piece in self.store.pieces(self.rows):
            felt = piece.jacobi != 0
            used, columns = np.unique(piece.columns[felt], return_inverse=True)
            uses = (piece.row_of_entries()[felt] % width, columns)
            users = csr_array((np.ones(len(columns), bool), uses), (width, len(used)))
            pattern = pattern + users @ users.T
            if pattern.nnz == width * width:
                break
        pattern = tril(pattern)
        left, right = pattern.row.astype(np.int64), pattern.col.astype(np.int64)
        open_ = (self.settled[left] != self.settled[right]) | (self.settled[left] == 0)
        return left[open_], right[open_]

    def entries(self, left: Integers, right: Integers) -> Iterator[Floats]:
        """The covariance of the given pairs, a few frequencies at a time."""
        count, width = self.rows.shape
        for some in batches(count, len(left)):
            rows = self.rows[some]
            if not len(left):
                yield np.zeros((len(rows), 0))
            elif isinstance(self.store, StatedCovariance):
                yield self.store.within(rows, left, right)
            elif width * width <= _DENSE_NUMBERS_PER_ENTRY * len(left):
                yield self.store.blocks(rows)[:, left, right]
            else:
                pairs = self.store.pairs(rows[:, left].ravel(), rows[:, right].ravel())
                yield pairs.reshape(len(rows), -1)


def joint_covariance(arrays: Sequence[UncertainArray], extent: str, job: Job) -> Triangle:
    """The covariance of arrays (frequency x parameter) side by side, column by column."""
    span, loss = EXTENTS[extent]
    none = np.zeros(0, np.int64)
    parts = [Triangle(none, none, np.zeros((len(arrays[0]), 0)))]
    for group in _groups(arrays):
        if len(arrays) > 1 and group.store.correlates(group.rows, across=True):
            job.drop(Feature.FREQUENCY_CORRELATION.value)
        left, right = group.linked()
        kept = group.places[left] // span == group.places[right] // span
        if any(some.any() for some in group.entries(left[~kept], right[~kept])):
            job.drop(loss)
        left, right = left[kept], right[kept]
        entries = np.concatenate(list(group.entries(left, right)))
        if entries.size and np.isnan(entries).all():
            job.drop("a covariance in which every entry is NaN")
        else:
            parts.append(Triangle(group.places[left], group.places[right], entries))
    first, second, entries = (np.concatenate(one, axis=-1) for one in zip(*parts, strict=True))
    order = np.lexsort((first, second))
    return Triangle(first[order], second[order], entries.take(order, axis=1))


def _groups(arrays: Sequence[UncertainArray]) -> Iterator[_Group]:
    """Yield a group for each stated covariance, which is kept exactly, and one for all inputs."""
    starts = offsets_of(np.array([2 * array.shape[1] for array in arrays]))
    places = [np.arange(starts[k], starts[k + 1]) for k in range(len(arrays))]
    stores = [store_of(array) for array in arrays]
    sharing = {k: 0 for k, store in enumerate(stores) if isinstance(store, Dependencies)}
    for label, (store, members, feeds_others) in enumerate(stated_among(stores), 1):
        own = np.concatenate([places[k] for k in members])
        yield _Group(store, np.hstack([rows_of(arrays[k]) for k in members]), own, 0 * own)
        if feeds_others:
            sharing |= dict.fromkeys(members, label)
    if len(arrays) == 1 and isinstance(stores[0], Dependencies):
        yield _Group(stores[0], rows_of(arrays[0]), places[0], 0 * places[0])
    elif sharing:
        members, count = sorted(sharing), len(arrays[0])
        firsts = offsets_of(np.array([count * len(places[k]) for k in members]))
        rows = [np.arange(*firsts[n : n + 2]).reshape(count, -1) for n in range(len(members))]
        yield _Group(
            dependencies_of(*(arrays[k] for k in members)),
            np.hstack(rows),
            np.concatenate([places[k] for k in members]),
            np.concatenate([np.full(len(places[k]), sharing[k]) for k in members]),
        )
