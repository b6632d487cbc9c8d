"""Writes files so that no other program ever sees a partly written one."""

import os
import stat
from collections.abc import Iterable
from pathlib import Path


def replace_atomically(target: Path, pieces: Iterable[bytes]) -> None:
    """Write a temporary file and rename it, so that a failure leaves the target unchanged."""
    try:
        if target.exists() and not target.is_file():  # a device or a pipe cannot be replaced
            with target.open("wb") as stream:
                stream.writelines(pieces)
        else:
            _replace(target.resolve(), pieces)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(target)) from None


def _replace(target: Path, pieces: Iterable[bytes]) -> None:
    if target.exists():
        # Renaming would replace even a read-only file. Opening it for writing first raises the same
        # error that other programs get.
        os.close(os.open(target, os.O_WRONLY))
    draft = target.with_name(f".{os.urandom(6).hex()}.part")
    try:
        with draft.open("xb") as stream:
            stream.writelines(pieces)
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
