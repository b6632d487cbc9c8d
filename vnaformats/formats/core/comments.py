"""What the comments of network data state. The grammar `touchstone_comments` has their forms.

The comments come from Touchstone files, but are kept when the data is converted to other formats.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, NamedTuple

from vnaformats.grammars.meanings import require_meanings
from vnaformats.model.network import Waves
from vnaformats.model.ports import Mode, Port
from vnaformats.parsing.text.compiled import our_grammar
from vnaformats.parsing.text.phrases import Lines, Phrases

PHRASES = Phrases("touchstone_comments")
# Where several forms name one port, the later form wins.
NAME_FORMS = ("plain_port_name", "cst_port_name", "cadence_port_name", "port_name")

_WAVES: dict[str, Waves] = {"POWER": "power", "PSEUDO": "pseudo", "TRAVELING": "traveling"}
_MODES: dict[str, Mode] = {"DIFFERENTIAL": "d", "COMMON": "c"}
# The named parts of each production from which a meaning is taken.
_PARTS = {
    "port_data": ("GAMMA", "PORT_IMPEDANCE", "NUMBERS"),
    "wave_definition": tuple(_WAVES),
    "port_reference": ("NUMBER", "OHMS", "SIGN", "REACTANCE"),
    "reference_hint": ("OHMS", "VALUE", "SYSTEM_OHMS"),
    "port_name": ("NUMBER", "NAME"),
    "cadence_port_name": ("NUMBER", "NAME", "COMPONENT", "NET"),
    "cst_port_name": ("NUMBER", "NAME"),
    "plain_port_name": ("NUMBER", "WORDS"),
    "port_assignment": ("NUMBER", *_MODES, "POSITIVE", "NEGATIVE", "TERMINAL"),
    "measurements": ("NUMBER", "LIST"),
    "trace_assignment": ("LIST",),
    "unmeasured": ("LIST",),
    "parameter": ("KIND", "MODES", "DIGITS", "RECEIVER", "SOURCE"),
    "heading_word": ("parameter", "UNIT", "FREQUENCY", "NOISE", "DB", "RI", "MA", "ANGLE"),
}

_LONGEST_HEADING = 4000
_SHARE_OF_OTHER_WORDS = 0.3


def require_comment_meanings() -> None:
    """Raise GrammarError unless the productions have the parts that are read from them."""
    grammar = our_grammar(PHRASES.name)
    for production, parts in _PARTS.items():
        where = f"{production} in {PHRASES.name}.lark"
        require_meanings(where, grammar.alternatives(production), parts)


class Label(NamedTuple):
    """A parameter as a comment names it. The numbers need not be positions in the file."""

    kind: str
    receiver: Port
    source: Port

    @property
    def position(self) -> tuple[int, int]:
        return self.receiver.number - 1, self.source.number - 1

    def __str__(self) -> str:
        modes = self.receiver.mode + self.source.mode
        numbers = str(self.receiver.number), str(self.source.number)
        between = "_" if len("".join(numbers)) > 2 else ""
        return self.kind + modes.replace("ss", "") + between.join(numbers)


@dataclass
class Heading:
    """Adjacent comments that describe the columns. `words` has the names of the terminals."""

    indices: list[int]
    labels: list[Label] = field(default_factory=list)
    words: set[str] = field(default_factory=set)
    units: set[str] = field(default_factory=set)

    @property
    def number_formats(self) -> set[str]:
        """The number formats that the heading would fit."""
        named = [name for name in ("DB", "RI", "MA") if name in self.words]  # "magdb" means DB
        if named:
            return {named[0]}
        return {"DB", "MA"} if "ANGLE" in self.words else {"DB", "MA", "RI"}


class Comments(Lines):
    """A list of comments. The methods return each statement with the index of its comment."""

    def __init__(self, comments: list[str]) -> None:
        super().__init__(PHRASES, comments)

    def wave_definitions(self) -> dict[int, Waves]:
        return {
            index: waves
            for index, found in self.matching("wave_definition").items()
            for name, waves in _WAVES.items()
            if found[name]
        }

    def port_references(self) -> dict[int, list[complex]]:
        return {
            index: list(map(_impedance, PHRASES.pattern("port_reference").finditer(found[0])))
            for index, found in self.matching("port_references").items()
        }

    def reference_hints(self) -> dict[int, float]:
        return {
            index: float(found["OHMS"] or found["VALUE"] or found["SYSTEM_OHMS"])
            for index, found in self.matching("reference_hint").items()
        }

    def port_names(self, count: int) -> dict[int, tuple[int, str]]:
        """The position of a port, from 0, and its name. A position may be outside the data."""
        names: dict[int, tuple[int, str]] = {}
        for form in NAME_FORMS:
            if not (found := self.matching(form)):
                continue
            numbers = [int(match["NUMBER"]) for match in found.values()]
            is_plain = form == "plain_port_name"
            texts = list(map(_name_in, found.values()))
            complete = len(set(numbers)) == len(numbers) == count
            if is_plain and not (complete and len(set(texts)) == count):
                continue
            first = 0 if min(numbers) == 0 and max(numbers) < count else 1
            positions = [number - first for number in numbers]
            if complete and max(positions) >= count:  # some ports of a layout, in the file's order
                positions = list(range(count))
            names |= zip(found, zip(positions, texts, strict=True), strict=True)
        return names

    def port_assignments(self) -> dict[int, tuple[int, Port]]:
        """The position of a port, from 0, and the physical port or pair behind it."""
        found = self.matching("port_assignment")
        ports = {index: _assigned_port(match) for index, match in found.items()}
        # Both modes of a pair get the number of the differential port's first terminal.
        numbers = {frozenset(p.terminals or ()): p.number for p in ports.values() if p.mode == "d"}
        return {
            index: (
                int(found[index]["NUMBER"]) - 1,
                replace(port, number=numbers.get(frozenset(port.terminals or ()), port.number)),
            )
            for index, port in ports.items()
        }

    def listed(self, production: str) -> dict[int, list[Label]]:
        """The parameters of each comment that ends in a list of them."""
        return {
            index: labels_in(found["LIST"]) for index, found in self.matching(production).items()
        }

    def headings(self) -> list[Heading]:
        headings: list[Heading] = []
        lists = self.listed("measurements") | self.listed("trace_assignment")
        passed_over = self.matching("unmeasured")
        for index, text in enumerate(self.lines):
            first_part = text.partition("!")[0] or text
            line = Heading([], lists[index]) if index in lists else _heading(first_part)
            if line is None or index in passed_over:
                continue
            follows = headings and headings[-1].indices[-1] == index - 1
            if not follows or index in lists or "FREQUENCY" in line.words:
                headings.append(Heading([]))
            heading = headings[-1]
            heading.indices.append(index)
            heading.labels += line.labels
            heading.words |= line.words
            heading.units |= line.units
        for heading in headings:
            heading.labels = list(dict.fromkeys(heading.labels))
        return headings

    def format_statements(self) -> Iterator[Heading]:
        """Sentences such as "All data in MA format", each as a heading without parameters."""
        word = PHRASES.pattern("heading_word").fullmatch
        for index, found in self.matching("format_statement").items():
            words = filter(None, map(word, re.findall(r"[A-Za-z]+", found[0])))
            named = {str(match.lastgroup) for match in words} & {"DB", "RI", "MA"}
            if named:
                yield Heading([index], words=named)

    def variables(self) -> dict[str, tuple[float | str, str]]:
        whole_lines = self.matching("text_variable")
        variables: dict[str, tuple[float | str, str]] = {}
        for index, text in enumerate(self.lines):
            if whole := whole_lines.get(index):
                variables[whole["VARIABLE"]] = _quantity(whole["NAME"], "")
            elif not self._names_a_port(text):
                for found in PHRASES.pattern("variable").finditer(text):
                    value = found["QUANTITY"] or found["MEASURE"]
                    variables[found["VARIABLE"]] = _quantity(value, found["BRACKETED_UNIT"])
        return variables

    def _names_a_port(self, text: str) -> bool:
        forms = ("port_name", "cadence_port_name", "cst_port_name", "port_references")
        return any(PHRASES.pattern(form).fullmatch(text) for form in forms)


def labels_in(text: str) -> list[Label]:
    return list(map(_label, PHRASES.pattern("parameter").finditer(text)))


def ports_of_matrix(labels: list[Label], count: int) -> list[Port]:
    """The ports, if the labels name a whole matrix of `count` ports; otherwise an empty list."""
    ports = [label.source for label in labels if label.receiver == label.source]
    return ports if len(ports) == count and len(labels) == count**2 else []


def are_paired(ports: list[Port]) -> bool:
    """Whether there are balanced ports, and each of them has both of its modes."""
    differential, common = ({port.number for port in ports if port.mode == mode} for mode in "dc")
    return bool(differential) and differential == common and len(set(ports)) == len(ports)


def _label(found: re.Match[str]) -> Label:
    numbers = found["DIGITS"] or (found["RECEIVER"], found["SOURCE"])
    modes: Any = (found["MODES"] or "ss").lower()
    receiver, source = (Port(int(numbers[side]), modes[side]) for side in (0, 1))
    return Label(found["KIND"].upper(), receiver, source)


@lru_cache(maxsize=64)  # the files of one instrument have the same comments
def _heading(text: str) -> Heading | None:
    """One comment as a part of a heading, or None if it is ordinary text."""
    if len(text) > _LONGEST_HEADING:
        return None
    pattern = PHRASES.pattern("heading_word")
    others = pattern.sub(" ", text)
    letters, other_letters = (sum(map(str.isalpha, one)) for one in (text, others))
    if other_letters >= _SHARE_OF_OTHER_WORDS * letters or any(map(str.isdigit, others)):
        return None
    heading, words = Heading([]), list(pattern.finditer(text))
    for word in words:
        if word["KIND"]:
            heading.labels.append(_label(word))
        else:
            heading.words.add(str(word.lastgroup))
            heading.units |= {word["UNIT"].lower()} if word["UNIT"] else set()
    return heading if len(words) > 1 else None


def _name_in(found: re.Match[str]) -> str:
    parts = found.groupdict()
    return parts.get("NAME") or parts.get("WORDS") or f"{parts['COMPONENT']}::{parts['NET']}"


def _impedance(found: re.Match[str]) -> complex:
    reactance = float(found["SIGN"] + found["REACTANCE"]) if found["SIGN"] else 0.0
    return complex(float(found["OHMS"]), reactance)


def _assigned_port(found: re.Match[str]) -> Port:
    if found["TERMINAL"]:
        return Port(int(found["TERMINAL"]))
    (mode,) = (mode for name, mode in _MODES.items() if found[name])
    pair = int(found["POSITIVE"]), int(found["NEGATIVE"])
    return Port(pair[0], mode, terminals=pair)


def _quantity(text: str, unit: str | None) -> tuple[float | str, str]:
    if found := PHRASES.pattern("quantity").fullmatch(text.strip()):
        suffix = (found["SUFFIX"] or "").strip("[]")
        if not any(map(str.isdigit, suffix)):  # a date is text
            return float((found["SIGN"] or "") + found["OHMS"]), suffix or unit or ""
    return text.strip(), unit or ""
