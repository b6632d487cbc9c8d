"""`vnaformats budget`."""

import math
import re
from collections.abc import Iterator
from typing import Any

import click
import numpy as np

from vnaformats.analysis import budgets
from vnaformats.cli.options import FILE, load_sweep, member_option, reading_options
from vnaformats.cli.output import counted, echo_json
from vnaformats.diagnostics import printable
from vnaformats.io.limits import Limits
from vnaformats.model.network import Sweep, describe_frequency, describe_sweep
from vnaformats.model.tables.sweeps import parameter_names, parameter_units
from vnaformats.model.uncertainty.array import store_of
from vnaformats.model.uncertainty.stated import StatedCovariance

_ATTRIBUTES = {
    "real": "real",
    "imaginary": "imag",
    "magnitude": "magnitude",
    "db": "db",
    "phase": "phase",
}
_PREFIXES = {"k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}


def _hertz(context: click.Context, option: Any, text: str | None) -> float | None:
    if text is None:
        return None
    number = text.strip().lower().removesuffix("hz")
    scale = _PREFIXES.get(number[-1:])
    try:
        hertz = float(number[:-1]) * scale if scale else float(number)
    except ValueError:
        hertz = math.nan
    if not math.isfinite(hertz):
        raise click.BadParameter(f"{text!r} is not a frequency such as 10GHz, 45MHz or 1e9")
    return hertz


@click.command(
    epilog="""\b
Examples:
  vnaformats budget attenuator.sdatb --parameter S21 --frequency 10GHz
  vnaformats budget attenuator.sdatb -p S21 -f 2GHz --quantity phase --json
  vnaformats budget kit.scolb --member load -p S11 -f 1GHz --by input"""
)
@click.argument("file", type=FILE)
@click.option("--parameter", "-p", metavar="NAME", help="Such as S21, Sdd21, S[1d,2] or b1/a1,1.")
@click.option("--frequency", "-f", callback=_hertz, help="Such as 10GHz. The nearest is taken.")
@click.option(
    "--quantity",
    "-q",
    type=click.Choice(list(_ATTRIBUTES), case_sensitive=False),
    default="magnitude",
    show_default=True,
    help="What the budget is of.",
)
@click.option(
    "--by",
    type=click.Choice(["description", "input"]),
    default="description",
    help="Group the inputs by description, or list each one.",
)
@click.option(
    "--top", type=click.IntRange(0), default=20, show_default=True, metavar="N",
    help="Add up all but the N largest in the table; 0 lists them all.",
)  # fmt: skip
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
    as_json: bool,
    member: str | None,
    format: str | None,
    limits: Limits,
) -> None:
    """List what the uncertainty of one value is made of, largest first."""
    sweep = load_sweep(file, member, format, limits)
    if store_of(sweep.data) is None or not sweep.data.std.any():
        raise ValueError(f"{file} states no uncertainty")
    column, point = _column(sweep, parameter), _point(sweep, frequency)
    number = getattr(sweep.data[point].reshape(-1)[column], _ATTRIBUTES[quantity])
    result = budgets.budget(number, by=by)
    facts = {
        "path": file,
        "parameter": parameter_names(sweep)[column],
        "quantity": quantity,
        "unit": {"db": "dB", "phase": "degree"}.get(quantity) or parameter_units(sweep)[column],
        "frequency_hz": float(sweep.frequency[point]),
        "requested_frequency_hz": frequency,
    }
    if not (math.isfinite(result.value) and math.isfinite(result.std)):
        why = "is zero there; ask for real or imaginary" if _is_zero(sweep, point, column) else ""
        raise ValueError(f"there is no budget, since {facts['parameter']} {why or 'is not finite'}")
    if as_json:
        listed = [one._asdict() | {"id": one.id.hex() or None} for one in result.contributions]
        echo_json(facts | {"value": result.value, "std": result.std, "contributions": listed})
        return
    lines = [*_heading(facts, result), "", *_table(result, top or len(result.contributions))]
    if isinstance(store_of(sweep.data), StatedCovariance):
        lines += ["", "The file states a covariance, and not the inputs that it came from."]
    click.echo("\n".join(map(printable, lines)))


def _is_zero(sweep: Sweep, point: int, column: int) -> bool:
    return bool(sweep.data.values[point].flat[column] == 0)


def _column(sweep: Sweep, wanted: str | None) -> int:
    names = parameter_names(sweep)
    if wanted is None and len(names) == 1:
        return 0
    spelling = re.sub(r"[\s\[\]()]", "", wanted or "").lower()
    found = [column for column, name in enumerate(names) if spelling in _spellings(name)]
    if len(found) == 1:
        return found[0]
    fault = f"{wanted!r} is {'ambiguous' if found else 'not in the file'}; " if wanted else ""
    listed = [names[column] for column in found] or names
    more = ", ..." * (len(listed) > 16)
    raise ValueError(f"{fault}give --parameter as one of {', '.join(listed[:16])}{more}")


def _spellings(name: str) -> set[str]:
    """S[2,1] is also s2,1 and s21, and S[2d,1c] is also sdc21."""
    plain = re.sub(r"[\[\]]", "", name).lower()
    if not (parts := re.fullmatch(r"([syzgh])(\d+)([dc]?),(\d+)([dc]?)", plain)):
        return {plain}
    kind, to, to_mode, source, source_mode = parts.groups()
    return {
        plain,
        plain.replace(",", ""),
        f"{kind}{to_mode or 's'}{source_mode or 's'}{to}{source}",
    }


def _point(sweep: Sweep, frequency: float | None) -> int:
    if frequency is None and len(sweep.frequency) > 1:
        raise ValueError(f"give --frequency; there are {describe_sweep(sweep.frequency)}")
    return int(np.nanargmin(abs(sweep.frequency - (frequency or 0.0))))


def _heading(facts: dict[str, Any], result: budgets.UncertaintyBudget) -> Iterator[str]:
    taken, wanted = facts["frequency_hz"], facts["requested_frequency_hz"]
    title = f"{facts['parameter']}, {facts['quantity'].replace('db', 'dB')}"
    title += f", at {describe_frequency(taken)}"
    if wanted is not None and not math.isclose(taken, wanted, rel_tol=1e-12):
        title += f" (the nearest to {describe_frequency(wanted)})"
    unit = "" if facts["unit"] in (None, "1") else f" {facts['unit']}"
    yield title
    yield f"value:                {result.value:.9g}{unit}"
    yield f"standard uncertainty: {result.std:.4g}{unit}"


def _table(result: budgets.UncertaintyBudget, top: int) -> Iterator[str]:
    rows, rest = list(result.contributions[:top]), result.contributions[top:]
    if rest:
        std = math.hypot(*(one.std for one in rest))
        share, inputs = sum(one.share for one in rest), sum(one.inputs for one in rest)
        rows.append(budgets.Contribution(f"({counted(len(rest), 'other')})", std, share, inputs))
    yield f"{'std':>10} {'variance':>9} {'inputs':>7}  description"
    for one in rows:
        label = (one.description or "(none)") + (f"  id {one.id.hex()}" if one.id else "")
        yield f"{one.std:10.3e} {100 * one.share:7.2f} % {one.inputs:7,}  {label}"
