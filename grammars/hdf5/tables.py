"""The vocabulary that member tables are written in. `str()` of a type is fit for the manual."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

Kind = Literal["attribute", "dataset", "group", "group or dataset"]


@dataclass(frozen=True)
class Values:
    """The type of an attribute, a dataset or a field.

    classes: the HDF5 classes allowed, of "string", "signed", "unsigned", "float", "complex" and
        "compound"; any class if empty.
    single: one element, as a scalar or as an array of one.
    vector: at most one axis is longer than 1.
    size: the bytes in an element.
    whole, minimum, maximum, finite, pattern: what each element must satisfy.
    """

    title: str
    classes: tuple[str, ...] = ()
    _: KW_ONLY
    single: bool = False
    vector: bool = False
    size: int | None = None
    whole: bool = False
    finite: bool = False
    minimum: int | None = None
    maximum: int | None = None
    pattern: str | None = None
    compound: "Compound | None" = None

    def __str__(self) -> str:
        return self.title


@dataclass(frozen=True)
class Instance:
    """A group that follows one of the named schemas."""

    title: str
    schemas: tuple[str, ...]

    def __str__(self) -> str:
        return self.title


@dataclass(frozen=True)
class Numbered:
    """A group of groups named 0, 1, 2 and so on. Each may also have the `extra` members."""

    item: Instance
    extra: tuple["Member", ...] = ()

    def __str__(self) -> str:
        return f"groups 0, 1, ... of {self.item}"


@dataclass(frozen=True)
class Member:
    """One row of a table. A type of None means that the content is kept but not checked.

    descriptive: no number depends on it, so a file can be read although it is faulty.
    also_object: an attribute that may also be a dataset, or a group that holds its fields.
    overridden_by: the member in whose presence this one is ignored.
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


@dataclass(frozen=True)
class Field:
    """A field of a compound datatype."""

    name: str
    type: Values
    meaning: str
    _: KW_ONLY
    required: bool = True
    default: str | int | None = None


@dataclass(frozen=True)
class Compound:
    """A compound datatype."""

    name: str
    clause: str
    description: str
    fields: tuple[Field, ...]


@dataclass(frozen=True)
class Schema:
    """A kind of group, which its IviSchema attribute names.

    `refines` is set for a vendor's schema: the standard schema that such a group claims, while
    its SchemaDescription attribute holds `name`.
    """

    name: str
    title: str
    clause: str
    description: str
    members: tuple[Member, ...]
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
    return Instance(schema, (schema,))
