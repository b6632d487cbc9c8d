"""A4STAT.DBF and A4STAT.TXT, the tester's table of results.

A4STAT.DBF is a dBase table whose header says which columns it has; older files have fewer or
narrower ones. A4STAT.TXT is its rows without the header: with or without the dBase flag, and with
or without line ends. No real file has been seen.
"""

from typing import NamedTuple

from construct import Bytes, Struct

from vnaformats.grammars.binary.fields import Structure


class Column(NamedTuple):
    """`kind` is "text", "time", "verdict", "code" or "reading"."""

    name: str
    width: int
    kind: str
    meaning: str


def _verdict(name: str, test: str) -> Column:
    return Column(name, 1, "verdict", f"{test}: '0' passed, '1' failed, '*' not active.")


def _reading(name: str, width: int, meaning: str) -> Column:
    return Column(name, width, "reading", f"{meaning}; '*' if not active.")


COLUMNS = (
    Column("TYPE", 12, "text", "The type number, which names the test."),
    Column("CHAIN", 12, "text", "The type number of the chain."),
    Column("DATE", 6, "time", "Day, month and year, two digits each. The log has the month first."),
    Column("HOUR", 2, "time", "0 to 23."),
    Column("MINUTE", 2, "time", "0 to 59."),
    Column("USER_ID", 10, "text", "The operator."),
    *(_verdict(f"CH_{letter}", f"Channel {letter}") for letter in "ABCD"),
    _verdict("POL", "Polarity test"),
    _verdict("SEN", "Sensitivity test"),
    _verdict("RES", "Resonance test"),
    _verdict("F", "F test"),
    _verdict("LOUD", "Loudness test"),
    _verdict("Q_TEST", "Q test"),
    _verdict("I_TEST", "I test of channel C-2"),
    _verdict("2_LIM", "2-Limit test"),
    _verdict("3_LIM", "3-Limit test"),
    _verdict("AVE_TEST", "Frequency average test"),
    *(_verdict(f"AVE{n}_TST", f"Sensitivity average {n}") for n in "12"),
    *(_verdict(f"SEN{n}_TST", f"Sensitivity {n}") for n in "12345"),
    Column("NUMBER", 16, "text", "The serial number."),
    _verdict("USER", "The operator's verdict"),
    Column("U_CODE", 3, "code", "The operator's error code, in an encoding that is not stated."),
    _reading("ZF_VAL", 10, "The resonance frequency in Hz"),
    _reading("ZV_VAL", 12, "The value at resonance, in ohm or dBR"),
    _reading("ZF_MIN", 10, "The frequency of the lowest impedance, in Hz"),
    _reading("ZV_MIN", 12, "The lowest impedance, in ohm or dBR"),
    _reading("ZQ_VAL", 6, "The total Q of the resonance"),
    _reading("F_VAL", 6, "The resonance frequency divided by Q"),
    _reading("LOUDNESS", 10, "The loudness"),
    _reading("AVE_VAL", 10, "The frequency average"),
    _reading("AVE1_VAL", 10, "Sensitivity average 1"),
    _reading("AVE2_VAL", 10, "Sensitivity average 2"),
)

# U_CODE is as wide as the log's error code, so it may be those three bytes and not text.
BINARY_CODE = r"[\x00-\x0f*]{3}"

Row = Structure(
    "Row of results",
    "One test of one unit, in the layout of January 2007. Every column is text.",
    Struct(*(column.name / Bytes(column.width) * column.meaning for column in COLUMNS)),
)
