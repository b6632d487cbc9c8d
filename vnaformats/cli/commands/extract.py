"""`vnaformats extract`"""

import sys
import warnings
from pathlib import Path

import click

from vnaformats.diagnostics import ConformanceWarning, printable


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, allow_dash=True))
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
def extract(file: str, folder: Path) -> None:
    """Save the files inside a ZIP, PDF, DCC, scolb or vcolb.

    Every attachment is saved as it is, and its path is printed. Nothing is written outside DIR or
    over another file: an unsafe name is changed, and one that is taken gets a number.

    \b
    Example:
      vnaformats extract certificate.pdf data
    """
    from vnaformats import attachments

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ConformanceWarning)
        source = sys.stdin.buffer if file == "-" else file
        saved = attachments.extract(source, folder)
    for warning in caught:
        click.echo(warning.message, err=True)
    for path in saved:
        click.echo(printable(str(path)))
    if not saved:
        click.echo(f"{printable(file)}: there is no file to save", err=True)
