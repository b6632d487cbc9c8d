"""`vnaformats convert`."""

import os
import sys
from pathlib import Path
from typing import Any

import click

from vnaformats.api.batches import conversions, find_files
from vnaformats.api.converting import (
    Conversion,
    Recipe,
    prepared,
    save,
    save_under,
    spread,
    stem_of,
)
from vnaformats.api.writing import store
from vnaformats.cli.options import (
    FILE,
    FORMAT,
    Reading,
    executor_for,
    member_option,
    parallel_options,
    readable,
    reading_options,
)
from vnaformats.cli.output import counted, note, with_progress
from vnaformats.diagnostics import printable
from vnaformats.formats.containers.file_names import portable_name
from vnaformats.formats.core.registry import format_named, format_of_name
from vnaformats.model.base import Model
from vnaformats.model.collection import Collection

_NO_FORMAT = "a folder implies no format; give one with --to"
_WRITER_OPTIONS = (
    "version force compress unit number_format precision covariance payload_version table"
)


def _choice(*words: str) -> click.Choice[str]:
    return click.Choice(words, case_sensitive=False)


@click.command(
    epilog="""\b
Examples:
  vnaformats convert attenuator.sdatb attenuator.s2p
  vnaformats convert certificate.pdf out.sdatcv --member Standard_01
  vnaformats convert short.sdatb open.sdatb kit.scolcv
  vnaformats convert kit.scolb standards/
  vnaformats convert archive/ converted/ --to touchstone --jobs 0

Exit status: 0 converted, 1 a file could not be read or held, 2 could not run."""
)
@click.argument("sources", metavar="IN...", nargs=-1, required=True, type=FILE)
@click.argument("target", metavar="OUT", type=FILE)
@click.option("--to", type=FORMAT, metavar="NAME", help="The format, if OUT does not imply it.")
@click.option("--format-version", "version", help="1 to 5, or for Touchstone 1.0, 1.1, 2.0 or 2.1.")
@click.option("--force", is_flag=True, help="Write even if the numbers' meaning changes.")
@click.option("--strict", is_flag=True, help="Refuse an input with any error.")
@member_option
@click.option("--single-ended", is_flag=True, help="Convert mixed-mode data to single-ended.")
@click.option("--renormalize", type=float, metavar="OHMS", help="Refer to this resistance.")
@click.option(
    "--waves",
    type=_choice("pseudo", "traveling", "power"),
    help="The input's waves, to renormalise from a complex reference.",
)
@click.option("--unit", type=_choice("Hz", "kHz", "MHz", "GHz"), help="Touchstone: frequency unit.")
@click.option("--number-format", type=_choice("RI", "MA", "DB"), help="Touchstone: form of pairs.")
@click.option("--precision", type=int, metavar="DIGITS", help="Touchstone: round to so many.")
@click.option(
    "--covariance",
    type=_choice("full", "parameter", "diagonal"),
    help="Covariance text: how much of the matrix to write.",
)
@click.option(
    "--payload-version", type=int, metavar="1|2", help="METAS binary: that of its numbers."
)
@click.option(
    "--table", type=_choice("data", "noise", "results", "curves"), help="CSV: what to export."
)
@click.option("--compress/--no-compress", default=None, help="Write with or without gzip.")
@parallel_options
@reading_options
def convert(
    sources: tuple[str, ...],
    target: str,
    jobs: int,
    scheduler: str | None,
    reading: Reading,
    **settings: Any,
) -> None:
    """Convert files to another format, and print what was dropped.

    Several files go into one collection, or into a folder. So do the members of a collection.
    """
    given = {name: settings.pop(name) for name in _WRITER_OPTIONS.split()}
    options = {name: value for name, value in given.items() if value is not None}
    formats = {"source_format": reading.format, "format": settings.pop("to")}
    recipe = Recipe(
        options=options, limits=reading.limits, assume=reading.assume, **formats, **settings
    )
    several = len(sources) > 1 or Path(sources[0]).is_dir()
    to_folder = Path(target).is_dir() or target.endswith(("/", os.sep))
    could_be_folder = to_folder or (target != "-" and not Path(target).suffix)
    if several and could_be_folder:
        _each_into_folder(sources, Path(target), recipe, jobs, scheduler)
        return
    outcome = Conversion(" ".join(sources))
    if several:
        model: Model = _collected(sources, target, recipe, outcome)
    else:
        model = _read(sources[0], recipe, outcome)
    if could_be_folder and _is_many(model, recipe):
        save_under(model, Path(target), recipe, outcome, _inputs(sources[0]))
    elif to_folder:
        stem = Path(target, _stem(sources[0], recipe))
        save_under(model, stem, recipe, outcome, _inputs(sources[0]))
    elif target == "-":
        outcome.drop(store(model, sys.stdout.buffer, format=recipe.format, **options))
    else:
        save(model, Path(target), recipe, outcome)
    _report(outcome, to_stderr=target == "-")


