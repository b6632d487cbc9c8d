"""Converts uncertainty inputs between the grammar's columns and the model's InputTable."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from vnaformats.grammars.binary.uncertainty import (
    EMPTY_DESCRIPTION,
    PAYLOAD_VERSIONS,
    SAME_ID_SIZE,
    ZERO_IDOF,
)
from vnaformats.model.arrays import Floats, Integers, offsets_of
from vnaformats.model.uncertainty.distributions import (
    BY_NAME,
    DISTRIBUTIONS,
    SAMPLED,
    StudentT,
    StudentTFromSamples,
)
from vnaformats.model.uncertainty.inputs import KIND_OF, InputTable
from vnaformats.parsing.binary.columns import (
    Cases,
    Categories,
    Columns,
    Encoded,
    Runs,
    bytes_column,
    objects,
)

WITH_IDOF, WITH_DISTRIBUTIONS = PAYLOAD_VERSIONS
_SIGMA, _DOF = map(StudentT.__match_args__.index, ("sigma", "dof"))


def table_of(inputs: Columns) -> InputTable:
    """Build the table from the columns of InputDistribution, UncInput or DependsOn."""
    table = InputTable(inputs["id"].tolist(), inputs["description"].tolist())
    if "distribution" in inputs.fields:
        for name, rows, fields in inputs["distribution"]["fields"].groups():
            _place_distributions(table, BY_NAME[name], rows, fields)
    elif len(rows := inputs["idof"].nonzero()[0]):
        table.kinds[rows], table.parameters[rows, _SIGMA] = KIND_OF[StudentT], 1.0
        with np.errstate(all="ignore"):
            table.parameters[rows, _DOF] = 1 / inputs["idof"][rows]
    return table


def _place_distributions(table: InputTable, kind: Any, rows: Integers, fields: Columns) -> None:
    table.kinds[rows] = KIND_OF[kind]
    if kind in SAMPLED:
        listed = [fields[name].tolist() for name in kind.__match_args__]
        for row, *arguments in zip(rows.tolist(), *listed, strict=True):
            table.sampled[row] = kind(*arguments)
    else:
        for position, name in enumerate(kind.__match_args__):
            table.parameters[rows, position] = fields[name]


def columns_of(table: InputTable, version: int) -> Columns:
    """Convert the inputs to the columns of a payload version."""
    ids, descriptions = bytes_column(table.ids), Categories.of(table.descriptions)
    fields: dict[str, Any] = {"id": ids, "description": descriptions}
    if version == WITH_DISTRIBUTIONS:
        return Columns(len(table), fields | {"distribution": _distributions(table)})
    sizes = np.full(len(ids), ids.itemsize) if ids.dtype != object else np.array([*map(len, ids)])
    idof = idof_of(table)
    flags = (np.diff(sizes, prepend=-1) == 0) * SAME_ID_SIZE
    flags += descriptions.equals("") * EMPTY_DESCRIPTION + (idof == 0) * ZERO_IDOF
    return Columns(len(table), fields | {"flags": flags, "id_size": sizes, "idof": idof})


def _distributions(table: InputTable) -> Columns:
    types = Categories([kind.__name__ for kind in DISTRIBUTIONS], table.kinds.astype(np.int64))
    parts = {}
    for position in np.bincount(table.kinds).nonzero()[0].tolist():
        kind, rows = DISTRIBUTIONS[position], (table.kinds == position).nonzero()[0]
        names: tuple[str, ...] = kind.__match_args__
        if kind in SAMPLED:
            sampled = [table.sampled[row] for row in rows.tolist()]
            fields = {name: _column([getattr(one, name) for one in sampled]) for name in names}
        else:
            fields = {name: table.parameters[rows, place] for place, name in enumerate(names)}
        parts[kind.__name__] = Columns(len(rows), fields)
    return Columns(len(table), {"type": types, "fields": Cases(types, parts)})


def _column(values: Sequence[Any]) -> Any:
    """Build the column for the seeds or the samples of some distributions."""
    if isinstance(values[0], bytes):
        return objects(values)
    return Runs(offsets_of(np.array([len(one) for one in values])), np.concatenate(values))


def idof_of(table: InputTable) -> Floats:
    """1 / degrees of freedom for each input, or 0 where the distribution has none."""
    idof = np.zeros(len(table))
    student = table.kinds == KIND_OF[StudentT]
    with np.errstate(all="ignore"):
        idof[student] = 1 / table.parameters[student, _DOF]
    for position, one in table.sampled.items():
        if isinstance(one, StudentTFromSamples) and len(one.samples) > 1:
            idof[position] = 1 / (len(one.samples) - 1)
    return idof


def fits_idof(table: InputTable) -> bool:
    """Whether the payload version that stores only 1 / dof can store these inputs exactly."""
    if stored_form(table, WITH_IDOF) is not None:
        return True
    idof = idof_of(table)
    with np.errstate(all="ignore"):
        dof_survives = np.array_equal(1 / idof[idof != 0], table.parameters[idof != 0, _DOF])
    return dof_survives and not table.shaped().any()


def remember(table: InputTable, version: int, content: bytes) -> None:
    """Keep the bytes that a table was read from, so that it can be written back unchanged."""
    table.stored = version, content, [part.copy() for part in _contents(table)]


def stored_form(table: InputTable, version: int) -> Encoded | None:
    """The bytes that the table was read from, unless it has been edited since."""
    match table.stored:
        case (stored, content, contents) if stored == version and contents == _contents(table):
            return Encoded(len(table), content)
    return None


def _contents(table: InputTable) -> list[Any]:
    """The table's contents, in a form that compares quickly and in which NaN equals NaN."""
    parameters = table.parameters[table.kinds.nonzero()[0]]
    numbers = bytearray(table.kinds.tobytes() + parameters.tobytes())
    return [table.ids, table.descriptions, table.sampled, numbers]
