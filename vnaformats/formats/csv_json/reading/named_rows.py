"""Turns a table with a row for each parameter into columns for each parameter."""

from dataclasses import replace

import numpy as np

from vnaformats.diagnostics import Refusal, quoted
from vnaformats.formats.csv_json import rules
from vnaformats.formats.csv_json.reading.columns import Column
from vnaformats.formats.csv_json.reading.headings import NAMED_BY_ROW, NAMES, heading_of
from vnaformats.formats.csv_json.reading.parameter_names import ParameterNames
from vnaformats.model.arrays import Integers


def side_by_side(columns: list[Column]) -> list[list[Column]]:
    """The columns of each set of parameters whose rows have the same frequencies.

    A column that differs from one parameter to the next is left out, and so stays unclaimed.
    """
    names = next((one for one in columns if one.heading.subject == NAMES), None)
    if names is None:
        return [columns] if columns else []
    names.claim()
    parts = [one for one in columns if one.heading.subject == NAMED_BY_ROW]
    shared = [one for one in columns if one is not names and one not in parts]
    frequency = next(one for one in shared if one.heading.subject == "FREQUENCY")
    rows_of: dict[str, list[int]] = {}
    for row, word in enumerate(names.values):
        rows_of.setdefault(word.strip(), []).append(row)
    grids: dict[bytes, list[tuple[Integers, list[Column]]]] = {}
    for word, numbers in rows_of.items():
        rows = np.array(numbers)
        heading = heading_of(word)
        named = ParameterNames([heading]).of(heading) if heading.is_bare_element else None
        if named is None:
            message = f"{quoted(word)} is not the name of a parameter, such as S21"
            raise Refusal(rules.NOT_COMPLEX, message, names.cell_at(rows[0]))
        own = [
            replace(one.take(rows), heading=one.heading.of_parameter(heading), named=named)
            for one in parts
        ]
        grids.setdefault(frequency.values[rows].tobytes(), []).append((rows, own))
    return [_joined(shared, parameters) for parameters in grids.values()]


def _joined(shared: list[Column], parameters: list[tuple[Integers, list[Column]]]) -> list[Column]:
    first = parameters[0][0]
    alike = [
        one.take(first)
        for one in shared
        if one.heading.subject == "FREQUENCY"
        or all(np.array_equal(one.values[rows], one.values[first]) for rows, _ in parameters)
    ]
    return alike + [column for _, own in parameters for column in own]
