"""A4M_STAT.DAT, the log of a loudspeaker production tester.

A log is a sequence of records, with nothing before, between or after them. A record whose first two
bytes are a format code is a Record, and any other is an Old record. One file may mix both kinds.

Source: "Description of data formats for the data file A4M_STAT.DAT", 17 January 2007. No real file
was available for testing. The byte order, the absence of padding and the encoding of text (Latin-1,
filled with spaces or NULs) are not in the specification and were inferred.
"""

from collections.abc import Mapping
from fractions import Fraction
from functools import reduce
from operator import or_
from typing import Any

from construct import (
    Array,
    Bytes,
    Computed,
    Construct,
    Float64l,
    If,
    IfThenElse,
    Int8ul,
    Int16ul,
    Struct,
    Switch,
    this,
)

from vnaformats.grammars.binary.a4m_codes import (
    CHANNELS,
    CLOCK,
    CURVE_FORMATS,
    ERROR_CODE,
    FIRST_YEAR,
    MICROPHONES,
    NOT_USED,
    RANGES,
    SCALES,
    SERIAL_NUMBER,
    SERIAL_NUMBER_SIZES,
    SMOOTHINGS,
    SPANS,
    SPL,
    STEPS,
    TEST_RESULTS,
    TOPS,
    USER_REJECT,
    USER_VERDICTS,
    VERDICTS,
    VERSIONS,
)
from vnaformats.grammars.binary.expressions import names_in, term_of
from vnaformats.grammars.binary.fields import Codes, Numbers, Range, Structure, bare
from vnaformats.grammars.meanings import GrammarError

_RANGE_RULES = {
    "start_frequency": "A4M010",
    "end_frequency": "A4M011",
    "test_points": "A4M013",
    "active_channels": "A4M014",
    "counts": "A4M022",
}


def option_of(field: Construct) -> str | None:
    """The option that adds a field to the test results, or None if the field is always there."""
    is_optional = isinstance(bare(field), IfThenElse)
    return names_in(term_of(bare(field).condfunc))[0].path[-1] if is_optional else None


def is_basic(field: Construct) -> bool:
    """Whether a field is always stored in the test results, whatever the options are."""
    return isinstance(bare(field), Bytes)


def width_of(field: Construct) -> int:
    """The number of characters of a text field, where it is present."""
    return int((bare(field).thensubcon if option_of(field) else field).sizeof())


def _within(name: str) -> str:
    return "{} to {}".format(*(RANGES | CLOCK)[name])


def _limited(field: Construct, name: str) -> Range:
    return Range(field, *RANGES[name], rule=_RANGE_RULES[name])


def _listed(codes: Mapping[Any, object]) -> str:
    """A table of codes as text for the manual, such as "0 log, 1 lin"."""
    shown = (f"'{code.decode()}'" if isinstance(code, bytes) else code for code in codes)
    return ", ".join(f"{a} {b or 'not used'}" for a, b in zip(shown, codes.values(), strict=True))


def _gain_table(channel: str, unit: str) -> str:
    return _listed({code: f"({db} dB, {top} {unit})" for code, (db, top) in TOPS[channel].items()})


def _verdict(name: str, test: str, condition: Any = None) -> Construct:
    field = Bytes(1) if condition is None else If(condition, Bytes(1))
    return name / field * f"{test}: {_listed(VERDICTS)}."


def _reading(name: str, width: int, meaning: str, condition: Any = None) -> Construct:
    field = Bytes(width) if condition is None else If(condition, Bytes(width))
    return name / field * f"{meaning}, as text, or '*' if it is not used."


