"""The A4M tester's table of results: one row for each unit tested."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from vnaformats.grammars.binary.a4m_columns import COLUMNS, FLAGS
from vnaformats.model.a4m.results import moment_of, number_in
from vnaformats.model.arrays import Floats
from vnaformats.model.base import Model
from vnaformats.model.bridges import Tabular
from vnaformats.model.errors import ConversionError

Row = dict[str, str | None]

# The column of each verdict and each reading of a log, in the order of the table.
VERDICT_COLUMNS = {one.in_log: one.name for one in COLUMNS if one.in_log and one.kind == "verdict"}
READING_COLUMNS = {one.in_log: one.name for one in COLUMNS if one.in_log and one.kind == "reading"}
_LISTED_TYPES = 20


class A4mColumn(NamedTuple):
    """A column as a dBase header declares it."""

    name: str
    width: int
    type: str = "C"
    decimals: int = 0


class A4mTable(Model, Tabular):
    """Each row maps a column's name to its text, or to None where the file says "not active".

    In a verdict column, "0" means passed and "1" means failed. `columns` is the layout of the file
    that was read. If it is empty, the table is written in the layout of the specification.
    `left_out` counts the rows of that file that were deleted or could not be read.
    """

    def __init__(
        self,
        rows: Iterable[Mapping[str, str | None]] = (),
        columns: Iterable[A4mColumn | tuple[str, int]] = (),
        *,
        left_out: int = 0,
    ) -> None:
        self.rows: list[Row] = [dict(row) for row in rows]
        self.columns = tuple(A4mColumn(*column) for column in columns)
        self.left_out = left_out

    @property
    def names(self) -> list[str]:
        """The names of the declared columns, followed by any other keys in the rows."""
        declared = [column.name for column in self.columns]
        return list(dict.fromkeys([*declared, *(name for row in self.rows for name in row)]))

    @property
    def timestamps(self) -> list[datetime | None]:
        """The time of each row, from DATE, HOUR and MINUTE; None where these are not valid."""
        return [timestamp_of(row) for row in self.rows]

    def values(self, name: str) -> Floats:
        """A column as numbers; NaN where it was not active or is not clearly a number."""
        if self.rows and name not in self.names:
            raise KeyError(f"no column is named {name!r}; the columns are {self.names}")
        return np.array([number_in(row.get(name)) for row in self.rows], np.float64)

    def summary(self) -> dict[str, Any]:
        verdicts = [*VERDICT_COLUMNS.values(), "USER"]
        failed = sum(FLAGS["rejected"] in map(row.get, verdicts) for row in self.rows)
        facts: dict[str, Any] = {"rows": len(self.rows), "columns": len(self.names)}
        facts |= overview(Counter(row.get("TYPE") or "" for row in self.rows), self.timestamps)
        facts["with_a_reject"] = failed
        return facts | ({"left_out": self.left_out} if self.left_out else {})

    def _converted(self, dropped: list[str]) -> Model:
        raise ConversionError(
            "A4M files hold loudspeaker tests and no network data; they can be written as a4m-dbf, "
            "a4m-txt, csv or json, and a log also as a4m"
        )

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        return f"<A4mTable of {len(self.rows):,} rows>"


def timestamp_of(row: Mapping[str, str | None]) -> datetime | None:
    """The time of a row. DATE is DDMMYY, or YYYYMMDD if a program converted it to a dBase date."""
    date, time = row.get("DATE") or "", (row.get("HOUR", "0") or "", row.get("MINUTE", "0") or "")
    if len(date) == 8:
        return moment_of(date[:4], date[4:6], date[6:], *time)
    return moment_of(date[4:], date[2:4], date[:2], *time) if len(date) == 6 else None


def overview(counted: Counter[str], timestamps: Iterable[datetime | None]) -> dict[str, Any]:
    """The commonest types with their numbers of tests, and the period that the tests cover."""
    facts: dict[str, Any] = {"types": dict(counted.most_common(_LISTED_TYPES))}
    if len(counted) > _LISTED_TYPES:
        facts["other_types"] = len(counted) - _LISTED_TYPES
    if known := [moment for moment in timestamps if moment]:
        facts |= {"first": min(known).isoformat(), "last": max(known).isoformat()}
    return facts
