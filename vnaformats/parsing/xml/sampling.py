"""Whole valid documents of any schema, drawn at random from its components."""

import base64
import math
import string
from collections.abc import Callable, Iterator
from contextlib import suppress
from decimal import Decimal
from random import Random
from typing import Any

from lxml import etree
from xmlschema.validators import (
    XsdAnyElement,
    XsdComplexType,
    XsdGroup,
    XsdKeyref,
    XsdList,
    XsdUnion,
)

from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.text.pattern_samples import sample_of
from vnaformats.parsing.xml.building import as_file
from vnaformats.parsing.xml.components import is_own
from vnaformats.parsing.xml.declarations import XSI, XSI_TYPE, Element

_XS = "http://www.w3.org/2001/XMLSchema"
_XML = "http://www.w3.org/XML/1998/namespace"  # it always has the prefix xml
_FILE_TRIES, _VALUE_TRIES = 60, 100
# Beyond this depth or this many elements, only what the schema requires is added.
_FULL_DEPTH, _FULL_SIZE = 9, 400
_DEEPEST = 60
_TIMES = {
    "dateTime": "{Y}-{M}-{D}T{h}:{m}:{m}",
    "date": "{Y}-{M}-{D}",
    "time": "{h}:{m}:{m}",
    "gYear": "{Y}",
    "gYearMonth": "{Y}-{M}",
    "gMonth": "--{M}",
    "gMonthDay": "--{M}-{D}",
    "gDay": "---{D}",
    "duration": "P{D}DT{h}H",
}


class _Stuck(Exception):
    """The choices made so far lead to no valid document."""


