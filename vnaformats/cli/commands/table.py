"""`vnaformats table`."""

from typing import Any

import click

from vnaformats.analysis.tables import table_of
from vnaformats.analysis.tables.listings import QUANTITIES
from vnaformats.cli.options import BAND, FILE, FREQUENCY, Reading, member_option, reading_options
from vnaformats.cli.output import note
from vnaformats.cli.results import OUTPUT, coverage_option, protect_inputs, save_table
from vnaformats.model.errors import blaming
from vnaformats.model.lookup import UnknownParameter
from vnaformats.model.transforms.selecting import points_in_band
from vnaformats.model.views.quantities import quantities_named, words_for


def _quantities(context: click.Context, option: Any, given: tuple[str, ...]) -> list[str]:
    try:
        return quantities_named(given, QUANTITIES)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


def _frequencies(context: click.Context, option: Any, given: tuple[str, ...]) -> list[float]:
    return [FREQUENCY.convert(one, option, context) for text in given for one in text.split(",")]


@click.command(
    epilog="""\b
Examples:
  vnaformats table certificate.pdf
  vnaformats table attenuator.sdatb -p S21 -q db,phase -o s21.csv
  vnaformats table attenuator.sdatb -p S21 -q db,delay --at 1GHz,10GHz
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
    help=f"One or more of {words_for(QUANTITIES)}, separated by commas. The default is "
    "db,phase, or real,imaginary for Y, Z, G and H parameters.",
)
@coverage_option
@click.option("--band", type=BAND, help="List only this band, such as 1GHz:5GHz.")
@click.option(
    "--at",
    multiple=True,
    metavar="LIST",
    callback=_frequencies,
    help="List only the points that are nearest to these frequencies, such as 1GHz,10GHz.",
)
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
    at: list[float],
    output: str | None,
    member: str | None,
    reading: Reading,
) -> None:
    """List values with their expanded uncertainty U.

    As on a certificate, the printed table has U rounded to two significant digits, and each value
    rounded to the same decimal place. A value near zero gets a coverage interval in place of U.
    """
    protect_inputs(output, [file], "--output")
    sweep = reading.sweep(file, member)
    if band is not None:
        with blaming("--band"):
            points_in_band(sweep.frequency, band)
    with blaming("--parameter", UnknownParameter):
        result = table_of(sweep, parameters, quantities, coverage, band, at or None)
    if not any(one.is_uncertain for one in result._listed):
        note(f"{file}: note: No uncertainty is stated, so the table has no U columns.")
    if sweep.z_ref_assumed:
        note(f"{file}: warning: The reference impedance is only assumed.")
    if output is None:
        click.echo(str(result))
        return
    for remark in result.notes:
        note(f"{file}: note: {remark}")
    for caution in result._cautions():
        note(f"{file}: warning: {caution}")
    save_table(output, result._columns(k_in_units=True))
