"""The rules of IVI-6.4 that go beyond its member tables (IVI021 and up)."""

from typing import Any

import numpy as np

from vnaformats.grammars.hdf5.network import NETWORK
from vnaformats.parsing.hdf5.examples import (
    Layout,
    explicit,
    file_of,
    group_with,
    schema,
    trace,
    trace_with,
)
from vnaformats.parsing.hdf5.rules import ivi_rule


def _function(name: str, *coefficients: float) -> Layout:
    return schema("IviFunction", Function=name, Coeff=np.array(coefficients, float))


def _implicit(name: str, *coefficients: float, **members: Any) -> Layout:
    return schema("IviImplicit", {"Function": _function(name, *coefficients)} | members, Count=4)


def _in_unit(text: str) -> Layout:
    return explicit(members={"Unit": schema("IviUnit", SIUnit=text)})


def _records(rows: list[tuple[Any, ...]], **types: str) -> Any:
    import h5py

    return np.array(rows, [(name, kind or h5py.string_dtype()) for name, kind in types.items()])


def _digital(length: int, size: int, *fields: tuple[str, int, int]) -> Layout:
    return schema(
        "IviDigital",
        {"Data": np.zeros(length, np.uint8)},
        BytesPerSymbol=size,
        SymbolFormat=lambda: _records(list(fields), Name="", FirstBit="<u2", LastBit="<u2"),
    )


def _one_port_beside(ports: int, **attributes: Any) -> Layout:
    columns = {"Number": "<i8", "Mode": "", "Index": "<u8", "Positive": "<i8", "Negative": "<i8"}
    facts = schema(
        "IviVendorSpecific",
        {
            "Ports": lambda: _records([(1, "s", 0, 0, 0, "")], **columns, Name=""),
            "ReferenceImpedance": [50.0],
        },
        IviVpp9Ident="XX",
        SchemaDescription=NETWORK.name,
        Kind="S",
        **attributes,
    )
    return _matrices(ports) | {"Network": facts}


def _matrices(ports: int) -> Layout:
    return trace(explicit(np.zeros((3, ports, ports), complex)), _in_unit("Hz"))


