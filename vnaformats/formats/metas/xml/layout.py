"""Finds the elements of sdatx and vdatx by their meaning. Tags and order come from the schemas."""

from dataclasses import fields
from functools import cache
from typing import NamedTuple

from vnaformats.grammars.meanings import require_meanings
from vnaformats.model.ports import FrequencyConversion, FrequencyMap
from vnaformats.model.uncertainty.distributions import DISTRIBUTIONS, Distribution
from vnaformats.parsing.xml.declarations import (
    Declaration,
    XmlType,
    plain,
    require_simple,
    shared_type,
)
from vnaformats.parsing.xml.grammar import xml_grammar

# The axes of the model's S-parameters.
MATRIX_AXES = ("frequency", "receiver_port", "source_port")
# The member of `Parameter` for each meaning.
PARAMETER_FIELDS = {
    "num_rcv": "numerator",
    "num_port": "numerator_port",
    "den_rcv": "denominator",
    "den_port": "denominator_port",
    "src_port": "source_port",
}


class Counted(NamedTuple):
    """A list that needs one item for each item of the list `axis`."""

    outer: Declaration
    item: Declaration
    axis: Declaration


class InputLayout:
    """`classes` has the model's class for each type of distribution."""

    def __init__(self, declared: Declaration) -> None:
        self.input, optional = declared, ("description", "distribution", "idof")
        parts = declared.type.parts("id", *optional, may_lack=optional)
        self.id, self.description, self.distribution, self.idof = parts
        require_simple(self.id, self.description, number=False)
        require_simple(self.idof, number=True)
        known = {plain(kind.__name__): kind for kind in DISTRIBUTIONS}
        stated = self.distribution.type.subtypes.values()
        require_meanings("the distributions", (plain(one.meaning) for one in stated), known)
        self.classes = {one: known[plain(one.meaning)] for one in stated}
        for one, kind in self.classes.items():
            _require_fields(one, kind)


def _require_fields(stated: XmlType, kind: type[Distribution]) -> None:
    for field in stated.parts(*(one.name for one in fields(kind))):
        if field.meaning == "samples":
            require_simple(field.type.item("sample", may_be_empty=True), number=True)
        else:
            require_simple(field, number=field.meaning != "seed")


class Layout:
    """The declarations of one format.

    axes: for sdatx, the meanings of the nested lists of the data, from the outside in.
    receivers: for vdatx, the spelling of each of the model's receivers.
    whole: the types whose elements are read in one piece.
    """

    def __init__(self, name: str) -> None:
        self.grammar = xml_grammar(name)
        lists = ("frequency_list", "port_list", "port_zr_list", "frequency_conversion_list")
        body = "data" if name == "sdatx" else "parameter_data_list"
        parts = self.grammar.root.parts(*lists, body, may_lack=lists[-1:])
        self._frequencies, self._ports, z_refs, self.conversion_list, data = parts
        self.frequency = self._frequencies.type.item("frequency")
        self.port = self._ports.type.item("port")
        require_simple(self.frequency, number=True)
        require_simple(self.port, number=False)
        self.z_ref = z_refs.type.item("port_zr")
        self.conversion = self.conversion_list.type.item("frequency_conversion", may_be_empty=True)
        for part in self.conversion.type.parts(*FrequencyConversion._fields):
            require_simple(*part.type.parts(*FrequencyMap._fields), number=True)
        self.counted = [
            Counted(z_refs, self.z_ref, self._ports),
            Counted(self.conversion_list, self.conversion, self._ports),
        ]
        self.axes: list[str] = []
        self.parameter: Declaration | None = None
        self.receivers: dict[str, str] = {}
        self.whole = {self.conversion.type}
        point = self._bind_matrices(data) if name == "sdatx" else self._bind_parameters(data)
        self._bind_complex(shared_type(point, self.z_ref))

    def _bind_matrices(self, outer: Declaration) -> Declaration:
        while outer.type.is_list:
            item = outer.type.item(next(iter(outer.type.declarations.values())).meaning)
            axis = self._frequencies if item.meaning == "frequency" else self._ports
            self.counted.append(Counted(outer, item, axis))
            self.axes.append(item.meaning)
            outer = item
        require_meanings("the S-parameters", self.axes, MATRIX_AXES)
        return outer

    def _bind_parameters(self, data: Declaration) -> Declaration:
        self.parameter, values = data.type.item("parameter_data").type.parts("parameter", "data")
        self.whole.add(self.parameter.type)
        parts = self.parameter.type.parts(*PARAMETER_FIELDS)
        shared_type(self.port, *(one for one in parts if one.meaning.endswith("port")))
        receiver = shared_type(*(one for one in parts if one.meaning.endswith("rcv")))
        require_meanings(receiver.name, receiver.words.values(), ("1", "a", "b"))
        self.receivers = {meaning: word for word, meaning in receiver.words.items()}
        point = values.type.item("frequency")
        self.counted.append(Counted(values, point, self._frequencies))
        return point

    def _bind_complex(self, kind: XmlType) -> None:
        real, imag = kind.parts("real", "imag")
        number = shared_type(real, imag)
        self.value, dependencies = number.parts("value", "dependencies", may_lack=["dependencies"])
        self.real_is_first = real.precedes(imag, kind)
        self.value_is_first = self.value.precedes(dependencies, number)
        dependency = dependencies.type.item("depends_on", may_be_empty=True)
        stated_input, self.jacobi = dependency.type.parts("input", "jacobi")
        require_simple(self.value, self.jacobi, number=True)
        self.inputs = InputLayout(stated_input)
        self.whole.add(stated_input.type)


@cache
def layout_of(name: str) -> Layout:
    return Layout(name)
