"""Arrays of real or complex numbers that carry their uncertainty and correlation."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from vnaformats.model.arrays import Array, Floats, Integers
from vnaformats.model.bridges import Uncertain
from vnaformats.model.uncertainty import derivatives
from vnaformats.model.uncertainty.dispatch import REARRANGING, as_operand, call
from vnaformats.model.uncertainty.in_place import Changeable, Link, rearranging, taking_part
from vnaformats.model.uncertainty.linear import Operand, as_complex, joined, operand_of
from vnaformats.model.uncertainty.ndarray_members import CallableStd

# The stores are imported where they are needed, so that exact data loads faster.
if TYPE_CHECKING:
    from vnaformats.model.uncertainty.dependencies import Dependencies
    from vnaformats.model.uncertainty.inputs import Input, InputTable
    from vnaformats.model.uncertainty.stated import StatedCovariance

    Store = Dependencies | StatedCovariance

# These only index, transpose or take a part, and give an UncertainArray even for exact values.
_VIEWS = {np.real, np.imag, np.transpose, np.moveaxis, np.rollaxis, np.flip}


class UncertainArray(Changeable, Uncertain):
    """Values with their uncertainty. Indexing and arithmetic keep every correlation.

    Jacobians and covariances run over the *components*: the values in C order, with the real
    part before the imaginary part. Give at most one of these:

    - `std`: standard uncertainties of independent components (a last axis of 2 if complex);
    - `covariance`: one matrix for all components, or one for each index of the first axis;
    - `jacobian` (components x inputs) together with `inputs`.

    Two arrays with the same values and the same `std` or `covariance` count as one quantity, and
    are fully correlated; a NoticeWarning says so when they are combined. To make them independent,
    give each a different `description`. The description also names the quantity in a budget.

    Without any of these arguments, `values` keep the uncertainty that they have.
    """

    def __init__(
        self,
        values: ArrayLike,
        *,
        std: ArrayLike | None = None,
        covariance: ArrayLike | None = None,
        jacobian: Any = None,
        inputs: Iterable[Input] | None = None,
        description: str = "",
    ) -> None:
        self.values, self._store, self._rows = as_operand(values)
        if any(given is not None for given in (std, covariance, jacobian, inputs)):
            from vnaformats.model.uncertainty.stores import store_from_arguments

            self._rows = None
            self._store = store_from_arguments(
                self.values, std, covariance, jacobian, inputs, description
            )

    @property
    def std(self) -> Floats:
        """Standard uncertainties. Complex values add a last axis: real, imaginary."""
        shape = (*self.shape, 2) if self._parts == 2 else self.shape
        if self._store is None:
            return np.zeros(shape)
        with np.errstate(invalid="ignore"):
            std = np.sqrt(self._store.variance(rows_of(self).ravel())).reshape(shape)
        return CallableStd.of(std, self.values) if self._computed else std

    @property
    def inputs(self) -> InputTable:
        """The inputs, one for each column of `jacobian`. A slice keeps its parent's table."""
        return dependencies_of(self).inputs

    @property
    def jacobian(self) -> Any:
        """The sensitivity of each component to each input, as a SciPy CSR array."""
        return dependencies_of(self).matrix()

    @property
    def real(self) -> UncertainArray:
        return self._view(taking_part(0))

    @real.setter
    def real(self, values: Any) -> None:
        self.real[...] = values

    @property
    def imag(self) -> UncertainArray:
        return self._view(taking_part(1))

    @imag.setter
    def imag(self, values: Any) -> None:
        self.imag[...] = values

    @property
    def magnitude(self) -> UncertainArray:
        """The absolute values, with linearly propagated uncertainty."""
        return backed_by(*derivatives.elementwise(np.absolute, self._operand))

    @property
    def db(self) -> UncertainArray:
        """20 log10 of the magnitude, with linearly propagated uncertainty."""
        return backed_by(*derivatives.decibels(self._operand))

    @property
    def phase(self) -> UncertainArray:
        """The angles in degrees, with linearly propagated uncertainty."""
        return backed_by(*derivatives.angle(self._operand, deg=True))

    @property
    def T(self) -> UncertainArray:
        return self.transpose()

    @property
    def mT(self) -> UncertainArray:
        return self._rearranged(np.matrix_transpose)

    def sample(self, n: int, rng: np.random.Generator | int | None = None) -> Array:
        """`n` Monte Carlo draws, along a new first axis, from the inputs' own distributions."""
        return sample_together([self], n, rng)[0]

    def covariance(self) -> Floats:
        """The dense covariance matrix of all components."""
        return covariance(self)

    def reshape(self, *shape: Any, order: Any = "C") -> UncertainArray:
        return self._rearranged(lambda array: array.reshape(*shape, order=order))

    def transpose(self, *axes: Any) -> UncertainArray:
        return self._rearranged(lambda array: array.transpose(*axes))

    def flatten(self, order: Any = "C") -> UncertainArray:
        return self._rearranged(lambda array: array.flatten(order))

    def astype(self, dtype: DTypeLike, *more: Any, **options: Any) -> Any:
        """Only the array's own type and `complex` keep the uncertainty."""
        if is_exact(self) or np.dtype(dtype) not in (self.dtype, np.dtype(complex)):
            return call("astype", np.ndarray.astype, (self, dtype, *more), options)
        return _result(as_complex(self._operand) if np.dtype(dtype).kind == "c" else self._operand)

    def __getitem__(self, index: Any) -> UncertainArray:
        return self._rearranged(lambda array: array[index])

    def __iter__(self) -> Iterator[UncertainArray]:
        return (self[index] for index in range(len(self)))

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        targets = options.get("out", ())
        if len(targets) == 1 and isinstance(targets[0], UncertainArray) and "where" not in options:
            del options["out"]
            targets[0][...] = getattr(ufunc, method)(*inputs, **options)
            return targets[0]
        function = ufunc if method == "__call__" else getattr(ufunc, method)
        result = call(f"numpy.{ufunc.__name__}", function, inputs, options)
        return _result(result) if isinstance(result, Operand) else result

    def __array_function__(
        self, function: Any, types: Any, arguments: tuple[Any, ...], options: dict[str, Any]
    ) -> Any:
        if function in _VIEWS:
            return function.__wrapped__(*arguments, **options)
        if function in REARRANGING and self._computed and arguments and arguments[0] is self:
            return self._rearranged(lambda array: function(array, *arguments[1:], **options))
        result = call(f"numpy.{function.__name__}", function, arguments, options)
        return _result(result) if isinstance(result, Operand) else result

    def __repr__(self) -> str:
        if self.ndim == 0:
            spread = ", ".join(f"{one:.3g}" for one in np.ravel(self.std))
            return f"<UncertainArray {self.values.item():.6g}, std {spread}>"
        state = "exact" if self._store is None else "with uncertainty"
        return f"<UncertainArray {self.shape} {self.values.dtype}, {state}>"

    def __str__(self) -> str:
        return str(self.values) if self._computed else repr(self)

    @property
    def _parts(self) -> int:
        return 2 if self.values.dtype.kind == "c" else 1

    def _first_rows(self) -> Integers:
        """For each value, the store's row of its real part; the imaginary part has the next."""
        if self._rows is None:
            self._rows = self._operand.first_rows()
        return self._rows

    def _rearranged(self, rearrange: Callable[[Array], Any]) -> UncertainArray:
        if self._store is not None:
            self._first_rows()  # they are kept, so that a loop over the array makes them once
        return self._view(rearranging(rearrange))

    def _view(self, link: Link) -> UncertainArray:
        operand = link.derive(self._operand)
        return _result(operand)._linked_to(self, link) if self._computed else backed_by(*operand)


