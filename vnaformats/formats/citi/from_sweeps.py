"""Builds the packages for a collection. Swept variables become VAR lines where that is possible."""

import itertools
import re

import numpy as np

from vnaformats.formats.citi.header import MOST_VARIABLES
from vnaformats.formats.citi.spelling import keywords_of
from vnaformats.model.citi import CitiPackage, CitiVariable
from vnaformats.model.citi.own_settings import STANDARD_UNITS, OwnSettings
from vnaformats.model.citi.structure import is_frequency, labels_of, name_of_point, points_of
from vnaformats.model.collection import Collection
from vnaformats.model.variables import Settings

_PLAIN_NAME = re.compile(r"[A-Za-z_][\w.]*", re.ASCII)


def with_variables(data: Collection, packages: list[CitiPackage]) -> list[CitiPackage]:
    """`packages` has one for each member. They become a single one if the members form a grid."""
    settings, grid = data._settings(), _grid(data)
    if grid and all(_is_like(packages[0], other) for other in packages[1:]):
        return [_stacked(data, packages, grid)]
    for package, name, own in zip(packages, data.names, settings, strict=True):
        package.keywords += keywords_of(_own_settings(own, [], [name]))
        if not _PLAIN_NAME.fullmatch(name):
            package.name = "DATA"
    return packages


def with_names(data: Collection, packages: list[CitiPackage]) -> list[CitiPackage]:
    """State the names that NAME lines cannot give back, such as repeated or empty ones."""
    for package, name, label in zip(packages, data.names, labels_of(packages), strict=True):
        if name != label.strip():
            package.keywords += keywords_of(OwnSettings(names=[name]))
    return packages


def _grid(data: Collection) -> list[CitiVariable] | None:
    """The numeric variables, slowest first, if the members are all their combinations in order."""
    numeric: dict[str, list[float]] = {}
    for name, values in data.variables.items():
        numbers = [one for one in values if isinstance(one, float) and np.isfinite(one)]
        if len(numbers) == len(values) and _can_be_declared(name):
            numeric[name] = numbers
        elif len(set(values)) > 1:
            return None
    names = sorted(numeric, key=lambda name: np.count_nonzero(np.diff(numeric[name])))
    axes = [list(dict.fromkeys(numeric[name])) for name in names]
    grid = [CitiVariable(n, len(axis), np.array(axis)) for n, axis in zip(names, axes, strict=True)]
    if points_of(grid) != len(data) or len(grid) >= MOST_VARIABLES:
        return None
    points = zip(*(numeric[name] for name in names), strict=True)
    return grid if list(itertools.product(*axes)) == list(points) else None


def _can_be_declared(name: str) -> bool:
    return bool(_PLAIN_NAME.fullmatch(name)) and not is_frequency(CitiVariable(name, 1))


def _is_like(first: CitiPackage, other: CitiPackage) -> bool:
    """Comments that only the first member has are taken as the heading of the whole sweep."""
    settings = [line for line in first.keywords if not line.is_comment]
    frequencies = [np.asarray(one.variables[0].values) for one in (first, other)]
    return (
        list(other.arrays) == list(first.arrays)
        and other.keywords in (first.keywords, settings)
        and np.array_equal(frequencies[0], frequencies[1])
    )


def _stacked(
    data: Collection, packages: list[CitiPackage], grid: list[CitiVariable]
) -> CitiPackage:
    first, shape = packages[0], [one.size for one in grid]
    arrays = {
        name: np.reshape([one.arrays[name] for one in packages], (*shape, -1))
        for name in first.arrays
    }
    usual_names = [name_of_point(grid, index) for index in np.ndindex(*shape)]
    own = _own_settings(data._settings()[0], grid, [] if data.names == usual_names else data.names)
    keywords = first.keywords + keywords_of(own)
    return CitiPackage("DATA", [*grid, *first.variables], arrays, keywords=keywords)


def _own_settings(settings: Settings, grid: list[CitiVariable], names: list[str]) -> OwnSettings:
    implied = {one.name: STANDARD_UNITS.get(one.name.upper(), "") for one in grid}
    return OwnSettings(
        constants={name: one.value for name, one in settings.items() if name not in implied},
        units={
            name: one.unit for name, one in settings.items() if one.unit != implied.get(name, "")
        },
        names=names,
    )
