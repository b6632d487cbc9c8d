"""Random values for the simple fields of a binary grammar."""

import string
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from random import Random
from types import CodeType
from typing import Any, NamedTuple

import construct as cs
import numpy as np
from construct.expr import ExprMixin

from vnaformats.grammars.binary import fields, parts
from vnaformats.grammars.binary.expressions import paths_in

_LETTERS = string.ascii_letters + string.digits + " -_."
_RARE_LETTERS = "\N{MICRO SIGN}\N{GREEK CAPITAL LETTER OMEGA}\N{DEGREE SIGN}"
_WIDEST_VARINT = 2**40


class Wish(NamedTuple):
    """What the rest of a grammar needs of a value.

    `small` is the usual limit of a number that other fields depend on, as on a count. `notable`
    are the constants that it is compared with.
    """

    small: int | None = None
    notable: tuple[Any, ...] = ()
    lowest: float | None = None
    highest: float | None = None


def constants_by_name(grammar: Any) -> dict[str, tuple[Any, ...]]:
    """For each name that an expression or a function uses, the constants that stand with it."""
    found: dict[str, dict[Any, None]] = defaultdict(dict)
    for part in parts.parts_in(grammar):
        for setting, function in parts.settings(part):
            if isinstance(part, cs.Rebuild | cs.Default):
                continue
            is_length = setting in ("count", "length")
            keys = (
                part.cases if setting == "keyfunc" else () if is_length else constants_in(function)
            )
            for name in _names_in(function):
                found[name] |= dict.fromkeys(keys)
    return {name: tuple(constants) for name, constants in found.items()}


def _names_in(function: Any) -> list[str]:
    if isinstance(function, ExprMixin):
        return [path[-1] for path in paths_in(function) if path]
    code = getattr(function, "__code__", None)
    return (
        [one for one in (*code.co_names, *code.co_consts) if isinstance(one, str)] if code else []
    )


def constants_in(thing: Any, depth: int = 0) -> Iterator[Any]:
    """The numbers and texts in an expression, or in a function and what it encloses."""
    inner: Any = ()
    if isinstance(thing, int | float | str | bytes):
        yield thing
    elif isinstance(thing, ExprMixin):
        inner = [vars(thing).get(name) for name in ("lhs", "rhs", "operand")]
    elif isinstance(thing, set | frozenset):
        inner = sorted(thing, key=repr)
    elif isinstance(thing, list | tuple | range):
        inner = thing[:50]
    elif isinstance(code := getattr(thing, "__code__", None), CodeType):
        inner = [*code.co_consts, *(cell.cell_contents for cell in thing.__closure__ or ())]
    for one in inner if depth < 20 else ():
        yield from constants_in(one, depth + 1)


def integer_limits(part: Any, context: Any) -> tuple[int, int] | None:
    """None if the field is not an integer."""
    if isinstance(part, fields.SevenBitInt):
        return -(2**31), 2**31 - 1
    if part is cs.VarInt or part is cs.ZigZag:
        return (0 if part is cs.VarInt else -_WIDEST_VARINT), _WIDEST_VARINT
    if isinstance(part, cs.BytesInteger | cs.BitsInteger):
        bits = cs.evaluate(part.length, context) * (8 if isinstance(part, cs.BytesInteger) else 1)
        return (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1) if part.signed else (0, 2**bits - 1)
    if isinstance(part, cs.FormatField) and (dtype := parts.dtype_of(part)).kind in "iu":
        return np.iinfo(dtype).min, np.iinfo(dtype).max
    return None


def integer(random: Random, lowest: int, highest: int, wish: Wish) -> int:
    if wish.lowest is not None:
        lowest = max(lowest, int(np.ceil(wish.lowest)))
    if wish.highest is not None:
        highest = min(highest, int(wish.highest))
    notable = [one for one in wish.notable if isinstance(one, int) and lowest <= one <= highest]
    if notable and random.random() < 0.7:
        return min(highest, int(random.choice(notable)) + (random.random() < 0.2))
    first = min(max(lowest, 0), highest)
    if wish.small is not None:
        is_least = not wish.small or random.random() < 0.1
        return first if is_least else min(highest, first + random.randint(1, wish.small))
    if (luck := random.random()) < 0.1:
        return random.choice([lowest, highest, first])
    reach = 100 if luck < 0.6 else highest - lowest
    return random.randint(max(lowest, first - reach), min(highest, first + reach))


def number(random: Random, dtype: np.dtype[Any], wish: Wish) -> Any:
    """A finite number that the type holds exactly."""
    if dtype.kind in "iu":
        return integer(random, np.iinfo(dtype).min, np.iinfo(dtype).max, wish)
    if dtype.kind == "c":
        part = np.dtype(f"f{dtype.itemsize // 2}")
        return complex(number(random, part, wish), number(random, part, wish))
    scale = 10.0 ** random.choice([0, 0, 1, 2, -3, 9 if dtype.itemsize > 2 else 3])
    lowest, highest = wish.lowest, wish.highest
    if lowest is None:
        lowest = -scale if highest is None else highest - scale
    value = random.uniform(lowest, lowest + 2 * scale if highest is None else highest)
    if notable := [one for one in wish.notable if isinstance(one, int | float)]:
        value = random.choice([value, random.choice(notable)])
    return dtype.type(value).item()


def text(random: Random, encoding: str, wish: Wish) -> str:
    notable = [one for one in wish.notable if isinstance(one, str)]
    if notable and random.random() < 0.7:
        return random.choice(notable)
    letters = _LETTERS
    with suppress(UnicodeError):
        letters += _RARE_LETTERS.encode(encoding).decode(encoding)
    return "".join(random.choices(letters, k=random.randint(0, 10)))


def raw(random: Random, size: int | None, wish: Wish) -> bytes:
    """If the size is free, there is no zero byte, which would end a NullTerminated field."""
    notable = [one for one in wish.notable if isinstance(one, bytes) and size in (None, len(one))]
    if notable and random.random() < 0.7:
        return random.choice(notable)
    if size is None or random.random() < 0.5:
        length = random.randint(0, 8) if size is None else size
        return "".join(random.choices(_LETTERS, k=length)).encode()
    return random.randbytes(size)