# The options of the test program. Each adds fields to the test results.
_OPTIONS = {
    "has_sensitivity_5": "the Sensitivity-5 test",
    "has_average": "the frequency average test",
    "has_three_limits": "the 3-Limit function",
    "has_c2": "channel C-2",
}
_FIRST_VERDICTS = [
    *(_verdict(f"channel_{letter.lower()}", f"Channel {letter}") for letter in "ABCD"),
    _verdict("polarity", "Polarity test"),
    _verdict("sensitivity", "Sensitivity test"),
    _verdict("resonance", "Resonance test"),
    _verdict("f", "F test"),
    _verdict("loudness", "Loudness test"),
    _verdict("q", "Q test"),
    _verdict("limit_2", "2-Limit test", this.has_three_limits),
    _verdict("limit_3", "3-Limit test", this.has_three_limits),
]
_FIRST_READINGS = [
    _reading("resonance_frequency", 11, "The resonance frequency in Hz"),
    _reading("resonance_value", 12, "The value at resonance, in dBR or ohm"),
    _reading("minimum_frequency", 11, "The frequency of the minimum, in Hz"),
    _reading("minimum_value", 12, "The value at the minimum, in dBR or ohm"),
    _reading("q_value", 6, "The Q of the resonance"),
    _reading("f_value", 6, "The resonance frequency divided by Q, in Hz"),
    _reading("loudness_value", 10, "The loudness in dB"),
]
_LATER_VERDICTS = [
    _verdict("average", "Frequency average test", this.has_average),
    _verdict("channel_c2", "I test of channel C-2", this.has_c2),
    *(_verdict(f"average_{n}", f"Sensitivity average {n}", this.has_sensitivity_5) for n in "12"),
    *(_verdict(f"sensitivity_{n}", f"Sensitivity {n}", this.has_sensitivity_5) for n in "12345"),
]
_LATER_READINGS = [
    _reading("average_value", 10, "The frequency average in dB", this.has_average),
    _reading("average_1_value", 10, "Sensitivity average 1 in dB", this.has_sensitivity_5),
    _reading("average_2_value", 10, "Sensitivity average 2 in dB", this.has_sensitivity_5),
]
VERDICT_FIELDS = [*_FIRST_VERDICTS, *_LATER_VERDICTS]
READING_FIELDS = [*_FIRST_READINGS, *_LATER_READINGS]

_RESULTS = [
    "user_id" / Bytes(10) * "The operator, as text, or spaces if there is none.",
    *_FIRST_VERDICTS,
    "separator" / Bytes(1) * "A space.",
    *_FIRST_READINGS,
    *_LATER_VERDICTS,
    *_LATER_READINGS,
]


def size_with(option: str | None) -> int:
    """The number of bytes that an option adds to the test results.

    With None, the size without any option.
    """
    return sum(width_of(field) for field in _RESULTS if option_of(field) == option)


def _options_in(size: Any) -> tuple[list[Construct], Any]:
    """Derive the options from the size of the test results.

    Returns a computed field for each option, and the condition that a valid size meets. The largest
    option is subtracted first, and the remainder shows which smaller ones are present.
    """
    rest, smaller = size - size_with(None), sum(map(size_with, _OPTIONS))
    options, is_possible = [], (rest >= 0) & (rest <= smaller)
    for option in sorted(_OPTIONS, key=size_with, reverse=True):
        added = size_with(option)
        if added <= (smaller := smaller - added):
            raise GrammarError(
                "Each A4M option must add more bytes than all smaller ones together."
            )
        options.append(
            option / Computed(rest >= added) * f"Whether the test program has {_OPTIONS[option]}."
        )
        rest = rest % added
        if smaller < added - 1:
            is_possible = is_possible & (rest <= smaller)
    return options, is_possible


TestResults = Structure(
    "Test results",
    "The verdicts and measured values of one test. Each option of the test program adds fields. "
    "The options are not stored, but they follow from the size, which is "
    f"{size_with(None)} bytes, plus "
    + ", ".join(f"{size_with(option)} for {what}" for option, what in _OPTIONS.items())
    + ".",
    Struct(*_options_in(this._.size)[0], *_RESULTS),
)

_SERIAL_SIZES = (f"{size} characters in version {one}" for one, size in SERIAL_NUMBER_SIZES.items())
SerialNumber = Structure(
    "Serial number",
    "The serial number of the unit under test.",
    Struct("text" / Bytes(this._.size) * f"{', and '.join(_SERIAL_SIZES)}."),
)

UserReject = Structure(
    "User reject",
    "The operator's own verdict.",
    Struct("verdict" / Codes(Int8ul, USER_VERDICTS, rule="A4M030") * f"{_listed(USER_VERDICTS)}."),
)

