"""IVI's 128-bit timestamps."""

from __future__ import annotations

from datetime import UTC, datetime, timedelta
from fractions import Fraction
from typing import NamedTuple

from vnaformats.grammars.hdf5.ivi import TIMESTAMP
from vnaformats.model.arrays import Array
from vnaformats.model.ivi.records import as_records, records_in, require_fields

require_fields(TIMESTAMP, "seconds", "fraction")

EPOCH = datetime(1900, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


class IviTimestamp(NamedTuple):
    """Whole seconds `s` and a fraction `f` in units of 2^-64 s, as stored."""

    s: int
    f: int = 0

    @classmethod
    def from_datetime(cls, moment: datetime) -> IviTimestamp:
        """The timestamp of a datetime, which must have a time zone."""
        if moment.tzinfo is None:
            raise ValueError("a timestamp needs a datetime with a time zone")
        seconds = Fraction((moment - EPOCH) // _MICROSECOND, 10**6)
        if -1 < seconds < 0:
            raise ValueError("IVI has no timestamp for the last second before its epoch")
        return cls(int(seconds), round(abs(seconds) % 1 * 2**64))

    @property
    def seconds(self) -> Fraction:
        """The exact time since the epoch. The sign of `s` also applies to the fraction."""
        fraction = Fraction(self.f, 2**64)
        return self.s - fraction if self.s < 0 else self.s + fraction

    def to_datetime(self, epoch: datetime | int = 1900) -> datetime:
        """The time as a datetime, rounded to a microsecond.

        `epoch` is the time that the seconds count from: a datetime, or a year such as 1970.
        """
        start = epoch if isinstance(epoch, datetime) else EPOCH.replace(year=epoch)
        return start + round(self.seconds * 10**6) * _MICROSECOND

    def _in_full(self) -> str:
        """The time in ISO 8601, with up to 18 decimals."""
        seconds, attoseconds = divmod(round(self.seconds * 10**18), 10**18)
        try:
            moment = EPOCH + timedelta(seconds=seconds)
        except OverflowError:
            return str(self)
        decimals = f".{attoseconds:018}".rstrip("0").removesuffix(".")
        return f"{moment.replace(tzinfo=None).isoformat()}{decimals}Z"

    def __str__(self) -> str:
        try:
            return self.to_datetime().isoformat()
        except OverflowError:
            return f"{self.s} s from {EPOCH.date()}"


def holds_timestamps(array: Array) -> bool:
    """Whether an array has the datatype Timestamp."""
    names = array.dtype.names or ()
    wanted = {field.name for field in TIMESTAMP.fields.values()}
    return set(names) == wanted and all(array.dtype[name].kind in "iu" for name in names)


def timestamps_in(array: Array) -> list[IviTimestamp]:
    return [IviTimestamp(one["seconds"], one["fraction"]) for one in records_in(array, TIMESTAMP)]


def timestamp_record(stamp: IviTimestamp) -> Array:
    return as_records([{"seconds": stamp.s, "fraction": stamp.f}], TIMESTAMP).reshape(())
