"""Y, Z, G and H parameters as S-parameters, with the derivative that carries uncertainty."""

import math
from typing import Any

import numpy as np

from vnaformats.model.arrays import Array, Complexes
from vnaformats.model.errors import ConversionError
from vnaformats.model.uncertainty.array import UncertainArray, propagate, store_of

# For each kind and port: 1 if the matrix takes that port's current, -1 if its voltage.
_DRIVEN_BY_CURRENT = {"Z": [1], "Y": [-1], "H": [1, -1], "G": [-1, 1]}


def drive_signs(kind: str, port_count: int) -> Array:
    return np.broadcast_to(_DRIVEN_BY_CURRENT[kind], port_count)


def to_scattering(data: UncertainArray, kind: str, z_ref: Complexes) -> UncertainArray:
    """S = sign (1 - 2 (p + 1)^-1), where p is the matrix normalised to the references."""
    if np.any(z_ref.imag != 0) or not np.all(z_ref.real > 0):
        raise ConversionError(
            f"{kind} parameters become S only with real, positive reference impedances"
        )
    sign = drive_signs(kind, data.shape[1])
    scale = z_ref.real ** (-sign / 2)
    rows, columns, identity = scale[..., :, None], scale[..., None, :], np.eye(len(sign))
    try:
        with np.errstate(all="ignore"):
            inverse = np.linalg.inv(rows * data.values * columns + identity)
            values = sign[:, None] * (identity - 2 * inverse)
    except np.linalg.LinAlgError:
        raise ConversionError(
            f"these {kind} parameters have no S-matrix at this reference; touchstone can hold them"
        ) from None
    return sandwiched(data, values, 2 * sign[:, None] * inverse * columns, rows * inverse)


def sandwiched(data: UncertainArray, values: Array, left: Array, right: Array) -> UncertainArray:
    """A matrix function of `data` whose change is `left @ change @ right` at each frequency."""
    if store_of(data) is None:
        return UncertainArray(values)
    # One side at a time takes N^3 entries at each frequency, where both at once would take N^4.
    place = np.arange(values.size).reshape(values.shape)
    on_right = _summing(right.swapaxes(-1, -2)[..., None, :, :], place[:, :, None, :], values.shape)
    on_left = _summing(left[..., :, None, :], place.swapaxes(1, 2)[:, None], values.shape)
    return propagate(propagate(data, values, on_right), values, on_left)


def _summing(weights: Array, places: Array, shape: tuple[int, ...]) -> Any:
    """The real sparse matrix that gives each value as a weighted sum, over a last axis."""
    from scipy.sparse import csr_array, kron

    terms = (*shape, shape[-1])
    entries, columns = (np.broadcast_to(one, terms).flatten() for one in (weights, places))
    size = math.prod(shape)
    matrix = csr_array((entries, columns, np.arange(size + 1) * shape[-1]), shape=(size, size))
    real = kron(matrix.real, [[1, 0], [0, 1]], "csr") + kron(matrix.imag, [[0, -1], [1, 0]], "csr")
    real.eliminate_zeros()
    return real
