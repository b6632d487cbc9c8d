"""Words counts and lists of names for a message."""

from collections.abc import Callable, Sequence
from typing import TypeVar

_Item = TypeVar("_Item")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def shortened(
    items: Sequence[_Item],
    most: int = 4,
    *,
    show: Callable[[_Item], str] = str,
    separator: str = ", ",
    counted: bool = False,
) -> str:
    """The first items, as in "a, b, ...". With `counted`, it is "a, b and 3 more"."""
    shown = separator.join(map(show, items[:most]))
    if len(items) <= most:
        return shown
    return f"{shown} and {len(items) - most:,} more" if counted else f"{shown}{separator}..."
