"""Taking files out of containers and putting files in, byte for byte."""

import os
import warnings
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from vnaformats.api.reading import detect
from vnaformats.diagnostics import ConformanceWarning, Findings, printable, quoted
from vnaformats.formats.containers.archive import new_archive
from vnaformats.formats.containers.attachment import Files, is_named_as_data, unpacked
from vnaformats.formats.containers.editing import extended, opened_container, unpacking
from vnaformats.formats.containers.file_names import portable_name, portable_path
from vnaformats.formats.containers.kinds import MODULES, kind_of
from vnaformats.formats.core.detection import claimed_format
from vnaformats.formats.core.loading import load
from vnaformats.formats.core.losses import warn_of
from vnaformats.formats.core.registry import split_extension
from vnaformats.formats.core.unique_names import numbered
from vnaformats.grammars.containers import CMS_EXTENSION, COLLECTION_MEMBERS
from vnaformats.io.atomic_writing import Snapshot, replace_atomically
from vnaformats.io.limits import Budget, Limits
from vnaformats.io.source import Readable, Source
from vnaformats.model.errors import ConversionError

_PathLike = str | os.PathLike[str]


def extract(source: Readable, folder: _PathLike, *, limits: Limits | None = None) -> list[Path]:
    """Save every file inside a ZIP, PDF, DCC, scolb or vcolb, and return the saved paths.

    Nothing is written outside the folder, and no file is overwritten: an unsafe name is changed,
    and a name that is in use gets a number. If anything fails, no file is left behind.
    """
    format, opened = opened_container(Source.of(source, limits))
    kind, destination = kind_of(format), _Destination(Path(folder))
    try:
        with unpacking(opened) as findings, kind.attachments(opened, findings) as attachments:
            destination.make()
            saved = [
                destination.save(attachment.name, content)
                for attachment, content in unpacked(attachments, findings)
            ]
    except BaseException:
        destination.undo()
        raise
    if repairs := [found for found in findings.diagnostics() if found.assumed]:
        message = "\n".join(found.describe(opened.name) for found in repairs)
        warnings.warn(ConformanceWarning(message, repairs), stacklevel=2)
    return saved


def embed(
    container: Readable,
    files: _PathLike | Iterable[_PathLike],
    target: _PathLike,
    *,
    force: bool = False,
    limits: Limits | None = None,
) -> None:
    """Write a copy of a container with files added. The target may be the container itself.

    A ZIP, scolb or vcolb is created if it does not exist yet. ConversionError is raised if the
    container already has a file of the same name, or if it is signed and `force` is false. If the
    copy loses something, such as a valid signature or conformance to PDF/A, there is a LossWarning.
    A data file that cannot be read is still added, with a ConformanceWarning.
    """
    paths = [files] if isinstance(files, str | os.PathLike) else files
    added, output = _loaded(map(Path, paths)), Path(target)
    dropped: list[str] = []
    as_read = Snapshot.if_read(output, [container])
    if format := _new_archive_format(container):
        _check_fit(format, added, output)
        content = new_archive(format, added)
    else:
        source = Source.of(container, limits)
        _check_fit(opened_container(source)[0], added, output)
        content = extended(source, added, dropped, force=force)
    if output.suffix.lower() == CMS_EXTENSION:
        raise ValueError(
            f"the output has no signature, so choose a name that does not end in {CMS_EXTENSION}"
        )
    if output.suffix.lower() == ".gz":
        content = zlib.compress(content, wbits=31)
    replace_atomically(output, [content], as_read)
    warn_of(dropped)
    _warn_of_unreadable(added, limits)


def _warn_of_unreadable(files: Files, limits: Limits | None) -> None:
    """One data file that cannot be read makes the whole container unreadable."""
    for name, content in files:
        findings = Findings()
        if is_named_as_data(name):
            load(Source(name, content, Budget(limits or Limits())), findings, lazy=True)
        if causes := findings.diagnostics(doubts_only=True):
            lines = [found.describe(name) for found in causes]
            lines.append(
                f"{printable(name)} was added anyway, so the container cannot be read as data."
            )
            warnings.warn(ConformanceWarning("\n".join(lines), causes), stacklevel=3)


def _loaded(paths: Iterable[Path]) -> Files:
    files: dict[str, tuple[str, bytes]] = {}
    for path in paths:
        name = portable_name(path.name)
        if name.casefold() in files:
            raise ValueError(f"two of the files are named {quoted(name, 80)}; rename one")
        files[name.casefold()] = name, path.read_bytes()
    if not files:
        raise ValueError("there is no file to embed")
    return list(files.values())


def _new_archive_format(container: Readable) -> str | None:
    if not isinstance(container, str | os.PathLike) or os.path.lexists(container):
        return None
    claimed = claimed_format(Path(container).name)
    return claimed.name if claimed and MODULES.get(claimed.name) == "archive" else None


def _check_fit(format: str, files: Files, output: Path) -> None:
    """The output's name must suit the container, and the files must suit a binary collection."""
    claimed = claimed_format(output.name)
    if claimed and MODULES.get(claimed.name) != MODULES[format]:
        raise ValueError(
            f"the container is {format}, but {printable(output.name)} has the extension of "
            f"{claimed.name}; choose another name for the output"
        )
    format = claimed.name if claimed else format
    if wanted := COLLECTION_MEMBERS.get(format):
        for name, content in files:
            named_as = claimed_format(name)
            if not named_as or named_as.name != wanted or detect(content) != wanted:
                message = f"{format} holds only .{wanted} files; convert {quoted(name, 80)} first"
                raise ConversionError(message)


class _Destination:
    """The output folder. Nothing in it is overwritten, so every change can be undone."""

    def __init__(self, root: Path) -> None:
        self._root = root
        self._made: list[Path] = []
        self._folders: dict[Path, Path] = {}
        self._untried: dict[Path, Iterator[str]] = {}

    def make(self) -> None:
        missing = [path for path in (self._root, *self._root.parents) if not path.exists()]
        self._made += reversed(missing)
        self._root.mkdir(parents=True, exist_ok=True)

    def save(self, name: str, content: bytes) -> Path:
        *folders, file_name = portable_path(name)
        folder = self._root
        for part in folders:
            folder = self._folder(folder / part)
        path = self._reserve(folder / file_name)
        replace_atomically(path, [content])
        return path

    def undo(self) -> None:
        for path in reversed(self._made):
            with suppress(OSError):
                path.rmdir() if path.is_dir() else path.unlink()

    def _folder(self, wanted: Path) -> Path:
        """Finds or makes a real subfolder. A link or junction could lead outside the output."""
        names = numbered(*split_extension(wanted.name))
        while wanted not in self._folders:
            path = wanted.with_name(next(names))
            if not os.path.lexists(path):
                path.mkdir()
                self._made.append(path)
            if path.is_dir() and path.resolve().parent == path.parent.resolve():
                self._folders[wanted] = path
        return self._folders[wanted]

    def _reserve(self, wanted: Path) -> Path:
        """Creates an empty file under an unused name. Exclusive creation never follows a link."""
        names = self._untried.setdefault(wanted, numbered(*split_extension(wanted.name)))
        while True:
            path = wanted.with_name(next(names))
            if not os.path.lexists(path):
                with suppress(FileExistsError):
                    path.touch(exist_ok=False)
                    self._made.append(path)
                    return path
