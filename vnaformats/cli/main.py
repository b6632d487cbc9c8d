"""The `vnaformats` command: finds the subcommands, and turns every failure into a message."""

import gc
import io
import os
import pkgutil
import sys
import warnings
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from vnaformats import __version__
from vnaformats.cli import commands
from vnaformats.cli.arguments import with_file_names_resolved
from vnaformats.cli.wording import suggestion
from vnaformats.grammars.meanings import GrammarError


class _Commands(click.Group):
    """Each module in `commands` is a command. Only the one that is run is imported."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(commands.__path__))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        module = import_module(f"{commands.__name__}.{cmd_name}")
        command: click.Command = getattr(module, cmd_name)
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command = args[0], self.get_command(ctx, args[0])
        if ctx.resilient_parsing or name.startswith("-"):
            return super().resolve_command(ctx, args)
        if command is None:
            hint = suggestion(name, self.list_commands(ctx))
            if os.path.lexists(name):
                hint = f"Put a command before the name, as in 'vnaformats check {name}'."
            ctx.fail(f"No such command {name!r}. {hint}".strip())
        return name, command, with_file_names_resolved(command, args[1:])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.showwarning = _show_warning
                return super().invoke(ctx)
        except BrokenPipeError:
            ctx.exit(2)
        except KeyboardInterrupt:
            click.echo("vnaformats: interrupted", err=True)
            ctx.exit(130)
        except (OSError, ValueError, ImportError, MemoryError, GrammarError) as error:
            from vnaformats.cli.output import exit_status_of, show_failure

            show_failure(error, self.get_command(ctx, ctx.invoked_subcommand or ""))
            ctx.exit(exit_status_of(error))


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    from vnaformats.cli.output import note

    note(str(message))


@click.group(
    "vnaformats",
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="""\b
Examples:
  vnaformats check measurements/
  vnaformats info certificate.pdf
  vnaformats convert attenuator.sdatb attenuator.s2p

The exit status is 0 on success, 1 if a file has a fault, and 2 if the command could not run.

\b
Four limits protect against oversized input. Raise one only for trusted files.
  --max-expanded-bytes  Maximum size in bytes after decompression.
  --max-values          Maximum number of values from ranges and segments.
  --max-members         Maximum number of files in containers or HDF5 objects.
  --max-nesting         Maximum depth of nested containers or groups.""",
)
@click.version_option(__version__, message="%(prog)s %(version)s")
@click.option(
    "--plugin",
    "plugins",
    multiple=True,
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    metavar="FILE.py",
    help="Run this Python file, and use the formats that it defines. May be repeated.",
)
@click.pass_context
def cli(context: click.Context, plugins: tuple[Path, ...]) -> None:
    """Check, inspect and convert RF measurement files."""
    if plugins:
        from vnaformats.formats.core.plug_ins import formats_in, registering

        context.with_resource(registering(*(one for file in plugins for one in formats_in(file))))


def main() -> None:
    if getattr(sys, "frozen", False):  # a frozen program is started again for each worker
        from multiprocessing import freeze_support

        freeze_support()
    if sys.stderr is None:  # as under pythonw.exe, or in a service
        sys.stderr = io.StringIO()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console may lack a character from a file
            stream.reconfigure(errors="backslashreplace")
    # Imports create many objects but no garbage. Scanning them would take a tenth of a short run.
    gc.set_threshold(100_000)
    try:
        cli(prog_name="vnaformats", windows_expand_args=False)
    finally:
        gc.freeze()
        _abandon_failed_output()


def _abandon_failed_output() -> None:
    """Python flushes stdout again at exit, and would report a failed write a second time."""
    try:
        if sys.stdout is not None:
            sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
