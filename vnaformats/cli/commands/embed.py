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
@click.option(
    "--force",
    is_flag=True,
    help="Add files to a signed certificate, although this makes its signature invalid.",
)
@limit_options
def embed(
    container: Path, files: tuple[Path, ...], output: Path, force: bool, limits: Limits
) -> None:
    """Add files to a ZIP, a PDF or a Digital Calibration Certificate.

    Each FILE is added unchanged, under its own name. Files that are already in CONTAINER are never
    replaced. In a PDF, each FILE becomes an associated file, as PDF/A-3 defines it. A ZIP, scolb or
    vcolb is created if it does not exist yet.

    \b
    Example:
      vnaformats embed certificate.pdf open.sdatb short.sdatb -o with_data.pdf
    """
    from vnaformats.api import attachments

    attachments.embed(container, files, output, force=force, limits=limits)
