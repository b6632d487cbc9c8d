"""Uncertainty as covariance entries, held exactly as a file or a caller stated them."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from vnaformats.model.arrays import Array, Floats, Integers
from vnaformats.model.uncertainty.dependencies import Dependencies
from vnaformats.model.uncertainty.inputs import InputTable

# A negative eigenvalue of a correlation matrix is only a rounding error if it is above this.
EIGENVALUE_NOISE = -1e-12

_EPSILON = float(np.finfo(float).eps)
_BATCH_NUMBERS = 1 << 18
_IDENTITY_BYTES = 16
# The length of an id tells the inputs of a whole data set from those of a term, in any file.
_NUMBER_BYTES, _NUMBER_BYTES_OF_TERM = 6, 7
_LARGEST_CORRELATION = 1e6  # anything above 1 is impossible already; this keeps LAPACK finite


class _Batch(NamedTuple):
    """Sets of n correlated numbers. `rows` and `std` are set x n; `correlation` is set x n x n."""

    rows: Integers
    std: Floats
    correlation: Floats


@dataclass(frozen=True, eq=False)
class StatedCovariance:
    """Independent blocks of `width` real numbers each, usually one block per frequency.

    `entries[block, k]` is the covariance of numbers `first[k]` and `second[k]` of that block. Each
    unordered pair occurs once at most, and the others are zero. Number m of block b is row
    `b * width + m`.

    `subject` is everything else that is stated about the data, such as its frequencies, values and
    comments. It goes into the ids of the inputs, so that two devices with equal numbers stay
    independent. `description` is given to the inputs.

    `term` is set for an array that is not a whole data set. It holds the caller's id or a random
    one, and also goes into the ids. `creation` is a random token for a whole data set that was
    built in Python. It identifies that call, and is not in the ids.
    """

    width: int
    first: Integers
    second: Integers
    entries: Floats
    subject: tuple[Floats | str, ...]
    description: str = "Stated covariance"
    creation: bytes = b""
    term: str = ""

    def affects(self, rows: Integers) -> bool:
        """Whether any of the rows has an uncertainty."""
        return bool(self.pairs(rows[:1], rows[:1]).any() or self.variance(rows).any())

    def variance(self, rows: Integers) -> Floats:
        variances = np.zeros((len(self.entries), self.width))
        diagonal = self.first == self.second
        variances[:, self.first[diagonal]] = self.entries[:, diagonal]
        return variances.ravel()[rows]

    def covariance(self, rows: Integers) -> Floats:
        return self.pairs(rows[:, None], rows[None, :])

    def blocks(self, rows: Integers) -> Floats:
        """The covariance within each line of `rows`."""
        count, size = rows.shape
        left, right = np.indices((size, size)).reshape(2, -1)
        result = np.empty((count, size * size))
        for some in batches(count, size * size):
            result[some] = self.within(rows[some], left, right)
        return result.reshape(count, size, size)

    def pairs(self, first: Integers, second: Integers) -> Floats:
        """The covariance of each row in `first` with its counterpart in `second`."""
        (block, left), (other_block, right) = divmod(first, self.width), divmod(second, self.width)
        return self._look_up(block, left, right, block == other_block)

    def within(self, rows: Integers, left: Integers, right: Integers) -> Floats:
        """For each line of `rows`, the covariance of its places `left[k]` and `right[k]`."""
        block, number = divmod(rows, self.width)
        if rows.size and np.all(number == number[0]) and np.all(block == block[:, :1]):
            return self._look_up(block[:, :1], number[0, left], number[0, right], np.True_)
        return self.pairs(rows[:, left], rows[:, right])

    def linked(self, rows: Integers) -> tuple[Integers, Integers]:
        """The pairs of places (left >= right) at which `within` can be nonzero for any line."""
        from scipy.sparse import csr_array, tril

        numbers = rows % max(self.width, 1)
        if np.all(numbers == numbers[:1]):
            numbers = numbers[:1]
        places = np.indices(numbers.shape)[1]
        shape = (rows.shape[1], self.width)
        chosen = csr_array((np.ones(numbers.size), (places.ravel(), numbers.ravel())), shape)
        stated = csr_array((np.ones(len(self.first)), (self.first, self.second)), (self.width,) * 2)
        pattern = tril(chosen @ (stated + stated.T) @ chosen.T)
        return pattern.row.astype(np.int64), pattern.col.astype(np.int64)

    def correlates(self, rows: Integers, *, across: bool) -> bool:
        """Whether two rows covary within a line of `rows` or, if `across`, between lines."""
        if not across:
            left, right = self.linked(rows)
            left, right = left[left != right], right[left != right]
            lines = batches(len(rows), len(left))
            return any(self.within(rows[some], left, right).any() for some in lines)
        block = rows // max(self.width, 1)
        if np.all(block == block[:, :1]) and np.all(block[1:, :1] > block[:-1, :1]):
            return False  # each line has a block of its own, as in data that was just read
        lines_of_rows = np.indices(rows.shape)[0]
        line_of = np.full((len(self.entries), self.width), -1)
        line_of.ravel()[rows] = lines_of_rows
        if self.variance(rows[line_of.ravel()[rows] != lines_of_rows]).any():
            return True  # the same number is in two lines
        for some in batches(*self.entries.shape):
            left, right = line_of[some, self.first], line_of[some, self.second]
            if self.entries[some][(left != right) & (left >= 0) & (right >= 0)].any():
                return True
        return False

    def dependencies(self, rows: Integers) -> Dependencies:
        return self._factorised.dependencies(rows)

    @cached_property
    def identity(self) -> bytes:
        """A digest of the content. The id of each input starts with it."""
        keys, order = self._sorted_keys
        used = self._used[order]
        digest = hashlib.sha256(np.append(keys[used], self.width).astype("<i8").tobytes())
        for part in (self.entries[:, order[used]], *self.subject):
            digest.update(_as_bytes(part))
        if self.term:
            digest.update(_as_bytes(self.term))
        return digest.digest()[:_IDENTITY_BYTES]

    @property
    def dense_size(self) -> int:
        """The total size of the matrices that `lowest_eigenvalue` and `dependencies` work on."""
        return len(self.entries) * sum(sets.size * sets.shape[1] for sets in self._linked_sets)

    @cached_property
    def lowest_eigenvalue(self) -> Floats:
        """For each block, the lowest eigenvalue of its correlation matrix, if negative; else 0."""
        lowest = np.zeros(len(self.entries))
        for rows, _, correlation in self._batches():
            if not _is_semidefinite(correlation):
                eigenvalues = np.linalg.eigvalsh(correlation)
                rounding = rows.shape[1] * _EPSILON * eigenvalues[:, -1]
                negative = np.where(eigenvalues[:, 0] < -rounding, eigenvalues[:, 0], 0.0)
                np.minimum.at(lowest, rows[:, 0] // self.width, negative)
        return lowest

    @cached_property
    def _factorised(self) -> Dependencies:
        """The covariance as dependencies, with one input for each number that is uncertain."""
        from scipy.sparse import coo_array

        rows, columns, jacobi = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)], [np.zeros(0)]
        for batch in self._batches():
            root, std = _unit_root(batch.correlation), batch.std
            felt = (root != 0) & (std != 0)[:, :, None]
            member, row, column = np.nonzero(felt)
            rows.append(batch.rows[member, row])
            columns.append(batch.rows[member, column])
            jacobi.append(root[felt] * std[member, row])
        used, compact = np.unique(np.concatenate(columns), return_inverse=True)
        length = _NUMBER_BYTES_OF_TERM if self.term else _NUMBER_BYTES
        ids = [self.identity + number.to_bytes(length, "big") for number in used.tolist()]
        entries = (np.concatenate(jacobi), (np.concatenate(rows), compact))
        matrix = coo_array(entries, shape=(len(self.entries) * self.width, len(ids)))
        inputs = InputTable(ids, [self.description] * len(ids))
        if self.creation:
            inputs.creations = {self.identity: self.creation}
        return Dependencies.from_matrix(matrix, inputs)

    @cached_property
    def _linked_sets(self) -> list[Integers]:
        """The sets of numbers that covariance entries connect, as one array for each size of set.

        Each set is factorised separately, so that a sparse covariance stays sparse.
        """
        labels = _components(self.width, self.first[self._used], self.second[self._used])
        by_label = np.argsort(labels, kind="stable")
        sizes = np.bincount(labels)[labels[by_label]]
        return [by_label[sizes == size].reshape(-1, size) for size in sorted(set(sizes.tolist()))]

    def _batches(self) -> Iterator[_Batch]:
        for sets in self._linked_sets:
            size = sets.shape[1]
            for some in batches(len(self.entries), sets.size * size):
                block = np.arange(some.start, some.stop)[:, None, None]
                matrices = self._look_up(block[..., None], sets[..., None], sets[:, None], np.True_)
                rows = (block * self.width + sets).reshape(-1, size)
                yield _Batch(rows, *_standardised(matrices.reshape(-1, size, size)))

    @cached_property
    def _used(self) -> Array:
        """Which entries are not zero in every block."""
        return np.asarray(self.entries.any(axis=0))

    @cached_property
    def _sorted_keys(self) -> tuple[Integers, Integers]:
        keys = self._key(self.first, self.second)
        order = np.argsort(keys)
        return keys[order], order

    def _key(self, left: Integers, right: Integers) -> Integers:
        keys: Integers = np.maximum(left, right, dtype=np.int64) * self.width
        return keys + np.minimum(left, right)

    def _look_up(
        self, block: Integers, left: Integers, right: Integers, same_block: Array | np.bool_
    ) -> Floats:
        wanted = self._key(left, right)
        keys, order = self._sorted_keys
        if not len(keys):
            return np.zeros(np.broadcast_shapes(block.shape, wanted.shape))
        found = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        entries = self.entries[block, order[found]]
        return np.where((keys[found] == wanted) & same_block, entries, 0.0)


class Shared(NamedTuple):
    """A stated covariance, and its `positions` in a list of stores.

    `feeds_others` says that another store has its inputs, as data derived from it does.
    """

    store: StatedCovariance
    positions: list[int]
    feeds_others: bool


def stated_among(stores: Sequence[StatedCovariance | Dependencies | None]) -> list[Shared]:
    """Each stated covariance once. Those with equal content have the same inputs and are merged."""
    stated = {k: one for k, one in enumerate(stores) if isinstance(one, StatedCovariance)}
    tables = {id(one.inputs): one.inputs for one in stores if isinstance(one, Dependencies)}
    if not tables and len(set(stated.values())) == 1:  # there is no need for a digest
        return [Shared(stated[min(stated)], list(stated), feeds_others=False)]
    ids = (one for table in tables.values() for one in table.ids) if stated else ()
    stems = {one[:_IDENTITY_BYTES] for one in ids}
    found: dict[bytes, Shared] = {}
    for position, store in stated.items():
        first = Shared(store, [], feeds_others=store.identity in stems)
        found.setdefault(store.identity, first).positions.append(position)
    return list(found.values())


def of_data_sets(inputs: InputTable) -> Array:
    """Which inputs were made from the stated covariance of a whole data set."""
    lengths = np.fromiter(map(len, inputs.ids), int, len(inputs))
    is_described = np.array(inputs.descriptions, object) == StatedCovariance.description
    return np.asarray(is_described & (lengths == _IDENTITY_BYTES + _NUMBER_BYTES))


def batches(count: int, numbers_each: int) -> Iterator[slice]:
    """Slices of `range(count)`, short enough to keep temporary arrays small."""
    step = max(1, _BATCH_NUMBERS // max(numbers_each, 1))
    return (slice(start, min(start + step, count)) for start in range(0, count, step))


def _as_bytes(fact: Floats | str) -> bytes:
    if isinstance(fact, str):
        fact = np.frombuffer(fact.encode("utf-8", "surrogatepass"), np.uint8).astype(float)
    one_spelling = np.where(np.isnan(fact), np.nan, fact) + 0.0  # one form of NaN, and of zero
    return fact.size.to_bytes(8, "little") + one_spelling.astype("<f8").tobytes()


def _components(size: int, first: Integers, second: Integers) -> Integers:
    """Label each number with the lowest one that it is connected to.

    SciPy could do this, but importing it would slow down reading.
    """
    labels = np.arange(size)
    while np.any((left := labels[first]) != (right := labels[second])):
        np.minimum.at(labels, np.maximum(left, right), np.minimum(left, right))
        while np.any(labels[labels] != labels):
            labels = labels[labels]
    return labels


def _standardised(matrices: Floats) -> tuple[Floats, Floats]:
    """Standard deviations and correlation matrices, the latter always finite.

    A number with an entry that is not finite has the deviation NaN and no correlations. A number
    whose variance is not positive has the deviation 0.
    """
    unknown = np.zeros(matrices.shape[:2], bool)
    if not np.isfinite(matrices).all():
        unknown = ~np.isfinite(np.diagonal(matrices, axis1=1, axis2=2))
        unknown |= np.any(~np.isfinite(matrices) & ~unknown[:, None, :], axis=2)
        alone = unknown[:, :, None] | unknown[:, None, :]
        matrices = np.where(alone, np.eye(matrices.shape[1]), matrices)
    variance = np.diagonal(matrices, axis1=1, axis2=2)
    scale = np.sqrt(abs(variance))
    if not scale.all():
        largest = np.sqrt(abs(matrices).max(axis=2))
        scale = np.where(scale > 0, scale, np.where(largest > 0, largest, 1.0))
    with np.errstate(over="ignore"):
        correlation = matrices / scale[:, :, None]
        correlation /= scale[:, None, :]
    correlation.clip(-_LARGEST_CORRELATION, _LARGEST_CORRELATION, out=correlation)
    return np.where(unknown, np.nan, np.sqrt(variance.clip(0))), correlation


def _is_semidefinite(correlation: Floats) -> bool:
    """Whether all matrices are positive semidefinite, within rounding. Faster than eigenvalues."""
    size = correlation.shape[1]
    if size == 1:
        return bool(np.all(correlation >= 0))
    try:
        np.linalg.cholesky(correlation - EIGENVALUE_NOISE * np.eye(size))
    except np.linalg.LinAlgError:
        return False
    return True


def _unit_root(correlation: Floats) -> Floats:
    """The symmetric square root. It is unique, so every machine derives the same inputs.

    Negative eigenvalues are dropped, and each row is then scaled to keep its variance.
    """
    if correlation.shape[1] == 1:
        return np.ones_like(correlation)
    eigenvalues, vectors = np.linalg.eigh(correlation)
    eigenvalues[eigenvalues < 4 * _EPSILON * eigenvalues[:, -1:]] = 0
    root = (vectors * np.sqrt(eigenvalues)[:, None, :]) @ vectors.swapaxes(1, 2)
    # A number that is linked to no other in this block must not gain links by rounding.
    alone = np.count_nonzero(correlation, axis=2) <= (np.diagonal(correlation, 0, 1, 2) != 0)
    root = np.where(alone[:, :, None] | alone[:, None, :], np.eye(root.shape[1]), root)
    length = np.linalg.norm(root, axis=2, keepdims=True)
    unit: Floats = root / np.where(length > 0, length, 1.0)
    return unit
