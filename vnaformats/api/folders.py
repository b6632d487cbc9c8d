"""Finds the data files in folders, and records the files that it leaves out."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from fnmatch import fnmatch
from functools import partial
from pathlib import Path, PurePath
from typing import NamedTuple

from vnaformats.diagnostics import Refusal
from vnaformats.formats.core.detection import claimed_format, format_by_evidence, has_signature
from vnaformats.formats.core.registry import GENERIC_EXTENSIONS, Format, extension_of
from vnaformats.io import rules
from vnaformats.io.source import Columns, Source
from vnaformats.model.base import Model
from vnaformats.model.collection import Collection

PathLike = str | os.PathLike[str]

# TypeScript, Qt translations and video streams use this Touchstone extension too.
_SHARED_EXTENSION = ".ts"
# Most PDF and ZIP files contain no measurements, but they must be read to find that out.
MAY_HOLD_NO_DATA = ("pdf", "zip")


class DataFile(NamedTuple):
    """`below` is the path below the folder that was searched, or else the file's name."""

    path: str
    below: Path
    was_searched_for: bool = False


@dataclass
class Search:
    """The files to work on, those that are not data files, and the excluded files and folders."""

    files: list[DataFile] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    excluded: list[str] = field(default_factory=list)


class PathPatterns:
    """Wildcard patterns for files and folders, as in a .gitignore file.

    A pattern without a slash matches a name at any depth. One with a slash matches the path from
    `base`. A pattern that matches a folder matches everything in it.
    """

    def __init__(self, patterns: str | Iterable[str], base: PathLike = ".") -> None:
        self._base = os.path.abspath(base)  # noqa: PTH100 - links must not be followed
        self._patterns = [
            one.replace(os.sep, "/").rstrip("/")
            for one in ([patterns] if isinstance(patterns, str) else patterns)
        ]

    def matches(self, path: PathLike) -> bool:
        if not self._patterns:
            return False
        absolute = PurePath(os.path.abspath(path))  # noqa: PTH100
        is_inside = absolute.is_relative_to(self._base)
        parts = (absolute.relative_to(self._base) if is_inside else PurePath(path)).parts
        paths = ["/".join(parts[:end]) for end in range(1, len(parts) + 1)]
        paths += [one.as_posix() for one in (absolute, *absolute.parents) if self._has_absolute]
        return any(
            _matches(text, pattern)
            for pattern in self._patterns
            for text in (paths if "/" in pattern else parts)
        )

    def excludes(self, file: DataFile) -> bool:
        """A pattern may also start at the folder that was searched."""
        below = Path(self._base, file.below)
        return self.matches(file.path) or (file.was_searched_for and self.matches(below))

    @property
    def _has_absolute(self) -> bool:
        return any(PurePath(pattern).is_absolute() for pattern in self._patterns)


def _matches(text: str, pattern: str) -> bool:
    """Brackets may be part of a name, and `**/` may stand for no folder at all."""
    from_base = pattern.removeprefix("./")
    spellings = {from_base, from_base.removeprefix("/"), re.sub(r"(?<![^/])\*\*/", "", from_base)}
    return any(text == one or fnmatch(text, one) for one in spellings)


def search(
    paths: PathLike | Iterable[PathLike],
    is_excluded: Callable[[DataFile], bool] = lambda file: False,
    output: PathLike | None = None,
    *,
    only_data: bool = False,
    is_data: Callable[[Path], bool] | None = None,
    columns: Columns | None = None,
) -> Search:
    """The files that are named, and the data files in the folders that are named.

    `output` is a file or folder that is about to be written. It is not searched, so that a second
    run does not take the results of the first as its input. With `only_data`, a named file is
    treated like one in a folder. `is_data` replaces the usual test of such a file. With
    `columns`, any table that has so many columns is a data file.
    """
    found, is_data = Search(), is_data or partial(_is_data_file, columns=columns)
    for path in [paths] if isinstance(paths, str | os.PathLike) else paths:
        file = DataFile(os.fspath(path), Path(Path(path).name), only_data)
        if Path(path).is_dir():
            _search_folder(Path(path), is_excluded, is_data, output, found)
        elif is_excluded(file):
            found.excluded.append(file.path)
        elif only_data and not is_data(Path(path)):
            found.skipped.append(file.path)
        else:
            found.files.append(file)
    return found


