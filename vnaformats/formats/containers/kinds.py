"""The interface of all kinds of container. Each kind's library is imported on first use."""

from contextlib import AbstractContextManager
from typing import Protocol

from vnaformats.diagnostics import Findings
from vnaformats.formats.containers.attachment import Attachment, Files
from vnaformats.io.source import Source

# The module that handles each format.
MODULES = {"scolb": "archive", "vcolb": "archive", "zip": "archive", "pdf": "pdf", "dcc": "dcc"}


class Kind(Protocol):
    """The functions of a container module. Each raises Refusal if it cannot open the container."""

    def attachments(
        self, source: Source, findings: Findings
    ) -> AbstractContextManager[list[Attachment]]:
        """All files inside. They can be unpacked until the context ends."""

    def is_signed(self, source: Source) -> bool:
        """Whether there is a signature that adding a file would break."""

    def with_files(self, source: Source, files: Files, dropped: list[str]) -> bytes:
        """A copy of the container with more files in it. What the copy loses goes in `dropped`."""


def kind_of(format: str) -> Kind:
    """Return the module for a format. The imports are explicit so that PyInstaller finds them."""
    if MODULES[format] == "pdf":
        from vnaformats.formats.containers import pdf

        return pdf
    if MODULES[format] == "dcc":
        from vnaformats.formats.containers import dcc

        return dcc
    from vnaformats.formats.containers import archive

    return archive
