"""What the engine of each kind of grammar offers, whoever wrote the grammar."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal, Protocol

if TYPE_CHECKING:
    from random import Random

    from vnaformats.diagnostics import Findings
    from vnaformats.io.source import Source

Kind = Literal["binary", "text", "xml"]


class Engine(Protocol):
    """A loaded grammar. What it cannot do, it refuses with a GrammarError that names the part."""

    @property
    def kind(self) -> Kind: ...

    @property
    def name(self) -> str:
        """The name of the grammar's file without its extension, or the name of its root."""

    def read(self, source: Source, findings: Findings) -> Any:
        """The tree of a file. Faults go to `findings`, and each part to `findings.trace`.

        It raises Refusal where it cannot go on, and may return None once it has refused something.
        """

    def build(self, tree: Any) -> bytes:
        """A file from what `read` gave, or from nested dictionaries and lists."""

    def sample(self, random: Random) -> bytes:
        """A valid file, which also obeys the grammar's constraints."""

    def signature(self) -> bytes | None:
        """A regular expression for the start of every file, if the grammar fixes enough of it."""
