"""The files embedded in a PDF: finding them, and adding to them."""

import hashlib
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import pypdf
from pypdf.generic import (
    ArrayObject,
    ByteStringObject,
    DictionaryObject,
    NameObject,
    NullObject,
    NumberObject,
    StreamObject,
    TextStringObject,
)

from vnaformats.diagnostics import Findings, Location, Refusal, quoted
from vnaformats.formats.containers import pdf_streams, rules
from vnaformats.formats.containers.attachment import Attachment, Files, is_named_as_data
from vnaformats.formats.containers.pdf_document import START, Document, guarded, surroundings
from vnaformats.formats.containers.pdf_streams import resolved
from vnaformats.grammars import containers as grammar
from vnaformats.io.source import Source
from vnaformats.model.errors import ConversionError
from vnaformats.parsing.text.lines import decode

_NAME_KEYS = (grammar.PDF_UNICODE_NAME.name, grammar.PDF_NAME.name)
_NO_DATE = "D:19800101000000Z"
_OUTER_SIGNATURE = re.compile(rb"(?i:pkcs7|pgp.signature)|" + re.escape(grammar.CMS_SIGNED_DATA))


@contextmanager
def attachments(source: Source, findings: Findings) -> Iterator[list[Attachment]]:
    found: dict[tuple[str, int], Attachment] = {}
    size = 0
    with guarded(source):
        document = Document(source)
        try:
            for key, specification in _Walk().specifications(document.root_object):
                name, stream = _name(specification, key), _stream(specification)
                if (name, id(stream)) in found:
                    continue
                source.budget.spend("members", 1, "the number of embedded files")
                if stream is not None:
                    what = "the unpacked size of the embedded files"
                    size += pdf_streams.measure(stream, source.budget, what, besides=size)
                at = _place(document, stream)
                unpack = partial(_unpack, name, stream, at, source, findings)
                found[name, id(stream)] = Attachment(name, at, unpack)
        finally:
            document.raise_passed_limit()
    yield list(found.values())


def is_signed(source: Source) -> bool:
    """Whether the PDF has a signature field, or an outer signature as in a signed e-mail."""
    if _OUTER_SIGNATURE.search(surroundings(source.data)):
        return True
    with guarded(source):
        catalogue = Document(source).root_object
        fields = _Walk().nodes(resolved(catalogue, "/AcroForm"), "/Fields")
        return any(resolved(resolved(field, "/V"), "/ByteRange") for field in fields)


def with_files(source: Source, files: Files, dropped: list[str]) -> bytes:
    """The document with the files attached, as associated files in the sense of PDF/A-3."""
    with guarded(source):
        document = Document(source)
        if document.is_encrypted:
            raise ConversionError(
                "the PDF is encrypted, and adding files would remove the encryption; "
                "add the files first and encrypt the PDF afterwards"
            )
        if surroundings(source.data).strip(b"\0 \t\r\n"):
            dropped.append("the bytes before and after the PDF itself")
        claim = _archival_claim(document.root_object, source)
        if claim and not claim.startswith(grammar.PDF_ARCHIVAL_WITH_FILES):
            dropped.append(
                f"conformance to PDF/A-{claim.lower()}, which does not allow such attachments (the "
                "document's metadata still claims it; start from a PDF/A-3 document instead)"
            )
        writer = pypdf.PdfWriter(clone_from=document, keep_initial_header=True)
        _make_keys_text(writer.root_object)
        associated = resolved(writer.root_object, grammar.PDF_ASSOCIATED.name)
        if isinstance(associated, dict):
            associated = [writer.root_object.raw_get(grammar.PDF_ASSOCIATED.name)]
        references = ArrayObject(associated if isinstance(associated, list) else [])
        references.extend([_attach(writer, name, content) for name, content in files])
        writer.root_object[NameObject(grammar.PDF_ASSOCIATED.name)] = references
        _sort_name_tree(writer.root_object)
        output = io.BytesIO()
        writer.write(output)
        document.raise_passed_limit()
    return output.getvalue()


