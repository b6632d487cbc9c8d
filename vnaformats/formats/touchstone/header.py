"""What the keywords of a file say, and which rows belong to which of them."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from vnaformats.diagnostics import Findings, Location
from vnaformats.formats.touchstone import rules
from vnaformats.formats.touchstone.meanings import HALVES
from vnaformats.formats.touchstone.options import Options
from vnaformats.formats.touchstone.parts import Parts
from vnaformats.formats.touchstone.syntax import GRAMMAR
from vnaformats.model.arrays import Integers, offsets_of
from vnaformats.parsing.text.nodes import Statement
from vnaformats.parsing.text.numbers import Rows, joined

_BY_COLUMNS = np.array([0, 2, 1, 3])


class Header:
    """`keywords` has the first statement of each production. It is empty in version 1.

    `counts` has the arguments of the keywords that give a number. `half` is the name of the half of
    a symmetric matrix that a block has, or None if it has the whole matrix.
    """

    def __init__(self, options: Options, keywords: dict[str, Statement]) -> None:
        self.options, self.keywords, self.is_version_1 = options, keywords, not keywords
        self.version = "1.1" if len(options.resistances) > 1 else "1.0"
        self.counts: dict[str, int] = {}
        self.half: str | None = None
        self.is_by_rows = False
        self.resistances: list[str] = []
        if keywords:
            self._read_arguments()

    def __contains__(self, production: str) -> bool:
        return production in self.keywords

    def is_malformed(self, production: str) -> bool:
        return production in self.keywords and self.keywords[production].mismatch is not None

    def at(self, production: str) -> Location:
        return self.keywords[production].line.at()

    def places(self, ports: int) -> Integers | None:
        """The position of each matrix element in a block, or None if they come row by row."""
        if self.half:
            return _places_in_half(ports, is_lower=self.half == "LOWER")
        return _BY_COLUMNS if ports == 2 and not self.is_by_rows else None

    def _read_arguments(self) -> None:
        self.version = "2.0"
        for keyword, statement in self.keywords.items():
            for argument in statement.children:
                name = argument.name
                if name == "COUNT":
                    self.counts[keyword] = int(argument.text)
                elif name == "VERSION_NUMBER":
                    self.version = argument.text.replace(",", ".")
                elif name == "RESISTANCES":
                    self.resistances += argument.text.split()
                elif name == "by_rows":
                    self.is_by_rows = True
                elif name in HALVES:
                    self.half = name


@lru_cache(maxsize=4)
def _places_in_half(ports: int, *, is_lower: bool) -> Integers:
    place = np.empty((ports, ports), int)
    rows, columns = np.tril_indices(ports) if is_lower else np.triu_indices(ports)
    place[rows, columns] = place[columns, rows] = np.arange(len(rows))
    return place.ravel()


@dataclass
class Sections:
    """The rows of a file. `network` and `noise` are None if there are no such rows.

    `above_header` has the runs that were refused because of their place.
    """

    network: Rows | None
    noise: Rows | None
    reference: list[float]
    above_header: set[Statement]


def read_sections(parts: Parts, header: Header, findings: Findings) -> Sections:
    network: list[Rows] = []
    noise: list[Rows] = []
    reference, above_header = [], set()
    if header.resistances:
        at = header.at("reference")
        reference = [parts.numbers.number(word, at) for word in header.resistances]
    has_opening = "network_data" in header
    opening = header.keywords.get("network_data", header.options.line)
    for run, keyword, rows in parts.runs:
        if keyword == "reference":
            # Without [Network Data], only the number of ports tells where the list ends.
            wanted = header.counts.get("number_of_ports", 0) - len(reference)
            taken, rows = split(rows, len(rows.values) if has_opening else wanted)
            reference += taken.values.tolist()
        if not len(rows.lines):
            continue
        if keyword == "noise_data":
            noise.append(rows)
        elif opening and run.start < opening.start:
            above = GRAMMAR.title("network_data" if has_opening else "option_line")
            at = parts.document.text.line(int(rows.lines[0])).at()
            findings.refuse(rules.MISPLACED_DATA, f"these numbers are above {above}", at)
            above_header.add(run)
        else:
            network.append(rows)
    return Sections(
        joined(network) if network else None,
        joined(noise) if noise else None,
        reference,
        above_header,
    )


def split(rows: Rows, values: int) -> tuple[Rows, Rows]:
    """Split into the fewest whole lines that hold this number of values, and the rest."""
    before = offsets_of(rows.counts)
    line = min(int(before.searchsorted(values)), len(rows.counts))
    cut, shared = before[line], (rows.comment_runs, rows.next_line)
    return (
        Rows(rows.values[:cut], rows.counts[:line], rows.lines[:line], *shared),
        Rows(rows.values[cut:], rows.counts[line:], rows.lines[line:], *shared),
    )
