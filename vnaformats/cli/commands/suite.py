"""`vnaformats suite`."""

from __future__ import annotations

import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import click

from vnaformats.cli.options import FORMAT, grammar_option
from vnaformats.cli.output import with_progress
from vnaformats.cli.values import NumberRange
from vnaformats.diagnostics import Diagnostic, Report, printable
from vnaformats.formats.core.format import Format

if TYPE_CHECKING:
    from vnaformats.generate.suite.running import Outcome

# The operating system cannot wait for much longer than this many seconds.
_LONGEST_TIMEOUT = 2_000_000
_KINDS = {
    "valid": "valid files were read correctly",
    "accept": "valid but unusual files were read correctly",
    "recover": "faulty files with a clear meaning were read correctly or refused",
    "refuse": "files with no clear meaning were refused",
}


@click.command(
    epilog="""\b
Examples:
  vnaformats suite conformance       then read conformance/README.md
  vnaformats suite --format touchstone --run "python my_adapter.py {}"
  vnaformats suite --format sdatb --level std --run "node my_reader.js {}"
  vnaformats suite cases --grammar acme.py

The exit status is 0 if every case passed, 1 if a case failed, and 2 if the command could not
run."""
)
@click.argument("out", type=click.Path(file_okay=False, path_type=Path), required=False)
@click.option(
    "--run",
    "command",
    metavar="COMMAND",
    help="Test a reader. The shell runs this command for each file, with {} replaced by the path "
    "and the file on standard input. The command must print the data as JSON, or exit with a "
    "non-zero status to refuse the file.",
)
@click.option(
    "--format",
    "formats",
    type=FORMAT,
    metavar="NAME",
    multiple=True,
    help="Use only the cases of this format. May be repeated.",
)
@click.option(
    "--output-format",
    type=click.Choice(["text", "junit"]),
    default="text",
    help="Print the results of --run as text or as JUnit XML.",
)
@click.option(
    "--jobs",
    "-j",
    type=click.IntRange(0),
    default=1,
    metavar="N",
    help="Run the command on N files in parallel. Use 0 for one process per CPU core.",
)
@click.option(
    "--timeout",
    type=NumberRange(0, _LONGEST_TIMEOUT, min_open=True),
    default=30,
    metavar="SECONDS",
    help="Fail a case that takes longer than this. The default is 30.",
)
@click.option(
    "--level",
    type=click.Choice(["values", "std", "full"]),
    default="full",
    help="What --run asks of a reader: only the values, also their standard uncertainties, or also "
    "the covariance and the inputs. The default is full.",
)
@grammar_option
def suite(
    out: Path | None,
    command: str | None,
    formats: tuple[str, ...],
    output_format: str,
    jobs: int,
    timeout: float,
    level: str,
    grammar: Format | None,
) -> None:
    """Write a conformance suite, or test another reader with it.

    The suite contains valid files of every format and version with their expected values as JSON,
    a faulty file for each rule, and a manifest. The folder OUT must be new or empty, or contain an
    earlier suite. With --run, OUT can be left out.

    For a plug-in or for --grammar, the valid files are generated from the grammar, and the faulty
    files are damaged copies. Without a model, the expected values are their trees.
    """
    from vnaformats.generate.suite import build, running

    if out is None and command is None:
        raise click.UsageError("Give a folder OUT to write the suite, or --run to test a reader.")
    if command is None and level != "full":
        raise click.UsageError("--level applies only to --run. The suite itself has all levels.")
    if grammar is not None:
        if formats:
            raise click.UsageError("Give either --grammar or --format, not both.")
        formats = (grammar.name,)
    with ExitStack() as stack:
        folder = out or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        build.require_room(folder)
        files, manifest = build.suite_files(formats)
        if not manifest["valid"]:
            raise ValueError(
                f"the suite has no cases, because {formats[0]} files are not read; "
                "choose another format with --format"
            )
        build.write_files(files, folder)
        if command is None:
            valid, rules, damaged = (len(manifest[one]) for one in ("valid", "rules", "damaged"))
            faulty = [f"examples of {rules} rules"] if rules else []
            faulty += [f"{damaged} damaged files"] if damaged else []
            written = " and ".join([f"{valid} valid files", *faulty])
            start = printable(str(folder / "README.md"))
            click.echo(f"Wrote {written}. Start at {start}")
            return
        cases = running.cases_of(manifest, level)
        results = running.run_cases(cases, folder, command, jobs, timeout)
        outcomes = list(with_progress(results, len(cases), "Testing"))
    _show(outcomes, output_format)
    raise click.exceptions.Exit(int(any(one.fault for one in outcomes)))


def _show(outcomes: list[Outcome], output_format: str) -> None:
    from vnaformats.diagnostics.renderers import as_junit

    if output_format == "junit":
        click.echo(as_junit([_as_report(one) for one in outcomes]))
    else:
        for case, fault in (one for one in outcomes if one.fault):
            click.echo(f"FAILED {case.file}: {fault}")
    click.echo("\n".join(_summary(outcomes)), err=output_format != "text")


def _as_report(outcome: Outcome) -> Report:
    case, fault = outcome
    return Report(case.file, case.format, (Diagnostic(case.kind, "error", fault),) if fault else ())


def _summary(outcomes: list[Outcome]) -> Iterator[str]:
    run = Counter(one.case.kind for one in outcomes)
    passed = Counter(one.case.kind for one in outcomes if not one.fault)
    yield from (f"{passed[kind]} of {run[kind]} {_KINDS[kind]}" for kind in _KINDS if run[kind])
    faults = [one.fault or "" for one in outcomes]
    for member, level in (("std", "values"), ("covariance", "std"), ("inputs", "std")):
        if any(fault.endswith(f"{member} is missing") for fault in faults):
            yield f"If your reader is not meant to give '{member}', add --level {level}."
            break
    yield f"{passed.total()} passed, {run.total() - passed.total()} failed"
