"""Opening a container for its files rather than for its data, and adding files to it."""

from collections.abc import Iterator
from contextlib import contextmanager

from vnaformats.diagnostics import Findings, FormatError, Refusal, printable, quoted
from vnaformats.formats.containers.attachment import Files
from vnaformats.formats.containers.kinds import MODULES, kind_of
from vnaformats.formats.core.detection import detect_format
from vnaformats.io.rules import LIMIT
from vnaformats.io.source import Source
from vnaformats.model.errors import ConversionError


@contextmanager
def raising_doubts(source: Source) -> Iterator[Findings]:
    """Findings to report to. If they end in doubt, FormatError is raised."""
    findings = Findings()
    try:
        yield findings
    except Refusal as refusal:
        findings.refuse(refusal.rule, refusal.message, refusal.at)
    except MemoryError:
        findings.refuse(LIMIT, "unpacking the file needs more memory than is available")
    if findings.in_doubt:
        lines = [one.describe(source.name) for one in findings.diagnostics(doubts_only=True)]
        raise FormatError("\n".join(lines), findings.diagnostics()) from None


def container_format(source: Source) -> str:
    with raising_doubts(source):
        format = detect_format(source).name
    if format not in MODULES:
        kinds = ", ".join(MODULES)
        raise ConversionError(f"{printable(source.name)} is {format}, not a container ({kinds})")
    return format


def extended(source: Source, format: str, files: Files, *, force: bool) -> bytes:
    """A copy of the container with the files added. Nothing that is in it is replaced."""
    kind, container = kind_of(format), printable(source.name)
    with raising_doubts(source) as findings:
        with kind.attachments(source, findings) as attachments:
            taken = {attachment.name.casefold() for attachment in attachments}
        for name, _ in files:
            if name.casefold() in taken:
                raise ConversionError(f"{container} already has a file named {quoted(name, 80)}")
        if not force and kind.is_signed(source):
            raise ConversionError(
                f"{container} is signed, and adding files would break the signature; embed first "
                "and sign afterwards, or use --force (force=True)"
            )
        return kind.with_files(source, files)
