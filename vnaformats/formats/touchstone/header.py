"""What the keywords of a file say, and which rows belong to which of them."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from vnaformats.diagnostics import Findings, Location
from vnaformats.formats.touchstone import rules
from vnaformats.formats.touchstone.options import Options
from vnaformats.formats.touchstone.syntax import GRAMMAR, Parts
from vnaformats.model.arrays import Integers, offsets_of
from vnaformats.parsing.text.nodes import Statement
from vnaformats.parsing.text.numbers import Rows, joined

_BY_COLUMNS = np.array([0, 2, 1, 3])


@dataclass
class Header:
    """`keywords` has the first statement of each production. It is empty in version 1."""

    options: Options
    keywords: dict[str, Statement]

    def __contains__(self, production: str) -> bool:
        return production in self.keywords

    def is_malformed(self, production: str) -> bool:
        return production in self.keywords and self.keywords[production].mismatch is not None

    def argument(self, production: str, part: str) -> str | None:
        statement = self.keywords.get(production)
        return None if statement is None else statement.get(part)

    def count(self, production: str) -> int | None:
        argument = self.argument(production, "COUNT")
        return None if argument is None else int(argument)

    def at(self, production: str) -> Location:
        return self.keywords[production].line.at()

    @property
    def is_version_1(self) -> bool:
        return not self.keywords

    @property
    def version(self) -> str:
        if self.is_version_1:
            return "1.1" if len(self.options.resistances) > 1 else "1.0"
        return (self.argument("version", "VERSION_NUMBER") or "2.0").replace(",", ".")

    @property
    def is_half(self) -> bool:
        """Whether a block has only one half of a symmetric matrix."""
        statement = self.keywords.get("matrix_format")
        return statement is not None and statement.find("LOWER", "UPPER") is not None

    def places(self, ports: int) -> Integers | None:
        """The position of each matrix element in a block, or None if they come row by row."""
        if not self.is_half:
            return (
                _BY_COLUMNS
                if ports == 2 and not self.argument("two_port_order", "by_rows")
                else None
            )
        return _places_in_half(ports, is_lower=bool(self.argument("matrix_format", "LOWER")))


@lru_cache(maxsize=4)
def _places_in_half(ports: int, *, is_lower: bool) -> Integers:
    place = np.empty((ports, ports), int)
    rows, columns = np.tril_indices(ports) if is_lower else np.triu_indices(ports)
    place[rows, columns] = place[columns, rows] = np.arange(len(rows))
    return place.ravel()


@dataclass
class Sections:
    """The rows of a file. `network` and `noise` are None if there are no such rows."""

    network: Rows | None
    noise: Rows | None
    reference: list[float]


def read_sections(parts: Parts, header: Header, findings: Findings) -> Sections:
    network: list[Rows] = []
    noise: list[Rows] = []
    reference = []
    if listed := header.argument("reference", "RESISTANCES"):
        at = header.at("reference")
        reference = [parts.numbers.number(word, at) for word in listed.split()]
    has_opening = "network_data" in header
    opening = header.keywords.get("network_data", header.options.line)
    for (keyword, rows), run in zip(parts.rows, parts.runs, strict=True):
        if keyword == "reference":
            # Without [Network Data], only the number of ports tells where the list ends.
            wanted = (header.count("number_of_ports") or 0) - len(reference)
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
        else:
            network.append(rows)
    return Sections(
        joined(network) if network else None, joined(noise) if noise else None, reference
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
