"""Limits on the memory and work that a small file can cause."""

import sys
from dataclasses import dataclass

from vnaformats.diagnostics import Location, Refusal
from vnaformats.diagnostics.findings import NOWHERE
from vnaformats.io import rules


@dataclass(frozen=True, kw_only=True)
class Limits:
    """A file that exceeds one of these limits is refused, with a message that names the limit.

    expanded_bytes: the total size that gzip, ZIP, PDF streams and HDF5 datasets unpack to.
    values: the number of values that are generated, as from a frequency segment or a range.
    members: the total number of files in containers, or of objects in an HDF5 file.
    nesting: the depth of containers inside containers, or of groups inside groups.
    """

    expanded_bytes: int = 1 << 30
    values: int = 20_000_000
    members: int = 100_000
    nesting: int = 32


NO_LIMITS = Limits(**dict.fromkeys(vars(Limits()), sys.maxsize))


class Budget:
    """How much of each limit is still unused. A file and all files inside it share one budget."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._spent: dict[str, int] = {}

    def left(self, limit: str) -> int:
        return int(getattr(self.limits, limit)) - self._spent.get(limit, 0)

    def require(self, limit: str, amount: int, what: str, at: Location = NOWHERE) -> None:
        """Refuse the file unless `amount` is still within the named limit."""
        if amount > self.left(limit):
            message = f"{what} exceeds {self.describe(limit)}"
            if amount <= getattr(self.limits, limit):
                message += f", together with the {self._spent[limit]:,} before it"
            raise Refusal(rules.LIMIT, message, at)

    def describe(self, limit: str) -> str:
        """A limit and its value, for a message."""
        return f"the limit {option_of(limit)}, which is {getattr(self.limits, limit):,}"

    def spend(self, limit: str, amount: int, what: str, at: Location = NOWHERE) -> None:
        self.require(limit, amount, what, at)
        self._spent[limit] = self._spent.get(limit, 0) + amount


def flag_of(limit: str) -> str:
    """The command line's flag for a limit."""
    return "--max-" + limit.replace("_", "-")


def option_of(limit: str) -> str:
    """The flag and the Python spelling of a limit, for a message."""
    return f"{flag_of(limit)} (limits=Limits({limit}=))"
