"""The uncertain numbers of a file, in either layout, checked and as one sparse Jacobian."""

from collections.abc import Callable
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from vnaformats.diagnostics import Findings, Location
from vnaformats.formats.metas.binary import rules
from vnaformats.formats.metas.binary.number_lists import NumberLists
from vnaformats.model.arrays import Floats, offsets_of
from vnaformats.model.uncertainty.dependencies import Dependencies
from vnaformats.model.uncertainty.inputs import InputTable
from vnaformats.parsing.binary.walker import BinaryReader

Place = Callable[[int], Location]


class Payload(NamedTuple):
    """Real numbers in file order. The places are those of a value, its row and an input."""

    version: int
    values: Floats
    dependencies: Dependencies
    value_at: Place
    row_at: Place
    input_at: Place


def from_flat_vector(flat: Any, reader: BinaryReader) -> Payload:
    (table, input_starts), (*rows, row_starts) = flat.inputs, flat.dependencies
    first_value = reader.at("flat_vector.values").offset or 0
    return Payload(
        flat.version,
        flat["values"],
        Dependencies(table, *rows),
        lambda i: Location(offset=first_value + 8 * i, path=f"flat_vector.values[{i}]"),
        lambda i: Location(offset=int(row_starts[i]), path=f"flat_vector.dependencies[{i}]"),
        lambda i: Location(offset=int(input_starts[i]), path=f"flat_vector.inputs[{i}]"),
    )


def from_number_lists(lists: NumberLists) -> Payload:
    def place(row: int) -> Location:
        offset, array, index = lists.places[row // 2]
        return Location(offset=offset, path=f"{array}[{index}]")

    values, columns, jacobi = zip(*lists.numbers, strict=True) if lists.numbers else ((), (), ())
    dependencies = Dependencies(
        InputTable.of(lists.inputs),
        offsets_of(np.fromiter(map(len, columns), np.int64)),
        np.fromiter(chain.from_iterable(columns), np.int64),
        np.fromiter(chain.from_iterable(jacobi), float),
    )
    return Payload(
        lists.version,
        np.array(values, float),
        dependencies,
        place,
        place,
        lambda position: place(2 * lists.first_use[position]),
    )


def check_payload(payload: Payload, findings: Findings) -> None:
    table, offsets = payload.dependencies.inputs, payload.dependencies.offsets
    columns = payload.dependencies.columns

    def row_at(entry: Any) -> Location:
        return payload.row_at(int(offsets.searchsorted(entry, "right")) - 1)

    if repeats := len(table) - len(set(table.ids)):
        seen: dict[bytes, int] = {}
        second = next(i for i, one in enumerate(table.ids) if seen.setdefault(one, i) != i)
        message = f"the id {table.ids[second][:32].hex()} already belongs to another input"
        findings.refuse(rules.REPEATED_ID, message, payload.input_at(second), count=repeats)
    if len(columns) and not 0 <= columns.min() <= columns.max() < len(table):
        outside = np.flatnonzero((columns < 0) | (columns >= len(table)))
        message = f"input {columns[outside[0]]} is asked for, but there are {len(table):,}"
        findings.refuse(rules.INDEX_OUT_OF_RANGE, message, row_at(outside[0]), count=len(outside))
    elif not payload.dependencies.is_sorted():
        keys = np.sort(payload.dependencies.row_of_entries() * len(table) + columns)
        if len(twice := np.flatnonzero(keys[1:] == keys[:-1])):
            message = f"this number depends on input {keys[twice[0]] % len(table)} twice"
            findings.refuse(rules.REPEATED_DEPENDENCY, message, row_at(twice[0]), count=len(twice))
