"""What a format's module provides: how to read it, how to write it, and what it can hold."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from vnaformats.model.errors import ConversionError

if TYPE_CHECKING:
    from vnaformats.diagnostics import Findings
    from vnaformats.formats.core.features import Feature
    from vnaformats.formats.core.fixing.fix import Fixes
    from vnaformats.io.source import Source
    from vnaformats.model.base import Model
    from vnaformats.model.network import Waves

Version = int | str | None
REGARDLESS = "--force (force=True) writes the numbers anyway"


@dataclass
class Job:
    """The writing of one file. `name` is the target's file name, or "" for a stream."""

    format: str
    name: str
    version: Version
    force: bool
    dropped: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)

    def announce(self, sentence: str) -> None:
        """Tell the user of a choice that loses nothing but may surprise, in a whole sentence."""
        if sentence not in self.notices:
            self.notices.append(sentence)

    def drop(self, what: str) -> None:
        """Record information that the target cannot store. `what` is a noun phrase."""
        if what not in self.dropped:
            self.dropped.append(what)

    def alter(self, what: str, remedy: str) -> None:
        """Refuse to drop something that defines the meaning of the numbers, unless forced."""
        self._require_force(what, remedy)
        self.drop(f"{what} (forced)")

    def tolerate(self, what: str, remedy: str) -> None:
        """Refuse something that the format forbids, unless forced. It is then kept."""
        self._require_force(what, remedy)
        self.announce(
            f"The output was forced to keep {what}. It does not conform to {self.format}, so "
            "programs may refuse it or read it wrongly."
        )

    def _require_force(self, what: str, remedy: str) -> None:
        if not self.force:
            target = self.format if self.version is None else f"{self.format} {self.version}"
            raise ConversionError(f"{target} cannot store {what}; {remedy}")


class Survey(NamedTuple):
    """What the start of a file shows, for a format that no signature can recognise.

    A file that `is_likely` of the format is read as such if the user names it. In a folder or a
    container, that must be certain. `advice` says how to read a file that is neither.
    `rests_on_comments` is true if the only sign of the format is in a comment of another format.
    `rules_out_hints` is true if the rows cannot be those of a format that the file only resembles.
    """

    is_likely: bool = False
    is_certain: bool = False
    rests_on_comments: bool = False
    advice: str = ""
    rules_out_hints: bool = False


@dataclass(frozen=True, kw_only=True)
class Codec:
    """One format's reader and writer.

    read: reports to the findings and returns the model. It may return None once it has refused
        something, and raises Refusal where it cannot go on. None for an export-only format.
    read_lazily: for formats whose files may be larger than memory. It finds the same faults as
        `read`, but its model leaves the bulk data in the file and fetches it when it is used.
    write: `write(data, job, *, option=default, ...)` gives the file's bytes in pieces. Features
        that are not in `holds` have already been reported, so the writer simply leaves them out.
    takes: the models that `write` accepts; any other is converted to the first possible one.
        It is empty for a format that is only read.
    member_takes: likewise for the members of a Collection, if they must be of one model.
    holds: the features that each version can store, with the preferred version first. A format
        without versions has the single key None.
    also_reads: the features that `read` can give besides, from files that other programs wrote.
    on_request: the features in `holds` that are written only with an option, and that option.
        They are not read back.
    waves: the definition of the waves that the format implies, if it has one. Data is read as
        having it, and is converted to it before it is written.
    prefer: orders the versions for some data and a job, if the data or the name implies one.
    compressed: the versions that are gzipped unless the caller says otherwise.
    confirm: decides whether a file has this format, if its signature is shared or weak.
    survey: recognises the files that lack the signature. If its second argument is false, only
        a certain result is wanted, which is quicker to rule out.
    fixes: imports and returns what `check --fix` can do, for a format that has fixes.
    read_back: each output is read back and compared with the data, for a writer that does not
        declare what it loses. Losses are reported, and other ports, references or values refused.
    """

    read: Callable[[Source, Findings], Model | None] | None
    write: Callable[..., Iterable[bytes]]
    takes: tuple[type[Any], ...]
    holds: Mapping[Version, frozenset[Feature]]
    also_reads: frozenset[Feature] = frozenset()
    on_request: Mapping[Feature, str] = field(default_factory=dict)
    read_lazily: Callable[[Source, Findings], Model | None] | None = None
    member_takes: tuple[type[Any], ...] = ()
    waves: Waves | None = None
    prefer: Callable[[Any, Job], list[Version]] | None = None
    compressed: frozenset[Version] = frozenset()
    confirm: Callable[[Source], bool] | None = None
    survey: Callable[[Source, bool], Survey] | None = None
    fixes: Callable[[], Fixes] | None = None
    read_back: bool = False
