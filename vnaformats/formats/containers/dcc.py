"""The files embedded in a Digital Calibration Certificate: finding them, and adding to them."""

import base64
import binascii
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from lxml import etree

from vnaformats.diagnostics import Findings, Location, Refusal, quoted
from vnaformats.formats.containers import rules
from vnaformats.formats.containers.attachment import Attachment, Files, is_named_as_data
from vnaformats.grammars import containers as grammar
from vnaformats.grammars.containers import Entry
from vnaformats.io.source import Source
from vnaformats.model.errors import ConversionError
from vnaformats.parsing.xml import rules as xml_rules
from vnaformats.parsing.xml.text import FOREIGN_BLANKS, XmlText

Element = Any

_BLANKS = dict.fromkeys(b" \t\r\n")
_FOREIGN_BLANKS = dict.fromkeys(map(ord, FOREIGN_BLANKS))
_HOLDERS = {entry.name.lower() for entry in grammar.DCC_HOLDERS}


@contextmanager
def attachments(source: Source, findings: Findings) -> Iterator[list[Attachment]]:
    certificate = _Certificate(source, findings)
    found = []
    for element in certificate.root.iter(etree.Element):
        if _is_holder(element):
            source.budget.spend("members", 1, "the number of embedded files")
            found.append(certificate.attachment(element))
    yield found


def is_signed(source: Source) -> bool:
    return _Certificate(source, Findings()).root.find(f".//{grammar.DCC_SIGNATURE}") is not None


def with_files(source: Source, files: Files, dropped: list[str]) -> bytes:
    """Return the certificate in UTF-8, with each file added as a result of its last measurement."""
    root = _Certificate(source, Findings()).root
    results = [root]
    for step in grammar.DCC_PATH[1 : grammar.DCC_PATH.index(grammar.DCC_RESULT)]:
        results = [child for parent in results for child in _children(parent, step)]
    if not results:
        raise ConversionError("the certificate has no measurement results to add the files to")
    is_old = re.match(r"\s*[0-2]\.", root.get(grammar.DCC_VERSION.name, ""))
    for name, content in files:
        result = _append(results[-1], grammar.DCC_RESULT)
        _append(result, *grammar.DCC_RESULT_NAME).text = name
        holder = _append(result, grammar.DCC_RESULT_DATA, grammar.DCC_BYTE_DATA)
        _append(holder, grammar.DCC_FILE_NAME).text = name
        _append(holder, grammar.DCC_MEDIA_TYPE).text = grammar.MEDIA_TYPE
        encoded = _append(holder, grammar.DCC_OLD_CONTENT if is_old else grammar.DCC_CONTENT)
        encoded.text = base64.b64encode(content).decode()
        _indent_like_siblings(result)
    document: bytes = etree.tostring(root.getroottree(), encoding="UTF-8", xml_declaration=False)
    return b'<?xml version="1.0" encoding="UTF-8"?>\n' + document + b"\n"


