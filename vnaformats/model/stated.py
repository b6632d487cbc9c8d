"""Uncertainty as covariance entries, held exactly as a file or a caller stated them."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vnaformats.model.arrays import Floats, Integers
from vnaformats.model.dependencies import Dependencies
from vnaformats.model.inputs import InputTable

# An eigenvalue of a correlation matrix above this is zero but for floating-point rounding.
EIGENVALUE_NOISE = -1e-12


@dataclass(frozen=True, eq=False)
class StatedCovariance:
    """Independent blocks of `width` real numbers each, usually one block per frequency.

    `entries[block, k]` is the covariance of numbers `first[k]` and `second[k]` of that block.
    Each unordered pair occurs once at most, and the others are zero. Number m of block b is row
    `b * width + m`. `subject` is whatever else tells this data from other data, such as its
    frequencies and values: it goes into the ids of the inputs.
    """

    width: int
    first: Integers
    second: Integers
    entries: Floats
    subject: tuple[Floats, ...]

    def variance(self, rows: Integers) -> Floats:
        return self.pairs(rows, rows)

    def covariance(self, rows: Integers) -> Floats:
        return self.pairs(rows[:, None], rows[None, :])

    def blocks(self, rows: Integers) -> Floats:
        result = np.empty((*rows.shape, rows.shape[1]))
        step = max(1, (1 << 20) // max(rows.shape[1] ** 2, 1))  # bounds the index arrays
        for start in range(0, len(rows), step):
            some = rows[start : start + step]
            result[start : start + step] = self.pairs(some[:, :, None], some[:, None, :])
        return result

    def pairs(self, first: Integers, second: Integers) -> Floats:
        """The covariance of each row in `first` with its counterpart in `second`."""
        (block, left), (other_block, right) = divmod(first, self.width), divmod(second, self.width)
        wanted = self._key(left, right)
        if not len(self.first):
            return np.zeros(wanted.shape)
        keys = self._key(self.first, self.second)
        order = np.argsort(keys)
        found = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
        stated = (keys[found] == wanted) & (block == other_block)
        return np.where(stated, self.entries[block, found], 0.0)

    def correlates(self, rows: Integers, *, across: bool) -> bool:
        """Whether two rows covary within a line of `rows` or, if `across`, between lines."""
        line_of = np.full((len(self.entries), self.width), -1)
        line_of.flat[rows] = np.arange(len(rows))[:, None]
        apart = self.first != self.second
        left, right = line_of[:, self.first[apart]], line_of[:, self.second[apart]]
        linked = (self.entries[:, apart] != 0) & (left >= 0) & (right >= 0)
        return bool(np.any(linked & ((left != right) == across)))

    def dependencies(self, rows: Integers) -> Dependencies:
        return self._factorised.dependencies(rows)

    @cached_property
    def lowest_eigenvalue(self) -> Floats:
        """For each block, the lowest eigenvalue of its correlation matrix, if negative; else 0."""
        lowest = np.zeros(len(self.entries))
        for _, _, correlation in self._groups():
            lowest = np.minimum(lowest, np.linalg.eigvalsh(correlation).min(axis=(1, 2)))
        return lowest

    @cached_property
    def _factorised(self) -> Dependencies:
        """One input for each number. The symmetric root is unique, so any machine finds it."""
        from scipy.sparse import coo_array

        size = len(self.entries) * self.width
        rows, columns, jacobi = [], [], []
        for members, scale, correlation in self._groups():
            eigenvalues, vectors = np.linalg.eigh(correlation)
            root = (vectors * np.sqrt(eigenvalues.clip(0))[..., None, :]) @ vectors.swapaxes(-1, -2)
            with np.errstate(invalid="ignore"):
                root = np.where(root == 0, 0.0, root * scale[..., :, None])
            block, group, row, column = np.nonzero(root)
            rows.append(block * self.width + members[group, row])
            columns.append(block * self.width + members[group, column])
            jacobi.append(root[block, group, row, column])
        used, compact = np.unique(np.concatenate(columns), return_inverse=True)
        stem = self._digest()
        ids = [stem + number.to_bytes(6, "big") for number in used.tolist()]
        entries = (np.concatenate(jacobi), (np.concatenate(rows), compact))
        table = InputTable(ids, ["Stated covariance"] * len(ids))
        return Dependencies.from_matrix(coo_array(entries, shape=(size, len(ids))), table)

    def _groups(self) -> Iterator[tuple[Integers, Floats, Floats]]:
        """The sets of numbers that entries link, batched by size, so that sparse stays sparse.

        Yields their members (set x n), their standard deviations (block x set x n) and their
        correlation matrices (block x set x n x n).
        """
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        used = np.any(self.entries != 0, axis=0)
        links = (np.ones(used.sum()), (self.first[used], self.second[used]))
        _, labels = connected_components(coo_array(links, shape=(self.width,) * 2), directed=False)
        by_label = np.argsort(labels, kind="stable")
        sizes = np.bincount(labels)[labels[by_label]]
        starts = np.arange(len(self.entries))[:, None, None] * self.width
        for size in np.unique(sizes):
            members = by_label[sizes == size].reshape(-1, size)
            rows = starts + members
            matrices = self.blocks(rows.reshape(-1, size)).reshape(*rows.shape, size)
            variance = np.diagonal(matrices, axis1=-2, axis2=-1)
            scale = np.sqrt(np.where(variance == 0, 1.0, abs(variance)))
            with np.errstate(all="ignore"):
                correlation = matrices / scale[..., :, None] / scale[..., None, :]
            # What is not a number stays so through `scale`; LAPACK must not meet it.
            yield members, scale, np.where(np.isfinite(correlation), correlation, np.eye(size))

    def _key(self, left: Integers, right: Integers) -> Integers:
        keys: Integers = np.maximum(left, right) * self.width + np.minimum(left, right)
        return keys

    def _digest(self) -> bytes:
        keys = self._key(self.first, self.second)
        order = np.argsort(keys)
        order = order[np.any(self.entries != 0, axis=0)[order]]
        digest = hashlib.sha256(keys[order].astype("<i8").tobytes())
        for part in (self.entries[:, order], *self.subject):
            digest.update(part.astype("<f8").tobytes())
        return digest.digest()[:16]
