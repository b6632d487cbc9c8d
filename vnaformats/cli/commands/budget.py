"""`vnaformats budget`."""

import math
from collections.abc import Iterator
from typing import Any

import click
import numpy as np

from vnaformats.analysis import budgets
from vnaformats.analysis.coverage import remarks_on_coverage
from vnaformats.analysis.references import with_reference_uncertainty
from vnaformats.analysis.tables.digits import interval_scale, interval_text, rounded
from vnaformats.cli.options import FILE, FREQUENCY, Reading, member_option, reading_options
from vnaformats.cli.output import echo_json
from vnaformats.cli.results import coverage_option, json_number
from vnaformats.diagnostics import printable
from vnaformats.model.errors import blaming, collecting_losses
from vnaformats.model.listing import counted, shortened
from vnaformats.model.lookup import UnknownParameter
from vnaformats.model.network import Sweep, describe_frequency, describe_sweep, locate
from vnaformats.model.uncertainty.array import UncertainArray, store_of
from vnaformats.model.uncertainty.stated import StatedCovariance
from vnaformats.model.views.intervals import describe_probability, intervals_of
from vnaformats.model.views.sweeps import parameter_names, parameter_units, uncertainty_of

_ATTRIBUTES = {
    "real": "real",
    "imaginary": "imag",
    "magnitude": "magnitude",
    "db": "db",
    "phase": "phase",
}


@click.command(
    epilog="""\b
Examples:
  vnaformats budget attenuator.sdatb --parameter S21 --frequency 10GHz
  vnaformats budget attenuator.sdatb -p S21 -f 2GHz --quantity phase --json
  vnaformats budget kit.scolb --member load -p S11 -f 1GHz --by input"""
)
@click.argument("file", type=FILE)
@click.option(
    "--parameter",
    "-p",
    metavar="NAME",
    help="The parameter, such as S21, Sdd21, S[1d,2] or b1/a1,1.",
)
@click.option(
    "--frequency",
    "-f",
    type=FREQUENCY,
    help="The frequency, such as 10GHz. The nearest point is used.",
)
@click.option(
    "--quantity",
    "-q",
    type=click.Choice(list(_ATTRIBUTES), case_sensitive=False),
    default="magnitude",
    show_default=True,
    help="The quantity to make the budget for.",
)
@click.option(
    "--by",
    type=click.Choice(["description", "input"]),
    default="description",
    help="Group the uncertainty inputs by their description, or list each input.",
)
@click.option(
    "--top",
    type=click.IntRange(0),
    default=20,
    show_default=True,
    metavar="N",
    help="List the N largest contributions and combine the rest. 0 lists them all.",
)
@coverage_option
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@member_option
@reading_options
def budget(
    file: str,
    parameter: str | None,
    frequency: float | None,
    quantity: str,
    by: Any,
    top: int,
    coverage: float,
    as_json: bool,
    member: str | None,
    reading: Reading,
) -> None:
    """List the contributions to the uncertainty of one value.

    The largest contribution comes first. Choose the value with --parameter and --frequency.
    """
    sweep, notes = reading.sweep(file, member), list[str]()
    is_stated = isinstance(store_of(sweep.data), StatedCovariance)
    with collecting_losses([]):  # a budget lists neither noise parameters nor comments
        sweep = with_reference_uncertainty(sweep, notes)
    if store_of(sweep.data) is None or not sweep.data.std.any():
        raise ValueError(f"{file} states no uncertainty, so there is no budget to list")
    (sweep, column), point = _chosen(sweep, parameter), _point(sweep, frequency)
    value = sweep.data[point].reshape(-1)[column : column + 1]
    result = budgets.budget(getattr(value, _ATTRIBUTES[quantity]), by=by)
    interval = _interval(value, quantity, coverage)
    facts: dict[str, Any] = {
        "path": file,
        "parameter": parameter_names(sweep)[column],
        "quantity": quantity,
        "unit": {"db": "dB", "phase": "degree"}.get(quantity) or parameter_units(sweep)[column],
        "frequency_hz": float(sweep.frequency[point]),
        "requested_frequency_hz": frequency,
        "coverage_factor": coverage,
        "expanded_uncertainty": coverage * result.std,
    }
    if not (math.isfinite(result.value) and math.isfinite(result.std)):
        why = (
            "is zero there; use --quantity real or imaginary"
            if _is_zero(sweep, point, column)
            else ""
        )
        raise ValueError(f"there is no budget, since {facts['parameter']} {why or 'is not finite'}")
    notes += remarks_on_coverage(result.dof, coverage)
    if as_json:
        listed = [one._asdict() | {"id": one.id.hex() or None} for one in result.contributions]
        facts |= {"coverage_interval": interval and list(map(json_number, interval))}
        facts |= {"value": result.value, "std": result.std, "notes": notes}
        facts |= {"dof": result.dof if math.isfinite(result.dof) else None}
        echo_json(facts | {"contributions": listed})
        return
    lines = [*_heading(facts, result, interval), ""]
    lines += _table(result, top or len(result.contributions))
    if interval:
        notes.append(
            "The value is too near zero for linear propagation, so the standard uncertainty and "
            "its contributions are only rough. Those of the real and imaginary part are reliable."
        )
    if is_stated:
        notes.append("The file has only a covariance, not the inputs, so its sources are unknown.")
    click.echo("\n".join(map(printable, [*lines, "", *notes] if notes else lines)))