class _Certificate:
    """A parsed certificate. Only the elements around its files are checked."""

    def __init__(self, source: Source, findings: Findings) -> None:
        self._text, self._findings = XmlText(source, findings), findings
        self.root = self._parsed()
        if not _is(self.root, grammar.DCC_ROOT):
            message = (
                f"the root element is {quoted(_local(self.root))}, not {grammar.DCC_ROOT.name}"
            )
            raise Refusal(rules.NOT_DCC, message, self._at(self.root))
        self._check_name(self.root, grammar.DCC_ROOT)

    def attachment(self, holder: Element) -> Attachment:
        names = _children(holder, grammar.DCC_FILE_NAME)
        contents = _children(holder, grammar.DCC_CONTENT, grammar.DCC_OLD_CONTENT)
        name = _text(names[0]).strip() if names else ""
        for element in names:
            self._check_name(element, grammar.DCC_FILE_NAME)
        for element in contents:
            self._check_name(element, grammar.DCC_CONTENT, grammar.DCC_OLD_CONTENT)
        if len(names) != 1:
            message = f"{_local(holder)} has {len(names)} file names, not one"
            self._findings.report(rules.FILE_NAME_COUNT, message, self._at(holder))
        if is_named_as_data(name) and not _is_on_path(holder):
            message = f"{quoted(name, 80)} is not among the data of a result"
            self._findings.report(rules.OFF_PATH, message, self._at(holder))
        return Attachment(name, self._at(holder), partial(self._decoded, contents))

    def _decoded(self, contents: list[Element]) -> bytes:
        if len(contents) != 1:
            message = f"has {len(contents)} {grammar.DCC_CONTENT.name} elements, not one"
            raise Refusal(rules.NO_CONTENT, message)
        text = _text(contents[0]).translate(_BLANKS)
        if not text.isascii() and (plain := text.translate(_FOREIGN_BLANKS)).isascii():
            text, at = plain, self._at(contents[0])
            message = "the Base64 text has a no-break space"
            self._findings.report(xml_rules.FOREIGN_BLANK, message, at, assumed="it is ignored")
        try:
            return binascii.a2b_base64(text, strict_mode=True)
        except ValueError:
            raise Refusal(rules.DAMAGED_MEMBER, "is not valid Base64") from None

    def _parsed(self) -> Element:
        parser = etree.XMLParser(
            resolve_entities=False, no_network=True, huge_tree=True, strip_cdata=False
        )
        rule = xml_rules.MALFORMED
        try:
            for piece in self._text.pieces():
                parser.feed(piece.encode())
            rule = xml_rules.CUT_OFF
            return parser.close()
        except etree.XMLSyntaxError as fault:
            if fault.code == etree.ErrorTypes.ERR_NO_MEMORY:
                raise MemoryError from None
            if fault.code in _FAULTS_OF_WHOLE_FILES:
                rule = xml_rules.MALFORMED
            line, column = fault.position
            message = "the file ends before the certificate does"
            if rule is xml_rules.MALFORMED:
                message = f"the markup is broken: {quoted(fault.msg.partition(', line')[0], 100)}"
            raise Refusal(rule, message, self._text.at(line or 1, column=column or 1)) from None

    def _check_name(self, element: Element, *entries: Entry) -> None:
        """Check the letter case and namespace of an element that matches one of the entries."""
        name, namespace = _local(element), etree.QName(element).namespace
        spelling = next(one.name for one in entries if _is(element, one))
        if name != spelling:
            message = f"{quoted(name)} must be spelled {spelling}"
        elif namespace != grammar.DCC_NAMESPACE:
            message = f"{name} is not in the namespace {grammar.DCC_NAMESPACE}"
        else:
            return
        at = self._at(element)
        self._findings.report(rules.DCC_SPELLING, message, at, assumed="it is read anyway")

    def _at(self, element: Element) -> Location:
        return self._text.at(element.sourceline, _local(element))


_FAULTS_OF_WHOLE_FILES = (
    etree.ErrorTypes.NS_ERR_UNDEFINED_NAMESPACE,
    etree.ErrorTypes.ERR_DOCUMENT_END,
    etree.ErrorTypes.ERR_UNDECLARED_ENTITY,
)


def _local(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def _is(element: Element, entry: Entry) -> bool:
    return _local(element).lower() == entry.name.lower()


def _children(parent: Element, *entries: Entry) -> list[Element]:
    children = parent.iterchildren(etree.Element)
    return [child for child in children if any(_is(child, entry) for entry in entries)]


def _text(element: Element) -> str:
    return str(element.xpath("string()"))


def _is_holder(element: Element) -> bool:
    """Whether the element holds an embedded file.

    The children decide, because later schemas may use the same type under new names, and an element
    named `file` may belong to another schema.
    """
    if _children(element, grammar.DCC_CONTENT) or _is(element, grammar.DCC_BYTE_DATA):
        return True
    return _local(element).lower() in _HOLDERS and bool(_children(element, grammar.DCC_FILE_NAME))


def _is_on_path(holder: Element) -> bool:
    path = [*reversed(list(holder.iterancestors())), holder]
    return len(path) == len(grammar.DCC_PATH) and all(map(_is, path, grammar.DCC_PATH))


def _append(parent: Element, *path: Entry) -> Element:
    """Append nested elements, each inside the previous one, and return the innermost."""
    for entry in path:
        parent = etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, entry.name))
    return parent


def _indent_like_siblings(element: Element) -> None:
    previous, margin = element.getprevious(), element.getparent().text
    if previous is not None and margin and margin.isspace() and (previous.tail or " ").isspace():
        element.tail, previous.tail = previous.tail, margin
