"""Rules for A4M logs. The rules on dates, verdicts and readings also apply to the tables."""

from functools import partial
from typing import Any

from vnaformats.diagnostics import Rule
from vnaformats.formats.a4m.assembly import code_of
from vnaformats.formats.a4m.samples import channel, dbf, field, microphone, record, results
from vnaformats.grammars.binary import a4m_codes as codes

_SKIPPED = "The other records are read. Look for this record in a backup, or in A4STAT.DBF."
_COMPARE = "The record is read as it is stored. Compare it with the test program or a backup."
_RAW = "The field's bytes are kept in record.unknown_fields, and are written back unchanged."


def _good() -> bytes:
    return record(results())


def _with_channel(name: str = "A", **changes: Any) -> bytes:
    return record(channels=[channel(name, **changes)])


def _operator_verdict(meaning: str) -> tuple[int, bytes]:
    return field(codes.USER_REJECT, verdict=code_of(codes.USER_VERDICTS, meaning))


def _within(name: str) -> str:
    return "{:,} to {:,}".format(*codes.RANGES[name])


_rule = partial(Rule, passing=_good, file_name="A4M_STAT.DAT")

CUT_OFF = _rule(
    "A4M001",
    "last-record-cut-off",
    "error",
    clause="A4M, Version header",
    reason="The file ends inside a record or row. This happens if it is copied while the tester "
    "is writing.",
    advice="Copy the file again when the tester has finished. The earlier records are complete.",
    failing=lambda: _good() + _good()[:-5],
)
RECORD_LENGTH = _rule(
    "A4M002",
    "record-length",
    "error",
    clause="A4M, Version header",
    reason="The headers and curves of a record must have exactly the length that the record "
    "states.",
    advice=_SKIPPED,
    failing=lambda: _good() + record(record_length=len(record()) + 2) + b"\0\0",
)
OVERLAP = _rule(
    "A4M003",
    "record-out-of-step",
    "error",
    clause="A4M, Version header",
    reason="A record does not end where the next one starts. Either it was interrupted, or one "
    "of its counts is wrong.",
    advice=_SKIPPED,
    failing=lambda: _good()[:-6] + _good(),
)
NOT_A_RECORD = _rule(
    "A4M004",
    "not-a-record",
    "error",
    clause="A4M, Version header",
    reason="A record must start with a format code, or with the headers of the old record layout, "
    "which has no format code.",
    advice=_SKIPPED,
    failing=lambda: _good() + b"\xff" * 40 + _good(),
)
NOTHING_READABLE = _rule(
    "A4M005",
    "nothing-readable",
    "error",
    clause="vnaformats",
    reason="The file does not have a single complete record or row.",
    advice="Check that this is the right file, and copy it again in binary mode.",
    failing=lambda: dbf(row_count=1),
    file_name="A4STAT.DBF",
)
USER_LENGTH = _rule(
    "A4M006",
    "user-record-length",
    "error",
    clause="A4M, User header",
    reason="The lengths of the user fields must add up to the length of the user record.",
    advice=_SKIPPED,
    failing=lambda: _good() + record(results(), user_record_length=50),
)
EMPTY_USER_RECORD = _rule(
    "A4M007",
    "user-record-length-zero",
    "note",
    clause="A4M, User header",
    reason="The length of the user record includes its header, so it should not be 0 even if there "
    "are no fields.",
    advice="No action is needed. The record is read as having no user fields.",
    failing=lambda: record(user_record_length=0),
)
TIME = _rule(
    "A4M008",
    "date-or-time",
    "error",
    clause="A4M, Text header",
    reason="The date must exist, the hour must be 0 to 23, and the minute and second must be 0 "
    "to 59.",
    advice="Check the tester's clock. The results are read, without a timestamp.",
    failing=lambda: record(month=b"13"),
)
CONTROL_CHARACTER = _rule(
    "A4M009",
    "control-character",
    "warning",
    clause="A4M, Text header",
    reason="Names and serial numbers are plain text, so a control character suggests damage.",
    advice="The text is read as it is stored. Compare it with the test program or a backup.",
    failing=lambda: record(type_name=b"WOOF\x07R"),
)
START_FREQUENCY = _rule(
    "A4M010",
    "start-frequency",
    "error",
    clause="A4M, Record header",
    reason=f"The start frequency must be {_within('start_frequency')} Hz.",
    advice=_COMPARE,
    failing=lambda: record(start_frequency=codes.RANGES["start_frequency"][0] - 1),
    affects_values=True,
)
END_FREQUENCY = _rule(
    "A4M011",
    "end-frequency",
    "error",
    clause="A4M, Record header",
    reason=f"The end frequency must be {_within('end_frequency')} Hz.",
    advice=_COMPARE,
    failing=lambda: record(end_frequency=codes.RANGES["end_frequency"][1] + 1),
    affects_values=True,
)
SWEEP_ORDER = _rule(
    "A4M012",
    "sweep-does-not-rise",
    "warning",
    clause="A4M, Record header",
    reason="The end frequency is not above the start frequency, so the order of the points is "
    "uncertain.",
    advice=_COMPARE,
    failing=lambda: record(start_frequency=2000, end_frequency=200),
    affects_values=True,
)
TEST_POINTS = _rule(
    "A4M013",
    "test-points",
    "error",
    clause="A4M, Record header",
    reason=f"A curve must have {_within('test_points')} points.",
    advice=_COMPARE,
    failing=lambda: record(test_points=9, channels=[channel(points=9)]),
    affects_values=True,
)
ACTIVE_CHANNELS = _rule(
    "A4M014",
    "active-channels",
    "error",
    clause="A4M, Record header",
    reason=f"A record must have {_within('active_channels')} channels.",
    advice=_COMPARE,
    failing=lambda: record(channels=[]),
)
CHANNEL_NUMBER = _rule(
    "A4M015",
    "channel-number",
    "error",
    clause="A4M, Active data",
    reason="The channel number is not defined, so it is not known what the curve measures.",
    advice=_SKIPPED,
    failing=lambda: _good() + _with_channel(number=max(codes.CHANNELS) + 1),
    affects_values=True,
)
REPEATED_CHANNEL = _rule(
    "A4M016",
    "repeated-channel",
    "warning",
    clause="A4M, Active data",
    reason="A record should contain each channel only once.",
    advice="Both curves are read. In Python, choose one by its position in record.channels.",
    failing=lambda: record(channels=[channel("A"), channel("A")]),
    affects_values=True,
)
SCALE = _rule(
    "A4M017",
    "scale",
    "error",
    clause="A4M, Active data",
    reason="The code of the scale is not defined, so it is unknown whether the curve is "
    "logarithmic or linear.",
    advice=_SKIPPED,
    failing=lambda: _good() + _with_channel(scale=max(codes.SCALES) + 1),
    affects_values=True,
)
GAIN = _rule(
    "A4M018",
    "gain",
    "error",
    clause="A4M, Active data",
    reason="The gain code is not in the gain table of this channel, so the top of the scale is "
    "unknown.",
    advice=_COMPARE,
    failing=lambda: _with_channel("C", gain=len(codes.TOPS["C"])),
    affects_values=True,
)
SMOOTHING = _rule(
    "A4M019",
    "smoothing",
    "error",
    clause="A4M, Active data",
    reason="The smoothing code is not defined, so the width of the smoothing is unknown.",
    advice=_COMPARE,
    failing=lambda: _with_channel(smoothing=max(codes.SMOOTHINGS) + 1),
    affects_values=True,
)
CURVE_FORMAT = _rule(
    "A4M020",
    "curve-format",
    "error",
    clause="A4M, Active data",
    reason="The code of the curve format is not defined, so it is unknown whether the curve is "
    "absolute or relative.",
    advice=_SKIPPED,
    failing=lambda: _good() + _with_channel(curve_format=max(codes.CURVE_FORMATS) + 1),
    affects_values=True,
)
GAIN_PRODUCT = _rule(
    "A4M021",
    "gain-product-not-finite",
    "error",
    clause="A4M, Active data",
    reason="The gain product is the top of the scale in dB, so it must be a finite number.",
    advice=_COMPARE,
    failing=lambda: _with_channel(gain_product=float("inf")),
    affects_values=True,
)
COUNT = _rule(
    "A4M022",
    "count",
    "error",
    clause="A4M, Active data",
    reason=f"The raw value (count) of each point of a curve must be {_within('counts')}.",
    advice=_COMPARE,
    failing=lambda: _with_channel(count=codes.STEPS),
    affects_values=True,
)
UNKNOWN_FIELD = _rule(
    "A4M023",
    "unknown-user-field",
    "warning",
    clause="A4M, User Data Field Codes",
    reason="The code of a user field is not defined. A newer program may have written it.",
    advice=_RAW,
    failing=lambda: record((0xAF, b"new")),
)
FIELD_SIZE = _rule(
    "A4M024",
    "user-field-size",
    "warning",
    clause="A4M, User Data Field Codes",
    reason="The layout of a user field is identified by its size, and no known layout has this "
    "size.",
    advice=_RAW,
    failing=lambda: record((codes.TEST_RESULTS, results()[1] + b"0000")),
    affects_values=True,
)
REPEATED_FIELD = _rule(
    "A4M025",
    "repeated-user-field",
    "warning",
    clause="A4M, User Data Field Codes",
    reason="A record may have only one user field of each kind. Only the first is interpreted.",
    advice=_RAW,
    failing=lambda: record(_operator_verdict("rejected"), _operator_verdict("approved")),
    affects_values=True,
)
SERIAL_NUMBER_SIZE = _rule(
    "A4M026",
    "serial-number-size",
    "error",
    clause="A4M, User Data Field Codes",
    reason="The serial number does not have the length that this version of the record requires.",
    advice="No action is needed. The serial number is read with its actual length.",
    failing=lambda: record((codes.SERIAL_NUMBER, b"1234".zfill(codes.SERIAL_NUMBER_SIZES["2.1"]))),
)
VERDICT = _rule(
    "A4M027",
    "verdict",
    "error",
    clause="A4M, User Data Field Codes",
    reason="A verdict must be '0' (approved), '1' (rejected) or '*' (not used).",
    advice="Do not count the test as passed. Compare the file with a backup.",
    failing=lambda: record(results(channel_b=b"?")),
    affects_values=True,
)
SEPARATOR = _rule(
    "A4M028",
    "results-separator",
    "error",
    clause="A4M, User Data Field Codes",
    reason="A space must follow the verdicts. Without it, the other fields may be out of place "
    "too.",
    advice=_RAW,
    failing=lambda: record(results(separator=b"0")),
    affects_values=True,
)
READING = _rule(
    "A4M029",
    "reading-not-a-number",
    "warning",
    clause="A4M, User Data Field Codes",
    reason="A measured value must be a number, with or without a unit, or '*' (not used). A text "
    "such as 1,250 is ambiguous, since it could mean 1.25 or 1250.",
    advice="The numeric value is read as NaN. Look up the stored text: it is in "
    "record.results.readings for a log, and in table.rows for a DBF or TXT table.",
    failing=lambda: record(results(resonance_frequency=b"6x.5")),
    affects_values=True,
)
USER_VERDICT = _rule(
    "A4M030",
    "user-verdict",
    "error",
    clause="A4M, User Data Field Codes",
    reason="The code of the operator's verdict is not defined.",
    advice="Do not count the unit as approved. Compare the file with a backup.",
    failing=lambda: record(field(codes.USER_REJECT, verdict=9)),
    affects_values=True,
)
ERROR_CODE = _rule(
    "A4M031",
    "error-code",
    "error",
    clause="A4M, User Data Field Codes",
    reason=f"An error code and its limits must be {_within('error_code')}, or '*' (not used).",
    advice=_COMPARE,
    failing=lambda: record(field(codes.ERROR_CODE, lowest=0, highest=16, actual=3)),
)
ERROR_CODE_ORDER = _rule(
    "A4M032",
    "error-code-not-allowed",
    "warning",
    clause="A4M, User Data Field Codes",
    reason="The error code must be between the lowest and the highest allowed code.",
    advice="Check the range of codes in the test program.",
    failing=lambda: record(field(codes.ERROR_CODE, lowest=2, highest=5, actual=7)),
)
SPL_SWITCH = _rule(
    "A4M033",
    "spl-switch",
    "error",
    clause="A4M, User Data Field Codes",
    reason="The switch for sound pressure level must be 0 (off) or 1 (on) for each input.",
    advice=_COMPARE,
    failing=lambda: record(microphone(2, 0.0)),
    affects_values=True,
)
SPL_SENSITIVITY = _rule(
    "A4M034",
    "spl-sensitivity-not-finite",
    "error",
    clause="A4M, User Data Field Codes",
    reason="An input that shows sound pressure level needs a finite microphone sensitivity.",
    advice=_COMPARE,
    failing=lambda: record(microphone(1, float("nan"))),
    affects_values=True,
)
