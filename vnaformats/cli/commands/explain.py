"""`vnaformats explain`."""

import os
import shutil
import sys
from pathlib import Path

import click

from vnaformats.cli.options import FILE, member_option, readable, reading_options
from vnaformats.cli.output import paint
from vnaformats.formats.core.registry import format_named
from vnaformats.io.limits import Limits
from vnaformats.io.source import name_of


@click.command(
    epilog="""\b
Examples:
  vnaformats explain attenuator.sdatb
  vnaformats explain attenuator.sdatb --at 0x1000
  vnaformats explain filter.s2p --all
  vnaformats explain certificate.pdf --member 1 --at 200

Exit status: 0 conforming, 1 errors found, 2 could not run."""
)
@click.argument("file", type=FILE)
@click.option("--all", "everything", is_flag=True, help="Unfold long arrays, blocks and lines.")
@click.option(
    "--at", metavar="OFFSET|LINE",
    help="Jump to a byte offset, a line of text or XML, or a path in an IVI file.",
)  # fmt: skip
@member_option
@reading_options
def explain(
    file: str,
    everything: bool,
    at: str | None,
    member: str | None,
    format: str | None,
    limits: Limits,
) -> None:
    """Show a file through its grammar, and mark its faults.

    Binary files are shown field by field, text line by line, and XML and IVI as trees. The
    meaning of a field or line is given where it first occurs. - is standard input.
    """
    from vnaformats.docgen.explain.files import explanation
    from vnaformats.docgen.explain.request import Request, Subject

    content = sys.stdin.buffer.read() if file == "-" else Path(file).read_bytes()
    subject = Subject(name_of(readable(file)), content, limits)
    subject = subject.checked(format_named(format) if format else None)
    width = shutil.get_terminal_size((Request.width, 0)).columns
    request = Request(everything=everything, at=at, member=member, width=width)
    for text, style in explanation(subject, request):
        click.echo(_styled(text, style))
    raise click.exceptions.Exit(int(any(one.severity == "error" for one in subject.diagnostics)))


def _styled(text: str, style: str) -> str:
    if not style or os.environ.get("NO_COLOR"):
        return text
    if style in ("heading", "aside"):
        return click.style(text, bold=True) if style == "heading" else click.style(text, dim=True)
    return paint(text, style)
