"""ZIP archives, which scolb and vcolb files are too."""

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
_MOST = 0xFFFF  # of entries or comment bytes that the end record can count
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
    """Whether the archive is a binary collection of such members, going by its directory."""
    with source.open_seekable() as stream:
        try:
            archive = _opened(stream, source.budget)
        except Refusal:
            return False
    names = [parts_of(e.filename)[-1] for e in archive.infolist() if not _is_folder(e)]
    extensions = {extension_of(name) for name in names if not name.startswith(".")}
    is_plain = archive.comment == grammar.ZIP_COMMENT.name.encode()
    return extensions == {f".{member_format}"} and not is_plain


def is_signed(source: Source) -> bool:
    return False


def with_files(source: Source, files: Files) -> bytes:
    """The entries that are there already are copied as they are, wherever zipfile can do so."""
    archive = _opened(io.BytesIO(source.data), source.budget)
    if all(map(_keeps_its_name, archive.infolist())):
        return _appended(source.data, files)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as repacked:
        repacked.comment = archive.comment
        for old in archive.infolist():
            new = zipfile.ZipInfo(_name(old), old.date_time)
            new.create_system, new.external_attr = old.create_system, old.external_attr
            try:
                content = _unpack(archive, old, source.budget)
            except Refusal as refusal:
                message = f"{quoted(new.filename, 80)} cannot be copied: {refusal.message}"
                raise Refusal(refusal.rule, message, _place(old)) from None
            repacked.writestr(new, content, old.compress_type)
    return _appended(stream.getvalue(), files)


def new_archive(format: str, files: Files) -> bytes:
    is_plain = format not in grammar.COLLECTION_MEMBERS
    return _appended(b"", files, grammar.ZIP_COMMENT.name if is_plain else "")


def _appended(existing: bytes, files: Files, comment: str = "") -> bytes:
    stream = io.BytesIO(existing)
    with zipfile.ZipFile(stream, "a") as archive:
        archive.comment = archive.comment or comment.encode()
        for name, content in files:
            entry = zipfile.ZipInfo(name, _NO_DATE)
            entry.create_system, entry.external_attr = _UNIX, (stat.S_IFREG | 0o644) << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def _opened(stream: IO[bytes], budget: Budget) -> zipfile.ZipFile:
    """zipfile alone would take a damaged directory, or that of an inner archive, for the whole."""
    starts_with_entry = stream.read(4) == grammar.ZIP_FIRST_ENTRY
    declared, at = _end_record(stream)
    budget.require("members", declared, "the number of entries in the archive", at)
    try:
        archive = zipfile.ZipFile(stream)
    except _FAULTS:
        raise Refusal(rules.DAMAGED_ZIP, "the archive's directory is damaged", at) from None
    offsets = [entry.header_offset for entry in archive.infolist()]
    if declared not in (_MOST, len(offsets) & _MOST):
        message = f"the directory declares {declared} entries and lists {len(offsets)}"
        raise Refusal(rules.DAMAGED_ZIP, message, at)
    if starts_with_entry and 0 not in offsets:
        message = "the directory leaves out the first entry, as when an archive is cut off"
        raise Refusal(rules.DAMAGED_ZIP, message, at)
    return archive


def _end_record(stream: IO[bytes]) -> tuple[int, Location]:
    """The declared number of entries, and where it stands."""
    size = stream.seek(0, io.SEEK_END)
    start = stream.seek(max(size - _MOST - _END_BYTES, 0))
    tail = stream.read()
    found = tail.rfind(grammar.ZIP_END_RECORD)
    if 0 <= found <= len(tail) - _END_BYTES:
        entries, comment_bytes = struct.unpack_from(grammar.ZIP_END_LAYOUT, tail, found)
        if found + _END_BYTES + comment_bytes <= len(tail):
            return entries, Location(offset=start + found, path="directory")
    message = "the directory at the end is missing: the archive is cut off, or this is no ZIP file"
    raise Refusal(rules.DAMAGED_ZIP, message, Location(offset=size))


def _check_header(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> None:
    """A name that is damaged in the directory must not turn a data file into something else."""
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
        # zipfile knows bzip2 and LZMA, but unpacks them without any bound.
        message = f"is packed with method {entry.compress_type}, which is not deflate"
        return Refusal(rules.UNKNOWN_PACKING, message)
    if entry.create_system == _UNIX and stat.S_ISLNK(entry.external_attr >> 16):
        return Refusal(rules.NO_CONTENT, "is a link to a file, not a file")
    return None


def _is_folder(entry: zipfile.ZipInfo) -> bool:
    return entry.filename.endswith(("/", "\\")) and not entry.file_size


def _keeps_its_name(entry: zipfile.ZipInfo) -> bool:
    """zipfile respells other names in the directory, so that they no longer match their entries."""
    is_utf8 = entry.filename.isascii() or entry.flag_bits & grammar.ZIP_UTF8_FLAG
    return bool(is_utf8) and entry.filename == entry.orig_filename


def _name(entry: zipfile.ZipInfo) -> str:
    name = entry.filename
    if not entry.flag_bits & grammar.ZIP_UTF8_FLAG:
        with suppress(UnicodeError):  # macOS and Info-ZIP write UTF-8 without saying so
            name = name.encode("cp437").decode()
    return name.replace("\\", "/")


def _place(entry: zipfile.ZipInfo) -> Location:
    return Location(offset=max(entry.header_offset, 0))
