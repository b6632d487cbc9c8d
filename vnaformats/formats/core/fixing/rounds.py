"""Tries the fixes of one file in turn, and keeps those that only restate it.

A fix is kept if the data is the same bit for bit, every comment says what it said, and every doubt
is still reported. So no fix can complete a file that was cut off, guess, or overrule the file.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from vnaformats.diagnostics import Diagnostic, Findings, Location, Rule
from vnaformats.diagnostics.findings import NOWHERE
from vnaformats.diagnostics.rule import DECLARED
from vnaformats.formats.core.fixing.draft import Draft
from vnaformats.formats.core.fixing.fix import Checked, Fix, Fixes
from vnaformats.formats.core.fixing.plain_text import keeps_comments
from vnaformats.formats.core.fixing.sameness import is_same_data
from vnaformats.formats.core.loading import load
from vnaformats.formats.core.registry import FORMATS
from vnaformats.io.limits import Budget
from vnaformats.io.source import Source
from vnaformats.model.base import Model
from vnaformats.parsing.text.lines import unmarked

# A fix, such as adding a [Version] line, can reveal faults that an earlier fix handles.
_MOST_ROUNDS = 4


class _AllFindings(Findings):
    """Also notes the line of every repeat of a finding."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: dict[str, list[int]] = defaultdict(list)

    def report(self, rule: Rule, message: str, at: Location = NOWHERE, **details: Any) -> None:
        self.lines[rule.code] += [at.line] if at.line else []
        super().report(rule, message, at, **details)


class _Version(NamedTuple):
    """The file at one stage. `model` is None if it cannot be read."""

    data: bytes
    model: Model | None
    diagnostics: tuple[Diagnostic, ...]
    lines: dict[str, list[int]]

    def codes(self, *severities: str) -> set[str]:
        return {found.code for found in self.diagnostics if found.severity in severities}

    @property
    def checked(self) -> Checked:
        return Checked(self.data, self.model, self.diagnostics)


class Fixer:
    """Fixes one file."""

    def __init__(self, source: Source, format: str, fixes: Fixes) -> None:
        self._source, self._format, self._fixes = source, FORMATS[format], fixes

    def run(self, codes: set[str], assume: str | None) -> tuple[tuple[Diagnostic, ...], bytes]:
        """The findings of these rules that were fixed, and the new content.

        `assume` must not contradict what the file states.
        """
        original = self._read(self._source.data)
        current = best = self._settled(original, codes, assume) if assume else original
        if current.model is None:
            return (), original.data
        known_errors = original.codes("error") | current.codes("error")
        for _ in range(_MOST_ROUNDS):
            before = current
            for fix in self._fixes.fixes:
                current = self._tried(fix, current) if fix.rule.code in codes else current
                # An error that a fix has uncovered must be fixed too, or the fix is not kept.
                best = current if current.codes("error") <= known_errors else best
            if current is before:
                break
        fixed = _gone(original, best)
        return fixed, best.data if fixed else original.data

    def _read(self, data: bytes, assume: str | None = None) -> _Version:
        source = Source(self._source.name, data, Budget(self._source.budget.limits), assume=assume)
        findings = _AllFindings()
        _, model = load(source, findings, self._format)
        return _Version(data, model, findings.diagnostics(), findings.lines)

    def _draft(self, version: _Version, fixable: Sequence[Diagnostic] = ()) -> Draft:
        lines = {line for found in fixable for line in version.lines[found.code]}
        topics = {found.topic for found in fixable}
        return Draft(version.data, version.model, self._fixes, sorted(lines), topics)

    def _tried(self, fix: Fix, version: _Version) -> _Version:
        """The file after a fix, or the same version if the fix has nothing to do or fails."""
        own = (found for found in version.diagnostics if found.code == fix.rule.code)
        fixable = [found for found in own if self._fixes.can_fix(found, version.checked)]
        if not fixable:
            return version
        fix.edit(draft := self._draft(version, fixable))
        if (data := draft.result()) == version.data:
            return version
        edited = self._read(data)
        left = {(found.code, found.topic) for found in edited.diagnostics}
        is_restated = _says_the_same(version, edited) and self._doubts(version) <= left
        return edited if is_restated else version

    def _doubts(self, version: _Version) -> set[tuple[str, str]]:
        """The code and topic of each finding that no fix may make disappear."""
        with_fix = {fix.rule.code for fix in self._fixes.fixes}

        def is_doubt(found: Diagnostic) -> bool:
            if found.code in with_fix or self._fixes.shows_cut(found):
                return not self._fixes.can_fix(found, version.checked)
            is_assumed = bool(found.assumed) and found.severity == "warning"
            return is_assumed or DECLARED[found.code].affects_values

        return {(found.code, found.topic) for found in filter(is_doubt, version.diagnostics)}

    def _settled(self, original: _Version, codes: set[str], assume: str) -> _Version:
        """The file with the user's assumption written into it, if that resolves an ambiguity."""
        doubts = codes & {rule.code for rule in self._fixes.settled} & original.lines.keys()
        if not doubts or self._fixes.assumption is None:
            return original
        assumed = self._read(original.data, assume)
        if assumed.model is None:
            return original
        plain = self._read(unmarked(original.data)[0], assume)  # UTF-16 cannot be edited by line
        self._fixes.assumption(draft := self._draft(plain), assume)
        edited = self._read(draft.result())
        is_settled = not doubts <= edited.lines.keys()
        return edited if is_settled and _says_the_same(assumed, edited) else original


def _says_the_same(before: _Version, after: _Version) -> bool:
    if before.model is None or after.model is None:
        return False
    return is_same_data(before.model, after.model) and keeps_comments(before.model, after.model)


def _gone(before: _Version, after: _Version) -> tuple[Diagnostic, ...]:
    """The findings that are no longer there. Lines have moved, so only their messages are compared.

    A message can quote a line that was edited, so a rule must also have fewer findings than it had.
    """
    earlier, later = (Counter(one.code for one in v.diagnostics) for v in (before, after))
    left = {(found.code, found.message) for found in after.diagnostics}
    return tuple(
        found
        for found in before.diagnostics
        if later[found.code] < earlier[found.code] and (found.code, found.message) not in left
    )
