"""Messages, progress bars and the exit status of commands."""

from __future__ import annotations

import os
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, TypeVar

import click

from vnaformats.api.workers import describe_failure
from vnaformats.cli.wording import with_flags, without_python
from vnaformats.diagnostics import FormatError, printable
from vnaformats.model.errors import ConversionError
from vnaformats.model.listing import counted, shortened

if TYPE_CHECKING:
    from vnaformats.api.folders import Search

T = TypeVar("T")

_MOST_EXTENSIONS = 6
_COLOURS = {"error": "red", "warning": "yellow", "note": "cyan"}


def paint(text: str, severity: str) -> str:
    """Colours the text. click removes the colour if the output is not a terminal."""
    return text if os.environ.get("NO_COLOR") else click.style(text, _COLOURS[severity], bold=True)


def note(text: str) -> None:
    for line in text.split("\n"):
        click.echo(printable(without_python(line)), err=True)


def worded(message: str, command: click.Command | None = None) -> str:
    """Replaces Python arguments in a message by the flags of this or the running command."""
    context = click.get_current_context(silent=True)
    return with_flags(message, command or (context.command if context else None))


def show_failure(error: BaseException, command: click.Command | None = None) -> None:
    if isinstance(error, FormatError):
        note(str(error))
        causes = [found for found in error.diagnostics if found.message in str(error)]
        for advice in dict.fromkeys(found.advice for found in causes):
            note(f"  help: {advice}")
    elif isinstance(error, MemoryError):
        note("vnaformats: there is not enough memory")
    else:
        note("vnaformats: " + printable(worded(describe_failure(error), command)))


def exit_status_of(error: BaseException) -> int:
    return 1 if isinstance(error, FormatError | ConversionError) else 2


def echo_json(document: Any) -> None:
    import json

    click.echo(json.dumps(document, indent=2, allow_nan=False))


def show_left_out(found: Search, verbose: bool, *, err: bool = False) -> None:
    for line in left_out(found, verbose):
        click.echo(printable(line), err=err)


def left_out(found: Search, verbose: bool) -> list[str]:
    """How many files a folder search left out. With `verbose`, they are listed too."""
    lines = []
    if verbose:
        lines += [f"skipped {path}" for path in found.skipped]
        lines += [f"excluded {path}" for path in found.excluded]
    if found.skipped:
        kinds = Counter(PurePath(path).suffix.lower() or "no extension" for path in found.skipped)
        listed = shortened([kind for kind, _ in kinds.most_common()], _MOST_EXTENSIONS)
        hint = "" if verbose else "; --verbose lists them"
        count = counted(len(found.skipped), "file")
        lines.append(f"{count} skipped, not recognised as data ({listed}){hint}")
    if found.excluded:
        lines.append(f"{counted(len(found.excluded), 'path')} excluded")
    return lines


class Progress(ExitStack):
    """A progress bar, which is shown only on a terminal and only for several files."""

    def __init__(self, length: int, label: str) -> None:
        super().__init__()
        self._bar: Any = None
        if length > 1 and sys.stderr is not None and sys.stderr.isatty():
            bar = click.progressbar(length=length, label=label, show_pos=True, file=sys.stderr)
            self._bar = self.enter_context(bar)

    @contextmanager
    def step(self) -> Iterator[None]:
        """Clears the bar while the output for one file is printed, and then advances it."""
        if self._bar is not None:
            click.echo("\r" + " " * (self._bar.max_width or 0) + "\r", nl=False, err=True)
        yield
        if self._bar is not None:
            self._bar.update(1)


def with_progress(results: Iterable[T], length: int, label: str) -> Iterator[T]:
    with Progress(length, label) as progress:
        for result in results:
            with progress.step():
                yield result
