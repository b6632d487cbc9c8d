"""Finds the elements of an array of plain numbers and varints, without a Python loop over them.

The offset of an element depends on the width of every varint before it. So a regular expression
skips from one stretch of elements to the next, and NumPy then walks all the stretches in step.
"""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from vnaformats.model.arrays import Array, Integers, offsets_of
from vnaformats.parsing.binary import plan, varints

STRETCH = 32
# The arrays for this many stretches fit into the processor's cache.
_STRETCHES_AT_ONCE = 4096


def gaps_of(element: plan.Node) -> tuple[int, ...] | None:
    """The fixed bytes before, between and after the varints. None for another kind of element."""
    if not isinstance(element, plan.Group):
        return None
    gaps = [0]
    for member in element.members:
        leaf = plan.unchecked(member.node)
        if plan.kinds_of(member.node) == {"text"} or not isinstance(
            leaf, plan.Number | plan.Varint
        ):
            return None
        if isinstance(leaf, plan.Number):
            gaps[-1] += leaf.dtype.itemsize
        else:
            gaps.append(0)
    return tuple(gaps) if len(gaps) > 1 else None


@cache
def skipper(gaps: tuple[int, ...], count: int) -> Any:
    """The `match` method of a pattern for `count` elements, which is at most STRETCH."""
    element = b".{%d}" % gaps[0] if gaps[0] else b""
    element += b"".join(varints.PATTERN + b"{%d}+" % (gap + 1) for gap in gaps[1:])
    # Written out, the pattern runs faster but takes longer to compile.
    pattern = element * count if count == STRETCH else b"(?:%b){%d}+" % (element, count)
    return re.compile(pattern, re.DOTALL).match


def element_starts(
    octets: Array, gaps: tuple[int, ...], starts: Integers, counts: Integers
) -> Iterator[Integers]:
    """The offsets of all elements, in batches, from the stretches of arrays of those lengths."""
    sizes = np.full(len(starts), STRETCH)
    counts = counts[counts > 0]
    sizes[np.cumsum(-(-counts // STRETCH)) - 1] = (counts - 1) % STRETCH + 1
    for first in range(0, len(starts), _STRETCHES_AT_ONCE):
        batch = slice(first, first + _STRETCHES_AT_ONCE)
        yield _walk(octets, gaps, starts[batch], sizes[batch])


def _walk(octets: Array, gaps: tuple[int, ...], starts: Integers, sizes: Integers) -> Integers:
    longest_first = np.argsort(-sizes, kind="stable")
    firsts = offsets_of(sizes)
    found = np.empty(firsts[-1], np.int64)
    places, slots = starts[longest_first], firsts[longest_first]
    for active in np.searchsorted(-sizes[longest_first], -np.arange(sizes.max())).tolist():
        places, slots = places[:active], slots[:active]
        found[slots] = places
        if gaps[0]:
            places += gaps[0]
        for gap in gaps[1:]:
            varints.skip_to_last_byte(octets, places)
            places += 1 + gap
        slots += 1
    return found