NO_DATA_GROUP = ivi_rule(
    "IVI021",
    "no-data-group",
    "error",
    clause="IVI-6.4, 4.1",
    reason="The file is HDF5, but no group in it is an IVI data group.",
    advice="Give the group that holds the traces the attribute IviSchema = 'IviDataGroup'.",
    failing=file_of({"Trace": trace(explicit())}),
)
OUTSIDE_GROUP = ivi_rule(
    "IVI022",
    "outside-data-group",
    "error",
    clause="IVI-6.4, 4.1",
    reason="Every IVI group that is not itself a data group must be inside a data group.",
    advice="Move the group into a data group, or link to it from one.",
    failing=file_of({"Group": schema("IviDataGroup"), "Trace": trace(explicit())}),
)
NESTED_GROUP = ivi_rule(
    "IVI023",
    "nested-data-group",
    "error",
    clause="IVI-6.4, 4.1",
    reason="A data group may be anywhere in the file, except inside another data group.",
    advice="Move the inner data group out of the outer one. Several data groups can share a plain "
    "HDF5 group as their parent.",
    failing=group_with({"Inner": schema("IviDataGroup")}),
)
UNKNOWN_SCHEMA = ivi_rule(
    "IVI024",
    "unknown-schema",
    "warning",
    clause="IVI-6.4, 3",
    reason="The group looks like an IVI group, but its IviSchema attribute is missing or names a "
    "schema that IVI-6.4 does not define.",
    advice="Correct the group's IviSchema attribute. For a vendor's own group, use "
    "'IviVendorSpecific'.",
    failing=group_with({"Trace": schema("IviTrase")}),
)
AXIS_MISFIT = ivi_rule(
    "IVI025",
    "axis-mismatch",
    "error",
    clause="IVI-6.4, 4.2",
    reason="Each independent set must have one value for each index of its axis. An "
    "IndependentMap must have one entry for each independent set.",
    advice="Correct the count of the independent set, or the IndependentMap.",
    failing=trace_with(explicit(), explicit([1.0, 2.0])),
)
SPARE_AXIS = ivi_rule(
    "IVI026",
    "unmapped-independent-set",
    "warning",
    clause="IVI-6.4, 4.2",
    reason="There are more independent sets than the data has axes, and no IndependentMap says "
    "which set belongs to which axis.",
    advice="Give the dependent set an IndependentMap, with -1 for a set that does not apply.",
    failing=trace_with(explicit(), explicit(), explicit()),
    affects_values=True,
)
COUNT_MISFIT = ivi_rule(
    "IVI027",
    "count-beyond-data",
    "error",
    clause="IVI-6.4, 4.3.1",
    reason="Count says how many points of each axis of Data are in use, so it cannot be larger "
    "than Data.",
    advice="Give one count for each axis of Data, no larger than that axis.",
    failing=trace_with(explicit(Count=4)),
)
INVALID_MISFIT = ivi_rule(
    "IVI028",
    "invalid-index",
    "error",
    clause="IVI-6.4, 4.3.1",
    reason="The member Invalid must list indices into Data. It does not, so it is unknown which "
    "points are invalid.",
    advice="In Invalid, store one row for each invalid point, with an index from 0 for each axis.",
    failing=trace_with(explicit(members={"Invalid": [3]})),
)
NO_DOMAIN = ivi_rule(
    "IVI029",
    "no-domain",
    "error",
    clause="IVI-6.4, 4.3.2",
    reason="Implicit data needs a Domain or a Count to say where its function is evaluated.",
    advice="Add a Domain group or a Count attribute to the implicit data.",
    failing=trace_with(schema("IviImplicit", {"Function": _function("Constant", 1)})),
)
NOT_APPLICABLE = ivi_rule(
    "IVI030",
    "function-not-applicable",
    "error",
    clause="IVI-6.4, 4.4.1 and 7",
    reason="A function can be applied only to numbers, and only polynomials are defined for "
    "complex numbers.",
    advice="Remove the function, or store real numbers.",
    failing=trace_with(explicit(["a", "b"], {"Scaling": _function("Linear", 0, 2)})),
)
PARTS_MISFIT = ivi_rule(
    "IVI031",
    "parts-do-not-join",
    "error",
    clause="IVI-6.4, 4.3.4",
    reason="The parts of a concatenation must have the same unit and type, and the same shape "
    "except for the first axis.",
    advice="Give the parts the same unit, type and shape, or store them as separate sets.",
    failing=trace_with(schema("IviConcatenation", {"0": _in_unit("V"), "1": _in_unit("mV")})),
)
ROWS_JOINED = ivi_rule(
    "IVI032",
    "rows-joined-as-vectors",
    "warning",
    clause="IVI-6.4, 4.3.4",
    reason="Parts of shape (1, n) fit here only if they are read as vectors and joined end to "
    "end. Other programs may refuse them.",
    advice="Store each part with the shape (n,), not (1, n).",
    failing=trace_with(schema("IviConcatenation", {"0": [[1.0, 2.0]], "1": [[3.0]]})),
    affects_values=True,
)
SYMBOL_SIZE = ivi_rule(
    "IVI033",
    "symbol-size",
    "error",
    clause="IVI-6.4, 4.3.5",
    reason="The digital data cannot be divided into symbols of the size that BytesPerSymbol "
    "states.",
    advice="Store one symbol in each element of Data, and correct BytesPerSymbol.",
    failing=trace_with(_digital(3, 2, ("Bus", 0, 15))),
)
SYMBOL_FIELD = ivi_rule(
    "IVI034",
    "symbol-field",
    "error",
    clause="IVI-6.4, 4.3.5.1",
    reason="A field covers the bits from FirstBit to LastBit. These bits must be inside the "
    "symbol, and must hold a whole number of samples.",
    advice="Correct FirstBit and LastBit. Bits count from 0, and LastBit is part of the field.",
    failing=trace_with(_digital(3, 1, ("Bus", 1, 8))),
)
UNKNOWN_FUNCTION = ivi_rule(
    "IVI035",
    "unknown-function",
    "error",
    clause="IVI-6.4, 4.4.1",
    reason="The specification does not define a function of this name.",
    advice="Use a name from the table of functions. For your own formula, use the function "
    "Arbitrary and put the formula in Expression.",
    failing=trace_with(_implicit("Cosine", 1, 1, 0, 0)),
)
UNLISTED_NAME = ivi_rule(
    "IVI036",
    "function-name-not-in-table",
    "warning",
    clause="IVI-6.4, 4.4.1",
    reason="Chapter 7 of the specification describes this function, but only the names in its "
    "table 2 are allowed.",
    advice="Use the name from table 2 of IVI-6.4, such as Constant instead of DC.",
    failing=trace_with(_implicit("DC", 1)),
)
COEFFICIENT_COUNT = ivi_rule(
    "IVI037",
    "coefficient-count",
    "error",
    clause="IVI-6.4, 7",
    reason="Coefficients are identified by their position, and have no defaults.",
    advice="Give the function exactly the coefficients that the table of functions lists for it, "
    "in the same order.",
    failing=trace_with(_implicit("Sine", 1, 1)),
)
COEFFICIENT_RANGE = ivi_rule(
    "IVI038",
    "coefficient-out-of-range",
    "error",
    clause="IVI-6.4, 7",
    reason="The function is not defined for this coefficient. An example is a duty cycle above "
    "100.",
    advice="Correct the coefficient, and check that the coefficients are in the right order.",
    failing=trace_with(_implicit("Square", 1, 1, 0, 0, 150)),
)
NO_AXIS = ivi_rule(
    "IVI039",
    "function-without-axis",
    "error",
    clause="IVI-6.4, 7.5, 7.9, 7.16 and 7.22",
    reason="Ramps and sweeps depend on the length of their axis. A scaling has no axis, and an "
    "axis whose first and last values are equal has no length.",
    advice="For a scaling, use the function Linear. For a sweep, use a domain whose first and last "
    "values differ.",
    failing=trace_with(explicit(members={"Scaling": _function("Ramp", 0, 1)})),
)
NOT_SI = ivi_rule(
    "IVI040",
    "not-an-si-unit",
    "warning",
    clause="IVI-6.4, 4.4.2",
    reason="SIUnit must consist of SI symbols in the correct letter case. SCPI, CGS and custom "
    "units are not allowed.",
    advice="Use SI symbols, such as MHz instead of MHZ. If none fits, write Undefined and put "
    "the unit in DisplayUnit.",
    failing=trace_with(_in_unit("MHZ")),
    affects_values=True,
)
FORBIDDEN_DECIBEL = ivi_rule(
    "IVI041",
    "forbidden-decibel",
    "error",
    clause="IVI-6.4, 4.4.2",
    reason="The specification forbids the units dBm and dB().",
    advice="Write dB(mW) instead of dBm, and dB for a ratio.",
    failing=trace_with(_in_unit("dBm")),
)
BARE_POWER = ivi_rule(
    "IVI042",
    "power-without-caret",
    "warning",
    clause="IVI-6.4, 4.4.2",
    reason="An exponent in a unit must be written with the sign ^.",
    advice="Put ^ before the exponent, for example m^2 instead of m2.",
    failing=trace_with(_in_unit("m2")),
)
NO_LANGUAGE = ivi_rule(
    "IVI043",
    "formula-without-language",
    "error",
    clause="IVI-6.4, 4.4.1",
    reason="The function Arbitrary must say which language its formula is in, and which version.",
    advice="Add the attributes LanguageName and LanguageVersion.",
    failing=trace_with(_implicit("Arbitrary")),
)
NOT_EVALUATED = ivi_rule(
    "IVI044",
    "values-not-determined",
    "note",
    clause="IVI-6.4, 7.1 and 7.10",
    reason="The file does not determine the values of a noise function or of an Arbitrary "
    "function. The specification defines no random number generator, and vnaformats never runs a "
    "formula from a file.",
    advice="Store the samples as explicit data if other programs must see the same values.",
    failing=trace_with(_implicit("NoiseGaussian", 1, 0.5)),
)
EARLY_TIMESTAMP = ivi_rule(
    "IVI045",
    "timestamp-before-1970",
    "warning",
    clause="IVI-6.4, 5.1",
    reason="IVI timestamps count seconds from 1900. This timestamp may count from 1970 instead, as "
    "the examples in the specification seem to do.",
    advice="If the time counts from 1970, read it with to_datetime(epoch=1970). The program that "
    "wrote the file should add 2,208,988,800 s.",
    failing=group_with(Created=np.array((1_700_000_000, 0), [("s", "<i8"), ("f", "<u8")])),
)
NETWORK_MISFIT = ivi_rule(
    "IVI046",
    "network-mismatch",
    "error",
    clause="vnaformats",
    reason="vnaformats stores the ports and reference impedances of a trace in a group named "
    "Network. This group no longer matches the trace.",
    advice="If the trace was changed on purpose, correct or remove its group Network.",
    failing=group_with({"S": _one_port_beside(2)}),
    passing=group_with({"S": _one_port_beside(1)}),
)
RAMP_ORIGIN = ivi_rule(
    "IVI047",
    "ramp-not-from-zero",
    "note",
    clause="IVI-6.4, 7.16",
    reason="The function Ramp has its start value y0 at x = 0. This domain does not start at 0, so "
    "the values do not run from y0 to y1.",
    advice="Start the domain at 0, or use the function Linear.",
    failing=trace_with(_implicit("Ramp", 0, 1, Domain=[1.0, 2.0])),
    affects_values=True,
)
SYMBOL_ORDER = ivi_rule(
    "IVI048",
    "symbol-of-several-elements",
    "warning",
    clause="IVI-6.4, 4.3.5",
    reason="A symbol spans several elements of Data, and their order is not specified.",
    advice="Store Data with an integer type as wide as a symbol.",
    failing=trace_with(_digital(4, 2, ("Bus", 0, 15))),
    affects_values=True,
)
SUSPECT_FIELD = ivi_rule(
    "IVI049",
    "suspect-symbol-field",
    "warning",
    clause="IVI-6.4, 4.3.5.1",
    reason="Two fields overlap or have the same name, or a field has more logic states than its "
    "samples can hold.",
    advice="Check the fields' names, bits and logic states.",
    failing=trace_with(_digital(3, 1, ("High", 4, 7), ("Low", 0, 4))),
    affects_values=True,
)
REFERENCE_HINT = ivi_rule(
    "IVI050",
    "reference-impedance-not-read",
    "warning",
    clause="vnaformats",
    reason="IVI-6.4 has no member for the reference impedance of S-parameters, so 50 ohms is "
    "assumed. A note or a vendor's member in this file suggests another value.",
    advice="If the reference impedance is not 50 ohms, give it in Python: to_network(z_ref=75).",
    failing=group_with({"S": _matrices(1)}, Note="Measured with a 75 ohm kit"),
    passing=group_with({"S": _matrices(1)}, Note="Measured with a 50 ohm kit"),
    affects_values=True,
)
ASSUMED_REFERENCE = ivi_rule(
    "IVI051",
    "reference-impedance-assumed",
    "note",
    clause="vnaformats",
    reason="The data was converted from a file that did not state its reference impedance, so the "
    "stored value is only a default.",
    advice="If you know the reference impedance, give it in Python: to_network(z_ref=75).",
    failing=group_with({"S": _one_port_beside(1, ReferenceImpedanceAssumed=1)}),
    passing=group_with({"S": _one_port_beside(1)}),
    affects_values=True,
)
