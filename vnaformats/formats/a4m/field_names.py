"""The grammar fields that this package interprets. They are checked when it is imported.

The grammar defines their order, types and codes. A new or renamed field also needs code here.
"""

from vnaformats.grammars.binary import a4m, a4m_codes, a4m_columns, dbase
from vnaformats.grammars.meanings import require_meanings
from vnaformats.model.a4m.results import A4mErrorCode
from vnaformats.model.a4m.table import READING_COLUMNS, VERDICT_COLUMNS
from vnaformats.parsing.binary.binding import require_fields

TIME_FIELDS = ("year", "month", "day", "hour", "minute", "second")
TIME_WIDTHS = {one.name: one.sizeof() for one in a4m.NewHeader.subcons if one.name in TIME_FIELDS}

_ANY_RECORD = "type_name year month day hour minute start_frequency end_frequency test_points "
_ANY_RECORD += "active_channels channels "
_ANY_CHANNEL = "number scale gain counts "
_KNOWN = {
    a4m.OldRecord: _ANY_RECORD,
    a4m.Record: _ANY_RECORD
    + "format_code record_length second user_field_count user_record_length user_fields",
    a4m.OldChannel: _ANY_CHANNEL,
    a4m.Channel: _ANY_CHANNEL + "smoothing curve_format gain_product unsmoothed_counts",
    a4m.UserField: "length code size data",
    a4m.SerialNumber: "text",
    a4m.UserReject: "verdict",
    dbase.ColumnDescriptor: "name type width decimals",
    dbase.Header: "version year month day row_count header_length row_length code_page columns "
    "terminator",
}


def require_known_fields() -> None:
    for structure, names in _KNOWN.items():
        require_fields(structure, names.split(), optional=["address", "reserved", "padding"])
    require_fields(a4m.ErrorCode, A4mErrorCode._fields)
    require_fields(a4m.TestResults, ["user_id", "separator", *VERDICT_COLUMNS, *READING_COLUMNS])
    keys = a4m_codes.MICROPHONES.values()
    require_fields(a4m.SplSensitivity, [f"{a}_{b}" for a in ("on", "sensitivity") for b in keys])
    require_meanings("the A4M scales", a4m_codes.SCALES.values(), ["log", "lin"])
    forms = ["absolute", "relative", "relative %"]
    require_meanings("the A4M curve formats", a4m_codes.CURVE_FORMATS.values(), forms)
    require_meanings("the A4M channels", a4m_codes.CHANNELS.values(), a4m_codes.SPANS)
    for verdicts in (a4m_codes.VERDICTS, a4m_codes.USER_VERDICTS):
        require_meanings("the A4M verdicts", filter(None, verdicts.values()), a4m_columns.FLAGS)
    others = [column.name for column in a4m_columns.COLUMNS if not column.in_log]
    known = "TYPE CHAIN DATE HOUR MINUTE USER_ID NUMBER USER U_CODE"
    require_meanings("the A4M table", others, known.split())
