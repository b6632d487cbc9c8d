"""`vnaformats combine`"""

import itertools
import math
from pathlib import Path
from typing import Any

import click

from vnaformats.api import operations
from vnaformats.api.converting import Conversion, Recipe, archive_guard, save
from vnaformats.api.writing import format_for
from vnaformats.cli.conversion_output import show_doubts, show_written, standard_output
from vnaformats.cli.convert_options import require_known_options, writer_options
from vnaformats.cli.options import (
    FILE,
    Reading,
    member_option,
    reading_options,
    target_format_option,
)
from vnaformats.cli.values import PAIRS
from vnaformats.model.base import Model
from vnaformats.model.errors import Doubt, collecting_losses

# Each operation, with the options that only it takes.
_OPERATIONS = {
    "mean": [],
    "merge": ["keep"],
    "cascade": [],
    "deembed": ["left", "right"],
    "assemble": ["ports", "keep"],
}


@click.command(
    epilog="""\b
Examples:
  vnaformats combine mean sweep*.s2p -o mean.sdatb
  vnaformats combine merge low.sdatb high.sdatb -o whole.sdatb --keep mean
  vnaformats combine cascade adapter.sdatb load.sdatb -o both.sdatb
  vnaformats combine deembed measured.s2p --left a.s2p --right b.s2p -o device.s2p
  vnaformats combine assemble a.s2p b.s2p c.s2p --ports 1,2:1,3:2,3 --keep mean -o tee.s3p"""
)
@click.argument("operation", type=click.Choice(list(_OPERATIONS)), metavar="OPERATION")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=FILE)
@click.option("-o", "--output", metavar="OUT", required=True, type=FILE, help="The file to write.")
@target_format_option
@click.option("--overwrite", is_flag=True, help="Replace OUT even if it is one of the inputs.")
@click.option(
    "--keep",
    type=click.Choice(["first", "last", "mean"], case_sensitive=False),
    help="For merge and assemble: which to keep where a value was measured more than once.",
)
@click.option("--left", type=FILE, help="For deembed: the fixture at port 1.")
@click.option("--right", type=FILE, help="For deembed: the fixture at port 2.")
@click.option(
    "--ports",
    type=PAIRS,
    help="For assemble: the two ports of the device in each FILE, as in 1,2:1,3:2,3. By default, "
    "the files are all pairs in that order.",
)
@member_option
@writer_options
@reading_options
def combine(
    operation: str,
    files: tuple[str, ...],
    output: str,
    to: str | None,
    overwrite: bool,
    member: str | None,
    reading: Reading,
    **settings: Any,
) -> None:
    """Calculate one file from several, with their uncertainty.

    \b
    OPERATION is one of these:
      mean      The mean of repeated sweeps, with the uncertainty that their scatter shows.
      merge     One sweep from the bands of one device.
      cascade   The networks in a chain, from left to right.
      deembed   The first FILE without its fixtures. A second and a third FILE stand for
                --left and --right.
      assemble  An N-port from measurements of two of its ports at a time.
    """
    own = _own_options(operation, settings)
    if operation == "deembed":
        own = _fixtures(files, own)
        files = (files[0], *own.values())
    format = format_for(output, to)
    recipe = Recipe(options={name: one for name, one in settings.items() if one is not None})
    require_known_options(format, recipe.options)
    if not overwrite:
        _require_other_than(files, Path(output))
    models = [reading.model(file, member) for file in files]
    outcome, remarks = Conversion(operation), list[str]()
    with collecting_losses(remarks):
        result = _calculated(operation, models, own, remarks)
    outcome.drop(remarks)
    if output == "-":
        save(result, standard_output(), format, recipe, outcome)
    else:
        guard = None if overwrite else archive_guard(Path(output), format, recipe)
        save(result, Path(output), format, recipe, outcome, guard)
    show_doubts(outcome)
    show_written(outcome, err=output == "-")


def _own_options(operation: str, settings: dict[str, Any]) -> dict[str, Any]:
    """Takes the options of the operations out of the settings, and returns those that are given."""
    values = {name: settings.pop(name) for name in set[str]().union(*_OPERATIONS.values())}
    given = {name: value for name, value in sorted(values.items()) if value is not None}
    for name in given:
        if name not in _OPERATIONS[operation]:
            raise click.UsageError(f"--{name} does not apply to {operation}")
    return given


def _fixtures(files: tuple[str, ...], named: dict[str, str]) -> dict[str, str]:
    """The file of the fixture on each side that has one."""
    if len(files) not in ((1,) if named else (2, 3)):
        raise click.UsageError("deembed needs one measured FILE, and --left, --right or both")
    return named or dict(zip(("left", "right"), files[1:], strict=False))


def _require_other_than(files: tuple[str, ...], output: Path) -> None:
    if output.is_file() and any(Path(one).is_file() and output.samefile(one) for one in files):
        raise ValueError(
            f"{output} is also an input, so it was not replaced. If it is the result of an earlier "
            "run, leave it out of the inputs. To replace an input, add --overwrite."
        )


def _calculated(
    operation: str, models: list[Model], own: dict[str, Any], remarks: list[str]
) -> Model:
    if operation == "mean":
        return operations.mean(models)
    if operation == "merge":
        return operations.merge(models, own.get("keep"))
    if operation == "deembed":
        return operations.deembed(models[0], **dict(zip(own, models[1:], strict=True)))
    if operation == "assemble":
        pairs = own.get("ports") or _all_pairs(len(models), remarks)
        if not len(set(pairs)) == len(pairs) == len(models):
            raise click.UsageError("--ports needs one pair for each FILE, and none of them twice")
        return operations.assemble(dict(zip(pairs, models, strict=True)), own.get("keep"))
    if len(models) < 2:
        raise click.UsageError("cascade needs at least two files")
    return operations.cascade(*models)


def _all_pairs(files: int, remarks: list[str]) -> list[tuple[int, int]]:
    """The pairs of the N-port that this many files measure completely."""
    pairs = list(itertools.combinations(range(1, math.isqrt(2 * files) + 2), 2))
    if len(pairs) != files:
        raise click.UsageError(
            f"{files} files are not all pairs of an N-port; say which ports each has with --ports"
        )
    listed = ":".join(f"{first},{second}" for first, second in pairs)
    remarks.append(Doubt(f"The files are taken in the order of --ports {listed}."))
    return pairs
