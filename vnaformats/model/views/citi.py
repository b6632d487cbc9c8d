"""A CITI package as a table."""

import re

import numpy as np

from vnaformats.model.citi import CitiPackage
from vnaformats.model.citi.own_settings import OwnSettings, units_of
from vnaformats.model.citi.structure import is_frequency, require_consistent
from vnaformats.model.views.table import Column, Names, Table, constant

_UNCERTAINTY = re.compile(r"U(\[|\d|$)", re.IGNORECASE)
_UNITS = {"S": "1", "Z": "ohm", "PORTZ": "ohm", "Y": "S"}


def package_table(package: CitiPackage) -> Table:
    """The package as a table. A variable without values gives the column "NAME index", from 0."""
    require_consistent(package)
    named, table = Names("member", "package", "table", "coverage_factor"), Table()
    units = units_of(package.variables, OwnSettings.of(package.keywords))
    for one in package.variables:
        name = named(f"{one.name} index" if one.values is None else one.name)
        unit = "Hz" if is_frequency(one) else units.get(one.name)
        values = np.arange(one.size) if one.values is None else one.values
        table.axes.append(Column(name, values, (name,), None if one.values is None else unit))
    dims = tuple(axis.name for axis in table.axes)
    for name, values in package.arrays.items():
        letters, bracket, _ = name.upper().partition("[")
        unit = _UNITS.get(letters) if bracket else None
        table.columns.append(Column(named(name), values, dims, unit))
    if any(map(_UNCERTAINTY.match, package.arrays)):
        table.columns.append(constant("coverage_factor", package.coverage_factor))
    if package.keywords:
        table.facts["keywords"] = [f"{word} {text}".rstrip() for word, text in package.keywords]
    return table
