"""A4M_STAT.DAT, the log of a loudspeaker production tester.

A log is a run of records, with nothing before, between or after them. A record whose first two
bytes are a format code is a Record, and any other is an Old record; one file may mix them.

Source: "Description of data formats for the data file A4M_STAT.DAT", 17 January 2007. No real
file has been seen. The byte order (little-endian), the absence of padding and the encoding of
text (Latin-1, filled with spaces or NULs) are inferred.
"""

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

from vnaformats.grammars.binary.fields import Numbers, Structure, bare

VERSIONS = {30: "3.0", 21: "2.1"}
SERIAL_NUMBER_SIZES = {"3.0": 16, "2.1": 8}
CHANNELS = {1: "A", 2: "B", 3: "C", 4: "D", 5: "C-2"}
SCALES = {0: "log", 1: "lin"}
CURVE_FORMATS = {0: "absolute", 1: "relative", 2: "relative %"}
VERDICTS = {b"0": "approved", b"1": "rejected", b"*": None}
NOT_USED = ord("*")
USER_VERDICTS = {1: "rejected", 2: "approved", NOT_USED: None}
MICROPHONES = {"A": "a", "B": "b", "D": "d"}
SERIAL_NUMBER, TEST_RESULTS, USER_REJECT, ERROR_CODE, SPL = 0xFF, 0xEF, 0xDF, 0xCF, 0xBF

# The lowest and the highest value that each field may have.
RANGES = {
    "start_frequency": (10, 20_000),
    "end_frequency": (20, 30_000),
    "test_points": (10, 250),
    "active_channels": (1, 5),
    "smoothing": (0, 7),
    "counts": (0, 4095),
    "error_code": (0, 15),
}
HIGHEST_GAIN = {"A": 17, "B": 17, "C": 8, "D": 17}

_TWO_DIGITS = rb"(?:[ 0-9][0-9]|[0-9][ \x00])"
# Five kinds of user field are defined. Allowing for 15 fields keeps false starts cheap to try.
_NEW_START = rb"[\x15\x1e]\x00.{14}" + _TWO_DIGITS + rb"{6}[\x00-\x0f]\x00"
_OLD_START = rb".{12}" + _TWO_DIGITS + rb"{5}.{4}[\x0a-\xfa]\x00[\x01-\x05]\x00[\x01-\x05]\x00"
# The digits of a serial number, just before a record header, would pass for an old record's date.
_NO_SERIAL_NUMBER = rb"(?!.{3}[\x11\x13]\x00\xff)"
# How a sound record starts. After damage, reading goes on at a place that looks like this.
RECORD_START = rb"(?s)" + _NEW_START + rb"|" + _NO_SERIAL_NUMBER + _OLD_START


def option_of(field: Construct) -> str | None:
    """The condition on a field of the test results, as text; None if it is always there."""
    return str(bare(field).condfunc) if isinstance(bare(field), IfThenElse) else None


def width_of(field: Construct) -> int:
    """The characters of a text field, where it is present."""
    return int((bare(field).thensubcon if option_of(field) else field).sizeof())


def _within(name: str) -> str:
    return "{} to {}".format(*RANGES[name])


def _verdict(name: str, test: str, condition: Any = None) -> Construct:
    field = Bytes(1) if condition is None else If(condition, Bytes(1))
    return name / field * f"{test}: '0' approved, '1' rejected, '*' not used."


def _reading(name: str, width: int, meaning: str, condition: Any = None) -> Construct:
    field = Bytes(width) if condition is None else If(condition, Bytes(width))
    return name / field * f"{meaning}, as text; '*' if not used."


# The options of the test program add 27, 11, 2 and 1 bytes, so the size tells which are there.
BASIC_RESULTS_SIZE = 89
_added = this._.size - BASIC_RESULTS_SIZE
_OPTIONS = [
    "has_sensitivity_5" / Computed(_added >= 27) * "The program has the Sensitivity-5 test.",
    "has_average" / Computed(_added % 27 >= 11) * "It has the frequency average test.",
    "has_three_limits" / Computed(_added % 27 % 11 >= 2) * "It has the 3-Limit function.",
    "has_c2" / Computed(_added % 27 % 11 % 2 == 1) * "It has channel C-2.",
]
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

