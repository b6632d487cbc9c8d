"""A construct grammar, reduced to the few kinds of node that the compiler makes code for.

Each field gets a variable of its own, and each name in an expression is replaced by the variable
that it refers to.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from vnaformats.grammars.binary.expressions import Term, names_in


class Misfit(Exception):
    """The bytes do not follow the grammar. The walker can say where and why."""


class Unwritable(ValueError):
    """A value does not fit into its field."""

    def __init__(self, field: str, problem: str) -> None:
        super().__init__(f"the field '{field}' {problem}")
        self.field = field


@dataclass(eq=False)
class Node:
    """A field of some type. This base class is a field that is absent, and reads as None."""


@dataclass(eq=False)
class Number(Node):
    """An integer or a float of fixed width. `layout` is its format for the struct module."""

    layout: str
    dtype: np.dtype[Any]


class Varint(Node):
    """A signed 32-bit integer in one to five bytes."""


class Text(Node):
    """A varint, and then that many bytes of UTF-8."""


@dataclass(eq=False)
class Run(Node):
    """`count` numbers of one type, or `count` plain bytes if `dtype` is None."""

    count: Term
    dtype: np.dtype[Any] | None

    @property
    def width(self) -> int:
        return 1 if self.dtype is None else self.dtype.itemsize


@dataclass(eq=False)
class UpTo(Node):
    """The bytes before the next byte `end`, which is passed over."""

    end: int


@dataclass(eq=False)
class Converted(Node):
    """The value is `convert` of that of `inner`, which is text or a name unless `keeps_value`.

    With `keeps_value`, `convert` only checks, and takes a whole column as well.
    """

    inner: Node
    convert: Callable[[Any], Any]
    keeps_value: bool = False


@dataclass(eq=False)
class Padding(Node):
    """Bytes that are skipped when reading, and `filler` when writing."""

    filler: bytes


@dataclass(eq=False)
class Computed(Node):
    term: Term


@dataclass(eq=False)
class Checked(Node):
    """A field that must have one of `values`, or must not be negative if that is None.

    A constant need not be given for writing. With `names`, each code is read as its name.
    """

    inner: Node
    values: tuple[Any, ...] | None
    is_constant: bool = False
    names: Mapping[int, str] | None = None


@dataclass(eq=False)
class Carried(Node):
    """A number that is that of the previous element where `omitted` holds."""

    omitted: Term
    inner: Node


@dataclass(eq=False)
class Branch:
    """`label` is the key of a Switch (None for its default), or True or False for an If."""

    label: Any
    condition: Term
    node: Node


@dataclass(eq=False)
class Choice(Node):
    """The first branch whose condition holds. If none does, the data does not fit."""

    branches: list[Branch]

    @cached_property
    def kinds(self) -> set[str]:
        return {kind for branch in self.branches for kind in kinds_of(branch.node)}


@dataclass(eq=False)
class Repeat(Node):
    """An array. A bulk array is read and written as columns, and any other as a list."""

    count: Term
    element: Node
    is_bulk: bool = False


@dataclass(eq=False)
class Member:
    """`counted` is a later member whose length this one states, so that writers can fill it in."""

    name: str | None
    variable: str
    node: Node
    counted: str | None = None


@dataclass(eq=False)
class Group(Node):
    members: list[Member] = field(default_factory=list)


@dataclass(eq=False)
class Focused(Node):
    """Several fields with the value of one of them, such as a length and the text after it."""

    group: Group
    focus: Member


def nodes_in(root: Node) -> list[Node]:
    """A node and all that it contains, the outer ones first."""
    nodes = [root]
    for node in nodes:
        if isinstance(node, Group):
            nodes += [member.node for member in node.members]
        elif isinstance(node, Choice):
            nodes += [branch.node for branch in node.branches]
        elif isinstance(node, (Checked, Carried, Converted)):
            nodes.append(node.inner)
        elif isinstance(node, Focused):
            nodes.append(node.group)
        elif isinstance(node, Repeat):
            nodes.append(node.element)
    return nodes


def members_in(node: Node) -> list[Member]:
    return [member for one in nodes_in(node) if isinstance(one, Group) for member in one.members]


def variables_used(node: Node) -> set[str]:
    """The variables that the counts and conditions inside a node refer to."""
    terms: list[Term] = []
    for one in nodes_in(node):
        match one:
            case Run(count=term) | Repeat(count=term) | Computed(term) | Carried(omitted=term):
                terms.append(term)
            case Choice(branches):
                terms += [branch.condition for branch in branches]
    return {name.path[0] for term in terms for name in names_in(term)}


def kinds_of(node: Node) -> set[str]:
    """What a field can give: "integer", "float", "bytes", "text", "composite" or "nothing"."""
    match node:
        case Choice():
            return node.kinds
        case Checked(inner=inner, names=None) | Carried(inner=inner):
            return kinds_of(inner)
        case Converted(inner=inner, keeps_value=True) | Focused(focus=Member(node=inner)):
            return kinds_of(inner)
        case Text() | Checked() | Converted():
            return {"text"}
        case Number(dtype=dtype) if dtype.kind == "f":
            return {"float"}
        case Number() | Varint() | Computed():
            return {"integer"}
        case Run(dtype=None) | UpTo():
            return {"bytes"}
    return {"composite" if isinstance(node, Group | Repeat | Run) else "nothing"}


def size_of(node: Node) -> int | None:
    """The bytes that a field takes, if they are the same in every file."""
    match node:
        case Number(dtype=dtype):
            return dtype.itemsize
        case Run(count=int(count)):
            return count * node.width
        case Padding(filler):
            return len(filler)
        case Checked(inner) | Converted(inner) | Focused(inner):
            return size_of(inner)
        case Repeat(int(count), element, is_bulk=False):
            return None if (size := size_of(element)) is None else count * size
        case Group(members):
            sizes = [size_of(member.node) for member in members]
            return None if None in sizes else sum(filter(None, sizes))
    return 0 if type(node) in (Node, Computed) else None


def may_be_empty(node: Node) -> bool:
    """Whether a field takes no bytes in some file."""
    match node:
        case Checked(inner) | Converted(inner) | Focused(inner):
            return may_be_empty(inner)
        case Group(members):
            return all(may_be_empty(member.node) for member in members)
        case Choice(branches):
            return any(may_be_empty(branch.node) for branch in branches)
        case Repeat(int(count), element) if count > 0:
            return may_be_empty(element)
    return not (size_of(node) or isinstance(node, Varint | Text | UpTo))


def unchecked(node: Node) -> Node:
    return unchecked(node.inner) if isinstance(node, Checked) else node
