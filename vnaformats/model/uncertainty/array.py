"""Arrays of real or complex numbers that carry their uncertainty and correlation."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from vnaformats.model.bridges import Uncertain

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, DTypeLike

    from vnaformats.model.arrays import Array, Floats, Integers
    from vnaformats.model.uncertainty.dependencies import Dependencies
    from vnaformats.model.uncertainty.inputs import Input, InputTable
    from vnaformats.model.uncertainty.stated import StatedCovariance

    Store = Dependencies | StatedCovariance


class UncertainArray(Uncertain):
    """Values with their uncertainty. Indexing keeps every correlation.

    Jacobians and covariances run over the *components*: the values in C order, real part before
    imaginary. Give at most one of:

    - `std`: standard uncertainties of independent components (a last axis of 2 if complex);
    - `covariance`: one matrix for all components, or one for each index of the first axis;
    - `jacobian` (components x inputs) together with `inputs`.
    """

    def __init__(
        self,
        values: ArrayLike,
        *,
        std: ArrayLike | None = None,
        covariance: ArrayLike | None = None,
        jacobian: Any = None,
        inputs: Iterable[Input] | None = None,
    ) -> None:
        self.values: Array = np.asarray(values, complex if np.iscomplexobj(values) else float)
        self._store: Store | None = None
        self._rows: Integers | None = None
        if any(given is not None for given in (std, covariance, jacobian, inputs)):
            from vnaformats.model.uncertainty.stores import store_from_arguments

            self._store = store_from_arguments(
                self.values, self._component_shape, std, covariance, jacobian, inputs
            )

    @property
    def shape(self) -> tuple[int, ...]:
        return self.values.shape

    @property
    def ndim(self) -> int:
        return self.values.ndim

    @property
    def std(self) -> Floats:
        """Standard uncertainties. Complex values add a last axis: real, imaginary."""
        if self._store is None:
            return np.zeros(self._component_shape)
        with np.errstate(invalid="ignore"):
            std = np.sqrt(self._store.variance(rows_of(self).ravel()))
        return std.reshape(self._component_shape)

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
        return self._part(0)

    @property
    def imag(self) -> UncertainArray:
        return self._part(1)

    @property
    def magnitude(self) -> UncertainArray:
        """The absolute values, with linearly propagated uncertainty."""
        return self._polar("magnitude")

    @property
    def db(self) -> UncertainArray:
        """20 log10 of the magnitude, with linearly propagated uncertainty."""
        return self._polar("db")

    @property
    def phase(self) -> UncertainArray:
        """The angles in degrees, with linearly propagated uncertainty."""
        return self._polar("phase")

    def sample(self, n: int, rng: np.random.Generator | int | None = None) -> Array:
        """`n` Monte Carlo draws, along a new first axis, from the inputs' own distributions."""
        from vnaformats.model.uncertainty.sampling import sample

        return sample(self, n, np.random.default_rng(rng))

    def covariance(self) -> Floats:
        """The dense covariance matrix of all components."""
        return covariance(self)

    def reshape(self, *shape: int) -> UncertainArray:
        return self._rearranged(lambda array: array.reshape(*shape))

    def transpose(self, *axes: int) -> UncertainArray:
        return self._rearranged(lambda array: array.transpose(*axes))

    def __getitem__(self, index: Any) -> UncertainArray:
        return self._rearranged(lambda array: array[index])

    def __len__(self) -> int:
        return len(self.values)

    def __iter__(self) -> Iterator[UncertainArray]:
        return (self[index] for index in range(len(self)))

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __repr__(self) -> str:
        if self.ndim == 0:
            return f"<UncertainArray {self.values.item():.6g}, std {self.std}>"
        state = "exact" if self._store is None else "with uncertainty"
        return f"<UncertainArray {self.shape} {self.values.dtype}, {state}>"

    @property
    def _parts(self) -> int:
        return 2 if self.values.dtype.kind == "c" else 1

    @property
    def _component_shape(self) -> tuple[int, ...]:
        return (*self.shape, 2) if self._parts == 2 else self.shape

    def _part(self, which: int) -> UncertainArray:
        whole = as_uncertain(self)
        rows = None if whole._store is None else np.asarray(whole._first_rows() + which)
        return backed_by(whole.values.imag if which else whole.values.real, whole._store, rows)

    def _polar(self, quantity: str) -> UncertainArray:
        from vnaformats.model.uncertainty.polar import polar

        return polar(as_uncertain(self), quantity)

    def _first_rows(self) -> Integers:
        """For each value, the store's row of its real part; the imaginary part has the next."""
        if self._rows is None:
            self._rows = (np.arange(self.values.size) * self._parts).reshape(self.shape)
        return self._rows

    def _rearranged(self, rearrange: Any) -> UncertainArray:
        rows = None if self._store is None else np.asarray(rearrange(self._first_rows()))
        return backed_by(rearrange(self.values), self._store, rows)


