"""Rectangular parts of an array, so that a slice of a long capture can be computed alone."""

import math
import operator
from collections.abc import Iterator
from typing import Any

import numpy as np

from vnaformats.model.arrays import Array

Shape = tuple[int, ...]
# For each axis, the indices that are wanted, in increasing order.
Window = tuple[range, ...]

PIECE = 1 << 18


def whole(shape: Shape) -> Window:
    return tuple(map(range, shape))


def slices_of(window: Window) -> tuple[slice, ...]:
    return tuple(slice(one.start, one.stop, one.step) for one in window)


def pieces_of(shape: Shape) -> Iterator[Window]:
    """Windows of about `PIECE` values that cover an array, cut along its longest axis."""
    length = max(shape)
    axis, step = shape.index(length), max(1, PIECE * length // max(math.prod(shape), 1))
    for start in range(0, length, step):
        yield replaced(whole(shape), axis, range(start, min(start + step, length)))


def replaced(window: Window, axis: int, wanted: range) -> Window:
    return (*window[:axis], wanted, *window[axis + 1 :])


def window_for(index: Any, shape: Shape) -> tuple[Window, tuple[Any, ...]]:
    """The window that an index covers, and the index that turns its values into the result."""
    entries = list(index) if isinstance(index, tuple) else [index]
    if not any(entry is Ellipsis for entry in entries):
        entries.append(Ellipsis)
    if len(entries) - 1 > len(shape):
        raise IndexError(f"there are too many indices for data of shape {shape}")
    at = next(n for n, entry in enumerate(entries) if entry is Ellipsis)
    entries[at : at + 1] = [slice(None)] * (len(shape) - len(entries) + 1)
    pairs = [_on_axis(entry, length) for entry, length in zip(entries, shape, strict=True)]
    return tuple(wanted for wanted, _ in pairs), tuple(rest for _, rest in pairs)


def _on_axis(entry: Any, length: int) -> tuple[range, Any]:
    if isinstance(entry, slice):
        wanted = range(length)[entry] or range(0)
        return (wanted, slice(None)) if wanted.step > 0 else (wanted[::-1], slice(None, None, -1))
    if isinstance(entry, bool) or not isinstance(entry, int | np.integer):
        raise TypeError(
            "IVI data can be indexed only with integers and slices; for other indices, use .values"
        )
    if not -length <= entry < length:
        raise IndexError(f"the index {entry} is outside an axis of length {length}")
    position = operator.index(entry) % length
    return range(position, position + 1), 0


def within(wanted: range, start: int, length: int) -> range:
    """The wanted indices that lie in a section of the axis, counted from the section's start."""
    before = len(range(wanted.start, start, wanted.step))
    up_to_end = len(range(wanted.start, start + length, wanted.step))
    inside = wanted[before:up_to_end]
    return range(inside.start - start, inside[-1] - start + 1, inside.step) if inside else range(0)


def marked(points: Array, window: Window) -> Array:
    """A mask of the window that is true at the points, which are rows of indices."""
    starts, steps = (np.array([getattr(one, n) for one in window]) for n in ("start", "step"))
    shape = tuple(map(len, window))
    positions, remainders = np.divmod(points.reshape(-1, len(window)).astype(int) - starts, steps)
    inside = ((remainders == 0) & (positions >= 0) & (positions < shape)).all(axis=1)
    mask = np.zeros(shape, bool)
    mask[tuple(positions[inside].T)] = True
    return mask
