"""The parts that a file has, of which a reader claims those that it uses.

A reader never reports what it leaves out, because it would have to remember to. It lists what
there is with `Findings.inventory`, and whatever is not claimed at the end is reported for it.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import Generic, NamedTuple, TypeVar

from vnaformats.diagnostics.report import Location, quoted
from vnaformats.diagnostics.rule import Rule

K = TypeVar("K", bound=Hashable)

_MOST_NAMED = 8


class Part(NamedTuple):
    """A column, block or field, as the user is told of it."""

    name: str
    at: Location


class Inventory(Generic[K]):
    """Parts of one kind, by any key. `describe` is called only for those that stay unclaimed."""

    def __init__(
        self, rule: Rule, noun: str, keys: Iterable[K], describe: Callable[[K], Part]
    ) -> None:
        self.rule, self.noun, self._describe = rule, noun, describe
        self._unclaimed = dict.fromkeys(keys)

    def claim(self, *keys: K) -> None:
        """Mark parts as read.

        A part is read if it is in the model, is kept as a comment, was found to agree with what it
        repeats, or is only a label or a running number.
        """
        for key in keys:
            self._unclaimed.pop(key, None)

    def remainder(self) -> list[Part]:
        return list(map(self._describe, self._unclaimed))


class Unread(NamedTuple):
    """The unclaimed parts of one kind, from a whole file."""

    rule: Rule
    noun: str
    parts: list[Part]

    @property
    def message(self) -> str:
        names = list(dict.fromkeys(part.name for part in self.parts))
        shown = ", ".join(map(quoted, names[:_MOST_NAMED]))
        if len(names) > _MOST_NAMED:
            shown += f" and {len(names) - _MOST_NAMED:,} more"
        if len(names) == 1:
            return f"the {self.noun} {shown} is not read"
        return f"the {self.noun}s {shown} are not read"

    @property
    def occurrences(self) -> int:
        """How often the first part occurs, such as one column in each of many blocks."""
        return sum(part.name == self.parts[0].name for part in self.parts)


def unread_in(inventories: Iterable[Inventory[Hashable]]) -> Iterator[Unread]:
    groups: dict[tuple[Rule, str], list[Part]] = {}
    for one in inventories:
        groups.setdefault((one.rule, one.noun), []).extend(one.remainder())
    return (Unread(*kind, parts) for kind, parts in groups.items() if parts)
