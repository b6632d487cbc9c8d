"""Writing files so that nobody ever sees half of one."""

import os
import stat
from collections.abc import Iterable
from pathlib import Path


def replace_atomically(target: Path, pieces: Iterable[bytes]) -> None:
    """Write beside the target and rename, so that any failure leaves it as it was."""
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
        # Renaming needs no permission on the file itself, so ask for that as other programs do.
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
