"""What an sdatx or vdatx file holds, gathered into flat columns as its elements stream past."""

import re
from array import array
from collections.abc import Callable, Iterator
from typing import Any

from vnaformats.diagnostics import quoted
from vnaformats.formats.core.names import parse_port
from vnaformats.formats.metas.xml import rules
from vnaformats.formats.metas.xml.inputs import Inputs
from vnaformats.model.ports import FrequencyConversion, FrequencyMap, Parameter, Port
from vnaformats.parsing.xml import rules as xml_rules
from vnaformats.parsing.xml.grammar import Element
from vnaformats.parsing.xml.inspection import line_of
from vnaformats.parsing.xml.reader import XmlReader

WHOLE = ("Input", "FrequencyConversion", "Parameter")

_PORT = re.compile(r"(\d+)\s*([sdc]?)\s*(:?)\s*([a-z]*)", re.IGNORECASE)


def respellings(text: str) -> Iterator[str]:
    """What a port, an id or a receiver may be, but for its letter case and blanks."""
    yield text.lower() if len(text) == 1 else text
    if port := _PORT.fullmatch(text):
        yield port[1] + port[2].lower() + port[3] + port[4].upper()


class Contents:
    """The columns of one file. `offsets` says where each value's dependencies start.

    `lines` locates elements by tag, where a `Frequency` that holds data is called `Point`.
    `starts` says, for each element that lists something, how many such items came before it.
    """

    def __init__(self, reader: XmlReader) -> None:
        self.reader, self.inputs = reader, Inputs(reader.inspector)
        self.frequency, self.values, self.jacobi = array("d"), array("d"), array("d")
        self.offsets, self.columns = array("q"), array("q")
        self.ports: list[Port] = []
        self.conversions: list[FrequencyConversion] = []
        self.parameters: list[Parameter] = []
        lists = ("FrequencyList", "PortList", "PortZrList", "FrequencyConversionList", "Data")
        items = ("Frequency", "Port", "PortZr", "Point", "ReceiverPort", "SourcePort", "Value")
        self.lines = {tag: array("q") for tag in (*lists, *items, *WHOLE[1:])}
        self.starts = {tag: array("q") for tag in ("Data", "Point", "ReceiverPort")}

    def gather(self) -> None:
        rare: dict[str, Callable[[Element], None]] = {
            "Frequency": self._frequency,
            "Data": lambda element: self._open("Data", "Point", element),
            "ReceiverPort": lambda element: self._open("ReceiverPort", "SourcePort", element),
            "Port": self._listed_port,
            "FrequencyConversion": self._conversion,
            "Parameter": self._parameter,
        }
        values, columns, jacobi, lines = self.values, self.columns, self.jacobi, self.lines
        offsets, position = self.offsets, self.inputs.position
        for run in self.reader.elements({*lines, "Input", "Jacobi"}):
            for element in run:
                tag = element.tag
                if tag == "Input":
                    columns.append(position(element))
                elif tag == "Jacobi":
                    jacobi.append(float(element.text))
                elif tag in rare:
                    rare[tag](element)
                else:
                    lines[tag].append(line_of(element))
                    if tag == "Value":
                        values.append(float(element.text))
                        offsets.append(len(columns))
        offsets.append(len(columns))

    def _open(self, tag: str, item: str, element: Element) -> None:
        self.lines[tag].append(line_of(element))
        self.starts[tag].append(len(self.lines[item]))

    def _frequency(self, element: Element) -> None:
        if element.getparent().tag == "FrequencyList":
            self.lines["Frequency"].append(line_of(element))
            self.frequency.append(float(element.text))
        else:
            self._open("Point", "ReceiverPort", element)

    def _listed_port(self, element: Element) -> None:
        self.lines["Port"].append(line_of(element))
        self.ports.append(self._port(element))

    def _conversion(self, element: Element) -> None:
        self.lines["FrequencyConversion"].append(line_of(element))
        maps = (FrequencyMap(*(float(term.text) for term in part)) for part in element)
        self.conversions.append(FrequencyConversion(*maps))

    def _parameter(self, element: Element) -> None:
        self.lines["Parameter"].append(line_of(element))
        parts: list[Any] = [self._port(one) if "Port" in one.tag else one.text for one in element]
        self.parameters.append(Parameter(*parts))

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
