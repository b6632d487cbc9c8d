"""Reads and writes ZIP archives, including scolb and vcolb files."""

import io
import stat
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import IO

from vnaformats.diagnostics import Findings, Location, Refusal, quoted
from vnaformats.formats.containers import rules
from vnaformats.formats.containers.attachment import Attachment, Files
from vnaformats.formats.containers.file_names import parts_of
from vnaformats.formats.core.registry import extension_of
from vnaformats.grammars import containers as grammar
from vnaformats.io.limits import Budget
from vnaformats.io.source import Source, expand

_FAULTS = (
    *(zipfile.BadZipFile, zlib.error, struct.error),
    *(EOFError, NotImplementedError, OSError, OverflowError, ValueError),
)
_END_BYTES = struct.calcsize(grammar.ZIP_END_LAYOUT)
_MOST = 0xFFFF  # the most entries or comment bytes that the end record can count
_NO_DATE = (1980, 1, 1, 0, 0, 0)
_UNIX = 3


@contextmanager
def attachments(source: Source, findings: Findings) -> Iterator[list[Attachment]]:
    with source.open_seekable() as stream:
        archive = _opened(stream, source.budget)
        for entry in archive.infolist():
            _check_header(archive, entry)
        files = [entry for entry in archive.infolist() if not _is_folder(entry)]
        source.budget.spend("members", len(files), "the number of files in the archive")
        size = sum(entry.file_size for entry in files)
        source.budget.require("expanded_bytes", size, "the unpacked archive")
        yield [
            Attachment(_name(entry), _place(entry), partial(_unpack, archive, entry, source.budget))
            for entry in files
        ]


def holds_only(member_format: str, source: Source) -> bool:
    """Whether the directory shows a binary collection whose members all have this format."""
    with source.open_seekable() as stream:
        try:
            archive = _opened(stream, source.budget)
        except Refusal:
            return False
    names = [parts_of(_name(entry))[-1] for entry in archive.infolist() if not _is_folder(entry)]
    extensions = {extension_of(name) for name in names if not name.startswith(".")}
    is_plain = archive.comment == grammar.ZIP_COMMENT.name.encode()
    return extensions == {f".{member_format}"} and not is_plain


def is_signed(source: Source) -> bool:
    return False


def with_files(source: Source, files: Files, dropped: list[str]) -> bytes:
    """Return the archive with the files added. Existing entries are copied byte for byte."""
    return _appended(source.data, files)


def names_in(source: Source) -> list[str]:
    with source.open_seekable() as stream:
        return [
            _name(one) for one in _opened(stream, source.budget).infolist() if not _is_folder(one)
        ]


def new_archive(format: str, files: Files) -> bytes:
    is_plain = format not in grammar.COLLECTION_MEMBERS
    return _appended(b"", files, grammar.ZIP_COMMENT.name if is_plain else "")


class _OldEntry(zipfile.ZipInfo):
    """An entry whose name keeps its bytes when zipfile writes the directory again.

    zipfile would encode the name in UTF-8, and then it would no longer match the entry's header.
    """

    __slots__ = ()

    def _encodeFilenameFlags(self) -> tuple[bytes, int]:
        return _stored_name(self), self.flag_bits


def _appended(existing: bytes, files: Files, comment: str = "") -> bytes:
    stream = io.BytesIO(existing)
    with zipfile.ZipFile(stream, "a") as archive:
        archive.comment = archive.comment or comment.encode()
        for old in archive.infolist():
            old.__class__ = _OldEntry
        for name, content in files:
            entry = zipfile.ZipInfo(name, _NO_DATE)
            entry.create_system, entry.external_attr = _UNIX, (stat.S_IFREG | 0o644) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def _opened(stream: IO[bytes], budget: Budget) -> zipfile.ZipFile:
    """Open an archive and check its directory.

    zipfile alone would accept a damaged directory, or the directory of a nested archive.
    """
    starts_with_entry = stream.read(4) == grammar.ZIP_FIRST_ENTRY
    declared, at = _end_record(stream)
    budget.require("members", declared, "the number of entries in the archive", at)
    try:
        archive = zipfile.ZipFile(stream)
    except _FAULTS:
        raise Refusal(rules.DAMAGED_ZIP, "the archive's directory is damaged", at) from None
    offsets = [entry.header_offset for entry in archive.infolist()]
    if declared not in (_MOST, len(offsets) & _MOST):
        message = f"the directory declares {declared} entries, but lists {len(offsets)}"
        raise Refusal(rules.DAMAGED_ZIP, message, at)
    if starts_with_entry and 0 not in offsets:
        message = "the first entry is missing from the directory, so the archive may be cut off"
        raise Refusal(rules.DAMAGED_ZIP, message, at)
    return archive


