"""Which findings have a fix. The fixes are imported only when a file has a finding."""

from dataclasses import replace
from typing import TYPE_CHECKING

from vnaformats.diagnostics import Report
from vnaformats.formats.core.envelope_rules import UNVERIFIED
from vnaformats.formats.core.registry import FORMATS
from vnaformats.io.source import Source
from vnaformats.model.base import Model

if TYPE_CHECKING:
    from vnaformats.formats.core.fixing.fix import Fixes

_WITH_ASSUMPTION = 'With --assume, such as --assume "Hz DB R 50", it writes that option line.'


def fixes_of(format: str | None) -> "Fixes | None":
    known = FORMATS.get(format or "")
    return known.codec.fixes() if known and known.codec.fixes else None


def marked_fixable(report: Report, source: Source, model: Model) -> Report:
    """The report, with `fixable` set on the findings that have a fix."""
    codes = {found.code for found in report.diagnostics if found.severity != "note"}
    if not codes or any(found.code == UNVERIFIED.code for found in report.diagnostics):
        return report  # a signed file is never changed
    if (fixes := fixes_of(report.format)) is None:
        return report
    from vnaformats.formats.core.fixing.fix import Checked

    file = Checked(source.data, model, report.diagnostics)
    marked = (
        replace(found, fixable=True) if fixes.can_fix(found, file) else found
        for found in report.diagnostics
    )
    return replace(report, diagnostics=tuple(marked))


def fix_summaries() -> dict[str, str]:
    """What `check --fix` does about each rule that has a fix, by the rule's code."""
    summaries: dict[str, str] = {}
    for fixes in filter(None, map(fixes_of, FORMATS)):
        summaries |= {fix.rule.code: fix.summary for fix in fixes.fixes}
        for rule in fixes.settled:
            summaries[rule.code] = f"{summaries.get(rule.code, '')} {_WITH_ASSUMPTION}".strip()
    return summaries