def _interval(value: UncertainArray, quantity: str, k: float) -> tuple[float, float] | None:
    """The coverage interval, if the value is too near zero to have a U."""
    found = intervals_of(quantity, value.values, uncertainty_of(value), k)
    return (found.low.item(), found.high.item()) if found.is_given.any() else None


def _is_zero(sweep: Sweep, point: int, column: int) -> bool:
    return bool(sweep.data.values[point].flat[column] == 0)


def _chosen(sweep: Sweep, wanted: str | None) -> tuple[Sweep, int]:
    names = parameter_names(sweep)
    if wanted is None and len(names) > 1:
        listed = shortened(names, 16)
        raise ValueError(f"give --parameter to choose one; the parameters are {listed}")
    with blaming("--parameter", UnknownParameter):
        return (sweep, 0) if wanted is None else locate(sweep, wanted)


def _point(sweep: Sweep, frequency: float | None) -> int:
    if frequency is None and len(sweep.frequency) > 1:
        raise ValueError(
            f"give --frequency to choose a point; the data has {describe_sweep(sweep.frequency)}"
        )
    return int(np.nanargmin(abs(sweep.frequency - (frequency or 0.0))))


def _heading(
    facts: dict[str, Any], result: budgets.UncertaintyBudget, interval: tuple[float, float] | None
) -> Iterator[str]:
    taken, wanted = facts["frequency_hz"], facts["requested_frequency_hz"]
    title = f"{facts['parameter']}, {facts['quantity'].replace('db', 'dB')}"
    title += f", at {describe_frequency(taken)}"
    if wanted is not None and not math.isclose(taken, wanted, rel_tol=1e-12):
        title += f" (the nearest to {describe_frequency(wanted)})"
    unit = "" if facts["unit"] in (None, "1") else f" {facts['unit']}"
    yield title
    yield f"value:                {result.value:.9g}{unit}"
    yield f"standard uncertainty: {result.std:.4g}{unit}"
    if math.isfinite(result.dof):
        yield f"degrees of freedom:   {result.dof:.3g}"
    if interval:
        scale = interval_scale(*np.array([result.value, *interval])).item()
        probability = describe_probability(facts["coverage_factor"])
        yield f"coverage interval:    {interval_text(*interval, scale)}{unit} ({probability})"
        return
    value, expanded = rounded(result.value, facts["expanded_uncertainty"])
    yield f"expanded uncertainty: U = {expanded}{unit} (k={facts['coverage_factor']:g})"
    yield f"result:               {value} +/- {expanded}{unit}"


def _table(result: budgets.UncertaintyBudget, top: int) -> Iterator[str]:
    rows, rest = list(result.contributions[:top]), result.contributions[top:]
    if rest:
        std = math.hypot(*(one.std for one in rest))
        share, inputs = sum(one.share for one in rest), sum(one.inputs for one in rest)
        rows.append(budgets.Contribution(f"({counted(len(rest), 'other')})", std, share, inputs))
    yield f"{'std':>10} {'variance':>9} {'inputs':>7}  description"
    for one in rows:
        description = " / ".join(filter(None, one.description.split("\t")))
        label = (description or "(none)") + (f"  id {one.id.hex()}" if one.id else "")
        yield f"{one.std:10.3e} {100 * one.share:7.2f} % {one.inputs:7,}  {label}"
