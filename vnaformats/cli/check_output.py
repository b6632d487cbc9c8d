"""What `check` prints. Text appears file by file; the other formats come at the end."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import click

from vnaformats import __version__
from vnaformats.api.folders import Search
from vnaformats.cli.configuration import Configuration
from vnaformats.cli.output import echo_json, left_out, note, paint, show_left_out
from vnaformats.cli.selection import SEVERITIES
from vnaformats.cli.wording import without_python
from vnaformats.diagnostics import Diagnostic, Report, renderers
from vnaformats.diagnostics.catalogue import all_rules
from vnaformats.diagnostics.repair import Repair, fixed_in
from vnaformats.model.listing import counted

FOR_PEOPLE = {"text": renderers.annotated, "concise": renderers.concise}
OUTPUT_FORMATS = (*FOR_PEOPLE, "json", "sarif", "junit", "html")
_INTERRUPTED = "the check was interrupted"


@dataclass
class CheckOutput:
    """Takes the reports one by one, and keeps only the findings of the selected rules."""

    style: str
    statistics: bool
    verbose: bool
    configuration: Configuration
    paths: tuple[str, ...]
    shows_diffs: bool = False
    reports: list[Report] = field(default_factory=list)
    _unselected: Counter[str] = field(default_factory=Counter)

    def add(self, report: Report) -> None:
        self._unselected.update(found.code for found in report.diagnostics)
        report = self.configuration.selection(report.path).applied_to(report)
        self._unselected.subtract(found.code for found in report.diagnostics)
        if report.diagnostics:
            report = replace(report, diagnostics=tuple(map(_reworded, report.diagnostics)))
        if isinstance(report, Repair):
            report = replace(report, fixed=tuple(map(_reworded, report.fixed)))
        self.reports.append(report)
        if self.shows_diffs and isinstance(report, Repair):
            click.echo(report.diff, nl=False)
        elif self.style in FOR_PEOPLE and (report.failure or not self.statistics):
            for line in (*renderers.fixed(report), *FOR_PEOPLE[self.style](report, paint)):
                click.echo(line, err=bool(report.failure))

    def finish(self, found: Search) -> None:
        """Files that have no report, as after Ctrl-C, count as not checked."""
        settled = {*(report.path for report in self.reports), *found.skipped}
        unchecked = (file.path for file in found.files if file.path not in settled)
        self.reports += [Report(path, None, (), _INTERRUPTED) for path in unchecked]
        if self.style == "json":
            echo_json(renderers.as_json(self.reports))
        elif self.style == "sarif":
            echo_json(renderers.as_sarif(self.reports, all_rules(), __version__))
        elif self.style == "junit":
            click.echo(renderers.as_junit(self.reports, self._first_failing))
        elif self.style == "html":
            click.echo(self._as_html(found))
        if self.statistics:
            table = "\n".join(renderers.statistics(self.reports, all_rules()))
            click.echo(table, err=self.shows_diffs or self.style not in FOR_PEOPLE)
        for notice in self._notices():
            note(notice)
        show_left_out(found, self.verbose, err=self.shows_diffs or self.style != "text")
        if self.style == "text" and self.reports:
            for line in (*self._fix_tally(), self._tally()):
                click.echo(line, err=self.shows_diffs)

    @property
    def exit_status(self) -> int:
        if any(report.failure for report in self.reports):
            return 2
        would_change = self.shows_diffs and any(map(fixed_in, self.reports))
        return int(would_change or any(map(self._first_failing, self.reports)))

    def _first_failing(self, report: Report) -> Diagnostic | None:
        if not report.diagnostics:
            return None
        fails = self.configuration.selection(report.path).fails
        return next(filter(fails, report.diagnostics), None)

    def _as_html(self, found: Search) -> str:
        from vnaformats.explain.html.report import Summary, report_page

        has_passed = self.exit_status == 0
        remarks = [*self._fix_tally(), *self._notices(), *left_out(found, self.verbose)]
        if unselected := +self._unselected:  # the reader of the page has not seen the command
            remarks.insert(
                0,
                f"This report leaves out {counted(unselected.total(), 'finding')} under rules that "
                f"were ignored or not selected: {', '.join(sorted(unselected))}.",
            )
        if has_passed != all(self.reports):
            remarks.insert(0, "The setting fail-on has decided which findings fail this check.")
        summary = Summary(self.paths, has_passed, self._tally(), remarks)
        return report_page(self.reports, summary, without_python)

    def _notices(self) -> Iterator[str]:
        """Each notice is given once, however many files it applies to."""
        paths: dict[str, list[str]] = {}
        for report in self.reports:
            for notice in report.notices:
                paths.setdefault(notice, []).append(report.path)
        for notice, (first, *others) in paths.items():
            more = f" and {counted(len(others), 'other file')}" if others else ""
            yield f"{first}{more}: note: {without_python(notice)}"

    def _fix_tally(self) -> Iterator[str]:
        if fixed := [len(fixed_in(report)) for report in self.reports if fixed_in(report)]:
            what = f"{counted(sum(fixed), 'finding')} in {counted(len(fixed), 'file')}"
            yield f"--fix would fix {what}. After that:" if self.shows_diffs else f"Fixed {what}."
        checked = (report for report in self.reports if not isinstance(report, Repair))
        if fixable := sum(found.fixable for report in checked for found in report.diagnostics):
            yield f"{counted(fixable, 'finding')} can be fixed with --fix; --diff shows how."

    def _tally(self) -> str:
        found = Counter[str](one.severity for report in self.reports for one in report.diagnostics)
        parts = [counted(found[severity], severity) for severity in SEVERITIES if found[severity]]
        if unchecked := sum(bool(report.failure) for report in self.reports):
            parts.append(f"{unchecked:,} could not be checked")
        good = sum(report.ok for report in self.reports)
        verdict = f"{good:,} of {counted(len(self.reports), 'file')} conforming"
        return f"{verdict}: {', '.join(parts)}" if parts else verdict


def _reworded(found: Diagnostic) -> Diagnostic:
    message, advice = without_python(found.message), without_python(found.advice)
    assumed = found.assumed and without_python(found.assumed)
    return replace(found, message=message, advice=advice, assumed=assumed)
