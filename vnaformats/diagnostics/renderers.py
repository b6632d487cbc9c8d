"""Reports as text for people, and as JSON, SARIF and JUnit for programs."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from vnaformats.diagnostics.repair import Repair, fixed_in
from vnaformats.diagnostics.report import Diagnostic, Report, printable
from vnaformats.diagnostics.rule import Rule

# Colours a text according to a severity.
Paint = Callable[[str, str], str]

_SOURCE_WIDTH = 100
_JSON_FIELDS = [
    "code",
    "severity",
    "message",
    "line",
    "column",
    "offset",
    "path",
    "member",
    "count",
    "assumed",
    "advice",
    "fixable",
]


def plain(text: str, severity: str) -> str:
    return text


def concise(report: Report, paint: Paint = plain) -> Iterator[str]:
    if report.failure:
        yield printable(f"{report.path}: could not be checked: {report.failure}")
    for found in report.diagnostics:
        yield _headline(found, report.path, paint)


def annotated(report: Report, paint: Paint = plain) -> Iterator[str]:
    if report.failure:
        yield from concise(report)
    for found in report.diagnostics:
        yield _headline(found, report.path, paint)
        if found.source_line:
            shown, marker = excerpt(found.source_line, found.column or 1)
            gutter = f"{found.line:>6} | "
            yield gutter + shown
            yield "| ".rjust(len(gutter)) + paint(marker, found.severity)
        if found.advice:
            yield f"{'help: ':>10}{found.advice}"
        if found.fixable:
            yield f"{'fix: ':>10}'vnaformats check --fix' can correct this."


def fixed(report: Report) -> Iterator[str]:
    for found in fixed_in(report):
        yield printable(f"{found.place(report.path)}: fixed {found.code}: {found.message}")


def excerpt(line: str, column: int) -> tuple[str, str]:
    """The part of a line around a column, safe to print, and a marker to put beneath it."""
    column = max(column, len(line) - len(line.lstrip()) + 1)
    start = max(0, column - 1 - _SOURCE_WIDTH * 2 // 3)
    line = line.replace("\t", " ")
    before = ("..." if start else "") + printable(line[start : column - 1])
    rest = line[column - 1 : start + _SOURCE_WIDTH]
    word = printable(re.split(r"\s", rest, maxsplit=1)[0])
    more = "..." if len(line) > start + _SOURCE_WIDTH else ""
    return before + printable(rest) + more, " " * len(before) + "^" * max(len(word), 1)


def statistics(reports: Sequence[Report], rules: Mapping[str, Rule]) -> Iterator[str]:
    times: Counter[str] = Counter()
    for found in (found for report in reports for found in report.diagnostics):
        times[found.code] += found.count
    files = Counter(code for one in reports for code in {d.code for d in one.diagnostics})
    yield f"{'files':>6} {'times':>9}  rule"
    for code, count in files.most_common():
        yield f"{count:6,} {times[code]:9,}  {code} {rules[code].name} ({rules[code].severity})"


def as_json(reports: Sequence[Report]) -> list[dict[str, Any]]:
    return [
        {
            "path": report.path,
            "format": report.format,
            "ok": report.ok,
            "diagnostics": list(map(_as_object, report.diagnostics)),
        }
        | ({"failure": report.failure} if report.failure else {})
        | ({"fixed": list(map(_as_object, report.fixed))} if isinstance(report, Repair) else {})
        for report in reports
    ]


def _as_object(found: Diagnostic) -> dict[str, Any]:
    return {name: getattr(found, name) for name in _JSON_FIELDS}


def as_sarif(reports: Sequence[Report], rules: Mapping[str, Rule], version: str) -> dict[str, Any]:
    used = sorted({found.code for report in reports for found in report.diagnostics})
    described = [
        {
            "id": code,
            "name": rules[code].name,
            "shortDescription": {"text": rules[code].name.replace("-", " ").capitalize()},
            "fullDescription": {"text": rules[code].reason},
            "help": {"text": f"{rules[code].advice} ({rules[code].clause})"},
            "defaultConfiguration": {"level": rules[code].severity},
        }
        for code in used
    ]
    failures = [
        {"level": "error", "message": {"text": printable(f"{report.path}: {report.failure}")}}
        for report in reports
        if report.failure
    ]
    run = {
        "tool": {"driver": {"name": "vnaformats", "version": version, "rules": described}},
        "invocations": [
            {"executionSuccessful": not failures, "toolExecutionNotifications": failures}
        ],
        "columnKind": "unicodeCodePoints",
        "results": [_result(found, one.path) for one in reports for found in one.diagnostics],
    }
    schema = "https://json.schemastore.org/sarif-2.1.0.json"
    return {"$schema": schema, "version": "2.1.0", "runs": [run]}


def _first(report: Report) -> Diagnostic | None:
    return next(iter(report.diagnostics), None)


def as_junit(
    reports: Sequence[Report], first_failing: Callable[[Report], Diagnostic | None] = _first
) -> str:
    from xml.etree import ElementTree

    suite = ElementTree.Element("testsuite", name="vnaformats", tests=str(len(reports)))
    for report in reports:
        names = {"name": printable(report.path), "classname": report.format or "unknown"}
        case = ElementTree.SubElement(suite, "testcase", names)
        text = "\n".join(concise(report))
        if report.failure:
            ElementTree.SubElement(case, "error", message=printable(report.failure))
        elif first := first_failing(report):
            about = {"message": printable(first.message), "type": first.code}
            ElementTree.SubElement(case, "failure", about).text = text
        elif text:
            ElementTree.SubElement(case, "system-out").text = text
    for kind in ("failure", "error"):
        suite.set(f"{kind}s", str(len(suite.findall(f"*/{kind}"))))
    root = ElementTree.Element("testsuites", suite.attrib)
    root.append(suite)
    ElementTree.indent(root)
    return f'<?xml version="1.0"?>\n{ElementTree.tostring(root, "us-ascii").decode()}'


def _headline(found: Diagnostic, file_name: str, paint: Paint) -> str:
    label = f"{found.severity} {found.code}"
    return found.describe(file_name).replace(label, paint(label, found.severity), 1)


def _result(found: Diagnostic, file_name: str) -> dict[str, Any]:
    from pathlib import Path
    from urllib.parse import quote

    path = Path(file_name)
    uri = path.as_uri() if path.is_absolute() else quote(path.as_posix(), errors="replace")
    # GitHub's code scanning needs a start line. A byte offset beside it would have to mean the
    # same place, so in a binary file or a container only the message gives the position.
    region = {"startLine": 1}
    if found.member is None and found.line is not None:
        region = {"startLine": found.line, "startColumn": found.column or 1}
    place = {"artifactLocation": {"uri": uri}, "region": region}
    # In SARIF, square brackets in a message would make a link and braces a placeholder.
    text = re.sub(r"([\\\[\]])", r"\\\1", found.describe()) if "](" in str(found) else str(found)
    return {
        "ruleId": found.code,
        "level": found.severity,
        "message": {"text": text.replace("{", "{{").replace("}", "}}")},
        "locations": [{"physicalLocation": place}],
        "occurrenceCount": max(found.count, 1),
    }
