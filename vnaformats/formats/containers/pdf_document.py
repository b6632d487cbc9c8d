"""Wraps pypdf: silences its log, translates its exceptions and limits its use of memory."""

import io
import logging
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import pypdf
from pypdf.errors import DependencyError, FileNotDecryptedError
from pypdf.generic import StreamObject

from vnaformats.diagnostics import Location, Refusal, quoted
from vnaformats.formats.containers import pdf_streams, rules
from vnaformats.grammars import containers as grammar
from vnaformats.io.rules import LIMIT
from vnaformats.io.source import Source
from vnaformats.model.errors import ConversionError

START = Location(offset=0)

# Parsed objects need far more memory and time than their size in bytes suggests. Once the object
# streams exceed the size seen in real documents, each byte counts this many times against the
# limit.
_STRUCTURE_WEIGHT = 128
_USUAL_STRUCTURE_BYTES = 1 << 23
_STRUCTURE_TYPES = ("/ObjStm", "/XRef")
_NEXT_REVISION = re.compile(rb"\A[\s\0]*+(?:%[^\r\n]*+\s*+)*+(?:\d|xref)|\bobj\b")

_NEEDS_CRYPTOGRAPHY = (
    "the PDF is encrypted with AES, which needs the Python package cryptography; install it with: "
    "pip install cryptography"
)

_ours = ContextVar("vnaformats_is_using_pypdf", default=False)


def _is_for_others(record: logging.LogRecord) -> bool:
    return not _ours.get()


@contextmanager
def guarded(source: Source) -> Iterator[None]:
    """Silence pypdf, for this thread only, and turn whatever it raises into a refusal."""
    for module in list(sys.modules):
        if module.partition(".")[0] == "pypdf":
            logging.getLogger(module).addFilter(_is_for_others)
    most = max(_USUAL_STRUCTURE_BYTES, source.budget.left("expanded_bytes") // _STRUCTURE_WEIGHT)
    token = _ours.set(True)
    try:
        with pypdf.apply_configuration(
            maximum_declared_stream_length=len(source.data),
            zlib_maximum_output_length=most,
            lzw_maximum_output_length=most,
            run_length_maximum_output_length=most,
            embedded_files_maximum_count=source.budget.limits.members,
            jbig2dec_binary=None,
        ):
            yield
    except (Refusal, ConversionError, MemoryError):
        raise
    except FileNotDecryptedError:
        raise Refusal(rules.ENCRYPTED, "the PDF needs a password", START) from None
    except DependencyError:
        raise Refusal(rules.ENCRYPTED, _NEEDS_CRYPTOGRAPHY, START) from None
    except Exception as fault:  # on damaged files pypdf raises built-in errors of every kind
        detail = f" ({quoted(str(fault), 80)})" if type(fault).__module__ == "pypdf.errors" else ""
        raise Refusal(rules.DAMAGED_PDF, f"the structure is damaged{detail}", START) from None
    finally:
        _ours.reset(token)


class Document(pypdf.PdfReader):
    """A whole PDF, whose packed objects count against the limits. Use it under `guarded`."""

    def __init__(self, source: Source) -> None:
        self._budget, self._structure_bytes = source.budget, 0
        self._passed_limit: Refusal | None = None
        try:
            super().__init__(io.BytesIO(source.data[_extent(source.data)] + b"\n"))
        finally:
            self.raise_passed_limit()

    def cache_indirect_object(self, generation: int, idnum: int, obj: Any) -> Any:
        """Count an object stream against the limits. pypdf calls this before it unpacks one."""
        if isinstance(obj, StreamObject) and obj.get("/Type") in _STRUCTURE_TYPES:
            self.raise_passed_limit()
            try:
                self._charge(obj)
            except Refusal as refusal:
                if refusal.rule is LIMIT:
                    self._passed_limit = refusal
                raise
        return super().cache_indirect_object(generation, idnum, obj)

    def raise_passed_limit(self) -> None:
        """Raise the limit error again, because pypdf catches most exceptions, including ours."""
        if self._passed_limit:
            raise self._passed_limit

    def _charge(self, stream: StreamObject) -> None:
        what = "the unpacked structure of the PDF"
        size = pdf_streams.measure(stream, self._budget, what)
        self._structure_bytes += size
        if self._structure_bytes > _USUAL_STRUCTURE_BYTES:
            weighted = self._structure_bytes * _STRUCTURE_WEIGHT
            self._budget.require("expanded_bytes", weighted, f"{what}, once parsed,")
        self._budget.spend("expanded_bytes", size, what)


def surroundings(data: bytes) -> bytes:
    """The bytes before the PDF header and after the last end marker."""
    extent = _extent(data)
    return data[: extent.start] + data[extent.stop :]


def _extent(data: bytes) -> slice:
    """Find the PDF in the data. pypdf alone would read a cut-off file as its previous revision."""
    start = data.find(grammar.PDF_HEADER.name.encode(), 0, 1030)
    if start < 0:
        raise Refusal(rules.DAMAGED_PDF, "the file does not start with a PDF header", START)
    marker = grammar.PDF_END.name.encode()
    end = data.rfind(marker)
    if end < 0 or _NEXT_REVISION.search(data[end + len(marker) :]):
        message = f"the file is cut off: it does not end in {grammar.PDF_END.name}"
        raise Refusal(rules.DAMAGED_PDF, message, Location(offset=len(data)))
    return slice(start, end + len(marker))