TestResults = Structure(
    "Test results",
    "The verdicts and measured values of one test. Four options of the test program each add "
    "fields, which makes 16 variants. Nothing names the variant, but each has its own size: "
    "89 bytes, plus 27 for Sensitivity-5, 11 for the average, 2 for 3-Limit and 1 for C-2.",
    Struct(
        *_OPTIONS,
        "user_id" / Bytes(10) * "The operator, as text; spaces if there is none.",
        *_FIRST_VERDICTS,
        "separator" / Bytes(1) * "A space.",
        *_FIRST_READINGS,
        *_LATER_VERDICTS,
        *_LATER_READINGS,
    ),
)

SerialNumber = Structure(
    "Serial number",
    "The serial number of the unit under test.",
    Struct("text" / Bytes(this._.size) * "8 characters in version 2.1, and 16 in version 3.0."),
)

UserReject = Structure(
    "User reject",
    "The operator's own verdict.",
    Struct("verdict" / Int8ul * "1 rejected, 2 approved, 42 ('*') not used."),
)

_CODE = f"{_within('error_code')}, or 42 ('*') if not used"
ErrorCode = Structure(
    "User error code",
    "A code for the fault that the operator found.",
    Struct(
        "lowest" / Int8ul * f"The lowest code allowed: {_CODE}.",
        "highest" / Int8ul * f"The highest code allowed: {_CODE}.",
        "actual" / Int8ul * f"The code given, from the lowest to the highest: {_CODE}.",
    ),
)

SplSensitivity = Structure(
    "SPL sensitivity",
    "The microphones on the inputs that can show sound pressure level.",
    Struct(
        *(
            f"on_{key}" / Int8ul * f"1 if channel {name} shows SPL, 0 if not."
            for name, key in MICROPHONES.items()
        ),
        *(
            f"sensitivity_{key}" / Float64l * f"Of the microphone on channel {name}, in dB."
            for name, key in MICROPHONES.items()
        ),
    ),
)

_Uninterpreted = Bytes(this.size)
_more = this.size - BASIC_RESULTS_SIZE
_is_variant = (_more >= 0) & (_more <= 41) & (_more % 27 <= 14) & (_more % 27 % 11 <= 3)
_CONTENTS = {
    SERIAL_NUMBER: ((this.size == 8) | (this.size == 16), SerialNumber),
    TEST_RESULTS: (_is_variant, TestResults),
    USER_REJECT: (this.size == UserReject.sizeof(), UserReject),
    ERROR_CODE: (this.size == ErrorCode.sizeof(), ErrorCode),
    SPL: (this.size == SplSensitivity.sizeof(), SplSensitivity),
}
FIELD_CONTENTS = {code: content for code, (_, content) in _CONTENTS.items()}

_FIELD_HEAD = [
    "length" / Int16ul * "The bytes of the code and the data; 2 more if it counts itself.",
    "code"
    / Int8ul
    * "0xFF serial number, 0xEF test results, 0xDF user reject, 0xCF error code, 0xBF SPL.",
    "size"
    / Computed(this.length - 1 - 2 * this._params.length_counts_itself)
    * "The bytes of the data.",
]

UserField = Structure(
    "User field",
    "One item of user data. The specification says both that its length leaves out the length "
    "field and that it includes it. The parameter length_counts_itself (0 or 1) is whichever "
    "makes the fields of a record fill its user record exactly.",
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
        * "As the code says. With another code or another size it is kept as bytes.",
    ),
)

_CHANNEL_HEAD = [
    "number" / Int16ul * "The channel: 1 A, 2 B, 3 C, 4 D, 5 C-2.",
    "scale" / Int16ul * "The scale of the amplitude: 0 logarithmic, 1 linear.",
    "gain"
    / Int16ul
    * (
        "For A, B and D, 0 to 17: a gain of -40, -34, -30, -26, -20, -14, -10, -6, 0, 6, 10, 14, "
        "20, 26, 30, 34, 40 or 50 dB, and a full scale of 100, 50, 31.6, 20, 10, 5, 3.16, 2, 1, "
        "0.5, 0.316, 0.2, 0.1, 0.05, 0.0316, 0.02, 0.01 or 0.00316 V. For C, 0 to 2: up to 50 dB "
        "or 50 ohm; 3 to 5: 60 dB or 500 ohm; 6 to 8: 70 dB or 5000 ohm. C-2 has no table."
    ),
]
_Curve = Numbers(this._.test_points, "<u2")
_COUNTS = (
    "counts"
    / _Curve
    * (
        f"The curve, each point {_within('counts')}. A point is count / 4096 of the scale: of "
        "80 dB (50 dB for channel C) if it is logarithmic, and of the full scale if it is linear."
    )
)
_in_version_3 = this._.format_code == 30

