"""Small sdatb and vdatb files for the examples of the rules.

They are built from the grammar, not by the writer, so that each can contain one chosen fault.
"""

from collections.abc import Sequence
from typing import Any


def example_sdatb(
    *,
    frequencies: Sequence[float] = (1e9,),
    ports: Sequence[int] = (1,),
    denominator: float = 1,
    z_ref: float = 50,
    value: float = 0.5,
    inputs: Sequence[dict[str, Any]] = (),
    last_steps: Sequence[int] = (),
    extra_values: int = 0,
    dialect: str | None = None,
) -> bytes:
    """An sdatb file of version 4. `last_steps` are the dependencies of its last number."""
    from vnaformats.grammars.binary.metas import Sdatb

    values = [z_ref, 0] * len(ports) + [value, 0] * len(frequencies) * len(ports) ** 2
    tree = _sweep(4, frequencies, [{"number": one, "mode": "s", "index": 0} for one in ports])
    tree["conversions"] = [{"numerator": 1, "denominator": denominator, "offset": 0}] * len(ports)
    tree["flat_vector"] = _flat_vector(values + [0] * extra_values, inputs, last_steps)
    return bytes(Sdatb.build(tree, dialect=dialect))


def example_vdatb(*parameters: tuple[str, int, str, int, int]) -> bytes:
    """A vdatb file of version 2 with one port. Each parameter is given as to `Parameter`."""
    from vnaformats.grammars.binary.metas import Vdatb

    names = "numerator", "numerator_port", "denominator", "denominator_port", "source_port"
    tree = _sweep(2, [1e9], [1]) | {"parameter_count": len(parameters)}
    tree["parameters"] = [dict(zip(names, one, strict=True)) for one in parameters]
    tree["flat_vector"] = _flat_vector([50] * (2 + 2 * len(parameters)), (), ())
    return bytes(Vdatb.build(tree))


def example_input(identity: bytes, kind: str = "StandardNormal", **fields: float) -> dict[str, Any]:
    named = {"id_size": len(identity), "id": identity, "description": ""}
    return named | {"distribution": {"type": kind, "fields": fields}}


def _sweep(version: int, frequencies: Sequence[float], ports: Sequence[Any]) -> dict[str, Any]:
    return dict.fromkeys(["conversions", "port_impedances", "data"]) | {
        "version": version,
        "frequency_count": len(frequencies),
        "frequencies": frequencies,
        "port_count": len(ports),
        "ports": ports,
    }


def _flat_vector(
    values: Sequence[float], inputs: Sequence[dict[str, Any]], last_steps: Sequence[int]
) -> dict[str, Any]:
    rows = [*[()] * (len(values) - 1), last_steps]
    return {
        "version": 2,
        "length": len(values),
        "values": values,
        "input_count": len(inputs),
        "inputs": inputs,
        "dependencies": [
            {"count": len(row), "entries": [{"step": step, "jacobi": 0.01} for step in row]}
            for row in rows
        ],
    }
