"""The vector routines for an array of UncDependencies.

An entry's place depends on the width of every pointer before it. A regular expression skips
from one stretch of entries to the next, and NumPy then walks all the stretches in step.
"""

import re
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from vnaformats.formats.metas.binary import varints as packing
from vnaformats.model.arrays import Array, Floats, Integers, at_every_byte, offsets_of
from vnaformats.model.uncertainty.dependencies import Dependencies
from vnaformats.parsing.binary.walker import Block

_STRETCH = 32
_STRETCHES_AT_ONCE = 4096
_ENTRIES_AT_ONCE = 1 << 15
_JACOBI_BYTES = 8


class DependencyLists(NamedTuple):
    """Compressed sparse rows as the file has them, not yet held against the inputs."""

    offsets: Integers
    columns: Integers
    jacobi: Floats
    row_starts: Integers


def decode(block: Block) -> tuple[DependencyLists, int]:
    counts, row_starts, stretch_starts, stretch_sizes, end = _skim(block)
    offsets, firsts = offsets_of(counts), offsets_of(stretch_sizes)
    steps, jacobi = np.empty(offsets[-1], np.int64), np.empty(offsets[-1])
    codes, doubles = np.frombuffer(block.data, np.uint8), at_every_byte(block.data, "<f8")
    for batch in range(0, len(stretch_sizes), _STRETCHES_AT_ONCE):  # small enough for the cache
        some = slice(batch, batch + _STRETCHES_AT_ONCE)
        entries = _walk(codes, stretch_starts[some], stretch_sizes[some])
        run = slice(firsts[batch], firsts[batch] + len(entries))
        steps[run], ends = packing.read_varints(codes, entries)
        jacobi[run] = doubles[ends]
    if steps.max(initial=0) >= 1 << 31:
        if len(overlong := np.flatnonzero(steps >> 32)):
            row = int(offsets.searchsorted(overlong[0], "right")) - 1
            block.element(row, int(row_starts[row]))
        steps = steps.astype(np.int32).astype(np.int64)
    # With each row's total taken off the next row's first step, one running sum gives the indices.
    heads = offsets[:-1][counts > 0]
    if len(heads):
        steps[heads[1:]] -= np.add.reduceat(steps, heads)[:-1]
    return DependencyLists(offsets, np.cumsum(steps, out=steps), jacobi, row_starts), end


def encode(dependencies: Dependencies) -> bytes:
    """In batches of whole rows, small enough for the cache."""
    offsets, pieces = dependencies.offsets, []
    cuts = offsets.searchsorted(np.arange(0, offsets[-1], _ENTRIES_AT_ONCE))
    for first, stop in pairwise(np.unique([0, *cuts, len(offsets) - 1])):
        run = slice(offsets[first], offsets[stop])
        rows = offsets[first : stop + 1] - run.start
        pieces.append(_encode_rows(rows, dependencies.columns[run], dependencies.jacobi[run]))
    return b"".join(pieces)


def _encode_rows(offsets: Integers, columns: Integers, jacobi: Floats) -> memoryview:
    counts = np.diff(offsets)
    filled = counts > 0
    heads = offsets[:-1][filled]
    steps = np.diff(columns, prepend=0)
    steps[heads] = columns[heads]
    steps &= 0xFFFFFFFF
    sizes, count_sizes = packing.varint_sizes(steps), packing.varint_sizes(counts)
    before_entry, before_row = offsets_of(sizes + _JACOBI_BYTES), offsets_of(count_sizes)
    buffer = np.empty(before_entry[-1] + before_row[-1], np.uint8)
    packing.write_varints(buffer, before_entry[offsets[:-1]] + before_row[:-1], counts)
    places = before_entry[:-1] + np.repeat(before_row[1:], counts)
    packing.write_varints(buffer, places, steps)
    at_every_byte(buffer, "<f8")[places + sizes] = jacobi
    return buffer.data


@cache
def _skipper(entries: int) -> Any:
    entry = rb"[\x80-\xff]{0,4}+[\x00-\x7f].{%d}" % _JACOBI_BYTES
    return re.compile(rb"(?s)(?:%b){%d}+" % (entry, entries)).match


def _skim(block: Block) -> tuple[Integers, Integers, Integers, Integers, int]:
    """Each row's count and start, each stretch's start and size, and the end of the block."""
    data, offset, whole = block.data, block.start, _skipper(_STRETCH)
    if data.startswith(bytes(block.length), offset):  # no uncertainty at all
        none, rows = np.zeros(0, np.int64), np.arange(block.length)
        return rows * 0, rows + offset, none, none, offset + block.length
    counts, row_starts, starts = [], [], []
    for row in range(block.length):
        row_starts.append(offset)
        try:
            left, offset = packing.read_varint(data, offset)
            counts.append(left)
            while left > 0:
                starts.append(offset)
                offset = (whole if left >= _STRETCH else _skipper(left))(data, offset).end()
                left -= _STRETCH
        except (IndexError, AttributeError):
            block.element(row, row_starts[-1])  # which says what is wrong, and where
            raise
    row_counts = np.array(counts, np.int64)
    sizes = np.full(len(starts), _STRETCH)
    last_stretch = np.cumsum(-(-row_counts // _STRETCH)) - 1
    short = row_counts % _STRETCH > 0
    sizes[last_stretch[short]] = row_counts[short] % _STRETCH
    return row_counts, np.array(row_starts, np.int64), np.array(starts, np.int64), sizes, offset


def _walk(codes: Array, starts: Integers, sizes: Integers) -> Integers:
    """The offset of every entry of the stretches, in the order of the file."""
    longest_first = np.argsort(-sizes, kind="stable")
    firsts = offsets_of(sizes)
    entries = np.empty(firsts[-1], np.int64)
    places, slots = starts[longest_first], firsts[longest_first]
    for active in np.searchsorted(-sizes[longest_first], -np.arange(sizes.max())).tolist():
        places, slots = places[:active], slots[:active]
        entries[slots] = places
        going = (codes[places] > 0x7F).nonzero()[0]
        while len(going):
            places[going] += 1
            going = going[codes[places[going]] > 0x7F]
        places += 1 + _JACOBI_BYTES
        slots += 1
    return entries
