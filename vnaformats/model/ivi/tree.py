"""The objects of an HDF5 file as plain data. Hard links to one object share one node."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from vnaformats.grammars.hdf5.ivi import COMPLEX, SCHEMA_NAME
from vnaformats.grammars.meanings import require_meanings
from vnaformats.model.arrays import Array

require_meanings(COMPLEX.name, COMPLEX.fields, ("real", "imag"))
REAL_FIELD, IMAG_FIELD = COMPLEX.fields["real"].name, COMPLEX.fields["imag"].name
# NumPy has no integers of more than 64 bits, so they are held as records of two halves.
LOW_HALF, HIGH_HALF = "bits 0 to 63", "bits 64 to 127"


class Reference(NamedTuple):
    """An HDF5 reference. `path` is None for a null one; `region` means a part of the object."""

    path: str | None
    region: bool = False


@dataclass(frozen=True, eq=False, repr=False)
class Value:
    """The content of an attribute or dataset.

    array: None if there is none, or if it was not read. Variable-length strings are `str`.
    type: the datatype in HDF5's own encoding, or None to derive one from the array.
    type_path: where that datatype is committed.
    padded: it has strings that are not declared null-terminated.
    element_axes: how many of the array's last axes belong to an array datatype.
    """

    array: Array | None
    type: bytes | None = None
    type_path: str | None = None
    padded: bool = False
    element_axes: int = 0

    @classmethod
    def of(cls, content: Any) -> Value:
        array = np.asarray(content)
        return cls(array.astype(object) if array.dtype.kind == "U" else array)

    @property
    def template(self) -> Array | None:
        """An array with the shape and type of the content. Its elements may be meaningless."""
        return self.array

    def part(self, index: tuple[slice, ...]) -> Array:
        """Some of the content, with one slice for each axis."""
        return np.atleast_1d(np.empty(0) if self.array is None else self.array)[index]

    @property
    def text(self) -> str | None:
        """The content, if it is one string."""
        return None if self.array is None or self.array.size != 1 else as_text(self.array.item())

    def __deepcopy__(self, memo: object) -> Value:
        return self  # copies of a tree share their arrays

    def __repr__(self) -> str:
        return "<Value: none>" if self.array is None else f"<Value {self.array.shape}>"


@dataclass(eq=False, repr=False, kw_only=True)
class Node:
    """An HDF5 object. `path` is the first path at which it was found in its file."""

    attributes: dict[str, Value] = field(default_factory=dict)
    path: str = ""
    comment: bytes = b""

    def text(self, attribute: str) -> str | None:
        return self.attributes[attribute].text if attribute in self.attributes else None

    def values(self) -> list[Value]:
        """The values of its attributes, and its own value if it has one."""
        own = [self.value] if isinstance(self, Dataset | Datatype) else []
        return [*self.attributes.values(), *own]

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.path!r}>"


@dataclass(eq=False, repr=False)
class Datatype(Node):
    """A committed datatype."""

    value: Value


@dataclass(eq=False, repr=False)
class Dataset(Node):
    """A dataset. `storage` has its chunk and filter settings; `unread` says why it was not read."""

    value: Value
    storage: dict[str, Any] = field(default_factory=dict)
    unread: str | None = None


class ExternalLink(NamedTuple):
    """A link into another file. It is never followed."""

    file: str
    path: str


@dataclass(eq=False, repr=False)
class SoftLink:
    """A link by path. `route` lists the hard links from `root` to the target, if it exists.

    The target itself is not stored, because a chain of links could then exceed pickle's recursion
    limit.
    """

    path: str
    root: Group
    route: tuple[str, ...] | None = None
    loops: bool = False

    @property
    def target(self) -> Node | None:
        node: Any = None if self.route is None else self.root
        for name in self.route or ():
            node = node.members.get(name) if isinstance(node, Group) else None
        return node if isinstance(node, Node) else None

    def __repr__(self) -> str:
        return f"<SoftLink to {self.path!r}>"


@dataclass(eq=False, repr=False)
class Group(Node):
    """A group. The three fields below are set when the file is checked.

    fault: why the meaning of the group is in doubt. Such a group is kept but not interpreted.
    too_large: why its values may only be computed in slices.
    end_to_end: it is a concatenation whose parts are rows that join into one vector.
    """

    members: dict[str, Node | SoftLink | ExternalLink] = field(default_factory=dict)
    fault: str | None = None
    too_large: str | None = None
    end_to_end: bool = False

    @property
    def schema(self) -> str | None:
        return self.text(SCHEMA_NAME.name)

    def get(self, name: str) -> Node | None:
        """A member, through a soft link if necessary. None if it is not in this file."""
        member = self.members.get(name)
        if isinstance(member, SoftLink):
            return member.target
        return member if isinstance(member, Node) else None

    def numbered(self) -> list[Node]:
        """The members 0, 1, 2 and so on."""
        found: list[Node] = []
        while (member := self.get(str(len(found)))) is not None:
            found.append(member)
        return found


def below(group: Group) -> Iterator[tuple[str, Group]]:
    """The groups with a schema that are in a group, or in plain groups in it, by relative path."""
    seen, plain = {group}, [("", group)]
    for prefix, parent in plain:
        for name in parent.members:
            if not isinstance(member := parent.get(name), Group):
                continue
            if member.schema is not None:
                yield prefix + name, member
            elif member not in seen:
                seen.add(member)
                plain.append((f"{prefix}{name}/", member))


def every_node(root: Group) -> Iterator[tuple[str, Node]]:
    """Each object that can be reached by hard links, once, with its path."""
    seen: set[Node] = set()
    stack: list[tuple[str, Node]] = [("/", root)]
    while stack:
        path, node = stack.pop()
        if node not in seen:
            seen.add(node)
            yield path, node
            members = reversed(node.members.items()) if isinstance(node, Group) else ()
            stack += [(joined(path, name), one) for name, one in members if isinstance(one, Node)]


def joined(path: str, name: str) -> str:
    return f"/{name}" if path == "/" else f"{path}/{name}"


def as_text(element: object) -> str | None:
    """A string element as text. Text that is not UTF-8 is read as Windows-1252."""
    if isinstance(element, str):
        return str(element)
    if not isinstance(element, bytes):
        return None
    content = element.partition(b"\0")[0]
    try:
        return content.decode()
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")


def is_pair(dtype: np.dtype[Any]) -> bool:
    """Whether a compound type is a complex number that NumPy has no type for."""
    names = dtype.names or ()
    return set(names) == {REAL_FIELD, IMAG_FIELD} and all(
        dtype[name].kind in "iuf" for name in names
    )


def is_wide(dtype: np.dtype[Any]) -> bool:
    """Whether a type holds integers of more than 64 bits."""
    return dtype.names == (LOW_HALF, HIGH_HALF)


def _narrowed(wide: Array) -> Array:
    """Integers of 64 bits if all fit into them, and otherwise floating-point numbers."""
    high = wide[HIGH_HALF]
    low = wide[LOW_HALF].astype(high.dtype)
    # In a signed number, the low half lends its highest bit to the high half.
    carried = high + (low < 0) * 1.0
    return np.asarray(carried * 2.0**64 + low if carried.any() else low)


def natural(array: Array) -> Array:
    """An array as NumPy users expect it: complex pairs joined, text decoded, native byte order."""
    if is_pair(array.dtype):
        joint = np.empty(array.shape, complex)
        joint.real, joint.imag = array[REAL_FIELD], array[IMAG_FIELD]
        return joint
    if is_wide(array.dtype):
        return _narrowed(array)
    if array.dtype.kind == "S":
        return np.array([as_text(one) for one in array.flat], object).reshape(array.shape)
    return array if array.dtype.isnative else array.astype(array.dtype.newbyteorder("="))
