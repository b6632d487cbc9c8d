"""Builds the model of an sdatx or vdatx file, and makes the checks that a schema cannot express."""

from typing import Any

import numpy as np

from vnaformats.diagnostics import Findings, Location, quoted
from vnaformats.formats.metas.checks import Part, check_sweep, find_repeated_dependency
from vnaformats.formats.metas.xml import rules
from vnaformats.formats.metas.xml.columns import Columns, respellings
from vnaformats.formats.metas.xml.layout import MATRIX_AXES, layout_of
from vnaformats.io.source import Source
from vnaformats.model.arrays import Integers
from vnaformats.model.network import NetworkData, Sweep, VnaData
from vnaformats.model.uncertainty.array import UncertainArray, backed_by
from vnaformats.model.uncertainty.dependencies import Dependencies
from vnaformats.parsing.xml.reader import XmlReader


def read(name: str, source: Source, findings: Findings) -> Sweep | None:
    layout = layout_of(name)
    reader = XmlReader(layout.grammar, source, findings, whole=layout.whole, respell=respellings)
    columns = Columns(reader, layout)
    columns.gather()
    if reader.inspector.structure_is_sound:
        _check_lengths(columns, findings)
        _check_repeats(columns, findings)
    if findings.in_doubt:
        return None
    sweep, positions = _sweep(columns)
    declared: dict[Part, Any] = {
        "frequency": layout.frequency,
        "port": layout.port,
        "z_ref": layout.z_ref,
        "conversion": layout.conversion,
        "parameter": layout.parameter,
    }

    def locate(part: Part, index: int) -> Location:
        if part == "input":
            return reader.text.at(columns.inputs.lines[index], f"<{layout.inputs.id.tag}")
        if part == "data":
            return columns.at(layout.value, 2 * positions.item(index))
        return columns.at(declared[part], index)

    check_sweep(sweep, findings, locate)
    return sweep


def _sweep(columns: Columns) -> tuple[Sweep, Integers]:
    """The model, and for each of its values the position among the file's complex numbers."""
    numbers, frequency, ports = _numbers(columns), np.array(columns.frequency), len(columns.ports)
    references = slice(columns.z_ref_start, columns.z_ref_start + ports)
    positions = np.delete(np.arange(len(numbers)), references)
    shared: dict[str, Any] = {
        "ports": columns.ports,
        "z_ref": numbers[references],
        "conversions": columns.conversions,
    }
    if columns.layout.parameter:
        positions = np.ascontiguousarray(positions.reshape(-1, len(frequency)).T)
        return VnaData(frequency, numbers[positions], columns.parameters, **shared), positions
    axes = columns.layout.axes
    shape = [len(frequency) if axis == "frequency" else ports for axis in axes]
    positions = np.ascontiguousarray(
        positions.reshape(shape).transpose([*map(axes.index, MATRIX_AXES)])
    )
    return NetworkData(frequency, numbers[positions], **shared), positions


def _numbers(columns: Columns) -> UncertainArray:
    """All complex numbers, in the order of the file."""
    parts, jacobi = np.frombuffer(columns.values), np.frombuffer(columns.jacobi)
    offsets, inputs = (np.frombuffer(one, np.int64) for one in (columns.offsets, columns.columns))
    if not columns.layout.real_is_first:
        partners, lengths = np.arange(len(parts)) ^ 1, np.diff(offsets)
        entries = np.argsort(np.repeat(partners, lengths), kind="stable")
        parts, inputs, jacobi = parts[partners], inputs[entries], jacobi[entries]
        offsets = np.append(0, np.cumsum(lengths[partners]))
    store = Dependencies(columns.inputs.table(), offsets, inputs, jacobi) if len(inputs) else None
    return backed_by(parts.view(complex), store)


def _check_lengths(columns: Columns, findings: Findings) -> None:
    for outer, item, axis in columns.layout.counted:
        (model,) = axis.type.declarations.values()
        wanted = len(columns.lines[model]) + columns.spoiled(model)
        lengths = np.diff(columns.starts[outer], append=len(columns.lines[item]))
        if item is columns.layout.conversion and not columns.conversions:
            continue  # an empty list is read as no list
        lengths += columns.spoiled(item)
        if len(wrong := np.flatnonzero(lengths != wanted)):
            count, at = lengths[wrong[0]], columns.at(outer, wrong[0])
            message = f"<{outer.tag}> has {count:,} <{item.tag}>, but <{axis.tag}> has {wanted:,}"
            findings.refuse(rules.LIST_LENGTH, message, at, count=len(wrong), topic=outer.meaning)


def _check_repeats(columns: Columns, findings: Findings) -> None:
    if not columns.columns:
        return
    if columns.spoiled(columns.layout.value):
        return  # the dependencies of two numbers have run together
    offsets, inputs = np.array(columns.offsets), np.frombuffer(columns.columns, np.int64)
    if repeated := find_repeated_dependency(offsets, inputs):
        row, column, repeats = repeated
        identity = quoted(columns.inputs.ids[column].hex("-").upper(), 48)
        message = f"this number depends on the input {identity} more than once"
        at = columns.at(columns.layout.value, row)
        findings.refuse(rules.REPEATED_DEPENDENCY, message, at, count=repeats)
