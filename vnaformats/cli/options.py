"""Options that several commands share."""

from __future__ import annotations

import dataclasses
import functools
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from vnaformats.api.reading import read_with_repairs, require_valid
from vnaformats.cli.output import note
from vnaformats.cli.values import BAND as BAND
from vnaformats.cli.values import FREQUENCY as FREQUENCY
from vnaformats.formats.core.built_in import BUILT_IN
from vnaformats.formats.core.members import measured, pick_member
from vnaformats.formats.core.plug_ins import registering
from vnaformats.formats.core.registry import FORMATS, Format, format_named
from vnaformats.io.limits import Limits, flag_of
from vnaformats.io.source import Readable
from vnaformats.model.collection import Collection
from vnaformats.model.errors import Doubt
from vnaformats.model.listing import shortened

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from click.shell_completion import CompletionItem

Command = Callable[..., Any]

FILE = click.Path(allow_dash=True)


class _FormatName(click.ParamType):  # type: ignore[type-arg]
    """Unlike click.Choice, it lists the formats, and so loads the plug-ins, only if it must."""

    name = "format"

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> str:
        try:
            return format_named(value).name
        except ValueError as error:
            self.fail(str(error), param, ctx)

    def shell_complete(
        self, ctx: click.Context, param: click.Parameter, incomplete: str
    ) -> list[CompletionItem]:
        return click.Choice(list(FORMATS), False).shell_complete(ctx, param, incomplete)


FORMAT = _FormatName()

target_format_option = click.option(
    "--to",
    type=FORMAT,
    metavar="NAME",
    help="The format to write. By default, the extension of OUT chooses it.",
)

_LIMITS = {limit.name: limit.default for limit in dataclasses.fields(Limits)}


@dataclasses.dataclass(frozen=True)
class Reading:
    """The user's options for reading. The methods print every warning that affects the numbers."""

    format: str | None = None
    limits: Limits | None = None
    assume: str | None = None
    columns: str | None = None

    def model(self, file: str, member: str | None = None, *, lazy: bool = False) -> Any:
        """The model of a file, or of one of its members. `-` is standard input."""
        model, report = read_with_repairs(
            readable(file), self.format, False, self.limits, self.assume, self.columns, lazy=lazy
        )
        for found in report.diagnostics:
            note(found.describe(report.path))
        for notice in report.notices:
            note(f"{report.path}: note: {notice}")
        if member is None:
            return model
        with showing_doubts(file) as remarks:
            return pick_member(model, member, remarks)

    def sweep(self, file: str, member: str | None = None) -> Any:
        """The one set of network or VNA data in a file or in one of its members."""
        with showing_doubts(file) as remarks:
            found = measured(self.model(file, member), remarks)
        if isinstance(found, Collection) and not len(found):
            raise ValueError(f"there is no data file inside {file}")
        if isinstance(found, Collection):
            names = shortened(found.names, 8, show=repr)
            raise ValueError(f"{file} has {len(found)} data sets ({names}); pick one with --member")
        return found


@contextmanager
def showing_doubts(file: str) -> Iterator[list[str]]:
    """Yields a list that collects what a conversion drops, and prints each `Doubt` in it."""
    remarks: list[str] = []
    yield remarks
    for doubt in dict.fromkeys(one for one in remarks if isinstance(one, Doubt)):
        note(f"{file}: warning: {doubt}")


class _LimitOption(click.Option):
    """The limits are seldom needed, so all four share one line of the help."""

    def get_help_record(self, ctx: click.Context) -> tuple[str, str] | None:
        flags = [flag_of(name) for name in _LIMITS]
        return (f"{', '.join(flags)} N  (limits)", "") if flags[0] in self.opts else None


