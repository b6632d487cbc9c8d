"""One test of one unit in an A4M log.

Every member that depends on an assumption about the tester has "assumed" in its name.
"""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from datetime import datetime

import numpy as np

from vnaformats.grammars.binary.a4m_codes import OLD, VERSIONS
from vnaformats.model.a4m.channel import A4mChannel
from vnaformats.model.a4m.results import A4mErrorCode, A4mMicrophone, A4mResults
from vnaformats.model.arrays import Floats

SPL_READINGS = ("offset", "sensitivity", "included")
_ONE_PASCAL_DB = 94.0
_VERSIONS = (*VERSIONS.values(), OLD)


@dataclass(frozen=True, repr=False)
class A4mRecord:
    """One test of one unit. A user field that the record lacks is None, or empty.

    timestamp: the tester's local time, or None if the stored time is not a valid date.
    start_frequency, end_frequency: the ends of the sweep, in Hz.
    version: "3.0", "2.1" or "old".
    user_verdict: the operator's "approved" or "rejected".
    microphones: the microphone settings of the channels "A", "B" and "D".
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
        if self.version not in _VERSIONS:
            raise ValueError(f"the version must be one of {_VERSIONS}, not {self.version!r}")
        if len({len(channel.counts) for channel in self.channels}) > 1:
            raise ValueError("the channels of a record must have the same number of points")

    @property
    def points(self) -> int:
        return len(self.channels[0].counts) if self.channels else 0

    @property
    def frequency(self) -> Floats:
        """The same as `assumed_frequency("log")`. The file states only the ends of the sweep."""
        return self.assumed_frequency()

    def assumed_frequency(self, spacing: str = "log") -> Floats:
        """The frequency of each point in Hz, assuming "log" or "linear" spacing."""
        if spacing not in ("log", "linear"):
            raise ValueError(f"the spacing must be 'log' or 'linear', not {spacing!r}")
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
        raise KeyError(
            f"no channel is named {name!r}; the channels are {[c.name for c in self.channels]}"
        )

    def assumed_spl(
        self, name: str, reading: str = "offset", *, top: str = "auto", unsmoothed: bool = False
    ) -> Floats | None:
        """A channel's sound pressure level (SPL) in dB.

        Returns None if the channel does not show SPL, or if it has no `assumed_level`. `reading`
        says what the stored microphone value means: an "offset" to add, a "sensitivity" in dB re
        1 V/Pa, or a value that is already "included" in the top of the scale.
        """
        if reading not in SPL_READINGS:
            raise ValueError(f"reading must be one of {SPL_READINGS}, not {reading!r}")
        level = self.channel(name).assumed_level(top, unsmoothed=unsmoothed)
        on, figure = self.microphones.get(name, (False, None))
        if level is None or not on or figure is None:
            return None
        return level + {"offset": figure, "sensitivity": _ONE_PASCAL_DB - figure}.get(reading, 0.0)

    def __repr__(self) -> str:
        names = " ".join(channel.name for channel in self.channels)
        unit = f" {self.serial_number!r}" if self.serial_number else ""
        return f"<A4mRecord {self.type_name!r}{unit} at {self.timestamp}: channels {names}>"


def has_reject(record: A4mRecord) -> bool:
    """Whether the operator or any test rejected the unit."""
    return record.user_verdict == "rejected" or bool(record.results and record.results.rejected)
