"""Byte patterns for the start of a record, used to resume reading after damage."""

import re

from vnaformats.formats.a4m.field_names import TIME_FIELDS, TIME_WIDTHS
from vnaformats.grammars.binary import a4m as grammar
from vnaformats.grammars.binary import a4m_codes as codes
from vnaformats.grammars.binary.fields import bare
from vnaformats.parsing.binary.patterns import Expected, number_pattern, start_pattern

# Only five kinds of user field are defined. Limiting their number makes it quick to reject bytes
# that only look like the start of a record.
_MOST_USER_FIELDS = 15


def _allowed(name: str) -> range:
    lowest, highest = codes.RANGES[name]
    return range(lowest, highest + 1)


def _not_a_serial_number() -> bytes:
    """Return a lookahead that excludes a serial number just before a record header.

    Its digits would otherwise look like the date of an old record.
    """
    offset = date_end = 0
    for field in grammar.OldHeader.subcons:
        offset += field.sizeof()
        date_end = offset if field.name in TIME_FIELDS else date_end
    size = max(codes.SERIAL_NUMBER_SIZES.values())
    lengths = [size + grammar.CODE_SIZE, size + grammar.CODE_SIZE + grammar.LENGTH_SIZE]
    head = start_pattern(grammar.UserField, {"length": lengths, "code": [codes.SERIAL_NUMBER]})
    before = date_end - size - grammar.CODE_SIZE - grammar.LENGTH_SIZE
    return b"(?!.{%d}%b)" % (before, head) if before >= 0 else b""


def _pattern(*alternatives: bytes) -> re.Pattern[bytes]:
    return re.compile(b"|".join(alternatives), re.DOTALL)


_DIGITS: dict[str, Expected] = {
    name: rb"(?:[ 0-9]{%d}[0-9]|[0-9][ \x00]{%d})" % (width - 1, width - 1)
    for name, width in TIME_WIDTHS.items()
}
_DIGITS_OR_BLANK = {name: rb"[ 0-9\x00]{%d}" % width for name, width in TIME_WIDTHS.items()}
_FORMAT_CODE = start_pattern(grammar.Record, {"format_code": codes.VERSIONS})
_NEW = _DIGITS | {"format_code": codes.VERSIONS, "user_field_count": range(_MOST_USER_FIELDS + 1)}
_OLD = _DIGITS | {name: _allowed(name) for name in ("test_points", "active_channels")}
_COUNT = number_pattern(bare(grammar.OldChannel.subcon.counts).subcon.dtype, _allowed("counts"))

HAS_FORMAT_CODE = _pattern(_FORMAT_CODE)
SOUND_START = _pattern(
    start_pattern(grammar.Record, _NEW),
    _not_a_serial_number()
    + start_pattern(grammar.OldRecord, _OLD | {"channels.number": codes.CHANNELS}),
)
# The first bytes of a log must match at least this, even if the first record is damaged.
SIGNATURE = _pattern(
    _FORMAT_CODE,
    start_pattern(grammar.Record, _DIGITS_OR_BLANK),
    start_pattern(grammar.OldRecord, _DIGITS_OR_BLANK),
)
# Matches curve points, but not a format code, a run of zeros or a line end.
MORE_COUNTS = _pattern(
    rb"(?!%b|\x00{12}|\r\n)(?:(?:%b){6}|(?:%b){1,5}\Z)" % (_FORMAT_CODE, _COUNT, _COUNT)
)
# Enough bytes for any of these patterns.
START_BYTES = max(grammar.NewHeader.sizeof(), grammar.OldHeader.sizeof()) + 8
