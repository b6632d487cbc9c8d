"""The bytes of a file, from a path, from memory or from a stream. gzip is decompressed."""

import io
import os
import re
import stat
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from vnaformats.diagnostics import Location, Refusal
from vnaformats.io import rules
from vnaformats.io.limits import Budget, Limits

Readable = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[Any]
# A name or None for each column of a table, or one text with semicolons between the names.
Columns = Sequence[str | None]

HEAD_BYTES = 1 << 16
_GZIP_MAGIC = b"\x1f\x8b"
_PIECE_BYTES = 1 << 20
_HOLD_UNCHECKED_BYTES = 1 << 26
_DEFAULT_LIMITS = Limits()


def column_names(columns: Columns) -> tuple[str, ...]:
    """A name for each column, which is empty for one that is left out."""
    names = columns.split(";") if isinstance(columns, str) else columns
    if not isinstance(names, Sequence) or not all(isinstance(one, str | None) for one in names):
        raise TypeError('columns must be a list of names, such as ["freq (GHz)", None, "S11"]')
    return tuple((name or "").strip() for name in names)


class Assumption:
    """What the user says that a file holds. A container shares it with the files inside.

    `text` has the words of an option line, and `columns` names the columns of a table. A reader
    adds to `notices` where the assumption contradicts what a file states.
    """

    def __init__(self, text: str | None, columns: Columns | None = None) -> None:
        self.text = text
        self.columns = None if columns is None else column_names(columns)
        self.is_used = self.are_columns_used = False
        self.notices: list[str] = []


class Source:
    """One file to be read. A large file on disk is loaded only if its reader asks for `data`."""

    def __init__(
        self,
        name: str,
        content: bytes | Path,
        budget: Budget,
        depth: int = 0,
        assume: str | None = None,
        columns: Columns | None = None,
    ) -> None:
        self.name, self.budget, self.depth = name, budget, depth
        self.assumption = Assumption(assume, columns)
        self._content = content
        if isinstance(content, bytes):
            self.compressed = content.startswith(_GZIP_MAGIC)
            if not self.compressed:  # the cached properties are too slow for a small file
                vars(self).update(head=content[:HEAD_BYTES], data=content)
        else:
            with content.open("rb") as stream:
                self.compressed = stream.read(len(_GZIP_MAGIC)) == _GZIP_MAGIC

    @classmethod
    def of(
        cls,
        source: Readable,
        limits: Limits | None = None,
        assume: str | None = None,
        columns: Columns | None = None,
    ) -> "Source":
        budget = Budget(limits or _DEFAULT_LIMITS)
        if isinstance(source, (str, os.PathLike)):
            name = os.fspath(source)
            return cls(name, _content_of(name), budget, assume=assume, columns=columns)
        if isinstance(source, bytes | bytearray | memoryview):
            return cls(name_of(source), bytes(source), budget, assume=assume, columns=columns)
        if not hasattr(source, "read"):
            raise TypeError(f"expected a path, bytes or an open file, not {type(source).__name__}")
        name = name_of(source)
        if isinstance(source, io.TextIOWrapper) and source.seekable() and source.tell() == 0:
            source = source.buffer  # the file's own bytes say how it is encoded
        content = source.read()
        raw = _encoded(content, source) if isinstance(content, str) else content
        return cls(name, bytes(raw), budget, assume=assume, columns=columns)

    def member(self, name: str, content: bytes) -> "Source":
        """A file inside this one."""
        self.budget.require("nesting", self.depth + 1, "the nesting of containers")
        member = Source(name, content, self.budget, self.depth + 1)
        member.assumption = self.assumption
        return member

    @property
    def assume(self) -> str | None:
        """What the user says that the file holds, in the words of a Touchstone option line.

        A reader may use this property only if it applies the assumption. If no reader uses it, the
        user is told that the assumption had no effect.
        """
        self.assumption.is_used = True
        return self.assumption.text

    @property
    def columns(self) -> tuple[str, ...] | None:
        """The user's names for the columns. As with `assume`, only a reader that obeys may ask."""
        self.assumption.are_columns_used = True
        return self.assumption.columns

    def open(self) -> IO[bytes]:
        """The content as a stream, for readers that do not need all of it in memory."""
        stream = self._open_stored()
        return io.BufferedReader(_Gunzipped(stream, self.budget)) if self.compressed else stream

    def open_seekable(self) -> IO[bytes]:
        return io.BytesIO(self.data) if self.compressed else self._open_stored()

    @cached_property
    def head(self) -> bytes:
        with self.open() as stream:
            return stream.read(HEAD_BYTES)

    @cached_property
    def data(self) -> bytes:
        if self.compressed:
            return expand(self.open, self.budget, "the unpacked gzip stream")
        return self.stored

    @property
    def stored(self) -> bytes:
        """The bytes as they are in the file, even if they are a gzip stream."""
        return self._content if isinstance(self._content, bytes) else self._content.read_bytes()

    def _open_stored(self) -> IO[bytes]:
        content = self._content
        return io.BytesIO(content) if isinstance(content, bytes) else content.open("rb")


