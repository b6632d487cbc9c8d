"""The chain rule on sparse Jacobians. All arithmetic with uncertainty is built on it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from vnaformats.model.arrays import Array, Integers

if TYPE_CHECKING:
    from vnaformats.model.uncertainty.dependencies import Dependencies
    from vnaformats.model.uncertainty.stated import StatedCovariance


class Operand(NamedTuple):
    """Values, and for each the row of its real part in a store. Exact values have no store."""

    values: Array
    store: Dependencies | StatedCovariance | None = None
    rows: Integers | None = None

    @property
    def parts(self) -> int:
        return 2 if self.values.dtype.kind == "c" else 1

    @property
    def is_exact(self) -> bool:
        return self.store is None or not self.store.affects(self._component_rows())

    def positions(self) -> Integers:
        return np.arange(self.values.size).reshape(self.values.shape)

    def first_rows(self) -> Integers:
        return np.asarray(self.positions() * self.parts) if self.rows is None else self.rows

    def dependencies(self) -> Dependencies:
        """The Jacobian of the components, in C order."""
        from vnaformats.model.uncertainty.dependencies import Dependencies

        if self.store is None:
            return Dependencies.none(self.values.size * self.parts)
        return self.store.dependencies(self._component_rows())

    def rearranged(self, rearrange: Callable[[Array], Any]) -> Operand:
        rows = None if self.store is None else np.asarray(rearrange(self.first_rows()))
        return Operand(np.asarray(rearrange(self.values)), self.store, rows)

    def part(self, which: int) -> Operand:
        """The real part (0) or the imaginary part (1)."""
        values, store, _ = whole = as_complex(self) if which else self
        rows = None if store is None else np.asarray(whole.first_rows() + which)
        return Operand(values.imag if which else values.real, store, rows)

    def _component_rows(self) -> Integers:
        return (self.first_rows()[..., None] + np.arange(self.parts)).ravel()


class Term(NamedTuple):
    """What one operand adds to the change of a result: `slope` times its own change.

    Without `positions`, the operand and the slope are broadcast to the result. Otherwise the
    slope and the positions (in the flattened operand) have one more axis, which is summed.
    A real result takes the real part. With `conjugate`, the operand's change is conjugated.
    """

    operand: Operand
    slope: Array | complex
    positions: Integers | None = None
    conjugate: bool = False


def operand_of(values: Any) -> Operand:
    """Exact values, in double precision."""
    values = np.asarray(values)
    return Operand(np.asarray(values, complex if values.dtype.kind == "c" else float))


def linear(values: Any, *terms: Term) -> Operand:
    """A function of some operands, from its values and its first derivatives."""
    result = operand_of(values)
    uncertain = [term for term in terms if term.operand.store is not None]
    if not uncertain:
        return result
    from scipy.sparse import hstack

    derivatives = [_derivative(result, term) for term in uncertain]
    derivative = hstack(derivatives, "csr") if len(derivatives) > 1 else derivatives[0]
    return result._replace(store=stacked([term.operand for term in uncertain]).through(derivative))


def stacked(operands: Sequence[Operand]) -> Dependencies:
    """The Jacobian of the operands' components, one operand after another."""
    from vnaformats.model.uncertainty.dependencies import stack

    parts = [operand.dependencies() for operand in operands]
    if len({id(part.inputs) for part in parts if len(part.inputs)}) > 1:
        # A slice keeps all inputs of its file. Matching ids is slow, so unused ones are removed.
        parts = [part.compacted() for part in parts]
    return stack(parts) if len(parts) > 1 else parts[0]


def as_complex(operand: Operand) -> Operand:
    if operand.parts == 2:
        return operand
    return linear(operand.values.astype(complex), Term(operand, 1.0))


def joined(join: Callable[[list[Array]], Array], operands: Sequence[Operand]) -> Operand:
    """The result of a function that only places the values of several arrays in a new one."""
    values = np.asarray(join([operand.values for operand in operands]))
    if np.iscomplexobj(values):
        operands = [as_complex(operand) for operand in operands]
    store = operands[0].store
    if all(operand.store is store for operand in operands):
        rows = None if store is None else join([operand.first_rows() for operand in operands])
        return Operand(values, store, rows)
    starts = np.cumsum([0, *(operand.values.size for operand in operands)])
    positions = [np.asarray(one.positions() + starts[k]) for k, one in enumerate(operands)]
    return Operand(values, stacked(operands), np.asarray(join(positions) * operands[0].parts))


def in_fixed_order(values: Array, order: Any, *, flattening: bool) -> tuple[list[int], Any]:
    """A transposition and an order that read the values as NumPy's `order` does.

    "A" and "K" depend on the layout in memory, which differs between values and their rows.
    """
    axes, letter = list(range(values.ndim)), str(order).upper()
    if letter == "A":
        return axes, "F" if np.isfortran(values) else "C"
    if letter == "K" and flattening:
        return sorted(axes, key=lambda axis: -abs(values.strides[axis])), "C"
    return axes, order


def _derivative(result: Operand, term: Term) -> Any:
    """The real sparse matrix that takes the operand's components to those of the result."""
    from scipy.sparse import csr_array

    operand, slope, positions = term.operand, np.asarray(term.slope), term.positions
    if positions is None:
        slope, positions = slope[..., None], operand.positions()[..., None]
    shape = (*result.values.shape, positions.shape[-1])
    size, count = math.prod(shape[:-1]), shape[-1]
    slope, positions = (np.broadcast_to(a, shape).reshape(size, count) for a in (slope, positions))
    sign = -1 if term.conjugate else 1
    entries = np.empty((size, result.parts, count, operand.parts))
    columns = np.empty(entries.shape, np.int64)
    for row, column in np.ndindex(result.parts, operand.parts):
        factor = ((1, -sign), (1, sign))[row][column]
        entries[:, row, :, column] = factor * (slope.real if row == column else slope.imag)
        columns[:, row, :, column] = positions * operand.parts + column
    offsets = np.arange(size * result.parts + 1) * (count * operand.parts)
    components = (size * result.parts, operand.values.size * operand.parts)
    matrix = csr_array((entries.ravel(), columns.ravel(), offsets), shape=components)
    matrix.eliminate_zeros()
    return matrix
