"""Turns the complex columns of a table into magnitude or decibels, and phase."""

import re
from collections.abc import Iterator

from vnaformats.model.views.quantities import quantity_of, unit_of
from vnaformats.model.views.table import Column

PARTS = {"MA": ("magnitude", "phase"), "DB": ("db", "phase")}

_UNCERTAINTY_COLUMNS = ("std_re", "std_im", "correlation")
# Reference impedances stay in real and imaginary parts, as in Touchstone. So do CITI's U arrays,
# which hold two uncertainties and not a complex value.
_STAYS_CARTESIAN = re.compile(r"z_ref\[|propagation\[|PortZ|U(\[|\d|$)", re.IGNORECASE)


def in_polar_form(block: list[Column], number_format: str) -> Iterator[Column]:
    remaining = {column.name: column for column in block}
    for column in block:
        if column.name not in remaining:
            continue
        if column.values.dtype.kind != "c" or _STAYS_CARTESIAN.match(column.name):
            yield column
            continue
        uncertainty = {
            what: remaining.pop(f"{column.name} {what}").values
            for what in _UNCERTAINTY_COLUMNS
            if f"{column.name} {what}" in remaining
        }
        parts = {one: quantity_of(one, column.values, uncertainty) for one in PARTS[number_format]}
        found = [(name, part.values, unit_of(name, column.unit)) for name, part in parts.items()]
        if uncertainty:
            found += [(f"std_{name}", parts[name].std, unit) for name, _, unit in found]
            size, phase = parts.values()
            found.append(("correlation", size.correlation_with(phase), "1"))
        for name, values, unit in found:
            yield Column(f"{column.name} {name}", values, column.dims, unit)
