"""`vnaformats check`."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from vnaformats.api import reading as api
from vnaformats.api.check_tasks import check_each
from vnaformats.api.folders import DataFile, search, search_for
from vnaformats.cli.check_output import FOR_PEOPLE, OUTPUT_FORMATS, CheckOutput
from vnaformats.cli.configuration import Configuration
from vnaformats.cli.options import (
    FILE,
    Reading,
    executor_for,
    folder_options,
    grammar_option,
    parallel_options,
    readable,
    reading_options,
)
from vnaformats.cli.output import Progress
from vnaformats.cli.selection import FAIL_ON, codes_for
from vnaformats.diagnostics import Report
from vnaformats.formats.core.registry import Format


def _codes(context: click.Context, option: Any, given: tuple[str, ...]) -> frozenset[str] | None:
    try:
        return codes_for(given) or None
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


def _fixed(source: Any, **options: Any) -> Report:
    """Fixes a file. The new content is dropped to save memory, because all reports are kept."""
    from vnaformats.api.fixing import fix

    return replace(fix(source, **options), content=b"")


@click.command(
    epilog="""\b
Examples:
  vnaformats check filter.s2p
  vnaformats check archive/ --jobs 0 --statistics
  vnaformats check archive/ --ignore TXT002 --exclude drafts
  vnaformats check archive/ --output-format junit > report.xml
  vnaformats check archive/ --output-format html > report.html
  vnaformats check archive/ --fix --diff
  vnaformats check sweep.acme --grammar acme.lark
  vnaformats check - < filter.s2p

Settings are also read from the nearest vnaformats.toml, or from [tool.vnaformats] in
pyproject.toml.

The exit status is 0 if all files conform, 1 if errors were found, and 2 if a file could not be
checked or the command could not run. With --diff, it is also 1 if a file would be changed."""
)
@click.argument("paths", metavar="FILE_OR_FOLDER...", nargs=-1, required=True, type=FILE)
@click.option(
    "--output-format",
    type=click.Choice(OUTPUT_FORMATS),
    default="text",
    help="How to print the findings.",
)
@click.option(
    "--select",
    multiple=True,
    callback=_codes,
    metavar="RULES",
    help="Report only these rules. Give codes, code prefixes or names, as in "
    "TS,TXT002,decimal-comma.",
)
@click.option(
    "--ignore", multiple=True, callback=_codes, metavar="RULES", help="Do not report these rules."
)
@click.option(
    "--fail-on",
    type=click.Choice(FAIL_ON),
    help="The lowest severity that gives exit status 1. The default is error.",
)
@click.option(
    "--statistics", is_flag=True, help="Count the findings by rule instead of listing them."
)
@click.option(
    "--fix",
    is_flag=True,
    help="Repair Touchstone, CITI and covariance text files where the intended meaning is "
    "certain. The files are overwritten without a backup. Their data does not change.",
)
@click.option(
    "--diff", is_flag=True, help="Print the changes that --fix would make, and write nothing."
)
@click.option(
    "--physics", is_flag=True, help="Also check passivity, reciprocity, causality and noise data."
)
@folder_options
@click.option(
    "--force-exclude",
    is_flag=True,
    help="Apply the 'exclude' setting even to files that are named on the command line.",
)
@click.option(
    "--only-data",
    is_flag=True,
    help="Skip named files that are not data files, as in a folder, even if none is left.",
)
@click.option(
    "--config",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Read the settings from this file.",
)
@click.option("--isolated", is_flag=True, help="Ignore all configuration files.")
@parallel_options
@reading_options
@grammar_option
def check(
    paths: tuple[str, ...],
    output_format: str,
    statistics: bool,
    fix: bool,
    diff: bool,
    verbose: bool,
    jobs: int,
    scheduler: str | None,
    reading: Reading,
    grammar: Format | None,
    only_data: bool,
    ignore: frozenset[str] | None,
    **settings: Any,
) -> None:
    """Check files against their specifications.

    Folders are searched for data files. The name - stands for standard input.
    """
    configuration = Configuration(ignore=ignore or frozenset(), **settings)
    if configuration.select and configuration.select <= configuration.ignore:
        raise click.UsageError("every selected rule is also ignored, so nothing would be checked")
    if fix and not diff and "-" in paths:
        raise click.UsageError("--fix cannot replace standard input; give a file, or add --diff")
    if diff and output_format not in FOR_PEOPLE:
        raise click.UsageError(f"--diff cannot be combined with --output-format {output_format}")
    named = [path for path in paths if path != "-"]
    if grammar is None:
        found = search(named, configuration.excludes, only_data=only_data, columns=reading.columns)
    else:
        found = search_for(grammar, named, configuration.excludes)
    output = CheckOutput(output_format, statistics, verbose, configuration, paths, shows_diffs=diff)

    def check_for(file: DataFile) -> Callable[[Any], Report]:
        """The function that checks one file. It must pickle, as another process may run it."""
        selection = configuration.selection(file.path)
        options = {"physics": selection.needs_physics, **vars(reading)}
        if not (fix or diff):
            return partial(api.check, **options)
        rules = {"select": selection.select, "ignore": selection.ignore}
        return partial(_fixed, dry_run=diff, **rules, **options)

    def show(report: Report) -> None:
        with progress.step():
            output.add(report)

    if "-" in paths:
        output.add(check_for(DataFile("-", Path()))(readable("-")))
    try:
        with (
            executor_for(jobs, scheduler) as pool,
            Progress(len(found.files), "Checking") as progress,
        ):
            check_each(found, check_for, pool, show)
    except KeyboardInterrupt:
        output.finish(found)
        raise
    output.finish(found)
    if not (output.reports or found.excluded or only_data):
        raise ValueError(f"there are no data files in {', '.join(paths)}")
    raise click.exceptions.Exit(output.exit_status)
