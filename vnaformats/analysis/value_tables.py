"""Values with their expanded uncertainty, as certificates list them."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from vnaformats.model.network import Sweep, converts_frequency, locate
from vnaformats.model.views.quantities import Quantity, quantity_of, unit_of
from vnaformats.model.views.sweeps import (
    fillers,
    frequency_unit,
    meaning_of,
    parameter_names,
    parameter_units,
    port_columns,
    reflections,
    uncertainty_of,
)
from vnaformats.model.views.table import Column

_TITLES = {"re": "real", "im": "imaginary", "db": "magnitude", "vswr": "VSWR"}
# The pairs that determine a complex value, in the order in which a reader prefers them.
_PAIRS = (("re", "im"), ("db", "phase"), ("magnitude", "phase"))


class Listing(NamedTuple):
    """Some quantities of one parameter, by name."""

    parameter: str
    unit: str | None
    quantities: dict[str, Quantity]
    is_uncertain: bool
    is_filler: bool


def listings(sweep: Sweep, parameters: Sequence[str], quantities: Sequence[str]) -> list[Listing]:
    """The named parameters, or all. Without `quantities`, the usual ones for the kind of data."""
    found = [] if parameters else list(_listings(sweep, None, quantities))
    for name in parameters:
        converted, position = locate(sweep, name)
        found += _listings(converted, [position], quantities)
    if "vswr" in quantities and not any("vswr" in one.quantities for one in found):
        raise ValueError("--quantity: only a reflection coefficient, such as S11, has a VSWR")
    if not (found and len(sweep.frequency)):
        raise ValueError("there are no values to list")
    return list({one.parameter: one for one in found}.values())


def _listings(
    sweep: Sweep, chosen: list[int] | None, quantities: Sequence[str]
) -> Iterator[Listing]:
    names, units, is_filler = parameter_names(sweep), parameter_units(sweep), fillers(sweep).ravel()
    positions = list(range(len(names))) if chosen is None else chosen
    is_scattering = getattr(sweep, "kind", "S") == "S"
    quantities = quantities or (("db", "phase") if is_scattering else ("re", "im"))
    has_vswr = reflections(sweep).ravel() & is_scattering
    data = sweep.data.reshape(len(sweep.frequency), len(names))[:, positions]
    uncertainty = uncertainty_of(data)
    for column, at in enumerate(positions):
        own = {what: figures[:, column] for what, figures in uncertainty.items()}
        wanted = [name for name in quantities if name != "vswr" or has_vswr[at]]
        if parts := {name: quantity_of(name, data.values[:, column], own) for name in wanted}:
            yield Listing(names[at], units[at], parts, bool(own), bool(is_filler[at]))


def as_columns(sweep: Sweep, listed: list[Listing], coverage: float) -> list[Column]:
    """The columns in full precision, and those needed to read the table back as the same data."""
    columns, correlations = [Column("frequency", sweep.frequency, unit="Hz")], []
    for parameter, parameter_unit, quantities, is_uncertain, _ in listed:
        for name, quantity in quantities.items():
            unit = unit_of(name, parameter_unit)
            columns.append(Column(f"{parameter} {name}", quantity.values, unit=unit))
            if is_uncertain:
                expanded = coverage * quantity.std
                columns.append(
                    Column(f"{parameter} U_{name}", expanded, (), _with_k(unit, coverage))
                )
        pair = next((pair for pair in _PAIRS if set(pair) <= set(quantities)), None)
        if pair and is_uncertain:
            correlation = quantities[pair[0]].correlation_with(quantities[pair[1]])
            correlations.append(Column(f"{parameter} correlation", correlation))
    about_ports = port_columns(sweep)
    is_usual = len(about_ports) == len(sweep.ports) and np.all(sweep.z_ref.values == 50)
    return columns + correlations + ([] if is_usual else about_ports)


def as_text(sweep: Sweep, listed: list[Listing], coverage: float) -> Iterator[str]:
    """A block of aligned columns for each parameter."""
    unit, scale = frequency_unit(sweep.frequency)
    frequency = [f"frequency ({unit})", *_aligned([f"{f:.12g}" for f in sweep.frequency / scale])]
    for number, one in enumerate(listed):
        columns = [frequency]
        for name, quantity in one.quantities.items():
            own_unit = unit_of(name, one.unit)
            pairs = list(map(rounded, quantity.values.tolist(), (coverage * quantity.std).tolist()))
            heading = Column(_TITLES.get(name, name), quantity.values, unit=own_unit).heading
            columns.append([heading, *_aligned([value for value, _ in pairs])])
            if one.is_uncertain:
                heading = f"U ({_with_k(own_unit, coverage)})"
                columns.append([heading, *_aligned([uncertainty for _, uncertainty in pairs])])
        yield from [""] * bool(number)
        yield one.parameter + (
            " (not measured: these values are only fillers)" if one.is_filler else ""
        )
        widths = [max(map(len, column)) for column in columns]
        for row in zip(*columns, strict=True):
            yield "  ".join(map(str.rjust, row, widths)).rstrip()
    if remarks := list(_remarks_on_ports(sweep)):
        yield from ["", *remarks]


def _remarks_on_ports(sweep: Sweep) -> Iterator[str]:
    """Remarks on reference impedances other than 50 ohms, waves and frequency conversion."""
    z_ref = sweep.z0
    if np.any(z_ref != z_ref[0]):
        yield "The reference impedances vary with frequency. The CSV file (--output) lists them."
    elif np.any(z_ref != 50):
        ohms = ", ".join(f"{z if z.imag else z.real:.12g}" for z in z_ref[0])
        yield f"Reference impedances of the ports (ohm): {ohms}"
    if waves := meaning_of(sweep).get("waves"):
        yield f"Definition of the waves: {waves}"
    if converts_frequency(sweep):
        yield "Some ports work at converted frequencies. The CSV file (--output) lists them."


def rounded(value: float, uncertainty: float) -> tuple[str, str]:
    """The uncertainty with two significant digits, and the value to the same decimal place."""
    if not (uncertainty > 0 and math.isfinite(uncertainty) and math.isfinite(value)):
        return f"{value:z.7g}", f"{uncertainty:.2g}"
    # The exponent is taken after rounding, since 0.0996 becomes 0.10 and not 0.100.
    decimals = 1 - int(f"{uncertainty:.1e}".partition("e")[2])
    shown = (f"{round(number, decimals):z.{max(decimals, 0)}f}" for number in (value, uncertainty))
    return next(shown), next(shown)


def _with_k(unit: str | None, coverage: float) -> str:
    return f"k={coverage:.12g}" if unit in (None, "1") else f"{unit}, k={coverage:.12g}"


def _aligned(numbers: list[str]) -> list[str]:
    """Padded on the right, so that the decimal points line up in a right-aligned column."""
    tails = [len(one) - one.index(".") if "." in one else 0 for one in numbers]
    longest = max(tails, default=0)
    return [one + " " * (longest - tail) for one, tail in zip(numbers, tails, strict=True)]
