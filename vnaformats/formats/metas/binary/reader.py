"""Reads an sdatb or vdatb file into its model."""

from functools import partial
from typing import Any

from vnaformats.diagnostics import Findings, Location, Refusal
from vnaformats.formats.metas.binary import rules
from vnaformats.formats.metas.binary.inputs import remember
from vnaformats.formats.metas.binary.payload import (
    Payload,
    check_payload,
    from_flat_vector,
    from_number_lists,
    surely_differ,
)
from vnaformats.formats.metas.checks import Part, check_sweep
from vnaformats.grammars.binary.distributions import PRINTED
from vnaformats.io.source import Source
from vnaformats.model.network import NetworkData, Sweep, VnaData
from vnaformats.model.origin import Origin
from vnaformats.model.ports import FrequencyConversion, FrequencyMap, Parameter, Port
from vnaformats.model.uncertainty.array import backed_by
from vnaformats.parsing.binary.compiler import Tree
from vnaformats.parsing.binary.whole_file import WholeFile


def read(grammar: Any, source: Source, findings: Findings) -> Sweep | None:
    file = _in_either_dialect(grammar, source.data, findings)
    tree, flat, payload = file.tree, file.tree["flat_vector"], _payload(file)
    file.check_constraints(findings)
    check_payload(payload, findings, ids_differ=bool(flat) and surely_differ(flat["inputs"]["id"]))
    if findings.in_doubt:
        return None
    sweep = _model(tree, payload, Origin(grammar.title, tree["version"], payload.version))
    check_sweep(sweep, findings, partial(_locate, file, payload))
    return sweep


def _in_either_dialect(grammar: Any, data: bytes, findings: Findings) -> WholeFile:
    try:
        return WholeFile.read(grammar, data, findings)
    except Refusal as refusal:
        if (file := WholeFile.attempt(grammar, data, findings, PRINTED)) is None:
            raise
        message = (
            "the file can be read only with the distribution codes that are misprinted in the "
            "specification"
        )
        assumed = "assumed that its distributions have those codes"
        findings.report(rules.PRINTED_CODES, message, refusal.at, assumed=assumed)
        return file


def _payload(file: WholeFile) -> Payload:
    tree, flat = file.tree, file.tree["flat_vector"]
    if flat is None:
        arrays = {"data": tree["data"]}
        if "parameters" in tree:
            arrays = {f"data[{index}].data": one["data"] for index, one in enumerate(tree["data"])}
        return from_number_lists({"port_impedances": tree["port_impedances"]} | arrays)
    payload = from_flat_vector(flat, partial(file.at_number, "flat_vector.values", flat["values"]))
    if file.dialect is None:
        remember(payload.dependencies.inputs, payload.version, file.data[flat["inputs"].span])
    return payload


def _model(tree: Tree, payload: Payload, origin: Origin) -> Sweep:
    numbers = backed_by(payload.values.view(complex), payload.dependencies)
    frequency, ports = tree["frequencies"].astype(float), len(tree["ports"])
    shared: dict[str, Any] = {
        "ports": [_port(one) for one in tree["ports"]],
        "z_ref": numbers[:ports],
        "conversions": [_conversion(one) for one in tree["conversions"] or ()],
        "origin": origin,
    }
    if "parameters" not in tree:
        data = numbers[ports:].reshape(len(frequency), ports, ports)
        return NetworkData(frequency, data, **shared)
    listed = tree["parameters"] or [one["parameter"] for one in tree["data"] or ()]
    data = numbers[ports:].reshape(len(listed), len(frequency)).transpose()
    return VnaData(frequency, data, map(_parameter, listed), **shared)


def _port(parsed: Tree | int) -> Port:
    return Port(parsed) if isinstance(parsed, int) else Port(**_members(parsed, Port))


def _parameter(parsed: Tree) -> Parameter:
    members = _members(parsed, Parameter)
    members |= {name: _port(one) for name, one in members.items() if name.endswith("port")}
    return Parameter(**members)


def _conversion(parsed: Tree) -> FrequencyConversion:
    """Build a port's conversion. A single map applies to both receivers and the source."""
    maps = (parsed.get(name, parsed) for name in FrequencyConversion._fields)
    return FrequencyConversion(*(FrequencyMap(**_members(one, FrequencyMap)) for one in maps))


def _members(parsed: Tree, model: Any) -> dict[str, Any]:
    """The fields that are members of a model, without constants and the like."""
    return {name: parsed[name] for name in model.__match_args__ if name in parsed}


def _locate(file: WholeFile, payload: Payload, part: Part, index: int) -> Location:
    tree = file.tree
    match part:
        case "frequency":
            return file.at_number("frequencies", tree["frequencies"], index)
        case "port" | "conversion":
            return file.at(f"{part}s[{index}]")
        case "parameter":
            return file.at(f"{'data' if tree['parameters'] is None else 'parameters'}[{index}]")
        case "input":
            return payload.input_at(index)
        case "z_ref":
            return payload.value_at(2 * index)
        case "data":
            if "parameter_count" in tree:
                point, column = divmod(index, tree["parameter_count"])
                index = column * len(tree["frequencies"]) + point
            return payload.value_at(2 * (len(tree["ports"]) + index))
