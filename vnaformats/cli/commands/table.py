"""`vnaformats table`."""

from typing import Any

import click

from vnaformats.analysis.value_tables import as_columns, as_text, listings
from vnaformats.cli.options import BAND, FILE, Reading, member_option, reading_options
from vnaformats.cli.output import note
from vnaformats.cli.results import OUTPUT, coverage_option, protect_inputs, save_table
from vnaformats.model.errors import blaming, collecting_losses
from vnaformats.model.lookup import UnknownParameter

# What a user may type for each quantity, and its name in the headings.
_QUANTITIES = {
    "db": "db",
    "magnitude": "magnitude",
    "mag": "magnitude",
    "phase": "phase",
    "real": "re",
    "re": "re",
    "imaginary": "im",
    "imag": "im",
    "im": "im",
    "vswr": "vswr",
}
_CHOICES = "db, magnitude, phase, real, imaginary, vswr"


def _quantities(context: click.Context, option: Any, given: tuple[str, ...]) -> list[str]:
    words = [word.strip().lower() for text in given for word in text.split(",")]
    if unknown := [word for word in words if word not in _QUANTITIES]:
        raise click.BadParameter(f"{unknown[0]!r} is not one of {_CHOICES}")
    return list(dict.fromkeys(_QUANTITIES[word] for word in words))


@click.command(
    epilog="""\b
Examples:
  vnaformats table certificate.pdf
  vnaformats table attenuator.sdatb -p S21 -q db,phase -o s21.csv
  vnaformats table attenuator.sdatb -p S11 -p S22 -q vswr -k 3 --band 1GHz:5GHz"""
)
@click.argument("file", type=FILE)
@click.option(
    "--parameter",
    "-p",
    "parameters",
    multiple=True,
    metavar="NAME",
    help="List only this parameter, such as S21 or Sdd11. May be repeated.",
)
@click.option(
    "--quantity",
    "-q",
    "quantities",
    multiple=True,
    metavar="LIST",
    callback=_quantities,
    help=f"One or more of {_CHOICES}, separated by commas. The default is db,phase, or "
    "real,imaginary for Y, Z, G and H parameters.",
)
@coverage_option
@click.option("--band", type=BAND, help="List only this band, such as 1GHz:5GHz.")
@click.option(
    "--output",
    "-o",
    type=OUTPUT,
    help="Write a CSV file with all digits. Use - for standard output.",
)
@member_option
@reading_options
def table(
    file: str,
    parameters: tuple[str, ...],
    quantities: list[str],
    coverage: float,
    band: tuple[float, float] | None,
    output: str | None,
    member: str | None,
    reading: Reading,
) -> None:
    """List values with their expanded uncertainty U.

    As on a certificate, the printed table has U rounded to two significant digits, and each value
    rounded to the same decimal place.
    """
    protect_inputs(output, [file], "--output")
    with collecting_losses([]):  # the table lists no noise parameters, so their loss is harmless
        sweep = reading.sweep(file, member)
        with blaming("--band"):
            sweep = sweep.select(frequency=band)
    with blaming("--parameter", UnknownParameter):
        listed = listings(sweep, parameters, quantities)
    if not any(one.is_uncertain for one in listed):
        note(f"{file}: note: No uncertainty is stated, so the table has no U columns.")
    if sweep.z_ref_assumed:
        note(f"{file}: warning: The reference impedance is only assumed.")
    if output is None:
        click.echo("\n".join(as_text(sweep, listed, coverage)))
        return
    if unmeasured := " ".join(one.parameter for one in listed if one.is_filler):
        note(
            f"{file}: warning: These parameters were not measured and hold only filler values: "
            f"{unmeasured}"
        )
    save_table(output, as_columns(sweep, listed, coverage))
