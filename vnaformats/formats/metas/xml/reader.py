"""From the columns of an sdatx or vdatx file to its model, with the checks no schema can make."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from vnaformats.diagnostics import Findings, Location, quoted
from vnaformats.formats.metas.checks import Part, check_sweep
from vnaformats.formats.metas.xml import rules
from vnaformats.formats.metas.xml.columns import WHOLE, Contents, respellings
from vnaformats.io.source import Source
from vnaformats.model.arrays import Integers
from vnaformats.model.network import NetworkData, Sweep, VnaData
from vnaformats.model.uncertainty.array import backed_by
from vnaformats.model.uncertainty.dependencies import Dependencies
from vnaformats.parsing.xml.grammar import xml_grammar
from vnaformats.parsing.xml.reader import XmlReader

_ROWS_AT_ONCE = 1 << 10
_TAG_OF_PART = {
    "frequency": "Frequency",
    "port": "Port",
    "z_ref": "PortZr",
    "conversion": "FrequencyConversion",
    "parameter": "Parameter",
}


def read(name: str, source: Source, findings: Findings) -> Sweep | None:
    reader = XmlReader(xml_grammar(name), source, findings, whole=WHOLE, respell=respellings)
    contents = Contents(reader)
    contents.gather()
    if reader.inspector.structure_is_sound:
        _check_lengths(contents, findings)
        _check_repeats(contents, findings)
    if findings.in_doubt:
        return None
    sweep, rows = _sweep(contents)

    def locate(part: Part, index: int) -> Location:
        if part == "input":
            return reader.text.at(contents.inputs.lines[index], "<Id")
        if part == "data":
            return reader.text.at(contents.lines["Value"][rows.flat[index]], "<Value")
        return reader.text.at(contents.lines[_TAG_OF_PART[part]][index], f"<{_TAG_OF_PART[part]}>")

    check_sweep(sweep, findings, locate)
    return sweep


def _sweep(contents: Contents) -> tuple[Sweep, Integers]:
    """The model, and for each of its values the position in the file of the real part."""
    store = None
    if contents.columns:
        offsets, columns = (
            np.frombuffer(a, np.int64) for a in (contents.offsets, contents.columns)
        )
        store = Dependencies(
            contents.inputs.table(), offsets, columns, np.frombuffer(contents.jacobi)
        )
    numbers = backed_by(np.frombuffer(contents.values).view(complex), store)
    frequency, ports = np.array(contents.frequency), len(contents.ports)
    rows = np.arange(ports, len(numbers))
    shared: dict[str, Any] = {
        "ports": contents.ports,
        "z_ref": numbers[:ports],
        "conversions": contents.conversions,
    }
    if contents.parameters:
        rows = np.ascontiguousarray(rows.reshape(-1, len(frequency)).T)
        return VnaData(frequency, numbers[rows], contents.parameters, **shared), 2 * rows
    data = numbers[ports:].reshape(-1, ports, ports)
    return NetworkData(frequency, data, **shared), 2 * rows


def _lengths(contents: Contents) -> Iterator[tuple[str, str, Integers, str]]:
    """For each kind of list: its tag, that of its items, its lengths, and what they must match."""
    lines = contents.lines
    yield "PortZrList", "PortZr", np.array([len(lines["PortZr"])]), "Port"
    if lines["FrequencyConversion"]:
        count = np.array([len(lines["FrequencyConversion"])])
        yield "FrequencyConversionList", "FrequencyConversion", count, "Port"
    nested = [("Data", "Point", "Frequency")]
    if lines["ReceiverPort"]:
        nested += [("Point", "ReceiverPort", "Port"), ("ReceiverPort", "SourcePort", "Port")]
    for tag, item, axis in nested:
        yield tag, item, np.diff(contents.starts[tag], append=len(lines[item])), axis


def _check_lengths(contents: Contents, findings: Findings) -> None:
    spoiled = contents.reader.inspector.spoiled
    for tag, item, lengths, axis in _lengths(contents):
        wanted = len(contents.lines[axis]) + spoiled[axis]
        wrong = np.flatnonzero(lengths + spoiled[item] != wanted)
        if len(wrong):
            outer, inner = (one.replace("Point", "Frequency") for one in (tag, item))
            count = lengths[wrong[0]] + spoiled[item]
            message = f"<{outer}> has {count:,} <{inner}>, but <{axis}List> has {wanted:,}"
            at = contents.reader.text.at(contents.lines[tag][wrong[0]], f"<{outer}>")
            findings.refuse(rules.LIST_LENGTH, message, at, count=len(wrong), topic=tag)


def _check_repeats(contents: Contents, findings: Findings) -> None:
    if contents.reader.inspector.spoiled["Value"]:
        return  # the dependencies of two numbers have run together
    offsets, columns = np.array(contents.offsets), np.frombuffer(contents.columns, np.int64)
    inputs = len(contents.inputs.ids)
    for first in range(0, len(offsets) - 1 if inputs else 0, _ROWS_AT_ONCE):
        bounds = offsets[first : first + _ROWS_AT_ONCE + 1]
        rows = np.repeat(np.arange(first, first + len(bounds) - 1), np.diff(bounds))
        keys = np.sort(rows * inputs + columns[bounds[0] : bounds[-1]])
        if len(repeats := keys[1:][keys[1:] == keys[:-1]]):
            row, column = divmod(int(repeats[0]), inputs)
            identity = quoted(contents.inputs.ids[column].hex("-").upper(), 48)
            at = contents.reader.text.at(contents.lines["Value"][row], "<Value")
            message = f"this number depends on the input {identity} more than once"
            findings.refuse(rules.REPEATED_DEPENDENCY, message, at, count=len(repeats))
