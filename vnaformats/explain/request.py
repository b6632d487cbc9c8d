"""The file to be explained, and the options for explaining it."""

import zlib
from contextlib import suppress
from dataclasses import dataclass, replace

from vnaformats.diagnostics import Diagnostic, Findings, Report
from vnaformats.formats.core.fixing.available import marked_fixable
from vnaformats.formats.core.loading import load
from vnaformats.formats.core.registry import Format
from vnaformats.io.limits import Budget, Limits
from vnaformats.io.source import Source

_SALVAGE_STEP = 256
_SHARE_OF_ROOM = 10


@dataclass
class Room:
    """How many more rows a web page takes, and cells within lines. Making rows uses it up."""

    rows: int = 30_000
    cells: int = 30_000


@dataclass(frozen=True, kw_only=True)
class Request:
    """`at` is an offset, a line or an HDF5 path. `member` is a name or a position from 1.

    `room` is given for a web page, which shows much more than a terminal before it folds.
    """

    everything: bool = False
    at: str | None = None
    member: str | None = None
    width: int = 120
    room: Room | None = None

    def unfolded(self, in_terminal: int) -> int:
        """How much of the next long array to show. Each leaves most of the room to later ones."""
        return max(in_terminal, self.room.rows // _SHARE_OF_ROOM if self.room else 0)

    def number(self, unit: str, possible: range) -> int | None:
        """`at` as an offset or a line, which the file must have."""
        if self.at is None:
            return None
        try:
            number = int(self.at, 16 if self.at.lower().startswith("0x") else 10)
        except ValueError:
            raise ValueError(f"--at takes a {unit} for this file, not {self.at!r}") from None
        if number not in possible:
            raise ValueError(f"--at: there is no {unit} {number}; the last is {possible.stop - 1}")
        return number


@dataclass(frozen=True)
class Subject:
    """A file or a member of a container, with what checking it found."""

    name: str
    content: bytes
    limits: Limits
    depth: int = 0
    format: Format | None = None
    diagnostics: tuple[Diagnostic, ...] = ()
    assume: str | None = None
    columns: str | None = None

    def source(self) -> Source:
        """A new Source with its own budget, because the file is read more than once."""
        return Source(
            self.name, self.content, Budget(self.limits), self.depth, self.assume, self.columns
        )

    def checked(self, format: Format | None = None) -> "Subject":
        source, findings = self.source(), Findings()
        found, model = load(source, findings, format)
        report = Report(self.name, found.name if found else None, findings.diagnostics())
        if model is not None:
            report = marked_fixable(report, source, model)
        return replace(self, format=found, diagnostics=report.diagnostics)

    def replay(self, trace: list[object]) -> None:
        load(self.source(), Findings(trace), self.format)

    def salvaged(self) -> "Subject":
        """As much of a broken gzip stream as can be unpacked, as a file of its own."""
        unpacker, content = zlib.decompressobj(wbits=31), bytearray()
        with suppress(zlib.error):
            for start in range(0, len(self.content), _SALVAGE_STEP):
                content += unpacker.decompress(self.content[start : start + _SALVAGE_STEP])
                if unpacker.eof or len(content) > self.limits.expanded_bytes:
                    break
        part = replace(self, content=bytes(content)).checked(self.format)
        unfixable = tuple(replace(found, fixable=False) for found in part.diagnostics)
        return replace(part, diagnostics=unfixable)