def covariance(*arrays: UncertainArray) -> Floats:
    """The joint covariance of the arrays' components, one array after another.

    Inputs are matched by id, so this includes the correlation between different files.
    """
    arrays = tuple(backed_by(*as_operand(array)) for array in arrays)
    rows = [rows_of(array).ravel() for array in arrays]
    stores = {id(array._store): array._store for array in arrays if array._store is not None}
    size = sum(map(len, rows))
    if len(stores) > 1:
        return dependencies_of(*arrays).covariance(np.arange(size))
    if stores and all(array._store is not None for array in arrays):
        return stores.popitem()[1].covariance(np.concatenate(rows))
    result = np.zeros((size, size))
    for store in stores.values():
        known = np.repeat([array._store is store for array in arrays], list(map(len, rows)))
        result[np.ix_(known, known)] = store.covariance(np.concatenate(rows)[known])
    return result


# The functions below are for use inside the package. They are not part of the public interface.


def backed_by(values: Array, store: Store | None, rows: Integers | None = None) -> UncertainArray:
    """Values whose real parts are the given rows of a store; by default, all rows in order."""
    array = UncertainArray.__new__(UncertainArray)
    array.values, array._store, array._rows = operand_of(values).values, store, rows
    return array


def as_uncertain(values: ArrayLike | UncertainArray) -> UncertainArray:
    """The values as a complex array, keeping any uncertainty."""
    if isinstance(values, np.ndarray | float | int):  # a fast path for the data of every file
        return backed_by(np.asarray(values, complex), None)
    return backed_by(*as_complex(as_operand(values)))


