"""Collects what a reader reports. Reading and checking differ only in what they do with it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from vnaformats.diagnostics.inventory import Inventory, K, Part, unread_in
from vnaformats.diagnostics.report import Diagnostic, FormatError, Location
from vnaformats.diagnostics.rule import Rule

NOWHERE = Location()
_TOPICS_PER_RULE = 20


class Refusal(Exception):
    """Raised by a reader that cannot go on. It becomes the file's last diagnostic."""

    def __init__(self, rule: Rule, message: str, at: Location = NOWHERE) -> None:
        super().__init__(message)
        self.rule, self.message, self.at = rule, message, at


class Findings:
    """Collects diagnostics. If a rule is broken again, only the count of the first one increases.

    Faults under one rule that differ in `topic`, such as two missing keywords, stay separate.
    `trace`, if a list, receives a record of each line or field that an engine recognises.
    `only_checks` tells a reader that its model will not be shown or written.
    """

    def __init__(self, trace: list[object] | None = None, *, only_checks: bool = False) -> None:
        self.trace, self.only_checks = trace, only_checks
        self.stopped_by: list[str] = []
        self._first: dict[tuple[str | None, str, str], Diagnostic] = {}
        self._counts: dict[tuple[str | None, str, str], int] = {}
        self._topics: dict[str, list[str]] = {}
        self._doubts: set[tuple[str | None, str, str]] = set()
        self._inventories: list[Inventory[Any]] = []

    def report(
        self,
        rule: Rule,
        message: str,
        at: Location = NOWHERE,
        *,
        assumed: str | None = None,
        count: int = 1,
        topic: str = "",
    ) -> None:
        """Record a fault that leaves the meaning certain. `assumed` says what was done."""
        key = self._key(rule, topic)
        if key not in self._first:
            self._first[key] = Diagnostic(
                rule.code,
                rule.severity,
                message,
                *at,
                advice=rule.advice,
                assumed=assumed,
                topic=topic,
            )
        self._counts[key] = self._counts.get(key, 0) + int(count)

    def refuse(
        self, rule: Rule, message: str, at: Location = NOWHERE, *, count: int = 1, topic: str = ""
    ) -> None:
        """Record a fault that makes the meaning unclear. Checking goes on, but reading fails.

        It is an error whatever the rule's own severity, so that `check` never passes a file that
        `read` refuses.
        """
        key = self._key(rule, topic)
        if key not in self._doubts:
            self._first.pop(key, None)  # show the occurrence that stops the reading
            self._doubts.add(key)
        self.report(rule, message, at, count=count, topic=topic)
        if self._first[key].severity != "error":
            self._first[key] = replace(self._first[key], severity="error")

    def inventory(
        self, rule: Rule, noun: str, keys: Iterable[K], describe: Callable[[K], Part]
    ) -> Inventory[K]:
        """List parts of the file, such as its columns. The reader then claims those that it uses.

        The others are reported under `rule`. `noun` is what one of them is called.
        """
        parts = Inventory(rule, noun, keys, describe)
        self._inventories.append(parts)
        return parts

    def report_unclaimed(self) -> None:
        """Name what the reader left out. This counts as an assumption, so `read` warns of it."""
        for unread in unread_in(self._inventories) if self._inventories else ():
            self.report(
                unread.rule,
                unread.message,
                unread.parts[0].at,
                assumed="the rest of the file is read",
                count=unread.occurrences,
                topic=unread.noun,
            )
        self._inventories.clear()

    def stop(self, refusal: Refusal) -> None:
        """Record the fault after which the rest of the file could not be checked."""
        self.refuse(refusal.rule, refusal.message, refusal.at)
        self.stopped_by.append(refusal.rule.code)

    def adopt(self, member: str, inner: "Findings") -> None:
        """Add the findings of a file that is inside this one."""
        self.stopped_by += inner.stopped_by
        for (deeper, code, topic), found in inner._first.items():
            name = member if deeper is None else f"{member}!{deeper}"
            key = (name, code, topic)
            is_new_doubt = (deeper, code, topic) in inner._doubts and key not in self._doubts
            if is_new_doubt or key not in self._first:
                self._first[key] = replace(found, member=name)
            self._counts[key] = self._counts.get(key, 0) + inner._counts[deeper, code, topic]
            if is_new_doubt:
                self._doubts.add(key)

    @property
    def in_doubt(self) -> bool:
        return bool(self._doubts)

    def diagnostics(self, *, doubts_only: bool = False) -> tuple[Diagnostic, ...]:
        """Everything found, in the order of the file."""
        found = [
            first if first.count == self._counts[key] else replace(first, count=self._counts[key])
            for key, first in self._first.items()
            if key in self._doubts or not doubts_only
        ]
        found.sort(key=lambda d: (d.member or "", d.line or 0, d.column or 0, d.offset or 0))
        return tuple(found)

    def as_error(self, file_name: str) -> FormatError:
        """The error for a file whose meaning is in doubt."""
        return FormatError.of(file_name, self.diagnostics(doubts_only=True), self.diagnostics())

    def _key(self, rule: Rule, topic: str) -> tuple[None, str, str]:
        topics = self._topics.setdefault(rule.code, [])
        if topic not in topics:
            if len(topics) == _TOPICS_PER_RULE:
                return None, rule.code, topics[-1]
            topics.append(topic)
        return None, rule.code, topic


@contextmanager
def raising_doubts(file_name: str) -> Iterator[Findings]:
    """Yield new findings, and raise FormatError at the end if anything was refused."""
    findings = Findings()
    try:
        yield findings
    except Refusal as refusal:
        findings.stop(refusal)
    if findings.in_doubt:
        raise findings.as_error(file_name)