def limit_options(command: Command) -> Command:
    """Adds a --max flag for each limit, and passes them on as `limits`."""

    @functools.wraps(command)
    def with_limits(**arguments: Any) -> Any:
        limits = Limits(**{name: arguments.pop(f"max_{name}") for name in _LIMITS})
        return command(limits=limits, **arguments)

    decorated: Command = with_limits
    for name, default in reversed(_LIMITS.items()):
        option = click.option(
            flag_of(name), cls=_LimitOption, type=click.IntRange(0), default=default
        )
        decorated = option(decorated)
    return decorated


def reading_options(command: Command) -> Command:
    """Adds --format, --assume, --columns and the limits, and passes them on as `reading`."""

    @functools.wraps(command)
    def with_reading(
        format: str | None, limits: Limits, assume: str | None, columns: str | None, **others: Any
    ) -> Any:
        require_valid(format, assume, columns)
        return command(reading=Reading(format, limits, assume, columns), **others)

    format = click.option(
        "--format",
        "--from",
        "format",
        type=FORMAT,
        metavar="NAME",
        help="Read the input as this format, instead of detecting the format.",
    )
    assume = click.option(
        "--assume",
        metavar="FIELDS",
        help="Option line fields to use if those of the file are missing or wrong, such as "
        '"Hz DB R 50".',
    )
    columns = click.option(
        "--columns",
        metavar="NAMES",
        help="Names for the columns of a table that has no headings or unknown ones, such as "
        '"freq (GHz);;S11 re;S11 im". An empty name leaves a column out.',
    )
    return format(assume(columns(limit_options(with_reading))))


def grammar_option(command: Command) -> Command:
    """Adds --grammar, and passes it on as `grammar`: a `Format` without a model, or None.

    The format is registered while the command runs, and takes the place of --format.
    """

    @functools.wraps(command)
    def with_grammar(grammar: str | None, **others: Any) -> Any:
        if grammar is None:
            return command(grammar=None, **others)
        format = _format_of_grammar(grammar)
        if (reading := others.get("reading")) is not None:
            if reading.format is not None:
                raise click.UsageError("Give either --grammar or --format, not both.")
            others["reading"] = dataclasses.replace(reading, format=format.name)
        with registering(format):
            return command(grammar=format, **others)

    text = (
        "Use your own grammar: a Lark file, an XML schema, or a construct struct as FILE.py or "
        "FILE.py:NAME. A .py file is run as code."
    )
    return click.option("--grammar", metavar="FILE", help=text)(with_grammar)


def _format_of_grammar(given: str) -> Format:
    from vnaformats.parsing.grammar import Grammar, split_root

    grammar, file = Grammar.load(given), split_root(given)[0]
    name = re.sub(r"\W", "_", file.stem.lower())
    if any(one.name == name for one in BUILT_IN):
        name = f"own_{name}"
    return Format(name, grammar=grammar, title=file.name)


def member_option(command: Command) -> Command:
    text = "Use only this member, package or trace. Give the name or position that 'info' shows."
    return click.option("--member", metavar="NAME", help=text)(command)


def folder_options(command: Command) -> Command:
    """Adds `exclude` and `verbose`, for commands that search folders."""
    exclude = click.option(
        "--exclude",
        multiple=True,
        metavar="PATTERN",
        help="Leave out the files and folders that match, as in 'drafts' or '*.zip'. "
        "May be repeated.",
    )
    text = "List the files that were skipped or excluded."
    return exclude(click.option("--verbose", "-v", is_flag=True, help=text)(command))


def parallel_options(command: Command) -> Command:
    jobs = click.option(
        "--jobs",
        "-j",
        type=click.IntRange(0),
        default=1,
        metavar="N",
        help="Process N files in parallel. Use 0 for one process per CPU core.",
    )
    text = "Run on the Dask cluster at this address. Its workers must see the same files."
    return jobs(click.option("--scheduler", metavar="ADDRESS", help=text)(command))


def readable(file: str) -> Readable:
    if file != "-":
        return file
    if sys.stdin is None:
        raise ValueError("there is no standard input to read")
    return sys.stdin.buffer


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
        from vnaformats.api.process_pool import ProcessPool

        with ProcessPool(jobs or None) as pool:
            yield pool
