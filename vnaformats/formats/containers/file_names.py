"""Names from inside a file, made fit for any file system."""

import itertools
import re
from collections.abc import Iterator

from vnaformats.formats.core.registry import extension_of, format_of_name

_FORBIDDEN = frozenset('<>:"/\\|?*')
_DEVICE = re.compile(r"(?i)(?:con|conin\$|conout\$|prn|aux|nul|(?:com|lpt)[\d¹²³]) *(?:\.|\Z)")
_ROOTED = re.compile(r"[/\\]|[A-Za-z]:")
_LONGEST_NAME_BYTES = 200
_LONGEST_EXTENSION = 16
_LONGEST_FOLDER_PATH = 150


def parts_of(name: str) -> list[str]:
    """The folders and the file name, under the separators of any system."""
    return [part for part in re.split(r"[/\\]", name) if part not in ("", ".")] or [""]


def escapes(name: str) -> bool:
    """Whether the name, taken as a path, can lead out of the folder that it starts in."""
    return bool(_ROOTED.match(name)) or ".." in parts_of(name)


def split_extension(name: str) -> tuple[str, str]:
    """The name before its extension, and the extension as written, with any `.gz`."""
    length = len(extension_of(name)) + 3 * name.lower().endswith(".gz")
    cut = len(name) - (length if length <= _LONGEST_EXTENSION else 0)
    return name[:cut], name[cut:]


def bare_name(path: str) -> str:
    """The file name without its folders and the extension of a format: `Load 2.4` has none."""
    name = parts_of(path)[-1]
    return split_extension(name)[0] if format_of_name(name) else name


def portable_name(name: str) -> str:
    """One visible file name that Windows, macOS and Linux all take as it is."""
    name = "".join(c if c.isprintable() and c not in _FORBIDDEN else "_" for c in name)
    stem, extension = split_extension(name.lstrip(" ").rstrip(". "))
    stem = stem.encode()[:_LONGEST_NAME_BYTES].decode(errors="ignore")
    name = (stem + extension).rstrip(". ") or "attachment"
    return "_" + name if name.startswith(".") or _DEVICE.match(name) else name


def portable_path(name: str) -> list[str]:
    """Folders, then a file name. The folders go if they lead elsewhere or are absurdly long."""
    *folders, last = parts_of(name)
    if escapes(name) or len("/".join(folders)) > _LONGEST_FOLDER_PATH:
        folders = []
    return [portable_name(part) for part in (*folders, last)]


def alternatives(name: str) -> Iterator[str]:
    """The name, then `stem (2).ext`, `stem (3).ext` and so on without end."""
    yield name
    stem, extension = split_extension(name)
    for number in itertools.count(2):
        yield f"{stem} ({number}){extension}"


class UniqueNames:
    """Hands out names that differ from each other, even where letter case does not count."""

    def __init__(self) -> None:
        self._taken: set[str] = set()
        self._untried: dict[str, Iterator[str]] = {}

    def take(self, wanted: str) -> str:
        untried = self._untried.setdefault(wanted, alternatives(wanted))
        name = next(one for one in untried if one.casefold() not in self._taken)
        self._taken.add(name.casefold())
        return name
