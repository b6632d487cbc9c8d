"""`vnaformats plot`"""

from pathlib import Path

import click

from vnaformats.cli.options import FILE, load_model, member_option, reading_options
from vnaformats.cli.output import note
from vnaformats.io.atomic_writing import replace_atomically
from vnaformats.io.limits import Limits


@click.command(
    epilog="""\b
Examples:
  vnaformats plot attenuator.sdatb -o attenuator.png
  vnaformats plot certificate.pdf -o s21.svg --parameter S21
  vnaformats plot A4M_STAT.DAT -o curves.pdf"""
)
@click.argument("file", type=FILE)
@click.option(
    "--output", "-o", required=True, type=click.Path(dir_okay=False, path_type=Path),
    help="The picture to write: .png, .svg or .pdf.",
)  # fmt: skip
@click.option(
    "--parameter", "-p", "parameters", multiple=True, metavar="NAME",
    help="Draw only this parameter, such as S21 or Sdd11. May be repeated.",
)  # fmt: skip
@click.option(
    "--dpi", type=click.IntRange(30, 600), default=100, show_default=True, metavar="N",
    help="Pixels per inch; the picture is 11 inches wide.",
)  # fmt: skip
@member_option
@reading_options
def plot(
    file: str,
    output: Path,
    parameters: tuple[str, ...],
    dpi: int,
    member: str | None,
    format: str | None,
    limits: Limits,
) -> None:
    """Draw a file's data, with its uncertainty.

    Network and VNA data gives magnitude and phase with k=2 bands, and a Smith chart with
    uncertainty ellipses. IVI traces, CITI arrays and A4M curves get a panel for each unit.
    """
    from vnaformats.api.converting import pick_member
    from vnaformats.interop.plots.picture import IMAGE_FORMATS, render

    image_format = output.suffix.lower().removeprefix(".")
    if image_format not in IMAGE_FORMATS:
        endings = ", ".join(f".{one}" for one in IMAGE_FORMATS)
        raise click.BadParameter(f"the name must end in one of {endings}", param_hint="--output")
    if file != "-" and output.exists() and output.samefile(file):
        raise click.BadParameter("it is the file to be drawn", param_hint="--output")
    data, title = load_model(file, format, limits), "" if file == "-" else Path(file).name
    if member is not None:
        data, title = pick_member(data, member, []), f"{title}: {member}"
    image, left_out = render(data, title, image_format, parameters=parameters, dpi=dpi)
    replace_atomically(output, [image])
    if left_out:
        note("not shown: " + "; ".join(left_out))
