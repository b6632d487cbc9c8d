"""Makes equal names unique with a number, as file managers do: `load`, `load (2)`, `load (3)`."""

import itertools
from collections.abc import Iterable, Iterator


def numbered(stem: str, extension: str = "") -> Iterator[str]:
    """The name itself, then `stem (2).ext`, `stem (3).ext` and so on without end."""
    yield stem + extension
    for number in itertools.count(2):
        yield f"{stem} ({number}){extension}"


class UniqueNames:
    """Gives names that differ from each other and from the reserved ones.

    Names that differ only in letter case count as equal, as they do on Windows and macOS.
    """

    def __init__(self, reserved: Iterable[str] = ()) -> None:
        self._taken = {name.casefold() for name in reserved}
        self._untried: dict[tuple[str, str], Iterator[str]] = {}

    def take(self, stem: str, extension: str = "") -> str:
        """The wanted name if it is still free, or else one with a number before the extension."""
        untried = self._untried.setdefault((stem, extension), numbered(stem, extension))
        name = next(one for one in untried if one.casefold() not in self._taken)
        self._taken.add(name.casefold())
        return name
