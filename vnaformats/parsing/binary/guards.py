"""Replaces the field types of construct with which a small file could use up memory or time."""

import codecs
import io
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib import import_module
from typing import Any, BinaryIO

import construct as cs
from construct.core import BytesIOWithOffsets

_PIECE_BYTES = 1 << 20
_LONGEST_VARINT = 1024
_MODULES = {"gzip": "gzip", "bzip2": "bz2", "bz2": "bz2", "lzma": "lzma", "lz4": "lz4.frame"}


def unpacked_sizes(part: Any, data: bytes) -> Iterator[int]:
    """The sizes of the pieces that a Compressed field unpacks to. No piece is kept."""
    method = "lz4" if isinstance(part, cs.CompressedLZ4) else part.encoding
    with suppress(LookupError):
        method = codecs.lookup(method).name
    if method == "zlib":
        unpacker = zlib.decompressobj()
        while not unpacker.eof and (piece := unpacker.decompress(data, _PIECE_BYTES)):
            data = unpacker.unconsumed_tail
            yield len(piece)
    elif method in _MODULES:
        with suppress(EOFError), import_module(_MODULES[method]).open(io.BytesIO(data)) as stream:
            yield from map(len, iter(lambda: stream.read(_PIECE_BYTES), b""))


def bytes_left(stream: Any) -> int | None:
    """None for a stream that decodes its bytes as they are read."""
    if not isinstance(stream, io.BytesIO):
        return None
    return len(stream.getvalue()) - io.BytesIO.tell(stream)


def require_short_varint(stream: BinaryIO) -> None:
    """construct's time for a VarInt grows with the square of its length."""
    if isinstance(stream, io.BytesIO):
        start = io.BytesIO.tell(stream)
        head = stream.getvalue()[start : start + _LONGEST_VARINT]
        if len(head) == _LONGEST_VARINT and head[0] > 0x7F and min(head) > 0x7F:
            raise cs.IntegerError(f"a VarInt has more than {_LONGEST_VARINT:,} bytes")


def parse_terminated(part: Any, stream: BinaryIO, context: Any, path: str) -> Any:
    """Parse a NullTerminated field. construct's time grows with the square of its length."""
    unit = len(part.term)
    if not (unit and isinstance(stream, io.BytesIO)):
        return part._parse(stream, context, path)
    data, start, offset = stream.getvalue(), io.BytesIO.tell(stream), stream.tell()
    end = data.find(part.term, start)
    while end >= 0 and (end - start) % unit:
        end = data.find(part.term, end + 1)
    if end >= 0:
        content = data[start : end + unit if part.include else end]
        io.BytesIO.seek(stream, end + unit if part.consume else end)
    elif part.require:
        raise cs.StreamError("the terminator is missing")
    else:
        content = stream.read()
        content = content[: len(content) // unit * unit]
    return part.subcon._parsereport(BytesIOWithOffsets(content, stream, offset), context, path)


def substitute(part: Any) -> Any:
    """The field to parse in place of one that would wait, print, or start the debugger."""
    eager: dict[type, Callable[[], Any]] = {
        cs.Lazy: lambda: part.subcon,
        cs.LazyArray: lambda: cs.Array(part.count, part.subcon),
        cs.LazyStruct: lambda: cs.Struct(*part.subcons),
        cs.Debugger: lambda: part.subcon,
        cs.Rebuffered: lambda: part.subcon,  # it waits for more data at the end of a file
        cs.Probe: lambda: cs.Pass,
        cs.Compiled: lambda: part.defersubcon,
    }
    return eager[type(part)]() if type(part) in eager else part
