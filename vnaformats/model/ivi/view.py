"""Typed views of groups. A change to a view changes its group, and so the file that is written.

A view has one property for each row of its schema's table, named after the row's key. The member's
name, kind and default come from that row.
"""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np

from vnaformats.grammars.hdf5 import ivi
from vnaformats.grammars.hdf5.tables import NUMBERED, Member, Schema
from vnaformats.grammars.meanings import require_meanings
from vnaformats.model.arrays import Array
from vnaformats.model.ivi.timestamp import IviTimestamp, timestamp_record, timestamps_in
from vnaformats.model.ivi.tree import Dataset, Group, Node, Value, below, joined, natural

T = TypeVar("T")

# The view class of each schema, by the schema's name.
VIEWS: dict[str, type[View]] = {}


class Stored(Generic[T]):
    """A member of a view's group, as a property. Assigning None removes it.

    `empty` is its value if the member is absent and the table gives no default.
    """

    def __init__(self, empty: Any = None) -> None:
        self.empty = empty

    def __set_name__(self, owner: type, name: str) -> None:
        self.key = name

    def __get__(self, view: View, owner: object = None) -> T:
        found: Any = self
        if view is not None:
            row = view._rows[self.key]
            if (found := self.load(view.node, row)) is None:
                found = self.empty if row.default in (None, NUMBERED) else row.default
        result: T = found
        return result

    def __set__(self, view: View, content: Any) -> None:
        row, group = view._rows[self.key], view.node
        stored = None if content is None else self.dump(content)
        group.attributes.pop(row.name, None)
        group.members.pop(row.name, None)
        if isinstance(stored, Node):
            group.members[row.name] = stored
        elif stored is not None and row.kind == "attribute":
            group.attributes[row.name] = stored
        elif stored is not None:
            group.members[row.name] = Dataset(stored)

    def load(self, group: Group, row: Member) -> Any:
        value = value_of(group, row)
        return None if value is None or value.array is None else self.convert(value.array)

    def convert(self, array: Array) -> Any:
        return array

    def dump(self, content: Any) -> Value | Node:
        return Value.of(content)


class Text(Stored[T]):
    def load(self, group: Group, row: Member) -> Any:
        value = value_of(group, row)
        return None if value is None else value.text


class Numbers(Stored[Array]):
    def convert(self, array: Array) -> Any:
        return natural(array).ravel()


class Number(Stored[T]):
    def convert(self, array: Array) -> Any:
        return natural(array).item(0)


class Size(Stored[T]):
    def convert(self, array: Array) -> Any:
        return int(array.item(0))

    def dump(self, content: Any) -> Value:
        if content != int(content) or content < 0:
            raise ValueError(f"{self.key} must be a whole number from 0 up, not {content!r}")
        return Value.of(np.uint64(content))


class Integers(Stored[T]):
    def convert(self, array: Array) -> Any:
        return tuple(map(int, array.flat))


class Child(Stored[T]):
    """A group, as its view."""

    def load(self, group: Group, row: Member) -> Any:
        member = group.get(row.name)
        return None if member is None else view_of(member)

    def dump(self, content: Any) -> Node:
        return content.node if isinstance(content, View) else Dataset(Value.of(content))


class Time(Stored[IviTimestamp | None]):
    def load(self, group: Group, row: Member) -> Any:
        value = group.attributes.get(row.name) or record_of(group.get(row.name))
        return None if value is None or value.array is None else timestamps_in(value.array)[0]

    def dump(self, content: IviTimestamp | datetime) -> Value:
        stamp = IviTimestamp.from_datetime(content) if isinstance(content, datetime) else content
        return Value(timestamp_record(IviTimestamp(*stamp)), type_path=ivi.TIMESTAMP_TYPE_PATH)


def value_of(group: Group, row: Member) -> Value | None:
    """The content of a member that is an attribute or a dataset."""
    if row.kind == "attribute":
        return group.attributes.get(row.name)
    dataset = group.get(row.name)
    return dataset.value if isinstance(dataset, Dataset) else None


