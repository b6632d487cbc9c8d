"""The `vnaformats` command: finds the subcommands, and turns every failure into a message."""

import gc
import io
import os
import sys
import warnings
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from vnaformats import __version__

_COMMANDS = Path(__file__).parent / "commands"


class _Commands(click.Group):
    """Imports only the command that is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(path.stem for path in _COMMANDS.glob("[!_]*.py"))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if not (
            cmd_name.isalpha() and cmd_name.islower() and (_COMMANDS / f"{cmd_name}.py").exists()
        ):
            return None
        module = import_module(f"vnaformats.cli.commands.{cmd_name}")
        command: click.Command = getattr(module, cmd_name)
        return command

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
        except (OSError, ValueError, ImportError, MemoryError) as error:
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

Exit status: 0 all is well, 1 a file is at fault, 2 the command could not run.""",
)
@click.version_option(__version__, message="%(prog)s %(version)s")
def cli() -> None:
    """Check, inspect and convert the files of RF measurement."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console may lack a character from a file
            stream.reconfigure(errors="backslashreplace")
    # Imports make many objects and no garbage: searching them takes a tenth of a short run.
    gc.set_threshold(100_000)
    try:
        cli(prog_name="vnaformats")
    finally:
        gc.freeze()
        _abandon_failed_output()


def _abandon_failed_output() -> None:
    """Python flushes the stream once more on its way out, and would report its fault again."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