_LOWEST_CODE, _HIGHEST_CODE = RANGES["error_code"]
_Code = Codes(Int8ul, [*range(_LOWEST_CODE, _HIGHEST_CODE + 1), NOT_USED], rule="A4M031")
_CODE = f"or {NOT_USED} ('{chr(NOT_USED)}') if not used"
ErrorCode = Structure(
    "User error code",
    "A code for the fault that the operator found.",
    Struct(
        "lowest" / _Code * f"The lowest code allowed, {_CODE}.",
        "highest" / _Code * f"The highest code allowed, {_CODE}.",
        "actual" / _Code * f"The operator's code, from lowest to highest, {_CODE}.",
    ),
)

_Switch = Codes(Int8ul, [0, 1], rule="A4M033")
SplSensitivity = Structure(
    "SPL sensitivity",
    "The microphones on the inputs that can show sound pressure level.",
    Struct(
        *(
            f"on_{key}" / _Switch * f"1 if channel {name} shows SPL, 0 if not."
            for name, key in MICROPHONES.items()
        ),
        *(
            f"sensitivity_{key}" / Float64l * f"The sensitivity of the microphone on {name}, in dB."
            for name, key in MICROPHONES.items()
        ),
    ),
)

_Uninterpreted = Bytes(this.size)
_is_serial_number = reduce(or_, (this.size == one for one in sorted(SERIAL_NUMBER_SIZES.values())))
_CONTENTS = {
    SERIAL_NUMBER: (_is_serial_number, SerialNumber),
    TEST_RESULTS: (_options_in(this.size)[1], TestResults),
    USER_REJECT: (this.size == UserReject.sizeof(), UserReject),
    ERROR_CODE: (this.size == ErrorCode.sizeof(), ErrorCode),
    SPL: (this.size == SplSensitivity.sizeof(), SplSensitivity),
}
FIELD_CONTENTS = {code: content for code, (_, content) in _CONTENTS.items()}

_CODES = _listed({f"0x{code:02X}": content.title for code, content in FIELD_CONTENTS.items()})
_LENGTH = "length" / Int16ul * "The size in bytes of code and data. It may include this field."
_FIELD_CODE = "code" / Int8ul * f"What the field holds: {_CODES}."
LENGTH_SIZE, CODE_SIZE = _LENGTH.sizeof(), _FIELD_CODE.sizeof()
_FIELD_HEAD = [
    _LENGTH,
    _FIELD_CODE,
    "size"
    / Computed(this.length - CODE_SIZE - LENGTH_SIZE * this._params.length_counts_itself)
    * "The number of bytes of the data.",
]

UserField = Structure(
    "User field",
    "One item of user data. The specification contradicts itself on whether the length includes "
    "the length field. The parameter length_counts_itself is 1 if it does, and 0 if not. The "
    "reader chooses the value with which the fields fill the user record exactly.",
    Struct(
        *_FIELD_HEAD,
        "data"
        / Switch(
            this.code,
            {
                code: IfThenElse(fits, content, _Uninterpreted)
                for code, (fits, content) in _CONTENTS.items()
            },
            default=_Uninterpreted,
        )
        * "The structure that the code selects. With an unknown code or size, it is kept as bytes.",
    ),
)

_CHANNEL_HEAD = [
    "number" / Codes(Int16ul, CHANNELS, rule="A4M015") * f"The channel: {_listed(CHANNELS)}.",
    "scale"
    / Codes(Int16ul, SCALES, rule="A4M017")
    * f"The scale of the amplitude: {_listed(SCALES)}.",
    "gain"
    / Int16ul
    * (
        "A code for the top of the logarithmic and of the linear scale. For channels A, B and D, "
        f"where the amplifier's gain in dB is the negative of the top: {_gain_table('A', 'V')}. "
        f"For C: {_gain_table('C', 'ohm')}. C-2 has no table."
    ),
]
_Curve = _limited(Numbers(this._.test_points, "<u2"), "counts")
_COUNTS = (
    "counts"
    / _Curve
    * (
        "The curve. Each point stands for the fraction count / "
        f"{STEPS} of the scale. A logarithmic scale spans {SPANS['A']:g} dB ({SPANS['C']:g} dB "
        "for channel C), and a linear scale goes from 0 to its top."
    )
)
_OCTAVES = _listed(
    {code: f"({Fraction(n, 48)})" if n else "none" for code, n in SMOOTHINGS.items()}
)
_Smoothing = Codes(Int16ul, SMOOTHINGS, rule="A4M019")
_CurveFormat = Codes(Int16ul, CURVE_FORMATS, rule="A4M020")
_in_version_3 = this._.format_code == {name: code for code, name in VERSIONS.items()}["3.0"]

