"""The columns of A4STAT.DBF and A4STAT.TXT in the layout of January 2007."""

from itertools import takewhile
from typing import NamedTuple

# What a verdict column holds. '*' means that the test is not active.
FLAGS = {"approved": "0", "rejected": "1"}
# U_CODE is three bytes wide, like the error code in a log, so it may hold those bytes and not text.
BINARY_CODE = r"[\x00-\x0f*]{3}"


class Column(NamedTuple):
    """A column of the table. `kind` is "text", "time", "verdict", "code" or "reading".

    `in_log` is the field of the log's test results that holds the same verdict or reading.
    """

    name: str
    width: int
    kind: str
    meaning: str
    in_log: str = ""


def _verdict(name: str, in_log: str, test: str) -> Column:
    codes = ", ".join(f"'{flag}' {verdict}" for verdict, flag in FLAGS.items())
    return Column(name, 1, "verdict", f"{test}: {codes}, '*' not active.", in_log)


def _reading(name: str, width: int, in_log: str, meaning: str) -> Column:
    return Column(name, width, "reading", f"{meaning}, or '*' if the test is not active.", in_log)


COLUMNS = (
    Column("TYPE", 12, "text", "The type number, which names the test."),
    Column("CHAIN", 12, "text", "The type number of the chain."),
    Column("DATE", 6, "time", "Day, month and year, two digits each. The log has the month first."),
    Column("HOUR", 2, "time", "0 to 23."),
    Column("MINUTE", 2, "time", "0 to 59."),
    Column("USER_ID", 10, "text", "The operator."),
    *(_verdict(f"CH_{one}", f"channel_{one.lower()}", f"Channel {one}") for one in "ABCD"),
    _verdict("POL", "polarity", "Polarity test"),
    _verdict("SEN", "sensitivity", "Sensitivity test"),
    _verdict("RES", "resonance", "Resonance test"),
    _verdict("F", "f", "F test"),
    _verdict("LOUD", "loudness", "Loudness test"),
    _verdict("Q_TEST", "q", "Q test"),
    _verdict("I_TEST", "channel_c2", "I test of channel C-2"),
    _verdict("2_LIM", "limit_2", "2-Limit test"),
    _verdict("3_LIM", "limit_3", "3-Limit test"),
    _verdict("AVE_TEST", "average", "Frequency average test"),
    *(_verdict(f"AVE{n}_TST", f"average_{n}", f"Sensitivity average {n}") for n in "12"),
    *(_verdict(f"SEN{n}_TST", f"sensitivity_{n}", f"Sensitivity {n}") for n in "12345"),
    Column("NUMBER", 16, "text", "The serial number."),
    _verdict("USER", "", "The operator's verdict"),
    Column("U_CODE", 3, "code", "The operator's error code. Its encoding is not specified."),
    _reading("ZF_VAL", 10, "resonance_frequency", "The resonance frequency in Hz"),
    _reading("ZV_VAL", 12, "resonance_value", "The value at resonance, in ohm or dBR"),
    _reading("ZF_MIN", 10, "minimum_frequency", "The frequency of the lowest impedance, in Hz"),
    _reading("ZV_MIN", 12, "minimum_value", "The lowest impedance, in ohm or dBR"),
    _reading("ZQ_VAL", 6, "q_value", "The total Q of the resonance"),
    _reading("F_VAL", 6, "f_value", "The resonance frequency divided by Q"),
    _reading("LOUDNESS", 10, "loudness_value", "The loudness"),
    _reading("AVE_VAL", 10, "average_value", "The frequency average"),
    _reading("AVE1_VAL", 10, "average_1_value", "Sensitivity average 1"),
    _reading("AVE2_VAL", 10, "average_2_value", "Sensitivity average 2"),
)


def _pattern_of(column: Column) -> str:
    if column.kind == "time":
        return rf"(?P<{column.name}>[ \d]{{{column.width}}})"
    return rf"[^\0-\x1f]{{{column.width}}}"


# The start of a row, after its flag if it has one. Older layouts are assumed to start the same way.
ROW_START = r"(?:\A|[\r\n])[^\0-\x1f]??" + "".join(
    map(_pattern_of, takewhile(lambda column: column.kind != "verdict", COLUMNS))
)
VERDICT = f"[{''.join(FLAGS.values())}*]"
