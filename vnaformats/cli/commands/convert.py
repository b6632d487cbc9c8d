"""`vnaformats convert`."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from vnaformats.api.changes import Changes, frequencies_for
from vnaformats.api.conversion_tasks import convert_each
from vnaformats.api.converting import (
    Conversion,
    Recipe,
    archive_guard,
    needs_several_files,
    prepared,
    save,
    save_members,
    save_under,
    spread,
)
from vnaformats.api.file_tasks import is_other_data
from vnaformats.api.folders import PathPatterns, Search, holds_no_data, search
from vnaformats.api.writing import format_for
from vnaformats.cli.conversion_output import show_doubts, show_written, standard_output
from vnaformats.cli.convert_options import (
    WRITER_OPTIONS,
    change_options,
    require_known_options,
    writer_options,
)
from vnaformats.cli.options import (
    FILE,
    Reading,
    executor_for,
    folder_options,
    member_option,
    parallel_options,
    readable,
    reading_options,
    showing_doubts,
    target_format_option,
)
from vnaformats.cli.output import Progress, note, show_left_out, worded
from vnaformats.cli.overwriting import wildcard_guard
from vnaformats.formats.core.members import measured, stem_of
from vnaformats.formats.core.registry import Format, format_named
from vnaformats.io.atomic_writing import Snapshot
from vnaformats.model.base import Model
from vnaformats.model.collection import Collection
from vnaformats.model.errors import blaming
from vnaformats.model.listing import counted
from vnaformats.model.variables import Settings

_NO_FORMAT = "the output is a folder, so give the format of its files with --to"


@click.command(
    epilog="""\b
Examples:
  vnaformats convert attenuator.sdatb attenuator.s2p
  vnaformats convert certificate.pdf out.sdatcv --member Standard_01
  vnaformats convert coupler.s4p path.s2p --ports 3,1 --band 1GHz:5GHz
  vnaformats convert cable.s4p pair.s2p --mixed-mode 1,2:3,4 --ports d
  vnaformats convert short.sdatb open.sdatb kit.scolcv
  vnaformats convert kit.scolb standards/
  vnaformats convert archive/ converted/ --to touchstone --jobs 0

The exit status is 0 if everything was converted, 1 if a file could not be read or the output format
cannot hold its data, and 2 if the command could not run."""
)
@click.argument("sources", metavar="IN...", nargs=-1, type=FILE)
@click.argument("target", metavar="OUT", type=FILE)
@target_format_option
@click.option("--strict", is_flag=True, help="Refuse an input with any error, even a harmless one.")
@click.option("--overwrite", is_flag=True, help="Replace OUT even if it looks like an input.")
@member_option
@change_options
@writer_options
@folder_options
@parallel_options
@reading_options
def convert(
    sources: tuple[str, ...],
    target: str,
    overwrite: bool,
    exclude: tuple[str, ...],
    verbose: bool,
    jobs: int,
    scheduler: str | None,
    reading: Reading,
    **settings: Any,
) -> None:
    """Convert files to another format, and print what was dropped.

    Several files can be joined into one collection, or converted into a folder. A collection can be
    split into a folder, with one file for each member. The name - stands for standard input or
    output.
    """
    if not sources:  # click gives a single name to OUT, and would say that IN is missing
        raise click.UsageError("Give the input and then the output, as in 'convert a.sdatb a.s2p'.")
    recipe = _recipe(reading=reading, **settings)
    to_folder = Path(target).is_dir() or target.endswith(("/", os.sep))
    could_be_folder = to_folder or (target != "-" and not Path(target).suffix)
    if recipe.format or not could_be_folder:
        require_known_options(format_for(target, recipe.format), recipe.options)
    outcome, as_read = Conversion(" ".join(sources)), Snapshot.if_read(target, sources)
    if len(sources) == 1 and not Path(sources[0]).is_dir():
        # A lazy model reads its file during writing, so that file must not be the one replaced.
        to = recipe.format if could_be_folder else format_for(target, recipe.format).name
        model = _read(sources[0], replace(recipe, format=to), outcome, lazy=as_read is None)
        if could_be_folder:
            model = spread(model, recipe, outcome)
        if to_folder or (could_be_folder and needs_several_files(model, recipe)):
            _one_into_folder(model, sources[0], Path(target), recipe, outcome)
            return
    else:
        found = search(sources, PathPatterns(exclude).excludes, target, columns=reading.columns)
        if not found.files:
            show_left_out(found, verbose)
            raise ValueError(f"there are no data files in {', '.join(sources)}")
        if could_be_folder:
            _each_into_folder(found, Path(target), recipe, jobs, scheduler, verbose)
            return
        model = _collected(found, format_for(target, recipe.format), recipe, outcome)
        show_left_out(found, verbose, err=target == "-")
    _into_file(model, sources, target, recipe, outcome, overwrite, as_read)


def _recipe(
    to: str | None, strict: bool, member: str | None, reading: Reading, **settings: Any
) -> Recipe:
    resample = _points_or_sweeps(settings["resample"], reading)
    return Recipe(
        format=to,
        source_format=reading.format,
        strict=strict,
        limits=reading.limits,
        assume=reading.assume,
        columns=reading.columns,
        member=member,
        changes=Changes.taken_from(settings, resample=frequencies_for(resample, reading.limits)),
        options={name: settings[name] for name in WRITER_OPTIONS if settings[name] is not None},
    )


def _points_or_sweeps(resample: str | None, reading: Reading) -> int | Model | None:
    if resample is None:
        return None
    if resample.isdecimal():
        return int(resample)
    if resample != "-" and not Path(resample).exists():
        raise ValueError(
            f"--resample needs a number of points or a file, but there is no file {resample!r}"
        )
    model = Reading(limits=reading.limits).model(resample)
    with showing_doubts(resample) as remarks, blaming("--resample"):
        return measured(model, remarks)


def _read(source: str, recipe: Recipe, outcome: Conversion, *, lazy: bool = False) -> Model:
    """Reads one input, and prints its warnings immediately under that input's name."""
    own = Conversion(source)
    try:
        model = prepared(readable(source), recipe, own, lazy=lazy)
    finally:
        show_doubts(own)
        for notice in own.notices:
            note(f"{source}: note: {notice}")
    outcome.drop(own.dropped)
    return model


