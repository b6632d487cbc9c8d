"""What is inside a packed file, as lines of text.

The bytes that zlib, zipfile and HDF5 write vary with their versions. An outline does not, and it
is also easier to read.
"""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import cache
from typing import NamedTuple

from vnaformats.diagnostics import Refusal
from vnaformats.io.limits import Budget, Limits
from vnaformats.io.source import Source
from vnaformats.model.ivi.tree import Dataset, ExternalLink, Group, Node, SoftLink, Value

_SUPERBLOCK_VERSION = 8  # its offset in an HDF5 file
_ENCRYPTED = 1  # the flag of a ZIP entry
_FAULTS = (Refusal, zipfile.BadZipFile, zlib.error, gzip.BadGzipFile, EOFError)


class Outline(NamedTuple):
    kind: str
    lines: tuple[str, ...]


@cache
def outline_of(content: bytes) -> Outline | None:
    """None if the file is not of a kind that has an outline."""
    for start, (kind, lines) in _KINDS.items():
        if content.startswith(start):
            try:
                return Outline(kind, tuple(lines(content)))
            except _FAULTS:
                return Outline(kind, ("(it is damaged, and cannot be opened)",))
    return None


def _gzip_lines(content: bytes) -> Iterator[str]:
    yield from _text_or_size(gzip.decompress(content))


def _text_or_size(content: bytes) -> list[str]:
    if re.fullmatch(rb"[\t\r\n -~]+", content):
        return content.decode().splitlines()
    return [f"({len(content)} bytes of binary data)"]


def _zip_lines(content: bytes) -> Iterator[str]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for entry in archive.infolist():
            yield entry.filename
            yield from (f"    {line}" for line in _member_lines(archive, entry))


def _member_lines(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> list[str]:
    if entry.flag_bits & _ENCRYPTED:
        return ["(marked as encrypted)"]
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        return [f"(marked as compressed by method {entry.compress_type})"]
    try:
        return _text_or_size(archive.read(entry))
    except zipfile.BadZipFile:
        return [f"({entry.file_size} bytes that do not match their checksum)"]


def _pdf_lines(content: bytes) -> Iterator[str]:
    for number, body in re.findall(rb"(?s)(\d+) 0 obj\s*(.*?)\s*endobj", content):
        body = re.sub(rb"(?s)\s*stream\r?\n.*endstream", b" stream [...] endstream", body)
        body = re.sub(rb"/Length \d+", b"/Length [...]", body)
        yield f"object {int(number)}: " + " ".join(body.decode("latin-1").split())


def _hdf5_lines(content: bytes) -> Iterator[str]:
    from vnaformats.parsing.hdf5.files import load_tree

    budget = Budget(Limits())
    root = load_tree(Source("", content, budget), budget).root
    if version := content[_SUPERBLOCK_VERSION]:
        yield f"(the superblock has version {version})"
    yield from _node_lines("", root, set())


def _node_lines(name: str, node: Node | SoftLink | ExternalLink, seen: set[Node]) -> Iterator[str]:
    if isinstance(node, ExternalLink):
        yield f"{name} -> {node.file}:{node.path}"
    elif isinstance(node, SoftLink) or node in seen:
        yield f"{name} -> {node.path}"
    else:
        seen.add(node)
        yield f"{name} = {_value(node.value)}" if isinstance(node, Dataset) else f"{name}/"
        yield from (f"  @{key} = {_value(value)}" for key, value in node.attributes.items())
        for key, member in node.members.items() if isinstance(node, Group) else ():
            yield from (f"  {line}" for line in _node_lines(key, member, seen))


def _value(value: Value) -> str:
    from vnaformats.parsing.hdf5.values import shown

    if (array := value.array) is None:
        return "(no value)"
    if value.text is not None:
        stored = array.flat[0]
        text = stored.decode(errors="backslashreplace") if isinstance(stored, bytes) else stored
        return f'"{text}"' + (" (padded, not null-terminated)" if value.padded else "")
    fields = ", ".join(f"{name} {array.dtype[name].name}" for name in array.dtype.names or ())
    kind = fields or ("text" if array.dtype.kind in "OS" else array.dtype.name)
    shape = f", shape {' x '.join(map(str, array.shape))}" if array.ndim else ""
    return f"{shown(value).removesuffix(f' {array.shape}')} ({kind}{shape})"


_KINDS: dict[bytes, tuple[str, Callable[[bytes], Iterator[str]]]] = {
    b"\x1f\x8b": ("a gzip file that unpacks to", _gzip_lines),
    b"PK\x03\x04": ("a ZIP archive with these members", _zip_lines),
    b"%PDF": ("a PDF document with these objects", _pdf_lines),
    b"\x89HDF": ("an HDF5 file, in which / marks a group and @ an attribute", _hdf5_lines),
}
