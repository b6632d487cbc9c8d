"""The comments, constants and settings of a CITI package."""

from datetime import datetime, timedelta
from typing import NamedTuple

DEFAULT_COVERAGE_FACTOR = 2.0
# The order in which the model holds the fields of CONSTANT TIME.
TIME_FIELDS = ("YEAR", "MONTH", "DAY", "HOUR", "MINUTE", "SECONDS")

# The month names in the standard library depend on the locale, but files use English.
_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for spelling in (name, name[:3])
}


class CitiKeyword(NamedTuple):
    """A comment, constant or setting: its first word, and the text after it."""

    keyword: str
    text: str = ""

    @property
    def is_comment(self) -> bool:
        return self.keyword.upper() in ("COMMENT", "!", "#")


def first_word(text: str) -> tuple[str, str]:
    """The first word and the rest, either of which may be empty."""
    word, rest, *_ = [*text.split(maxsplit=1), "", ""]
    return word, rest


def stated_coverage(line: CitiKeyword) -> str | None:
    """The value of COVERAGEFACTOR, whether given as a keyword, a device keyword or a constant."""
    word, rest = line
    if not line.is_comment and (word.startswith("#") or word.upper() == "CONSTANT"):
        word, rest = first_word(rest)
    return rest if word.upper() == "COVERAGEFACTOR" else None


def parse_time(text: str) -> datetime | None:
    try:
        *whole, last = text.split()
        year, month, day, hour, minute = (int(_MONTHS.get(one.lower(), one)) for one in whole)
        seconds = float(last.replace(",", "."))
        if year < 1000 or not 0 <= seconds < 61:
            return None
        return datetime(year, month, day, hour, minute) + timedelta(seconds=seconds)
    except (ValueError, OverflowError):
        return None