def sample(roots: list[Any], random: Random, problem_of: Callable[[bytes], str | None]) -> bytes:
    """`problem_of` judges a document. It finds what is left to chance here, such as unique keys."""
    problem = None
    for tried in range(_FILE_TRIES):
        try:
            draw = _Draw(random, is_small=tried > _FILE_TRIES // 2)
            content = as_file(draw.document(random.choice(roots)))
            if (problem := problem_of(content)) is None:
                return content
        except _Stuck as stuck:
            problem = str(stuck)
    raise GrammarError(f"No valid file could be generated: {problem}.")


class _Draw:
    def __init__(self, random: Random, *, is_small: bool) -> None:
        self._random, self._size = random, _FULL_SIZE if is_small else 0
        # Lists often belong together, as frequencies and their values do. So in most documents all
        # lists that must have an element have the same number of them.
        self._common_length = random.choice([1, 1, 2, 2, 2, None])
        self._texts: dict[Any, list[str]] = {}
        self._ids: list[str] = []
        self._prefixes: dict[str, str] = {}
        self._has_references = False
        # Whole, positive numbers make sense in the most places.
        self._has_plain_numbers = random.random() < 0.75

    def document(self, root: Any) -> Element:
        self._has_references = any(
            isinstance(one, XsdKeyref) and is_own(one) for one in root.maps.identities.values()
        )
        spaces = sorted(
            filter(None, {one.target_namespace for one in root.maps.owned_schemas} - {_XML})
        )
        self._prefixes = {space: f"n{k}" if k else "n" for k, space in enumerate(spaces)}
        prefixes = {prefix: space for space, prefix in self._prefixes.items()} | {"xsi": XSI}
        element = etree.Element(root.name, nsmap=prefixes)
        self._fill(element, root, 0)
        etree.indent(element)
        return element

    def _fill(self, element: Element, declared: Any, depth: int) -> None:
        self._size += 1
        if depth > _DEEPEST:
            raise _Stuck(f"<{declared.local_name}> always contains itself")
        kind = self._actual_type(element, declared.type)
        if isinstance(kind, XsdComplexType):
            for name, attribute in kind.attributes.items():
                is_wanted = name and attribute.use != "prohibited" and self._adds(depth)
                if is_wanted or (name and attribute.use == "required"):
                    element.set(name, self._fixed_or_drawn(attribute, attribute.type))
            kind = kind.content
        if isinstance(kind, XsdGroup):
            self._particle(element, kind, depth + 1)
        else:
            element.text = self._fixed_or_drawn(declared, kind)

    def _actual_type(self, element: Element, kind: Any) -> Any:
        if not getattr(kind, "abstract", False):
            return kind
        named = kind.maps.types.values()
        derived = [one for one in named if one is not kind and one.is_derived(kind)]
        if not (derived := [one for one in derived if not getattr(one, "abstract", False)]):
            raise _Stuck(f"no type extends {kind.local_name}")
        kind = self._random.choice(derived)
        prefix = self._prefixes.get(kind.target_namespace)
        element.set(XSI_TYPE, f"{prefix}:{kind.local_name}" if prefix else kind.local_name)
        return kind

    def _adds(self, depth: int) -> bool:
        """Whether to add something that the schema does not require."""
        return depth < _FULL_DEPTH and self._size < _FULL_SIZE and self._random.random() < 0.6

    def _count(self, particle: Any, depth: int) -> int:
        least, most = particle.min_occurs, particle.max_occurs
        if isinstance(particle, XsdAnyElement) or most == least:
            return int(least)
        if most is None and self._common_length and (least or self._is_only_part(particle, depth)):
            return int(max(least, self._common_length if depth < _FULL_DEPTH else 1))
        more = self._random.randint(1, 3) if self._adds(depth) else 0
        return int(least + more if most is None else min(least + more, most))

    def _is_only_part(self, particle: Any, depth: int) -> bool:
        return isinstance(particle.parent, XsdGroup) and len(particle.parent) == 1 and depth < 6

    def _particle(self, parent: Element, particle: Any, depth: int) -> None:
        for _ in range(self._count(particle, depth)):
            if isinstance(particle, XsdGroup):
                members = list(particle)
                if particle.model == "choice" and members:
                    members = [self._random.choice(members)]
                for member in members:
                    self._particle(parent, member, depth)
            else:
                declared = self._declaration(particle)
                if declared is None:
                    etree.SubElement(parent, _foreign_tag(particle))
                else:
                    self._fill(etree.SubElement(parent, declared.name), declared, depth)

    def _declaration(self, particle: Any) -> Any:
        """An element that can stand for a particle. None if a wildcard needs no declaration."""
        if isinstance(particle, XsdAnyElement):
            if particle.process_contents != "strict":
                return None
            owned = (
                one for schema in particle.maps.owned_schemas for one in schema.elements.values()
            )
            options = sorted((one for one in owned if particle.is_matching(one.name)), key=_name)
        else:
            options = [particle, *sorted(particle.iter_substitutes(), key=_name)]
        if not (options := [one for one in options if not one.abstract]):
            raise _Stuck(f"no element can stand for {particle.local_name or 'a wildcard'}")
        return self._random.choice(options)

    def _fixed_or_drawn(self, declared: Any, kind: Any) -> str:
        if declared.fixed is not None:
            return str(declared.fixed)
        # A key and a reference to it mostly have the same type, so earlier texts are used again.
        earlier = self._texts.setdefault(kind, [])
        if earlier and not kind.is_key() and self._has_references and self._random.random() < 0.5:
            return self._random.choice(earlier)
        for tried in range(_VALUE_TRIES):
            text = self._text(kind, tried)
            is_new = text not in earlier or tried > 10  # it may have to be unique
            if is_new and text.isprintable() and kind.text_is_valid(text):
                earlier.append(text)
                self._ids += [text] if kind.is_key() else []
                return text
        raise _Stuck(f"no text was found for {declared.local_name}")

    def _text(self, kind: Any, tried: int = _VALUE_TRIES // 2) -> str:
        """A text that is likely to be valid. A number follows a pattern only if others fail."""
        random, lineage = self._random, list(_lineage(kind))
        names = [one.local_name for one in lineage]
        is_number = bool({"decimal", "double", "float"} & set(names))
        for one in lineage:
            facets = {str(tag).rpartition("}")[2]: facet for tag, facet in one.facets.items()}
            if "enumeration" in facets:
                return str(random.choice(list(facets["enumeration"])).get("value"))
            if (
                one.patterns
                and is_own(one)
                and random.random() < (tried / _VALUE_TRIES if is_number else 0.8)
            ):
                with suppress(Exception):  # some patterns are beyond the generator
                    return sample_of(random.choice(one.patterns.patterns).pattern, random)
            if isinstance(one, XsdUnion):
                return self._text(random.choice(one.member_types))
            if isinstance(one, XsdList):
                return " ".join(self._text(one.item_type) for _ in range(self._length(lineage, 3)))
        if "IDREF" in names and self._ids:
            return random.choice(self._ids)
        if "boolean" in names:
            return random.choice(["true", "false", "1", "0"])
        if is_number:
            return self._number(lineage, names)
        if layout := next((_TIMES[name] for name in names if name in _TIMES), None):
            return self._time(lineage, layout)
        if "hexBinary" in names:
            return random.randbytes(self._length(lineage, 16)).hex().upper()
        if "base64Binary" in names:
            return base64.b64encode(random.randbytes(self._length(lineage, 16))).decode()
        return "".join(random.choices(string.ascii_letters, k=self._length(lineage, 8)))

    def _length(self, lineage: list[Any], usual: int) -> int:
        if (exact := _facet(lineage, "length")) is not None:
            return int(exact)
        least, most = _facet(lineage, "minLength") or 1, _facet(lineage, "maxLength")
        most = least + usual if most is None else min(most, least + usual)
        return self._random.randint(min(least, most), most)

    def _number(self, lineage: list[Any], names: list[str]) -> str:
        random, scale = self._random, self._random.choice([1, 100, 10_000])
        low = _facet(lineage, "minInclusive", "minExclusive")
        high = _facet(lineage, "maxInclusive", "maxExclusive")
        low, high = (
            None if one is None or math.isinf(one) else Decimal(one) for one in (low, high)
        )
        start = Decimal(0) if low is None else max(low, Decimal(0))
        start = start if high is None else min(start, high)
        least = start - scale if low is None else max(low, start - scale)
        most = start + scale if high is None else min(high, start + scale)
        value = least + (most - least) * Decimal(random.random())
        if self._has_plain_numbers and (high is None or high - start >= 100):
            return str(int(start) + random.randint(1, 99))
        if "decimal" not in names:
            return f"{float(value):.{random.randint(3, 12)}g}"
        digits = 0 if "integer" in names else _facet(lineage, "fractionDigits")
        return f"{value:.{random.randint(0, 6 if digits is None else digits)}f}"

    def _time(self, lineage: list[Any], layout: str) -> str:
        random = self._random
        limit = _facet(lineage, "minInclusive", "maxInclusive")
        if limit is not None and random.random() < 0.2:
            return str(limit)
        parts = {"M": (1, 12), "D": (1, 28), "h": (0, 23), "m": (0, 59), "Y": (1980, 2060)}
        text = layout.format_map({key: f"{random.randint(*one):02}" for key, one in parts.items()})
        return text + random.choice(["", "Z"]) if ":" in layout else text


def _name(component: Any) -> str:
    return str(component.name)


def _lineage(kind: Any) -> Iterator[Any]:
    """A simple type and those that it restricts."""
    while kind is not None:
        if isinstance(kind, XsdComplexType):
            kind = kind.content if kind.has_simple_content() else None
        else:
            yield kind
            kind = kind.base_type


def _facet(lineage: list[Any], *names: str) -> Any:
    """The value of the nearest facet with one of these names."""
    for kind in lineage:
        for name in names:
            if (facet := kind.facets.get(f"{{{_XS}}}{name}")) is not None:
                return facet.value
    return None


def _foreign_tag(wildcard: Any) -> str:
    listed = sorted(one for one in wildcard.namespace if not one.startswith("##"))
    space = listed[0] if listed else "urn:example"
    return f"{{{space}}}other" if space else "other"