def _collected(found: Search, format: Format, recipe: Recipe, outcome: Conversion) -> Model:
    if Collection not in format.codec.takes:
        raise ValueError(
            f"a {format.name} file holds only one data set, but there are several inputs; as the "
            "last argument, give a folder such as converted/ or a collection such as kit.scolb"
        )
    members: list[tuple[str, Model, Settings]] = []
    for file in found.files:
        try:
            model = _read(file.path, recipe, outcome)
        except ValueError as error:
            if not is_other_data(file, error):
                raise
            found.skipped.append(file.path)
            continue
        if file.was_searched_for and holds_no_data(model):
            found.skipped.append(file.path)
        name = file.below.name if format.name == "zip" else stem_of(file.below.name)
        if isinstance(model, Collection):
            members += zip(model.names, model, model._settings(), strict=True)
        else:
            members.append((name, model, {}))
    return Collection._swept(members)


def _into_file(
    model: Model,
    sources: tuple[str, ...],
    target: str,
    recipe: Recipe,
    outcome: Conversion,
    overwrite: bool,
    as_read: Snapshot | None,
) -> None:
    format, path = format_for(target, recipe.format), Path(target)
    if target == "-":
        save(model, standard_output(), format, recipe, outcome)
    elif overwrite:
        save(model, path, format, recipe, outcome, as_read=as_read)
    else:
        guard = wildcard_guard(sources, path, format, format_was_given=bool(recipe.format))
        guard = archive_guard(path, format, recipe) or guard
        save(model, path, format, recipe, outcome, guard, as_read)
    show_doubts(outcome)
    show_written(outcome, err=target == "-")


def _one_into_folder(
    model: Model, source: str, folder: Path, recipe: Recipe, outcome: Conversion
) -> None:
    from vnaformats.formats.containers.file_names import portable_name

    inputs = [] if source == "-" else [Path(source)]
    only_collections = recipe.format and format_named(recipe.format).codec.takes == (Collection,)
    has_several = isinstance(model, Collection) and len(model) > 1 and not only_collections
    try:
        if isinstance(model, Collection) and (has_several or needs_several_files(model, recipe)):
            save_members(model, folder, recipe, outcome, inputs)
        elif recipe.format is None and recipe.member is None:
            raise ValueError(_NO_FORMAT)
        else:
            name = recipe.member or ("data" if source == "-" else Path(source).name)
            save_under(model, folder / portable_name(stem_of(name)), recipe, outcome, inputs)
    finally:  # some members may have been written before a failure or Ctrl-C
        show_doubts(outcome)
        show_written(outcome)


def _each_into_folder(
    found: Search, folder: Path, recipe: Recipe, jobs: int, scheduler: str | None, verbose: bool
) -> None:
    if recipe.format is None:
        raise ValueError(_NO_FORMAT)
    outcomes: list[Conversion] = []
    total = len(found.files) + len(found.skipped)

    def show(outcome: Conversion) -> None:
        outcomes.append(outcome)
        with progress.step():
            _show_in_batch(outcome)

    try:
        with (
            executor_for(jobs, scheduler) as pool,
            Progress(len(found.files), "Converting") as progress,
        ):
            convert_each(found, folder, recipe, pool, show)
    finally:
        show_left_out(found, verbose)
        total -= len(found.skipped)
        click.echo(f"{sum(map(bool, outcomes)):,} of {counted(total, 'file')} converted")
    if not all(outcomes) or not outcomes:
        all_exist = all(Path(outcome.source).exists() for outcome in outcomes)
        raise click.exceptions.Exit(1 if outcomes and all_exist else 2)


def _show_in_batch(outcome: Conversion) -> None:
    """A failure to read lists the diagnostics that caused it, so these are not repeated."""
    failure = outcome.failure or ""
    others = [found for found in outcome.diagnostics if found.message not in failure]
    show_doubts(replace(outcome, diagnostics=others if outcome.targets else []))
    show_written(outcome)
    if failure:
        is_located = failure.startswith(outcome.source)
        note(worded(failure if is_located else f"{outcome.source}: {failure}"))
