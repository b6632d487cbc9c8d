"""What the commands that analyse data share: diff, verify, table, budget and plot."""

import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from vnaformats.cli.options import Reading, showing_doubts
from vnaformats.cli.output import show_failure
from vnaformats.formats.core.members import members_of, pick_member
from vnaformats.io.atomic_writing import replace_atomically

OUTPUT = click.Path(dir_okay=False, allow_dash=True)


@contextmanager
def errors_exit_with_2() -> Iterator[None]:
    """For commands whose exit status 1 is a verdict. Elsewhere, a bad file gives 1."""
    try:
        yield
    except ValueError as error:
        show_failure(error, click.get_current_context().command)
        raise click.exceptions.Exit(2) from None


def read_pair(files: tuple[str, str], member: str | None, reading: Reading) -> list[Any]:
    """Two models. A file with one data set is taken whole, so it can meet a member of the other."""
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
        raise click.BadParameter("this would overwrite an input file", param_hint=option)


def save(output: str, pieces: Iterable[bytes]) -> None:
    """Write to a file, or to standard output for `-`."""
    if output != "-":
        replace_atomically(Path(output), pieces)
    elif sys.stdout is None:
        raise ValueError("there is no standard output to write to")
    else:
        sys.stdout.buffer.writelines(pieces)


def json_number(value: complex) -> Any:
    """Numbers that JSON lacks are spelt as in the JSON export."""
    if isinstance(value, complex):
        return {"re": json_number(value.real), "im": json_number(value.imag)}
    if math.isfinite(value):
        return value
    return "NaN" if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
