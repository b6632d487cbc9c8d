"""Writing any model to any format that can hold it."""

import gzip
import io
import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import IO, Any

from vnaformats.api.arguments import as_model
from vnaformats.formats.core.codec import Job
from vnaformats.formats.core.losses import warn_of
from vnaformats.formats.core.registry import Format, format_named, format_of_name
from vnaformats.formats.core.saving import encode
from vnaformats.io.atomic_writing import Snapshot, replace_atomically
from vnaformats.io.source import Readable
from vnaformats.model.base import Model
from vnaformats.model.errors import Doubt, give_notice

Writable = str | os.PathLike[str] | IO[Any]

# Looks at the new content of an existing file before the file is replaced, and may raise.
Guard = Callable[[bytes], None]


def write(
    data: Model | Readable,
    target: Writable,
    *,
    format: str | None = None,
    version: int | str | None = None,
    force: bool = False,
    **options: Any,
) -> list[str]:
    """Write data to a path or an open file, and return a list of what was dropped.

    `data` is a model, or a file to read it from. The target's extension chooses the format, unless
    `format` is given. Further `options` are those of the format, and `compress=True` compresses
    any format with gzip.

    Information that the format cannot hold is dropped with a LossWarning. If that would change
    what the numbers mean, ConversionError is raised, unless `force` is true. A choice that loses
    nothing but may be unexpected, such as Touchstone version 2 in a .s2p file, gives a
    NoticeWarning.
    """
    if isinstance(target, Model):
        raise TypeError('the data comes first and the target second, as in write(data, "a.s2p")')
    options |= {"format": format, "version": version, "force": force}
    as_read = Snapshot.if_read(target, [data, options.get("into")])
    job, pieces = encoded(as_model(data), target, **options)
    store(pieces, target, as_read=as_read)
    give_notice(*job.notices)
    warn_of(job.dropped)
    return [loss for loss in job.dropped if not isinstance(loss, Doubt)]


def encoded(
    data: Model,
    target: Writable,
    *,
    format: str | None = None,
    version: int | str | None = None,
    force: bool = False,
    **options: Any,
) -> tuple[Job, Iterable[bytes]]:
    """The content for a target. The job lists all losses only after the last piece is read."""
    name = _file_name(target)
    chosen = format_for(name, format)
    job = Job(chosen.name, name, version, force)
    return job, encode(data, chosen, job, **options)


def store(
    pieces: Iterable[bytes],
    target: Writable,
    guard: Guard | None = None,
    as_read: Snapshot | None = None,
) -> None:
    if not isinstance(target, str | os.PathLike):
        _write_to_stream(target, pieces)
        return
    if guard is not None and Path(target).is_file():
        guard(content := b"".join(pieces))
        pieces = [content]
    replace_atomically(Path(target), pieces, as_read)


def format_for(file_name: str, format: str | None) -> Format:
    """The format that is asked for, or else that of the name's extension."""
    chosen = format_of_name(file_name) if format is None else format_named(format)
    if chosen is None:
        why = (
            f"the name {file_name!r} has no known extension"
            if file_name.strip("-<>")
            else "the output has no name"
        )
        raise ValueError(f"{why}, so give the format with --to (format=)")
    return chosen


def _file_name(target: Writable) -> str:
    path = target if isinstance(target, str | os.PathLike) else getattr(target, "name", None)
    if not isinstance(path, str | os.PathLike):
        return ""
    name = Path(path).name
    compresses_itself = isinstance(getattr(target, "buffer", target), gzip.GzipFile)
    return name.removesuffix(".gz") if compresses_itself else name


def _write_to_stream(stream: IO[Any], pieces: Iterable[bytes]) -> None:
    """A file that is open as text gets our bytes, whatever its own code page and line ends are."""
    finished = list(pieces)  # encoding may fail, and a partial write cannot be undone
    if (buffer := getattr(stream, "buffer", None)) is not None:
        stream.flush()
        stream = buffer
    elif isinstance(stream, io.TextIOBase):
        stream.write(_as_text(b"".join(finished)))
        return
    for piece in finished:
        stream.write(bytes(piece))


def _as_text(content: bytes) -> str:
    text = content.decode(errors="replace")
    if b"\0" in content or text.encode() != content:
        raise ValueError("this output is not text; write it to a binary stream")
    return text