def _read(source: str, recipe: Recipe, outcome: Conversion) -> Model:
    own = Conversion(source)
    model = prepared(readable(source), recipe, own)
    for found in own.diagnostics:
        note(found.describe(source))
    outcome.drop(own.dropped)
    return model


def _collected(sources: tuple[str, ...], target: str, recipe: Recipe, outcome: Conversion) -> Model:
    format = format_named(recipe.format) if recipe.format else format_of_name(target)
    if format and Collection not in format.codec.takes:
        raise ValueError(f"{format.name} holds one data set; give a folder or a collection as OUT")
    members: list[tuple[str, Model]] = []
    for path, below in find_files(sources):
        model = _read(str(path), recipe, outcome)
        keeps_extension = format is not None and format.name == "zip"
        name = below.name if keeps_extension else stem_of(below.name)
        members += model.items() if isinstance(model, Collection) else [(name, model)]
    return Collection(members)


def _is_many(model: Model, recipe: Recipe) -> bool:
    """Whether the data needs several files."""
    if recipe.format and Collection in format_named(recipe.format).codec.takes:
        return False
    return isinstance(spread(model, recipe, Conversion("")), Collection)


def _stem(source: str, recipe: Recipe) -> str:
    """The name, less its extension, that a single data set gets inside a folder."""
    if recipe.format is None and recipe.member is None:
        raise ValueError(_NO_FORMAT)
    return portable_name(stem_of(recipe.member or ("data" if source == "-" else Path(source).name)))


def _inputs(source: str) -> list[Path]:
    return [] if source == "-" else [Path(source)]


def _each_into_folder(
    sources: tuple[str, ...], folder: Path, recipe: Recipe, jobs: int, scheduler: str | None
) -> None:
    if recipe.format is None:
        raise ValueError(_NO_FORMAT)
    if not (files := find_files(sources)):
        raise ValueError(f"there are no data files in {', '.join(sources)}")
    with executor_for(jobs, scheduler) as executor:
        results = conversions(files, folder, recipe, executor)
        outcomes = list(with_progress(results, len(files), "Converting"))
    for outcome in outcomes:
        if outcome.failure:
            located = outcome.failure.startswith(outcome.source)
            note(outcome.failure if located else f"{outcome.source}: {outcome.failure}")
        else:
            for found in outcome.diagnostics:
                note(found.describe(outcome.source))
        _report(outcome)
    good = sum(outcome.ok for outcome in outcomes)
    click.echo(f"{good:,} of {counted(len(outcomes), 'file')} converted")
    if good < len(outcomes):
        raise click.exceptions.Exit(1 if all(Path(path).exists() for path, _ in files) else 2)


def _report(outcome: Conversion, *, to_stderr: bool = False) -> None:
    lines = [f"wrote {target}" for target in outcome.targets]
    for line in lines + [f"  dropped: {loss}" for loss in outcome.dropped if outcome.ok]:
        click.echo(printable(line), err=to_stderr)
