"""From network or VNA data to the bytes of an sdatb or vdatb file."""

from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from construct import ConstructError

from vnaformats.formats.core.codec import Job
from vnaformats.formats.core.features import Feature
from vnaformats.formats.metas.binary import dependency_lists, input_tables, number_lists
from vnaformats.formats.metas.binary.input_records import idof_of
from vnaformats.grammars.binary.metas import Sdatb, Vdatb
from vnaformats.model.arrays import Floats
from vnaformats.model.errors import ConversionError
from vnaformats.model.network import Sweep, VnaData
from vnaformats.model.ports import Parameter, Port
from vnaformats.model.uncertainty.array import dependencies_of, store_of
from vnaformats.model.uncertainty.dependencies import Dependencies
from vnaformats.model.uncertainty.inputs import InputTable


def write(data: Sweep, job: Job, *, payload_version: int | None = None) -> list[bytes]:
    """`payload_version` 1 is for old releases of VNA Tools, and has no distributions."""
    if payload_version not in (None, 1, 2):
        raise ValueError(f"payload_version is 1 or 2, not {payload_version!r}")
    version = int(job.version or 0)
    in_file_order = data.data.transpose() if isinstance(data, VnaData) else data.data
    values = np.concatenate([data.z_ref.values, in_file_order.values.ravel()]).view(float)
    dependencies = dependencies_of(data.z_ref, in_file_order)
    if not _is_as_read(data, dependencies):
        dependencies = _sorted(dependencies.compacted())
    table = dependencies.inputs
    came_in = data.origin.payload_version if data.origin else None
    payload_version = payload_version or max(came_in or 1, _lowest_payload_version(table))
    if payload_version == 1 and table.shaped().any():
        job.drop(Feature.DISTRIBUTIONS.value)
        dependencies = replace(dependencies, jacobi=dependencies.components())
    tree = _header(data, version) | dict.fromkeys(["port_impedances", "data", "flat_vector"])
    if version == 1:
        tree |= _number_lists(tree, values, dependencies, payload_version)
    else:
        tree["flat_vector"] = _flat_vector(values, dependencies, payload_version)
    try:
        return [(Vdatb if isinstance(data, VnaData) else Sdatb).build(tree)]
    except ConstructError as error:
        message = f"{job.format} has no room for a port number or index of this data"
        raise ConversionError(message) from error


def _is_as_read(data: Sweep, dependencies: Dependencies) -> bool:
    """Whether these are all the numbers of a binary file, whose unused inputs and order stay."""
    store = store_of(data.data)
    whole = isinstance(store, Dependencies) and len(store) == len(dependencies)
    return whole and dependencies.inputs.stored is not None


def _sorted(dependencies: Dependencies) -> Dependencies:
    if dependencies.is_sorted():
        return dependencies
    order = np.lexsort((dependencies.columns, dependencies.row_of_entries()))
    columns, jacobi = dependencies.columns[order], dependencies.jacobi[order]
    return replace(dependencies, columns=columns, jacobi=jacobi)


def _lowest_payload_version(table: InputTable) -> int:
    if table.stored and table.stored[0] == 1:
        return 1
    idof = idof_of(table)
    with np.errstate(all="ignore"):
        dof_survives = np.array_equal(1 / idof[idof != 0], table.parameters[idof != 0, 2])
    return 1 if dof_survives and not table.shaped().any() else 2


def _header(data: Sweep, version: int) -> dict[str, Any]:
    def port(one: Port) -> Any:
        return one.number if version < 3 else vars(one)

    def parameter(one: Parameter) -> dict[str, Any]:
        return {k: port(v) if isinstance(v, Port) else v for k, v in vars(one).items()}

    # A forced version 4 has room for one map, and the test receiver's stands for all.
    conversions = [
        one.test_receiver._asdict() | {k: v._asdict() for k, v in one._asdict().items()}
        for one in data.conversions
    ]
    parameters = list(map(parameter, data.parameters)) if isinstance(data, VnaData) else []
    return {
        "version": version,
        "frequency_count": len(data.frequency),
        "port_count": len(data.ports),
        "parameter_count": len(parameters),
        "frequencies": data.frequency,
        "ports": list(map(port, data.ports)),
        "conversions": conversions,
        "parameters": parameters,
    }


def _number_lists(
    tree: dict[str, Any], values: Floats, dependencies: Dependencies, version: int
) -> dict[str, Any]:
    numbers = number_lists.encode(values, dependencies, version)
    impedances = b"".join(islice(numbers, tree["port_count"]))
    columns = [
        {"parameter": one, "data": b"".join(islice(numbers, tree["frequency_count"]))}
        for one in tree["parameters"]
    ]
    return {"port_impedances": impedances, "data": columns or b"".join(numbers)}


def _flat_vector(values: Floats, dependencies: Dependencies, version: int) -> dict[str, Any]:
    return {
        "version": version,
        "length": len(values),
        "values": values,
        "input_count": len(dependencies.inputs),
        "inputs": input_tables.encode(dependencies.inputs, version),
        "dependencies": dependency_lists.encode(dependencies),
    }
