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
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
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

    def __getitem__(self, key: str | int | slice) -> Any:
        """The column with a name, the row with a number, or some rows."""
        return self.fields[key] if isinstance(key, str) else _rows(self, key, self.length)

    def __contains__(self, name: object) -> bool:
        return name in self.fields

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return iter(self.tolist())

    def __getattr__(self, name: str) -> Any:
        try:
            return vars(self)["fields"][name]
        except KeyError:
            raise AttributeError(name) from None

    def keys(self) -> list[str]:
        return list(self.fields)

    @classmethod
    def of(cls, rows: Sequence[Mapping[str, Any]], names: Iterable[str]) -> "Columns":
        """The columns of structures that were read one by one."""
        return cls(len(rows), {name: _column_of([row.get(name) for row in rows]) for name in names})

    def tolist(self) -> list[dict[str, Any]]:
        """The structures one by one."""
        columns = [listed(column, self.length) for column in self.fields.values()]
        rows = zip(*columns, strict=True) if columns else [()] * self.length
        return [dict(zip(self.fields, row, strict=True)) for row in rows]

    def take(self, rows: Rows) -> "Columns":
        length = len(range(self.length)[rows] if isinstance(rows, slice) else rows)
        fields = {name: take(column, rows) for name, column in self.fields.items()}
        return Columns(length, fields, take(self.starts, rows))


class _Column:
    """Lets a column be used as a sequence, and as a NumPy array."""

    def __len__(self) -> int:
        raise NotImplementedError

    def tolist(self) -> list[Any]:
        raise NotImplementedError

    def __getitem__(self, key: int | slice) -> Any:
        return _rows(self, key, len(self))

    def __iter__(self) -> Iterator[Any]:
        return iter(self.tolist())

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.asarray(objects(self.tolist()), dtype)


@dataclass(eq=False)
class Runs(_Column):
    """Lists, laid end to end. The items of row i are those from offsets[i] up to offsets[i + 1]."""

    offsets: Integers
    items: Any

    @property
    def lengths(self) -> Integers:
        return self.offsets[1:] - self.offsets[:-1]

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        """A row for each list, if they are all numbers and have one length."""
        if isinstance(self.items, np.ndarray) and len(lengths := np.unique(self.lengths)) == 1:
            return np.array(self.items.reshape(len(self), lengths[0]), dtype, copy=copy)
        return super().__array__(dtype)

    def tolist(self) -> list[list[Any]]:
        items = listed(self.items, int(self.offsets[-1]))
        return [items[start:stop] for start, stop in pairwise(self.offsets.tolist())]

    def take(self, rows: Rows) -> "Runs":
        if isinstance(rows, slice):
            offsets = self.offsets[rows.start : rows.stop + 1]
            return Runs(offsets - offsets[0], take(self.items, slice(offsets[0], offsets[-1])))
        lengths = self.offsets[rows + 1] - self.offsets[rows]
        return Runs(offsets_of(lengths), take(self.items, ranges(self.offsets[rows], lengths)))


@dataclass(eq=False)
class Categories(_Column):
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

    def __len__(self) -> int:
        return len(self.positions)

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
class Cases(_Column):
    """Rows of different types. `parts` has a column for each label, with the rows of that label.

    `slots` says where each row is in its part. If it is None, they are there in order.
    """

    labels: Categories
    parts: Mapping[Any, Any]
    slots: Integers | None = None

    def __len__(self) -> int:
        return len(self.labels)

    def tolist(self) -> list[Any]:
        values = np.empty(len(self), object)
        for _, rows, part in self.groups():
            values[rows] = objects(listed(part, len(rows)))
        return list(values)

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
class Calculated:
    """Numbers for writing that are calculated a piece at a time, so that they need no memory."""

    calculate: Callable[[slice], Array]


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
    if isinstance(column, Calculated):
        assert isinstance(rows, slice)
        return column.calculate(rows)
    return column.take(rows) if isinstance(column, Columns | Runs | Categories | Cases) else column


def listed(column: Any, length: int) -> list[Any]:
    """The rows of any column, or one value that stands for a whole column, as a list."""
    if isinstance(column, np.ndarray | Columns | _Column):
        return list(column.tolist())
    return list(column) if isinstance(column, list | tuple) else [column] * length


def _rows(column: Any, key: int | slice, length: int) -> Any:
    chosen = range(length)[key]
    if isinstance(chosen, range):
        return column.take(np.array(chosen, np.int64))
    return column.take(np.array([chosen])).tolist()[0]


def _column_of(values: list[Any]) -> Any:
    kinds = set(map(type, values))
    if kinds <= {bool} or kinds == {float} or kinds == {int}:
        column = np.array(values)
        if column.dtype.kind != "f" or kinds != {int}:  # NumPy makes floats of some large integers
            return column
    elif all(isinstance(one, dict) and one.keys() == values[0].keys() for one in values):
        return Columns.of(values, values[0])
    return objects(values)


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
_ARITHMETIC = {"+", "-", "*", "//", "%", "<<", ">>"}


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
            if isinstance(holds, _Column):
                holds = np.asarray(holds, bool)
            chosen = is_left if holds is True else np.logical_and(holds, is_left)
            if len(rows := chosen.nonzero()[0]):
                taken.append((branch, rows))
                is_left, left = is_left ^ chosen, left - len(rows)
        return taken

    def _value(self, term: Term) -> Any:
        if not isinstance(term, Operation):
            return self[term.path[0]] if isinstance(term, Name) else term
        left, right = self._value(term.left), self._value(term.right)
        if isinstance(left, _Column) or isinstance(right, _Column):
            is_one_name = isinstance(right, str | int) and term.symbol in ("==", "!=")
            if isinstance(left, Categories) and is_one_name:
                return left.equals(right) ^ (term.symbol == "!=")
            raise TypeError("such columns can only be compared with a constant")
        if term.symbol in _ARITHMETIC:
            left, right = _exact(term.symbol, left, right)
        return _OPERATORS[term.symbol](left, right)


def _exact(symbol: str, left: Any, right: Any) -> tuple[Any, Any]:
    """The operands, in types with which NumPy calculates as Python does."""
    if symbol in ("//", "%") and np.any(right == 0):
        raise ZeroDivisionError
    if symbol in ("<<", ">>") and np.any(right < 0):
        raise ValueError("negative shift count")
    operands = np.asarray(left), np.asarray(right)
    if not any(one.ndim for one in operands) or any(
        one.dtype.kind not in "biu" for one in operands
    ):
        return left, right
    first, second = (max(int(one.max(initial=0)), -int(one.min(initial=0))) for one in operands)
    growth = {"*": second.bit_length(), "<<": second}.get(symbol, 1)
    kind = np.int64 if max(first.bit_length() + growth, second.bit_length()) < 63 else object
    return operands[0].astype(kind, copy=False), operands[1].astype(kind, copy=False)
