"""The schemas and datatypes of IVI-6.4, revision 1.0.

An IVI file is an HDF5 file. A group follows the schema that its IviSchema attribute names. A link
may take the place of any group or dataset, and any group may have further members.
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

# HDF5 1.8 cannot read later superblock versions, or the structures that come with them.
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
IDENTIFICATION = {"schema": SCHEMA_NAME, "version": SCHEMA_VERSION}

TIMESTAMP = Compound(
    "Timestamp",
    "5.1",
    "A time since 1900-01-01 00:00 UTC. The sign of the seconds also applies to the fraction.",
    {
        "seconds": Field("s", INT64, "Whole seconds."),
        "fraction": Field("f", UINT64, "The fraction, in units of 2^-64 s."),
    },
)
# The path at which vnaformats stores this named datatype, as in the specification's examples.
TIMESTAMP_TYPE_PATH = "/IviTimestampType"

COMPLEX = Compound(
    "Complex",
    "5.2",
    "A complex number. Both fields have the same numeric type, and are in this order.",
    {
        "real": Field("r", Values("number", REALS), "The real part."),
        "imag": Field("i", Values("number", REALS), "The imaginary part."),
    },
)
SYMBOL_FIELD = Compound(
    "SymbolFormat",
    "4.3.5.1",
    "A range of bits in each digital symbol. Bit 0 is assumed to be the least significant.",
    {
        "name": Field("Name", STRING, "The name of the field."),
        "first_bit": Field("FirstBit", SIZE, "The position of its first bit."),
        "last_bit": Field("LastBit", SIZE, "The position of its last bit, which may be the first."),
        "bits_per_sample": Field(
            "BitsPerSample", POSITIVE, "The number of bits in a sample.", required=False, default=1
        ),
        "logic_states": Field(
            "LogicStates",
            STRING,
            "One character for each value of a sample, from 0 up.",
            required=False,
            default="01",
        ),
    },
)

DATA = Instance(("explicit", "implicit", "range", "concatenation", "digital"))


def _text(name: str, meaning: str) -> Member:
    return Member(name, "attribute", STRING, meaning, descriptive=True)


def _time(name: str, meaning: str) -> Member:
    timestamp = Values(TIMESTAMP.name, ("compound",), single=True, compound=TIMESTAMP)
    return Member(name, "attribute", timestamp, meaning, descriptive=True, also_object=True)


_UNIT = Member("Unit", "group", one("unit"), "The unit of the values.", default="1")
_SCALING = Member("Scaling", "group", one("function"), "A function applied to every value.")
_TAKEN = _time("Timestamp", "When the first point was measured.")

DATA_GROUP = Schema(
    "IviDataGroup",
    "Data group",
    "4.1",
    "Holds related traces. It may be the root or any other group. A file may have several, "
    "but not one inside another. Groups of all other schemas must be inside a data group.",
    {
        "note": _text("Note", "A description of the data."),
        "contact": _text("Contact", "The person to ask about the data."),
        "project": _text("Project", "The project that the data belongs to."),
        "created": _time("Created", "When the group was made."),
        "last_modified": _time("LastModified", "When its data last changed."),
    },
)
# The members that a set of data may have if it is a dependent set of a trace.
OF_DEPENDENT_SETS = {
    "independent_map": Member(
        "IndependentMap",
        "attribute",
        Values("1-D array of integers", REALS, vector=True, whole=True),
        "For each independent set, the number of the axis of this dependent set that it belongs "
        "to. A negative number means that it belongs to none.",
        default=NUMBERED,
    )
}
TRACE = Schema(
    "IviTrace",
    "Trace",
    "4.2",
    "Measured values and their axes. An axis without an independent set has the values 0, 1, 2 "
    "and so on. Arrays are in row-major order.",
    {
        "independent": Member(
            "Independent", "group", Numbered(DATA), "The axes, such as time or frequency."
        ),
        "dependent": Member(
            "Dependent",
            "group",
            Numbered(DATA, OF_DEPENDENT_SETS),
            "The values, such as one set for each channel.",
            required=True,
        ),
        "preview_image": Member(
            "PreviewImage",
            "dataset",
            Values("image: array of numbers with 2 or 3 axes", REALS, ranks=(2, 3)),
            "An HDF5 image of the trace.",
            descriptive=True,
        ),
        "properties": Member(
            "Properties",
            "group",
            None,
            "Numbered groups of the schema IviProperties, which the specification does not define.",
            descriptive=True,
        ),
    },
)
EXPLICIT = Schema(
    "IviExplicit",
    "Explicit data",
    "4.3.1",
    "Values that are stored one by one.",
    {
        "data": Member("Data", "dataset", ANYTHING, "The stored values.", required=True),
        "unit": _UNIT,
        "scaling": _SCALING,
        "timestamp": _TAKEN,
        "count": Member(
            "Count", "attribute", SIZES, "For each axis of the data, how many points are in use."
        ),
        "invalid": Member(
            "Invalid", "dataset", SIZES, "One row for each invalid point, with its index."
        ),
    },
)
IMPLICIT = Schema(
    "IviImplicit",
    "Implicit data",
    "4.3.2",
    "The values of a function over a domain. Either the domain or the count must be present.",
    {
        "function": Member("Function", "group", one("function"), "The function.", required=True),
        "domain": Member(
            "Domain", "group or dataset", DATA, "The function's arguments.", default=NUMBERED
        ),
        "count": Member(
            "Count",
            "attribute",
            SIZE,
            "The number of points, if there is no domain.",
            overridden_by="domain",
        ),
        "unit": _UNIT,
        "scaling": _SCALING,
        "timestamp": _TAKEN,
    },
)
RANGE = Schema(
    "IviRange",
    "Range",
    "4.3.3",
    "Evenly spaced values.",
    {
        "start": Member("Start", "attribute", NUMBER, "The first value.", required=True),
        "count": Member("Count", "attribute", POSITIVE, "The number of values.", required=True),
        "step": Member(
            "Step", "attribute", NUMBER, "The spacing, which may be negative.", default=1.0
        ),
        "unit": _UNIT,
    },
)
CONCATENATION = Schema(
    "IviConcatenation",
    "Concatenation",
    "4.3.4",
    "Several sets of data, joined into one. They are assumed to be joined along the first axis, "
    "and must have the same unit.",
    {"parts": Member(NUMBERED, "group or dataset", DATA, "The parts, in order.", required=True)},
)
DIGITAL = Schema(
    "IviDigital",
    "Digital data",
    "4.3.5",
    "A stream of symbols, each made of named bit fields.",
    {
        "data": Member(
            "Data",
            "dataset",
            Values("unsigned integers or bitfields", ("unsigned",)),
            "The symbols.",
            required=True,
        ),
        "bytes_per_symbol": Member(
            "BytesPerSymbol", "attribute", POSITIVE, "The size of a symbol.", required=True
        ),
        "fields": Member(
            "SymbolFormat",
            "attribute",
            Values("array of SymbolFormat", ("compound",), vector=True, compound=SYMBOL_FIELD),
            "The fields of a symbol.",
            required=True,
        ),
    },
)
FUNCTION = Schema(
    "IviFunction",
    "Function",
    "4.4.1",
    "A function of one variable, given by its name and its coefficients.",
    {
        "name": Member("Function", "attribute", STRING, "The name of the function.", required=True),
        "coefficients": Member(
            "Coeff", "attribute", NUMBERS, "Its coefficients, in order.", required=True
        ),
        "expression": _text("Expression", "The formula of the function Arbitrary."),
        "language": _text(
            "LanguageName", "The formula's language, such as python. It is required for Arbitrary."
        ),
        "language_version": _text(
            "LanguageVersion", "The version of that language. It is required for Arbitrary."
        ),
    },
)
UNIT = Schema(
    "IviUnit",
    "Unit",
    "4.4.2",
    "The SI unit of some values, and optionally another unit to display them in.",
    {
        "si": Member(
            "SIUnit",
            "attribute",
            STRING,
            "An expression of SI symbols, or Undefined if none fits.",
            required=True,
            default="1",
        ),
        "display": _text("DisplayUnit", "The unit to display, which need not be SI."),
        "display_scale": Member(
            "DisplayScale", "group", one("function"), "Converts the values to the display unit."
        ),
    },
)
VENDOR_SPECIFIC = Schema(
    "IviVendorSpecific",
    "Vendor-specific group",
    "3.2",
    "A vendor's own content, anywhere in a data group. It is kept but not interpreted.",
    {
        "vendor": Member(
            "IviVpp9Ident",
            "attribute",
            Values("string: two capital letters", ("string",), single=True, pattern="[A-Z]{2}"),
            "The vendor's abbreviation from VPP-9.",
            required=True,
            descriptive=True,
        ),
        "description": _text("SchemaDescription", "Describes or identifies the vendor's schema."),
        "url": _text("SchemaUrl", "Where the vendor's schema is published."),
    },
)

SCHEMAS = {
    "data_group": DATA_GROUP,
    "trace": TRACE,
    "explicit": EXPLICIT,
    "implicit": IMPLICIT,
    "range": RANGE,
    "concatenation": CONCATENATION,
    "digital": DIGITAL,
    "function": FUNCTION,
    "unit": UNIT,
    "vendor_specific": VENDOR_SPECIFIC,
}
DATATYPES = (TIMESTAMP, COMPLEX, SYMBOL_FIELD)
