"""The values of a bulk array: one column for each field, with a row for each element.

| Field | Column |
|---|---|
| Integer or float | An array of 64-bit numbers |
| Bytes | An array whose `tolist()` gives bytes objects |
| Text or Enum | `Categories` |
| Struct | `Columns` |
| Array or Numbers | `Runs` |
| If or Switch | `Cases` |

If all branches give the same simple kind of value, an If or Switch is one column of that kind, with
0 or an empty value where the field is absent.

For writing, one number can stand for a whole column, and an If or Switch also takes a plain column.
"""

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from vnaformats.grammars.binary.expressions import Name, Operation, Term
from vnaformats.model.arrays import Array, Integers, offsets_of, ranges
from vnaformats.parsing.binary.plan import Branch

Rows = Integers | slice


@dataclass(eq=False)
class Columns:
    """Structures. After reading, `starts` has their offsets, and `span` that of a whole array."""

    length: int
    fields: dict[str, Any]
    starts: Any = None
    span: slice | None = None

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, name: str) -> Any:
        return self.fields[name]

    def take(self, rows: Rows) -> "Columns":
        length = len(range(self.length)[rows] if isinstance(rows, slice) else rows)
        fields = {name: take(column, rows) for name, column in self.fields.items()}
        return Columns(length, fields, take(self.starts, rows))


@dataclass(eq=False)
class Runs:
    """Lists, laid end to end. The items of row i are those from offsets[i] up to offsets[i + 1]."""

    offsets: Integers
    items: Any

    @property
    def lengths(self) -> Integers:
        return self.offsets[1:] - self.offsets[:-1]

    def tolist(self) -> list[list[Any]]:
        items = self.items.tolist()
        return [items[start:stop] for start, stop in pairwise(self.offsets.tolist())]

    def take(self, rows: Rows) -> "Runs":
        if isinstance(rows, slice):
            offsets = self.offsets[rows.start : rows.stop + 1]
            return Runs(offsets - offsets[0], take(self.items, slice(offsets[0], offsets[-1])))
        lengths = self.offsets[rows + 1] - self.offsets[rows]
        return Runs(offsets_of(lengths), take(self.items, ranges(self.offsets[rows], lengths)))


@dataclass(eq=False)
class Categories:
    """Values that mostly repeat. Row i has the value `distinct[positions[i]]`."""

    distinct: Sequence[Any]
    positions: Integers

    @classmethod
    def of(cls, values: Sequence[Any]) -> "Categories":
        position_of = {value: position for position, value in enumerate(dict.fromkeys(values))}
        if len(position_of) == 1:
            return cls(list(position_of), np.zeros(len(values), np.int64))
        positions = np.fromiter(map(position_of.__getitem__, values), np.int64, len(values))
        return cls(list(position_of), positions)

    def equals(self, value: object) -> Array:
        position = self.distinct.index(value) if value in self.distinct else -1
        return np.equal(self.positions, position)

    def tolist(self) -> list[Any]:
        if len(self.distinct) == 1:
            return [*self.distinct] * len(self.positions)
        return objects(self.distinct)[self.positions].tolist()  # type: ignore[no-any-return]

    def take(self, rows: Rows) -> "Categories":
        return Categories(self.distinct, self.positions[rows])


@dataclass(eq=False)
class Cases:
    """Rows of different types. `parts` has a column for each label, with the rows of that label.

    `slots` says where each row is in its part. If it is None, they are there in order.
    """

    labels: Categories
    parts: Mapping[Any, Any]
    slots: Integers | None = None

    def groups(self) -> Iterator[tuple[Any, Integers, Any]]:
        """Each label that occurs, with its rows and their column."""
        for label, part in self.parts.items():
            if len(rows := self.labels.equals(label).nonzero()[0]):
                yield label, rows, part if self.slots is None else take(part, self.slots[rows])

    def take(self, rows: Rows) -> "Cases":
        if self.slots is None:
            slots = np.zeros(len(self.labels.positions), np.int64)
            for _, own, _ in self.groups():
                slots[own] = np.arange(len(own))
            self.slots = slots
        return Cases(self.labels.take(rows), self.parts, self.slots[rows])


