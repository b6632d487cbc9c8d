"""Refuses a default of the option line if the data contradicts it, and guesses the true value."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from vnaformats.diagnostics import Findings, Location, Rule
from vnaformats.formats.core.comments import Comments
from vnaformats.formats.core.option_line import choices_for, read_line
from vnaformats.formats.touchstone import rules
from vnaformats.formats.touchstone.options import Options, ask_for_assumption
from vnaformats.model.arrays import Floats

# An angle in degrees usually exceeds this, while the imaginary part of an S-parameter rarely does.
_LARGEST_IMAGINARY_PART = 2.0


class Disproof(NamedTuple):
    """The first impossible value that a default caused, and the number of such values."""

    rule: Rule
    message: str
    at: Location
    occurrences: int


def refuse_defaults(
    disproofs: dict[str, Disproof], options: Options, guess: Options, findings: Findings
) -> None:
    defaults = " and ".join(getattr(options, field) for field in disproofs)
    noun = "defaults" if len(disproofs) > 1 else "default"
    evidence = " and ".join(disproof.message for disproof in disproofs.values())
    message = f"the {noun} {defaults} cannot be right, because {evidence}"
    message += f"; {ask_for_assumption(guess)}"
    if options.line:
        message = f"the option line is incomplete, and {message}"
        findings.refuse(rules.DISPROVED_DEFAULT, message, options.at)
        return
    message = f"there is no option line, and {message}"
    findings.refuse(rules.NO_OPTION_LINE, message, options.at, count=0)
    for rule, fact, at, count in disproofs.values():
        findings.report(rule, f"with the defaults, {fact}", at, count=count)


def likeliest_options(
    disproofs: dict[str, Disproof], options: Options, table: Floats, comments: list[str]
) -> Options:
    """Guess the options from the numbers, and from a column heading if there is one."""
    unit, number_format = "Hz" if "unit" in disproofs else options.unit, options.format
    if "format" in disproofs:
        number_format = "RI" if np.abs(table[:, 2::2]).max() <= _LARGEST_IMAGINARY_PART else "DB"
    for heading in Comments(comments).headings():
        if "unit" not in options.given:
            unit = next(
                (name for name in choices_for("unit") if name.lower() in heading.units), unit
            )
        if "format" not in options.given and heading.number_formats in ({"RI"}, {"DB"}):
            (number_format,) = heading.number_formats
    return replace(options, unit=unit, format=number_format)


def contradicted_heading(options: Options, comments: list[str]) -> str | None:
    """A column heading that contradicts a field which only the user's assumption gives."""
    if not options.assumed:
        return None
    stated = read_line(options.line.text).fields if options.line else {}
    fields = options.assumed - stated.keys()
    for heading in Comments(comments).headings():
        has_other_unit = heading.units and options.unit.lower() not in heading.units
        # A column that is only called a magnitude may be in decibels.
        formats = heading.number_formats | ({"DB"} if "MA" in heading.words else set())
        has_other_format = options.format not in formats and "NOISE" not in heading.words
        if ("unit" in fields and has_other_unit) or ("format" in fields and has_other_format):
            return comments[heading.indices[0]]
    return None
