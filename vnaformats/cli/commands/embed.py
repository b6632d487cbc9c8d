"""`vnaformats embed`"""

from pathlib import Path

import click

from vnaformats.cli.options import limit_options
from vnaformats.io.limits import Limits

_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command()
@click.argument("container", type=_FILE)
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=_FILE)
@click.option(
    "-o",
    "--output",
    metavar="OUT",
    required=True,
    type=_FILE,
    help="The file to write. It may be CONTAINER itself.",
)
@click.option("--force", is_flag=True, help="Add to a signed certificate, breaking its signature.")
@limit_options
def embed(
    container: Path, files: tuple[Path, ...], output: Path, force: bool, limits: Limits
) -> None:
    """Add files to a ZIP, a PDF or a Digital Calibration Certificate.

    Each FILE goes in as it is, under its own name; nothing that is there already is replaced. In
    a PDF it becomes a PDF/A-3 associated file. A ZIP, scolb or vcolb need not exist yet.

    \b
    Example:
      vnaformats embed certificate.pdf open.sdatb short.sdatb -o with_data.pdf
    """
    from vnaformats.api import attachments

    attachments.embed(container, files, output, force=force, limits=limits)
