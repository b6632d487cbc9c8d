"""A schema of `grammars/xsd`, in three forms: as a table, compiled by lxml, and held by xmlschema.

The table controls streaming and writing. lxml quickly accepts what is valid. xmlschema judges what
lxml rejects, and is imported only when there is a fault to describe.
"""

import re
from functools import cache, cached_property, lru_cache
from typing import Any

from lxml import etree

from vnaformats.grammars.meanings import GrammarError
from vnaformats.grammars.xsd_files import SCHEMA_FOLDER
from vnaformats.parsing.xml.declarations import STRING, Declaration, Element, XmlType, plain

# The xs:double spelling of the numbers that Python spells differently.
XS_SPELLING = {"nan": "NaN", "inf": "INF", "-inf": "-INF"}
_XS = "{http://www.w3.org/2001/XMLSchema}"
_MEANS = "{urn:vnaformats}means"
_TYPES = f"{_XS}complexType", f"{_XS}simpleType"
_UNSUPPORTED = [f"{_XS}{tag}" for tag in ("attribute", "all", "any", "group", "union", "list")]


class XmlGrammar:
    """One schema with its includes. All its types have names, and its lists have one item."""

    def __init__(self, name: str) -> None:
        self.path = SCHEMA_FOLDER / f"{name}.xsd"
        self._schema = schema = etree.fromstring(self.path.read_bytes())
        for include in schema.findall(f"{_XS}include"):
            included = self.path.with_name(include.get("schemaLocation"))
            schema.remove(include)
            schema.extend(etree.fromstring(included.read_bytes()))
        for node in schema.iter(*_UNSUPPORTED):
            raise GrammarError(
                f"{self.path.name} uses xs:{node.tag[len(_XS) :]}, which is not supported."
            )
        marked = schema.iterfind(f".//*[@{_MEANS}]")
        self._renamed = [one for one in marked if plain(one.get(_MEANS)) != plain(_name(one))]
        definitions = list(schema.iterchildren(*_TYPES))
        self.types = {STRING: XmlType(STRING, "Text.")}
        self.types |= {node.get("name"): XmlType(node.get("name")) for node in definitions}
        for node in definitions:
            self._define(self.types[node.get("name")], node)
        self.document = self._declaration(schema.find(f"{_XS}element"))
        self.root_tag, self.root = self.document.tag, self.document.type
        self.fault_in_sequence = lru_cache(maxsize=256)(self._fault_in_sequence)
        self.accepts_text = lru_cache(maxsize=4096)(self._accepts_text)

    def clears(self, element: Element, kind: XmlType) -> bool:
        """Whether lxml finds a complete element valid, wherever it is in a document."""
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
        kind.description, kind.meaning = _documentation(node), self._meaning(node)
        kind.is_simple = node.tag == f"{_XS}simpleType"
        kind.is_number = node.find(f"{_XS}restriction[@base='xs:double']") is not None
        kind.words = {_name(one): self._meaning(one) for one in node.iter(f"{_XS}enumeration")}
        for extension in node.iter(f"{_XS}extension"):
            self._type(extension.get("base")).subtypes[kind.name] = kind
        for particle in node.iterfind(f".//{_XS}sequence/*"):
            options = list(map(self._declaration, particle.iter(f"{_XS}element")))
            least, most = int(particle.get("minOccurs", 1)), particle.get("maxOccurs", "1")
            kind.is_list |= most != "1"
            for one in options:
                one.is_optional = least == 0 or len(options) > 1
                one.type.is_optional |= least == 0 and most == "1"
                kind.declarations[one.tag], kind.children[one.tag] = one, one.type
            tags = "|".join(re.escape(one.tag) for one in options)
            kind.sequence += f"(?:<(?:{tags})>){{{least},{most.removesuffix('unbounded')}}}"
            if most not in ("1", "unbounded") or least > 1:
                raise GrammarError(
                    f"In {kind.name}, only 0, 1 and unbounded occurrences are supported."
                )

    def _declaration(self, node: Element) -> Declaration:
        kind = self._type(node.get("type"))
        return Declaration(node.get("name"), self._meaning(node), kind, _documentation(node))

    def _type(self, name: str | None) -> XmlType:
        if name not in self.types:
            raise GrammarError(f"{self.path.name} uses the type {name}, but does not define it.")
        return self.types[name]

    def _meaning(self, node: Element) -> str:
        """The meaning of a node, from vf:means.

        If two neighbouring elements have swapped names, the meaning follows the name. Otherwise,
        reordering two elements by swapping their names would silently swap their values.
        """
        for other in self._renamed:
            if plain(other.get(_MEANS)) == plain(_name(node)) and _are_neighbours(node, other):
                return str(other.get(_MEANS))
        return node.get(_MEANS) or _name(node)

    def _accepts_text(self, kind: XmlType, text: str) -> bool:
        return kind.name == STRING or bool(self.authority.types[kind.name].text_is_valid(text))

    def _fault_in_sequence(self, kind: XmlType, tags: tuple[str, ...]) -> tuple[int, list[str]]:
        """The position of the first child that is wrong or missing, and what belongs there."""
        from xmlschema.validators.exceptions import XMLSchemaChildrenValidationError

        shell = etree.Element("shell")
        shell.extend(etree.Element(tag if tag in kind.children else "unknown") for tag in tags)
        if kind.children:
            for fault in self.authority.types[kind.name].iter_errors(shell):
                if isinstance(fault, XMLSchemaChildrenValidationError) and fault.elem is shell:
                    return fault.index, [str(one.name) for one in fault.expected or ()]
        return 0, []


@cache
def xml_grammar(name: str) -> XmlGrammar:
    return XmlGrammar(name)


def _name(node: Element) -> str:
    return str(node.get("name", node.get("value")))


def _are_neighbours(first: Element, second: Element) -> bool:
    """Whether two nodes are in the same type, or one is in the type of the other."""
    one, other = (next(node.iterancestors(*_TYPES), None) for node in (first, second))
    holds = (
        owner is not None and owner.get("name") == node.get("type")
        for owner, node in ((one, second), (other, first))
    )
    return one is other or any(holds)


def _documentation(node: Element) -> str:
    return " ".join(node.findtext(f"{_XS}annotation/{_XS}documentation", "").split())


def _stand_in(kind: XmlType) -> str:
    return "_" + kind.name.removeprefix("xs:")
