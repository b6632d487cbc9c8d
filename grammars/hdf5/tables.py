"""The classes in which member tables are written.

A table maps a key to a row. The key says what the member means, and the code uses only the key. The
row says how the member is named and stored in a file.
"""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

Kind = Literal["attribute", "dataset", "group", "group or dataset"]


@dataclass(frozen=True, eq=False)
class Values:
    """The type of an attribute, a dataset or a field. `title` describes it in the manual.

    classes: the allowed HDF5 classes, out of "string", "signed", "unsigned", "float", "complex"
        and "compound". If it is empty, any class is allowed.
    single: there is one element, as a scalar or as an array of one.
    vector: at most one axis is longer than 1.
    ranks: the allowed numbers of axes. If it is empty, any number is allowed.
    labels: for each of the last axes, the meanings of its entries, in order.
    size: the number of bytes in an element.
    whole, finite, minimum, maximum, pattern, words: what each element must satisfy.
    """

    title: str
    classes: tuple[str, ...] = ()
    _: KW_ONLY
    single: bool = False
    vector: bool = False
    ranks: tuple[int, ...] = ()
    labels: tuple[tuple[str, ...], ...] = ()
    size: int | None = None
    whole: bool = False
    finite: bool = False
    minimum: int | None = None
    maximum: int | None = None
    pattern: str | None = None
    words: tuple[str, ...] = ()
    compound: "Compound | None" = None

    def __str__(self) -> str:
        return self.title


@dataclass(frozen=True)
class Instance:
    """A group that follows one of the schemas with these keys."""

    schemas: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Numbered:
    """A group of groups named 0, 1, 2 and so on. Each may also have the `extra` members."""

    item: Instance
    extra: Mapping[str, "Member"] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Member:
    """One row of a table. If `type` is None, the content is kept but not checked.

    descriptive: no number depends on the member, so a fault in it does not stop reading.
    also_object: the attribute may also be stored as a dataset, or as a group of its fields.
    overridden_by: the key of another member. If that is present, this one is ignored.
    """

    name: str
    kind: Kind
    type: Values | Instance | Numbered | None
    meaning: str
    _: KW_ONLY
    required: bool = False
    default: str | int | float | None = None
    descriptive: bool = False
    also_object: bool = False
    overridden_by: str | None = None


@dataclass(frozen=True, eq=False)
class Field:
    """A field of a compound datatype."""

    name: str
    type: Values
    meaning: str
    _: KW_ONLY
    required: bool = True
    default: str | int | None = None


@dataclass(frozen=True, eq=False)
class Compound:
    """A compound datatype. Its fields are written in this order."""

    name: str
    clause: str
    description: str
    fields: Mapping[str, Field]


@dataclass(frozen=True, eq=False)
class Schema:
    """A kind of group. The group's IviSchema attribute holds `name`.

    A vendor's schema `refines` a standard one. Such a group names the standard schema, and holds
    `name` in its description.
    """

    name: str
    title: str
    clause: str
    description: str
    members: Mapping[str, Member]
    refines: "Schema | None" = None


# The name of a row that stands for the members 0, 1, 2 and so on.
NUMBERED = "0, 1, ..."

INTEGERS = ("signed", "unsigned")
REALS = (*INTEGERS, "float")

ANYTHING = Values("any type")
STRING = Values("string", ("string",), single=True)
STRINGS = Values("array of strings", ("string",), vector=True)
NUMBER = Values("finite number", (*REALS, "complex"), single=True, finite=True)
NUMBERS = Values("1-D array of numbers", (*REALS, "complex"), vector=True)
REAL = Values("real number", REALS, single=True)
INTEGER = Values("integer", INTEGERS, single=True)
SIZE = Values("unsigned integer", REALS, single=True, whole=True, minimum=0)
SIZES = Values("array of unsigned integers", REALS, whole=True, minimum=0)
POSITIVE = Values("whole number, at least 1", REALS, single=True, whole=True, minimum=1)
INT64 = Values("signed 64-bit integer", INTEGERS, size=8)
UINT64 = Values("unsigned 64-bit integer", INTEGERS, size=8, minimum=0)


def one(schema: str) -> Instance:
    return Instance((schema,))
