"""Builds a document of any schema from the values that xmlschema decodes."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xmlschema
from lxml import etree

from vnaformats.parsing.xml.components import reason_of
from vnaformats.parsing.xml.declarations import XSI, Element

_LARGEST_IN_FULL = 1e25


class XmlTree(dict[str, Any]):
    """What xmlschema decodes. That leaves out the tag of the root element, which `root` keeps."""

    def __init__(self, content: Mapping[str, Any], root: str = "") -> None:
        super().__init__(content)
        self.root = root


def build(schema: Any, roots: list[Any], tree: Any) -> bytes:
    """Plain dictionaries get the first root that they fit. Raises ValueError if there is none."""
    if isinstance(tree, XmlTree):
        roots = [schema.maps.elements[tree.root]]
    content, problems = _plain(tree), []
    for root in roots:
        declared = dict(_declarations(content))
        if root.target_namespace and root.target_namespace not in declared.values():
            declared["" if root.schema.element_form_default == "qualified" else "tns"] = (
                root.target_namespace
            )
        try:
            element = root.encode(content, namespaces={"xsi": XSI} | declared, unordered=True)
            prefixes = {prefix or None: space for prefix, space in declared.items() if space}
            return as_file(_copy(element, None, prefixes))
        except (xmlschema.XMLSchemaException, TypeError, ValueError) as error:
            problems.append(f"{_where(error) or root.local_name}: {reason_of(error)}")
    raise ValueError(f"the values do not fit the schema, in {problems[0]}")


def as_file(root: Element) -> bytes:
    return bytes(etree.tostring(root, xml_declaration=True, encoding="utf-8")) + b"\n"


def _where(error: Exception) -> str | None:
    element = getattr(error, "elem", None)
    return None if element is None else str(element.tag).rpartition("}")[2]


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(one) for key, one in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    # As text, a number fits each type that can hold it. xs:decimal allows no exponent.
    if type(value) is int:
        return str(value)
    if type(value) is float and 1 / _LARGEST_IN_FULL < abs(value) < _LARGEST_IN_FULL:
        return np.format_float_positional(value, trim="0")
    return list(map(_plain, value)) if isinstance(value, list | tuple) else value


def _declarations(value: Any) -> Iterator[tuple[str, str]]:
    """The prefixes that a tree declares with their namespaces, the outermost last."""
    for inner in (
        value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    ):
        yield from _declarations(inner)
    for key in value if isinstance(value, dict) else ():
        if key.startswith("@xmlns"):
            yield key.partition(":")[2], value[key]


def _copy(element: Any, parent: Element, prefixes: dict[str | None, str]) -> Element:
    """lxml keeps the prefixes, which a value such as xsi:type may use."""
    if parent is None:
        copy = etree.Element(element.tag, element.attrib, prefixes)
    else:
        is_bare = not element.tag.startswith("{") and parent.nsmap.get(None)
        copy = etree.SubElement(
            parent, element.tag, element.attrib, {None: ""} if is_bare else None
        )
        copy.tail = element.tail
    copy.text = element.text
    for child in element:
        _copy(child, copy, prefixes)
    return copy
