"""Unpacks PDF streams within the limits.

Flate is decompressed here, because pypdf silently returns partial data from a damaged stream.
"""

import io
import zlib
from functools import partial
from typing import IO, Any

from pypdf import get_configuration
from pypdf.errors import LimitReachedError
from pypdf.filters import decode_stream_data
from pypdf.generic import NameObject, StreamObject

from vnaformats.diagnostics import Refusal, quoted
from vnaformats.formats.containers import rules
from vnaformats.io.limits import Budget, option_of
from vnaformats.io.rules import LIMIT
from vnaformats.io.source import expand

_FLATE = ("/FlateDecode", "/Fl")
_LEFT_TO_PYPDF = ("/ASCIIHexDecode", "/ASCII85Decode", "/LZWDecode", "/RunLengthDecode", "/Crypt")
_MOST_FILTERS = 8
_PIECE_BYTES = 1 << 20


def resolved(holder: Any, key: str) -> Any:
    """Return a dictionary entry, following any indirect reference, or None if it is missing."""
    value = holder.get(key) if isinstance(holder, dict) else None
    return None if value is None else value.get_object()


def has_own_checksum(stream: StreamObject) -> bool:
    return any(name in _FLATE for name, _ in _filters(stream))


def measure(stream: StreamObject, budget: Budget, what: str, *, besides: int = 0) -> int:
    """Measure a stream after its leading Flate filters, without keeping the unpacked data."""
    reader: IO[bytes] = io.BytesIO(StreamObject.get_data(stream))
    for name, _ in _filters(stream)[:_MOST_FILTERS]:
        if name not in _FLATE:
            break
        reader = _inflating(reader, budget, what)
    size = 0
    try:
        while piece := reader.read(_PIECE_BYTES):
            size += len(piece)
            budget.require("expanded_bytes", besides + size, what)
    except Refusal as refusal:
        if refusal.rule is LIMIT:
            raise
    return size


def unpack(stream: StreamObject, budget: Budget, what: str) -> bytes:
    data, filters = StreamObject.get_data(stream), _filters(stream)
    if len(filters) > _MOST_FILTERS:
        raise Refusal(
            rules.UNKNOWN_PACKING, f"is packed with {len(filters)} filters, which is too many"
        )
    if not filters:  # many names can share one stream
        budget.spend("expanded_bytes", len(data), what)
    for name, parameters in filters:
        if name not in _FLATE + _LEFT_TO_PYPDF:
            raise Refusal(rules.UNKNOWN_PACKING, f"is packed with the filter {quoted(str(name))}")
        if name in _FLATE and data:
            inflated = expand(partial(_inflating, data, budget, what), budget, what)
            if resolved(parameters, "/Predictor") in (None, 1):
                data = inflated
                continue
        data = _decoded_by_pypdf(data, name, parameters, budget, what)
    return data


def _filters(stream: StreamObject) -> list[tuple[Any, Any]]:
    """Each filter with its parameters, in the order in which they are undone."""

    def listed(key: str) -> list[Any]:
        value = resolved(stream, key)
        return [one.get_object() for one in value] if isinstance(value, list) else [value]

    names = [name for name in listed("/Filter") if isinstance(name, str)]
    return list(zip(names, [*listed("/DecodeParms"), *[None] * len(names)], strict=False))


def _decoded_by_pypdf(data: bytes, name: str, parameters: Any, budget: Budget, what: str) -> bytes:
    stream = StreamObject()
    stream.set_data(data)
    stream[NameObject("/Filter")] = NameObject(name)
    if isinstance(parameters, dict):
        stream[NameObject("/DecodeParms")] = parameters
    try:
        decoded = decode_stream_data(stream)
    except LimitReachedError:
        most = get_configuration().lzw_maximum_output_length
        message = (
            f"{what} is larger than {most:,} bytes, which is the part of the limit "
            f"{option_of('expanded_bytes')} that a slow PDF filter may use"
        )
        raise Refusal(LIMIT, message) from None
    except MemoryError:
        raise
    except Exception:
        raise Refusal(rules.DAMAGED_MEMBER, f"cannot be decoded with its filter {name}") from None
    budget.spend("expanded_bytes", len(decoded), what)
    return decoded


def _inflating(packed: bytes | IO[bytes], budget: Budget, what: str) -> IO[bytes]:
    stream = io.BytesIO(packed) if isinstance(packed, bytes) else packed
    return io.BufferedReader(_Inflated(stream, budget, what))


class _Inflated(io.RawIOBase):
    """A zlib stream that raises Refusal if it is damaged or exceeds the size limit."""

    def __init__(self, packed: IO[bytes], budget: Budget, what: str) -> None:
        self._packed, self._budget, self._what = packed, budget, what
        self._inflater, self._size = zlib.decompressobj(), 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        piece = b""
        while not piece and not self._inflater.eof:
            packed = self._inflater.unconsumed_tail or self._packed.read(1 << 16)
            try:
                piece = self._inflater.decompress(packed, min(len(buffer), _PIECE_BYTES))
            except zlib.error:
                raise Refusal(rules.DAMAGED_MEMBER, "is damaged and cannot be unpacked") from None
            if not (packed or piece):
                raise Refusal(rules.DAMAGED_MEMBER, "is cut off")
        self._size += len(piece)
        self._budget.require("expanded_bytes", self._size, self._what)
        buffer[: len(piece)] = piece
        return len(piece)
