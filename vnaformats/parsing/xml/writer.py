"""Nested Python values as the XML of a grammar, which supplies all the tags and their order.

The content of a simple type is text. That of a list is a sequence, or an iterator that is written
as it is consumed. Other content is a dictionary by meaning, in which a missing key
or None leaves the element out.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from vnaformats.parsing.xml.declarations import XSI, Declaration, XmlType
from vnaformats.parsing.xml.grammar import XS_SPELLING, XmlGrammar

NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

_PIECE = 1 << 16
_INDENT = "  "
_LINE_END = "\r\n"
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;", "\n": "&#10;"})


class Typed(NamedTuple):
    """The content of an element that names its type with xsi:type."""

    subtype: XmlType
    content: Any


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


def document(grammar: XmlGrammar, content: dict[str, Any]) -> Iterator[bytes]:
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


def _children(kind: XmlType, content: Any) -> Iterator[tuple[Declaration, Any]]:
    declared = kind.declarations.values()
    if kind.is_list:
        return ((one, item) for one in declared for item in content)
    return ((one, inner) for one in declared if (inner := content.get(one.meaning)) is not None)


def _streamed(kind: XmlType, content: Any, indent: str) -> Iterator[str]:
    for declared, inner in _children(kind, content):
        parts = inner.values() if isinstance(inner, dict) else [inner]
        if any(isinstance(part, Iterator) for part in parts):
            yield f"{indent}<{declared.tag}>{_LINE_END}"
            yield from _streamed(declared.type, inner, indent + _INDENT)
            yield f"{indent}</{declared.tag}>{_LINE_END}"
        else:
            yield _element(declared, inner, indent)


def _element(declared: Declaration, content: Any, indent: str) -> str:
    opening = tag = declared.tag
    if type(content) is str:
        return f"{indent}<{tag}>{content}</{tag}>{_LINE_END}"
    if type(content) is Repeated:
        if content.indent != indent:
            content.indent, content.text = indent, _element(declared, content.content, indent)
        return content.text
    kind, deeper = declared.type, indent + _INDENT
    if type(content) is Typed:
        kind, content = content
        opening = f'{tag} xsi:type="{kind.name}"'
    inner = ""
    for one in kind.declarations.values():
        if kind.is_list:
            inner = "".join([_element(one, item, deeper) for item in content])
        elif (part := content.get(one.meaning)) is not None:
            inner += _element(one, part, deeper)
    if not inner:
        return f"{indent}<{opening} />{_LINE_END}"
    return f"{indent}<{opening}>{_LINE_END}{inner}{indent}</{tag}>{_LINE_END}"
