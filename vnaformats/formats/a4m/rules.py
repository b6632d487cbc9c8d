"""Rules for A4M logs. Those on dates, verdicts and readings hold for the tables too."""

from functools import partial

from vnaformats.diagnostics import Rule
from vnaformats.formats.a4m.samples import COLUMNS, RESULTS, channel, dbf, record

_GOOD = record(RESULTS)
_SKIPPED = "The other records are read. Look for this one in a backup, or in A4STAT.DBF."
_COMPARE = "The record is read as it stands. Compare it with the test program or a backup."
_RAW = "Its bytes are in unknown_fields, and are written back."

_rule = partial(Rule, passing=_GOOD, file_name="A4M_STAT.DAT")

CUT_OFF = _rule(
    "A4M001",
    "last-record-cut-off",
    "error",
    clause="A4M, Version header",
    reason="The file ends inside a record or row, as it does while the tester is writing one.",
    advice="Copy the file again once the tester has finished. The records before it are sound.",
    failing=_GOOD + _GOOD[:-5],
)
RECORD_LENGTH = _rule(
    "A4M002",
    "record-length",
    "error",
    clause="A4M, Version header",
    reason="The headers and curves of a record must take exactly the length that it states.",
    advice=_SKIPPED,
    failing=_GOOD + record(slack=b"\0\0"),
)
OVERLAP = _rule(
    "A4M003",
    "record-out-of-step",
    "error",
    clause="A4M, Version header",
    reason="A record does not end where the next starts: it was interrupted, or a count is wrong.",
    advice=_SKIPPED,
    failing=_GOOD[:-6] + _GOOD,
)
NOT_A_RECORD = _rule(
    "A4M004",
    "not-a-record",
    "error",
    clause="A4M, Version header",
    reason="A record starts with the format code 30 or 21, or with the headers of the old layout.",
    advice=_SKIPPED,
    failing=_GOOD + b"\xff" * 40 + _GOOD,
)
NOTHING_READABLE = _rule(
    "A4M005",
    "nothing-readable",
    "error",
    clause="vnaformats",
    reason="Not one record or row of the file is whole, so there is nothing to return.",
    advice="Check that this is the right file, and copy it again in binary mode.",
    failing=lambda: dbf(columns=COLUMNS, count=1),
    file_name="A4STAT.DBF",
)
USER_LENGTH = _rule(
    "A4M006",
    "user-record-length",
    "error",
    clause="A4M, User header",
    reason="The user fields must fill the user record, with or without their length fields.",
    advice=_SKIPPED,
    failing=_GOOD + record(RESULTS, user_length=50),
)
EMPTY_USER_RECORD = _rule(
    "A4M007",
    "user-record-length-zero",
    "note",
    clause="A4M, User header",
    reason="The length includes the user header, so it is 4 where there are no fields.",
    advice="Nothing need be done: 0 is read as 4.",
    failing=record(user_length=0),
)
TIME = _rule(
    "A4M008",
    "date-or-time",
    "error",
    clause="A4M, Text header",
    reason="Month 1 to 12, day 1 to 31, hour 0 to 23, minute and second 0 to 59, on a real day.",
    advice="Check the tester's clock. The results are read, without a timestamp.",
    failing=record(time=b"131707093000"),
)
CONTROL_CHARACTER = _rule(
    "A4M009",
    "control-character",
    "warning",
    clause="A4M, Text header",
    reason="Names and numbers are text. A control character in one suggests damage.",
    advice=_COMPARE,
    failing=record(name=b"WOOF\x07R"),
)
START_FREQUENCY = _rule(
    "A4M010",
    "start-frequency",
    "error",
    clause="A4M, Record header",
    reason="A sweep starts at 10 to 20,000 Hz.",
    advice=_COMPARE,
    failing=record(sweep=(9, 20_000, 10)),
)
END_FREQUENCY = _rule(
    "A4M011",
    "end-frequency",
    "error",
    clause="A4M, Record header",
    reason="A sweep ends at 20 to 30,000 Hz.",
    advice=_COMPARE,
    failing=record(sweep=(20, 30_001, 10)),
)
SWEEP_ORDER = _rule(
    "A4M012",
    "sweep-does-not-rise",
    "warning",
    clause="A4M, Record header",
    reason="The sweep does not end above its start, so the order of the points is uncertain.",
    advice=_COMPARE,
    failing=record(sweep=(2000, 200, 10)),
)
TEST_POINTS = _rule(
    "A4M013",
    "test-points",
    "error",
    clause="A4M, Record header",
    reason="A curve has 10 to 250 points.",
    advice=_COMPARE,
    failing=record(sweep=(20, 20_000, 9), channels=(channel(points=9),)),
)
ACTIVE_CHANNELS = _rule(
    "A4M014",
    "active-channels",
    "error",
    clause="A4M, Record header",
    reason="A record has 1 to 5 channels.",
    advice=_COMPARE,
    failing=record(channels=()),
)
CHANNEL_NUMBER = _rule(
    "A4M015",
    "channel-number",
    "error",
    clause="A4M, Active data",
    reason="A channel is numbered 1 to 5. The meaning of its curve depends on which it is.",
    advice=_SKIPPED,
    failing=_GOOD + record(channels=(channel(6),)),
)
REPEATED_CHANNEL = _rule(
    "A4M016",
    "repeated-channel",
    "warning",
    clause="A4M, Active data",
    reason="A sweep measures each channel once.",
    advice="Both curves are read; pick one by position.",
    failing=record(channels=(channel(1), channel(1))),
)
SCALE = _rule(
    "A4M017",
    "scale",
    "error",
    clause="A4M, Active data",
    reason="The scale is 0 (logarithmic) or 1 (linear). The meaning of the curve depends on it.",
    advice=_SKIPPED,
    failing=_GOOD + record(channels=(channel(scale=2),)),
)
GAIN = _rule(
    "A4M018",
    "gain",
    "error",
    clause="A4M, Active data",
    reason="The gain code is 0 to 17 for channels A, B and D, and 0 to 8 for channel C.",
    advice=_COMPARE,
    failing=record(channels=(channel(3, gain=9),)),
)
SMOOTHING = _rule(
    "A4M019",
    "smoothing",
    "error",
    clause="A4M, Active data",
    reason="The smoothing code is 0 to 7.",
    advice=_COMPARE,
    failing=record(channels=(channel(smoothing=8),)),
)
CURVE_FORMAT = _rule(
    "A4M020",
    "curve-format",
    "error",
    clause="A4M, Active data",
    reason="The curve format is 0, 1 or 2. The meaning of the curve depends on it.",
    advice=_SKIPPED,
    failing=_GOOD + record(channels=(channel(form=3),)),
)
GAIN_PRODUCT = _rule(
    "A4M021",
    "gain-product-not-finite",
    "error",
    clause="A4M, Active data",
    reason="The gain product is the top of the scale in dB, and so a finite number.",
    advice=_COMPARE,
    failing=record(channels=(channel(top=float("inf")),)),
)
COUNT = _rule(
    "A4M022",
    "count",
    "error",
    clause="A4M, Active data",
    reason="Each point of a curve is 0 to 4095.",
    advice=_COMPARE,
    failing=record(channels=(channel(count=4096),)),
)
UNKNOWN_FIELD = _rule(
    "A4M023",
    "unknown-user-field",
    "warning",
    clause="A4M, User Data Field Codes",
    reason="The code is none of the five that are defined. A newer program may have written it.",
    advice=_RAW,
    failing=record(b"\xafnew"),
)
FIELD_SIZE = _rule(
    "A4M024",
    "user-field-size",
    "warning",
    clause="A4M, User Data Field Codes",
    reason="The size of a user field is what tells its layout, and no layout has this size.",
    advice=_RAW,
    failing=record(RESULTS + b"0000"),
)
REPEATED_FIELD = _rule(
    "A4M025",
    "repeated-user-field",
    "warning",
    clause="A4M, User Data Field Codes",
    reason="A record has one field of each kind. The first is the one that is interpreted.",
    advice=_RAW,
    failing=record(b"\xdf\x01", b"\xdf\x02"),
)
SERIAL_NUMBER_SIZE = _rule(
    "A4M026",
    "serial-number-size",
    "error",
    clause="A4M, User Data Field Codes",
    reason="A serial number has 8 characters in version 2.1, and 16 in version 3.0.",
    advice="Nothing need be done: it is read at the size it has.",
    failing=record(b"\xff00001234"),
)
VERDICT = _rule(
    "A4M027",
    "verdict",
    "error",
    clause="A4M, User Data Field Codes",
    reason="A verdict is '0' (approved), '1' (rejected) or '*' (not used).",
    advice="Do not count the test as passed. Compare the file with a backup.",
    failing=record(RESULTS.replace(b"00**", b"0?**")),
)
SEPARATOR = _rule(
    "A4M028",
    "results-separator",
    "error",
    clause="A4M, User Data Field Codes",
    reason="A space ends the verdicts. Without it, the fields may not be where the size puts them.",
    advice=_RAW,
    failing=record(RESULTS.replace(b"* 62", b"*062")),
)
READING = _rule(
    "A4M029",
    "reading-not-a-number",
    "warning",
    clause="A4M, User Data Field Codes",
    reason="A measured value is a number, perhaps with a unit, or '*'. 1,250 could be two numbers.",
    advice="The text is kept, but as a number it is NaN.",
    failing=record(RESULTS.replace(b"62.5", b"6x.5")),
)
USER_VERDICT = _rule(
    "A4M030",
    "user-verdict",
    "error",
    clause="A4M, User Data Field Codes",
    reason="The operator's verdict is the byte 1 (rejected), 2 (approved) or '*' (not used).",
    advice="Do not count the unit as approved. Compare the file with a backup.",
    failing=record(b"\xdf\x03"),
)
ERROR_CODE = _rule(
    "A4M031",
    "error-code",
    "error",
    clause="A4M, User Data Field Codes",
    reason="An error code and its limits are bytes from 0 to 15, or '*' (not used).",
    advice=_COMPARE,
    failing=record(b"\xcf\x00\x10\x03"),
)
ERROR_CODE_ORDER = _rule(
    "A4M032",
    "error-code-not-allowed",
    "warning",
    clause="A4M, User Data Field Codes",
    reason="An error code lies between the lowest and the highest that are allowed.",
    advice="Check the range of codes in the test program.",
    failing=record(b"\xcf\x02\x05\x07"),
)
SPL_SWITCH = _rule(
    "A4M033",
    "spl-switch",
    "error",
    clause="A4M, User Data Field Codes",
    reason="Sound pressure level is 0 (off) or 1 (on) for each input.",
    advice=_COMPARE,
    failing=record(b"\xbf\x02\x00\x00" + bytes(24)),
)
SPL_SENSITIVITY = _rule(
    "A4M034",
    "spl-sensitivity-not-finite",
    "error",
    clause="A4M, User Data Field Codes",
    reason="The microphone of an input that shows sound pressure level has a finite sensitivity.",
    advice=_COMPARE,
    failing=record(b"\xbf\x01\x00\x00" + b"\xff" * 24),
)
