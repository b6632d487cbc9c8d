"""`vnaformats diff`."""

from collections.abc import Callable
from typing import Any

import click

from vnaformats.analysis.comparison.result import Comparison, Extreme
from vnaformats.api.comparing import compare
from vnaformats.cli.options import FILE, Command, Reading, member_option, reading_options
from vnaformats.cli.output import echo_json
from vnaformats.cli.results import errors_exit_with_2, json_number, read_pair
from vnaformats.cli.values import NumberRange
from vnaformats.cli.wording import without_python

_EXIT_STATUS = {"same": 0, "different": 1, "undecided": 2}


def _tolerance(flag: str, default: float, text: str) -> Callable[[Command], Command]:
    kind = NumberRange(0)
    return click.option(flag, type=kind, default=default, metavar="X", show_default=True, help=text)


@click.command(
    epilog="""\b
Examples:
  vnaformats diff attenuator.sdatb attenuator.s2p
  vnaformats diff before.s2p after.s2p --atol 1e-3
  vnaformats diff ours.sdatb certificate.pdf --within-uncertainty --json

To judge a measurement against a certificate, use "vnaformats verify".

The exit status is 0 if the data is the same, 1 if it differs, and 2 if some or all of it could not
be compared."""
)
@click.argument("a", type=FILE)
@click.argument("b", type=FILE)
@_tolerance("--atol", 0.0, "Absolute difference allowed between two values.")
@_tolerance("--rtol", 1e-12, "Relative difference allowed, in addition to --atol.")
@_tolerance("--frequency-rtol", 1e-12, "Relative difference allowed between frequencies.")
@click.option(
    "--within-rounding", is_flag=True, help="Also accept differences due to rounded digits."
)
@click.option(
    "--within-uncertainty",
    is_flag=True,
    help="Also accept differences due to rounding, and those within their 95 % uncertainty "
    "(a normalised error of at most 1).",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@member_option
@reading_options
def diff(
    a: str,
    b: str,
    as_json: bool,
    member: str | None,
    reading: Reading,
    **tolerances: Any,
) -> None:
    """Compare the data in two files.

    The files may have different formats. Comments are not compared.
    """
    with errors_exit_with_2():
        result = compare(*read_pair((a, b), member, reading), **tolerances)
    if as_json:
        echo_json({"a": a, "b": b} | _document(result))
    else:
        click.echo(without_python(str(result)))
    raise click.exceptions.Exit(_EXIT_STATUS[result.verdict])


def _document(result: Comparison) -> dict[str, Any]:
    return {
        "same": result.same,
        "verdict": result.verdict,
        "uncompared": result.uncompared,
        "differences": result.differences,
        "notes": result.notes,
        "compared": result.compared,
        "exceeding": result.exceeding,
        "largest": _extreme(result.largest),
        "normalized_error": _extreme(result.normalized_error),
        "members": [{"name": one.name} | _document(one) for one in result.members],
    }


def _extreme(found: Extreme | None) -> dict[str, Any] | None:
    if found is None:
        return None
    values = {"a": json_number(found.a), "b": json_number(found.b)}
    return {"size": json_number(found.size), "where": found.where} | values
