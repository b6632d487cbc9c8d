"""XML schemas as pages: the tree of elements, then a table for each type."""

from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, parse

from vnaformats.generate.manual import document as doc
from vnaformats.generate.manual.prose import described, layout_page, paragraphs, slug
from vnaformats.parsing.text.conventions import GRAMMARS

_XS = "{http://www.w3.org/2001/XMLSchema}"
_OCCURRENCES = {
    ("1", "1"): "once",
    ("0", "1"): "optional",
    ("0", "unbounded"): "any number",
    ("1", "unbounded"): "one or more",
}


class _Type(NamedTuple):
    node: Element
    grammar: str


class _Member(NamedTuple):
    """An element or attribute in a type."""

    node: Element
    name: str
    type: str
    occurs: str


def _root(grammar: str) -> Element:
    return parse(GRAMMARS / grammar).getroot()


def _documentation(node: Element) -> str:
    return node.findtext(f"{_XS}annotation/{_XS}documentation", "")


def introduction(grammar: str) -> str:
    return _documentation(_root(grammar))


def engine_blocks(engine: Any) -> Iterator[doc.Block]:
    from vnaformats.generate.manual.xml_components import schema_blocks

    return schema_blocks(engine.schema, engine.roots)


def xml_blocks(grammar: str) -> Iterator[doc.Block]:
    types = _types(grammar)
    yield from paragraphs(introduction(grammar), grammar)
    for element in _root(grammar).findall(f"{_XS}element"):
        yield doc.Heading(2, "Element tree", "element-tree")
        yield doc.Paragraph(
            "Elements appear in this order. Each appears once, unless stated otherwise. The "
            "children of a type are shown where it is first used."
        )
        yield doc.Bullets([_branch(_member(element), types, set())])
    yield doc.Heading(2, "Types", "all-types")
    for name, one in types.items():
        if one.grammar == grammar:
            yield from _type_blocks(name, types)


def _types(grammar: str) -> dict[str, _Type]:
    """The named types of a schema and of those that it includes."""
    found: dict[str, _Type] = {}
    for node in _root(grammar):
        if node.tag == f"{_XS}include":
            found |= _types(str(PurePosixPath(grammar).with_name(node.attrib["schemaLocation"])))
        elif node.tag in (f"{_XS}complexType", f"{_XS}simpleType"):
            found[node.attrib["name"]] = _Type(node, grammar)
    return found


def _member(node: Element, rivals: tuple[str, ...] = ()) -> _Member:
    name, bounds = node.attrib["name"], (node.get("minOccurs", "1"), node.get("maxOccurs", "1"))
    occurs = _OCCURRENCES.get(bounds, " to ".join(bounds))
    if node.tag == f"{_XS}attribute":
        name, occurs = f"@{name}", "once" if node.get("use") == "required" else "optional"
    if others := [rival for rival in rivals if rival != name]:
        occurs = f"{occurs}, or else {' or '.join(others)}"
    return _Member(node, name, node.get("type", "xs:anyType"), occurs)


def _members(parent: Element) -> Iterator[_Member]:
    is_choice = parent.tag == f"{_XS}choice"
    rivals = tuple(node.attrib["name"] for node in parent if is_choice and "name" in node.attrib)
    for node in parent:
        if node.tag in (f"{_XS}element", f"{_XS}attribute"):
            yield _member(node, rivals)
        else:
            yield from _members(node)


def _base_of(node: Element) -> str:
    return next((inner.attrib["base"] for inner in node.iter() if "base" in inner.attrib), "")


def _type_link(name: str, types: dict[str, _Type]) -> doc.Text:
    if name not in types:
        return doc.Code(name)
    return doc.Link(name, layout_page(types[name].grammar), slug(name))


def _meaning(member: _Member) -> doc.Text:
    return described(_documentation(member.node), f"element {member.name}")


def _branch(member: _Member, types: dict[str, _Type], shown: set[str]) -> doc.Item:
    children = []
    if member.type in types and member.type not in shown:
        shown.add(member.type)
        children = [_branch(child, types, shown) for child in _members(types[member.type].node)]
    facts = doc.joined([_type_link(member.type, types), member.occurs * (member.occurs != "once")])
    return doc.Item((doc.Code(member.name), " (", facts, "): ", _meaning(member)), children)


def _type_blocks(name: str, types: dict[str, _Type]) -> Iterator[doc.Block]:
    node = types[name].node
    yield doc.Heading(3, name, slug(name))
    yield from paragraphs(_documentation(node), f"type {name}")
    facts: list[doc.Text] = []
    if base := _base_of(node):
        facts.append(("Based on ", _type_link(base, types), "."))
    if derived := [other for other, one in types.items() if _base_of(one.node) == name]:
        facts.append(("Extended by ", doc.joined(_type_link(one, types) for one in derived), "."))
    facets: dict[str, list[doc.Code]] = {}
    for facet in node.findall(f"{_XS}restriction/*[@value]"):
        facets.setdefault(facet.tag.removeprefix(_XS), []).append(doc.Code(facet.attrib["value"]))
    for kind, values in facets.items():
        label = "Values" if kind == "enumeration" else kind[0].upper() + kind[1:]
        facts.append((f"{label}: ", doc.joined(values), "."))
    if facts:
        yield doc.Paragraph(doc.joined(facts, " "))
    if members := list(_members(node)):
        yield doc.table(
            ("Element", "Type", "Occurs", "Meaning"),
            (
                (doc.Code(one.name), _type_link(one.type, types), one.occurs, _meaning(one))
                for one in members
            ),
        )
