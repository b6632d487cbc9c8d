"""Prints what a command wrote, assumed and dropped."""

import sys
from typing import BinaryIO

import click

from vnaformats.api.converting import Conversion
from vnaformats.cli.output import note, worded
from vnaformats.diagnostics import printable


def standard_output() -> BinaryIO:
    if sys.stdout is None:
        raise ValueError("there is no standard output to write to")
    return sys.stdout.buffer


def show_doubts(outcome: Conversion) -> None:
    for found in outcome.diagnostics:
        note(found.describe(outcome.source))
    for doubt in outcome.doubts:
        note(f"{outcome.source}: warning: {doubt}")


def show_written(outcome: Conversion, *, err: bool = False) -> None:
    lines = [f"wrote {target}" for target in outcome.targets]
    if lines or err:
        lines += [f"  note: {worded(notice)}" for notice in outcome.notices]
        lines += [f"  dropped: {worded(loss)}" for loss in outcome.dropped]
    for line in lines:
        click.echo(printable(line), err=err)
