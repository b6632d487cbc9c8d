"""The NumPy functions that carry uncertainty, each with its first derivatives."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple

from vnaformats.model.arrays import Array
from vnaformats.model.uncertainty.linear import Operand, Term, linear

_UNDEFINED = complex(np.nan, np.nan)


def _off_zero(z: Array, slope: Array) -> Array:
    """Magnitude and angle have no derivative at zero, so an uncertain zero gets NaN."""
    return np.where(z == 0, _UNDEFINED, slope)


_POWER = (
    lambda a, b, y: np.where(b == 0, 0, b * a.astype(y.dtype) ** (b - 1.0)),
    lambda a, b, y: np.where(a == 0, 0, y * np.log(a.astype(y.dtype))),
)
_CHOICE = (lambda a, b, y: 1.0 * (y == a), lambda a, b, y: 1.0 * (y != a))

# For each ufunc, its derivative by each argument, from the arguments and the result y.
SLOPES: dict[np.ufunc, tuple[Callable[..., Any], ...]] = {
    np.add: (lambda a, b, y: 1, lambda a, b, y: 1),
    np.subtract: (lambda a, b, y: 1, lambda a, b, y: -1),
    np.multiply: (lambda a, b, y: b, lambda a, b, y: a),
    np.divide: (lambda a, b, y: 1 / b, lambda a, b, y: -y / b),
    np.remainder: (lambda a, b, y: 1, lambda a, b, y: -(a // b)),
    np.power: _POWER,
    np.float_power: _POWER,
    np.maximum: _CHOICE,
    np.minimum: _CHOICE,
    np.hypot: (lambda a, b, y: a / y, lambda a, b, y: b / y),
    np.arctan2: (lambda a, b, y: b / (a * a + b * b), lambda a, b, y: -a / (a * a + b * b)),
    np.positive: (lambda x, y: 1,),
    np.negative: (lambda x, y: -1,),
    np.conjugate: (lambda x, y: 1,),
    np.absolute: (lambda x, y: _off_zero(x, x.conj() / y),),
    np.fabs: (lambda x, y: x / y,),
    np.reciprocal: (lambda x, y: -y * y,),
    np.square: (lambda x, y: 2 * x,),
    np.sqrt: (lambda x, y: 0.5 / y,),
    np.cbrt: (lambda x, y: 1 / (3 * y * y),),
    np.exp: (lambda x, y: y,),
    np.exp2: (lambda x, y: y * math.log(2),),
    np.expm1: (lambda x, y: np.exp(x),),
    np.log: (lambda x, y: 1 / x,),
    np.log2: (lambda x, y: 1 / (x * math.log(2)),),
    np.log10: (lambda x, y: 1 / (x * math.log(10)),),
    np.log1p: (lambda x, y: 1 / (1 + x),),
    np.sin: (lambda x, y: np.cos(x),),
    np.cos: (lambda x, y: -np.sin(x),),
    np.tan: (lambda x, y: 1 + y * y,),
    np.sinh: (lambda x, y: np.cosh(x),),
    np.cosh: (lambda x, y: np.sinh(x),),
    np.tanh: (lambda x, y: 1 - y * y,),
    # These four are computed from the result, so that they are on the same side of a branch cut.
    np.arcsin: (lambda x, y: 1 / np.cos(y),),
    np.arccos: (lambda x, y: -1 / np.sin(y),),
    np.arcsinh: (lambda x, y: 1 / np.cosh(y),),
    np.arccosh: (lambda x, y: 1 / np.sinh(y),),
    np.arctan: (lambda x, y: 1 / (1 + x * x),),
    np.arctanh: (lambda x, y: 1 / (1 - x * x),),
    np.deg2rad: (lambda x, y: math.radians(1),),
    np.radians: (lambda x, y: math.radians(1),),
    np.rad2deg: (lambda x, y: math.degrees(1),),
    np.degrees: (lambda x, y: math.degrees(1),),
}


def elementwise(ufunc: np.ufunc, *operands: Operand) -> Operand:
    arguments = [operand.values for operand in operands]
    values = np.asarray(ufunc(*arguments))
    with np.errstate(all="ignore"):
        terms = [
            Term(operand, slope(*arguments, values), conjugate=ufunc is np.conjugate)
            for operand, slope in zip(operands, SLOPES[ufunc], strict=True)
            if operand.store is not None
        ]
    return linear(values, *terms)


def angle(z: Operand, deg: bool = False) -> Operand:
    with np.errstate(all="ignore"):
        slope = -1j * (math.degrees(1) if deg else 1) / z.values
    return linear(np.angle(z.values, deg), Term(z, _off_zero(z.values, slope)))


def decibels(z: Operand) -> Operand:
    with np.errstate(all="ignore"):
        values, slope = 20 * np.log10(abs(z.values)), 20 / math.log(10) / z.values
    return linear(values, Term(z, _off_zero(z.values, slope)))


def total(a: Operand, axis: Any = None, *, keepdims: bool = False) -> Operand:
    values = np.sum(a.values, axis, keepdims=keepdims)
    return linear(values, Term(a, 1.0, _reduced_positions(a, axis, values.shape)))


def mean(a: Operand, axis: Any = None, *, keepdims: bool = False) -> Operand:
    values = np.mean(a.values, axis, keepdims=keepdims)
    positions = _reduced_positions(a, axis, values.shape)
    return linear(values, Term(a, 1 / max(positions.shape[-1], 1), positions))


def _reduced_positions(a: Operand, axis: Any, shape: tuple[int, ...]) -> Array:
    """For each value of a sum, the positions of the values that go into it."""
    ndim = a.values.ndim
    axes = normalize_axis_tuple(range(ndim) if axis is None else axis, ndim)
    count = math.prod(a.values.shape[one] for one in axes)
    return np.moveaxis(a.positions(), axes, range(-len(axes), 0)).reshape(*shape, count)


def matmul(a: Operand, b: Operand) -> Operand:
    values = np.asarray(a.values @ b.values)
    a = a.rearranged(lambda row: row[None]) if a.values.ndim == 1 else a
    b = b.rearranged(lambda column: column[:, None]) if b.values.ndim == 1 else b
    stacks = np.broadcast_shapes(a.values.shape[:-2], b.values.shape[:-2])
    matrices = values.reshape(*stacks, a.values.shape[-2], b.values.shape[-1])
    product = linear(matrices, _times_right(a, b.values), _times_left(a.values, b))
    return product._replace(values=values)


def inverse(a: Operand) -> Operand:
    values = np.linalg.inv(a.values)
    # Multiplying on one side at a time needs N^3 entries for each matrix, in place of N^4.
    return linear(values, _times_left(-values, linear(values, _times_right(a, values))))


def solve(a: Operand, b: Operand) -> Operand:
    """The change of x in a x = b is a^-1 (db - da x)."""
    values = np.linalg.solve(a.values, b.values)
    x = values
    if b.values.ndim == 1:
        x, b = values[..., None], b.rearranged(lambda column: column[:, None])
    residual = linear(x, Term(b, 1.0), _times_right(a, -x))
    return linear(x, _times_left(np.linalg.inv(a.values), residual))._replace(values=values)


def _times_left(left: Array, matrices: Operand) -> Term:
    """The term `left @ change`."""
    return Term(matrices, left[..., :, None, :], matrices.positions().mT[..., None, :, :])


def _times_right(matrices: Operand, right: Array) -> Term:
    """The term `change @ right`."""
    return Term(matrices, right.mT[..., None, :, :], matrices.positions()[..., :, None, :])
