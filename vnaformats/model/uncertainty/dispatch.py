"""Propagates uncertainty through a NumPy call where that is possible, and warns where it is not."""

import inspect
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any

import numpy as np

from vnaformats.model.errors import warn_of_loss
from vnaformats.model.uncertainty import derivatives
from vnaformats.model.uncertainty.linear import Operand, joined, operand_of
from vnaformats.model.uncertainty.ndarray_members import CallableStd, NdarrayMembers

Arguments = tuple[Any, ...]
Options = dict[str, Any]

# Each function's rule, and how many of its first arguments are operands.
_RULES: dict[Any, tuple[Callable[..., Operand], int]] = {
    **{ufunc: (partial(derivatives.elementwise, ufunc), ufunc.nin) for ufunc in derivatives.SLOPES},
    np.matmul: (derivatives.matmul, 2),
    np.angle: (derivatives.angle, 1),
    np.sum: (derivatives.total, 1),
    np.mean: (derivatives.mean, 1),
    np.linalg.inv: (derivatives.inverse, 1),
    np.linalg.solve: (derivatives.solve, 2),
}
_JOINING = {np.concatenate, np.stack, np.hstack, np.vstack, np.dstack, np.column_stack}
REARRANGING = {
    np.broadcast_to,
    np.copy,
    np.diagonal,
    np.expand_dims,
    np.matrix_transpose,
    np.ravel,
    np.reshape,
    np.squeeze,
    np.swapaxes,
}
# These use only the shape and the type of their argument, so they lose nothing.
_TEMPLATES = {np.empty_like, np.zeros_like, np.ones_like, np.full_like}
# These write into their first argument.
_IN_PLACE = {np.copyto, np.fill_diagonal, np.place, np.put, np.put_along_axis, np.putmask}

_signature = cache(inspect.signature)


def call(name: str, function: Any, arguments: Arguments, options: Options) -> Any:
    """The result as an `Operand` if it has an uncertainty; otherwise NumPy's plain result."""
    # A result stays uncertain even if its uncertainty has cancelled, as in `x / x - 1`.
    if any(array._computed or not array._operand.is_exact for array in _found_in(arguments)):
        result = _propagated(function, arguments, options)
        if result is not None:
            return result
    in_place = function in _IN_PLACE or function.__name__ == "at"
    overwritten = list(_found_in([arguments[:1] if in_place else (), options.get("out")]))
    for array in overwritten:
        array._require_changeable()
    plain = function(*_plain(arguments), **_plain(options))
    if function not in _TEMPLATES and (in_place or _has_floats(plain)):
        arrays = _found_in([arguments, list(options.values())])
        if not all(array._operand.is_exact for array in arrays):
            advice = "Use .values if you need only the values, or .sample() for Monte Carlo draws."
            warn_of_loss(f"uncertainty ({name} cannot carry it)", advice=advice)
    for array in overwritten:  # the old uncertainty does not belong to the new values
        array._store = array._rows = None
    return plain


def as_operand(numbers: Any) -> Operand:
    """Any numbers as an operand. Lists may have uncertain arrays in them."""
    if isinstance(numbers, NdarrayMembers):
        return numbers._operand
    if next(_found_in(numbers), None) is None:
        return operand_of(numbers)
    return joined(np.stack, [as_operand(item) for item in numbers])


def _propagated(function: Any, arguments: Arguments, options: Options) -> Operand | None:
    options = {k: value for k, value in options.items() if value is not None or k == "axis"}
    if "out" in options or "dtype" in options:
        return None
    first, *rest = arguments
    if function in _JOINING and len(rest) < 2 and all(map(_is_numbers, first)):
        operands = [as_operand(one) for one in first]
        return joined(lambda arrays: function(arrays, *rest, **options), operands)
    if function in REARRANGING and _is_numbers(first):
        return as_operand(first).rearranged(lambda array: function(array, *rest, **options))
    if function not in _RULES:
        return None
    rule, count = _RULES[function]
    accepted = not options if isinstance(function, np.ufunc) else _accepts(rule, arguments, options)
    if not accepted or not all(map(_is_numbers, arguments[:count])):
        return None
    return rule(*map(as_operand, arguments[:count]), *arguments[count:], **options)


def _accepts(rule: Callable[..., Any], arguments: Arguments, options: Options) -> bool:
    try:
        _signature(rule).bind(*arguments, **options)
    except TypeError:
        return False
    return True


def _is_numbers(argument: Any) -> bool:
    """False for masked arrays, pandas objects and others that NumPy treats in their own way."""
    ordinary = isinstance(argument, NdarrayMembers | CallableStd | list | tuple | range)
    if not (ordinary or np.isscalar(argument) or type(argument) is np.ndarray):
        return False
    return np.asarray(_plain(argument)).dtype.kind in "biufc"


def _has_floats(result: Any) -> bool:
    """Whether a result has floats. Booleans, indices and shapes have no uncertainty to lose."""
    if isinstance(result, tuple | list):
        return any(map(_has_floats, result))
    kind = getattr(getattr(result, "dtype", None), "kind", "")
    return isinstance(result, float | complex) or kind in ("f", "c", "O")


def _found_in(argument: Any) -> Iterator[NdarrayMembers]:
    if isinstance(argument, NdarrayMembers):
        yield argument
    elif isinstance(argument, list | tuple):
        for item in argument:
            if not isinstance(item, int | float | complex):
                yield from _found_in(item)


def _plain(argument: Any) -> Any:
    """The argument with the values in place of each uncertain array."""
    if isinstance(argument, NdarrayMembers):
        return argument.values
    if isinstance(argument, dict):
        return {name: _plain(item) for name, item in argument.items()}
    if isinstance(argument, list | tuple) and next(_found_in(argument), None) is not None:
        return (list if isinstance(argument, list) else tuple)(map(_plain, argument))
    return argument
