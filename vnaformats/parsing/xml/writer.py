"""Nested Python values as the XML of a grammar, which supplies all the tags and their order.

Content is text for a simple type, and otherwise has one entry for each child; None leaves out an
optional child. A tuple is written in one go, and any other iterable as it is consumed.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import repeat
from typing import Any, NamedTuple

from vnaformats.parsing.xml.grammar import XS_SPELLING, XSI, XmlGrammar, XmlType

NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

_PIECE = 1 << 16
_INDENT = "  "
_LINE_END = "\r\n"
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;", "\n": "&#10;"})


class Choice(NamedTuple):
    """One of several elements that may stand in a place, and its xsi:type if it needs one."""

    tag: str
    content: Any
    subtype: str | None = None


@dataclass(slots=True)
class Repeated:
    """Content that occurs many times, and is turned into text once for each depth."""

    content: Any
    indent: str | None = None
    text: str = ""


def double(value: float) -> str:
    text = repr(value).removesuffix(".0")
    return XS_SPELLING.get(text, text)


def escaped(text: str) -> str:
    """Free text as content. The caller has removed, and reported, whatever NOT_XML finds."""
    return text.translate(_ESCAPES)


def document(grammar: XmlGrammar, content: Iterable[Any]) -> Iterator[bytes]:
    """The whole file, in pieces of UTF-8."""
    tag = grammar.root_tag
    held = ['<?xml version="1.0" encoding="utf-8"?>', _LINE_END]
    held += [f'<{tag} xmlns:xsi="{XSI}">', _LINE_END]
    size = 0
    for text in _streamed(grammar.root, content, _INDENT):
        held.append(text)
        size += len(text)
        if size > _PIECE:
            yield "".join(held).encode()
            held, size = [], 0
    yield "".join([*held, f"</{tag}>", _LINE_END]).encode()


def _places(kind: XmlType, content: Iterable[Any]) -> Iterator[tuple[list[str], Any]]:
    places = repeat(kind.particles[0]) if kind.is_list else kind.particles
    return zip(places, content, strict=not kind.is_list)


def _streamed(kind: XmlType, content: Iterable[Any], indent: str) -> Iterator[str]:
    for (tag, *_), inner in _places(kind, content):
        if isinstance(inner, str | tuple):
            yield _element(tag, kind, inner, indent)
        elif inner is not None:
            yield f"{indent}<{tag}>{_LINE_END}"
            yield from _streamed(kind.children[tag], inner, indent + _INDENT)
            yield f"{indent}</{tag}>{_LINE_END}"


def _element(tag: str, parent: XmlType, content: Any, indent: str) -> str:
    if isinstance(content, str):
        return f"{indent}<{tag}>{content}</{tag}>{_LINE_END}"
    if isinstance(content, Repeated):
        if content.indent != indent:
            content.indent, content.text = indent, _element(tag, parent, content.content, indent)
        return content.text
    kind, opening = parent.children[tag], tag
    if isinstance(content, Choice):
        tag, content, subtype = content
        if subtype is None:
            return _element(tag, parent, content, indent)
        kind, opening = parent.children[tag].subtypes[subtype], f'{tag} xsi:type="{subtype}"'
    if not content:
        return f"{indent}<{opening} />{_LINE_END}"
    deeper = indent + _INDENT
    inner = "".join([_element(tags[0], kind, one, deeper) for tags, one in _places(kind, content)])
    return f"{indent}<{opening}>{_LINE_END}{inner}{indent}</{tag}>{_LINE_END}"
