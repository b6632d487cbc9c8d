"""Collects the parts of a package, checks that their counts agree, and builds the model."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from vnaformats.diagnostics import Findings, Location, quoted
from vnaformats.formats.citi import data_rules
from vnaformats.model.arrays import Array, Floats, from_decibels, from_polar
from vnaformats.model.citi import CitiKeyword, CitiPackage, CitiVariable
from vnaformats.model.citi.structure import points_of
from vnaformats.parsing.text import rules as text_rules

# What the numbers of a row mean, by the name of the format's terminal.
COLUMNS: dict[str | None, tuple[str, ...]] = {
    "RI": ("real", "imaginary"),
    "MAG": ("",),
    "MAGANGLE": ("magnitude", "angle"),
    "MA": ("magnitude", "angle"),
    "DBANGLE": ("in dB", "angle"),
}


class DeclaredVariable(NamedTuple):
    """A VAR line. `size` is None if the line was refused."""

    name: str
    size: int | None
    at: Location


class DeclaredArray(NamedTuple):
    """A DATA line. `format` is None if the line was refused."""

    name: str
    format: str | None
    at: Location


class Values(NamedTuple):
    """A list or block. `numbers` has a row for each value, or is None after a fault."""

    numbers: Floats | None
    at: Location
    linear: bool = False


@dataclass
class Draft:
    """The parts of a package that have been read so far.

    `padded` says that a spreadsheet has padded the lines with separators. `unread_coverage` locates
    a line that looks like a coverage factor but is misspelt.
    """

    at: Location
    version: str
    padded: bool
    name: str | None = None
    keywords: list[CitiKeyword] = field(default_factory=list)
    coverage_factor: float | None = None
    unread_coverage: Location | None = None
    variables: list[DeclaredVariable] = field(default_factory=list)
    arrays: list[DeclaredArray] = field(default_factory=list)
    lists: list[Values] = field(default_factory=list)
    blocks: list[Values] = field(default_factory=list)
    keyword_places: dict[CitiKeyword, Location] = field(default_factory=dict)
    empty_arrays: int = 0
    doubtful_formats: set[str] = field(default_factory=set)

    def place_of(self, item: str | CitiKeyword) -> Location:
        """The location of an array's declaration or of a keyword."""
        if isinstance(item, str):
            return next(array.at for array in self.arrays if array.name == item)
        return self.keyword_places.get(item, self.at)


def assemble(draft: Draft, findings: Findings) -> CitiPackage | None:
    """Build the package from its valid arrays. Return None if its variables are in doubt."""
    if unfilled := draft.arrays[len(draft.blocks) :]:
        message = f"there is no block of values for {quoted(unfilled[0].name)}"
        findings.refuse(data_rules.BLOCK_COUNT, message, unfilled[0].at, count=len(unfilled))
    variables = _variables(draft, findings) if draft.variables else _implied(draft, findings)
    if variables is None:
        return None
    points, arrays = points_of(variables), {}
    for declared, (numbers, at, _) in zip(draft.arrays, draft.blocks, strict=False):
        if numbers is None or declared.format is None:
            continue
        if not len(numbers) and points in _block_lengths(draft):
            message, assumed = f"{quoted(declared.name)} has no values", "it is left out"
            findings.report(
                data_rules.EMPTY_ARRAY, message, at, assumed=assumed, topic=declared.name
            )
            draft.empty_arrays += 1
            continue
        if len(numbers) != points:
            message = f"{quoted(declared.name)} has {len(numbers):,} values for {points:,} points"
            findings.refuse(data_rules.BLOCK_LENGTH, message, at)
            continue
        values = _decoded(numbers, declared, draft, findings)
        arrays[declared.name] = values.reshape([one.size for one in variables])
    return CitiPackage(
        draft.name, variables, arrays, keywords=draft.keywords, version=draft.version
    )


def _block_lengths(draft: Draft) -> set[int]:
    """The numbers of values in the blocks that have any."""
    return {len(block.numbers) for block in draft.blocks if block.numbers is not None} - {0}


def _implied(draft: Draft, findings: Findings) -> list[CitiVariable] | None:
    """Infer the variable of a package without VAR lines. Arrays of one value need no variable."""
    if draft.lists:
        return None
    size = max(_block_lengths(draft), default=1)
    if size <= 1:
        return []
    assumed = f"a variable INDEX with {size:,} points is assumed"
    findings.report(
        data_rules.NO_VARIABLE, "the package has no VAR line", draft.at, assumed=assumed
    )
    return [CitiVariable("INDEX", size)]


def _variables(draft: Draft, findings: Findings) -> list[CitiVariable] | None:
    variables = []
    for index, (name, size, _) in enumerate(draft.variables):
        listed = draft.lists[index] if index < len(draft.lists) else None
        if size is None or (listed and listed.numbers is None):
            return None
        if listed and listed.numbers is not None:
            values = listed.numbers.ravel()
            variables.append(CitiVariable(name, len(values), values, linear=listed.linear))
        else:
            variables.append(CitiVariable(name, size))
    if 0 < len(draft.lists) < len(variables):
        name, _, at = draft.variables[len(draft.lists)]
        assumed = "the lists are assigned to the variables that are declared first"
        message = f"there is no list for {quoted(name)}, but another variable has one"
        findings.report(data_rules.FEWER_LISTS, message, at, assumed=assumed)
    return variables if _sizes_are_certain(draft, variables, findings) else None


def _sizes_are_certain(draft: Draft, variables: list[CitiVariable], findings: Findings) -> bool:
    """Whether the size of every variable is certain.

    A list overrules the count on its VAR line only if the arrays match the lists and do not match
    the counts. They match both when the lists of two variables have been swapped.
    """
    points, declared = points_of(variables), math.prod(one.size or 0 for one in draft.variables)
    borne_out = len(draft.lists) == len(variables) and _block_lengths(draft) == {points}
    borne_out &= points not in (0, declared)
    certain = True
    for (name, size, at), variable in zip(draft.variables, variables, strict=True):
        if size == variable.size:
            continue
        message = f"{quoted(name)} declares {size:,} values, but its list has {variable.size:,}"
        if borne_out:
            assumed = f"{variable.size:,} values are read, since the arrays agree with the list"
            findings.report(data_rules.LIST_LENGTH, message, at, assumed=assumed)
        else:
            findings.refuse(data_rules.LIST_LENGTH, message, at)
            certain = False
    return certain


def _decoded(numbers: Floats, declared: DeclaredArray, draft: Draft, findings: Findings) -> Array:
    if declared.format == "MAG":
        return numbers
    if declared.format == "RI":
        return numbers.view(complex)
    magnitude, degrees = numbers.T
    if declared.format == "DBANGLE":
        decibels, magnitude = magnitude, from_decibels(magnitude)
        if (overflows := np.isinf(magnitude) & np.isfinite(decibels)).any():
            message = f"{decibels[overflows][0]:g} dB in {quoted(declared.name)} is too large"
            findings.refuse(text_rules.NOT_A_NUMBER, message, declared.at)
    elif (negative := magnitude < 0).any():
        message = f"{quoted(declared.name)} has the negative magnitude {magnitude[negative][0]:g}"
        findings.report(data_rules.NEGATIVE_MAGNITUDE, message, declared.at, count=negative.sum())
        draft.doubtful_formats.add(declared.name)
    with np.errstate(invalid="ignore"):
        return from_polar(magnitude, degrees)


def segment_values(start: float, stop: float, count: int) -> Floats:
    """Return equally spaced values that start and stop exactly at the given values."""
    with np.errstate(all="ignore"):
        return np.linspace(start, stop, count)
