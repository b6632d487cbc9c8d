"""Propagates uncertainty through a NumPy call where that is possible, and warns where it is not.

Every call on an uncertain array comes through `call`, which denies by default. Unless a rule covers
the function and all its arguments, NumPy gets copies of the values, and the loss is reported.
"""

from collections.abc import Callable, Iterator
from functools import cache
from inspect import BoundArguments, Signature, signature
from typing import Any, NamedTuple

import numpy as np

from vnaformats.model.arrays import Array
from vnaformats.model.bridges import from_gtc_objects
from vnaformats.model.errors import warn_of_loss
from vnaformats.model.uncertainty import derivatives, propagated
from vnaformats.model.uncertainty.linear import Operand, in_fixed_order, joined, operand_of
from vnaformats.model.uncertainty.ndarray_members import PLAIN_ADVICE, CallableStd, NdarrayMembers

Arguments = tuple[Any, ...]
Options = dict[str, Any]


class Rearranged(NamedTuple):
    """The result of a call that only rearranges one array, so that it may be a view of that."""

    array: Any
    rearrange: Callable[[Array], Any]


def call(name: str, function: Any, arguments: Arguments, options: Options) -> Any:
    """The result, with an `Operand` or a `Rearranged` in place of each uncertain array."""
    if function in propagated.DESCRIBING:
        return function(*_plain(arguments), **_plain(options))
    arrays = list(_found_in([arguments, options]))
    # A result stays uncertain even if its uncertainty has cancelled, as in `x / x - 1`.
    is_uncertain = any(array._computed or not array._operand.is_exact for array in arrays)
    if function in propagated.TEMPLATES:
        blank = function(*_plain(arguments), **_plain(options))
        return Operand(blank) if is_uncertain and blank.dtype in (float, complex) else blank
    if is_uncertain:
        result = _propagated(function, arguments, options)
        if result is not NotImplemented:
            return result
    return _without_uncertainty(name, function, arguments, options, arrays)


def without_target(
    function: Any, arguments: Arguments, options: Options
) -> tuple[Any, Arguments, Options]:
    """The argument `out`, by position or by name, if it is an uncertain array; and the others."""
    bound = _bound(function, arguments, options)
    if bound is None or not isinstance(bound.arguments.get("out"), NdarrayMembers):
        return None, arguments, options
    target = bound.arguments.pop("out")
    target._require_changeable()
    return target, bound.args, bound.kwargs


def as_operand(numbers: Any) -> Operand:
    """Any numbers as an operand. Lists may have uncertain arrays or GTC's numbers in them."""
    if isinstance(numbers, NdarrayMembers):
        return numbers._operand
    if next(_found_in(numbers), None) is not None:
        return joined(np.stack, [as_operand(item) for item in numbers])
    values = np.asarray(numbers)
    if values.dtype == object and next(_found_in(items := values.tolist()), None) is not None:
        return as_operand(items)
    converted = from_gtc_objects(values)
    return operand_of(values) if converted is None else as_operand(converted)


def _propagated(function: Any, arguments: Arguments, options: Options) -> Any:
    """The result of the function's rule, or NotImplemented if there is none for this call."""
    if isinstance(function, np.ufunc):
        if options or not all(map(_is_numbers, arguments)):
            return NotImplemented
        if function is np.matmul:
            return derivatives.matmul(*map(as_operand, arguments))
        if function in derivatives.SLOPES:
            return derivatives.elementwise(function, *map(as_operand, arguments))
    rule = propagated.RULES.get(function)
    if rule is None or (bound := _bound(function, arguments, options)) is None:
        return NotImplemented
    parameters = bound.signature.parameters
    given = {k: one for k, one in bound.arguments.items() if one is not parameters[k].default}
    operands = {name: given.pop(name) for name in rule.operands.split() if name in given}
    unknown = [k for k in given.keys() - rule.options.split() if given[k] is not None]
    if unknown or not operands or not all(one._operand.is_exact for one in _found_in(given)):
        return NotImplemented
    bound.arguments.update(_plain(given))
    if function in propagated.JOINING:
        return _joined(function, bound, *operands.popitem())
    if not all(map(_is_numbers, operands.values())):
        return NotImplemented
    if rule.derive is None:
        return _placed(function, bound, operands)
    known = {name: _plain(given[name]) for name in rule.options.split() if name in given}
    return rule.derive(**{name: as_operand(one) for name, one in operands.items()}, **known)


def _joined(function: Any, bound: BoundArguments, name: str, arrays: Any) -> Any:
    if not all(map(_is_numbers, arrays)):
        return NotImplemented
    operands = [as_operand(one) for one in arrays]
    return joined(lambda parts: _called(function, bound, {name: parts}), operands)