Channel = Structure(
    "Channel",
    "The curve of one channel, in versions 3.0 and 2.1.",
    Struct(
        *_CHANNEL_HEAD,
        "smoothing" / Int16ul * "0 none; 1 to 7: 1/48, 1/24, 1/12, 1/6, 1/3, 2/3 or 1 octave.",
        "curve_format" / If(_in_version_3, Int16ul) * "0 absolute, 1 relative, 2 relative in %.",
        "gain_product" / If(_in_version_3, Float64l) * "The top of the scale, in dB.",
        _COUNTS,
        "unsmoothed_counts" / If(this.smoothing > 0, _Curve) * "The curve before smoothing.",
    ),
)

OldChannel = Structure(
    "Old channel", "The curve of one channel in the old layout.", Struct(*_CHANNEL_HEAD, _COUNTS)
)

_VERSION_HEADER = [
    "format_code" / Int16ul * "30 for version 3.0, 21 for version 2.1 (decimal).",
    "record_length" / Int16ul * "The bytes of the whole record, from the format code on.",
]
_TEXT_HEADER = [
    "type_name" / Bytes(12) * "The name of the test, as text.",
    "month" / Bytes(2) * "1 to 12, as text, like the rest of the date and time.",
    "day" / Bytes(2) * "1 to 31.",
    "year" / Bytes(2) * "The last two digits. They are taken to mean 1980 to 2079.",
    "hour" / Bytes(2) * "0 to 23.",
    "minute" / Bytes(2) * "0 to 59.",
]
_BEFORE_USER_FIELDS = [
    *_VERSION_HEADER,
    *_TEXT_HEADER,
    "second" / Bytes(2) * "0 to 59.",
    "user_field_count" / Int16ul * "The number of user fields; 0 if there are none.",
    "user_record_length" / Int16ul * "The bytes of the user fields, plus 4 for this header.",
]
_RECORD_HEADER = [
    "start_frequency" / Int16ul * f"Of the sweep, in Hz: {_within('start_frequency')}.",
    "end_frequency" / Int16ul * f"Of the sweep, in Hz: {_within('end_frequency')}.",
    "test_points" / Int16ul * f"The points of each curve: {_within('test_points')}.",
    "active_channels" / Int16ul * f"The number of channels: {_within('active_channels')}.",
]
_SWEEP = [*_RECORD_HEADER, "channels" / Array(this.active_channels, Channel) * "The curves."]
USER_HEADER_SIZE = 4
USER_HEADER_OFFSET = Struct(*_BEFORE_USER_FIELDS).sizeof() - USER_HEADER_SIZE

Record = Structure(
    "Record",
    "One test of one unit, in version 3.0 or 2.1.",
    Struct(
        *_BEFORE_USER_FIELDS,
        "user_fields" / Array(this.user_field_count, UserField) * "In any order.",
        *_SWEEP,
    ),
)

OldRecord = Structure(
    "Old record",
    "One test of one unit, from before version 2.1. It has no length, seconds or user data.",
    Struct(
        *_TEXT_HEADER,
        *_RECORD_HEADER,
        "channels" / Array(this.active_channels, OldChannel) * "The curves.",
    ),
)

# Parts of a record, for what must be known before all of it can be read or written.
VersionHeader = Struct(*_VERSION_HEADER)
OldHeader = Struct(*_TEXT_HEADER, *_RECORD_HEADER)
UserOutline = Struct(
    *_BEFORE_USER_FIELDS,
    "user_fields"
    / Array(this.user_field_count, Struct(*_FIELD_HEAD, "data" / _Uninterpreted * "Any bytes."))
    * "The user fields, uninterpreted.",
)
Sweep = Struct("format_code" / Computed(this._params.format_code) * "As in the record.", *_SWEEP)
