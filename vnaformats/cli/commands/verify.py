"""`vnaformats verify`."""

from pathlib import Path
from typing import Any

import click

from vnaformats.analysis.verification import CRITERIA, USUAL_CONFIDENCE
from vnaformats.analysis.verification.result import Verification, table_of, worst_points
from vnaformats.api import comparing
from vnaformats.cli.options import FILE, Reading, member_option, reading_options
from vnaformats.cli.output import echo_json
from vnaformats.cli.results import (
    OUTPUT,
    errors_exit_with_2,
    image_format_of,
    json_number,
    protect_inputs,
    read_pair,
    save,
    save_table,
)
from vnaformats.cli.values import NumberRange


@click.command(
    epilog="""\b
Examples:
  vnaformats verify measured.s2p certificate.pdf
  vnaformats verify measured.sdatb certificate.sdatb -o errors.csv --plot errors.png
  vnaformats verify load.s1p kit.scolb --member Load --confidence 0.99
  vnaformats verify measured.s2p certificate.pdf --criterion en -q magnitude,phase

The exit status is 0 if the measurement passed, 1 if it failed, and 2 if the files could not be
compared."""
)
@click.argument("measured", type=FILE)
@click.argument("reference", type=FILE)
@click.option(
    "--criterion",
    type=click.Choice(CRITERIA, case_sensitive=False),
    default="sweep",
    show_default=True,
    help="Test the sweep as a whole, or require an En of at most 1 for every value.",
)
@click.option(
    "--confidence",
    type=NumberRange(0, 1, min_open=True, max_open=True),
    default=USUAL_CONFIDENCE,
    show_default=True,
    metavar="P",
    help="The minimum probability that a correct measurement passes the test of the sweep.",
)
@click.option(
    "--quantity",
    "-q",
    multiple=True,
    metavar="LIST",
    help="For En: one or more of real, imaginary, magnitude, db and phase, separated by commas, or "
    "complex. The default is real,imaginary.",
)
@click.option(
    "--coverage-factor",
    "-k",
    "coverage",
    type=float,
    metavar="K",
    help="For En: the coverage factor. The default is 2, or 2.45 for complex.",
)
@click.option("--output", "-o", type=OUTPUT, help="Write the normalised errors to this CSV file.")
@click.option(
    "--plot", type=OUTPUT, help="Plot the normalised errors to this .png, .svg or .pdf file."
)
@click.option("--json", "as_json", is_flag=True, help="Print the summary as JSON.")
@member_option
@reading_options
def verify(
    measured: str,
    reference: str,
    criterion: Any,
    confidence: float,
    quantity: tuple[str, ...],
    coverage: float | None,
    output: str | None,
    plot: str | None,
    as_json: bool,
    member: str | None,
    reading: Reading,
) -> None:
    """Check whether a measurement agrees with a certificate.

    Each value at the common frequencies gets a normalised error: the difference between the two
    files, divided by the 95 % uncertainty of that difference. The sweep fails if one error is
    very large, or if too many are large together.
    """
    files = measured, reference
    protect_inputs(output, files, "--output")
    protect_inputs(plot, files, "--plot")
    if [output, plot].count("-") + as_json > 1:
        raise click.UsageError("only one of --output, --plot and --json can use standard output")
    image_format = plot and image_format_of(plot, "--plot")
    with errors_exit_with_2():
        ours, theirs = read_pair(files, member, reading)
        result = comparing.verify(
            ours, theirs, confidence, criterion=criterion, quantity=quantity, k=coverage
        )
    if as_json:
        echo_json({"measured": measured, "reference": reference} | _document(result))
    else:
        click.echo(str(result), err="-" in (output, plot))
    if output:
        save_table(output, table_of(result))
    if plot and image_format:
        from vnaformats.interop.plots.verification import render_verification

        title = f"{Path(measured).name} against {Path(reference).name}"
        save(plot, [render_verification(result, title, image_format)])
    raise click.exceptions.Exit(0 if result.passed else 1)


def _document(result: Verification) -> dict[str, Any]:
    names = ["passed", "criterion", "limit", "compared", "reference_compared", "reference_size"]
    names += ["quantities", "k"] if result.criterion == "en" else ["confidence"]
    names += ["exceeding", "failing", "notes"]
    parameters = [
        {
            "parameter": one.parameter,
            "largest_normalized_error": json_number(one.normalized_error),
            "frequency_hz": json_number(one.frequency),
            "exceeding": one.exceeding,
        }
        for one in worst_points(result)
    ]
    return {name: getattr(result, name) for name in names} | {"parameters": parameters}
