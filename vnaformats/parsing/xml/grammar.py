"""A schema of `grammars/xsd`, three ways: as a table, compiled by lxml, and held by xmlschema.

The table steers streaming and writing. lxml clears what is valid, at speed. xmlschema is the
authority on the rest, and is imported only when there is a fault to put into words.
"""

import re
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache
from typing import Any

from lxml import etree

from vnaformats.parsing.text.grammar_comments import GRAMMARS

Element = Any

XSI = "http://www.w3.org/2001/XMLSchema-instance"
XSI_TYPE = f"{{{XSI}}}type"
STRING = "xs:string"
# How xs:double spells what Python spells otherwise.
XS_SPELLING = {"nan": "NaN", "inf": "INF", "-inf": "-INF"}
_XS = "{http://www.w3.org/2001/XMLSchema}"


@dataclass(eq=False)
class XmlType:
    """A named type. Each of `particles` is one place in its sequence: the tags allowed there."""

    name: str
    description: str = ""
    is_simple: bool = True
    is_number: bool = False
    is_list: bool = False
    is_optional: bool = False
    particles: list[list[str]] = field(default_factory=list)
    children: dict[str, "XmlType"] = field(default_factory=dict)
    subtypes: dict[str, "XmlType"] = field(default_factory=dict)
    sequence: str = ""

    @property
    def phrase(self) -> str:
        """The start of the description, as it would stand inside a sentence."""
        phrase = re.split(r"\.(?: |$)", self.description, maxsplit=1)[0]
        return phrase[:1].lower() + phrase[1:]

    def allows(self, tags: tuple[str, ...]) -> bool:
        return re.fullmatch(self.sequence, "".join(f"<{tag}>" for tag in tags)) is not None


class XmlGrammar:
    """One schema with its includes. All its types have names, and its lists have one item."""

    def __init__(self, name: str) -> None:
        self.path = GRAMMARS / "xsd" / f"{name}.xsd"
        self._schema = schema = etree.fromstring(self.path.read_bytes())
        for include in schema.findall(f"{_XS}include"):
            included = self.path.with_name(include.get("schemaLocation"))
            schema.remove(include)
            schema.extend(etree.fromstring(included.read_bytes()))
        definitions = list(schema.iterchildren(f"{_XS}complexType", f"{_XS}simpleType"))
        self.types = {STRING: XmlType(STRING, "Text.")}
        self.types |= {node.get("name"): XmlType(node.get("name")) for node in definitions}
        for node in definitions:
            self._define(self.types[node.get("name")], node)
        root = schema.find(f"{_XS}element")
        self.root_tag: str = root.get("name")
        self.root = self.types[root.get("type")]
        self.fault_in_sequence = lru_cache(maxsize=256)(self._fault_in_sequence)
        self.accepts_text = lru_cache(maxsize=4096)(self._accepts_text)

    def clears(self, element: Element, kind: XmlType) -> bool:
        """lxml's verdict on a complete element, wherever in a document it stands."""
        tag, element.tag = element.tag, _stand_in(kind)
        try:
            return bool(self._compiled.validate(element))
        except etree.XMLSchemaValidateError:
            return False
        finally:
            element.tag = tag

    @cached_property
    def authority(self) -> Any:
        import xmlschema

        return xmlschema.XMLSchema10(etree.tostring(self._schema), allow="none", defuse="always")

    @cached_property
    def _compiled(self) -> Any:
        """The schema with a global element for each type, so that any part can be a root."""
        schema = etree.fromstring(etree.tostring(self._schema))
        for kind in self.types.values():
            etree.SubElement(schema, f"{_XS}element", name=_stand_in(kind), type=kind.name)
        return etree.XMLSchema(schema)

    def _define(self, kind: XmlType, node: Element) -> None:
        kind.description = " ".join(node.findtext(f"*/{_XS}documentation").split())
        kind.is_simple = node.tag == f"{_XS}simpleType"
        kind.is_number = node.find(f"{_XS}restriction[@base='xs:double']") is not None
        for extension in node.iter(f"{_XS}extension"):
            self.types[extension.get("base")].subtypes[kind.name] = kind
        for particle in node.iterfind(f".//{_XS}sequence/*"):
            options = {one.get("name"): one.get("type") for one in particle.iter(f"{_XS}element")}
            kind.particles.append(list(options))
            kind.children |= {tag: self.types[name] for tag, name in options.items()}
            kind.is_list = particle.get("maxOccurs") == "unbounded"
            if particle.get("minOccurs") == "0" and not kind.is_list:
                self.types[particle.get("type")].is_optional = True
            counts = f"{{{particle.get('minOccurs', 1)},{'' if kind.is_list else 1}}}"
            kind.sequence += f"(?:<(?:{'|'.join(options)})>){counts}"

    def _accepts_text(self, kind: XmlType, text: str) -> bool:
        return kind.name == STRING or bool(self.authority.types[kind.name].text_is_valid(text))

    def _fault_in_sequence(self, kind: XmlType, tags: tuple[str, ...]) -> tuple[int, list[str]]:
        """The position of the first child that is wrong or missing, and what belongs there."""
        from xmlschema.validators.exceptions import XMLSchemaChildrenValidationError

        shell = etree.Element("shell")
        shell.extend(etree.Element(tag if tag in kind.children else "unknown") for tag in tags)
        if kind.particles:
            for fault in self.authority.types[kind.name].iter_errors(shell):
                if isinstance(fault, XMLSchemaChildrenValidationError) and fault.elem is shell:
                    return fault.index, [str(one.name) for one in fault.expected or ()]
        return 0, []


@cache
def xml_grammar(name: str) -> XmlGrammar:
    return XmlGrammar(name)


def _stand_in(kind: XmlType) -> str:
    return "_" + kind.name.removeprefix("xs:")
