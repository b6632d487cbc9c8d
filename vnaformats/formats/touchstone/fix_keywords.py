"""Adds the missing keywords of a version 2 file, and puts its keywords in order."""

import re
from typing import Any

import numpy as np

from vnaformats.formats.core.fixing.draft import Draft
from vnaformats.formats.touchstone.fix_layout import data_lines, header_of
from vnaformats.formats.touchstone.syntax import GRAMMAR
from vnaformats.parsing.text.compiled import definitions

FIRST_WITH_KEYWORDS = "2.0"


def with_version(draft: Draft) -> None:
    first = next(one for one in draft.document.statements if one.name != "title")
    line = GRAMMAR.fill("version", {"VERSION_NUMBER": FIRST_WITH_KEYWORDS})
    draft.insert_above(first.line.number, line)


def with_missing(draft: Draft) -> None:
    _add(draft, draft.topics)


def as_ratified(draft: Draft) -> None:
    """The 2007 draft has the same data order as version 1, and ends where its file ends."""
    _add(draft, {*_settings(draft.model), "network_data", "noise_data"})
    last = max(number for number in draft.numbers if draft[number].strip())
    draft.insert_below(last, GRAMMAR.fill("end", {}))


def _add(draft: Draft, names: set[str]) -> None:
    """Add those of these keywords that the file needs and lacks."""
    header, (network, noise) = header_of(draft), data_lines(draft)

    def missing(lines: dict[str, Any]) -> str:
        absent = (name for name in lines if name in names and name not in header)
        return "\n".join(GRAMMAR.fill(name, lines[name]) for name in absent)

    opening = header.keywords.get("network_data")
    settings = missing(_settings(draft.model) | {"network_data": {}})
    above = {opening.line.number if opening else network[0]: settings}
    above |= {noise[0]: missing({"noise_data": {}})} if noise else {}
    for number, text in above.items():
        if text:
            draft.insert_above(number, text)


def _settings(network: Any) -> dict[str, Any]:
    """The values of each keyword that the file needs above its data."""
    settings: dict[str, Any] = {"number_of_ports": {"COUNT": len(network.ports)}}
    if len(network.ports) == 2:
        settings["two_port_order"] = {"by_columns": {}}
    settings["number_of_frequencies"] = {"COUNT": len(network.frequency)}
    if network.noise:
        settings["number_of_noise_frequencies"] = {"COUNT": len(network.noise.frequency)}
    return settings


def in_order(draft: Draft) -> None:
    """The opening lines come first, in the grammar's order, and no setting follows the data."""
    header = header_of(draft)
    lines = header.keywords | ({"option_line": header.options.line} if header.options.line else {})
    opening = [lines[name] for name in _names_in("_opening") if name in lines]
    present = (one for one in draft.document.statements if one.name != "title")
    for index, (wanted, found) in enumerate(zip(opening, present, strict=False)):
        if wanted.start != found.start:
            moved = [draft.cut(draft.lines_of(one)) for one in opening[index:]]
            draft.insert_above(found.line.number, "\n".join(moved))
            break
    if (data := lines.get("network_data")) is not None:
        settings = (lines[name] for name in _names_in("_setting") if name in lines)
        for late in (one for one in settings if one.start > data.start):
            draft.insert_above(data.line.number, draft.cut(draft.lines_of(late)))


def is_symmetric(two_port: Any) -> bool:
    return np.array_equal(two_port.data.values[:, 0, 1], two_port.data.values[:, 1, 0])


def _names_in(production: str) -> list[str]:
    return re.findall(r"\b[a-z]\w*", definitions(GRAMMAR.name)[production].body)
