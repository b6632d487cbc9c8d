"""Typed views of groups. A view holds nothing but its group, so a change to it is written."""

from __future__ import annotations

from datetime import datetime
from typing import Any, ClassVar, Generic, Self, TypeVar

import numpy as np

from vnaformats.model.ivi.timestamp import IviTimestamp
from vnaformats.model.ivi.tree import Dataset, Group, Node, Value, below, natural

T = TypeVar("T")

VIEWS: dict[str, type[View]] = {}
TIMESTAMP_TYPE = "/IviTimestampType"


class Stored(Generic[T]):
    """A member of a view's group, as a property. Assigning None removes it."""

    def __init__(self, name: str, default: Any = None) -> None:
        self.name, self.default = name, default

    def __get__(self, view: View, owner: object = None) -> T:
        found: Any = self if view is None else self.load(view.node)
        result: T = self.default if found is None else found
        return result

    def __set__(self, view: View, content: Any) -> None:
        stored = None if content is None else self.dump(content)
        view.node.attributes.pop(self.name, None)
        view.node.members.pop(self.name, None)
        if isinstance(stored, Value):
            view.node.attributes[self.name] = stored
        elif stored is not None:
            view.node.members[self.name] = stored

    def load(self, group: Group) -> Any:
        value = group.attributes.get(self.name)
        return None if value is None or value.array is None else natural(value.array).ravel()

    def dump(self, content: Any) -> Value | Node:
        return Value.of(content)


class Text(Stored[T]):
    def load(self, group: Group) -> Any:
        return group.text(self.name)


class Number(Stored[T]):
    def load(self, group: Group) -> Any:
        array = super().load(group)
        return None if array is None else array[0].item()


class Size(Number[T]):
    def load(self, group: Group) -> Any:
        number = super().load(group)
        return None if number is None else int(number)

    def dump(self, content: Any) -> Value:
        if content != int(content) or content < 0:
            raise ValueError(f"{self.name} must be a whole number from 0 up, not {content!r}")
        return Value.of(np.uint64(content))


class Integers(Stored[T]):
    def load(self, group: Group) -> Any:
        array = super().load(group)
        return None if array is None else tuple(map(int, array))


class Table(Stored[T]):
    """A dataset, as its array."""

    def load(self, group: Group) -> Any:
        dataset = group.get(self.name)
        return dataset.value.array if isinstance(dataset, Dataset) else None

    def dump(self, content: Any) -> Node:
        return Dataset(Value.of(content))


class Child(Stored[T]):
    """A group, as its view."""

    def load(self, group: Group) -> Any:
        member = group.get(self.name)
        return None if member is None else view_of(member)

    def dump(self, content: Any) -> Node:
        return content.node if isinstance(content, View) else Dataset(Value.of(content))


class Time(Stored[IviTimestamp | None]):
    def load(self, group: Group) -> Any:
        value = group.attributes.get(self.name) or record_of(group.get(self.name))
        if value is None or value.array is None:
            return None
        return IviTimestamp(*(int(value.array[name].flat[0]) for name in IviTimestamp._fields))

    def dump(self, content: IviTimestamp | datetime) -> Value:
        stamp = IviTimestamp.from_datetime(content) if isinstance(content, datetime) else content
        record = np.array(tuple(stamp), [("s", "<i8"), ("f", "<u8")])
        return Value(record, type_path=TIMESTAMP_TYPE)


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
        and (array := value.array) is not None
        and array.size == 1
        and array.dtype.kind in "iuf"
    }
    return Value(np.array(tuple(numbers.values()), [(n, a.dtype) for n, a in numbers.items()]))


class View:
    """A group that follows a schema. `node` is the group, with all that the file had in it."""

    schema: ClassVar[str]
    version = Text[str]("IviSchemaVersion", "1.0.0")

    def __init_subclass__(cls, *, abstract: bool = False) -> None:
        if not abstract:
            cls.schema = cls.__name__
            VIEWS[cls.schema] = cls

    def __init__(self, **members: Any) -> None:
        self.node = Group(attributes={"IviSchema": Value.of(self.schema)})
        for name, content in ({"version": "1.0.0"} | members).items():
            setattr(self, name, content)

    @classmethod
    def _of(cls, node: Group) -> Self:
        view = cls.__new__(cls)
        view.node = node
        return view

    @property
    def path(self) -> str:
        """The group's path in the file that it was read from."""
        return self.node.path

    @property
    def vendor_specific(self) -> dict[str, IviVendorSpecific]:
        """The vendors' groups in this one, by name."""
        return self._all(IviVendorSpecific)

    def is_stored(self, member: str) -> bool:
        """Whether the file has a member, named as here ("step") or as in the file ("Step")."""
        stored = getattr(type(self), member, None)
        name = stored.name if isinstance(stored, Stored) else member
        return name in self.node.attributes or name in self.node.members

    def _all(self, kind: type[T]) -> dict[str, T]:
        views = ((name, view_of(group)) for name, group in below(self.node))
        return {name: view for name, view in views if isinstance(view, kind)}

    def __repr__(self) -> str:
        return f"<{self.schema} {self.path!r}>"


class IviVendorSpecific(View):
    """A vendor's own group. Its content is in `node`."""

    vendor = Text[str]("IviVpp9Ident")
    description = Text[str | None]("SchemaDescription")
    url = Text[str | None]("SchemaUrl")

    def __init__(
        self, vendor: str, *, description: str | None = None, url: str | None = None
    ) -> None:
        super().__init__(vendor=vendor, description=description, url=url)


def view_of(node: Node) -> Any:
    """The view for a group's schema, or None. A bare dataset is seen as explicit data."""
    if isinstance(node, Dataset):
        return VIEWS["IviExplicit"]._of(Group({"Data": node}, path=node.path))
    if isinstance(node, Group) and node.schema in VIEWS:
        return VIEWS[node.schema]._of(node)
    return None
