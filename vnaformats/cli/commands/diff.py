"""`vnaformats diff`."""

import math
from collections.abc import Callable
from typing import Any

import click

from vnaformats.analysis.comparison import Comparison, compare
from vnaformats.analysis.comparison.result import Extreme
from vnaformats.api.converting import pick_member
from vnaformats.cli.options import FILE, Command, load_model, member_option, reading_options
from vnaformats.cli.output import echo_json, show_failure
from vnaformats.io.limits import Limits
from vnaformats.model.network import Sweep


def _tolerance(flag: str, default: float, text: str) -> Callable[[Command], Command]:
    kind = click.FloatRange(0)
    return click.option(flag, type=kind, default=default, metavar="X", show_default=True, help=text)


@click.command(
    epilog="""\b
Examples:
  vnaformats diff attenuator.sdatb attenuator.s2p
  vnaformats diff before.s2p after.s2p --atol 1e-3
  vnaformats diff ours.sdatb certificate.pdf --within-uncertainty --json

Exit status: 0 the same, 1 different, 2 could not compare."""
)
@click.argument("a", type=FILE)
@click.argument("b", type=FILE)
@_tolerance("--atol", 0.0, "The absolute difference allowed between values.")
@_tolerance("--rtol", 1e-12, "And the relative one, on top of that.")
@_tolerance("--frequency-rtol", 1e-12, "The relative difference allowed between frequencies.")
@click.option(
    "--within-uncertainty", is_flag=True, help="Also allow a normalised error of up to 1."
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@member_option
@reading_options
def diff(
    a: str,
    b: str,
    as_json: bool,
    member: str | None,
    format: str | None,
    limits: Limits,
    **tolerances: Any,
) -> None:
    """Compare the data in two files, which may be of different formats."""
    if a == b == "-":
        raise click.UsageError("only one of A and B can be standard input")
    try:
        models = [load_model(file, format, limits) for file in (a, b)]
        if member is not None:
            models = _picked(models, member)
        result = compare(*models, **tolerances)
    except ValueError as error:  # elsewhere a bad file gives 1, which here means "different"
        show_failure(error)
        raise click.exceptions.Exit(2) from None
    if as_json:
        echo_json({"a": a, "b": b} | _document(result))
    else:
        click.echo(str(result))
    raise click.exceptions.Exit(0 if result.same else 1)


def _picked(models: list[Any], member: str) -> list[Any]:
    """A file with one data set is compared as it is with the member of the other."""
    whole = [isinstance(one, Sweep) for one in models]
    if all(whole):
        raise ValueError("neither file has members to pick from")
    return [
        one if it else pick_member(one, member, []) for one, it in zip(models, whole, strict=True)
    ]


def _document(result: Comparison) -> dict[str, Any]:
    return {
        "same": result.same,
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
    values = {"a": _number(found.a), "b": _number(found.b)}
    return {"size": _number(found.size), "where": found.where} | values


def _number(value: complex) -> Any:
    """What JSON has no number for is spelt as in the JSON export."""
    if isinstance(value, complex):
        return {"re": _number(value.real), "im": _number(value.imag)}
    if math.isfinite(value):
        return value
    return "NaN" if math.isnan(value) else "Infinity" if value > 0 else "-Infinity"
