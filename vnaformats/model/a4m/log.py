"""The log of an A4M loudspeaker tester: one record for each unit tested.

Whatever rests on a guess about the tester has "assumed" in its name.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import datetime
from typing import Any

import numpy as np

from vnaformats.model.a4m.channel import A4mChannel
from vnaformats.model.a4m.results import FIRST_YEAR, A4mErrorCode, A4mMicrophone, A4mResults
from vnaformats.model.a4m.table import READING_COLUMNS, VERDICT_COLUMNS, A4mTable, Row, overview
from vnaformats.model.arrays import Floats
from vnaformats.model.base import Model
from vnaformats.model.bridges import Tabular

_ONE_PASCAL_DB = 94.0
_FLAGS = {"approved": "0", "rejected": "1"}


@dataclass(frozen=True, repr=False)
class A4mRecord:
    """One test of one unit. A user field that the record lacks is None, or empty.

    timestamp: the tester's local time; None if the file's is no date.
    start_frequency, end_frequency: the ends of the sweep, in Hz.
    version: "3.0", "2.1" or "old".
    user_verdict: the operator's "approved" or "rejected".
    microphones: for the channels "A", "B" and "D".
    unknown_fields: the code and bytes of each user field that was not interpreted.
    stored: the bytes that the record was read from.
    """

    type_name: str
    timestamp: datetime | None
    start_frequency: int
    end_frequency: int
    channels: Sequence[A4mChannel]
    _: KW_ONLY
    version: str = "3.0"
    serial_number: str | None = None
    results: A4mResults | None = None
    user_verdict: str | None = None
    error_code: A4mErrorCode | None = None
    microphones: dict[str, A4mMicrophone] = field(default_factory=dict)
    unknown_fields: tuple[tuple[int, bytes], ...] = ()
    stored: bytes = field(default=b"", compare=False)

    def __post_init__(self) -> None:
        vars(self)["channels"] = tuple(self.channels)
        if self.version not in ("3.0", "2.1", "old"):
            raise ValueError(f"the version is '3.0', '2.1' or 'old', not {self.version!r}")
        if len({len(channel.counts) for channel in self.channels}) > 1:
            raise ValueError("the channels of a record must have the same number of points")

    @property
    def points(self) -> int:
        return len(self.channels[0].counts) if self.channels else 0

    @property
    def frequency(self) -> Floats:
        """Short for `assumed_frequency("log")`: the file states only the ends of the sweep."""
        return self.assumed_frequency()

    def assumed_frequency(self, spacing: str = "log") -> Floats:
        """The frequency of each point in Hz, if the spacing is "log" or if it is "linear"."""
        if spacing not in ("log", "linear"):
            raise ValueError(f"the spacing is 'log' or 'linear', not {spacing!r}")
        start, end = float(self.start_frequency), float(self.end_frequency)
        if spacing == "linear":
            return np.linspace(start, end, self.points)
        if min(start, end) <= 0:
            return np.full(self.points, np.nan)
        return np.geomspace(start, end, self.points)

    def channel(self, name: str) -> A4mChannel:
        """The channel "A", "B", "C", "D" or "C-2"."""
        for channel in self.channels:
            if channel.name == name:
                return channel
        raise KeyError(f"no channel is named {name!r}; there are {[c.name for c in self.channels]}")

    def assumed_spl(
        self, name: str, reading: str = "offset", *, top: str = "auto", unsmoothed: bool = False
    ) -> Floats | None:
        """A channel's sound pressure level in dB. None if it shows none, or has no assumed level.

        `reading` is the guess at the microphone's figure: an "offset" to add, a "sensitivity" in
        dB re 1 V/Pa, or "included" in the top of the scale already.
        """
        if reading not in ("offset", "sensitivity", "included"):
            raise ValueError(f"reading is 'offset', 'sensitivity' or 'included', not {reading!r}")
        level = self.channel(name).assumed_level(top, unsmoothed=unsmoothed)
        on, figure = self.microphones.get(name, (False, None))
        if level is None or not on or figure is None:
            return None
        return level + {"offset": figure, "sensitivity": _ONE_PASCAL_DB - figure}.get(reading, 0.0)

    def __repr__(self) -> str:
        names = " ".join(channel.name for channel in self.channels)
        unit = f" {self.serial_number!r}" if self.serial_number else ""
        return f"<A4mRecord {self.type_name!r}{unit} at {self.timestamp}: channels {names}>"


class A4mLog(Model, Tabular):
    """The records in the order of the file. `skipped` has the offsets of bytes not readable."""

    def __init__(self, records: Iterable[A4mRecord] = (), *, skipped: Iterable[range] = ()) -> None:
        self.records = list(records)
        self.skipped = list(skipped)

    def to_table(self) -> A4mTable:
        """The results, as the rows of A4STAT.DBF. The curves have no place there."""
        return A4mTable(map(_row, self.records))

    def summary(self) -> dict[str, Any]:
        records = self.records
        facts: dict[str, Any] = {"records": len(records)}
        facts["versions"] = dict(Counter(record.version for record in records))
        facts |= overview([one.type_name for one in records], [one.timestamp for one in records])
        facts["channels"] = sorted({channel.name for one in records for channel in one.channels})
        facts["with_a_reject"] = sum(map(has_reject, records))
        if self.skipped:
            facts["skipped_bytes"] = sum(map(len, self.skipped))
        return facts

    def _converted(self, dropped: list[str]) -> Model:
        lost = [what for what, has in _NOT_IN_TABLE.items() if any(map(has, self.records))]
        if self.skipped:
            lost.append(f"{sum(map(len, self.skipped)):,} bytes that could not be read")
        dropped.extend(what for what in lost if what not in dropped)
        return self.to_table()

    def __iter__(self) -> Iterator[A4mRecord]:
        return iter(self.records)

    def __len__(self) -> int:
        return len(self.records)

    def __repr__(self) -> str:
        return f"<A4mLog of {len(self.records):,} records>"


_NOT_IN_TABLE: dict[str, Any] = {
    "curves": lambda r: r.channels,
    "seconds of the time": lambda r: r.timestamp and r.timestamp.second,
    "microphone sensitivities": lambda r: r.microphones,
    "allowed ranges of error codes": lambda r: r.error_code and r.error_code[:2] != (None, None),
    "unknown user fields": lambda r: r.unknown_fields,
    "invalid verdicts": lambda r: (
        r.user_verdict == "invalid" or (r.results and "invalid" in r.results.verdicts.values())
    ),
}


def has_reject(record: A4mRecord) -> bool:
    """Whether the operator or any test rejected the unit."""
    return record.user_verdict == "rejected" or bool(record.results and record.results.rejected)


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
            column: _FLAGS.get(results.verdicts.get(test) or "")
            for test, column in VERDICT_COLUMNS.items()
        },
        "NUMBER": record.serial_number or "",
        "USER": _FLAGS.get(record.user_verdict or ""),
        "U_CODE": None if code is None or code.actual is None else str(code.actual),
        **{column: results.readings.get(name) for name, column in READING_COLUMNS.items()},
    }
