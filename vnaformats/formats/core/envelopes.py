"""Takes a file out of its signature envelope (CMS signed data, usually named .p7m)."""

from typing import NamedTuple

from vnaformats.diagnostics import Findings, Location, Refusal
from vnaformats.formats.core import envelope_rules as rules
from vnaformats.grammars import containers as grammar
from vnaformats.io.source import Source

_CONSTRUCTED = 0x20
_OPEN_LENGTH = 0x80
_END_OF_CONTENTS = b"\0\0"
_DEEPEST = 32


class _Element(NamedTuple):
    """An ASN.1 element in BER. It holds either other elements or bytes."""

    children: list["_Element"]
    content: bytes
    stop: int


def is_enveloped(source: Source) -> bool:
    return source.head[:1] == b"\x30" and grammar.CMS_SIGNED_DATA in source.head[:24]


def without_envelope(source: Source, findings: Findings) -> Source:
    """The file that was signed, or the source itself if it has no envelope."""
    while is_enveloped(source):
        source = source.member(source.name.removesuffix(grammar.CMS_EXTENSION), _signed(source))
        message = "the file is inside a signature envelope, and the signature was not verified"
        findings.report(rules.UNVERIFIED, message, Location(offset=0))
    return source


def _signed(source: Source) -> bytes:
    element = _element(source.data, 0, 0)
    for position in grammar.CMS_CONTENT_PATH:
        if position >= len(element.children):
            message = "the signature envelope holds only a signature, and not the signed file"
            raise Refusal(rules.DAMAGED, message, Location(offset=0))
        element = element.children[position]
    return _joined(element)


def _joined(element: _Element) -> bytes:
    """Join the content. A program that signs a stream stores it in several pieces."""
    return element.content + b"".join(map(_joined, element.children))


def _element(data: bytes, offset: int, depth: int) -> _Element:
    if offset + 2 > len(data) or depth > _DEEPEST:
        raise _damaged(offset)
    tag, length, start = data[offset], data[offset + 1], offset + 2
    is_open = length == _OPEN_LENGTH
    if length >= _OPEN_LENGTH:
        start += length - _OPEN_LENGTH
        length = int.from_bytes(data[offset + 2 : start])
    stop = start + length
    if stop > len(data) or not tag:
        raise _damaged(offset)
    if not tag & _CONSTRUCTED:
        return _Element([], data[start:stop], stop)
    children = []
    while not data.startswith(_END_OF_CONTENTS, start) if is_open else start < stop:
        children.append(_element(data, start, depth + 1))
        start = children[-1].stop
    if not is_open and start != stop:
        raise _damaged(offset)
    return _Element(children, b"", start + len(_END_OF_CONTENTS) if is_open else stop)


def _damaged(offset: int) -> Refusal:
    message = "the signature envelope is cut off or damaged"
    return Refusal(rules.DAMAGED, message, Location(offset=offset))