def record_of(node: Node | None) -> Value | None:
    """A dataset's value, or a group's single numbers as the fields of one record."""
    if not isinstance(node, Group):
        return node.value if isinstance(node, Dataset) else None
    datasets = {name: one for name in node.members if isinstance(one := node.get(name), Dataset)}
    values = {name: dataset.value for name, dataset in datasets.items()} | node.attributes
    numbers = {
        name: array.reshape(())
        for name, value in values.items()
        if name
        and (array := value.template) is not None
        and array.size == 1
        and array.dtype.kind in "iuf"
    }
    return Value(np.array(tuple(numbers.values()), [(n, a.dtype) for n, a in numbers.items()]))


class View:
    """A group that follows a schema. `node` is the group, with all its content from the file."""

    schema: ClassVar[str]
    _rows: ClassVar[Mapping[str, Member]] = ivi.IDENTIFICATION
    version = Text[str]()

    def __init_subclass__(cls, *, table: Schema | None = None) -> None:
        if table is None:
            return
        cls._rows = {**cls._rows, **table.members}
        properties = [key for key in dir(cls) if isinstance(getattr(cls, key, None), Stored)]
        # A descriptive row needs no property, because no value depends on it.
        kept = {key for key, row in cls._rows.items() if row.descriptive} - set(properties)
        require_meanings(table.name, cls._rows, ["schema", *properties], optional=kept)
        if table.refines is None:
            cls.schema = table.name
            VIEWS[table.name] = cls

    def __init__(self, **members: Any) -> None:
        self.node = Group(attributes={ivi.SCHEMA_NAME.name: Value.of(self.schema)})
        for key, content in ({"version": ivi.SCHEMA_VERSION.default} | members).items():
            setattr(self, key, content)

    @classmethod
    def _of(cls, node: Group) -> Self:
        view = cls.__new__(cls)
        view.node = node
        return view

    @classmethod
    def _name(cls, key: str) -> str:
        """The name that a member has in a file."""
        return cls._rows[key].name

    @classmethod
    def _at(cls, path: str, key: str) -> str:
        """The path of a member, given that of its group."""
        return joined(path, cls._name(key))

    @property
    def path(self) -> str:
        """The group's path in the file that it was read from."""
        return self.node.path

    @property
    def vendor_specific(self) -> dict[str, IviVendorSpecific]:
        """The vendors' groups in this one, by name."""
        return self._all(IviVendorSpecific)

    def is_stored(self, member: str) -> bool:
        """Whether the file stores a member. Give its Python name ("step") or IVI name ("Step")."""
        name = self._name(member) if member in self._rows else member
        return name in self.node.attributes or name in self.node.members

    def _all(self, kind: type[T], *, unreadable: bool = False) -> dict[str, T]:
        groups = ((name, one) for name, one in below(self.node) if unreadable or not one.fault)
        return {name: view for name, group in groups if isinstance(view := view_of(group), kind)}

    def __repr__(self) -> str:
        return f"<{self.schema} {self.path!r}>"


class IviVendorSpecific(View, table=ivi.VENDOR_SPECIFIC):
    """A vendor's own group. Its content is in `node`."""

    vendor = Text[str]()
    description = Text[str | None]()
    url = Text[str | None]()

    def __init__(
        self, vendor: str, *, description: str | None = None, url: str | None = None
    ) -> None:
        super().__init__(vendor=vendor, description=description, url=url)


def view_of(node: Node) -> Any:
    """The view for a group's schema, or None. A bare dataset is seen as explicit data."""
    if isinstance(node, Dataset):
        explicit = VIEWS[ivi.EXPLICIT.name]
        return explicit._of(Group({explicit._name("data"): node}, path=node.path))
    if isinstance(node, Group) and (view := VIEWS.get(node.schema or "")):
        return view._of(node)
    return None
