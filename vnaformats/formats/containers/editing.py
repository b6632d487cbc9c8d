"""Opens a container to get its files without parsing them, and adds files to it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from vnaformats.diagnostics import Findings, Refusal, printable, quoted, raising_doubts
from vnaformats.formats.containers.attachment import Files
from vnaformats.formats.containers.kinds import MODULES, kind_of
from vnaformats.formats.core.detection import detect_format
from vnaformats.formats.core.envelopes import is_enveloped, without_envelope
from vnaformats.io.rules import LIMIT
from vnaformats.io.source import Source
from vnaformats.model.errors import ConversionError
from vnaformats.model.listing import shortened


@contextmanager
def unpacking(source: Source) -> Iterator[Findings]:
    """Yield the findings to report to. Raise FormatError after a refusal or a lack of memory."""
    with raising_doubts(source.name) as findings:
        try:
            yield findings
        except MemoryError:
            findings.refuse(LIMIT, "unpacking the file needs more memory than is available")


def opened_container(source: Source) -> tuple[str, Source]:
    """The container's format, and the container without any signature envelope."""
    with unpacking(source) as findings:
        source = without_envelope(source, findings)
        format = detect_format(source).name
    if format not in MODULES:
        kinds = ", ".join(MODULES)
        raise ConversionError(f"{printable(source.name)} is {format}, not a container ({kinds})")
    return format, source


def extended(source: Source, files: Files, dropped: list[str], *, force: bool) -> bytes:
    """A copy of the container with the files added. Nothing that is in it is replaced."""
    format, container = opened_container(source)
    kind, label = kind_of(format), printable(source.name)
    with unpacking(source) as findings:
        with kind.attachments(container, findings) as attachments:
            taken = {attachment.name.casefold() for attachment in attachments}
        for name, _ in files:
            if name.casefold() in taken:
                raise ConversionError(f"{label} already has a file named {quoted(name, 80)}")
        if is_enveloped(source) or kind.is_signed(container):
            if not force:
                raise ConversionError(
                    f"{label} is signed, and adding files would make the signature invalid; add "
                    "the files first and sign afterwards, or use --force (force=True)"
                )
            dropped.append("the validity of the signature (sign the new file again)")
        return kind.with_files(container, files, dropped)


def require_members_kept(target: Path, content: bytes) -> None:
    """Refuse to replace a ZIP archive by content that lacks some of the archive's files."""
    from vnaformats.formats.containers.archive import names_in

    try:
        before = names_in(Source.of(target)) if target.is_file() else []
    except Refusal:  # not an archive, so it can be overwritten like any other file
        return
    after = set(names_in(Source.of(content)))
    if lost := [name for name in before if name not in after]:
        names = shortened(lost, 1, show=lambda name: quoted(name, 80), counted=True)
        raise ConversionError(
            f"{printable(str(target))} exists, and replacing it would delete {names}; add "
            "files to it with 'vnaformats embed', or replace it with --force "
            "(force=True)"
        )
