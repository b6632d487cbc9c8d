"""`vnaformats plot`."""

from pathlib import Path
from typing import Any

import click

from vnaformats.cli.options import BAND, FILE, Reading, member_option, reading_options
from vnaformats.cli.output import note
from vnaformats.cli.results import IMAGE_FORMATS, OUTPUT, image_format_of, protect_inputs, save
from vnaformats.model.collection import Collection
from vnaformats.model.errors import Doubt, blaming
from vnaformats.model.lookup import UnknownParameter


@click.command(
    epilog="""\b
Examples:
  vnaformats plot attenuator.sdatb -o attenuator.png
  vnaformats plot before.s2p after.s2p -p S21 --band 1GHz:5GHz -o s21.svg
  vnaformats plot filter.s2p --log --floor -80 -o filter.png
  vnaformats plot A4M_STAT.DAT -o curves.pdf"""
)
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=FILE)
@click.option(
    "--output",
    "-o",
    required=True,
    type=OUTPUT,
    help="The picture to write: .png, .svg or .pdf. Use - for standard output.",
)
@click.option(
    "--to",
    type=click.Choice(IMAGE_FORMATS, case_sensitive=False),
    help="The image format. By default it follows the extension, and standard output gets PNG.",
)
@click.option(
    "--parameter",
    "-p",
    "parameters",
    multiple=True,
    metavar="NAME",
    help="Draw only this parameter, such as S21 or Sdd11. May be repeated.",
)
@click.option("--band", type=BAND, help="Draw only this band, such as 1GHz:5GHz.")
@click.option("--floor", type=float, metavar="DB", help="The lowest level to show, such as -80.")
@click.option("--log", is_flag=True, help="Use a logarithmic frequency axis.")
@click.option(
    "--grid/--no-grid",
    default=None,
    help="Give each parameter its own panel. This is the default for more than two ports.",
)
@click.option(
    "--dpi",
    type=click.IntRange(30, 600),
    default=100,
    show_default=True,
    metavar="N",
    help="Pixels per inch. The picture is 11 inches wide.",
)
@member_option
@reading_options
def plot(
    files: tuple[str, ...],
    output: str,
    to: str | None,
    dpi: int,
    member: str | None,
    reading: Reading,
    **options: Any,
) -> None:
    """Plot one or more files in one picture, with their uncertainty.

    Network and VNA data is drawn as magnitude and phase with uncertainty bands (k=2), a Smith
    chart, and any noise parameters. Multiports are drawn as a grid of magnitudes. IVI traces and
    CITI arrays get a panel for each axis and unit, and A4M logs a panel for each channel.
    """
    from vnaformats.interop.plots.picture import render
    from vnaformats.interop.plots.traces import Options

    image_format = to or image_format_of(output, "--output")
    protect_inputs(output, files, "--output")
    names, models = _names(files), [reading.model(file, member, lazy=True) for file in files]
    if len(files) == 1:
        data, title = models[0], ": ".join(filter(None, [names[0], member]))
    else:
        data, title = Collection(zip(names, models, strict=True)), member or ""
    with blaming("--parameter", UnknownParameter):
        image, remarks = render(data, title, image_format, Options(**options), dpi)
    save(output, [image])
    for doubt in dict.fromkeys(one for one in remarks if isinstance(one, Doubt)):
        note(f"warning: {doubt}")
    if left_out := [one for one in remarks if not isinstance(one, Doubt)]:
        note("not shown: " + "; ".join(left_out))


def _names(files: tuple[str, ...]) -> list[str]:
    """The file names, with as many of their folders as it takes to tell them apart."""
    paths = [Path("" if file == "-" else file).parts for file in files]
    for depth in range(1, max(map(len, paths)) + 2):
        names = ["/".join(parts[-depth:]) for parts in paths]
        if len(set(names)) == len(set(paths)):
            break
    return names
