"""The data sets of a trace, and which independent set belongs to which axis."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from vnaformats.grammars.hdf5.tables import Member
from vnaformats.model.arrays import Array
from vnaformats.model.ivi.data import numbered_group
from vnaformats.model.ivi.evaluation import IviData
from vnaformats.model.ivi.tree import Group, Node
from vnaformats.model.ivi.view import Stored, View, view_of
from vnaformats.model.ivi.windows import Shape


class _Sets(Stored[tuple[IviData, ...]]):
    def load(self, group: Group, row: Member) -> Any:
        sets = group.get(row.name)
        return tuple(map(view_of, sets.numbered())) if isinstance(sets, Group) else None

    def dump(self, content: Any) -> Node:
        return numbered_group([content] if isinstance(content, IviData | np.ndarray) else content)


class SetsOverAxes(View):
    """The base class of IviTrace: its sets and axes, without the conversion to network data."""

    dependent = _Sets(())
    independent = _Sets(())

    def axis_map(self, dependent: int = 0) -> tuple[int, ...]:
        """For each independent set, its axis in the given dependent set, or -1 if it has none."""
        sets = self.node.get(self._name("dependent"))  # listing every set would be slow
        node = sets.get(str(dependent)) if isinstance(sets, Group) else None
        data = self.dependent[dependent] if node is None else view_of(node)
        found = matched_axes(data.shape, [s.shape for s in self.independent], data.independent_map)
        if found is None:
            raise ValueError("the independent data does not fit the axes of the dependent data")
        return found

    def axes(self, dependent: int = 0) -> tuple[Array, ...]:
        """The values along each axis of a dependent set.

        They come from the first independent set on that axis. Without one, they are 0, 1, 2, ...
        """
        along, sets = self.axis_map(dependent), self.independent
        return tuple(
            sets[along.index(axis)].values.ravel() if axis in along else np.arange(length)
            for axis, length in enumerate(self.dependent[dependent].shape)
        )


def vector_length(shape: Shape) -> int | None:
    """The length of a vector, which may be stored as a row or a column. None for other shapes."""
    return math.prod(shape) if len(shape) == 1 or (len(shape) == 2 and 1 in shape) else None


def matched_axes(
    shape: Shape, independent: Sequence[Shape], stated: Sequence[int] | None
) -> tuple[int, ...] | None:
    """The axis of each independent set, or None if they do not fit.

    A first axis of length 1 is skipped if the sets fit only without it.
    """
    if stated is not None and len(stated) != len(independent):
        return None
    for skipped in (0, 1) if shape[:1] == (1,) and len(shape) > 1 else (0,):
        default = [n if n + skipped < len(shape) else -1 for n in range(len(independent))]
        axes = tuple(-1 if n < 0 else n + skipped for n in (default if stated is None else stated))
        if all(
            axis < 0 or (vector_length(own),) == shape[axis : axis + 1]
            for axis, own in zip(axes, independent, strict=True)
        ):
            return axes
    return None