def _end_record(stream: IO[bytes]) -> tuple[int, Location]:
    """Return the declared number of entries and the location of the end record."""
    size = stream.seek(0, io.SEEK_END)
    start = stream.seek(max(size - _MOST - _END_BYTES, 0))
    tail = stream.read()
    found = tail.rfind(grammar.ZIP_END_RECORD)
    if 0 <= found <= len(tail) - _END_BYTES:
        entries, comment_bytes = struct.unpack_from(grammar.ZIP_END_LAYOUT, tail, found)
        if found + _END_BYTES + comment_bytes <= len(tail):
            return entries, Location(offset=start + found, path="directory")
    message = "the directory at the end is missing: the archive is cut off, or it is not a ZIP file"
    raise Refusal(rules.DAMAGED_ZIP, message, Location(offset=size))


def _check_header(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> None:
    """Check an entry against the directory, where a damaged name could hide a data file."""
    if _obstacle(entry) is None:
        try:
            archive.open(entry).close()
        except _FAULTS:
            message = f"the entry {quoted(_name(entry), 80)} does not match the directory"
            raise Refusal(rules.DAMAGED_ZIP, message, _place(entry)) from None


def _unpack(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, budget: Budget) -> bytes:
    if obstacle := _obstacle(entry):
        raise obstacle
    with suppress(*_FAULTS):
        what = f"the unpacked {quoted(_name(entry), 80)}"
        content = expand(partial(archive.open, entry), budget, what)
        if len(content) == entry.file_size:
            return content
    raise Refusal(rules.DAMAGED_MEMBER, "does not unpack to its stated size and checksum")


def _obstacle(entry: zipfile.ZipInfo) -> Refusal | None:
    if entry.flag_bits & grammar.ZIP_ENCRYPTED_FLAG:
        return Refusal(rules.ENCRYPTED, "is encrypted")
    if entry.compress_type not in grammar.ZIP_METHODS:
        # zipfile knows bzip2 and LZMA, but unpacks them without a size limit.
        message = f"is compressed with method {entry.compress_type}, which is not deflate"
        return Refusal(rules.UNKNOWN_PACKING, message)
    if entry.create_system == _UNIX and stat.S_ISLNK(entry.external_attr >> 16):
        return Refusal(rules.NO_CONTENT, "is a link to a file, not a file")
    return None


def _is_folder(entry: zipfile.ZipInfo) -> bool:
    return entry.filename.endswith(("/", "\\")) and not entry.file_size


def _stored_name(entry: zipfile.ZipInfo) -> bytes:
    is_utf8 = entry.flag_bits & grammar.ZIP_UTF8_FLAG
    return entry.orig_filename.encode("utf-8" if is_utf8 else "cp437")


def _name(entry: zipfile.ZipInfo) -> str:
    stored = _stored_name(entry)
    try:  # macOS and Info-ZIP write UTF-8 without setting the flag
        name = (_unicode_path(entry.extra, stored) or stored).decode()
    except UnicodeError:
        name = entry.orig_filename
    return name.partition("\0")[0].replace("\\", "/")


def _unicode_path(extra: bytes, stored_name: bytes) -> bytes | None:
    """The name in the Unicode Path field, which zipfile reads only from Python 3.12 on.

    The checksum shows whether another program has renamed the entry since the field was written.
    """
    current = struct.pack(grammar.ZIP_UNICODE_PATH_LAYOUT, 1, zlib.crc32(stored_name))
    offset, header = 0, struct.Struct(grammar.ZIP_EXTRA_LAYOUT)
    while offset + header.size <= len(extra):
        kind, length = header.unpack_from(extra, offset)
        offset += header.size + length
        if kind == grammar.ZIP_UNICODE_PATH and extra.startswith(current, offset - length):
            return extra[offset - length + len(current) : offset]
    return None


def _place(entry: zipfile.ZipInfo) -> Location:
    return Location(offset=max(entry.header_offset, 0))
