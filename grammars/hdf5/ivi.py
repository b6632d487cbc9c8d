"""The schemas and datatypes of IVI-6.4, revision 1.0.

An IVI file is an HDF5 file. A group follows the schema that its IviSchema attribute names. A link
may stand wherever a group or dataset does, and any group may have further members.
"""

from vnaformats.grammars.hdf5.tables import (
    ANYTHING,
    INT64,
    NUMBER,
    NUMBERED,
    NUMBERS,
    POSITIVE,
    REALS,
    SIZE,
    SIZES,
    STRING,
    UINT64,
    Compound,
    Field,
    Instance,
    Member,
    Numbered,
    Schema,
    Values,
    one,
)

# The specification names these schemas but does not define them.
UNDEFINED_SCHEMAS = ("IviProperties", "IviTimestamp")

# Later superblocks, and the structures that come with them, are unknown to HDF5 1.8.
NEWEST_SUPERBLOCK = 2

_WHOLE = "(?:0|[1-9][0-9]{0,8})"
_LABELS = "[0-9A-Za-z.-]+"
VERSION = Values(
    "string: major.minor.patch",
    ("string",),
    single=True,
    pattern=rf"{_WHOLE}\.{_WHOLE}\.{_WHOLE}(?:-{_LABELS})?(?:\+{_LABELS})?",
)

SCHEMA_NAME = Member(
    "IviSchema", "attribute", STRING, "The schema that the group follows.", required=True
)
SCHEMA_VERSION = Member(
    "IviSchemaVersion",
    "attribute",
    VERSION,
    "The semantic version of the schema. Only a new major version changes what members mean.",
    default="1.0.0",
    descriptive=True,
)
# The members that every schema has.
IDENTIFICATION = (SCHEMA_NAME, SCHEMA_VERSION)

TIMESTAMP = Compound(
    "Timestamp",
    "5.1",
    "A time since 1900-01-01 00:00 UTC. The sign of the seconds covers the fraction too.",
    (
        Field("s", INT64, "Whole seconds."),
        Field("f", UINT64, "The fraction, in units of 2^-64 s."),
    ),
)
COMPLEX = Compound(
    "Complex",
    "5.2",
    "A complex number. Both fields are of one numeric type, and stand in this order.",
    (
        Field("r", Values("number", REALS), "The real part."),
        Field("i", Values("number", REALS), "The imaginary part."),
    ),
)
SYMBOL_FIELD = Compound(
    "SymbolFormat",
    "4.3.5.1",
    "A run of bits in each digital symbol. Bit 0 is taken to be the least significant.",
    (
        Field("Name", STRING, "The name of the field."),
        Field("FirstBit", SIZE, "The position of its first bit."),
        Field("LastBit", SIZE, "The position of its last bit, which may be the first."),
        Field("BitsPerSample", POSITIVE, "The bits in one sample.", required=False, default=1),
        Field(
            "LogicStates",
            STRING,
            "One character for each value of a sample, from 0 up.",
            required=False,
            default="01",
        ),
    ),
)

DATA = Instance(
    "any data schema", ("IviExplicit", "IviImplicit", "IviRange", "IviConcatenation", "IviDigital")
)


def _text(name: str, meaning: str) -> Member:
    return Member(name, "attribute", STRING, meaning, descriptive=True)


def _time(name: str, meaning: str) -> Member:
    timestamp = Values("Timestamp", ("compound",), single=True, compound=TIMESTAMP)
    return Member(name, "attribute", timestamp, meaning, descriptive=True, also_object=True)


_UNIT = Member("Unit", "group", one("IviUnit"), "The unit of the values.", default="1")
_SCALING = Member("Scaling", "group", one("IviFunction"), "A function applied to every value.")
_TAKEN = _time("Timestamp", "When the first point was taken.")