def covariance(*arrays: UncertainArray) -> Floats:
    """The joint covariance of the arrays' components, one array after another.

    Inputs are matched by id, so this includes the correlation between different files.
    """
    rows = [rows_of(array).ravel() for array in arrays]
    stores = {id(array._store): array._store for array in arrays if array._store is not None}
    size = sum(map(len, rows))
    if len(stores) > 1:
        return dependencies_of(*arrays).covariance(np.arange(size))
    result = np.zeros((size, size))
    for store in stores.values():
        known = np.repeat([array._store is store for array in arrays], list(map(len, rows)))
        result[np.ix_(known, known)] = store.covariance(np.concatenate(rows)[known])
    return result


# The rest serves the formats and bridges, and is not part of the public interface.


def backed_by(values: Array, store: Store | None, rows: Integers | None = None) -> UncertainArray:
    """Values whose real parts are the given rows of a store; by default, all rows in order."""
    array = UncertainArray(values)
    array._store, array._rows = store, rows
    return array


def as_uncertain(values: ArrayLike | UncertainArray) -> UncertainArray:
    """The values as a complex array, keeping any uncertainty."""
    if not isinstance(values, UncertainArray):
        return UncertainArray(np.asarray(values, complex))
    if values._parts == 2 or values._store is None:
        return backed_by(values.values.astype(complex, copy=False), values._store, values._rows)
    from scipy.sparse import eye_array, kron

    return propagate(values, values.values + 0j, kron(eye_array(values.values.size), [[1], [0]]))


def store_of(array: UncertainArray) -> Store | None:
    return array._store


def rows_of(array: UncertainArray) -> Integers:
    """The store's row of each component, with a line for each index of the first axis."""
    rows = array._first_rows()[..., None] + np.arange(array._parts)
    lines = array.shape[0] if array.ndim else 1
    return rows.reshape(lines, math.prod(array.shape[1:]) * array._parts)


def dependencies_of(*arrays: UncertainArray) -> Dependencies:
    """The Jacobian of the arrays' components, one array after another, on one table of inputs."""
    from vnaformats.model.uncertainty.dependencies import Dependencies, stack

    store = arrays[0]._store
    if store is not None and all(array._store is store for array in arrays):
        return store.dependencies(np.concatenate([rows_of(array).ravel() for array in arrays]))
    if len(arrays) == 1:
        return Dependencies.none(arrays[0].values.size * arrays[0]._parts)
    return stack([dependencies_of(array) for array in arrays])


def covariance_blocks(array: UncertainArray) -> Floats:
    """One covariance matrix for each index of the first axis."""
    rows = rows_of(array)
    if array._store is None:
        return np.zeros((*rows.shape, rows.shape[1]))
    return array._store.blocks(rows)


def concatenate(arrays: Sequence[UncertainArray], axis: int = 0) -> UncertainArray:
    """Join arrays that are all real or all complex."""
    values = np.concatenate([array.values for array in arrays], axis)
    store = arrays[0]._store
    if all(array._store is store for array in arrays):
        rows = None if store is None else np.concatenate([a._first_rows() for a in arrays], axis)
        return backed_by(values, store, rows)
    starts = np.cumsum([0, *(array.values.size for array in arrays)])
    positions = [
        np.arange(start, start + array.values.size).reshape(array.shape)
        for start, array in zip(starts, arrays, strict=False)
    ]
    rows = np.concatenate(positions, axis) * arrays[0]._parts
    return backed_by(values, dependencies_of(*arrays), rows)


def propagate(array: UncertainArray, values: Array, derivative: Any) -> UncertainArray:
    """A function of `array`, from its values and its sparse derivative on the components."""
    if array._store is None:
        return UncertainArray(values)
    from vnaformats.model.uncertainty.dependencies import Dependencies

    before = dependencies_of(array)
    jacobian = before.matrix()
    jacobian.eliminate_zeros()  # an exact number stays exact, even where the derivative is NaN
    return backed_by(values, Dependencies.from_matrix(derivative @ jacobian, before.inputs))
