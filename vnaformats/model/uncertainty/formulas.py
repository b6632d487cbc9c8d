"""Faster ways than plain arithmetic to propagate uncertainty through a long formula."""

from collections.abc import Callable
from typing import Any

from vnaformats.model.arrays import Array
from vnaformats.model.uncertainty.array import UncertainArray, as_uncertain, backed_by, store_of
from vnaformats.model.uncertainty.dispatch import as_operand
from vnaformats.model.uncertainty.linear import Operand, stacked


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
