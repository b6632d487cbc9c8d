"""`vnaformats verify`."""

from pathlib import Path
from typing import Any

import click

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

The exit status is 0 if the measurement passed, 1 if it failed, and 2 if the files could not be
compared."""
)
@click.argument("measured", type=FILE)
@click.argument("reference", type=FILE)
@click.option(
    "--confidence", type=NumberRange(0, 1, min_open=True, max_open=True), default=0.95,
    show_default=True, metavar="P",
    help="The minimum probability that a correct measurement passes.",
)  # fmt: skip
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
    confidence: float,
    output: str | None,
    plot: str | None,
    as_json: bool,
    member: str | None,
    reading: Reading,
) -> None:
    """Check whether a measurement agrees with a certificate.

    Each value at the common frequencies gets a normalised error: the difference between the two
    files, divided by the 95 % uncertainty of that difference. The whole sweep passes if no error
    exceeds a limit, which grows with the number of values.
    """
    files = measured, reference
    protect_inputs(output, files, "--output")
    protect_inputs(plot, files, "--plot")
    if [output, plot].count("-") + as_json > 1:
        raise click.UsageError("only one of --output, --plot and --json can use standard output")
    image_format = plot and image_format_of(plot, "--plot")
    with errors_exit_with_2():
        ours, theirs = read_pair(files, member, reading)
        result = comparing.verify(ours, theirs, confidence)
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
    names = ("passed", "confidence", "limit", "compared", "exceeding", "failing", "notes")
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