def _placed(function: Any, bound: BoundArguments, given: Options) -> Any:
    """Apply a function that only places values to the rows of their store as well."""
    first = next(iter(given.values()))
    operands = [as_operand(one) for one in given.values()]

    def place(*arrays: Array) -> Any:
        return _called(function, bound, dict(zip(given, arrays, strict=True)))

    def write(arrays: list[Array]) -> Array:
        changed = arrays[0].copy()
        place(changed, *arrays[1:])
        return changed

    if function in propagated.WRITING:
        if not isinstance(first, NdarrayMembers) or operands[-1].parts > operands[0].parts:
            return NotImplemented
        first._change_to(joined(write, operands))
        return None
    if function not in propagated.REARRANGING:
        return joined(lambda arrays: place(*arrays), operands)
    if function is np.copy:
        return Rearranged(first, np.copy)
    if "order" not in bound.arguments:
        return Rearranged(first, place)
    axes, bound.arguments["order"] = in_fixed_order(
        operands[0].values, bound.arguments["order"], flattening=function is np.ravel
    )
    return Rearranged(first, lambda array: place(array.transpose(axes)))


def _called(function: Any, bound: BoundArguments, changes: Options) -> Any:
    changed = BoundArguments(bound.signature, bound.arguments | changes)
    return function(*changed.args, **changed.kwargs)


def _without_uncertainty(
    name: str, function: Any, arguments: Arguments, options: Options, arrays: list[NdarrayMembers]
) -> Any:
    """NumPy's plain result. An array that NumPy writes to loses its old uncertainty."""
    is_lost = not all(array._operand.is_exact for array in arrays)
    written = list(_found_in(options.get("out")))
    if function in propagated.WRITING or function.__name__ == "at":
        written += _found_in(arguments[:1])
    # A ufunc writes only to `out`. Any other function may change or return its argument.
    exposed = written if isinstance(function, np.ufunc) else arrays
    copies = {id(array): array.values.copy("K") for array in exposed}
    plain = function(*_plain(arguments, copies), **_plain(options, copies))
    written += [one for one in exposed if not _same_bits(one.values, copies[id(one)])]
    for array in written:
        array._require_changeable()
    if is_lost and (written or not _holds_no_quantity(plain)):
        warn_of_loss(f"uncertainty ({name} cannot carry it)", advice=PLAIN_ADVICE)
    for array in written:
        array._change_to(Operand(copies[id(array)].copy()))
    return plain


def _same_bits(values: Array, copy: Array) -> bool:
    return values.tobytes("A") == copy.tobytes("F" if np.isfortran(values) else "C")


@cache
def _signature(function: Any) -> Signature | None:
    try:
        return signature(propagated.SIGNATURES.get(function, function))
    except ValueError:
        return None


def _bound(function: Any, arguments: Arguments, options: Options) -> BoundArguments | None:
    """The arguments by name, or None if they cannot be named. NumPy then says what is wrong."""
    known = _signature(function)
    try:
        return None if known is None else known.bind(*arguments, **options)
    except TypeError:
        return None


def _is_numbers(argument: Any) -> bool:
    """False for masked arrays, pandas objects and others that NumPy treats in their own way."""
    if isinstance(argument, NdarrayMembers) or type(argument).__module__.startswith("GTC."):
        return True
    ordinary = isinstance(argument, CallableStd | list | tuple | range)
    if not (ordinary or np.isscalar(argument) or type(argument) is np.ndarray):
        return False
    values = np.asarray(_plain(argument))
    return values.dtype.kind in "biufc" or from_gtc_objects(values) is not None


def _holds_no_quantity(result: Any) -> bool:
    """Whether a result is only truth values, indices, text or a type, which lose no uncertainty."""
    if isinstance(result, tuple | list):
        return all(map(_holds_no_quantity, result))
    if isinstance(result, np.ndarray | np.generic):
        return result.dtype.kind in "biuSU"
    return isinstance(result, int | str | type | np.dtype)


def _found_in(argument: Any) -> Iterator[NdarrayMembers]:
    if isinstance(argument, NdarrayMembers):
        yield argument
    elif isinstance(argument, dict):
        yield from _found_in(list(argument.values()))
    elif isinstance(argument, list | tuple):
        for item in argument:
            if not isinstance(item, int | float | complex):
                yield from _found_in(item)


def _plain(argument: Any, copies: dict[int, Array] | None = None) -> Any:
    """The argument with the values, or their copy, in place of each uncertain array."""
    if isinstance(argument, NdarrayMembers):
        return (copies or {}).get(id(argument), argument.values)
    if isinstance(argument, dict):
        return {name: _plain(item, copies) for name, item in argument.items()}
    if isinstance(argument, list | tuple) and next(_found_in(argument), None) is not None:
        items = [_plain(item, copies) for item in argument]
        return items if isinstance(argument, list) else tuple(items)
    return argument
