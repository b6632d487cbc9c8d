"""The test results and user data of an A4M record, and the parsing of their text."""

import math
import re
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from vnaformats.grammars.binary.a4m_codes import FIRST_YEAR

_NUMBER = re.compile(
    r"([-+]?) *(\d+(?:[.,]\d*)?|[.,]\d+)(?:[ed]([-+]?\d{1,3}))? *(?:(k?)(?:hz|ohms?)|db[rv]?)?",
    re.IGNORECASE | re.ASCII,
)
_GROUPED = re.compile(r"[1-9]\d{0,2},\d{3}")


@dataclass(frozen=True, repr=False)
class A4mResults:
    """The verdicts and measured values of one test.

    verdicts: for each test, "approved", "rejected", "invalid", or None if it was not used.
    readings: for each quantity, the text as stored, or None if it was not used.

    Tests and quantities that the test program does not have are not among the keys.
    """

    user_id: str = ""
    verdicts: dict[str, str | None] = field(default_factory=dict)
    readings: dict[str, str | None] = field(default_factory=dict)

    @property
    def rejected(self) -> list[str]:
        """The tests that the unit failed."""
        return [test for test, verdict in self.verdicts.items() if verdict == "rejected"]

    @property
    def values(self) -> dict[str, float]:
        """The readings as numbers; NaN where one was not used or is not clearly a number."""
        return {name: number_in(text) for name, text in self.readings.items()}

    def __repr__(self) -> str:
        used = sum(verdict is not None for verdict in self.verdicts.values())
        return f"<A4mResults of {used} tests, rejected by {', '.join(self.rejected) or 'none'}>"


class A4mErrorCode(NamedTuple):
    """The operator's error code and its allowed range: each 0 to 15, or None if not used."""

    lowest: int | None
    highest: int | None
    actual: int | None


class A4mMicrophone(NamedTuple):
    """Whether an input shows sound pressure level, and its microphone's sensitivity in dB."""

    on: bool
    sensitivity: float | None


def number_in(text: str | None) -> float:
    """The number that a reading states, with or without a unit. NaN if there is none.

    A comma is a decimal mark unless it could also separate thousands, as in 1,250.
    """
    match = _NUMBER.fullmatch(text or "")
    if match is None or _GROUPED.fullmatch(match[2]):
        return math.nan
    sign, digits, exponent, kilo = match.groups()
    number = float(f"{sign}{digits.replace(',', '.')}e{int(exponent or 0) + 3 * bool(kilo)}")
    return number if math.isfinite(number) else math.nan


def moment_of(year: str, *rest: str) -> datetime | None:
    """A datetime from year, month, day, hour, minute and optional second; None if invalid."""
    parts = [part.strip(" \0") for part in (year, *rest)]
    digits = "".join(parts)
    if not (all(parts) and digits.isascii() and digits.isdigit()):
        return None
    full_year, month, day, hour, minute, *second = map(int, parts)
    if len(year) <= 2:
        full_year = FIRST_YEAR + (full_year - FIRST_YEAR) % 100
    try:
        return datetime(full_year, month, day, hour, minute, sum(second))
    except (ValueError, OverflowError):
        return None
