"""Reads a bulk array into columns: NumPy takes each field from all the elements at once."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from vnaformats.model.arrays import Array, Integers, at_every_byte, offsets_of, ranges
from vnaformats.parsing.binary import plan, stretches, varints
from vnaformats.parsing.binary.columns import (
    Cases,
    Categories,
    Columns,
    Runs,
    Scope,
    objects,
    rows_by_size,
)
from vnaformats.parsing.binary.reading_code import is_evenly_spaced

# A column, and for each row the offset after its value.
Gathered = tuple[Any, Integers]

# For fewer texts than this, a plain loop is quicker than the calls of NumPy.
_FEW_TEXTS = 500
_WIDE = {"f": np.float64, "c": np.complex128}


class Gatherer:
    """`noted` holds the offsets that the skim found for each array."""

    def __init__(self, data: bytes, noted: Mapping[plan.Repeat, Integers]) -> None:
        self._data, self._octets, self._noted = data, np.frombuffer(data, np.uint8), noted

    def field(self, node: plan.Node, at: Integers, scope: Scope) -> Gathered:
        """Read one field at each of the offsets."""
        match node:
            case plan.Number(dtype=dtype):
                return self._numbers(dtype, at), at + dtype.itemsize
            case plan.Varint():
                return varints.gather(self._octets, at)
            case plan.Text():
                sizes, at = varints.gather(self._octets, at)
                return self._texts(at, sizes), at + sizes
            case plan.Run(count):
                return self._run(node, at, scope.counts(count))
            case plan.Computed(term):
                return scope.column(term), at
            case plan.Checked(inner):
                column, ends = self.field(inner, at, scope)
                return _checked(node, column), ends
            case plan.Converted(inner):
                column, ends = self.field(inner, at, scope)
                return _converted(node, column), ends
            case plan.Focused(group, focus):
                _, ends = self._group(group.members, at, scope)
                return scope[focus.variable], ends
            case plan.UpTo(end):
                ends = np.array([self._data.index(end, start) for start in at.tolist()], np.int64)
                return objects(self._slices(at, ends)), ends + 1
            case plan.Carried(omitted, inner):
                rows, ends = np.logical_not(scope.column(omitted)).nonzero()[0], at.copy()
                stated, ends[rows] = self.field(inner, at[rows], scope.of_rows(rows))
                return stated.repeat(np.diff(rows, append=len(at))), ends
            case plan.Choice():
                return self._choice(node, at, scope)
            case plan.Group(members):
                return self._group(members, at, scope)
            case plan.Repeat(count):
                return self.arrays(node, at, scope.counts(count), scope)
        return None, at + (plan.size_of(node) or 0)

    def arrays(self, node: plan.Repeat, at: Integers, counts: Integers, scope: Scope) -> Gathered:
        """Read one array at each of the offsets."""
        offsets, inner = offsets_of(counts), scope.of_items(counts)
        filled = (counts > 0).nonzero()[0]
        lasts, ends = offsets[filled + 1] - 1, at.copy()
        if is_evenly_spaced(node):
            starts = _spaced(at, counts, plan.size_of(node.element) or 0)
        elif inner.length and (gaps := stretches.gaps_of(node.element)):
            items, ends[filled] = self._stretched(node, gaps, counts, lasts)
            return Runs(offsets, items), ends
        else:
            starts = self._noted[node]
        items, item_ends = self.field(node.element, starts, inner)
        ends[filled] = item_ends[lasts]
        return Runs(offsets, items), ends

    def _stretched(
        self, node: plan.Repeat, gaps: tuple[int, ...], counts: Integers, lasts: Integers
    ) -> Gathered:
        """The elements, without their offsets, and the ends of those numbered in `lasts`."""
        items, ends, done = Columns(int(lasts[-1]) + 1, {}), [], 0
        for starts in stretches.element_starts(self._octets, gaps, self._noted[node], counts):
            batch, batch_ends = self.field(node.element, starts, Scope(len(starts), {}, id))
            for name, column in batch.fields.items():
                if not done:
                    items.fields[name] = np.empty(items.length, column.dtype)
                items.fields[name][done : done + len(starts)] = column
            first, stop = lasts.searchsorted([done, done + len(starts)])
            ends.append(batch_ends[lasts[first:stop] - done])
            done += len(starts)
        return items, np.concatenate(ends)

    def _group(self, members: list[plan.Member], at: Integers, scope: Scope) -> Gathered:
        columns = Columns(len(at), {}, starts=at)
        for member in members:
            scope[member.variable], at = self.field(member.node, at, scope)
            if member.name:
                columns.fields[member.name] = scope[member.variable]
        return columns, at

    def _choice(self, node: plan.Choice, at: Integers, scope: Scope) -> Gathered:
        parts, ends = [], at
        for branch, rows in scope.split(node.branches):
            if len(rows) == len(at):
                column, ends = self.field(branch.node, at, scope)
            elif type(branch.node) is plan.Node:
                column = None
            else:
                ends = at.copy() if ends is at else ends
                column, ends[rows] = self.field(branch.node, at[rows], scope.of_rows(rows))
            parts.append((branch.label, rows, column))
        kinds = node.kinds - {"nothing"}
        if len(kinds) == 1 and kinds != {"composite"}:
            present = [(rows, column) for _, rows, column in parts if column is not None]
            return _merged(kinds.pop(), present, len(at)), ends
        positions = np.zeros(len(at), np.int64)
        for position, (_, rows, _) in enumerate(parts[1:], 1):
            positions[rows] = position
        by_label = {label: column for label, _, column in parts}
        return Cases(Categories(list(by_label), positions), by_label), ends

    def _numbers(self, dtype: np.dtype[Any], at: Integers) -> Array:
        is_too_wide = dtype.kind == "u" and dtype.itemsize == 8
        wide = np.uint64 if is_too_wide else _WIDE.get(dtype.kind, np.int64)
        return at_every_byte(self._data, dtype.str)[at].astype(wide, copy=False)

    def _run(self, node: plan.Run, at: Integers, counts: Integers) -> Gathered:
        if node.dtype is not None:
            numbers = self._numbers(node.dtype, _spaced(at, counts, node.width))
            return Runs(offsets_of(counts), numbers), at + counts * node.width
        ends = at + counts
        if len(counts) and counts.min() == counts.max() > 0:
            return at_every_byte(self._data, f"V{counts[0]}")[at], ends
        return objects(self._slices(at, ends)), ends

    def _slices(self, starts: Integers, ends: Integers) -> list[bytes]:
        data = self._data
        return [data[start:end] for start, end in zip(starts.tolist(), ends.tolist(), strict=True)]

    def _texts(self, at: Integers, sizes: Integers) -> Categories:
        positions, known = np.zeros(len(at), np.int64), {b"": 0}
        if len(at) < _FEW_TEXTS:
            found = [known.setdefault(one, len(known)) for one in self._slices(at, at + sizes)]
            return Categories([one.decode() for one in known], np.array(found, np.int64))
        for size, rows in rows_by_size(sizes):
            raw = at_every_byte(self._data, f"V{size}")[at[rows]]
            # Neighbours mostly repeat each other, so only the first of a run is looked up.
            texts = raw.view(f"S{size}")  # these compare faster, and are equal for equal bytes
            firsts = np.concatenate(([True], texts[1:] != texts[:-1])).nonzero()[0]
            found = [known.setdefault(one, len(known)) for one in raw[firsts].tolist()]
            positions[rows] = np.repeat(found, np.diff(firsts, append=len(rows)))
        return Categories([one.decode() for one in known], positions)


def _spaced(starts: Integers, counts: Integers, width: int) -> Integers:
    """The offsets of the elements of arrays whose elements all have one width."""
    return starts.repeat(counts) + width * ranges(np.zeros_like(counts), counts)


def _converted(node: plan.Converted, column: Any) -> Any:
    """Each distinct value is converted once."""
    if node.keeps_value:
        node.convert(column.items if isinstance(column, Runs) else column)
        return column
    if column.dtype.kind == "O":
        stored = Categories.of(column.tolist())
    else:
        # Bytes sort faster as a number. Neighbours mostly repeat, so each run is sorted as one.
        keys = column.view(f"u{column.itemsize}") if column.itemsize in (1, 2, 4, 8) else column
        heads = np.flatnonzero(np.concatenate(([True], keys[1:] != keys[:-1]))[: len(keys)])
        distinct, positions = np.unique(keys[heads], return_inverse=True)
        positions = positions.repeat(np.diff(heads, append=len(keys)))
        stored = Categories(distinct.view(column.dtype).tolist(), positions)
    values = Categories.of(list(map(node.convert, stored.distinct)))
    return Categories(values.distinct, values.positions[stored.positions])


def _checked(node: plan.Checked, column: Any) -> Any:
    if node.values is None:
        if column.min(initial=0) < 0:
            raise plan.Misfit
        return column
    if isinstance(column, Categories) or column.dtype.kind in "VO":
        if not set(column.tolist()) <= set(node.values):
            raise plan.Misfit
        return column
    if node.names is None:
        if not _are_among(column, node.values):
            raise plan.Misfit
        return column
    codes = np.array(sorted(node.names))
    positions = codes.searchsorted(column)
    if (codes.take(positions, mode="clip") != column).any():
        raise plan.Misfit
    return Categories([node.names[code] for code in codes.tolist()], positions)


def _are_among(column: Array, values: tuple[Any, ...]) -> bool:
    if len(values) == 1:
        return not np.count_nonzero(column != values[0])
    if len(column) and column.dtype.kind != "f":
        span = range(int(column.min()), int(column.max()) + 1)
        if all(value in values for value in span):  # much faster, and the usual case
            return True
    return bool(np.isin(column, values).all())


def _merged(kind: str, parts: list[tuple[Integers, Any]], length: int) -> Any:
    """One column from those of several branches. Rows without a value get 0 or are empty."""
    if len(parts) == 1 and len(parts[0][0]) == length:
        return parts[0][1]
    if kind == "text":
        positions, known = np.zeros(length, np.int64), {"": 0}
        for rows, texts in parts:
            moved = np.array([known.setdefault(one, len(known)) for one in texts.distinct])
            positions[rows] = moved[texts.positions]
        return Categories(list(known), positions)
    if kind == "bytes":
        merged = objects([b""] * length)
    else:
        types = {column.dtype for _, column in parts} or {
            np.dtype(float if kind == "float" else int)
        }
        merged = np.zeros(length, types.pop() if len(types) == 1 else object)
    for rows, column in parts:
        merged[rows] = objects(column.tolist()) if kind == "bytes" else column
    return merged
