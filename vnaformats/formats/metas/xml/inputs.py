"""Builds the table of inputs from a file that repeats an input wherever it is used."""

from array import array
from typing import Any

import numpy as np
from lxml import etree

from vnaformats.diagnostics import quoted
from vnaformats.formats.metas.xml import descriptions, rules
from vnaformats.formats.metas.xml.layout import InputLayout
from vnaformats.model.uncertainty.distributions import ChiSquared, Distribution, from_idof
from vnaformats.model.uncertainty.inputs import InputTable
from vnaformats.parsing.xml.declarations import XSI_TYPE, Element
from vnaformats.parsing.xml.inspection import Inspector, line_of

_REMEMBERED_BYTES = 1 << 22


class Inputs:
    """The inputs in order of first appearance. `uses` has the input's position for each use."""

    def __init__(self, inspector: Inspector, layout: InputLayout) -> None:
        self._layout = layout
        self._at, self._findings = inspector.at, inspector.findings
        self.ids: list[bytes] = []
        self.lines, self.uses = array("q"), array("q")
        self._descriptions: list[str] = []
        self._positions: dict[bytes, int] = {}
        self._stated = array("q")  # for each input, its place among the distinct distributions
        self._distributions: list[Distribution] = []
        self._places: dict[str, int] = {}
        self._texts: dict[str, str] = {}
        # Cache recent markup, so that a repeated input is not parsed again.
        self._seen_inputs: dict[bytes, int] = {}
        self._seen_distributions: dict[bytes, int] = {}
        self._seen_bytes = 0
        self._has_idof = False

    def add_use(self, element: Element) -> None:
        markup = etree.tostring(element, with_tail=False)
        position = self._seen_inputs.get(markup)
        if position is None:
            self._seen_bytes += len(markup)
            if self._seen_bytes > _REMEMBERED_BYTES:
                self._seen_inputs, self._seen_distributions, self._seen_bytes = {}, {}, 0
            position = self._enter(element, markup)
        self.uses.append(position)

    def table(self) -> InputTable:
        distinct = InputTable([b""] * len(self._distributions))
        for place, distribution in enumerate(self._distributions):
            distinct.place(place, distribution)
        stated = np.array(self._stated, np.int64)
        sampled = np.flatnonzero(np.isin(stated, list(distinct.sampled))).tolist()
        return InputTable(
            self.ids,
            self._descriptions,
            distinct.kinds[stated],
            distinct.parameters[stated],
            {position: distinct.sampled[self._stated[position]] for position in sampled},
        )

    def _enter(self, element: Element, markup: bytes) -> int:
        layout, label = self._layout, None
        for child in element:
            if (tag := child.tag) == layout.id.tag:
                name = child
            elif tag == layout.description.tag:
                label = child.text
            else:
                shape = child
        identity, description = _bytes(name), descriptions.from_file(label or "")
        ending = markup[markup.find(f"<{shape.tag}".encode()) :]
        if (place := self._seen_distributions.get(ending)) is None:
            place = self._seen_distributions[ending] = self._place(shape)
        position = self._positions.setdefault(identity, len(self.ids))
        if position == len(self.ids):
            self.ids.append(identity)
            self._descriptions.append(self._texts.setdefault(description, description))
            self._stated.append(place)
            self.lines.append(line_of(name))
        if place == self._stated[position] and description == self._descriptions[position]:
            self._seen_inputs[markup] = position
        else:
            self._report_conflict(position, place, description, name)
        return position

    def _report_conflict(self, position: int, place: int, description: str, name: Element) -> None:
        def conflict(here: str, there: str) -> str:
            first = self.lines[position]
            return f"the input {quoted(name.text, 48)} is {here} here, but {there} on line {first}"

        if place != self._stated[position]:
            here, there = (
                f"{self._distributions[p]!r:.80}" for p in (place, self._stated[position])
            )
            self._findings.refuse(rules.TWO_DISTRIBUTIONS, conflict(here, there), self._at(name))
        else:
            message = conflict(quoted(description), quoted(self._descriptions[position]))
            kept = "the first description is kept"
            self._findings.report(rules.TWO_DESCRIPTIONS, message, self._at(name), assumed=kept)

    def _place(self, shape: Element) -> int:
        is_idof = shape.tag == self._layout.idof.tag
        distribution = self._idof(shape) if is_idof else self._distribution(shape)
        place = self._places.setdefault(repr(distribution), len(self._places))  # NaN equals NaN
        if place == len(self._distributions):
            self._distributions.append(distribution)
        return place

    def _idof(self, element: Element) -> Distribution:
        if not self._has_idof:
            message = f"inputs are stated in the obsolete {element.tag} form"
            self._findings.report(rules.OBSOLETE_IDOF, message, self._at(element))
            self._has_idof = True
        return from_idof(float(element.text))

    def _distribution(self, element: Element) -> Distribution:
        stated = self._layout.distribution.type.subtypes[element.get(XSI_TYPE).strip()]
        kind, fields = self._layout.classes[stated], dict[str, Any]()
        for meaning, field in stated.parts_of(element).items():
            if kind is ChiSquared:
                fields[meaning] = self._whole_number(field)
            elif meaning == "samples":
                fields[meaning] = [float(sample.text) for sample in field]
            else:
                fields[meaning] = _bytes(field) if meaning == "seed" else float(field.text)
        return kind(**fields)

    def _whole_number(self, element: Element) -> int:
        text, value = element.text.strip(), float(element.text)
        if not value.is_integer() or not -(2**31) <= value < 2**31:
            message = f"{element.tag} is {quoted(text)}, which is not a 32-bit whole number"
            self._findings.refuse(rules.FRACTIONAL_K, message, self._at(element))
            return 0
        if not text.lstrip("+-").isdigit():
            self._findings.report(
                rules.K_SPELLING,
                f"{element.tag} is written as {quoted(text)}, not with digits only",
                self._at(element),
            )
        return int(value)


def _bytes(element: Element) -> bytes:
    return bytes.fromhex(element.text.replace("-", ""))
