"""What the commands that analyse data share: diff, verify, table, budget and plot."""

import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from vnaformats.cli.options import Command, Reading, showing_doubts
from vnaformats.cli.output import show_failure
from vnaformats.formats.core.codec import Job
from vnaformats.formats.core.members import members_of, pick_member
from vnaformats.io.atomic_writing import replace_atomically
from vnaformats.model.views.quantities import require_coverage_factor
from vnaformats.model.views.table import Column

OUTPUT = click.Path(dir_okay=False, allow_dash=True)
IMAGE_FORMATS = ("png", "svg", "pdf")


def coverage_option(command: Command) -> Command:
    def checked(context: click.Context, option: Any, factor: float) -> float:
        try:
            require_coverage_factor(factor)
        except ValueError as error:
            raise click.BadParameter(str(error)) from None
        return factor

    return click.option(
        "--coverage-factor",
        "-k",
        "coverage",
        type=float,
        default=2,
        show_default=True,
        metavar="K",
        callback=checked,
        help="U is K times the standard uncertainty.",
    )(command)


def image_format_of(output: str, option: str) -> str:
    """The format that the name of a picture implies. Standard output gets PNG."""
    ending = "png" if output == "-" else Path(output).suffix.lower().removeprefix(".")
    if ending not in IMAGE_FORMATS:
        endings = ", ".join(f".{one}" for one in IMAGE_FORMATS)
        raise click.BadParameter(f"the name must end in one of {endings}", param_hint=option)
    return ending


@contextmanager
def errors_exit_with_2() -> Iterator[None]:
    """For commands whose exit status 1 is a verdict. Elsewhere, a bad file gives 1."""
    try:
        yield
    except ValueError as error:
        show_failure(error, click.get_current_context().command)
        raise click.exceptions.Exit(2) from None


def read_pair(files: tuple[str, str], member: str | None, reading: Reading) -> list[Any]:
    """The models of two files. A file with only one data set need not have the given member."""
    if files == ("-", "-"):
        raise click.UsageError("only one of the two files can be standard input")
    models = [reading.model(file) for file in files]
    if member is None:
        return models
    picked, errors = [], []
    for file, model in zip(files, models, strict=True):
        try:
            with showing_doubts(file) as remarks:
                picked.append(pick_member(model, member, remarks))
        except ValueError as error:
            errors.append(error)
            if len(members_of(model)) > 1 or len(errors) == 2:
                raise
            picked.append(model)
    return picked


def protect_inputs(output: str | None, inputs: Sequence[str], option: str) -> None:
    if output is None or output == "-" or not Path(output).exists():
        return
    if any(file != "-" and Path(file).exists() and Path(output).samefile(file) for file in inputs):
        raise click.BadParameter(
            "this would overwrite an input file; choose another name", param_hint=option
        )


def save(output: str, pieces: Iterable[bytes]) -> None:
    """Write to a file, or to standard output for `-`."""
    if output != "-":
        replace_atomically(Path(output), pieces)
    elif sys.stdout is None:
        raise ValueError("there is no standard output to write to")
    else:
        sys.stdout.buffer.writelines(pieces)


def save_table(output: str, columns: list[Column]) -> None:
    from vnaformats.formats.csv_json.csv_writer import csv_lines

    save(output, csv_lines([columns], Job("csv", output, None, False)))


def json_number(value: complex) -> Any:
    """Complex numbers, NaN and infinity are written as in the JSON export."""
    if isinstance(value, complex):
        return {"re": json_number(value.real), "im": json_number(value.imag)}
    if math.isfinite(value):
        return value
    return "NaN" if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
