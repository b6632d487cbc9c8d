"""`vnaformats explain`."""

import os
import shutil
import sys
from pathlib import Path

import click

from vnaformats.cli.options import (
    FILE,
    Reading,
    grammar_option,
    member_option,
    readable,
    reading_options,
)
from vnaformats.cli.output import echo_json, paint
from vnaformats.cli.results import OUTPUT, protect_inputs, save
from vnaformats.cli.wording import without_python
from vnaformats.formats.core.registry import Format, format_named
from vnaformats.io.limits import Limits
from vnaformats.io.source import name_of

_DOCTYPE = b"<!doctype html"


@click.command(
    epilog="""\b
Examples:
  vnaformats explain attenuator.sdatb
  vnaformats explain attenuator.sdatb --at 0x1000
  vnaformats explain filter.s2p --all
  vnaformats explain certificate.pdf --member 1 --at 200
  vnaformats explain certificate.pdf --html certificate.html
  vnaformats explain sweep.acme --grammar acme.lark

The exit status is 0 if the file conforms, 1 if it has errors, and 2 if the command could not
run."""
)
@click.argument("file", type=FILE)
@click.option(
    "--all", "everything", is_flag=True, help="Show long arrays, blocks and lines in full."
)
@click.option(
    "--at",
    metavar="OFFSET|LINE",
    help="Jump to a byte offset, a line of text or XML, or a path in an IVI file.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the rows and the findings as JSON.")
@click.option(
    "--html",
    "page",
    type=OUTPUT,
    metavar="PAGE",
    help="Write a web page that shows the bytes or lines beside the fields. It works offline.",
)
@member_option
@reading_options
@grammar_option
def explain(
    file: str,
    everything: bool,
    at: str | None,
    as_json: bool,
    page: str | None,
    member: str | None,
    reading: Reading,
    grammar: Format | None,
) -> None:
    """Show what each part of a file means, and mark its faults.

    Binary files are shown field by field, text line by line, and XML and IVI as trees. The
    meaning of a field or line is given where it first occurs. Use - for standard input.
    """
    from vnaformats.explain.document import as_document
    from vnaformats.explain.files import explanation
    from vnaformats.explain.request import Request, Subject

    if page is not None:
        if as_json:
            raise click.UsageError("Give either --html or --json, not both.")
        protect_inputs(page, [file], "--html")
        _protect_other_files(Path(page))
    source = readable(file)
    content = Path(file).read_bytes() if file != "-" else sys.stdin.buffer.read()
    subject = Subject(
        name_of(source),
        content,
        reading.limits or Limits(),
        assume=reading.assume,
        columns=reading.columns,
    )
    subject = subject.checked(format_named(reading.format) if reading.format else None)
    width = shutil.get_terminal_size((Request.width, 0)).columns
    request = Request(everything=everything, at=at, member=member, width=width)
    if page is not None:
        from vnaformats.explain.html.inspector import inspector_page

        save(page, [inspector_page(subject, request, without_python).encode()])
    elif as_json:
        echo_json(as_document(explanation(subject, request)))
    else:
        for output in explanation(subject, request):
            # Only the lines of a fault are reworded. The others quote the file.
            text = without_python(output.text) if output.text.startswith("!!") else output.text
            click.echo(_styled(text, output.style))
    raise click.exceptions.Exit(int(any(one.severity == "error" for one in subject.diagnostics)))


def _protect_other_files(page: Path) -> None:
    """`explain --html *.s2p` would take a data file as the page. A slip could name a grammar."""
    if page.suffix.lower() in (".html", ".htm") or not page.is_file():
        return
    with page.open("rb") as stream:
        head = stream.read(len(_DOCTYPE))
    if head and head.lower() != _DOCTYPE:
        message = (
            f"{page} exists and is not a web page, so it was not replaced; choose another name"
        )
        raise click.BadParameter(message, param_hint="--html")


def _styled(text: str, style: str) -> str:
    if not style or os.environ.get("NO_COLOR"):
        return text
    if style in ("heading", "aside"):
        return click.style(text, bold=True) if style == "heading" else click.style(text, dim=True)
    return paint(text, style)
