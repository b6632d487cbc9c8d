"""Writes network or VNA data as an sdatb or vdatb file."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from vnaformats.formats.core.codec import Job
from vnaformats.formats.core.features import Feature
from vnaformats.formats.metas.binary.inputs import (
    WITH_DISTRIBUTIONS,
    WITH_IDOF,
    columns_of,
    fits_idof,
    stored_form,
)
from vnaformats.formats.metas.binary.payload import PARTS
from vnaformats.grammars.binary.metas import Sdatb, Vdatb
from vnaformats.model.arrays import Floats, Integers
from vnaformats.model.errors import ConversionError
from vnaformats.model.network import Sweep, VnaData
from vnaformats.model.ports import Parameter, Port
from vnaformats.model.uncertainty.array import dependencies_of, store_of
from vnaformats.model.uncertainty.dependencies import Dependencies
from vnaformats.parsing.binary.binding import fields_present
from vnaformats.parsing.binary.columns import Calculated, Columns, Runs
from vnaformats.parsing.binary.compiler import Tree, compiled
from vnaformats.parsing.binary.plan import Unwritable

# Names for error messages, for the fields that a value can overflow.
_TERMS = {
    "k": "the degrees of freedom of a ChiSquared input",
    "index": "a port index",
    **dict.fromkeys(["number", "ports"], "a port number"),
    **dict.fromkeys(["numerator_port", "denominator_port", "source_port"], "a port number"),
}


def write(data: Sweep, job: Job, *, payload_version: int | None = None) -> Iterator[bytes]:
    """Write the data. `payload_version` 1 is for old VNA Tools, and cannot store distributions."""
    if payload_version not in (None, WITH_IDOF, WITH_DISTRIBUTIONS):
        raise ValueError(
            f"payload_version must be {WITH_IDOF} or {WITH_DISTRIBUTIONS}, not {payload_version!r}"
        )
    grammar, version = Vdatb if isinstance(data, VnaData) else Sdatb, int(job.version or 0)
    present = fields_present(grammar, version=version)
    in_file_order = data.data.transpose() if isinstance(data, VnaData) else data.data
    values = np.concatenate([data.z_ref.values, in_file_order.values.ravel()]).view(float)
    dependencies = dependencies_of(data.z_ref, in_file_order)
    if not _is_as_read(data, dependencies):
        dependencies = _sorted(dependencies.compacted())
    table = dependencies.inputs
    came_in = data.origin.payload_version if data.origin else None
    if payload_version is None:
        is_plain = came_in != WITH_DISTRIBUTIONS and fits_idof(table)
        payload_version = WITH_IDOF if is_plain else WITH_DISTRIBUTIONS
    elif payload_version == WITH_IDOF and table.shaped().any():
        job.drop(Feature.DISTRIBUTIONS.value)
        dependencies = replace(dependencies, jacobi=dependencies.components())
    tree = _header(data, present) | {"version": version}
    if "flat_vector" in present:
        tree["flat_vector"] = _flat_vector(values, dependencies, payload_version)
    else:
        tree |= _number_lists(tree, values, dependencies, payload_version)
    return _pieces(grammar, tree, job)


def _pieces(grammar: Any, tree: Tree, job: Job) -> Iterator[bytes]:
    try:
        yield from compiled(grammar).pieces(tree)
    except Unwritable as error:
        what = _TERMS.get(error.field, "a value")
        raise ConversionError(f"{job.format} cannot store {what}: {error}") from None


def _is_as_read(data: Sweep, dependencies: Dependencies) -> bool:
    """Whether the data is a whole binary file as read. Then unused inputs and order are kept."""
    store = store_of(data.data)
    whole = isinstance(store, Dependencies) and len(store) == len(dependencies)
    return whole and dependencies.inputs.stored is not None


def _sorted(dependencies: Dependencies) -> Dependencies:
    if dependencies.is_sorted():
        return dependencies
    order = np.lexsort((dependencies.columns, dependencies.row_of_entries()))
    columns, jacobi = dependencies.columns[order], dependencies.jacobi[order]
    return replace(dependencies, columns=columns, jacobi=jacobi)


def _header(data: Sweep, present: Collection[str]) -> Tree:
    def port(one: Port) -> Any:
        return vars(one) if "mode" in present else one.number

    def parameter(one: Parameter) -> Tree:
        return {k: port(v) if isinstance(v, Port) else v for k, v in vars(one).items()}

    # Some versions have only one frequency map for each port. If such a version is forced, it gets
    # the map of the test receiver.
    conversions = [
        one.test_receiver._asdict() | {k: v._asdict() for k, v in one._asdict().items()}
        for one in data.conversions
    ]
    parameters = list(map(parameter, data.parameters)) if isinstance(data, VnaData) else []
    return {
        "frequencies": data.frequency,
        "ports": list(map(port, data.ports)),
        "conversions": conversions,
        "parameter_count": len(parameters),
        "parameters": parameters,
    }


def _flat_vector(values: Floats, dependencies: Dependencies, version: int) -> Tree:
    table, offsets = dependencies.inputs, dependencies.offsets
    steps = Calculated(partial(_steps, dependencies))
    entries = Columns(len(dependencies.columns), {"step": steps, "jacobi": dependencies.jacobi})
    return {
        "version": version,
        "values": values,
        "inputs": stored_form(table, version) or columns_of(table, version),
        "dependencies": Columns(len(values), {"entries": Runs(offsets, entries)}),
    }


def _steps(dependencies: Dependencies, entries: slice) -> Integers:
    """Each input index minus the previous one of its row, or the index itself at the start.

    The entries are those of some whole rows.
    """
    columns, offsets = dependencies.columns[entries], dependencies.offsets
    first, stop = offsets.searchsorted([entries.start, entries.stop])
    heads = offsets[first:stop] - entries.start
    steps = np.empty(len(columns), np.int32)
    np.subtract(columns[1:], columns[:-1], out=steps[1:], casting="unsafe")
    steps[heads] = columns[heads]
    return steps


def _number_lists(tree: Tree, values: Floats, dependencies: Dependencies, version: int) -> Tree:
    inputs = columns_of(dependencies.inputs, version)

    def real_numbers(rows: Integers) -> Columns:
        chosen = dependencies.dependencies(rows)
        used = inputs.take(chosen.columns)
        entries = Columns(len(used), used.fields | {"input": used, "jacobi": chosen.jacobi})
        fields = {"value": values[rows], "dependencies": Runs(chosen.offsets, entries)}
        return Columns(len(rows), fields | {"version": version})

    def numbers(first: int, count: int) -> Columns:
        rows = 2 * np.arange(first, first + count)
        return Columns(count, {part: real_numbers(rows + i) for i, part in enumerate(PARTS)})

    ports, points = len(tree["ports"]), len(tree["frequencies"])
    by_parameter = [
        {"parameter": one, "data": numbers(ports + index * points, points)}
        for index, one in enumerate(tree["parameters"])
    ]
    data = by_parameter or numbers(ports, len(values) // 2 - ports)
    return {"port_impedances": numbers(0, ports), "data": data}
