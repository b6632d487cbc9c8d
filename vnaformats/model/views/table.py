"""Arrays with named dimensions and units, and the rows that they flatten to."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from vnaformats.model.arrays import Array


class Column(NamedTuple):
    """A named array. `dims` names its axes. `unit` is "1" for a pure number, None if unknown."""

    name: str
    values: Array
    dims: tuple[str, ...] = ()
    unit: str | None = None

    @property
    def heading(self) -> str:
        return self.name if self.unit in (None, "", "1") else f"{self.name} ({self.unit})"


@dataclass
class Table:
    """`columns` over `axes`. `facts` holds further information, in a form ready for JSON."""

    axes: list[Column] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)

    def blocks(self) -> Iterator[list[Column]]:
        """Blocks of rows in C order: one for each group of columns with the same dimensions."""
        groups: dict[tuple[str, ...], list[Column]] = {}
        for column in self.columns:
            groups.setdefault(column.dims, []).append(column)
        constants = groups.pop((), []) if len(groups) > 1 else []
        for dims, columns in groups.items():
            shape = columns[0].values.shape
            axes = [axis for axis in self.axes if set(axis.dims) <= set(dims)]
            yield [_spread(one, dims, shape) for one in (*axes, *columns, *constants)]


class Names:
    """Makes names unique by adding #2, #3 and so on. A file may repeat a name; a table may not."""

    def __init__(self, *reserved: str) -> None:
        self._uses = dict.fromkeys(reserved, 1)

    def __call__(self, wanted: str) -> str:
        name = wanted
        while name in self._uses:
            self._uses[wanted] += 1
            name = f"{wanted}#{self._uses[wanted]}"
        self._uses[name] = 1
        return name


def constant(name: str, value: object) -> Column:
    return Column(name, np.array(value, object if isinstance(value, str) else None))


def note(dropped: list[str], what: str) -> None:
    if what not in dropped:
        dropped.append(what)


def _spread(column: Column, dims: tuple[str, ...], shape: tuple[int, ...]) -> Column:
    values = column.values
    if column.dims != dims:
        own = [size if dim in column.dims else 1 for dim, size in zip(dims, shape, strict=True)]
        values = np.broadcast_to(values.reshape(own), shape)
    return Column(column.name, values.reshape(-1), ("row",), column.unit)
