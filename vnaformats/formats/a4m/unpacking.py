"""A fast way through a grammar of small fixed-width fields, derived from the grammar itself.

BinaryReader takes a record's hundred fields one by one. Here each run of fixed-width fields is
one `struct` call. Nothing is located: where that is wanted, BinaryReader reads the record again.
"""

import struct
from collections.abc import Callable
from functools import cache
from itertools import groupby
from typing import Any

import construct as cs
import numpy as np

from vnaformats.grammars.binary.fields import Numbers, bare

Tree = dict[str, Any]
# From the data, an offset and the enclosing structure, to a value and the offset after it.
_Step = Callable[[bytes, int, Tree], tuple[Any, int]]


def unpack(grammar: cs.Construct, data: bytes, **params: Any) -> tuple[Tree, int] | None:
    """What BinaryReader reads from the start of the data, and its size; None if that runs out."""
    try:
        return _step(grammar)(data, 0, {"_params": params})
    except (struct.error, EOFError):
        return None


@cache
def _step(field: Any) -> _Step:
    field = bare(field)
    if isinstance(field, cs.Struct):
        return _structure(field)
    if isinstance(field, cs.IfThenElse):
        condition, then, other = field.condfunc, _step(field.thensubcon), _step(field.elsesubcon)
        return lambda data, at, outer: (then if condition(outer) else other)(data, at, outer)
    if isinstance(field, cs.Switch):
        key, default = field.keyfunc, _step(field.default)
        cases = {value: _step(case) for value, case in field.cases.items()}
        return lambda data, at, outer: cases.get(key(outer), default)(data, at, outer)
    if isinstance(field, cs.Array):
        return _array(field.count, _step(field.subcon))
    if isinstance(field, cs.Computed):
        return lambda data, at, outer: (field.func(outer), at)
    if field is cs.Pass:
        return lambda data, at, outer: (None, at)
    if code := _code(field):
        one = struct.Struct("<" + code)
        return lambda data, at, outer: (one.unpack_from(data, at)[0], at + one.size)
    if isinstance(field, Numbers):
        return _run(field.count, field.dtype.itemsize, lambda raw: np.frombuffer(raw, field.dtype))
    return _run(field.length, 1, bytes)


def _structure(structure: cs.Struct) -> _Step:
    plan: list[tuple[Any, struct.Struct | None, Any]] = []
    for fixed, group in groupby(structure.subcons, lambda member: bool(_code(member))):
        members = list(group)
        if fixed:
            run = struct.Struct("<" + "".join(map(_code, members)))
            plan.append(([member.name for member in members], run, None))
        else:
            plan += [(member.name, None, _step(member)) for member in members]

    def read(data: bytes, at: int, outer: Tree) -> tuple[Tree, int]:
        tree = {"_": outer, "_params": outer["_params"]}
        for names, run, step in plan:
            if run is None:
                tree[names], at = step(data, at, tree)
            else:
                tree.update(zip(names, run.unpack_from(data, at), strict=False))
                at += run.size
        del tree["_"], tree["_params"]
        return tree, at

    return read


def _array(count: Callable[[Tree], int], element: _Step) -> _Step:
    def read(data: bytes, at: int, outer: Tree) -> tuple[list[Any], int]:
        values = []
        for _ in range(count(outer)):
            value, at = element(data, at, outer)
            values.append(value)
        return values, at

    return read


def _run(count: Callable[[Tree], int], width: int, convert: Callable[[bytes], Any]) -> _Step:
    def read(data: bytes, at: int, outer: Tree) -> tuple[Any, int]:
        stop = at + count(outer) * width
        if not at <= stop <= len(data):
            raise EOFError
        return convert(data[at:stop]), stop

    return read


def _code(field: Any) -> str:
    """The `struct` code of a fixed-width field; "" for any other."""
    field = bare(field)
    if isinstance(field, cs.FormatField):
        return str(field.fmtstr[1:])  # the grammars of A4M are little-endian throughout
    return f"{field.length}s" if isinstance(field, cs.Bytes) and not callable(field.length) else ""
