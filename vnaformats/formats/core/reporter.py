"""What a plug-in's `to_model` uses to tell the user about a file."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NoReturn

from vnaformats.diagnostics import Findings, Location, Refusal, Rule

if TYPE_CHECKING:
    from vnaformats.io.source import Source


class Reporter:
    """The second argument of `to_model`, if it has one.

    In each method, `at` is a node of a text file's tree, the number of a line, or the path of a
    field as a string.
    """

    def __init__(self, source: Source, findings: Findings) -> None:
        self._source, self._findings = source, findings

    def report(self, rule: Rule, message: str, at: Any = None, *, assumed: str = "") -> None:
        """Record a fault that leaves the meaning certain. `assumed` says what was done about it."""
        self._findings.report(rule, message, _location_of(at), assumed=assumed or None)

    def refuse(self, rule: Rule, message: str, at: Any = None) -> NoReturn:
        """Stop at a fault that makes the meaning unclear. `read` raises FormatError."""
        raise Refusal(rule, message, _location_of(at))


def _location_of(at: Any) -> Location:
    if at is None:
        return Location()
    if isinstance(at, int):
        return Location(line=at, column=1)
    if isinstance(at, str):
        return Location(path=at)
    location: Location = at.at()
    return location
