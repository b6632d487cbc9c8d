"""Writes a bulk array from columns: NumPy puts each field into all the elements at once.

It takes two passes. The first finds the size of every field, and the second stores the values.
"""

from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from vnaformats.model.arrays import Array, Integers, at_every_byte, offsets_of
from vnaformats.parsing.binary import plan, varints
from vnaformats.parsing.binary.columns import (
    Cases,
    Categories,
    Columns,
    Runs,
    Scope,
    rows_by_size,
    take,
)

# The arrays for this many elements, nested ones included, fit into the processor's cache.
_ELEMENTS_AT_ONCE = 1 << 15


class _Sized(NamedTuple):
    """The bytes of a field in each row, or in all, and a function that stores it at offsets."""

    sizes: Any
    store: Callable[[Array, Integers], None]


_ABSENT = _Sized(0, lambda buffer, at: None)


def scatter(element: plan.Node, columns: Columns, outer: Mapping[str, Any]) -> Iterator[Any]:
    """The bytes of the elements, in pieces. `outer` has the variables around the array."""
    weights = np.arange(len(columns) + 1) + _items_before(columns)
    cuts = weights.searchsorted(np.arange(0, weights[-1], _ELEMENTS_AT_ONCE))
    for first, stop in pairwise(sorted({*cuts.tolist(), len(columns)})):
        scope = Scope(stop - first, outer, lambda value: value)
        sized = _sized(element, columns.take(slice(first, stop)), scope, "")
        starts = offsets_of(np.broadcast_to(sized.sizes, scope.length))
        buffer = np.empty(starts[-1], np.uint8)
        sized.store(buffer, starts[:-1])
        yield buffer.data


def _items_before(column: Any) -> Any:
    """For each row, how many elements the arrays in the rows before it have."""
    if isinstance(column, Columns):
        return sum(map(_items_before, column.fields.values()))
    return column.offsets if isinstance(column, Runs) else 0


def _sized(node: plan.Node, column: Any, scope: Scope, name: str) -> _Sized:
    match node:
        case plan.Choice(branches):
            return _choice(branches, column, scope, name)
        case plan.Checked(inner):
            return _sized(inner, _checked(node, column, name), scope, name)
        case plan.Padding(filler):
            return _bytes(np.full(scope.length, np.void(filler)))
        case plan.Carried(omitted, inner):
            branches = [plan.Branch(True, omitted, plan.Node()), plan.Branch(False, True, inner)]
            return _choice(branches, column, scope, name)
    if type(node) in (plan.Node, plan.Computed):
        return _ABSENT
    if column is None:
        raise plan.Unwritable(name, "has no value")
    match node:
        case plan.Group(members):
            return _group(members, column, scope)
        case plan.Number(dtype=dtype):
            return _numbers(column, dtype, name)
        case plan.Varint():
            return _varints(np.broadcast_to(column, scope.length), name)
        case plan.Text():
            return _texts(column)
    assert isinstance(node, plan.Run | plan.Repeat)
    return _counted(node, column, scope, name)


def _counted(node: plan.Run | plan.Repeat, column: Any, scope: Scope, name: str) -> _Sized:
    if isinstance(column, bytes):
        column = np.full(scope.length, np.void(column))
    lengths = _lengths(column)
    if np.any(lengths != scope.column(node.count)):
        raise plan.Unwritable(name, "does not have the length that its count states")
    if isinstance(node, plan.Repeat):
        items = _sized(node.element, column.items, scope.of_items(lengths), name)
    elif node.dtype is not None:
        items = _numbers(column.items, node.dtype, name)
    else:
        return _bytes(column)
    before = offsets_of(np.broadcast_to(items.sizes, column.offsets[-1]))
    edges = before[column.offsets]

    def store(buffer: Array, at: Integers) -> None:
        starts = (at - edges[:-1]).repeat(lengths)
        starts += before[:-1]
        items.store(buffer, starts)

    return _Sized(np.diff(edges), store)


def _group(members: list[plan.Member], columns: Columns, scope: Scope) -> _Sized:
    parts = []
    for member in members:
        node, column = member.node, columns.fields.get(member.name or "")
        if isinstance(node, plan.Computed):
            column = scope.column(node.term)
        elif isinstance(node, plan.Checked) and node.is_constant and node.values:
            column = node.values[0]
        elif column is None and member.counted in columns.fields:
            column = _lengths(columns[member.counted])
        scope[member.variable] = column
        parts.append(_sized(node, column, scope, member.name or ""))
    return _in_turn(parts)


def _in_turn(parts: list[_Sized]) -> _Sized:
    def store(buffer: Array, at: Integers) -> None:
        for part in parts:
            part.store(buffer, at)
            if part is not parts[-1]:
                at = at + part.sizes

    total: Any = sum(part.sizes for part in parts if isinstance(part.sizes, int))
    for part in parts:
        if not isinstance(part.sizes, int):
            total = np.add(total, part.sizes, dtype=np.int64)
    parts = [part for part in parts if part is not _ABSENT]
    return _Sized(total, store)


