"""Holds the parsing of one file to its limits, whatever the grammar."""

from typing import Any

from vnaformats.diagnostics import Refusal
from vnaformats.io import rules
from vnaformats.io.limits import Budget
from vnaformats.parsing.binary.guards import unpacked_sizes

# This much work for each byte of the file is ordinary. Only what goes beyond it counts against the
# limits, as when pointers lead to the same bytes again and again.
_FIELDS_PER_BYTE = 64
_READINGS_PER_BYTE = 16
_MOST_EMPTY_REPEATS = 1000


class Exceeded(BaseException):
    """Carries a Refusal past construct, whose Select and GreedyRange catch every Exception."""

    def __init__(self, refusal: Refusal) -> None:
        self.refusal = refusal


class Allowance:
    """Its methods raise Exceeded. The caller adds the place."""

    def __init__(self, budget: Budget, size: int) -> None:
        self._budget = budget
        self._fields = budget.left("values")
        self._bytes = budget.left("expanded_bytes")
        self._empty_repeats = 0
        self._grant(size)

    def field(self, size: int) -> None:
        """Count a field that was tried, and the bytes that it read itself."""
        self._fields -= 1
        self._bytes -= size
        if self._fields < 0:
            raise self._exceeded("the number of fields", "values")
        if self._bytes < 0:
            raise self._exceeded("the data that is read more than once", "expanded_bytes")

    def elements(self, count: int) -> None:
        """Count the elements of an array that may take no bytes."""
        if count > self._fields:
            raise self._exceeded(f"the count {count:,}", "values")

    def repeat(self, size: int) -> None:
        """Count an element of an array that has no count."""
        self._empty_repeats = 0 if size else self._empty_repeats + 1
        if self._empty_repeats > _MOST_EMPTY_REPEATS:
            raise Exceeded(
                Refusal(rules.LIMIT, "the elements take no bytes, so the array never ends")
            )

    def nesting(self, depth: int) -> None:
        if depth > self._budget.limits.nesting:
            raise self._exceeded("the nesting of structures", "nesting")

    def unpacking(self, part: Any, data: bytes) -> None:
        for size in unpacked_sizes(part, data):
            if size > self._budget.left("expanded_bytes"):
                raise self._exceeded("the unpacked data", "expanded_bytes")
            self._budget.spend("expanded_bytes", size, "the unpacked data")
            self._grant(size)

    def _grant(self, size: int) -> None:
        self._fields += _FIELDS_PER_BYTE * size
        self._bytes += _READINGS_PER_BYTE * size

    def _exceeded(self, what: str, limit: str) -> Exceeded:
        return Exceeded(Refusal(rules.LIMIT, f"{what} exceeds {self._budget.describe(limit)}"))
