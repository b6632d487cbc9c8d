"""Options that several commands share."""

from __future__ import annotations

import dataclasses
import functools
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from vnaformats.api.reading import read_with_repairs
from vnaformats.cli.output import note
from vnaformats.formats.core.registry import FORMATS
from vnaformats.io.limits import Limits, flag_of
from vnaformats.io.source import Readable, name_of

if TYPE_CHECKING:
    from concurrent.futures import Executor

Command = Callable[..., Any]

FILE = click.Path(allow_dash=True)
FORMAT = click.Choice(list(FORMATS), case_sensitive=False)

_LIMIT_HELP = {
    "expanded_bytes": "Most bytes that a file may unpack to.",
    "values": "Most numbers that a file may have computed.",
    "members": "Most files in containers, or HDF5 objects.",
    "nesting": "Deepest nesting of containers or groups.",
}


def limit_options(command: Command) -> Command:
    """Adds a --max flag for each limit, and passes them on as `limits`."""

    @functools.wraps(command)
    def with_limits(**arguments: Any) -> Any:
        limits = Limits(**{name: arguments.pop(f"max_{name}") for name in _LIMIT_HELP})
        return command(limits=limits, **arguments)

    decorated: Command = with_limits
    for limit in reversed(dataclasses.fields(Limits)):
        flag, text = flag_of(limit.name), _LIMIT_HELP[limit.name]
        settings = {"default": limit.default, "show_default": True, "help": text, "metavar": "N"}
        decorated = click.option(flag, type=int, **settings)(decorated)
    return decorated


def reading_options(command: Command) -> Command:
    """Adds --format and the limits, passed on as `format` and `limits`."""
    text = "Read as this format, whatever the content and the name suggest."
    option = click.option("--format", "--from", "format", type=FORMAT, metavar="NAME", help=text)
    return option(limit_options(command))


def member_option(command: Command) -> Command:
    text = "Take one member of a collection or container: its name, or its position from 1."
    return click.option("--member", metavar="NAME", help=text)(command)


def parallel_options(command: Command) -> Command:
    jobs = click.option(
        "--jobs", "-j", type=click.IntRange(0), default=1, metavar="N",
        help="Work on N files at once; 0 for one per processor.",
    )  # fmt: skip
    text = "Use the Dask cluster at this address, whose workers must see the same paths."
    return jobs(click.option("--scheduler", metavar="ADDRESS", help=text)(command))


def readable(file: str) -> Readable:
    return sys.stdin.buffer if file == "-" else file


def load_model(file: str, format: str | None = None, limits: Limits | None = None) -> Any:
    """Read a file, or standard input for `-`, and print what had to be assumed."""
    model, repairs = read_with_repairs(readable(file), format, False, limits)
    for found in repairs:
        note(found.describe(name_of(readable(file))))
    return model


def load_sweep(file: str, member: str | None, format: str | None, limits: Limits | None) -> Any:
    """The one set of network or VNA data in a file."""
    from vnaformats.api.converting import measured, pick_member
    from vnaformats.model.collection import Collection

    model = load_model(file, format, limits)
    found = measured(model if member is None else pick_member(model, member, []), [])
    if isinstance(found, Collection):
        raise ValueError(f"{file} has {len(found)} data sets {found.names[:8]}; pick with --member")
    return found


@contextmanager
def executor_for(jobs: int, scheduler: str | None) -> Iterator[Executor | None]:
    if scheduler:
        try:
            from distributed import Client
        except ImportError:
            raise ImportError("--scheduler needs Dask: pip install 'dask[distributed]'") from None
        with Client(scheduler, set_as_default=False) as client:
            yield client.get_executor(pure=False)
    elif jobs == 1:
        yield None
    else:
        from concurrent.futures import ProcessPoolExecutor

        with ProcessPoolExecutor(jobs or None, initializer=_leave_interrupts_to_parent) as pool:
            yield pool


def _leave_interrupts_to_parent() -> None:
    import signal

    signal.signal(signal.SIGINT, signal.SIG_IGN)
