"""A table of numbers that knows their places in the file, and what its columns mean."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice

import numpy as np

from vnaformats.diagnostics import Findings, Location, Rule
from vnaformats.model.arrays import Complexes, Floats, Integers, from_decibels, from_polar
from vnaformats.model.frequencies import describe_frequency, steps_back
from vnaformats.parsing.text.lines import Text

# Zero cannot be written in dB, but this level is read back as exactly zero.
DECIBELS_OF_ZERO = -10000.0

# The number formats, and what each calls the two numbers of a pair.
PART_NAMES = {"RI": ("real", "imaginary"), "MA": ("magnitude", "angle"), "DB": ("in dB", "angle")}


@dataclass
class Table:
    """The lines that have an entry for each column. `lines` holds their numbers."""

    values: Floats
    lines: Integers
    text: Text

    def at(self, row: int, column: int = 0) -> Location:
        line = self.text.line(int(self.lines[row]))
        word = next(islice(re.finditer(r"\S+", line.text), column, None), None)
        return line.at(word.start() + 1 if word else 1)

    def hertz(self, row: int) -> str:
        return describe_frequency(self.values[row, 0])


def complex_values(first: Floats, second: Floats, number_format: str) -> Complexes:
    """Build complex values from pairs in the format RI, MA or DB, with angles in degrees."""
    if number_format == "MA":
        return from_polar(first, second)
    if number_format == "DB":
        return from_polar(from_decibels(first), second)
    if number_format != "RI":
        raise ValueError(f"the number format must be RI, MA or DB, not {number_format!r}")
    values = np.empty(first.shape, complex)
    values.real, values.imag = first, second
    return values


def check_order(
    frequency: Floats,
    rule: Rule,
    findings: Findings,
    locate: Callable[[int], Location],
    assumed: str | None = "the order of the file is kept",
) -> bool:
    """Report the frequencies that do not increase, and return whether all of them do."""
    back = steps_back(frequency)
    if not len(back):
        return True
    row = int(back[0])
    now, before = describe_frequency(frequency[row]), describe_frequency(frequency[row - 1])
    message = f"the frequency {now} is not higher than the one before it, {before}"
    findings.report(rule, message, locate(row), assumed=assumed, count=len(back))
    return False
