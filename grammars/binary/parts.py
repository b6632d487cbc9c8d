"""What a construct object is made of. Many field types of construct are functions that nest others,
and are recognised here by what they nest.
"""

from collections.abc import Iterator
from inspect import getclosurevars
from typing import Any

import construct as cs
import numpy as np
from construct.lib import bytes2bits

from vnaformats.grammars.binary.fields import Bulk, Numbers, OneOf, bare

# The fields of these types can refer to each other by name.
SCOPES = cs.Struct, cs.LazyStruct, cs.Sequence, cs.FocusedSeq, cs.Union

_MOST_LISTED = 1024


def children(part: Any) -> Iterator[Any]:
    """The fields directly inside a field, also for a type that the grammar's author defined."""
    for name, held in vars(part).items():
        if name != "_subcons":
            listed = held.values() if isinstance(held, dict) else held
            for one in listed if isinstance(held, dict | list | tuple) else [held]:
                if isinstance(one, cs.Construct):
                    yield one


def parts_in(root: Any) -> list[Any]:
    """A field and all that it contains, each once."""
    parts, seen = [root], {id(root)}
    for part in parts:
        inner = list(children(part))
        if isinstance(part, cs.LazyBound) and id(code := _code_of(part.subconfunc)) not in seen:
            seen.add(id(code))  # the function may make a new field on each call
            inner.append(part.subconfunc())
        for one in inner:
            if id(one) not in seen:
                seen.add(id(one))
                parts.append(one)
    return parts


def _code_of(function: Any) -> object:
    return getattr(function, "__code__", function)


def settings(part: Any) -> Iterator[tuple[str, Any]]:
    """The expressions and functions of a field, such as its count, with their attribute names."""
    for name, held in vars(part).items():
        if (
            callable(held)
            and not isinstance(held, cs.Construct)
            and not name.startswith("_emit")
            and name != "whole"
        ):
            yield name, held


def length_of(part: Any) -> Any:
    """The constant or expression that says how many elements or bytes a field has, or None."""
    part = bare(part)
    if isinstance(part, Bulk):
        return length_of(part.subcon)
    if isinstance(part, cs.Array | cs.LazyArray | Numbers):
        return part.count
    return part.length if isinstance(part, cs.Bytes) else None


def listed_values(part: Any) -> tuple[Any, ...] | None:
    """The values that our OneOf, or that of construct, allows."""
    if isinstance(part, OneOf):
        return part.values
    if type(part) is cs.ExprValidator:
        test = getclosurevars(part._validate).nonlocals["validator"]
        if getattr(test, "__code__", None) in cs.OneOf.__code__.co_consts[1:]:
            values = getclosurevars(test).nonlocals["valids"]
            if isinstance(values, list | tuple | range) and len(values[: _MOST_LISTED + 1]):
                return None if values[_MOST_LISTED:] else tuple(values)
            if isinstance(values, set | frozenset):
                return tuple(sorted(values, key=repr))
    return None


def is_bitwise(part: Any) -> bool:
    """Whether the field is a Bitwise or a BitStruct of a fixed size."""
    return type(part) is cs.Transformed and part.decodefunc is bytes2bits


def text_layout(part: Any) -> tuple[str, Any] | None:
    """How a string ends: ("padded", size), ("prefixed", field), ("terminated", bytes) or ("rest",
    None). The result is None for any other field.
    """
    if type(part) is not cs.StringEncoded:
        return None
    raw: Any = part.subcon
    inner: Any = vars(raw).get("subcon")
    if raw is cs.GreedyBytes:
        return "rest", None
    if type(raw) is cs.FixedSized and type(inner) is cs.NullStripped:
        return ("padded", raw.length) if inner.subcon is cs.GreedyBytes else None
    if inner is not cs.GreedyBytes:
        return None
    if type(raw) is cs.Prefixed and not raw.includelength:
        return "prefixed", raw.lengthfield
    if type(raw) is cs.NullTerminated and raw.consume and raw.require and not raw.include:
        return "terminated", raw.term
    return None


def fixed_size(part: Any) -> int | None:
    """The bytes that a field takes, if construct can tell without any data."""
    try:
        return int(part.sizeof())
    except Exception:  # a lambda can raise anything when it finds no fields
        return None


def dtype_of(number: cs.FormatField) -> np.dtype[Any]:
    order, code = number.fmtstr
    kind = "f" if code in "efd" else "b" if code == "?" else "i" if code.islower() else "u"
    return np.dtype(f"{order}{kind}{number.length}")


def type_name(part: Any) -> str:
    """The name by which a grammar's author knows the type of a field."""
    part = bare(part)
    if type(part) is cs.Padded and part.subcon is cs.Pass:
        return "Padding"
    return "Bitwise" if is_bitwise(part) else type(part).__name__


def prefixed_array(part: Any) -> tuple[Any, Any] | None:
    """The field for the count and that for an element, if the part is a PrefixedArray."""
    if type(part) is cs.FocusedSeq and [one.name for one in part.subcons] == ["count", "items"]:
        count, items = map(bare, part.subcons)
        items = bare(items.subcon) if isinstance(items, Bulk) else items
        if isinstance(count, cs.Rebuild) and isinstance(items, cs.Array):
            return count.subcon, items.subcon
    return None
