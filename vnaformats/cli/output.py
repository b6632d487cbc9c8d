"""What commands print, and how they end."""

import os
import sys
from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

import click

from vnaformats.api.batches import describe_failure
from vnaformats.cli.wording import with_flags, without_python
from vnaformats.diagnostics import FormatError, printable
from vnaformats.model.errors import ConversionError

T = TypeVar("T")

_COLOURS = {"error": "red", "warning": "yellow", "note": "cyan"}


def paint(text: str, severity: str) -> str:
    """Colour, which click removes again unless the output is a terminal."""
    return text if os.environ.get("NO_COLOR") else click.style(text, _COLOURS[severity], bold=True)


def note(text: str) -> None:
    for line in text.split("\n"):
        click.echo(printable(without_python(line)), err=True)


def show_failure(error: BaseException, command: click.Command | None = None) -> None:
    if isinstance(error, FormatError):
        note(str(error))
        causes = [found for found in error.diagnostics if found.message in str(error)]
        for advice in dict.fromkeys(found.advice for found in causes):
            note(f"  help: {advice}")
    elif isinstance(error, MemoryError):
        note("vnaformats: there is not enough memory")
    else:
        note("vnaformats: " + printable(with_flags(describe_failure(error), command)))


def exit_status_of(error: BaseException) -> int:
    return 1 if isinstance(error, FormatError | ConversionError) else 2


def echo_json(document: Any) -> None:
    import json

    click.echo(json.dumps(document, indent=2, allow_nan=False))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def with_progress(results: Iterable[T], length: int, label: str) -> Iterator[T]:
    if length < 2 or not sys.stderr.isatty():
        yield from results
        return
    with click.progressbar(results, length, label, show_pos=True, file=sys.stderr) as bar:
        yield from bar
