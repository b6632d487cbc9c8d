"""Writing any model to any format that can hold it."""

import io
import os
from pathlib import Path
from typing import IO, Any

from vnaformats.formats.core.codec import Job
from vnaformats.formats.core.losses import warn_of
from vnaformats.formats.core.registry import format_named, format_of_name
from vnaformats.formats.core.saving import encode
from vnaformats.io.atomic_writing import replace_atomically
from vnaformats.model.base import Model

Writable = str | os.PathLike[str] | IO[Any]


def write(
    data: Model,
    target: Writable,
    *,
    format: str | None = None,
    version: int | str | None = None,
    force: bool = False,
    **options: Any,
) -> list[str]:
    """Write to a path or an open file, and return what was dropped, if anything.

    The format comes from the name unless given. Dropping information gives a LossWarning.
    Changing what the numbers mean raises ConversionError, unless `force`. `options` are the
    format's own, and `compress` gzips any format.
    """
    dropped = store(data, target, format=format, version=version, force=force, **options)
    warn_of(dropped, stacklevel=3)
    return dropped


def store(
    data: Model,
    target: Writable,
    *,
    format: str | None = None,
    version: int | str | None = None,
    force: bool = False,
    **options: Any,
) -> list[str]:
    """`write` without the warning, for callers that show the losses themselves."""
    if not isinstance(data, Model):
        raise TypeError(f"expected a model such as NetworkData, not {type(data).__name__}")
    path = target if isinstance(target, str | os.PathLike) else getattr(target, "name", "")
    name = Path(path).name if isinstance(path, str | os.PathLike) else ""
    chosen = format_of_name(name) if format is None else format_named(format)
    if chosen is None:
        raise ValueError(f"the name {name!r} implies no format; give one with format= or --to")
    job = Job(chosen.name, name, version, force)
    pieces = encode(data, chosen, job, **options)
    if isinstance(target, str | os.PathLike):
        replace_atomically(Path(target), pieces)
    else:
        content = b"".join(pieces)  # a stream cannot take back half a file
        target.write(content.decode() if isinstance(target, io.TextIOBase) else content)
    return job.dropped
