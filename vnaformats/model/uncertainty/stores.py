"""Builds the store of an UncertainArray from its `std`, `covariance` or `jacobian` argument."""

import math
import os
import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vnaformats.model.arrays import Array, Floats
from vnaformats.model.errors import caller_level, give_notice
from vnaformats.model.uncertainty.dependencies import Dependencies
from vnaformats.model.uncertainty.inputs import Input, InputTable
from vnaformats.model.uncertainty.stated import StatedCovariance

# A covariance that was rounded to single precision can have an eigenvalue as low as this.
_LOWEST_EIGENVALUE = -1e-6


def store_from_arguments(
    values: Array,
    std: ArrayLike | None,
    covariance: ArrayLike | None,
    jacobian: Any,
    inputs: Iterable[Input] | None,
    description: str,
    identity: str | None,
) -> Dependencies | StatedCovariance:
    if sum(given is not None for given in (std, covariance, jacobian)) > 1:
        raise ValueError("give only one of std, covariance and jacobian")
    if (jacobian is None) != (inputs is None):
        raise ValueError("give jacobian and inputs together")
    component_shape = (*values.shape, 2) if np.iscomplexobj(values) else values.shape
    if inputs is not None:
        if description or identity is not None:
            raise ValueError("with a jacobian, give the description and the id to each Input")
        return _from_jacobian(jacobian, InputTable.of(inputs), math.prod(component_shape))
    stated = _stated(values, component_shape, std, covariance)
    term = f"random {os.urandom(16).hex()}" if identity is None else f"id {identity}"
    return replace(stated, term=term, description=description or stated.description)


def _stated(
    values: Array,
    component_shape: tuple[int, ...],
    std: ArrayLike | None,
    covariance: ArrayLike | None,
) -> StatedCovariance:
    size = math.prod(component_shape)
    subject = (values.ravel().view(float).copy(),)
    blocks = max(len(values), 1) if values.ndim else 1
    if covariance is not None:
        return _from_covariance(np.asarray(covariance, float), size, blocks, subject)
    if np.iscomplexobj(np.asarray(std)):
        raise TypeError("std is real; give a last axis of 2 for the real and the imaginary part")
    spread = np.asarray(std, float)
    if np.iscomplexobj(values) and _is_for_each_value(spread, values.shape):
        spread = spread[..., None]  # the same std applies to the real and imaginary part
    if not _fits(spread.shape, component_shape):
        raise ValueError(
            f"std has the shape {np.asarray(std).shape}, which does not fit the shape "
            f"{values.shape} of the values"
        )
    if np.any(spread < 0):
        raise ValueError("std must not be negative")
    variances = np.broadcast_to(spread, component_shape).reshape(blocks, -1) ** 2
    diagonal = np.arange(size // blocks)
    return StatedCovariance(len(diagonal), diagonal, diagonal, variances, subject)


def _is_for_each_value(spread: Floats, shape: tuple[int, ...]) -> bool:
    """Whether the last axis of `std` is that of the complex values, and not (real, imaginary)."""
    if not _fits(spread.shape, shape):
        return False
    if spread.ndim == len(shape) or not _fits(spread.shape, (*shape, 2)) or spread.size == 1:
        return True
    is_pair = spread.shape == (2,)
    if np.any(spread != spread.flat[0]):
        meaning = "for the real and the imaginary part" if is_pair else "for each complex value"
        give_notice(
            f"A std of shape {spread.shape} fits values of shape {shape} in two ways, and is taken "
            f"as one figure {meaning}. To leave no doubt, give it {len(shape)} axes for a figure "
            f"for each value, or {len(shape) + 1} with the real and imaginary part last."
        )
    return not is_pair


def _fits(shape: tuple[int, ...], target: tuple[int, ...]) -> bool:
    """Whether an array of this shape can be broadcast to the target."""
    pairs = zip(shape[::-1], target[::-1], strict=False)
    return len(shape) <= len(target) and all(own in (1, wanted) for own, wanted in pairs)


def _from_jacobian(jacobian: Any, inputs: InputTable, size: int) -> Dependencies:
    if np.shape(jacobian) != (size, len(inputs)):
        raise ValueError(f"jacobian has shape {np.shape(jacobian)}, not {(size, len(inputs))}")
    if np.iscomplexobj(jacobian):
        raise ValueError(
            "jacobian must be real, with separate rows for the real and imaginary parts"
        )
    if len(set(inputs.ids)) < len(inputs):
        raise ValueError("two inputs have the same id; give each Input its own id")
    if fault := inputs.impossibility():
        message = f"{fault}; sample(), to_gtc() and write() will refuse this uncertainty"
        warnings.warn(message, stacklevel=caller_level())
    return Dependencies.from_matrix(jacobian, inputs)


def _from_covariance(
    matrices: Floats, size: int, blocks: int, subject: tuple[Floats, ...]
) -> StatedCovariance:
    shapes = [(size, size), (blocks, size // blocks, size // blocks)]
    if matrices.shape not in shapes:
        raise ValueError(f"covariance has shape {matrices.shape}, not {shapes[0]} or {shapes[1]}")
    matrices = matrices.reshape(-1, *matrices.shape[-2:])
    if np.any(abs(matrices - matrices.swapaxes(1, 2)) > 1e-9 * abs(matrices).max(initial=0)):
        raise ValueError("covariance must be symmetric")
    if np.any(np.diagonal(matrices, axis1=1, axis2=2) < 0):
        raise ValueError("covariance has a negative variance")
    width = matrices.shape[1]
    first, second = np.nonzero(np.tril(matrices.any(axis=0) | np.eye(width, dtype=bool)))
    stated = StatedCovariance(width, first, second, matrices[:, first, second], subject)
    if (lowest := stated.lowest_eigenvalue.min(initial=0)) < _LOWEST_EIGENVALUE:
        give_notice(
            "The covariance is impossible, because it is not positive semidefinite: its "
            f"correlation matrix has the eigenvalue {lowest:.2g}. Calculations keep its variances, "
            "but leave out the negative eigenvalues."
        )
    return stated
