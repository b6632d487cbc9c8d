"""What all kinds of container can do. A kind's library is imported when it is first needed."""

from contextlib import AbstractContextManager
from importlib import import_module
from typing import Protocol

from vnaformats.diagnostics import Findings
from vnaformats.formats.containers.attachment import Attachment, Files
from vnaformats.io.source import Source

# The module that handles each format.
MODULES = {"scolb": "archive", "vcolb": "archive", "zip": "archive", "pdf": "pdf", "dcc": "dcc"}


class Kind(Protocol):
    """Each of these raises Refusal if the container cannot be opened."""

    def attachments(
        self, source: Source, findings: Findings
    ) -> AbstractContextManager[list[Attachment]]:
        """All files inside. They can be unpacked until the context ends."""

    def is_signed(self, source: Source) -> bool:
        """Whether there is a signature that adding a file would break."""

    def with_files(self, source: Source, files: Files) -> bytes:
        """A copy of the container with more files in it."""


def kind_of(format: str) -> Kind:
    return import_module(f"{__package__}.{MODULES[format]}")
