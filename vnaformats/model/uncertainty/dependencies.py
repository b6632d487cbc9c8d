"""Uncertainty as a sparse Jacobian on independent inputs: covariance = J diag(u^2) J^T."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from vnaformats.model.arrays import Floats, Integers, offsets_of, ranges
from vnaformats.model.uncertainty.inputs import InputTable, merge

_LARGEST_DENSE_BLOCK = 1 << 20
ENTRIES_AT_ONCE = 1 << 18


@dataclass(frozen=True, eq=False)
class Dependencies:
    """Compressed sparse rows, one for each real number, with a column for each input.

    Entries keep the order, and the explicit zeros, that their file gave them.
    """

    inputs: InputTable
    offsets: Integers
    columns: Integers
    jacobi: Floats

    @classmethod
    def none(cls, size: int, inputs: InputTable | None = None) -> "Dependencies":
        table = InputTable([]) if inputs is None else inputs
        return cls(table, np.zeros(size + 1, np.int64), np.zeros(0, np.int64), np.zeros(0))

    @classmethod
    def identity(cls, size: int) -> "Dependencies":
        """Each row depends on one input of its own.

        These have no ids, so they must not be merged.
        """
        rows = np.arange(size + 1)
        return cls(InputTable([b""] * size), rows, rows[:-1], np.ones(size))

    @classmethod
    def from_matrix(cls, matrix: Any, inputs: InputTable) -> "Dependencies":
        from scipy.sparse import csr_array

        rows = csr_array(matrix, dtype=float, copy=True)
        rows.sum_duplicates()
        return cls(inputs, rows.indptr.astype(np.int64), rows.indices.astype(np.int64), rows.data)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def matrix(self, *, scaled: bool = False) -> Any:
        """A copy as a SciPy CSR array. With `scaled`, it holds the components J u in place of J."""
        from scipy.sparse import csr_array

        entries = (self.components() if scaled else self.jacobi, self.columns, self.offsets)
        return csr_array(entries, shape=(len(self), len(self.inputs)), copy=True)

    def through(self, derivative: Any) -> "Dependencies":
        """The dependencies of a function of these numbers, from its sparse derivative."""
        from scipy.sparse import csr_array

        # SciPy's product takes time for every column, and a piece of a long sweep uses few of them.
        used, columns = None, self.columns
        if len(self.inputs) > 8 * len(columns):
            used, columns = np.unique(columns, return_inverse=True)
        shape = (len(self), len(self.inputs if used is None else used))
        jacobian = csr_array((self.jacobi, columns, self.offsets), shape=shape, copy=True)
        jacobian.eliminate_zeros()  # an exact number stays exact, even where the derivative is NaN
        product = derivative.tocsr() @ jacobian
        product.sort_indices()
        columns = np.asarray(product.indices, np.int64) if used is None else used[product.indices]
        offsets = np.asarray(product.indptr, np.int64)
        return Dependencies(self.inputs, offsets, columns, product.data)

    def affects(self, rows: Integers) -> bool:
        """Whether any of the rows has an uncertainty."""
        filled = rows[self.offsets[rows + 1] > self.offsets[rows]]
        # Files may list sensitivities of zero. The first entry of each row nearly always decides,
        # so the slower variance is only a fallback.
        return bool(self.jacobi[self.offsets[filled]].any() or self.variance(filled).any())

    def components(self) -> Floats:
        with np.errstate(all="ignore"):
            return self.jacobi * self.inputs.std[self.columns]

    def row_of_entries(self) -> Integers:
        return np.repeat(np.arange(len(self)), np.diff(self.offsets))

    def is_sorted(self) -> bool:
        """Whether the columns rise strictly within each row."""
        rising = np.ones(len(self.columns) + 1, bool)
        np.greater(self.columns[1:], self.columns[:-1], out=rising[1:-1])
        rising[self.offsets] = True
        return bool(rising.all())

    def dependencies(self, rows: Integers) -> "Dependencies":
        """The given rows, on the same inputs."""
        if len(rows) and np.all(np.diff(rows) == 1):
            offsets = self.offsets[rows[0] : rows[-1] + 2]
            run = slice(offsets[0], offsets[-1])
            return Dependencies(
                self.inputs, offsets - offsets[0], self.columns[run], self.jacobi[run]
            )
        lengths = self.offsets[rows + 1] - self.offsets[rows]
        at = ranges(self.offsets[rows], lengths)
        return Dependencies(self.inputs, offsets_of(lengths), self.columns[at], self.jacobi[at])

    def pieces(self, rows: Integers) -> Iterator[tuple[slice, "Dependencies"]]:
        """The lines of `rows` a few at a time, which keeps temporary arrays small."""
        step = max(1, self._rows_at_once // max(rows.shape[1], 1))
        for start in range(0, len(rows), step):
            some = slice(start, min(start + step, len(rows)))
            yield some, self.dependencies(rows[some].ravel())

    @property
    def _rows_at_once(self) -> int:
        return ENTRIES_AT_ONCE * len(self) // max(len(self.columns), len(self), 1)

    def compacted(self) -> "Dependencies":
        """The same, without the inputs that no row uses."""
        used = np.zeros(len(self.inputs), bool)
        used[self.columns] = True
        if used.all():
            return self
        columns = (np.cumsum(used) - 1)[self.columns]
        inputs = self.inputs.take(np.flatnonzero(used))
        return Dependencies(inputs, self.offsets, columns, self.jacobi)

    def variance(self, rows: Integers) -> Floats:
        variances = np.empty(len(rows))
        for some, piece in self.pieces(rows[:, None]):
            with np.errstate(over="ignore"):
                squares = piece.components() ** 2
            variances[some] = np.bincount(piece.row_of_entries(), squares, len(piece))
        return variances

    def dof(self) -> Floats:
        """The effective degrees of freedom of each row (Welch-Satterthwaite; JCGM 100, G.4).

        The inputs of one mean count as one term, because one sample estimated them all.
        """
        from scipy.sparse import coo_array

        terms = np.arange(len(self.inputs))
        for positions in self.inputs.ensembles.values():
            terms[positions] = positions[0]
        rows, variance = self.row_of_entries(), self.variance(np.arange(len(self)))
        with np.errstate(all="ignore"):
            shares = self.components() ** 2 / np.where(variance == 0, 1, variance)[rows]
            entries = (shares, (rows, terms[self.columns]))
            summed = coo_array(entries, shape=(len(self), len(terms))).tocsr()
            return np.asarray(1 / (summed.power(2) @ (1 / self.inputs.dof)))

    def covariance(self, rows: Integers) -> Floats:
        components = self.dependencies(rows).matrix(scaled=True)
        # Inputs that many rows share make the product dense, and BLAS is much faster for those.
        shared = np.bincount(components.indices, minlength=len(self.inputs)) > len(rows) / 8
        if not shared.any() or not np.isfinite(components.data).all():
            return np.asarray((components @ components.T).toarray())
        dense, sparse = components[:, shared].toarray(), components[:, ~shared]
        with np.errstate(all="ignore"):
            result: Floats = (sparse @ sparse.T).toarray()
            result += dense @ dense.T
        return result

    def pairs(self, first: Integers, second: Integers) -> Floats:
        """The covariance of each row in `first` with its counterpart in `second`."""
        covariances = np.empty(len(first))
        for some, piece in self.pieces(np.column_stack([first, second])):
            components = piece.matrix(scaled=True)
            covariances[some] = components[::2].multiply(components[1::2]).sum(axis=1)
        return covariances

    def blocks(self, rows: Integers) -> Floats:
        """The covariance matrix of each line of `rows`.

        Covariances between lines are not computed.
        """
        result = np.zeros((*rows.shape, rows.shape[1]))
        slot_of_input = np.empty(len(self.inputs), np.int64)
        for some, piece in self.pieces(rows):
            piece._fill_blocks(result[some], slot_of_input)
        return result

    def _fill_blocks(self, result: Floats, slot_of_input: Integers) -> None:
        count, width = result.shape[:2]
        components, row_in_block = self.components(), self.row_of_entries() % max(width, 1)
        bounds = self.offsets[np.arange(count + 1) * width]
        for block in np.flatnonzero(np.diff(bounds)):
            run = slice(bounds[block], bounds[block + 1])
            columns = self.columns[run]
            if width * len(columns) > _LARGEST_DENSE_BLOCK:
                result[block] = self.covariance(block * width + np.arange(width))
                continue
            # All entries of one input get the same slot, which gives a dense block without sorting.
            slot_of_input[columns] = np.arange(len(columns))
            dense = np.zeros((width, len(columns)))
            dense[row_in_block[run], slot_of_input[columns]] = components[run]
            with np.errstate(all="ignore"):
                result[block] = dense @ dense.T

    def correlates(self, rows: Integers, *, across: bool) -> bool:
        """Whether an input is shared within a line of `rows` or, if `across`, between lines."""
        line_of_input = np.full(len(self.inputs) if across else 0, -1)
        for some, piece in self.pieces(rows):
            felt = piece.jacobi != 0
            columns = piece.columns[felt]
            lines = some.start + piece.row_of_entries()[felt] // max(rows.shape[1], 1)
            if across:
                is_shared = np.any(line_of_input[columns] >= 0)  # with an earlier piece
                line_of_input[columns] = lines
                is_shared |= np.any(line_of_input[columns] != lines)
            else:
                is_shared = np.any(np.diff(np.sort(lines * len(self.inputs) + columns)) == 0)
            if is_shared:
                return True
        return False


def stack(parts: Sequence[Dependencies]) -> Dependencies:
    """The rows of all parts, on one table in which inputs are matched by id."""
    tables = list({id(part.inputs): part.inputs for part in parts if len(part.inputs)}.values())
    columns, jacobi = [part.columns for part in parts], [part.jacobi for part in parts]
    if len(tables) > 1:
        inputs, positions = merge(tables)
        position_of = dict(zip(map(id, tables), positions, strict=True))
        for index, part in enumerate(parts):
            if len(part.columns):
                columns[index] = position_of[id(part.inputs)][part.columns]
                # Two files may state different distributions for one input. J is scaled to preserve
                # J u.
                own, common = part.inputs.std[part.columns], inputs.std[columns[index]]
                with np.errstate(all="ignore"):
                    jacobi[index] = np.where(own == common, 1.0, own / common) * part.jacobi
    else:
        inputs = tables[0] if tables else InputTable([])
    offsets = offsets_of(np.concatenate([np.diff(part.offsets) for part in parts]))
    filled = [index for index, part in enumerate(parts) if len(part.columns)]
    if len(filled) == 1:  # as for data with an exact reference, which may be too large to copy
        return Dependencies(inputs, offsets, columns[filled[0]], jacobi[filled[0]])
    return Dependencies(inputs, offsets, np.concatenate(columns), np.concatenate(jacobi))
