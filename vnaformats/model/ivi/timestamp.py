"""IVI's 128-bit timestamps."""

from __future__ import annotations

from datetime import UTC, datetime, timedelta
from fractions import Fraction
from typing import NamedTuple

EPOCH = datetime(1900, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


class IviTimestamp(NamedTuple):
    """Whole seconds `s` and a fraction `f` in units of 2^-64 s, as stored."""

    s: int
    f: int = 0

    @classmethod
    def from_datetime(cls, moment: datetime) -> IviTimestamp:
        """The timestamp of a moment, which must have a time zone."""
        if moment.tzinfo is None:
            raise ValueError("a timestamp needs a datetime with a time zone")
        seconds = Fraction((moment - EPOCH) // _MICROSECOND, 10**6)
        if -1 < seconds < 0:
            raise ValueError("IVI has no timestamp for the last second before its epoch")
        return cls(int(seconds), round(abs(seconds) % 1 * 2**64))

    @property
    def seconds(self) -> Fraction:
        """The exact time since the epoch. The sign of `s` covers the fraction too."""
        fraction = Fraction(self.f, 2**64)
        return self.s - fraction if self.s < 0 else self.s + fraction

    def to_datetime(self, epoch: datetime | int = 1900) -> datetime:
        """The moment, to a microsecond. `epoch` is a moment or a year, such as 1970."""
        start = epoch if isinstance(epoch, datetime) else EPOCH.replace(year=epoch)
        return start + round(self.seconds * 10**6) * _MICROSECOND

    def __str__(self) -> str:
        try:
            return self.to_datetime().isoformat()
        except OverflowError:
            return f"{self.s} s from {EPOCH.date()}"
