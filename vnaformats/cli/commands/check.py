"""`vnaformats check`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import click

from vnaformats import __version__
from vnaformats.api.batches import checks, find_files
from vnaformats.api.reading import check as check_one
from vnaformats.cli.options import (
    FILE,
    Reading,
    executor_for,
    parallel_options,
    readable,
    reading_options,
)
from vnaformats.cli.output import counted, echo_json, paint, with_progress
from vnaformats.diagnostics import Diagnostic, Report, renderers
from vnaformats.diagnostics.catalogue import all_rules

_SEVERITIES = ["error", "warning", "note"]


def _codes(context: click.Context, parameter: Any, given: tuple[str, ...]) -> tuple[str, ...]:
    starts = tuple(one.strip().upper() for listed in given for one in listed.split(",") if one)
    for start in starts:
        if not any(code.startswith(start) for code in all_rules()):
            raise click.BadParameter(f"no rule starts with {start!r}; see 'vnaformats rules'")
    return starts


@click.command(
    epilog="""\b
Examples:
  vnaformats check filter.s2p
  vnaformats check archive/ --jobs 0 --statistics
  vnaformats check archive/ --ignore TXT002 --output-format junit > report.xml
  vnaformats check - < filter.s2p

Exit status: 0 conforming, 1 errors found, 2 could not run."""
)
@click.argument("paths", metavar="FILE_OR_FOLDER...", nargs=-1, required=True, type=FILE)
@click.option(
    "--output-format",
    type=click.Choice(["text", "concise", "json", "sarif", "junit"]),
    default="text",
    help="How to print the findings.",
)
@click.option(
    "--select", multiple=True, callback=_codes, metavar="CODES",
    help="Report only these rules or prefixes, as in TS,TXT002.",
)  # fmt: skip
@click.option("--ignore", multiple=True, callback=_codes, metavar="CODES", help="Leave these out.")
@click.option(
    "--fail-on",
    type=click.Choice([*_SEVERITIES, "never"]),
    default="error",
    help="The mildest severity that gives exit status 1.",
)
@click.option("--statistics", is_flag=True, help="Count the findings by rule.")
@click.option("--physics", is_flag=True, help="Also look at passivity, reciprocity and noise.")
@parallel_options
@reading_options
def check(
    paths: tuple[str, ...],
    output_format: str,
    select: tuple[str, ...],
    ignore: tuple[str, ...],
    fail_on: str,
    statistics: bool,
    jobs: int,
    scheduler: str | None,
    physics: bool,
    reading: Reading,
) -> None:
    """Check files against their specifications. Folders are searched; - is standard input."""
    options = vars(reading) | {"physics": physics}
    files = [str(path) for path, _ in find_files([path for path in paths if path != "-"])]
    reports = [check_one(readable("-"), **options)] if "-" in paths else []
    if not files and not reports:
        raise ValueError(f"there are no data files in {', '.join(paths)}")
    with executor_for(jobs, scheduler) as executor:
        reports += with_progress(checks(files, executor, **options), len(files), "Checking")

    def is_wanted(found: Diagnostic) -> bool:
        return found.code.startswith(select or "") and not found.code.startswith(ignore)

    failing = [] if fail_on == "never" else _SEVERITIES[: _SEVERITIES.index(fail_on) + 1]
    reports = [replace(r, diagnostics=tuple(filter(is_wanted, r.diagnostics))) for r in reports]
    _print(reports, output_format, statistics, failing)
    failed = any(found.severity in failing for one in reports for found in one.diagnostics)
    raise click.exceptions.Exit(2 if any(report.failure for report in reports) else int(failed))


def _print(reports: list[Report], style: str, statistics: bool, failing: list[str]) -> None:
    for_people = style in ("text", "concise")
    if style == "json":
        echo_json(renderers.as_json(reports))
    elif style == "sarif":
        echo_json(renderers.as_sarif(reports, all_rules(), __version__))
    elif style == "junit":
        click.echo(renderers.as_junit(reports, lambda found: found.severity in failing))
    else:
        render = renderers.annotated if style == "text" else renderers.concise
        for report in reports:
            for line in render(report, paint) if report.failure or not statistics else ():
                click.echo(line, err=bool(report.failure))
    if statistics:
        click.echo("\n".join(renderers.statistics(reports, all_rules())), err=not for_people)
    if style == "text":
        click.echo(_tally(reports))


def _tally(reports: Sequence[Report]) -> str:
    found = Counter[str](one.severity for report in reports for one in report.diagnostics)
    parts = [counted(found[severity], severity) for severity in _SEVERITIES if found[severity]]
    if unchecked := sum(bool(report.failure) for report in reports):
        parts.append(f"{unchecked:,} could not be checked")
    good = sum(report.ok for report in reports)
    verdict = f"{good:,} of {counted(len(reports), 'file')} conforming"
    return f"{verdict}: {', '.join(parts)}" if parts else verdict
