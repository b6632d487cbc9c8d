"""Small files for the examples of the rules.

They are built from the grammars, not by the writers, so that each can contain one chosen fault.
"""

from datetime import datetime
from typing import Any

from vnaformats.formats.a4m.assembly import code_of, dbase_header, field_data, new_record
from vnaformats.grammars.binary import a4m as grammar
from vnaformats.grammars.binary import a4m_codes as codes
from vnaformats.grammars.binary import a4m_columns, dbase
from vnaformats.model.a4m.table import A4mColumn
from vnaformats.parsing.binary.compiler import Tree

COLUMNS = [(column.name, column.width) for column in a4m_columns.COLUMNS]
_CELLS = {"TYPE": "WOOFER-8", "CHAIN": "", "DATE": "170107", "HOUR": "09", "MINUTE": "30"}
_CELLS |= {"USER_ID": "ANNA", "CH_A": "0", "CH_B": "0", "POL": "0"}
_CELLS |= {"NUMBER": "00001234", "ZF_VAL": "62.5"}
ROW = "".join(_CELLS.get(name, "*").ljust(width) for name, width in COLUMNS)

_TEXT = {"type_name": b"WOOFER-8", "month": b"01", "day": b"17", "year": b"07"}
_TEXT |= {"hour": b"09", "minute": b"30", "second": b"00"}
_RESULTS = {"user_id": b"ANNA", "separator": codes.SEPARATOR, "resonance_frequency": b"62.5"}
_RESULTS |= dict.fromkeys(
    ["channel_a", "channel_b", "polarity"], code_of(codes.VERDICTS, "approved")
)

Field = tuple[int, bytes]


def channel(name: str = "A", *, count: int = 2048, points: int = 10, **changes: Any) -> Tree:
    return {
        "number": code_of(codes.CHANNELS, name),
        "scale": code_of(codes.SCALES, "log"),
        "gain": 8,
        "smoothing": 0,
        "curve_format": code_of(codes.CURVE_FORMATS, "absolute"),
        "gain_product": 0.0,
        "counts": [count] * points,
        "unsmoothed_counts": [count] * points,
    } | changes


def field(code: int, **data: Any) -> Field:
    return code, field_data(code, data)


def results(**changes: bytes) -> Field:
    texts = _RESULTS | changes
    data = {
        one.name: texts.get(one.name, b"*").ljust(grammar.width_of(one))
        for one in grammar.TestResults.subcons
        if grammar.is_basic(one)
    }
    return field(codes.TEST_RESULTS, **data)


def microphone(on: int, sensitivity: float) -> Field:
    data: Tree = {}
    for key in codes.MICROPHONES.values():
        data |= {f"on_{key}": on, f"sensitivity_{key}": sensitivity}
    return field(codes.SPL, **data)


def record(*fields: Field, **changes: Any) -> bytes:
    """A record of version 3.0."""
    tree: Tree = _TEXT | {"format_code": code_of(codes.VERSIONS, "3.0"), "channels": [channel()]}
    tree |= {"start_frequency": 20, "end_frequency": 20_000, "test_points": 10} | changes
    for name in _TEXT:
        tree[name] = tree[name].ljust(grammar.width_of(getattr(grammar.NewHeader, name)))
    return new_record(tree, fields, 0)


def dbf(
    *rows: str, columns: list[tuple[str, int]] = COLUMNS, kind: str = "C", **changes: int
) -> bytes:
    """A dBase table. Each row starts with its flag."""
    described = [A4mColumn(name, width, kind) for name, width in columns]
    header = dbase_header(described, datetime(2007, 1, 17), {"row_count": len(rows)} | changes)
    return header + "".join(rows).encode() + dbase.END_OF_FILE
