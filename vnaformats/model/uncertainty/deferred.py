"""Dependencies that are calculated a few frequencies at a time, when they are asked for.

The Jacobian of a converted N-port can have 4 N^4 entries at each frequency. Built in one step, it
needs several times its own size. Built in pieces, it needs little more than itself, and a variance
or a covariance needs only one piece at a time.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from vnaformats.model.arrays import Floats, Integers, offsets_of
from vnaformats.model.uncertainty.dependencies import ENTRIES_AT_ONCE, Dependencies


class DeferredDependencies(Dependencies):
    """`calculate(points)` gives the `width` rows of each of these points, on one table of inputs.

    Code that takes `offsets`, `columns` or `jacobi` gets those of the whole, which is then kept.
    """

    def __init__(self, calculate: Callable[[Integers], Dependencies], count: int, width: int):
        probe = calculate(np.array([count // 2]))
        vars(self)["inputs"] = probe.inputs
        self._calculate, self._count, self._width = calculate, count, width
        self._entries_each = max(len(probe.columns), width)

    def __len__(self) -> int:
        return self._count * self._width

    def __getattr__(self, name: str) -> Any:
        if name not in ("offsets", "columns", "jacobi"):
            raise AttributeError(name)
        return getattr(self.whole, name)

    def __reduce__(self) -> tuple[Any, ...]:
        return Dependencies, (self.inputs, self.offsets, self.columns, self.jacobi)

    @cached_property
    def whole(self) -> Dependencies:
        return self._gathered(np.arange(len(self)))

    def dependencies(self, rows: Integers) -> Dependencies:
        if "whole" in vars(self) or len(rows) >= len(self):
            return self.whole.dependencies(rows)
        points = rows // self._width
        if np.all(points[1:] >= points[:-1]):
            return self._gathered(rows)
        order = np.argsort(points, kind="stable")
        return self._gathered(rows[order]).dependencies(np.argsort(order))

    def affects(self, rows: Integers) -> bool:
        return any(piece.affects(np.arange(len(piece))) for _, piece in self.pieces(rows[:, None]))

    def variance(self, rows: Integers) -> Floats:
        return self._variances[rows]

    @cached_property
    def _variances(self) -> Floats:
        """Saving asks for these several times."""
        return super().variance(np.arange(len(self)))

    @property
    def _rows_at_once(self) -> int:
        return self._width * max(1, ENTRIES_AT_ONCE // self._entries_each)

    def _gathered(self, rows: Integers) -> Dependencies:
        """The given rows, which are in the order of their points."""
        points, ranks = np.unique(rows // self._width, return_inverse=True)
        step = self._rows_at_once // self._width
        bounds = np.searchsorted(ranks, np.arange(0, len(points) + step, step))
        expected = len(rows) * self._entries_each // self._width if len(bounds) > 2 else 0
        lengths, end = np.empty(len(rows), np.int64), 0
        columns: Any = np.empty(expected, np.int32 if len(self.inputs) < 2**31 else np.int64)
        jacobi = np.empty(expected)
        for number, (first, last) in enumerate(pairwise(bounds)):
            own = (ranks[first:last] - number * step) * self._width + rows[first:last] % self._width
            piece = self._calculate(points[number * step : (number + 1) * step]).dependencies(own)
            if len(bounds) == 2:
                return piece
            start, end = end, end + len(piece.columns)
            for array, part in ((columns, piece.columns), (jacobi, piece.jacobi)):
                if end > len(array) or last == len(rows):
                    array.resize(end, refcheck=False)  # in place, where joining would need a copy
                array[start:end] = part
            lengths[first:last] = np.diff(piece.offsets)
        return Dependencies(self.inputs, offsets_of(lengths), columns, jacobi)