def _archival_claim(catalogue: Any, source: Source) -> str:
    """The part and level of PDF/A that the metadata claims, such as "2B", or "" for no claim."""
    stream = resolved(catalogue, grammar.PDF_METADATA.name)
    if not isinstance(stream, StreamObject):
        return ""
    try:
        metadata = decode(pdf_streams.unpack(stream, source.budget, "the unpacked metadata"))
    except Refusal:  # a validator could not read a claim in this metadata either
        return ""
    namespace = re.escape(grammar.PDF_ARCHIVAL_NAMESPACE)
    prefixes = re.findall(rf"""xmlns:([\w.-]+)\s*=\s*["']{namespace}""", metadata)
    # XMP can state a property as an element or as an attribute.
    stated = re.findall(r"""[<\s]([\w.-]++):(\w+)\s*(?:>|=\s*["'])\s*(\w+)""", metadata)
    claimed = {name: value for prefix, name, value in stated if prefix in prefixes}
    return str(claimed.get("part", "") and claimed["part"] + claimed.get("conformance", "").upper())


def _make_keys_text(catalogue: Any) -> None:
    """The key of an embedded file may be any bytes, but pypdf can only sort keys that are text.

    Text that is made from bytes is written as the same bytes.
    """
    for node in _Walk().nodes(_name_tree(catalogue)):
        items = _part(node, grammar.PDF_NAMES.name, list) or []
        for position in range(0, len(items), 2):
            key = items[position].get_object()
            items[position] = TextStringObject(bytes(key)) if isinstance(key, bytes) else key


def _name_tree(catalogue: Any) -> Any:
    names = _part(catalogue, grammar.PDF_NAMES.name, dict)
    return _part(names, grammar.PDF_EMBEDDED_FILES.name, dict)


def _sort_name_tree(catalogue: Any) -> None:
    """Sort the embedded files by the bytes of their keys, as viewers expect.

    pypdf sorts the keys as text, which can give a different order.
    """
    items = resolved(_name_tree(catalogue), grammar.PDF_NAMES.name)
    pairs = zip(items[::2], items[1::2], strict=True)
    ordered = sorted(pairs, key=lambda pair: pair[0].get_object().get_encoded_bytes())
    items[:] = [item for pair in ordered for item in pair]


class _Walk:
    """Traverses trees that may have cycles or shared nodes, and visits each node once."""

    def __init__(self) -> None:
        self._seen: dict[int, object] = {}

    def specifications(self, catalogue: Any) -> Iterator[tuple[Any, Any]]:
        """Each file specification, with its key if it is in the name tree."""
        for node in self.nodes(_name_tree(catalogue)):
            pairs = self._items(_part(node, grammar.PDF_NAMES.name, list))
            if len(pairs) % 2 or not all(isinstance(key, str | bytes) for key in pairs[::2]):
                raise Refusal(rules.DAMAGED_PDF, "the list of embedded files is damaged", START)
            yield from zip(pairs[::2], pairs[1::2], strict=True)
        for node in (catalogue, *self.nodes(_part(catalogue, grammar.PDF_PAGES.name, dict))):
            for one in self._items(resolved(node, grammar.PDF_ASSOCIATED.name)):
                if _stream(one) is not None:
                    yield None, one
            for one in self._items(resolved(node, grammar.PDF_ANNOTATIONS.name)):
                if resolved(one, grammar.PDF_SUBTYPE.name) == grammar.PDF_FILE_ATTACHMENT.name:
                    yield None, resolved(one, grammar.PDF_FILE.name)

    def nodes(self, root: Any, first_key: str = grammar.PDF_KIDS.name) -> Iterator[Any]:
        pending = [] if root is None else [root]
        while pending:
            node = pending.pop()
            if not isinstance(node, dict):
                raise Refusal(rules.DAMAGED_PDF, "a part of the document is missing", START)
            if self._is_new(node):
                yield node
                key = first_key if node is root else grammar.PDF_KIDS.name
                pending += reversed(self._items(_part(node, key, list)))

    def _items(self, array: Any) -> list[Any]:
        if isinstance(array, dict):
            return [array]
        is_new = isinstance(array, list) and self._is_new(array)
        return [one.get_object() for one in array] if is_new else []

    def _is_new(self, part: object) -> bool:
        is_new = id(part) not in self._seen
        self._seen[id(part)] = part
        return is_new


