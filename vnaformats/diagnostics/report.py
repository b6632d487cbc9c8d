"""What a check found, as plain records, and the exception and warning that carry them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from vnaformats.diagnostics.rule import Severity


def printable(text: str) -> str:
    """Escape control characters, so that text from a file cannot control a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def quoted(text: str, width: int = 40) -> str:
    """A short quotation from a file that is safe to print in a message."""
    return "'" + printable(text[:width]) + ("...'" if len(text) > width else "'")


class Location(NamedTuple):
    """A line and column (counted from 1) in a text file, or else a byte offset and field path."""

    line: int | None = None
    column: int | None = None
    source_line: str | None = None
    offset: int | None = None
    path: str | None = None


@dataclass(frozen=True)
class Diagnostic:
    """One fault, at the place where it first occurs. `count` says how often it occurs.

    `assumed` is what the reader did about it, and `member` names the file inside a container.
    `check` sets `fixable` if the fault has a fix; see `vnaformats.fix`. `topic` tells apart the
    faults under one rule, such as two missing keywords.
    """

    code: str
    severity: Severity
    message: str
    line: int | None = None
    column: int | None = None
    source_line: str | None = None
    offset: int | None = None
    path: str | None = None
    member: str | None = None
    advice: str = ""
    assumed: str | None = None
    count: int = 1
    fixable: bool = field(default=False, compare=False)
    topic: str = field(default="", compare=False, repr=False)

    def place(self, file_name: str = "") -> str:
        """The location as `file:line:column` or `file: byte 12, field.path`."""
        name = file_name if self.member is None else f"{file_name}!{self.member}"
        if self.line is not None:
            position = f"{self.line}:{self.column or 1}"
            return printable(f"{name}:{position}" if name else position)
        parts = [None if self.offset is None else f"byte {self.offset}", self.path]
        return printable(": ".join(filter(None, [name, ", ".join(filter(None, parts))])))

    def describe(self, file_name: str = "") -> str:
        """The whole diagnostic on one line."""
        text, place = f"{self.severity} {self.code}: {statement_of(self)}", self.place(file_name)
        return f"{place}: {text}" if place else text

    def __str__(self) -> str:
        return self.describe()


def statement_of(found: Diagnostic) -> str:
    """The message, with how often the fault occurs and what the reader did about it."""
    text = found.message
    if found.count > 1:
        text += f" ({found.count:,} times)"
    if found.assumed:
        text += f"; {found.assumed}"
    return printable(text)


@dataclass(frozen=True, repr=False)
class Report:
    """The result of checking one file. `format` is None if it was not recognised.

    A report is true if it is `ok`. `failure` is set only by `check_many`, for a file that could
    not be checked at all. `notices` are remarks on the check itself, not on the file.
    `stopped_by` has the codes of the faults that kept other rules from running.
    """

    path: str
    format: str | None
    diagnostics: tuple[Diagnostic, ...]
    failure: str | None = None
    notices: tuple[str, ...] = ()
    stopped_by: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        """True if there are no errors; warnings and notes do not count."""
        return not self.failure and all(found.severity != "error" for found in self.diagnostics)

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        verdict = printable(f"{self.path}: {self.failure or 'ok'}")
        return "\n".join([describe_all(self.path, self.diagnostics) or verdict, *self.notices])

    def __repr__(self) -> str:
        verdict = "ok" if self.ok else "not ok"
        return f"<Report {self.path!r}: {verdict}, diagnostics: {len(self.diagnostics)}>"


def describe_all(file_name: str, diagnostics: Sequence[Diagnostic]) -> str:
    return "\n".join(found.describe(file_name) for found in diagnostics)


class FormatError(ValueError):
    """The content of a file cannot be read, or a strict read found an error."""

    def __init__(self, message: str, diagnostics: Sequence[Diagnostic] = ()) -> None:
        super().__init__(message)
        self.diagnostics = tuple(diagnostics)

    @classmethod
    def of(
        cls, file_name: str, causes: Sequence[Diagnostic], diagnostics: Sequence[Diagnostic]
    ) -> "FormatError":
        """An error whose message lists the `causes`, and which carries all `diagnostics`."""
        return cls(describe_all(file_name, causes), diagnostics)


class ConformanceWarning(UserWarning):
    """A file was read in spite of faults or doubts. The message says what was assumed."""

    def __init__(self, message: str, diagnostics: Sequence[Diagnostic] = ()) -> None:
        super().__init__(message)
        self.diagnostics = tuple(diagnostics)
