"""The NumPy functions that carry uncertainty, each with its first derivatives."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple

from vnaformats.model.arrays import Array
from vnaformats.model.uncertainty.linear import Operand, Term, as_complex, linear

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


def average(
    a: Operand, axis: Any = None, weights: Operand | None = None, *, keepdims: bool = False
) -> Operand:
    if weights is None:
        return mean(a, axis, keepdims=keepdims)
    values = np.average(a.values, axis, weights.values, keepdims=keepdims)  # type: ignore[call-overload]
    shape = a.values.shape
    if weights.values.shape != shape:  # the weights have only the axes that are averaged
        axes = normalize_axis_tuple(axis, len(shape))
        spread = [size if k in axes else 1 for k, size in enumerate(shape)]
        weights = weights.rearranged(lambda w: w.transpose(np.argsort(axes)).reshape(spread))
    weighted = elementwise(np.multiply, a, weights)
    sums = [total(one, axis, keepdims=keepdims) for one in (weighted, weights)]
    return elementwise(np.divide, *sums)._replace(values=np.asarray(values))


def trace(a: Operand, offset: int = 0, axis1: int = 0, axis2: int = 1) -> Operand:
    return total(a.rearranged(lambda array: array.diagonal(offset, axis1, axis2)), -1)


def unwrap(p: Operand, **options: Any) -> Operand:
    """Whole turns are exact, so each angle keeps its uncertainty."""
    return p._replace(values=np.unwrap(p.values, **options))


def differences(a: Operand, n: int = 1, axis: int = -1) -> Operand:
    values = np.diff(a.values, n, axis)
    weights = np.array([(-1.0) ** (n - k) * math.comb(n, k) for k in range(n + 1)])
    windows = np.arange(values.shape[axis])[:, None] + np.arange(n + 1)
    return linear(values.copy(), _along(a, axis, windows, weights))


def gradient(
    f: Operand, varargs: tuple[Any, ...] = (), axis: Any = None, edge_order: Any = 1
) -> Operand | tuple[Operand, ...]:
    ndim = f.values.ndim
    values: Any = np.gradient(f.values, *varargs, axis=axis, edge_order=edge_order)
    axes = normalize_axis_tuple(range(ndim) if axis is None else axis, ndim)
    results = []
    for k, along in enumerate(axes):
        count = f.values.shape[along]
        spacing = varargs[k : k + 1] if len(varargs) > 1 else varargs
        # A slope depends on three neighbours at most. So the gradient of a comb with a tooth at
        # every third point gives one weight of each slope, and three combs give them all.
        points, width = np.arange(count), min(count, 3)
        combs = 1.0 * (points % 3 == np.arange(3)[:, None])
        responses = np.gradient(combs, *spacing, axis=1, edge_order=edge_order)
        windows = (points - 1).clip(0, count - width)[:, None] + np.arange(width)
        term = _along(f, along, windows, responses[windows % 3, points[:, None]])
        results.append(linear(values[k] if len(axes) > 1 else values, term))
    return tuple(results) if len(axes) > 1 else results[0]


def _along(a: Operand, axis: int, windows: Array, weights: Array) -> Term:
    """The term in which result k along an axis is the weighted sum of the points `windows[k]`."""
    axis %= a.values.ndim
    positions = np.moveaxis(a.positions().take(windows, axis), axis + 1, -1)
    later_axes = tuple(range(1, a.values.ndim - axis))
    return Term(a, np.expand_dims(np.broadcast_to(weights, windows.shape), later_axes), positions)


def filled(a: Operand, fill_value: Operand, shape: Any = None) -> Operand:
    values = np.full_like(a.values, fill_value.values, shape=shape)
    fill = as_complex(fill_value) if a.parts == 2 else fill_value.part(0)
    return fill.rearranged(lambda array: np.full(values.shape, array))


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


def dot(a: Operand, b: Operand) -> Operand:
    if not (a.values.ndim and b.values.ndim):
        return elementwise(np.multiply, a, b)
    values = np.asarray(np.dot(a.values, b.values))
    if b.values.ndim > 2:  # the matrices of b are put side by side
        b = b.rearranged(lambda array: np.moveaxis(array, -2, 0).reshape(array.shape[-2], -1))
    return matmul(a, b)._replace(values=values)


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
