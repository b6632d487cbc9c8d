"""Questions about the components of any schema, as xmlschema holds them."""

import re
from functools import lru_cache
from typing import Any

from xmlschema.validators import XsdElement

from vnaformats.diagnostics import printable

_LONGEST_REASON = 200
_XS = "{http://www.w3.org/2001/XMLSchema}"


def local(tag: str) -> str:
    return tag.rpartition("}")[2]


def roots_of(schema: Any) -> list[Any]:
    """The global elements that no other element contains, or all of them if there is none."""
    elements = [one for one in schema.elements.values() if not one.abstract]
    contained = set()
    waiting, seen = list(schema.elements.values()), set()
    for element in waiting:
        if element.type not in seen:
            seen.add(element.type)
            inner = children_of(element.type)
            contained |= {
                one.name for one in inner if one.ref is not None and one.name != element.name
            }
            waiting += inner
    outer = [one for one in elements if one.name not in contained and not one.substitution_group]
    return outer or elements


def children_of(kind: Any) -> list[Any]:
    """The declarations of the child elements of a type, without wildcards."""
    if not kind.has_complex_content():
        return []
    return [one for one in kind.content.iter_elements() if isinstance(one, XsdElement)]


@lru_cache(1024)
def declarations_in(kind: Any) -> dict[str, Any]:
    """The child elements of a type by name, and its attributes by "@" and name."""
    attributes = (one for name, one in getattr(kind, "attributes", {}).items() if name)
    found = {f"@{one.local_name}": one for one in attributes}
    return found | {one.local_name: one for one in children_of(kind)}


def documentation(component: Any) -> str:
    """The description of a component, or else that of the global one which it refers to."""
    for one in (component, getattr(component, "ref", None)):
        for node in () if one is None else _documentation_nodes(one):
            return " ".join("".join(node.itertext()).split())
    return ""


def _documentation_nodes(component: Any) -> list[Any]:
    """The element of a simple type is its restriction, but its annotation may be outside that."""
    annotation = getattr(component, "annotation", None)
    own = getattr(component, "elem", component).findall(f"{_XS}annotation/{_XS}documentation")
    return [*(() if annotation is None else annotation.documentation), *own]


def is_own(component: Any) -> bool:
    """Whether a type comes from the schema, and not from XML Schema itself."""
    return not (component.name or "").startswith(_XS)


def reason_of(error: Any) -> str:
    """xmlschema's words for a fault, without its names for its own objects."""
    reason = str(getattr(error, "reason", None) or getattr(error, "message", error))
    reason = re.sub(r"Xsd\w+\((?:name|ref|primitive_type)='([^']*)'[^()]*\)", r"\1", reason[:2000])
    return printable(" ".join(reason.split())[:_LONGEST_REASON].rstrip("."))