def search_for(
    format: Format, paths: Iterable[PathLike], is_excluded: Callable[[DataFile], bool]
) -> Search:
    """Like `search`, for a grammar alone, which says nothing about the names of its files.

    A file in a folder is taken if it has the grammar's signature, or the extension of one that has:
    its start may be damaged. If no file has the signature, all are taken.
    """
    found = search(paths, is_excluded, is_data=Path.is_file)
    signed = [one for one in found.files if _has_signature(format, one.path)]
    extensions = {extension_of(one.path) for one in signed} | {f".{format.name}"}
    files, found.files = found.files, []
    for file in files:
        is_the_grammar = Path(file.path).name == format.title
        fits = not signed or extension_of(file.path) in extensions
        if not file.was_searched_for or (fits and not is_the_grammar):
            found.files.append(file)
        else:
            found.skipped.append(file.path)
    return found


def _has_signature(format: Format, path: str) -> bool:
    try:
        return has_signature(format, Source.of(path))
    except (OSError, Refusal):
        return False


def _search_folder(
    folder: Path,
    is_excluded: Callable[[DataFile], bool],
    is_data: Callable[[Path], bool],
    output: PathLike | None,
    found: Search,
) -> None:
    written = None if output is None else Path(output).resolve()

    def entries(parent: str, names: list[str]) -> Iterator[DataFile]:
        for name in sorted(names):
            path = Path(parent, name)
            entry = DataFile(str(path), path.relative_to(folder), was_searched_for=True)
            if name.startswith("."):
                found.skipped += [entry.path] if claimed_format(name) else []
            elif is_excluded(entry):
                found.excluded.append(entry.path)
            elif written is None or name != written.name or path.resolve() != written:
                yield entry

    unreadable: list[OSError] = []
    for parent, folders, names in os.walk(folder, onerror=unreadable.append):
        for file in entries(parent, names):
            if is_data(Path(file.path)):
                found.files.append(file)
            else:
                found.skipped.append(file.path)
        subfolders = [Path(entry.path) for entry in entries(parent, folders)]
        found.skipped += [str(path) for path in subfolders if path.is_symlink()]
        folders[:] = [path.name for path in subfolders]
    # A folder that cannot be listed is treated as a file, so that opening it reports the failure.
    for path in (Path(error.filename) for error in unreadable):
        found.files.append(DataFile(str(path), Path(path.name), was_searched_for=True))


def _is_data_file(path: Path, columns: Columns | None) -> bool:
    """Decides by the extension, or by positive evidence if the extension is generic or shared."""
    if path.exists() and not path.is_file():
        return False
    extension = extension_of(path.name)
    if claimed_format(path.name) and extension != _SHARED_EXTENSION:
        return True
    is_vague = extension in GENERIC_EXTENSIONS or not extension[1:2].isalpha()
    if not is_vague and extension != _SHARED_EXTENSION:
        return False
    try:
        return format_by_evidence(Source.of(path, columns=columns)) is not None
    except Refusal as refusal:  # a failed download with a format's extension must be reported
        return not is_vague and refusal.rule is not rules.UNKNOWN_FORMAT
    except OSError:
        return True


def holds_no_data(model: Model) -> bool:
    """Whether this was a PDF or ZIP without data files, such as a manual."""
    is_empty = isinstance(model, Collection) and not len(model)
    return is_empty and model.origin is not None and model.origin.format in MAY_HOLD_NO_DATA