DATA_GROUP = Schema(
    "IviDataGroup",
    "Data group",
    "4.1",
    "Holds related traces. It may be the root or any other group, and a file may have several, "
    "but not one inside another. Every other schema stands inside a data group.",
    (
        _text("Note", "A description of the data."),
        _text("Contact", "Whom to ask about it."),
        _text("Project", "The project that it belongs to."),
        _time("Created", "When the group was made."),
        _time("LastModified", "When its data last changed."),
    ),
)
INDEPENDENT_MAP = Member(
    "IndependentMap",
    "attribute",
    Values("1-D array of integers", REALS, vector=True, whole=True),
    "For each independent set, the axis of this dependent set that it runs along, or a negative "
    "number if it does not apply.",
    default="0, 1, ...",
)
TRACE = Schema(
    "IviTrace",
    "Trace",
    "4.2",
    "Measured values and the axes that they lie on. An axis without an independent set is "
    "counted 0, 1, 2 and so on. Arrays are row-major.",
    (
        Member("Independent", "group", Numbered(DATA), "The axes, such as time or frequency."),
        Member(
            "Dependent",
            "group",
            Numbered(DATA, (INDEPENDENT_MAP,)),
            "The values, such as one set for each channel.",
            required=True,
        ),
        Member("PreviewImage", "dataset", None, "An HDF5 image of the trace.", descriptive=True),
        Member(
            "Properties",
            "group",
            None,
            "Numbered groups of the schema IviProperties, which is nowhere defined.",
            descriptive=True,
        ),
    ),
)
EXPLICIT = Schema(
    "IviExplicit",
    "Explicit data",
    "4.3.1",
    "Values that are stored one by one.",
    (
        Member("Data", "dataset", ANYTHING, "The stored values.", required=True),
        _UNIT,
        _SCALING,
        _TAKEN,
        Member("Count", "attribute", SIZES, "For each axis of Data, how much of it is in use."),
        Member("Invalid", "dataset", SIZES, "One row for each invalid point: its index in Data."),
    ),
)
IMPLICIT = Schema(
    "IviImplicit",
    "Implicit data",
    "4.3.2",
    "Values that a function gives over a domain. Domain or Count must be there.",
    (
        Member("Function", "group", one("IviFunction"), "The function.", required=True),
        Member(
            "Domain", "group or dataset", DATA, "The function's arguments.", default="0, 1, ..."
        ),
        Member(
            "Count",
            "attribute",
            SIZE,
            "The number of points, if there is no Domain.",
            overridden_by="Domain",
        ),
        _UNIT,
        _SCALING,
        _TAKEN,
    ),
)
RANGE = Schema(
    "IviRange",
    "Range",
    "4.3.3",
    "Evenly spaced values.",
    (
        Member("Start", "attribute", NUMBER, "The first value.", required=True),
        Member("Count", "attribute", POSITIVE, "The number of values.", required=True),
        Member("Step", "attribute", NUMBER, "Their spacing, of either sign.", default=1.0),
        _UNIT,
    ),
)
CONCATENATION = Schema(
    "IviConcatenation",
    "Concatenation",
    "4.3.4",
    "Several sets of data as one. They are taken to join along the first axis, in one unit.",
    (Member(NUMBERED, "group or dataset", DATA, "The parts, in order.", required=True),),
)
DIGITAL = Schema(
    "IviDigital",
    "Digital data",
    "4.3.5",
    "A stream of symbols, each made of named bit fields.",
    (
        Member(
            "Data",
            "dataset",
            Values("unsigned integers or bitfields", ("unsigned",)),
            "The symbols.",
            required=True,
        ),
        Member("BytesPerSymbol", "attribute", POSITIVE, "The size of a symbol.", required=True),
        Member(
            "SymbolFormat",
            "attribute",
            Values("array of SymbolFormat", ("compound",), vector=True, compound=SYMBOL_FIELD),
            "The fields of a symbol.",
            required=True,
        ),
    ),
)
FUNCTION = Schema(
    "IviFunction",
    "Function",
    "4.4.1",
    "A function of one variable, by name and coefficients.",
    (
        Member("Function", "attribute", STRING, "The name of the function.", required=True),
        Member("Coeff", "attribute", NUMBERS, "Its coefficients, in order.", required=True),
        _text("Expression", "The formula of the function Arbitrary."),
        _text("LanguageName", "The formula's language, such as python. Arbitrary requires it."),
        _text("LanguageVersion", "The version of that language. Arbitrary requires it."),
    ),
)
UNIT = Schema(
    "IviUnit",
    "Unit",
    "4.4.2",
    "The SI unit of some values, and another to show them in.",
    (
        Member(
            "SIUnit",
            "attribute",
            STRING,
            "An expression of SI symbols, or Undefined if none fits.",
            required=True,
            default="1",
        ),
        _text("DisplayUnit", "The unit to show, which need not be SI."),
        Member("DisplayScale", "group", one("IviFunction"), "Converts to the unit to show."),
    ),
)
SCHEMA_DESCRIPTION = _text("SchemaDescription", "Describes or identifies the vendor's schema.")
VENDOR_SPECIFIC = Schema(
    "IviVendorSpecific",
    "Vendor-specific group",
    "3.2",
    "A vendor's own content, anywhere in a data group. It is kept but not interpreted.",
    (
        Member(
            "IviVpp9Ident",
            "attribute",
            Values("string: two capital letters", ("string",), single=True, pattern="[A-Z]{2}"),
            "The vendor's abbreviation from VPP-9.",
            required=True,
            descriptive=True,
        ),
        SCHEMA_DESCRIPTION,
        _text("SchemaUrl", "Where the vendor's schema is published."),
    ),
)

SCHEMAS = (
    DATA_GROUP,
    TRACE,
    EXPLICIT,
    IMPLICIT,
    RANGE,
    CONCATENATION,
    DIGITAL,
    FUNCTION,
    UNIT,
    VENDOR_SPECIFIC,
)
DATATYPES = (TIMESTAMP, COMPLEX, SYMBOL_FIELD)