def store_of(array: UncertainArray) -> Store | None:
    return array._store


def is_exact(numbers: Any) -> bool:
    return as_operand(numbers).is_exact


def stated_with(
    array: UncertainArray, *facts: Floats | str, in_file: bool = True
) -> UncertainArray:
    """The array, with more facts that distinguish its stated covariance from that of other data.

    Reading a file twice must give the same quantity, so `creation` is cleared for data `in_file`.
    """
    from vnaformats.model.uncertainty.stated import StatedCovariance

    store = array._store
    if isinstance(store, StatedCovariance):
        creation = b"" if in_file else store.creation
        store = replace(store, subject=(*store.subject, *facts), creation=creation)
    return backed_by(array.values, store, array._rows)


def rows_of(array: UncertainArray) -> Integers:
    """The store's row of each component, with a line for each index of the first axis."""
    rows = array._first_rows()[..., None] + np.arange(array._parts)
    lines = array.shape[0] if array.ndim else 1
    return rows.reshape(lines, math.prod(array.shape[1:]) * array._parts)


def dependencies_of(*arrays: UncertainArray) -> Dependencies:
    """The Jacobian of the arrays' components, one array after another, on one table of inputs."""
    from vnaformats.model.uncertainty.dependencies import stack

    store = arrays[0]._store
    if store is not None and all(array._store is store for array in arrays):
        return store.dependencies(np.concatenate([rows_of(array).ravel() for array in arrays]))
    return stack([array._operand.dependencies() for array in arrays])


def covariance_blocks(array: UncertainArray) -> Floats:
    """One covariance matrix for each index of the first axis."""
    rows = rows_of(array)
    if array._store is None:
        return np.zeros((*rows.shape, rows.shape[1]))
    return array._store.blocks(rows)


def concatenate(arrays: Sequence[UncertainArray], axis: int = 0) -> UncertainArray:
    """As `np.concatenate`, but the result is an UncertainArray even if it is exact."""
    operands = [array._operand for array in arrays]
    return backed_by(*joined(lambda parts: np.concatenate(parts, axis), operands))


def propagate(array: UncertainArray, values: Array, derivative: Any) -> UncertainArray:
    """A function of `array`, from its values and its sparse derivative on the components."""
    if array._store is None:
        return UncertainArray(values)
    return backed_by(values, dependencies_of(array).through(derivative))


def sample_together(
    arrays: Sequence[UncertainArray], n: int, rng: np.random.Generator | int | None
) -> list[Array]:
    """`n` draws of each array. An input that several of them share is drawn once for all."""
    from vnaformats.model.uncertainty.sampling import sample_changes

    changes = sample_changes(dependencies_of(*arrays), n, np.random.default_rng(rng))
    ends = np.cumsum([array.size * array._parts for array in arrays])
    return [
        array.values + np.ascontiguousarray(own).view(array.dtype).reshape(n, *array.shape)
        for array, own in zip(arrays, np.split(changes, ends[:-1], axis=1), strict=True)
    ]


def _result(operand: Operand) -> UncertainArray:
    array = backed_by(*operand)
    array._computed = True
    return array