def _content_of(path: str) -> bytes | Path:
    """The bytes of a file or, if it is large, a path that works from any working folder."""
    with io.FileIO(path) as file:
        status = os.fstat(file.fileno())
        if stat.S_ISREG(status.st_mode) and status.st_size > _PIECE_BYTES:
            return Path(path).absolute()
        # If a byte more than the size is asked for and does not come, one system call is enough.
        start = file.read(min(status.st_size, _PIECE_BYTES) + 1)
        return start if len(start) == status.st_size else start + file.readall()


def _encoded(text: str, stream: object) -> bytes:
    """Text from a stream, in the encoding that it had in the file or that it declares as XML."""
    if isinstance(stream, io.TextIOWrapper):
        return text.encode(stream.encoding, "surrogateescape")
    declared = re.match(r"""<\?xml[^>]*encoding=["']([\w.-]+)""", text)
    with suppress(LookupError):
        if declared:
            return text.encode(declared[1], "xmlcharrefreplace")
    return text.encode(errors="surrogateescape")


def name_of(source: Readable) -> str:
    if isinstance(source, str | os.PathLike):
        return os.fspath(source)
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else "<stream>" if hasattr(source, "read") else "<bytes>"


def expand(open_stream: Callable[[], IO[bytes]], budget: Budget, what: str) -> bytes:
    """Read the whole of a stream that decompresses its data.

    A large stream is read twice, first only to find its size. A decompression bomb is therefore
    refused before it uses much memory.
    """
    pieces, size = [], 0
    with open_stream() as stream:
        while piece := stream.read(_PIECE_BYTES):
            size += len(piece)
            budget.require("expanded_bytes", size, what)
            if size <= _HOLD_UNCHECKED_BYTES:
                pieces.append(piece)
    if size > _HOLD_UNCHECKED_BYTES:
        pieces.clear()
        with open_stream() as stream:
            pieces.append(stream.read(size))
    budget.spend("expanded_bytes", size, what)
    return b"".join(pieces)


class _Gunzipped(io.RawIOBase):
    """A gzip stream that raises Refusal if it is damaged or exceeds the size limit."""

    def __init__(self, stored: IO[bytes], budget: Budget) -> None:
        import gzip

        self._stored, self._budget = stored, budget
        self._stream = gzip.GzipFile(fileobj=stored)
        self._faults = (gzip.BadGzipFile, zlib.error, EOFError)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            piece = self._stream.read(min(len(buffer), _PIECE_BYTES))
        except self._faults as fault:
            state = "is cut off" if isinstance(fault, EOFError) else f"is damaged ({fault})"
            at = Location(offset=self._stored.tell(), path="gzip")
            raise Refusal(rules.BAD_GZIP, f"the gzip stream {state}", at) from None
        self._budget.require("expanded_bytes", self._stream.tell(), "the unpacked gzip stream")
        buffer[: len(piece)] = piece
        return len(piece)

    def close(self) -> None:
        self._stored.close()
        super().close()
