"""Arrays of real or complex numbers that carry their uncertainty and correlation."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from vnaformats.model.arrays import Array, Floats, Integers
from vnaformats.model.bridges import Uncertain
from vnaformats.model.errors import warn_of_loss
from vnaformats.model.uncertainty import derivatives
from vnaformats.model.uncertainty.dispatch import Rearranged, as_operand, call, without_target
from vnaformats.model.uncertainty.in_place import Changeable, Link, rearranging, taking_part
from vnaformats.model.uncertainty.linear import (
    Operand,
    as_complex,
    in_fixed_order,
    joined,
    operand_of,
)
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

    - `std`: standard uncertainties of independent components. For complex values, give one for
      each value, or add a last axis of 2 for the real and the imaginary part;
    - `covariance`: one matrix for all components, or one for each index of the first axis;
    - `jacobian` (components x inputs) together with `inputs`.

    With `std` or `covariance`, each call makes new inputs, which are independent of all others.
    `description` names them in a budget. Arrays with the same `id` and the same numbers have the
    same inputs, in any process: they are one quantity.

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
        id: str | None = None,
    ) -> None:
        self.values, self._store, self._rows = as_operand(values)
        if any(given is not None for given in (std, covariance, jacobian, inputs)):
            from vnaformats.model.uncertainty.stores import store_from_arguments

            if not self._operand.is_exact:
                advice = (
                    "To keep it, add a term: x + UncertainArray(np.zeros_like(x), std=...). To "
                    "replace it, pass x.values."
                )
                warn_of_loss("the uncertainty that the values had before", advice=advice)
            self._rows = None
            self._store = store_from_arguments(
                self.values, std, covariance, jacobian, inputs, description, id
            )
        elif id is not None:
            raise ValueError("id identifies new inputs, so it needs std or covariance")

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
    def dof(self) -> Floats:
        """The effective degrees of freedom of each `std`.

        They are infinite unless an input has Student's t distribution, as those of a mean have.
        """
        shape = (*self.shape, 2) if self._parts == 2 else self.shape
        return dependencies_of(self).dof().reshape(shape)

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
        _, order = in_fixed_order(self.values, order, flattening=False)
        return self._rearranged(lambda array: array.reshape(*shape, order=order))

    def transpose(self, *axes: Any) -> UncertainArray:
        return self._rearranged(lambda array: array.transpose(*axes))

    def flatten(self, order: Any = "C") -> UncertainArray:
        axes, order = in_fixed_order(self.values, order, flattening=True)
        return self._rearranged(lambda array: array.transpose(axes).flatten(order))

    def copy(self, order: Any = "C") -> UncertainArray:
        """A copy that can be changed. Even a copy of exact values can take uncertain ones."""
        return _result(self._operand._replace(values=self.values.copy(order)))

    def astype(self, dtype: DTypeLike, *more: Any, **options: Any) -> Any:
        """Only the array's own type and `complex` keep the uncertainty."""
        if np.dtype(dtype).kind in "iu":  # unlike an index, such a result is still the quantity
            self._warn_if_uncertain("astype cannot carry it")
        if is_exact(self) or np.dtype(dtype) not in (self.dtype, np.dtype(complex)):
            return call("astype", np.ndarray.astype, (self, dtype, *more), options)
        copy = self.copy()
        return _result(as_complex(copy._operand)) if np.dtype(dtype).kind == "c" else copy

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
        return _wrapped(call(f"numpy.{ufunc.__name__}", function, inputs, options))

    def __array_function__(
        self, function: Any, types: Any, arguments: tuple[Any, ...], options: dict[str, Any]
    ) -> Any:
        if function in _VIEWS:
            return function.__wrapped__(*arguments, **options)
        target, arguments, options = without_target(function, arguments, options)
        result = _wrapped(call(f"numpy.{function.__name__}", function, arguments, options))
        if target is None:
            return result
        target[...] = result
        return target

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


def detached(array: UncertainArray, other: UncertainArray) -> UncertainArray:
    """The array, with values of its own if it shared them with the other."""
    if not np.may_share_memory(array.values, other.values):
        return array
    return backed_by(array.values.copy(), array._store, array._rows)


def store_of(array: UncertainArray) -> Store | None:
    return array._store


def is_exact(numbers: Any) -> bool:
    return as_operand(numbers).is_exact


def stated_with(
    array: UncertainArray, *facts: Floats | str, in_file: bool = True
) -> UncertainArray:
    """The array, with more facts that distinguish its stated covariance from that of other data.

    A whole data set gets its ids from its content alone, so that reading a file twice gives one
    quantity. Data that is not `in_file` is marked with its `creation`.
    """
    from vnaformats.model.uncertainty.stated import StatedCovariance

    store = array._store
    if isinstance(store, StatedCovariance):
        creation = b"" if in_file else os.urandom(8)
        store = replace(store, subject=(*store.subject, *facts), term="", creation=creation)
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


def _wrapped(result: Any) -> Any:
    """What `call` returned, with uncertain arrays in place of its operands."""
    if isinstance(result, Operand):
        return _result(result)
    if isinstance(result, Rearranged):
        array = result.array
        if not (isinstance(array, UncertainArray) and array._computed):
            # A result can be changed, so it must not be a view of the data of a network.
            array = UncertainArray(array).copy("K")
        return array._rearranged(result.rearrange)
    return tuple(map(_wrapped, result)) if type(result) is tuple else result


def _result(operand: Operand) -> UncertainArray:
    array = backed_by(*operand)
    array._computed = True
    return array