def _part(holder: Any, key: str, kind: type) -> Any:
    """Return an optional entry. A damaged entry is refused, because it may hide attachments."""
    if holder is None or isinstance(holder.get(key, NullObject()), NullObject):
        return None
    value = resolved(holder, key)
    if not isinstance(value, kind | NullObject):
        raise Refusal(rules.DAMAGED_PDF, f"the entry {key} is damaged", START)
    return None if isinstance(value, NullObject) else value


def _name(specification: Any, key: Any) -> str:
    for name in (*(resolved(specification, one) for one in _NAME_KEYS), specification, key):
        if isinstance(name, str | bytes) and name:
            return (str(name) if isinstance(name, str) else decode(name)).strip("\0 ")
    return ""


def _stream(specification: Any) -> StreamObject | None:
    streams = resolved(specification, grammar.PDF_STREAMS.name)
    candidates = (resolved(streams, key) for key in _NAME_KEYS)
    return next((one for one in candidates if isinstance(one, StreamObject)), None)


def _place(document: Document, stream: StreamObject | None) -> Location:
    reference = getattr(stream, "indirect_reference", None)
    if reference is None:
        return Location(path=grammar.PDF_EMBEDDED_FILES.name)
    offset = document.xref.get(reference.generation, {}).get(reference.idnum)
    return Location(offset=offset, path=f"object {reference.idnum}")


def _unpack(
    name: str, stream: StreamObject | None, at: Location, source: Source, findings: Findings
) -> bytes:
    if stream is None:
        raise Refusal(rules.NO_CONTENT, "is listed, but its content is not in the document")
    with guarded(source):
        content = pdf_streams.unpack(stream, source.budget, f"the unpacked {quoted(name, 80)}")
        mismatch = _mismatch(resolved(stream, grammar.PDF_PARAMETERS.name), content)
        if mismatch and not pdf_streams.has_own_checksum(stream):
            raise Refusal(rules.DAMAGED_MEMBER, mismatch)
    if mismatch and is_named_as_data(name):
        message = f"{quoted(name, 80)} {mismatch}"
        assumed = "the content is used, since the checksum of its compression is right"
        findings.report(rules.STALE_PARAMETERS, message, at, assumed=assumed, topic=name)
    return content


def _mismatch(parameters: Any, content: bytes) -> str | None:
    size = resolved(parameters, grammar.PDF_SIZE.name)
    if isinstance(size, int) and size != len(content):
        return f"has {len(content):,} bytes, but the PDF states {size:,}"
    stated = getattr(resolved(parameters, grammar.PDF_CHECKSUM.name), "original_bytes", b"")
    digest = _digest(content)
    if len(stated) == len(digest) and stated != digest:
        return "does not match the MD5 checksum that the PDF states"
    return None


def _digest(content: bytes) -> bytes:
    return hashlib.md5(content, usedforsecurity=False).digest()


def _attach(writer: pypdf.PdfWriter, name: str, content: bytes) -> Any:
    """Add one file to the name tree, and return the reference to its specification."""
    specification: Any = writer.add_attachment(name, zlib.compress(content)).pdf_object
    streams = specification[grammar.PDF_STREAMS.name]
    parameters = _dictionary(
        {
            grammar.PDF_SIZE.name: NumberObject(len(content)),
            grammar.PDF_CHECKSUM.name: ByteStringObject(_digest(content)),
            grammar.PDF_MODIFIED.name: TextStringObject(_NO_DATE),
        }
    )
    streams[grammar.PDF_NAME.name].update(
        _dictionary(
            {
                "/Filter": NameObject("/FlateDecode"),
                grammar.PDF_SUBTYPE.name: NameObject(f"/{grammar.MEDIA_TYPE}"),
                grammar.PDF_PARAMETERS.name: parameters,
            }
        )
    )
    streams[NameObject(grammar.PDF_UNICODE_NAME.name)] = streams.raw_get(grammar.PDF_NAME.name)
    specification.update(
        _dictionary(
            {
                grammar.PDF_UNICODE_NAME.name: TextStringObject(name),
                grammar.PDF_RELATIONSHIP.name: NameObject(grammar.PDF_DATA.name),
                "/Desc": TextStringObject(name),
            }
        )
    )
    return specification.indirect_reference


def _dictionary(entries: dict[str, Any]) -> DictionaryObject:
    return DictionaryObject({NameObject(key): value for key, value in entries.items()})
