"""`vnaformats extract`"""

import warnings
from pathlib import Path

import click

from vnaformats.cli.options import FILE, limit_options, readable
from vnaformats.cli.output import note
from vnaformats.diagnostics import ConformanceWarning, printable
from vnaformats.io.limits import Limits


@click.command()
@click.argument("file", type=FILE)
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
@limit_options
def extract(file: str, folder: Path, limits: Limits) -> None:
    """Save the files inside a ZIP, PDF, DCC, scolb or vcolb.

    Every attachment is saved unchanged, and its path is printed. Nothing is written outside DIR,
    and no file is overwritten: an unsafe name is changed, and a name that is in use gets a number.

    \b
    Example:
      vnaformats extract certificate.pdf data
    """
    from vnaformats.api import attachments

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ConformanceWarning)
        saved = attachments.extract(readable(file), folder, limits=limits)
    for warning in caught:
        note(str(warning.message))
    for path in saved:
        click.echo(printable(str(path)))
    if not saved:
        note(f"{file}: there is no file inside that can be extracted")
