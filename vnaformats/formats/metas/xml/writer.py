"""Converts a model to nested content, which the schemas turn into sdatx or vdatx."""

import hashlib
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from vnaformats.formats.core.codec import Job
from vnaformats.formats.core.features import Feature
from vnaformats.formats.metas.xml import descriptions
from vnaformats.formats.metas.xml.layout import MATRIX_AXES, PARAMETER_FIELDS, Layout, layout_of
from vnaformats.model.arrays import Integers
from vnaformats.model.errors import ConversionError
from vnaformats.model.network import Sweep, VnaData, converts_frequency
from vnaformats.model.ports import FrequencyConversion, Parameter, Port
from vnaformats.model.uncertainty.array import UncertainArray, dependencies_of
from vnaformats.model.uncertainty.distributions import Distribution, StudentT, StudentTFromSamples
from vnaformats.parsing.xml.writer import NOT_XML, Repeated, Typed, document, double, escaped

_REMEMBERED_INPUTS = 1 << 13
_LARGEST_NUMBER, _LARGEST_INDEX = 999_999_999, 3999


def write(name: str, data: Sweep, job: Job, *, idof: bool) -> Iterator[bytes]:
    layout, ports = layout_of(name), [_port(port, job) for port in data.ports]
    if not ports:
        raise ConversionError(f"{name} needs at least one port; vdatb can hold data without ports")
    numbers = _Numbers(data.z_ref, data.data, layout, job, idof=idof)
    positions = len(ports) + np.arange(data.data.values.size).reshape(data.data.shape)
    content: dict[str, Any] = {
        "frequency_list": map(double, data.frequency.tolist()),
        "port_list": ports,
        "port_zr_list": numbers.nested(np.arange(len(ports))),
    }
    if converts_frequency(data) or not layout.conversion_list.is_optional:
        content["frequency_conversion_list"] = list(map(_conversion, data.conversions))
    if isinstance(data, VnaData):
        parameters = [_parameter(parameter, layout, job) for parameter in data.parameters]
        content["parameter_data_list"] = (
            {"parameter": parameter, "data": numbers.nested(column)}
            for parameter, column in zip(parameters, positions.T, strict=True)
        )
    else:
        content["data"] = numbers.nested(
            positions.transpose([*map(MATRIX_AXES.index, layout.axes)])
        )
    return document(layout.grammar, content)


class _Numbers:
    """Builds the content of complex numbers, indexed with the reference impedances first."""

    def __init__(
        self, z_ref: UncertainArray, data: UncertainArray, layout: Layout, job: Job, *, idof: bool
    ) -> None:
        self._job, self._idof = job, idof
        self._types = {kind: stated for stated, kind in layout.inputs.classes.items()}
        self._values = np.concatenate([z_ref.values.ravel(), data.values.ravel()]).view(float)
        self._rows = dependencies_of(z_ref, data)
        self._jacobi = self._rows.components() if idof else self._rows.jacobi
        if idof and self._rows.inputs.shaped()[self._rows.columns].any():
            job.drop(Feature.DISTRIBUTIONS.value)
        self._input = lru_cache(_REMEMBERED_INPUTS)(self._stated_input)

    def nested(self, positions: Integers) -> Iterator[Any]:
        """The numbers at these positions, with one level of lists for each axis."""
        if positions.ndim > 1:
            return map(self.nested, positions)
        rows = (2 * positions).tolist()
        return ({"real": self._real(row), "imag": self._real(row + 1)} for row in rows)

    def _real(self, row: int) -> dict[str, Any]:
        run = slice(*self._rows.offsets[row : row + 2].tolist())
        pairs = zip(self._rows.columns[run].tolist(), self._jacobi[run].tolist(), strict=True)
        dependencies = [
            {"input": self._input(one), "jacobi": double(slope)} for one, slope in pairs
        ]
        return {"value": double(self._values.item(row)), "dependencies": dependencies}

    def _stated_input(self, position: int) -> Repeated:
        one = self._rows.inputs[position]
        description = NOT_XML.sub("", one.description)
        if description != one.description:
            self._job.drop("control characters in the descriptions of inputs")
        content: dict[str, Any] = {
            "id": self._bytes(one.id),
            "description": escaped(descriptions.to_file(description)),
        }
        if self._idof:
            return Repeated(content | {"idof": _idof(one.distribution)})
        return Repeated(content | {"distribution": self._distribution(one.distribution)})

    def _distribution(self, distribution: Distribution) -> Typed:
        content = {
            meaning: self._bytes(field) if isinstance(field, bytes) else _doubles(field)
            for meaning, field in vars(distribution).items()
        }
        return Typed(self._types[type(distribution)], content)

    def _bytes(self, value: bytes) -> str:
        if not value:
            self._job.drop("an empty id or seed (a fixed one is written instead)")
        return (value or hashlib.sha256().digest()).hex("-").upper()


def _doubles(value: Any) -> Any:
    return tuple(map(_doubles, value)) if isinstance(value, tuple) else double(float(value))


def _conversion(conversion: FrequencyConversion) -> dict[str, Any]:
    return {
        part: {term: double(float(value)) for term, value in terms._asdict().items()}
        for part, terms in conversion._asdict().items()
    }


def _idof(distribution: Distribution) -> str:
    dof = distribution.dof if isinstance(distribution, StudentT) else 0
    if isinstance(distribution, StudentTFromSamples):
        dof = len(distribution.samples) - 1
    return double(1 / dof if dof > 0 else 0.0)


def _port(port: Port, job: Job) -> str:
    if not (0 <= port.number <= _LARGEST_NUMBER and 0 <= port.index <= _LARGEST_INDEX):
        raise ConversionError(
            f"{job.format} cannot state a port with number {port.number} and index {port.index}; "
            "sdatb and vdatb can"
        )
    return str(port)


def _parameter(parameter: Parameter, layout: Layout, job: Job) -> dict[str, str]:
    fields = dict(vars(parameter))
    for side in ("numerator", "denominator"):
        port = fields[f"{side}_port"]
        # the port is unused for "1"
        if fields[side] == "1" and (port.number < 0 or port.index < 0):
            fields[f"{side}_port"] = Port(0)
    return {
        meaning: _port(value, job)
        if isinstance(value := fields[name], Port)
        else layout.receivers[value]
        for meaning, name in PARAMETER_FIELDS.items()
    }