Channel = Structure(
    "Channel",
    "The curve of one channel, in versions 3.0 and 2.1.",
    Struct(
        *_CHANNEL_HEAD,
        "smoothing" / _Smoothing * f"A code for the smoothing width in octaves: {_OCTAVES}.",
        "curve_format" / If(_in_version_3, _CurveFormat) * f"{_listed(CURVE_FORMATS)}.",
        "gain_product" / If(_in_version_3, Float64l) * "The top of the scale, in dB.",
        _COUNTS,
        "unsmoothed_counts" / If(this.smoothing > 0, _Curve) * "The curve before smoothing.",
    ),
)

OldChannel = Structure(
    "Old channel", "The curve of one channel in the old layout.", Struct(*_CHANNEL_HEAD, _COUNTS)
)

_VERSIONS = _listed({code: f"for {version}" for code, version in VERSIONS.items()})
_VERSION_HEADER = [
    "format_code" / Int16ul * f"The version, as a decimal code: {_VERSIONS}.",
    "record_length" / Int16ul * "The size of the whole record in bytes, including the format code.",
]
_TEXT_HEADER = [
    "type_name" / Bytes(12) * "The name of the test, as text.",
    "month" / Bytes(2) * f"{_within('month')}, as text, like the rest of the date and time.",
    "day" / Bytes(2) * f"{_within('day')}.",
    "year" / Bytes(2) * f"The last two digits of a year from {FIRST_YEAR} on.",
    "hour" / Bytes(2) * f"{_within('hour')}.",
    "minute" / Bytes(2) * f"{_within('minute')}.",
]
_USER_HEADER = [
    "user_field_count" / Int16ul * "The number of user fields; 0 if there are none.",
    "user_record_length" / Int16ul * "The size in bytes of the user fields and this header.",
]
_BEFORE_USER_FIELDS = [
    *_VERSION_HEADER,
    *_TEXT_HEADER,
    "second" / Bytes(2) * f"{_within('second')}.",
    *_USER_HEADER,
]
_RECORD_HEADER = [
    "start_frequency" / _limited(Int16ul, "start_frequency") * "The start frequency in Hz.",
    "end_frequency" / _limited(Int16ul, "end_frequency") * "The end frequency in Hz.",
    "test_points" / _limited(Int16ul, "test_points") * "The number of points per curve.",
    "active_channels" / _limited(Int16ul, "active_channels") * "The number of channels.",
]
_SWEEP = [*_RECORD_HEADER, "channels" / Array(this.active_channels, Channel) * "The curves."]
USER_HEADER_SIZE = Struct(*_USER_HEADER).sizeof()

Record = Structure(
    "Record",
    "One test of one unit, in version 3.0 or 2.1.",
    Struct(
        *_BEFORE_USER_FIELDS,
        "user_fields" / Array(this.user_field_count, UserField) * "The user fields, in any order.",
        *_SWEEP,
    ),
)

OldRecord = Structure(
    "Old record",
    "One test of one unit, in the layout before version 2.1. It has no length, seconds or user "
    "data.",
    Struct(
        *_TEXT_HEADER,
        *_RECORD_HEADER,
        "channels" / Array(this.active_channels, OldChannel) * "The curves.",
    ),
)

# Parts of a record, which are needed before the whole record can be read or written.
VersionHeader = Struct(*_VERSION_HEADER)
NewHeader = Struct(*_BEFORE_USER_FIELDS)
OldHeader = Struct(*_TEXT_HEADER, *_RECORD_HEADER)
UserOutline = Struct(
    *_BEFORE_USER_FIELDS,
    "user_fields"
    / Array(this.user_field_count, Struct(*_FIELD_HEAD, "data" / _Uninterpreted * "Any bytes."))
    * "The user fields, uninterpreted.",
)
Sweep = Struct("format_code" / Computed(this._params.format_code) * "As in the record.", *_SWEEP)
