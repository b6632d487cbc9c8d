"""The uncertain numbers of a file, in either layout, as one sparse Jacobian."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from vnaformats.diagnostics import Findings, Location
from vnaformats.formats.metas.binary import rules
from vnaformats.formats.metas.binary.inputs import table_of
from vnaformats.formats.metas.checks import find_repeated_dependency
from vnaformats.model.arrays import Array, Floats, Integers, offsets_of, ranges
from vnaformats.model.uncertainty.dependencies import Dependencies
from vnaformats.model.uncertainty.distributions import Distribution
from vnaformats.model.uncertainty.inputs import MOST_PARAMETERS, InputTable
from vnaformats.parsing.binary.columns import Columns, objects
from vnaformats.parsing.binary.compiler import Tree

Place = Callable[[int], Location]

PARTS = ("real", "imag")


class Payload(NamedTuple):
    """The real numbers in file order, with functions to locate values, dependencies and inputs."""

    version: int
    values: Floats
    dependencies: Dependencies
    value_at: Place
    row_at: Place
    input_at: Place


def from_flat_vector(flat: Tree, value_at: Place) -> Payload:
    def place_in(name: str) -> Place:
        starts = flat[name].starts
        return lambda i: Location(offset=int(starts[i]), path=f"flat_vector.{name}[{i}]")

    rows = flat["dependencies"]["entries"]
    columns = _summed_up(rows.items["step"], rows.offsets)
    return Payload(
        flat["version"],
        flat["values"].astype(float),
        Dependencies(table_of(flat["inputs"]), rows.offsets, columns, rows.items["jacobi"]),
        value_at,
        place_in("dependencies"),
        place_in("inputs"),
    )


def _summed_up(steps: Integers, offsets: Integers) -> Integers:
    """Convert the index differences of each row to input indices, in place."""
    # Subtract each row's total from the next row's first step, so that one cumulative sum restarts
    # at every row.
    if len(steps):
        heads = offsets[:-1][offsets[1:] > offsets[:-1]]
        steps[heads[1:]] -= np.add.reduceat(steps, heads)[:-1]
    return np.cumsum(steps, out=steps)


def from_number_lists(arrays: Mapping[str, Columns]) -> Payload:
    """Build the payload from arrays of ComplexUncNumber, keyed by their paths.

    In this layout, each dependency contains a full copy of its input.
    """
    firsts = offsets_of(np.array([len(array) for array in arrays.values()]))
    parts = [
        (np.arange(2 * first + shift, 2 * (first + len(array)), 2), array[part])
        for first, array in zip(firsts.tolist(), arrays.values(), strict=False)
        for shift, part in enumerate(PARTS)
    ]
    values, lengths = np.empty(2 * firsts[-1]), np.empty(2 * firsts[-1], np.int64)
    for rows, numbers in parts:
        values[rows], lengths[rows] = numbers["value"], numbers["dependencies"].lengths
    offsets = offsets_of(lengths)
    jacobi, tables = np.empty(offsets[-1]), []
    for rows, numbers in parts:
        places = ranges(offsets[rows], lengths[rows])
        for _, own, entries in numbers["dependencies"].items.groups():
            jacobi[places[own]] = entries["jacobi"]
            tables.append((places[own], table_of(entries.fields.get("input", entries))))
    inputs, columns, first_uses = _distinct_inputs(tables, len(jacobi))
    starts = [(path, array.starts) for path, array in arrays.items()]

    def place(row: int) -> Location:
        which = int(firsts.searchsorted(row // 2, "right")) - 1
        (path, offsets), index = starts[which], row // 2 - firsts[which]
        return Location(offset=int(offsets[index]), path=f"{path}[{index}]")

    return Payload(
        max(int(numbers["version"].max(initial=1)) for _, numbers in parts),
        values,
        Dependencies(inputs, offsets, columns, jacobi),
        place,
        place,
        lambda position: place(int(offsets.searchsorted(first_uses[position], "right")) - 1),
    )


def _distinct_inputs(
    tables: list[tuple[Integers, InputTable]], count: int
) -> tuple[InputTable, Integers, Integers]:
    """Merge repeated inputs.

    Each table has one input for each dependency, and is paired with the indices of these
    dependencies. Return the distinct inputs, the position of each dependency's input among them,
    and the first dependency that uses each input.
    """
    ids, texts = np.empty(count, object), np.empty(count, object)
    kinds, parameters = np.empty(count, np.uint8), np.empty((count, MOST_PARAMETERS))
    sampled: dict[int, Distribution] = {}
    for places, table in tables:
        ids[places], texts[places] = objects(table.ids), objects(table.descriptions)
        kinds[places], parameters[places] = table.kinds, table.parameters
        sampled |= {int(places[row]): one for row, one in table.sampled.items()}
    seen: dict[object, int] = {}
    first = np.fromiter(map(seen.setdefault, ids.tolist(), range(count)), np.int64, count)
    bits = parameters.view(np.int64)  # as bits, a NaN equals itself
    differs = (texts != texts[first]) | (kinds != kinds[first])
    shaped = kinds.nonzero()[0]
    differs[shaped] |= (bits[shaped] != bits[first[shaped]]).any(axis=1)
    for place, one in sampled.items():
        differs[place] |= repr(one) != repr(sampled.get(first[place]))
    # If an id occurs with a different description or distribution, keep it as a second input, so
    # that `check_payload` reports it.
    for place in differs.nonzero()[0].tolist():
        meaning = ids[place], texts[place], kinds[place], *bits[place], repr(sampled.get(place))
        first[place] = seen.setdefault(meaning, place)
    is_new = first == np.arange(count)
    kept, positions = is_new.nonzero()[0], np.cumsum(is_new) - 1
    table = InputTable(ids[kept].tolist(), texts[kept].tolist(), kinds[kept], parameters[kept])
    table.sampled = {int(positions[place]): one for place, one in sampled.items() if is_new[place]}
    return table, positions[first], kept


def check_payload(payload: Payload, findings: Findings, *, ids_differ: bool = False) -> None:
    dependencies = payload.dependencies
    table, offsets, columns = dependencies.inputs, dependencies.offsets, dependencies.columns
    if not ids_differ and (repeats := len(table) - len(set(table.ids))):
        seen: dict[bytes, int] = {}
        second = next(i for i, one in enumerate(table.ids) if seen.setdefault(one, i) != i)
        message = f"the id {table.ids[second][:32].hex()} already belongs to another input"
        findings.refuse(rules.REPEATED_ID, message, payload.input_at(second), count=repeats)
    if len(columns) and not 0 <= columns.min() <= columns.max() < len(table):
        outside = np.flatnonzero((columns < 0) | (columns >= len(table)))
        at = payload.row_at(int(offsets.searchsorted(outside[0], "right")) - 1)
        message = f"this number depends on input {columns[outside[0]]}"
        message += f", but the table has {len(table):,} inputs, numbered from 0"
        findings.refuse(rules.INDEX_OUT_OF_RANGE, message, at, count=len(outside))
    elif not dependencies.is_sorted() and (twice := find_repeated_dependency(offsets, columns)):
        message = f"this number depends on input {twice.column} more than once"
        at = payload.row_at(twice.row)
        findings.refuse(rules.REPEATED_DEPENDENCY, message, at, count=twice.repeats)


def surely_differ(ids: Array) -> bool:
    """True if no id repeats, and False if that is not certain.

    For many ids of the same size, this is far quicker than building a set.
    """
    if len(ids) < 1000 or ids.dtype.kind != "V" or not 8 <= ids.itemsize <= 64:
        return False
    hashes = np.zeros(len(ids), np.uint64)
    for offset in (*range(0, ids.itemsize - 8, 8), ids.itemsize - 8):
        hashes ^= np.ndarray(len(ids), np.uint64, ids, offset, ids.strides)
        hashes *= np.uint64(0x9E3779B97F4A7C15)  # any large odd number mixes the bits
        hashes ^= hashes >> np.uint64(32)
    hashes.sort()
    return bool((hashes[1:] != hashes[:-1]).all())
