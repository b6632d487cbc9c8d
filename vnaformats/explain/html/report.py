"""The page of `check --output-format html`.

Its script only filters. The page is complete without it, since CI servers often block scripts.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple, get_args

from vnaformats import __version__
from vnaformats.diagnostics import Diagnostic, Report, Severity
from vnaformats.diagnostics.renderers import excerpt
from vnaformats.diagnostics.repair import fixed_in
from vnaformats.diagnostics.report import statement_of
from vnaformats.explain.html.frame import Reword, document, escaped, place_in_words, rule_text
from vnaformats.formats.core.fixing.available import fix_summaries
from vnaformats.model.listing import shortened

_SEVERITIES = get_args(Severity)
_PATHS_IN_TITLE = 3
_LONGEST_OPEN_LIST = 20


class Summary(NamedTuple):
    """What was checked, and the verdict and remarks in the words that the terminal shows."""

    paths: Sequence[str]
    has_passed: bool
    tally: str
    remarks: Sequence[str]


class _RuleCount(NamedTuple):
    """A rule with its worst severity. `fixable` and `fixed` count findings, not occurrences."""

    code: str
    severity: str
    files: int
    times: int
    fixable: int
    fixed: int


def report_page(reports: Sequence[Report], summary: Summary, reword: Reword) -> str:
    counts = _counts(reports)
    has_fixes = any(count.fixable or count.fixed for count in counts)
    fixes = fix_summaries() if has_fixes else {}
    title = f"Check of {shortened(list(summary.paths), _PATHS_IN_TITLE)}"
    faulty = sorted(filter(_has_findings, reports), key=_urgency)
    body = [
        "<main>",
        *_heading(title, summary, bool(reports)),
        *_rule_table(counts, fixes, reword),
        *_filters(counts, len(faulty), has_fixes),
        *(_file(report, fixes, reword) for report in faulty),
        *_clean_files([report for report in reports if not _has_findings(report)]),
        f"</main><footer>Checked by vnaformats {__version__}.</footer>",
    ]
    return document(title, "\n".join(body), "report.css", ["report.js"])


def _has_findings(report: Report) -> bool:
    return bool(report.failure or report.diagnostics or fixed_in(report))


def _urgency(report: Report) -> int:
    """Files that could not be checked come first, then the others by their worst finding."""
    ranks = (_SEVERITIES.index(found.severity) for found in report.diagnostics)
    return -1 if report.failure else min(ranks, default=len(_SEVERITIES))


def _counts(reports: Sequence[Report]) -> list[_RuleCount]:
    left = [found for report in reports for found in report.diagnostics]
    fixed = [found for report in reports for found in fixed_in(report)]
    files = Counter(code for one in reports for code in {d.code for d in one.diagnostics})
    fixable = Counter(found.code for found in left if found.fixable)
    mended = Counter(found.code for found in fixed)
    times: Counter[str] = Counter()
    for found in left:
        times[found.code] += found.count
    ranks: dict[str, int] = {}
    for found in (*left, *fixed):
        ranks[found.code] = min(_SEVERITIES.index(found.severity), ranks.get(found.code, 2))
    return [
        _RuleCount(
            code, _SEVERITIES[ranks[code]], files[code], times[code], fixable[code], mended[code]
        )
        for code in sorted(ranks, key=lambda code: (ranks[code], -files[code], code))
    ]


def _mark(word: str, colour: str = "") -> str:
    return f'<span class="severity {colour or word}">{word}</span>'


def _heading(title: str, summary: Summary, has_files: bool) -> Iterator[str]:
    verdict = ("The check passed", "good") if summary.has_passed else ("The check failed", "error")
    if not has_files:
        verdict = "Nothing was checked", "note"
    yield f"<h1>{escaped(title)}</h1>"
    yield f'<p id="verdict">{_mark(*verdict)}<br>{escaped(summary.tally)}</p>'
    yield from (f'<p class="remark">{escaped(remark)}</p>' for remark in summary.remarks)


def _rule_table(counts: list[_RuleCount], fixes: dict[str, str], reword: Reword) -> Iterator[str]:
    if not counts:
        return
    yield '<h2>Findings by rule</h2><table id="rules"><thead><tr><th>Rule<th>Severity'
    yield '<th class="number">Files<th class="number">Times<th><code>--fix</code><tbody>'
    for code, severity, files, times, fixable, fixed in counts:
        rule = rule_text(code, reword)
        source = rule.clause and f"Source: {rule.clause}"
        fix = code in fixes and f"What --fix does: {reword(fixes[code])}"
        about = "".join(f"<p>{escaped(text)}</p>" for text in (rule.reason, fix, source) if text)
        name = f'<a href="#rule={code}"><code>{code}</code></a> {escaped(rule.name)}'
        outcome = f"fixed {fixed:,}" if fixed else f"can fix {fixable:,}" if fixable else "no fix"
        yield f"<tr><td><details><summary>{name}</summary>{about}</details><td>{_mark(severity)}"
        yield f'<td class="number">{files:,}<td class="number">{times:,}<td>{outcome}'
    yield "</table>"


def _filters(counts: list[_RuleCount], files: int, has_fixes: bool) -> Iterator[str]:
    if not files:
        return
    yield '<h2 id="findings">Findings by file</h2><form id="filters" hidden>'
    yield '<label>Rule <select name="rule"><option value="">all</option>'
    for code in sorted(count.code for count in counts):
        yield f'<option value="{code}">{code} {escaped(rule_text(code, str).name)}</option>'
    yield '</select></label><label>Severity <select name="severity"><option value="">all</option>'
    yield from (f"<option>{severity}</option>" for severity in _SEVERITIES)
    yield f"</select></label><label{'' if has_fixes else ' hidden'}>Repair"
    yield '<select name="fix"><option value="">all</option>'
    if any(count.fixed for count in counts):
        yield '<option value="fixed">fixed</option><option value="manual">not fixed</option>'
    else:
        yield '<option value="fixable">--fix can correct</option>'
        yield '<option value="manual">--fix cannot correct</option>'
    yield '</select></label><label>File name <input name="file" type="search"></label>'
    yield '<button type="button" id="collapse">Collapse all</button></form>'
    yield '<p id="matches" role="status"></p>'


def _file(report: Report, fixes: dict[str, str], reword: Reword) -> str:
    verdict = _mark("conforming", "good") if report.ok else _mark("not conforming", "error")
    entries = [_finding(found, False, fixes, reword) for found in report.diagnostics]
    entries += [_finding(found, True, fixes, reword) for found in fixed_in(report)]
    if report.failure:
        verdict = _mark("not checked", "error")
        why = escaped(f"The file could not be checked: {reword(report.failure)}")
        entries = [f'<li class="error" data-severity="error" data-fix="manual">{why}']
    return (
        f'<details class="file" open><summary>{_name(report)} {verdict}</summary>'
        f"<ul>{''.join(entries)}</ul></details>"
    )


def _name(report: Report) -> str:
    return f"<b>{escaped(report.path)}</b> <small>{escaped(report.format or '')}</small>"


def _finding(found: Diagnostic, is_fixed: bool, fixes: dict[str, str], reword: Reword) -> str:
    state = "fixed" if is_fixed else "fixable" if found.fixable else "manual"
    colour = "good" if is_fixed else found.severity
    parts = [
        f'<li class="{colour}" data-rule="{found.code}" ',
        f'data-member="{escaped(found.member)}" ' if found.member else "",
        f'data-severity="{found.severity}" data-fix="{state}">',
        _mark("fixed" if is_fixed else found.severity, colour),
        f" <code>{found.code}</code> {escaped(statement_of(found))}",
    ]
    if place := place_in_words(found):
        parts.append(
            f" <small>{escaped(place + ' of the original' if is_fixed else place)}</small>"
        )
    if found.source_line:
        parts.append(_source_line(found.source_line, found.column or 1))
    if found.advice and not is_fixed:
        parts.append(f"<p>{escaped(found.advice)}</p>")
    if state != "manual":
        label = "What --fix did:" if is_fixed else "--fix can correct this:"
        parts.append(f"<p><em>{label}</em> {escaped(reword(fixes.get(found.code, '')))}</p>")
    return "".join(parts)


def _source_line(line: str, column: int) -> str:
    """The excerpt that a terminal shows, with a mark in place of the carets beneath it."""
    shown, carets = excerpt(line, column)
    start, stop = carets.index("^"), len(carets)
    marked = escaped(shown[start:stop]) or " "
    return f"<pre>{escaped(shown[:start])}<mark>{marked}</mark>{escaped(shown[stop:])}</pre>"


def _clean_files(reports: list[Report]) -> Iterator[str]:
    if reports:
        yield f'<details id="clean"{" open" if len(reports) <= _LONGEST_OPEN_LIST else ""}>'
        yield f"<summary><h2>Files without findings ({len(reports):,})</h2></summary><ul>"
        yield from (f"<li>{_name(report)}" for report in reports)
        yield "</ul></details>"
