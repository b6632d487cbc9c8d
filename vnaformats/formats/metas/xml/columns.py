"""Collects the contents of an sdatx or vdatx file into flat columns while it is parsed."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

from vnaformats.diagnostics import Location, quoted
from vnaformats.formats.metas.xml import rules
from vnaformats.formats.metas.xml.inputs import Inputs
from vnaformats.formats.metas.xml.layout import PARAMETER_FIELDS, Layout
from vnaformats.model.names import parse_port
from vnaformats.model.ports import FrequencyConversion, FrequencyMap, Parameter, Port
from vnaformats.parsing.xml import rules as xml_rules
from vnaformats.parsing.xml.declarations import Declaration, Element
from vnaformats.parsing.xml.inspection import line_of
from vnaformats.parsing.xml.reader import Handler, XmlReader

_PORT = re.compile(r"(\d+)\s*([sdc]?)\s*(:?)\s*([a-z]*)", re.IGNORECASE)


def respellings(text: str) -> Iterator[str]:
    """Yield possible correct spellings of a port, id or receiver with wrong case or spaces."""
    yield text.lower() if len(text) == 1 else text
    if port := _PORT.fullmatch(text):
        yield port[1] + port[2].lower() + port[3] + port[4].upper()


class Columns:
    """The columns of one file.

    `values` has the two parts of each complex number in the order of the file. `offsets` says
    where the dependencies of each part start. `lines` locates the elements of each declaration.
    `starts` says, for each list, how many items of its kind came before it.
    """

    def __init__(self, reader: XmlReader, layout: Layout) -> None:
        self.reader, self.layout = reader, layout
        self.inputs = Inputs(reader.inspector, layout.inputs)
        self.frequency, self.values, self.jacobi = array("d"), array("d"), array("d")
        self.offsets, self.columns = array("q"), self.inputs.uses
        self.ports: list[Port] = []
        self.conversions: list[FrequencyConversion] = []
        self.parameters: list[Parameter] = []
        self.lines: dict[Declaration, array[int]] = defaultdict(partial(array, "q"))
        self.starts: dict[Declaration, array[int]] = defaultdict(partial(array, "q"))
        self._value_lines = self.lines[layout.value]
        self.z_ref_start = 0

    def gather(self) -> None:
        layout, add_jacobi = self.layout, self.jacobi.append
        handlers: dict[Declaration, Handler] = {
            layout.inputs.input: self.inputs.add_use,
            layout.jacobi: lambda element: add_jacobi(float(element.text)),
            layout.value: self._value,
            layout.frequency: self._frequency,
            layout.port: self._listed_port,
            layout.conversion: self._conversion,
        }
        if layout.parameter:
            handlers[layout.parameter] = partial(self._parameter, layout.parameter)
        for outer, item, _ in layout.counted:
            handlers[outer] = partial(self._open, outer, item)
            handlers.setdefault(item, partial(self._locate, item))
        self.reader.read(handlers)
        # A value marks the start or the end of its dependencies, as the schema orders them.
        if layout.value_is_first:
            self.offsets.append(len(self.columns))
        else:
            self.offsets.insert(0, 0)

    def at(self, declared: Declaration, index: int) -> Location:
        return self.reader.text.at(self.lines[declared][index], f"<{declared.tag}>")

    def spoiled(self, declared: Declaration) -> int:
        """The number of elements that were skipped because their value is in doubt."""
        return self.reader.inspector.spoiled[declared.tag, declared.type]

    def _locate(self, declared: Declaration, element: Element) -> None:
        self.lines[declared].append(element.sourceline or line_of(element))

    def _open(self, outer: Declaration, item: Declaration, element: Element) -> None:
        self._locate(outer, element)
        self.starts[outer].append(len(self.lines[item]))
        if item is self.layout.z_ref:
            self.z_ref_start = len(self.values) // 2

    def _value(self, element: Element) -> None:
        self._value_lines.append(element.sourceline or line_of(element))
        self.values.append(float(element.text))
        self.offsets.append(len(self.columns))

    def _frequency(self, element: Element) -> None:
        self._locate(self.layout.frequency, element)
        self.frequency.append(float(element.text))

    def _listed_port(self, element: Element) -> None:
        self._locate(self.layout.port, element)
        self.ports.append(self._port(element))

    def _conversion(self, element: Element) -> None:
        self._locate(self.layout.conversion, element)
        kind, maps = self.layout.conversion.type, {}
        for meaning, part in kind.parts_of(element).items():
            terms = kind.children[part.tag].parts_of(part)
            maps[meaning] = FrequencyMap(**{key: float(one.text) for key, one in terms.items()})
        self.conversions.append(FrequencyConversion(**maps))

    def _parameter(self, declared: Declaration, element: Element) -> None:
        self._locate(declared, element)
        fields: dict[str, Any] = {}
        for meaning, part in declared.type.parts_of(element).items():
            words = declared.type.children[part.tag].words
            fields[PARAMETER_FIELDS[meaning]] = words[part.text] if words else self._port(part)
        self.parameters.append(Parameter(**fields))

    def _port(self, element: Element) -> Port:
        inspector, name = self.reader.inspector, element.text
        proper = re.sub(r"(?<=\d)[CD]", lambda mode: mode[0].lower(), name)
        port = parse_port(proper, "xml_port")
        if port is None:
            message = f"the port {quoted(name)} has too many digits"
            inspector.findings.refuse(xml_rules.VALUE, message, inspector.at(element))
            return Port(0)
        if proper != name:
            message = f"the letter in port {quoted(name)} may be a mode or an index"
            at, assumed = inspector.at(element), f"read as {port}"
            inspector.findings.report(rules.MODE_OR_INDEX, message, at, assumed=assumed)
        return port
