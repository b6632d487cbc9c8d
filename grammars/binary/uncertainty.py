"""Uncertain numbers, one by one and as a flat vector (METAS 2.1.1, 2.1.2 and 2.2.1).

A number depends linearly on independent inputs. An input is identified by its id, so the same id
in two places, or in two files, means the same input.
"""

from construct import (
    Array,
    Byte,
    Bytes,
    Const,
    Float64l,
    If,
    IfThenElse,
    Int32sl,
    Struct,
    this,
)

from vnaformats.grammars.binary.distributions import Distribution
from vnaformats.grammars.binary.fields import (
    Bulk,
    Carried,
    Count,
    Numbers,
    OneOf,
    String,
    Structure,
    VarInt,
    Version,
)

# Version 1 stores only the degrees of freedom of an input. Version 2 stores its whole distribution.
PAYLOAD_VERSIONS = (1, 2)
SAME_ID_SIZE, EMPTY_DESCRIPTION, ZERO_IDOF = 1, 2, 4

_ID_SIZE = "The length of the id in bytes."
_ID = "id" / Bytes(this.id_size) * "Identifies the input."
_DESCRIPTION = "Text that names the source of uncertainty."
_IDOF = (
    "The inverse of the degrees of freedom. The distribution is StandardNormal if this is 0, and "
    "otherwise StudentT(0, 1, 1 / idof). In both cases u = 1."
)
_JACOBI = "jacobi" / Float64l * "The number's sensitivity to the input."
_PAYLOAD_VERSION = (
    "version"
    / Version(Byte, PAYLOAD_VERSIONS, "VNA Tools")
    * "The version of this structure. It does not depend on the version of the file.",
    "padding"
    / If(this.version == 1, Const(bytes(3)))
    * "Three zero bytes, because version 1 stores its version number in four bytes.",
)

InputDistribution = Structure(
    "InputDistribution",
    "An input with its distribution (METAS 2.1.2).",
    Struct(
        "version" / Const(2, VarInt) * "The version of this structure.",
        "id_size" / Count(VarInt) * _ID_SIZE,
        _ID,
        "description" / String * _DESCRIPTION,
        "distribution" / Distribution * "Gives the input's standard uncertainty, u.",
    ),
)

DependsOn = Structure(
    "DependsOn",
    "A dependency of a version 1 number, with its input in full (METAS 2.1.1).",
    Struct(
        "id_size" / Count(Int32sl) * _ID_SIZE,
        _ID,
        "description" / String * _DESCRIPTION,
        "idof" / Float64l * _IDOF,
        _JACOBI,
    ),
)

DependsOn2 = Structure(
    "DependsOn2",
    "A dependency of a version 2 number, with its input in full (METAS 2.1.1).",
    Struct("input" / InputDistribution * "The input.", _JACOBI),
)

UncNumber = Structure(
    "UncNumber",
    "A real number with its dependencies (METAS 2.1.1).",
    Struct(
        *_PAYLOAD_VERSION,
        "value" / Float64l * "The number.",
        "list_version" / If(this.version == 1, Const(4, Int32sl)) * "The version of the list.",
        "count"
        / IfThenElse(this.version == 1, Count(Int32sl), Count(VarInt))
        * "The number of dependencies.",
        "dependencies"
        / Array(this.count, IfThenElse(this.version == 1, DependsOn, DependsOn2))
        * "The inputs that the number depends on, each once.",
    ),
)

ComplexUncNumber = Structure(
    "ComplexUncNumber",
    "A complex number with its dependencies (METAS 2.1.1).",
    Struct(
        "version" / Const(1, Int32sl) * "The version of this structure.",
        "real" / UncNumber * "The real part.",
        "imag" / UncNumber * "The imaginary part.",
    ),
)

UncInput = Structure(
    "UncInput",
    "An input of a version 1 flat vector, which has no distribution (METAS 2.2.1).",
    Struct(
        "flags"
        / OneOf(Byte, range((SAME_ID_SIZE | EMPTY_DESCRIPTION | ZERO_IDOF) + 1))
        * (
            "Says which of the following fields are left out. It is a sum of the flags "
            f"{SAME_ID_SIZE} (the id is as long as the previous one), {EMPTY_DESCRIPTION} (there "
            f"is no description) and {ZERO_IDOF} (idof is 0)."
        ),
        "id_size" / Carried(this.flags & SAME_ID_SIZE != 0, Count(VarInt)) * _ID_SIZE,
        _ID,
        "description" / If(this.flags & EMPTY_DESCRIPTION == 0, String) * _DESCRIPTION,
        "idof" / If(this.flags & ZERO_IDOF == 0, Float64l) * _IDOF,
    ),
)

UncDependency = Structure(
    "UncDependency",
    "One entry of the Jacobian (METAS 2.2.1).",
    Struct(
        "step"
        / VarInt
        * (
            "The index of this entry's input minus the index of the previous entry's input. For "
            "the first entry it is the index itself. It may be negative."
        ),
        _JACOBI,
    ),
)

UncDependencies = Structure(
    "UncDependencies",
    "One row of the Jacobian. No input occurs twice, and writers sort the entries by input (METAS "
    "2.2.1).",
    Struct(
        "count" / Count(VarInt) * "The number of entries.",
        "entries" / Array(this.count, UncDependency) * "The entries.",
    ),
)

FlatVector = Structure(
    "FlatVectorUncNumbers",
    "Real numbers that share one table of inputs (METAS 2.2.1).",
    Struct(
        *_PAYLOAD_VERSION,
        "length" / Count(VarInt) * "The number of real numbers.",
        "values" / Numbers(this.length, "<f8") * "The numbers.",
        "input_count" / Count(VarInt) * "The number of inputs.",
        "inputs"
        / IfThenElse(
            this.version == 1,
            Bulk(Array(this.input_count, UncInput)),
            Bulk(Array(this.input_count, InputDistribution)),
        )
        * "The inputs, indexed from 0. No id occurs twice.",
        "dependencies"
        / Bulk(Array(this.length, UncDependencies))
        * "For each number, its sensitivities to the inputs.",
    ),
)