def _choice(branches: list[plan.Branch], column: Any, scope: Scope, name: str) -> _Sized:
    taken = scope.split(branches)
    if sum(len(rows) for _, rows in taken) < scope.length:
        raise plan.Unwritable(name, "has a type that the format does not define")
    if len(taken) == 1 and not isinstance(column, Cases):
        return _sized(taken[0][0].node, column, scope, name)
    cases = {key: part for key, _, part in column.groups()} if isinstance(column, Cases) else None
    sizes, parts = np.zeros(scope.length, np.int64), []
    for branch, rows in taken:
        if type(branch.node) is not plan.Node:
            own = take(column, rows) if cases is None else cases.get(branch.label)
            parts.append((rows, sized := _sized(branch.node, own, scope.of_rows(rows), name)))
            sizes[rows] = sized.sizes

    def store(buffer: Array, at: Integers) -> None:
        for rows, sized in parts:
            sized.store(buffer, at[rows])

    return _Sized(sizes, store)


def _checked(node: plan.Checked, column: Any, name: str) -> Any:
    """The values to store, which for names are their codes."""
    if node.is_constant and node.values:
        return node.values[0]
    if column is None:
        return None
    if node.names is not None:
        code_of = {known: code for code, known in node.names.items()}
        for unknown in set(column.distinct) - code_of.keys():
            if column.equals(unknown).any():
                raise plan.Unwritable(name, f"has no code for {unknown!r}")
        return np.array([code_of.get(one, 0) for one in column.distinct])[column.positions]
    is_allowed = (
        np.greater_equal(column, 0) if node.values is None else np.isin(column, node.values)
    )
    _require(is_allowed, column, name)
    return column


def converted(column: Any, dtype: np.dtype[Any], name: str) -> Array:
    """Numbers in the type of their field. Only floats may be rounded, and nothing may overflow."""
    column = np.asarray(column)
    if column.dtype.kind == "c" and dtype.kind != "c":
        _require(column.imag == 0, column, name)
        column = column.real
    with np.errstate(all="ignore"):
        stored = column.astype(dtype, copy=False)
    if dtype.kind not in "fc":
        _require(stored == column, column, name)
    elif dtype.kind == "c" or dtype.itemsize < column.itemsize:
        _require(np.isfinite(stored) | ~np.isfinite(column), column, name)
    return np.asarray(stored)


def _numbers(column: Any, dtype: np.dtype[Any], name: str) -> _Sized:
    stored = converted(column, dtype, name)

    def store(buffer: Array, at: Integers) -> None:
        at_every_byte(buffer, dtype.str)[at] = stored

    return _Sized(dtype.itemsize, store)


def _varints(column: Array, name: str) -> _Sized:
    unsigned: Array = converted(column, np.dtype(np.int32), name).view(np.uint32)
    return _Sized(varints.sizes(unsigned), lambda buffer, at: varints.scatter(buffer, at, unsigned))


def _texts(column: Categories) -> _Sized:
    distinct, positions = column.distinct, column.positions
    if len(distinct) > len(positions):  # a batch uses only some of them
        distinct, positions = column.tolist(), np.arange(len(positions))
    raw = [text.encode(errors="replace") for text in distinct]
    edges = offsets_of(np.fromiter(map(len, raw), np.int64, len(raw)))
    sizes = np.diff(edges)[positions]
    return _in_turn([_varints(sizes, ""), _copied(b"".join(raw), edges[positions], sizes)])


def _bytes(column: Array) -> _Sized:
    if column.dtype.kind == "O":
        sizes = _lengths(column)
        return _copied(b"".join(column.tolist()), offsets_of(sizes), sizes)

    def store(buffer: Array, at: Integers) -> None:
        at_every_byte(buffer, column.dtype.str)[at] = column

    return _Sized(column.itemsize, store) if column.itemsize else _ABSENT


def _copied(source: bytes, starts: Integers, sizes: Integers) -> _Sized:
    def store(buffer: Array, at: Integers) -> None:
        for size, rows in rows_by_size(sizes):
            pieces = at_every_byte(source, f"V{size}")[starts[rows]]
            at_every_byte(buffer, f"V{size}")[at[rows]] = pieces

    return _Sized(sizes, store)


def _lengths(column: Any) -> Any:
    """The length of the bytes or of the array in each row."""
    if isinstance(column, Cases):
        lengths = np.zeros(len(column.labels.positions), np.int64)
        for _, rows, part in column.groups():
            lengths[rows] = _lengths(part)
        return lengths
    if isinstance(column, Runs):
        return column.lengths
    if column.dtype.kind == "O":
        return np.fromiter(map(len, column.tolist()), np.int64, len(column))
    return column.itemsize


def _require(fits: Any, column: Any, name: str) -> None:
    if not np.all(fits):
        value = np.ravel(column)[np.argmin(fits)].item()
        is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e21
        raise plan.Unwritable(name, f"cannot hold {int(value) if is_whole else value}")
