"""What a reader can add to `Findings.trace` beyond the records of the engines."""

from typing import NamedTuple


class ColumnNames(NamedTuple):
    """What the numbers of one line mean, from left to right, such as "S21 real"."""

    line: int
    names: tuple[str, ...]
