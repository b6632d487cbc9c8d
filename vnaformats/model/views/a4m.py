"""A4M logs and tables as tables: a row for each unit tested, or for each point of a curve."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from vnaformats.grammars.binary.a4m_codes import MICROPHONES
from vnaformats.model.a4m.channel import A4mChannel
from vnaformats.model.a4m.log import A4mLog, A4mRecord
from vnaformats.model.a4m.results import A4mResults
from vnaformats.model.a4m.table import A4mTable
from vnaformats.model.arrays import Floats
from vnaformats.model.views.table import Column, Names, Table, constant

SPL_COLUMN, UNSMOOTHED_COLUMN = "assumed_spl", "unsmoothed_value"
_ROW, _POINT = ("row",), ("point",)
_RECORDS_AT_ONCE = 500


def results_table(log: A4mLog) -> Table:
    """A row for each record.

    A reading that is not clearly a number is NaN. Its text is then given in an extra column.
    """
    return _results(list(log.records), 0, log._examples())


def results_in_parts(log: A4mLog) -> Iterator[Table]:
    """The same table in parts with the same columns, so that a long log takes little memory."""
    examples, records = log._examples(), iter(log)
    for first in range(0, max(len(log), 1), _RECORDS_AT_ONCE):
        yield _results(list(islice(records, _RECORDS_AT_ONCE)), first, examples)


def _results(records: list[A4mRecord], first: int, examples: A4mLog) -> Table:
    kinds = [record.results for record in examples if record.results]
    results = [record.results or A4mResults() for record in records]
    codes = [record.error_code.actual if record.error_code else None for record in records]
    columns = [
        Column("record", first + np.arange(len(records)), _ROW),
        _text("type_name", [record.type_name for record in records]),
        _text("serial_number", [record.serial_number for record in records]),
        Column("timestamp", np.array([r.timestamp for r in records], "datetime64[s]"), _ROW),
        _text("user_id", [one.user_id or None for one in results]),
        _text("user_verdict", [record.user_verdict for record in records]),
        Column("error_code", np.array(codes, object), _ROW),
    ]
    named = Names("member", "table", *(column.name for column in columns))
    for test in dict.fromkeys(test for one in kinds for test in one.verdicts):
        columns.append(_text(named(test), [one.verdicts.get(test) for one in results]))
    numbers = [one.values for one in results]
    for name in dict.fromkeys(name for one in kinds for name in one.readings):
        values = np.array([one.get(name, np.nan) for one in numbers])
        texts = [one.readings.get(name) for one in results]
        columns.append(Column(named(name), values, _ROW))
        if any(one.readings.get(name) and np.isnan(one.values[name]) for one in kinds):
            columns.append(_text(named(f"{name} text"), texts))
    return Table(columns=columns)


def curve_tables(log: A4mLog) -> Iterator[Table]:
    for number, record in enumerate(log.records):
        yield from (curve_table(number, record, one, log._spl) for one in record.channels)


def rows_table(table: A4mTable) -> Table:
    """The cells as text, after a column with the timestamp of each row."""
    named = Names("member", "table", "timestamp")
    columns = [_text(named(name), [row.get(name) for row in table.rows]) for name in table.names]
    stamps = Column("timestamp", np.array(table.timestamps, "datetime64[s]"), _ROW)
    return Table(columns=[stamps, *columns])


def curve_table(
    number: int, record: A4mRecord, channel: A4mChannel, spl: str | float | None
) -> Table:
    axes = [
        constant("record", number),
        constant("type_name", record.type_name),
        constant("serial_number", record.serial_number),
        constant("channel", channel.name),
        constant("unit", channel._unit_label),
        Column("assumed_frequency", record.frequency, _POINT, "Hz"),
    ]
    return Table(axes, count_columns(record, channel, spl))


def count_columns(record: A4mRecord, channel: A4mChannel, spl: str | float | None) -> list[Column]:
    """The columns that depend on nothing but the count of each point and the settings."""
    columns = [Column("counts", channel.counts, _POINT), Column("value", channel.values, _POINT)]
    if (unsmoothed := channel.unsmoothed_values) is not None:
        columns.append(Column(UNSMOOTHED_COLUMN, unsmoothed, _POINT))
    if (level := channel.assumed_level()) is not None:
        columns.append(Column("assumed_level", level, _POINT, "dB"))
    if spl is not None and (pressure := _spl(record, channel, spl)) is not None:
        columns.append(Column(SPL_COLUMN, pressure, _POINT, "dB"))
    return columns


def _spl(record: A4mRecord, channel: A4mChannel, spl: str | float) -> Floats | None:
    """The SPL of a channel. A user's offset applies unless the record says that it shows no SPL."""
    if isinstance(spl, str):
        return replace(record, channels=[channel]).assumed_spl(channel.name, spl)
    on, _ = record.microphones.get(channel.name, (channel.name in MICROPHONES, None))
    level = channel.assumed_level()
    return level + spl if on and level is not None else None


def _text(name: str, cells: Sequence[Any]) -> Column:
    return Column(name, np.array(cells, object), _ROW)
