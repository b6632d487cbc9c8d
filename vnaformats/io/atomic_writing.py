"""Replaces the content of a file and nothing else, and never leaves a partly written file."""

import os
import stat
import time
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import IO

_PIECE_BYTES = 1 << 20
# Some file systems keep their times only to two seconds.
_TICK_OF_FILE_TIMES = 3.0


class Snapshot:
    """The state of a file before it is read. It tells whether another program has saved it since.

    A second change within one tick of the file system's clock leaves the times as they were. So
    the content of a file that was changed a moment ago is compared too.
    """

    def __init__(self, path: Path) -> None:
        self._path, self._status = path, path.stat()
        changed = max(self._status.st_mtime, self._status.st_ctime)
        is_recent = time.time() - changed < _TICK_OF_FILE_TIMES
        self._checksum = _checksum(path) if is_recent else None

    @classmethod
    def if_read(cls, target: object, sources: Iterable[object]) -> "Snapshot | None":
        """A snapshot of the target, if it is a file on disk that is also one of the sources."""
        if not isinstance(target, str | os.PathLike) or not (path := Path(target)).is_file():
            return None
        paths = (Path(one) for one in sources if isinstance(one, str | os.PathLike))
        return cls(path) if any(one.exists() and one.samefile(path) for one in paths) else None

    def is_current(self) -> bool:
        try:
            is_same = self._checksum is None or self._checksum == _checksum(self._path)
            return is_same and _marks(self._path.stat()) == _marks(self._status)
        except FileNotFoundError:
            return False


def _marks(status: os.stat_result) -> tuple[int, ...]:
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _checksum(path: Path) -> int:
    checksum = 0
    with path.open("rb") as stream:
        while piece := stream.read(_PIECE_BYTES):
            checksum = zlib.crc32(piece, checksum)
    return checksum


def replace_atomically(
    target: Path, pieces: Iterable[bytes], as_read: Snapshot | None = None
) -> None:
    """Write a temporary file and rename it, so that a failure leaves the target unchanged.

    If the new content was made from the target, `as_read` keeps a newer one from being replaced.
    A renamed file cannot have the target's other hard links, and may not be allowed its owner or
    attributes. In these cases, the finished temporary file is copied into the target.
    """
    try:
        if target.exists() and not target.is_file():  # a device or a pipe cannot be replaced
            with target.open("wb") as stream:
                stream.writelines(pieces)
        else:
            _replace(target.resolve(), pieces, as_read)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(target)) from None


def _replace(target: Path, pieces: Iterable[bytes], as_read: Snapshot | None) -> None:
    existed = target.exists()
    if existed:
        # Renaming would replace even a read-only file. Opening it for writing first raises the same
        # error that other programs get.
        os.close(os.open(target, os.O_WRONLY))
    mode = 0o600 if existed else 0o666  # the content of a private file is private from the start
    draft = target.with_name(f".{os.urandom(6).hex()}.part")
    try:
        with open(draft, "xb", opener=lambda path, flags: os.open(path, flags, mode)) as stream:
            stream.writelines(pieces)
        can_rename = not (existed and target.exists()) or _made_alike(draft, target)
        if as_read is not None and not as_read.is_current():
            raise OSError("the file was changed after it was read, so it was not replaced")
        if can_rename:
            draft.replace(target)
        else:
            _copy_into(target, draft)
    finally:
        draft.unlink(missing_ok=True)


def _made_alike(draft: Path, target: Path) -> bool:
    """Give the draft the target's owner, group, attributes and mode. False if that is not all."""
    wanted, present = target.stat(), draft.stat()
    if wanted.st_nlink > 1:
        return False
    try:
        if (present.st_uid, present.st_gid) != (wanted.st_uid, wanted.st_gid):
            os.chown(draft, wanted.st_uid, wanted.st_gid)
        _copy_attributes(target, draft)
        draft.chmod(stat.S_IMODE(wanted.st_mode))
    except OSError:
        return False
    return True


def _copy_attributes(target: Path, draft: Path) -> None:
    """The extended attributes include the access control list, which a folder may hand down."""
    wanted, present = _attributes(target), _attributes(draft)
    for name in present.keys() - wanted.keys():
        os.removexattr(draft, name)
    for name, value in wanted.items() - present.items():
        os.setxattr(draft, name, value)


def _attributes(path: Path) -> dict[str, bytes]:
    try:
        names = os.listxattr(path)
    except (AttributeError, OSError):  # the system or the file system has none
        return {}
    return {name: os.getxattr(path, name) for name in names}


def _copy_into(target: Path, draft: Path) -> None:
    """The end of a longer file is written first, so a full disk shows before anything is lost."""
    with draft.open("rb") as new, target.open("r+b", buffering=0) as old:
        old_size, new_size = old.seek(0, os.SEEK_END), new.seek(0, os.SEEK_END)
        try:
            _copy(new, old, old_size, new_size)
        except BaseException:
            old.truncate(old_size)
            raise
        try:
            _copy(new, old, 0, min(old_size, new_size))
            old.truncate(new_size)
        except BaseException:
            # The old content is gone. A whole file matters more than its links or its owner.
            new.close()
            old.close()
            draft.replace(target)
            raise


def _copy(source: IO[bytes], target: IO[bytes], start: int, stop: int) -> None:
    position = target.seek(start)
    while position < stop:
        source.seek(position)
        position += target.write(source.read(min(_PIECE_BYTES, stop - position)))
