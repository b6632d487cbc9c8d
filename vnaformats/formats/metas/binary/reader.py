"""From the bytes of an sdatb or vdatb file to its model."""

from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from vnaformats.diagnostics import Findings, Location, Refusal
from vnaformats.formats.metas.binary import dependency_lists, input_tables, rules
from vnaformats.formats.metas.binary.number_lists import NumberLists
from vnaformats.formats.metas.binary.payload import (
    Payload,
    check_payload,
    from_flat_vector,
    from_number_lists,
)
from vnaformats.formats.metas.checks import Part, check_sweep
from vnaformats.grammars.binary.distributions import CODES, PRINTED, PRINTED_CODES
from vnaformats.io.source import Source
from vnaformats.model.network import NetworkData, Sweep, VnaData
from vnaformats.model.origin import Origin
from vnaformats.model.ports import FrequencyConversion, FrequencyMap, Parameter, Port
from vnaformats.model.uncertainty.array import backed_by
from vnaformats.parsing.binary.walker import BinaryReader, Routine


class _File(NamedTuple):
    tree: Any
    payload: Payload
    reader: BinaryReader


def read(grammar: Any, source: Source, findings: Findings) -> Sweep | None:
    file = _parsed_either_way(grammar, source.data, findings)
    tree, payload = file.tree, file.payload
    columns = tree.get("parameter_count", tree.port_count**2)
    expected = 2 * (tree.port_count + tree.frequency_count * columns)
    if len(payload.values) != expected:
        message = f"the flat vector has {len(payload.values):,} numbers, not {expected:,}"
        findings.refuse(rules.WRONG_LENGTH, message, file.reader.at("flat_vector.length"))
    check_payload(payload, findings)
    if findings.in_doubt:
        return None
    sweep = _model(tree, payload, Origin(grammar.title, tree.version, payload.version))
    check_sweep(sweep, findings, partial(_locate, file))
    return sweep


def _parsed_either_way(grammar: Any, data: bytes, findings: Findings) -> _File:
    try:
        return _parsed(grammar, data, findings, CODES)
    except Refusal as refusal:
        second_try = Findings(None if findings.trace is None else [])
        try:
            file = _parsed(grammar, data, second_try, PRINTED_CODES)
        except Refusal:
            raise refusal from None
        if findings.trace is not None:
            findings.trace[:] = second_try.trace or []
        message = "the file makes sense only with the distribution codes as they are printed"
        findings.report(rules.PRINTED_CODES, message, refusal.at, assumed="read with those")
        return file


def _parsed(grammar: Any, data: bytes, findings: Findings, codes: Mapping[str, int]) -> _File:
    numbers = NumberLists(codes)
    routines: dict[str, Routine] = {
        "numbers": numbers.decode,
        "plain_inputs": input_tables.decode_plain,
        "inputs": partial(input_tables.decode, codes),
        "dependencies": dependency_lists.decode,
    }
    reader = BinaryReader(data, findings, routines, dialect=None if codes is CODES else PRINTED)
    tree = reader.parse(grammar)
    reader.expect_end()
    if tree.flat_vector is None:
        return _File(tree, from_number_lists(numbers), reader)
    return _File(tree, from_flat_vector(tree.flat_vector, reader), reader)


def _model(tree: Any, payload: Payload, origin: Origin) -> Sweep:
    values = np.asarray(payload.values, float).view(complex)
    numbers = backed_by(values, payload.dependencies)
    points, ports = tree.frequency_count, tree.port_count
    shared: dict[str, Any] = {
        "ports": [_port(one) for one in tree.ports],
        "z_ref": numbers[:ports],
        "conversions": [_conversion(one) for one in tree.conversions or ()],
        "origin": origin,
    }
    if "parameter_count" not in tree:
        return NetworkData(
            tree.frequencies, numbers[ports:].reshape(points, ports, ports), **shared
        )
    listed = [one.parameter for one in tree.data] if tree.parameters is None else tree.parameters
    data = numbers[ports:].reshape(len(listed), points).transpose()
    return VnaData(tree.frequencies, data, map(_parameter, listed), **shared)


def _port(parsed: Any) -> Port:
    if isinstance(parsed, int):
        return Port(parsed)
    mode: Any = str(parsed.mode)
    return Port(parsed.number, mode, parsed["index"])


def _parameter(parsed: Any) -> Parameter:
    fields: Any = {k: _port(v) if "port" in k else str(v) for k, v in parsed.items()}
    return Parameter(**fields)


def _conversion(parsed: Any) -> FrequencyConversion:
    maps = (parsed.get(name, parsed) for name in FrequencyConversion._fields)
    return FrequencyConversion(*(FrequencyMap(**one) for one in maps))


def _locate(file: _File, part: Part, index: int) -> Location:
    tree, payload, reader = file
    match part:
        case "frequency":
            start = reader.at("frequencies").offset or 0
            return Location(offset=start + 8 * index, path=f"frequencies[{index}]")
        case "port" | "conversion":
            return reader.at(f"{part}s[{index}]")
        case "parameter":
            return reader.at(f"{'data' if tree.parameters is None else 'parameters'}[{index}]")
        case "input":
            return payload.input_at(index)
        case "z_ref":
            return payload.value_at(2 * index)
        case "data":
            if "parameter_count" in tree:
                point, column = divmod(index, tree.parameter_count)
                index = column * tree.frequency_count + point
            return payload.value_at(2 * (tree.port_count + index))
