"""Looks at the start of a file, to tell a table of network data from any other text."""

import math
from collections import defaultdict

from vnaformats.diagnostics import Findings, Refusal
from vnaformats.formats.core.codec import Survey
from vnaformats.formats.csv_json.reading.advice import with_advice
from vnaformats.formats.csv_json.reading.cell_values import has_two_numbers
from vnaformats.formats.csv_json.reading.given_names import headings_given
from vnaformats.formats.csv_json.reading.headings import (
    GRAMMAR,
    NAMES,
    PARAMETERS,
    has_both_parts,
    plain_characters,
)
from vnaformats.formats.csv_json.reading.layout import Layout, Table, is_marked, text_of
from vnaformats.io.source import HEAD_BYTES, Source
from vnaformats.parsing.text.lines import decode
from vnaformats.parsing.text.number_words import is_number

# The headings and one row of 200 ports are shorter than this.
_LONGEST_START = 1 << 22
_FEWEST_COLUMNS = 3
# A heading in quotation marks may go on for several lines.
_LINES_AROUND = 12


def survey(source: Source, is_thorough: bool) -> Survey:
    given = headings_given(source.assumption.columns)
    text = text_of(_start_of(source))
    if not (is_thorough or given or _has_the_words(decode(text.data))):
        return Survey()
    try:
        layout = Layout(text, Findings(), given)
    except Refusal:
        return Survey()
    if not (tables := layout.tables):
        return Survey(is_likely=layout.ends_in_headings())
    headed = [table.headings for table in tables if table.headings and _has_headings(table)]
    if given or headed:
        in_comments = not given and all(one.line.text.startswith("!") for one in headed)
        return Survey(True, _hold_a_network(tables) and not layout.is_mostly_prose(), in_comments)
    largest = max(tables, key=lambda table: table.size)
    if len(largest.sample.first_row()) < _FEWEST_COLUMNS:
        return Survey()
    fault = "If it is a table of network data, its headings are missing or not understood"
    advice = with_advice(fault, largest.fitting_headings)
    return Survey(advice=advice, rules_out_hints=_hold_no_matrix(tables))


def _hold_no_matrix(tables: list[Table]) -> bool:
    """Whether the rows have one length, which is not that of a frequency and a square matrix."""
    row = tables[0].sample.first_row()
    if not row or not all(map(is_number, row)):
        return False
    ports = math.isqrt(len(row) // 2)
    return len(row) != 2 * ports**2 + 1 and all(one.sample.all_fit(len(row)) for one in tables)


def _has_the_words(text: str) -> bool:
    """Whether a line has the frequency, and it or a line near it has a parameter.

    This is quick to find out, and spares most prose the search for headings.
    """
    if not GRAMMAR.pattern("_FREQUENCY_CUE").search(text):
        return False
    lines, near = text.splitlines(), set[int]()
    for number, line in enumerate(lines):
        lower = line.lower()
        if "meas" in lower or "parameter" in lower:  # a setting may stand far above its table
            near.add(number)
        if GRAMMAR.pattern("_FREQUENCY_CUE").search(line):
            near.update(range(max(number - _LINES_AROUND, 0), number + _LINES_AROUND))
    plain = plain_characters(" ".join(line for k, line in enumerate(lines) if k in near))
    return any(GRAMMAR.pattern(one).search(plain) for one in PARAMETERS)


def _start_of(source: Source) -> bytes:
    """The usual head, or more if its lines are so long that it may end before the first row."""
    head = source.head
    if len(head) == HEAD_BYTES and max(map(len, head.splitlines())) > HEAD_BYTES // 4:
        with source.open() as stream:
            return stream.read(_LONGEST_START)
    return head


def _hold_a_network(tables: list[Table]) -> bool:
    """Whether the headings name a frequency and a parameter that has a complex value."""
    parts: dict[str, set[str]] = defaultdict(set)
    for table in tables:
        if not (table.headings and table.headings.has_frequency and _has_headings(table)):
            continue
        row = table.sample.first_row(len(table.headings.cells))
        if any(one.subject == NAMES for one in table.headings.cells):
            return True
        for position, heading in enumerate(table.headings.cells):
            if heading.has_parameter and heading.coverage is None:
                parts[heading.name].add(heading.part)
                cell = "".join(row[position : position + 1])
                if heading.part in ("", "DECIBELS", "MAGNITUDE") and has_two_numbers(cell):
                    return True
    return any(map(has_both_parts, parts.values()))


def _has_headings(table: Table) -> bool:
    """Whether a line is meant as headings. A comment is, only if it fits the rows."""
    if (headings := table.headings) is None or not headings.has_frequency:
        return False
    if table.sample.fits(len(headings.cells)):
        return any(
            one.has_parameter or one.part or one.subject == "UNNAMED" for one in headings.cells
        )
    is_sentence = 2 * sum(one.is_understood for one in headings.cells) <= len(headings.cells)
    is_comment = is_marked(headings.line) and table.sample.separator(0).isspace()
    return headings.has_parameter and not is_sentence and not is_comment
