"""A4M logs and tables as tables: a row for each unit tested, or for each point of a curve."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from vnaformats.model.a4m.log import A4mLog, A4mRecord
from vnaformats.model.a4m.results import A4mResults
from vnaformats.model.a4m.table import A4mTable
from vnaformats.model.tables.table import Column, Names, Table, constant

_ROW, _POINT = ("row",), ("point",)


def results_table(log: A4mLog) -> Table:
    """A reading that is not clearly a number is NaN, and then its text has a column too."""
    records = log.records
    results = [record.results or A4mResults() for record in records]
    codes = [record.error_code.actual if record.error_code else None for record in records]
    columns = [
        Column("record", np.arange(len(records)), _ROW),
        _text("type_name", [record.type_name for record in records]),
        _text("serial_number", [record.serial_number for record in records]),
        Column("timestamp", np.array([r.timestamp for r in records], "datetime64[s]"), _ROW),
        _text("user_id", [one.user_id or None for one in results]),
        _text("user_verdict", [record.user_verdict for record in records]),
        Column("error_code", np.array(codes, object), _ROW),
    ]
    named = Names("member", "table", *(column.name for column in columns))
    for test in dict.fromkeys(test for one in results for test in one.verdicts):
        columns.append(_text(named(test), [one.verdicts.get(test) for one in results]))
    numbers = [one.values for one in results]
    for name in dict.fromkeys(name for one in results for name in one.readings):
        values = np.array([one.get(name, np.nan) for one in numbers])
        texts = [one.readings.get(name) for one in results]
        columns.append(Column(named(name), values, _ROW))
        if any(text and np.isnan(value) for text, value in zip(texts, values, strict=True)):
            columns.append(_text(named(f"{name} text"), texts))
    return Table(columns=columns)


def curve_tables(log: A4mLog) -> Iterator[Table]:
    for number, record in enumerate(log.records):
        yield from _curves(number, record)


def rows_table(table: A4mTable) -> Table:
    """The cells stay the text that they are, after a timestamp made from them."""
    named = Names("member", "table", "timestamp")
    columns = [_text(named(name), [row.get(name) for row in table.rows]) for name in table.names]
    stamps = Column("timestamp", np.array(table.timestamps, "datetime64[s]"), _ROW)
    return Table(columns=[stamps, *columns])


def _curves(number: int, record: A4mRecord) -> Iterator[Table]:
    unit_tested = [
        constant("record", number),
        constant("type_name", record.type_name),
        constant("serial_number", record.serial_number),
    ]
    frequency = Column("assumed_frequency", record.frequency, _POINT, "Hz")
    for channel in record.channels:
        columns = [
            Column("counts", channel.counts, _POINT),
            Column("value", channel.values, _POINT),
        ]
        if (unsmoothed := channel.unsmoothed_values) is not None:
            columns.append(Column("unsmoothed_value", unsmoothed, _POINT))
        if (level := channel.assumed_level()) is not None:
            columns.append(Column("assumed_level", level, _POINT, "dB"))
        about = [constant("channel", channel.name), constant("unit", channel.unit)]
        yield Table([*unit_tested, *about, frequency], columns)


def _text(name: str, cells: Sequence[Any]) -> Column:
    return Column(name, np.array(cells, object), _ROW)
