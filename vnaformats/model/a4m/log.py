"""The log of an A4M loudspeaker tester: one record for each unit tested."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from typing import Any, cast

from vnaformats.grammars.binary.a4m_codes import FIRST_YEAR
from vnaformats.grammars.binary.a4m_columns import COLUMNS, FLAGS
from vnaformats.model.a4m.record import SPL_READINGS, A4mRecord, has_reject
from vnaformats.model.a4m.results import A4mResults
from vnaformats.model.a4m.survey import NOT_IN_TABLE, examples_of, summary_of
from vnaformats.model.a4m.table import READING_COLUMNS, VERDICT_COLUMNS, A4mTable, Row
from vnaformats.model.base import Model
from vnaformats.model.bridges import Tabular

__all__ = ["A4mLog", "A4mRecord", "has_reject"]


class A4mLog(Model, Tabular):
    """The records of a log, in the order of the file.

    `skipped` holds the ranges of byte offsets that could not be read. After reading with
    `lazy=True`, `records` is a read-only sequence that reads from the file.
    """

    # How an export computes the sound pressure level. With None, it has no such column.
    _spl: str | float | None = None
    _known_examples: list[A4mRecord] | None = None

    def __init__(self, records: Iterable[A4mRecord] = (), *, skipped: Iterable[range] = ()) -> None:
        self.records = list(records)
        self.skipped = list(skipped)

    @classmethod
    def _in_file(
        cls,
        records: Sequence[A4mRecord],
        skipped: Iterable[range],
        examples: list[A4mRecord] | None,
    ) -> "A4mLog":
        log = cls(skipped=skipped)
        log.records = cast(list[A4mRecord], records)
        log._known_examples = examples
        return log

    def to_table(self) -> A4mTable:
        """The test results as the rows of A4STAT.DBF. That table cannot hold the curves."""
        return A4mTable(map(_row, self.records))

    def summary(self) -> dict[str, Any]:
        skipped = {"skipped_bytes": sum(map(len, self.skipped))} if self.skipped else {}
        return summary_of(self.records) | skipped

    def _examples(self) -> "A4mLog":
        """A short log with an example of each kind of content in this log. See `examples_of`."""
        if isinstance(self.records, list):
            examples = examples_of(self.records)
        else:  # records that are still in the file cannot be edited, so the result is cached
            examples = self._known_examples = self._known_examples or examples_of(self.records)
        return A4mLog(examples)._with_spl(self._spl)

    def _with_spl(self, spl: str | float | None) -> "A4mLog":
        """A copy that exports the SPL. `spl` is one of SPL_READINGS, or an offset in dB."""
        log = copy(self)
        log._spl = spl if spl is None or spl in SPL_READINGS else _decibels(spl)
        return log

    def _converted(self, dropped: list[str]) -> Model:
        examples = self._examples()
        lost = [what for what, has in NOT_IN_TABLE.items() if any(map(has, examples))]
        if self.skipped:
            lost.append(f"{sum(map(len, self.skipped)):,} bytes that could not be read")
        dropped.extend(what for what in lost if what not in dropped)
        if isinstance(self.records, list):
            return self.to_table()
        table = A4mTable(columns=[(column.name, column.width) for column in COLUMNS])
        table.rows = cast(list[Row], _Rows(self.records))
        return table

    def __iter__(self) -> Iterator[A4mRecord]:
        return iter(self.records)

    def __len__(self) -> int:
        return len(self.records)

    def __repr__(self) -> str:
        return f"<A4mLog of {len(self.records):,} records>"


class _Rows:
    """The table rows of a lazily read log. They are made one by one as a writer iterates."""

    def __init__(self, records: Sequence[A4mRecord]) -> None:
        self._records = records

    def __iter__(self) -> Iterator[Row]:
        return map(_row, self._records)

    def __len__(self) -> int:
        return len(self._records)


def _decibels(spl: str | float) -> float:
    with suppress(ValueError):
        if math.isfinite(offset := float(str(spl).lower().removesuffix("db"))):
            return offset
    ways = ", ".join(SPL_READINGS)
    raise ValueError(f"--spl (spl=) must be {ways} or an offset in dB, not {spl!r}")


def _row(record: A4mRecord) -> Row:
    results, code = record.results or A4mResults(), record.error_code
    date = hour = minute = ""
    if moment := record.timestamp:
        form = "%d%m%y" if FIRST_YEAR <= moment.year < FIRST_YEAR + 100 else "%Y%m%d"
        date, hour, minute = moment.strftime(f"{form} %H %M").split()
    return {
        "TYPE": record.type_name,
        "CHAIN": "",
        "DATE": date,
        "HOUR": hour,
        "MINUTE": minute,
        "USER_ID": results.user_id,
        **{
            column: FLAGS.get(results.verdicts.get(test) or "")
            for test, column in VERDICT_COLUMNS.items()
        },
        "NUMBER": record.serial_number or "",
        "USER": FLAGS.get(record.user_verdict or ""),
        "U_CODE": None if code is None or code.actual is None else str(code.actual),
        **{column: results.readings.get(name) for name, column in READING_COLUMNS.items()},
    }
