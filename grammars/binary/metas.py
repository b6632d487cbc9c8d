"""The METAS binary files: sdatb for S-parameters (METAS 2) and vdatb for VNA data (METAS 7).

There is no padding, and nothing follows the last field. A whole file may be a gzip stream, which
starts with the bytes 1F 8B. Files of version 1 normally are. Offsets then refer to the unpacked
data.
"""

from typing import Any

from construct import (
    Array,
    Const,
    Float64l,
    If,
    IfThenElse,
    Int16sl,
    Int32sl,
    Struct,
    this,
)

from vnaformats.grammars.binary.fields import (
    Bulk,
    ClosedEnum,
    Count,
    Counts,
    Numbers,
    Structure,
    Version,
)
from vnaformats.grammars.binary.uncertainty import ComplexUncNumber, FlatVector

VERSIONS = (1, 2, 3, 4, 5)

PortDescription = Structure(
    "VnaPortDescription",
    "A port with its mode and index (METAS 2.3.1).",
    Struct(
        "number" / Int32sl * "The port's number.",
        "mode" / ClosedEnum(Int16sl, s=0, d=1, c=2) * "Single-ended, differential or common mode.",
        "index"
        / Count(Int16sl)
        * "Distinguishes several uses of one port, as in 1:IV; 0 for none.",
    ),
)
_Port = IfThenElse(this._root.version < 3, Int32sl, PortDescription)

FrequencyConversionSub = Structure(
    "FrequencyConversionSub",
    "Maps a frequency f of the list to f x numerator / denominator + offset (METAS 2.4.1).",
    Struct(
        "numerator" / Float64l * "The multiplier.",
        "denominator" / Float64l * "The divisor.",
        "offset" / Float64l * "The offset in Hz.",
    ),
)

FrequencyConversion = Structure(
    "FrequencyConversion",
    "The frequencies at which one port works (METAS 2.5.1).",
    Struct(
        "test_receiver" / FrequencyConversionSub * "The frequency of the test receiver, b.",
        "reference_receiver"
        / FrequencyConversionSub
        * "The frequency of the reference receiver, a.",
        "source" / FrequencyConversionSub * "The frequency of the source.",
    ),
)

_Receiver = ClosedEnum(Int32sl, **{"1": 0, "b": 1, "a": 2})

VnaParameter = Structure(
    "VnaParameter",
    "A ratio of receivers: 'b' is a test receiver, 'a' is a reference receiver, and '1' is the "
    "constant one. S21 is b at port 2 divided by a at port 1, with the source at port 1 (METAS "
    "7.1.2).",
    Struct(
        "numerator" / _Receiver * "The receiver in the numerator.",
        "numerator_port" / _Port * "Its port.",
        "denominator" / _Receiver * "The receiver in the denominator.",
        "denominator_port" / _Port * "Its port. It has no meaning if the denominator is 1.",
        "source_port" / _Port * "The port that the source is switched to.",
    ),
)

VnaParameterData = Structure(
    "VnaParameterData",
    "One parameter with its values (METAS 7.1.1).",
    Struct(
        "parameter" / VnaParameter * "What was measured.",
        "data"
        / Bulk(Array(this._root.frequency_count, ComplexUncNumber))
        * "Its value at each frequency.",
    ),
)

_HEADER = "Marks the format. It is a .NET string: its length, and then the text."
_COUNTS = (
    "version" / Version(Int32sl, VERSIONS, "VNA Tools") * "The version of the file.",
    "frequency_count" / Count(Int32sl) * "The number of frequencies.",
    "port_count" / Count(Int32sl) * "The number of ports.",
)
_SWEEP = (
    "frequencies" / Numbers(this.frequency_count, "<f8") * "The frequencies in Hz.",
    "ports" / Array(this.port_count, _Port) * "The ports. Before version 3, only their numbers.",
    "conversions"
    / If(
        this.version >= 4,
        Array(
            this.port_count,
            IfThenElse(this.version == 4, FrequencyConversionSub, FrequencyConversion),
        ),
    )
    * (
        "Each port's frequency conversion. In version 4, one conversion applies to both receivers "
        "and the source."
    ),
    "port_impedances"
    / If(this.version == 1, Bulk(Array(this.port_count, ComplexUncNumber)))
    * "Each port's reference impedance in ohms.",
)


def _flat_vector_holds(parameters: Any) -> Counts:
    numbers = 2 * (this.port_count + this.frequency_count * parameters)
    return Counts(this.flat_vector.length, numbers, "the flat vector", "numbers", rule="SDB001")


Sdatb = Structure(
    "sdatb",
    "S-parameters with their uncertainty (METAS 2.1 to 2.5).",
    Struct(
        "header" / Const(b"\x06%SDATA") * _HEADER,
        *_COUNTS,
        *_SWEEP,
        "data"
        / If(
            this.version == 1,
            Bulk(
                Array(this.frequency_count * this.port_count * this.port_count, ComplexUncNumber),
            ),
        )
        * (
            "The S-parameters by frequency, then receiver port, then source port, which changes "
            "fastest."
        ),
        "flat_vector"
        / If(this.version >= 2, FlatVector)
        * (
            "Complex numbers, each as its real part and then its imaginary part: first the ports' "
            "reference impedances in ohms, then the S-parameters by frequency, then receiver "
            "port, then source port, which changes fastest."
        ),
    ),
    [_flat_vector_holds(this.port_count * this.port_count)],
)

Vdatb = Structure(
    "vdatb",
    "Receiver values and ratios with their uncertainty (METAS 7.1 to 7.5).",
    Struct(
        "header" / Const(b"\x06%VDATA") * _HEADER,
        *_COUNTS,
        "parameter_count" / Count(Int32sl) * "The number of parameters.",
        *_SWEEP,
        "data"
        / If(this.version == 1, Array(this.parameter_count, VnaParameterData))
        * "The parameters with their values.",
        "parameters"
        / If(this.version >= 2, Array(this.parameter_count, VnaParameter))
        * "What was measured.",
        "flat_vector"
        / If(this.version >= 2, FlatVector)
        * (
            "Complex numbers, each as its real part and then its imaginary part: first the ports' "
            "reference impedances in ohms, then the values by parameter, then frequency, which "
            "changes fastest."
        ),
    ),
    [_flat_vector_holds(this.parameter_count)],
)
