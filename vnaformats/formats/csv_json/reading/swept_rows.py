"""Divides the rows of a table into sweeps, by its labels and by the columns of swept variables."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from vnaformats.formats.csv_json.reading.columns import Column, Rows
from vnaformats.formats.csv_json.reading.headings import variable_of
from vnaformats.model.arrays import Array, Integers
from vnaformats.model.variables import Setting
from vnaformats.parsing.text.number_words import GROUPED, is_number, value_of

# At a single frequency, more rows than this are a recording over time and not a sweep.
_MOST_SWEEPS_OF_ONE_POINT = 2000


class Portion(NamedTuple):
    """The rows of one sweep, as the columns that have anything in them."""

    label: str
    settings: dict[str, Setting]
    columns: list[Column]


def portions(columns: list[Column], *, is_labelled: bool) -> Iterator[Portion]:
    labels = [one for one in columns if one.heading.subject == "LABEL"]
    for label in labels:
        label.claim()
    columns = [one for one in columns if one.heading.subject != "LABEL"]
    for rows in _runs(_changes(labels)) if labels else [slice(None)]:
        name = "/".join(filter(None, (one.values[rows][0] for one in labels)))
        some = _filled(columns, rows) if labels else [one for one in columns if not one.is_empty]
        variables, sweeps = _sweeps(some)
        if is_labelled:
            variables = list(dict.fromkeys([*_constants_before_frequency(some), *variables]))
        rest = [one for one in some if one not in variables]
        for variable in variables:
            variable.claim()
        for sweep in sweeps:
            part = _filled(rest, sweep) if len(sweeps) > 1 else rest
            yield Portion(name, settings_of(variables, sweep), part)


def _filled(columns: list[Column], rows: Rows) -> list[Column]:
    return [part for one in columns if not (part := one.take(rows)).is_empty]


def settings_of(variables: list[Column], rows: Rows) -> dict[str, Setting]:
    """The values of the variables in the first of these rows."""
    settings = {}
    for column in variables:
        name, unit = variable_of(column.heading)
        value = column.values[rows][0]
        if not isinstance(value, str):
            settings[name] = Setting(float(value), unit)
        elif "," in value and is_number(word := value.strip()) and not GROUPED.fullmatch(word):
            settings[name] = Setting(value_of(word), unit)
        elif value:
            settings[name] = Setting.parse(value, unit)
    return settings


def _constants_before_frequency(columns: list[Column]) -> list[Column]:
    found: list[Column] = []
    for column in columns:
        if column.heading.subject == "FREQUENCY":
            return found
        if not column.heading.subject and not _changes([column]).any():
            found.append(column)
    return []


def _sweeps(columns: list[Column]) -> tuple[list[Column], list[Rows]]:
    """The columns that tell several sweeps apart, and the rows of each sweep."""
    frequency = next((one for one in columns if one.heading.subject == "FREQUENCY"), None)
    unknown = [one for one in columns if not one.heading.subject and one.heading.text]
    if frequency is not None and unknown:
        steps = np.diff(frequency.values)
        direction = -1 if np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0) else 1
        if (restarts := direction * steps <= 0).any():
            found = _one_after_another(unknown, restarts) or _interleaved(unknown, frequency)
            if found:
                return found
    return [], [slice(None)]


def _one_after_another(
    unknown: list[Column], restarts: Array
) -> tuple[list[Column], list[Rows]] | None:
    """The variables change only where the frequency starts again."""
    if 2 * np.count_nonzero(restarts) > len(restarts):
        return None
    variables = [one for one in unknown if not (_changes([one]) & ~restarts).any()]
    if not variables or not (changes := _changes(variables)).any():
        return None
    return variables, list(_runs(changes))


def _interleaved(
    unknown: list[Column], frequency: Column
) -> tuple[list[Column], list[Rows]] | None:
    """Each combination of the variables has each frequency once, in rows of any order."""
    grid = _codes(frequency.values)
    repeats = int(np.bincount(grid).max())
    before = [one for one in unknown if one.position < frequency.position]
    if repeats == len(grid) and (not before or repeats > _MOST_SWEEPS_OF_ONE_POINT):
        return None
    variables, combination = [], np.zeros(len(grid), int)
    for column in before if repeats == len(grid) else unknown:
        finer = _codes(combination * len(grid) + _codes(column.values))
        if finer.max() < repeats:
            variables.append(column)
            combination = finer
    is_unique = _codes(combination * len(grid) + grid).max() + 1 == len(grid)
    if not is_unique or not combination.any():
        return None
    order = np.argsort(combination, kind="stable")
    sweeps = np.split(order, np.flatnonzero(np.diff(combination[order])) + 1)
    sweeps.sort(key=lambda rows: rows[0])
    return variables, list(sweeps)


def _codes(values: Array) -> Integers:
    """A number for each value, from 0, which is the same for equal values."""
    return np.unique(values, return_inverse=True)[1]


def _changes(columns: list[Column]) -> Array:
    """For each row but the first, whether it differs from the row above in any of the columns."""
    return np.asarray(np.any([one.values[1:] != one.values[:-1] for one in columns], axis=0))


def _runs(changes: Array) -> Iterator[slice]:
    bounds = [0, *(np.flatnonzero(changes) + 1).tolist(), len(changes) + 1]
    return (slice(start, stop) for start, stop in pairwise(bounds))


def claim_labels(columns: list[Column]) -> None:
    """Claim the columns that hold no measurement: row numbers, and text without digits."""
    for column in columns:
        heading = column.heading
        if heading.subject == "INDEX" or not heading.text:
            words = map(str, column.values.tolist())
            if all(word.strip().removesuffix(".0").isdecimal() for word in words):
                column.claim()
        if column.is_empty or (not heading.subject and _has_no_digits(column.values)):
            column.claim()


def _has_no_digits(values: Array) -> bool:
    return values.dtype == object and not any(map(str.isdigit, set("".join(values))))
