"""A model as the nested content that the schemas turn into sdatx or vdatx."""

import hashlib
from collections.abc import Iterator
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np

from vnaformats.formats.core.codec import Job
from vnaformats.formats.core.features import Feature
from vnaformats.formats.metas.xml import descriptions
from vnaformats.model.errors import ConversionError
from vnaformats.model.network import Sweep, VnaData, converts_frequency
from vnaformats.model.ports import Parameter, Port
from vnaformats.model.uncertainty.array import UncertainArray, dependencies_of
from vnaformats.model.uncertainty.distributions import Distribution, StudentT, StudentTFromSamples
from vnaformats.parsing.xml.grammar import xml_grammar
from vnaformats.parsing.xml.writer import NOT_XML, Choice, Repeated, document, double, escaped

_REMEMBERED_INPUTS = 1 << 13
_LARGEST_NUMBER, _LARGEST_INDEX = 999_999_999, 3999


def write(name: str, data: Sweep, job: Job, *, idof: bool) -> Iterator[bytes]:
    ports = [_port(port, job) for port in data.ports]
    if not ports:
        raise ConversionError(f"{name} needs at least one port; vdatb can do without")
    body: Iterator[Any]
    if isinstance(data, VnaData):
        parameters = [_parameter(parameter, job) for parameter in data.parameters]
        numbers = _Numbers(data.z_ref, data.data.transpose(), job, idof=idof)
        body = ([parameter, islice(numbers, len(data.frequency))] for parameter in parameters)
    else:
        numbers = _Numbers(data.z_ref, data.data, job, idof=idof)
        body = ((islice(numbers, len(ports)) for _ in ports) for _ in data.frequency)
    conversions = [_doubles(conversion) for conversion in data.conversions]
    converts = converts_frequency(data)
    header = [map(double, data.frequency.tolist()), ports, islice(numbers, len(ports))]
    return document(xml_grammar(name), [*header, conversions if converts else None, body])


class _Numbers:
    """The content of each complex number in turn: the reference impedances, then the data."""

    def __init__(
        self, z_ref: UncertainArray, data: UncertainArray, job: Job, *, idof: bool
    ) -> None:
        self._job, self._idof = job, idof
        self._values = np.concatenate([z_ref.values.ravel(), data.values.ravel()]).view(float)
        self._rows = dependencies_of(z_ref, data)
        self._jacobi = self._rows.components() if idof else self._rows.jacobi
        if idof and self._rows.inputs.shaped()[self._rows.columns].any():
            job.drop(Feature.DISTRIBUTIONS.value)
        self._input = lru_cache(_REMEMBERED_INPUTS)(self._stated_input)
        self._next = 0

    def __iter__(self) -> "_Numbers":
        return self

    def __next__(self) -> tuple[Any, Any]:
        self._next += 2
        return self._real(self._next - 2), self._real(self._next - 1)

    def _real(self, row: int) -> tuple[str, tuple[Any, ...]]:
        run = slice(*self._rows.offsets[row : row + 2].tolist())
        inputs = map(self._input, self._rows.columns[run].tolist())
        dependencies = zip(inputs, map(double, self._jacobi[run].tolist()), strict=True)
        return double(self._values.item(row)), tuple(dependencies)

    def _stated_input(self, position: int) -> Repeated:
        one = self._rows.inputs[position]
        description = NOT_XML.sub("", one.description)
        if description != one.description:
            self._job.drop("control characters in the descriptions of inputs")
        shape = _idof(one.distribution) if self._idof else self._distribution(one.distribution)
        return Repeated((self._bytes(one.id), escaped(descriptions.to_file(description)), shape))

    def _distribution(self, distribution: Distribution) -> Choice:
        fields = vars(distribution).values()
        content = tuple(self._bytes(f) if isinstance(f, bytes) else _doubles(f) for f in fields)
        return Choice("Distribution", content, type(distribution).__name__)

    def _bytes(self, value: bytes) -> str:
        if not value:
            self._job.drop("an empty id or seed (a fixed one stands in)")
        return (value or hashlib.sha256().digest()).hex("-").upper()


def _doubles(value: Any) -> Any:
    return tuple(map(_doubles, value)) if isinstance(value, tuple) else double(float(value))


def _idof(distribution: Distribution) -> Choice:
    dof = distribution.dof if isinstance(distribution, StudentT) else 0
    if isinstance(distribution, StudentTFromSamples):
        dof = len(distribution.samples) - 1
    return Choice("IDof", double(1 / dof if dof > 0 else 0.0))


def _port(port: Port, job: Job) -> str:
    if not (0 <= port.number <= _LARGEST_NUMBER and 0 <= port.index <= _LARGEST_INDEX):
        raise ConversionError(
            f"{job.format} cannot state a port with number {port.number} and index {port.index}; "
            "sdatb and vdatb can"
        )
    return str(port)


def _parameter(parameter: Parameter, job: Job) -> tuple[str, ...]:
    def side(receiver: str, port: Port) -> tuple[str, str]:
        means_nothing = receiver == "1" and (port.number < 0 or port.index < 0)
        return receiver, _port(Port(0) if means_nothing else port, job)

    above = side(parameter.numerator, parameter.numerator_port)
    below = side(parameter.denominator, parameter.denominator_port)
    return *above, *below, _port(parameter.source_port, job)
