"""The types and elements of a schema, and how a format's code finds them by their meaning.

The code never names a tag. It asks a type for its parts by meaning, and so lists the meanings that
it understands. A schema with any other part raises GrammarError.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from vnaformats.grammars.meanings import GrammarError, require_meanings

Element = Any

XSI = "http://www.w3.org/2001/XMLSchema-instance"
XSI_TYPE = f"{{{XSI}}}type"
STRING = "xs:string"


def plain(name: str) -> str:
    """A name or a meaning without letter case and underscores, so that the two can be compared."""
    return name.replace("_", "").lower()


@dataclass(eq=False)
class XmlType:
    """A named type.

    declarations, children: its child elements and their types, by tag, in the schema's order.
    subtypes: the types that extend it, by name.
    words: the meaning of each value that it enumerates.
    sequence: a pattern for the allowed sequences of child tags.
    """

    name: str
    description: str = ""
    meaning: str = ""
    is_simple: bool = True
    is_number: bool = False
    is_list: bool = False
    is_optional: bool = False
    declarations: dict[str, "Declaration"] = field(default_factory=dict)
    children: dict[str, "XmlType"] = field(default_factory=dict)
    subtypes: dict[str, "XmlType"] = field(default_factory=dict)
    words: dict[str, str] = field(default_factory=dict)
    sequence: str = ""

    @property
    def phrase(self) -> str:
        """The start of the description, as it would be written inside a sentence."""
        phrase = re.split(r"\.(?: |$)", self.description, maxsplit=1)[0]
        return phrase[:1].lower() + phrase[1:]

    def allows(self, tags: tuple[str, ...]) -> bool:
        return re.fullmatch(self.sequence, "".join(f"<{tag}>" for tag in tags)) is not None

    def parts_of(self, element: Element) -> dict[str, Element]:
        """The children of a valid element of this type, by meaning."""
        return {self.declarations[child.tag].meaning: child for child in element}

    def parts(self, *meanings: str, may_lack: Collection[str] = ()) -> list["Declaration"]:
        """The declarations with these meanings, which must be all that the type has."""
        self._require(not self.is_list, "must not repeat an element")
        found = self._by_meaning(meanings)
        for one in found:
            self._require(not one.is_optional or one.meaning in may_lack, f"must require {one.tag}")
        return found

    def item(self, meaning: str, *, may_be_empty: bool = False) -> "Declaration":
        """The declaration of the items of a list."""
        (found,) = self._by_meaning([meaning])
        self._require(self.is_list, f"must allow any number of {found.tag}")
        self._require(may_be_empty or not found.is_optional, f"must require one {found.tag}")
        return found

    def _by_meaning(self, meanings: Collection[str]) -> list["Declaration"]:
        declared = self.declarations.values()
        require_meanings(self.name, (one.meaning for one in declared), meanings)
        return [one for meaning in meanings for one in declared if one.meaning == meaning]

    def _require(self, holds: bool, what: str) -> None:
        if not holds:
            raise GrammarError(f"For vnaformats to understand it, the type {self.name} {what}.")


@dataclass(eq=False)
class Declaration:
    """A child element of a type. `is_optional` is also true for an alternative of a choice."""

    tag: str
    meaning: str
    type: XmlType
    description: str
    is_optional: bool = False

    def precedes(self, other: "Declaration", parent: XmlType) -> bool:
        tags = list(parent.declarations)
        return tags.index(self.tag) < tags.index(other.tag)


def require_simple(*declared: Declaration, number: bool) -> None:
    for one in declared:
        if not one.type.is_simple or one.type.is_number != number:
            wanted = "a number" if number else "text"
            raise GrammarError(f"<{one.tag}> means {one.meaning}, so it must hold {wanted}.")


def shared_type(first: Declaration, *others: Declaration) -> XmlType:
    for other in others:
        if other.type is not first.type:
            raise GrammarError(f"<{first.tag}> and <{other.tag}> must have the same type.")
    return first.type
