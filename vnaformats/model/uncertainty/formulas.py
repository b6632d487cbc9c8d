"""Faster ways than plain arithmetic to propagate uncertainty through a long formula."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

from vnaformats.model.arrays import Array, Integers
from vnaformats.model.uncertainty.array import UncertainArray, as_uncertain, backed_by, store_of
from vnaformats.model.uncertainty.dispatch import as_operand
from vnaformats.model.uncertainty.linear import Operand, stacked

_is_deferring = ContextVar("deferring dependencies", default=False)


def with_values(change: UncertainArray | Array, values: Array) -> UncertainArray:
    """Complex `values` with the uncertainty of `change`, which must have the same derivatives."""
    return backed_by(*as_operand(as_uncertain(change))._replace(values=values))


def evaluate(formula: Callable[..., Any], *arrays: UncertainArray) -> UncertainArray:
    """`formula(*arrays)` as a complex array, with only one pass over the arrays' dependencies.

    The formula first runs on substitute arrays in which each component is one independent input.
    That gives the derivative of the formula. This matrix is small, however many steps the formula
    has and however many inputs the real arrays have.
    """
    from vnaformats.model.uncertainty.dependencies import Dependencies

    uncertain = [as_operand(array) for array in arrays if store_of(array) is not None]
    own = Dependencies.identity(sum(one.values.size * one.parts for one in uncertain))
    stand_ins, start = [], 0
    for array in arrays:
        if store_of(array) is not None:
            alone = Operand(array.values)
            array = backed_by(array.values, own, alone.first_rows() + start)
            start += array.size * alone.parts
        stand_ins.append(array)
    result = as_uncertain(formula(*stand_ins))
    if store_of(result) is None:
        return result
    return backed_by(result.values, stacked(uncertain).through(result.jacobian))


@contextmanager
def deferring_dependencies() -> Iterator[None]:
    """Within this block, `point_by_point` keeps no Jacobian, but calculates it at each use.

    That suits data that is written once, since most formats need only its covariance.
    """
    token = _is_deferring.set(True)
    try:
        yield
    finally:
        _is_deferring.reset(token)


def point_by_point(
    change: Callable[..., Any], values: Array, *arrays: UncertainArray
) -> UncertainArray:
    """Complex `values`, whose uncertainty is calculated for a few points at a time.

    The points are along the first axis of the values and of the arrays. `change(points, *parts)`
    gets some of them, with those parts of the arrays, and must have the derivatives of the values.
    """
    operands = [as_operand(array) for array in arrays]
    uncertain = [k for k, one in enumerate(operands) if one.store is not None]
    if not uncertain or not values.size:
        return UncertainArray(values)
    from vnaformats.model.uncertainty.deferred import DeferredDependencies

    if len({id(operands[k].store) for k in uncertain}) > 1:  # all pieces need one table of inputs
        store, start = stacked([operands[k] for k in uncertain]), 0
        for k in uncertain:
            alone = Operand(operands[k].values)
            operands[k] = Operand(alone.values, store, alone.first_rows() + start)
            start += alone.values.size * alone.parts
    wholes = [backed_by(*one) for one in operands]

    def calculate(points: Integers) -> Any:
        with np.errstate(all="ignore"):
            result = change(points, *(whole[points].copy() for whole in wholes))
        return as_operand(result).dependencies()

    deferred = DeferredDependencies(calculate, len(values), 2 * values[0].size)
    return backed_by(values, deferred if _is_deferring.get() else deferred.whole)
