"""Y, Z, G and H parameters as S-parameters, with the derivative that carries uncertainty."""

from typing import Any

import numpy as np

from vnaformats.model.arrays import Array, Complexes
from vnaformats.model.errors import ConversionError
from vnaformats.model.uncertain import UncertainArray, propagate, store_of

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
    left, right = (np.broadcast_to(side, values.shape) for side in (left, right))
    return propagate(data, values, sandwich_derivative(left, right))


def sandwich_derivative(left: Array, right: Array) -> Any:
    """The map from a change of the components to `left @ change @ right`, as a sparse matrix."""
    from scipy.sparse import bsr_array

    points, size = len(left), left.shape[1] ** 2
    slope = np.einsum("fik,flj->fijkl", left, right).reshape(points, size, 1, size, 1)
    real = slope.real * np.eye(2)[:, None, :] + slope.imag * np.array([[0, -1], [1, 0]])[:, None, :]
    blocks = real.reshape(points, 2 * size, 2 * size)
    derivative = bsr_array((blocks, np.arange(points), np.arange(points + 1))).tocsr()
    derivative.eliminate_zeros()
    return derivative