@dataclass(eq=False)
class Encoded:
    """A bulk array whose bytes are already known, for writing."""

    length: int
    content: bytes

    def __len__(self) -> int:
        return self.length


def take(column: Any, rows: Rows) -> Any:
    """Some rows of any column."""
    if isinstance(column, np.ndarray):
        return column[rows]
    return column.take(rows) if isinstance(column, Columns | Runs | Categories | Cases) else column


def objects(values: Sequence[Any]) -> Array:
    return np.fromiter(values, object, len(values))


def bytes_column(values: Sequence[bytes]) -> Array:
    if len(sizes := set(map(len, values))) == 1 and (size := sizes.pop()):
        return np.frombuffer(b"".join(values), f"V{size}")
    return objects(values)


def rows_by_size(sizes: Integers) -> Iterator[tuple[int, Integers]]:
    """Each size other than 0, with its rows in order."""
    if len(rows := sizes.nonzero()[0]):
        keys = sizes[rows].astype(np.min_scalar_type(sizes.max()))  # NumPy sorts short keys faster
        order = keys.argsort(kind="stable")
        for same in np.split(rows[order], np.diff(keys[order]).nonzero()[0] + 1):
            yield int(sizes[same[0]]), same


_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "//": operator.floordiv,
    "%": operator.mod,
    "&": operator.and_,
    "|": operator.or_,
    "^": operator.xor,
    "<<": operator.lshift,
    ">>": operator.rshift,
}


class Scope(dict[str, Any]):
    """The columns that expressions can use, by variable, for `length` rows.

    A column of the `outer` scope is brought to these rows by `narrow` when it is first needed.
    """

    def __init__(self, length: int, outer: Mapping[str, Any], narrow: Callable[[Any], Any]) -> None:
        self.length, self._outer, self._narrow = length, outer, narrow

    def __missing__(self, variable: str) -> Any:
        self[variable] = column = self._narrow(self._outer[variable])
        return column

    def of_rows(self, rows: Integers) -> "Scope":
        return Scope(len(rows), self, lambda column: take(column, rows))

    def of_items(self, counts: Integers) -> "Scope":
        """The scope of the elements of one array in each row."""

        def narrow(column: Any) -> Any:
            return take(column, np.arange(len(counts)).repeat(counts))

        return Scope(int(counts.sum()), self, narrow)

    def column(self, term: Term) -> Array:
        """The value of an expression in each row."""
        value = self._value(term)
        return value if isinstance(value, np.ndarray) else np.full(self.length, value)

    def counts(self, term: Term) -> Integers:
        return self.column(term).astype(np.int64, copy=False)

    def split(self, branches: Sequence[Branch]) -> list[tuple[Branch, Integers]]:
        """Each branch that some rows take, with those rows."""
        taken, is_left, left = [], np.ones(self.length, bool), self.length
        for branch in branches:
            if not left:
                break
            if (holds := self._value(branch.condition)) is False:
                continue
            chosen = is_left if holds is True else np.logical_and(holds, is_left)
            if len(rows := chosen.nonzero()[0]):
                taken.append((branch, rows))
                is_left, left = is_left ^ chosen, left - len(rows)
        return taken

    def _value(self, term: Term) -> Any:
        if not isinstance(term, Operation):
            return self[term.path[0]] if isinstance(term, Name) else term
        left, right = self._value(term.left), self._value(term.right)
        if isinstance(left, Categories):
            return left.equals(right) ^ (term.symbol == "!=")
        if term.symbol not in "&|^" and getattr(left, "dtype", None) == np.bool_:
            left = left.astype(np.int64)  # in NumPy, True + True would be True
        return _OPERATORS[term.symbol](left, right)
