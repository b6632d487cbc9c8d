"""Divides a file into its tables, each with its headings, its rows and its comments."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from vnaformats.diagnostics import Findings, Part, quoted
from vnaformats.formats.csv_json import rules
from vnaformats.formats.csv_json.reading import heading_lines
from vnaformats.formats.csv_json.reading.heading_lines import Headings
from vnaformats.formats.csv_json.reading.headings import (
    GRAMMAR,
    Conditions,
    Heading,
    conditions_in,
    heading_of,
)
from vnaformats.parsing.text.cells import BLANKS, Sample, quoted_text
from vnaformats.parsing.text.lines import Text, decode, read_text
from vnaformats.parsing.text.nodes import Node, Statement

_COMMENT_MARKS = '!#% \t"'
# A spreadsheet that expects another separator takes each line for one cell, and saves it so.
_ROW_IN_ONE_CELL = re.compile(rb'\n"[-+.0-9][^"\n,;]*+(?:[,;] ?[-+.0-9][^"\n,;]*+){2,}+"\r?\n')
_SETTING_KEYS = (
    *("_PARAMETERS_KEY", "_UNIT_KEY", "_VARIABLES_KEY"),
    *("_REFERENCE_KEY", "FREQUENCY_UNIT"),
)
_ON_UNCERTAINTY = re.compile("uncertaint|coverage", re.IGNORECASE)
_SAMPLE_BYTES, _SAMPLE_ROWS = 1 << 12, 12
# Up to so many lines of numbers without the headings of a network are settings, not measurements.
_MOST_LINES_OF_SETTINGS = 3
# Any table may have so many lines of sentences around it, however short it is.
_MOST_LINES_OF_PROSE = 5
_SENTENCE = re.compile(r"\b(?:[^\W\d_]++[,.:]? ){5}[^\W\d_]")
# A quoted cell with line breaks in it, and the rest of its last line.
_BROKEN_CELL = re.compile(
    rb'("(?<=[,;\t]")(?:[^"\n]++|"")*+(?:\n(?:[^"\n]++|"")*+){1,20}+"(?![^,;\t\r\n]))([^\n]*+)'
)


@dataclass
class Table:
    """One table of a file. `conditions` are the variables that the lines above it set."""

    headings: Headings | None
    sample: Sample
    runs: list[Statement]
    name: str = ""
    comments: list[str] = field(default_factory=list)
    conditions: Conditions = ()
    strays: list[Statement] = field(default_factory=list)

    @property
    def names_a_parameter(self) -> bool:
        return self.headings is not None and self.headings.has_parameter

    @property
    def fitting_headings(self) -> list[Heading]:
        """The headings if they are meant for these rows, or else one without text for each cell."""
        headings, row = self.headings, self.sample.first_row()
        if headings and headings.cells and self.sample.fits(len(headings.cells)):
            return headings.cells
        return [Heading("")] * len(row[:-1] if row[-1:] == [""] else row)

    @cached_property
    def resistance(self) -> float | None:
        """The reference impedance that the comments give, if they give exactly one."""
        stated = (one.get("RESISTANCE") for one in _settings(self.comments))
        values = {float(re.split(r"[^0-9.]", one)[0]) for one in stated if one}
        return values.pop() if len(values) == 1 else None

    @property
    def coverage_factor(self) -> float | None:
        return _coverage_factor(self.comments)

    @property
    def is_labelled(self) -> bool:
        return self.runs[0].name == "LABELLED_ROWS"

    @property
    def size(self) -> int:
        return sum(run.stop - run.start for run in self.runs)


def text_of(data: bytes) -> Text:
    # No specification restricts the encoding of a table, so none of them is reported.
    text = read_text(data, Findings(), literal=b"")
    if not _ROW_IN_ONE_CELL.search(text.data, 0, _SAMPLE_BYTES):
        return _with_cells_on_one_line(text)
    lines = decode(text.data).replace("\r\n", "\n").split("\n")
    return Text("\n".join(quoted_text(line) or line for line in lines).encode())


def _with_cells_on_one_line(text: Text) -> Text:
    """Move the line breaks of a row's quoted note behind the row, so that lines keep their numbers.

    A stray quotation mark cannot swallow a row, since no line that could be one is joined.
    """
    data, is_row = text.data, GRAMMAR.pattern("_ROW").match

    def joined(found: re.Match[bytes]) -> bytes:
        before = decode(data[data.rfind(b"\n", 0, found.start()) + 1 : found.start()])
        below = decode(found[1]).split("\n")[1:]
        if before.count('"') % 2 or not is_row(before) or any(map(is_row, below)):
            return found[0]
        return re.sub(rb"\r?\n", b" ", found[1]) + found[2] + b"\n" * len(below)

    if b'"' not in data or GRAMMAR.pattern("LABELLED_HEADINGS").match(decode(data[:_SAMPLE_BYTES])):
        return text
    mended = _BROKEN_CELL.sub(joined, data)
    return text if mended == data else Text(mended)


class Layout:
    """The tables of a file. `given` are the user's names, which replace the headings of each."""

    def __init__(self, text: Text, findings: Findings, given: Sequence[Heading] = ()) -> None:
        self._text, self._findings, self._given = text, findings, list(given)
        self.tables: list[Table] = []
        self._statements = GRAMMAR.read(text, findings).statements
        above: list[Statement] = []
        for line in self._statements:
            if line.name in ("ROWS", "LABELLED_ROWS"):
                self._add_rows(line, above)
                above = []
            else:
                above.append(line)
        if self.tables:
            self._add_remarks(above)
        self._below = above

    def ends_in_headings(self) -> bool:
        """Whether the last line has the headings of a network, as if its rows were cut off."""
        headings = heading_lines.find_headings(self._below[-1:], Sample([]))
        return headings is not None and headings.has_frequency and headings.has_part_of_parameter

    def is_mostly_prose(self) -> bool:
        """Whether more than a third of the lines are sentences without a comment mark."""
        texts = (one for one in self._statements if one.name in ("remark", "headings"))
        prose = sum(not is_marked(one) and bool(_SENTENCE.search(one.text)) for one in texts)
        runs = (run for table in self.tables if table.names_a_parameter for run in table.runs)
        return prose > _MOST_LINES_OF_PROSE and 2 * prose > sum(map(self._count_lines, runs))

    def with_parameters(self) -> list[Table]:
        """The tables that name a parameter. The others become comments, or are left unread."""
        chosen: list[Table] = []
        comments: list[str] = []
        unread: list[Statement] = []
        for table in self.tables:
            if table.names_a_parameter:
                table.comments[:0], comments = comments, []
                chosen.append(table)
                self._report_strays(table.strays)
                continue
            comments += table.comments + _comments(table.headings.lines if table.headings else ())
            for run in table.runs:
                is_setting = not chosen and self._count_lines(run) <= _MOST_LINES_OF_SETTINGS
                if is_setting:
                    comments += filter(None, map(_bare, self._lines(run, run.stop)))
                else:
                    unread.append(run)
        if chosen:
            chosen[-1].comments += comments
            self._findings.inventory(rules.NOT_READ, "table", unread, _rows_as_part)
        return chosen

    def _add_rows(self, run: Statement, above: list[Statement]) -> None:
        stop = self._text.data.find(b"\n", run.start + _SAMPLE_BYTES, run.stop) + 1 or run.stop
        sample = Sample(self._lines(run, stop)[:_SAMPLE_ROWS])
        last = self.tables[-1] if self.tables else None
        headings = heading_lines.find_headings(above, sample)
        if last and last.names_a_parameter and not _starts_a_table(headings, sample):
            self._continue(last, run, above)
            return
        used = {id(line) for line in headings.lines} if headings else set()
        others = [line for line in above if id(line) not in used]
        names = [line.get("NAME") or "" for line in others if line.name == "begin"]
        table = Table(headings, sample, [run], "".join(names[-1:]), _comments(others))
        if self._given and sample.fits(len(self._given)):
            table.comments = _comments(above)
            line = headings.line if headings else run
            table.headings = Headings(line, self._given, [1] * len(self._given))
        elif self._given:
            table.headings = headings and headings._replace(cells=[], places=[])
        elif headings:
            table.strays = [line for line in others if line.start > headings.line.start]
            if table.is_labelled:
                table.headings = heading_lines.with_variables_after_labels(headings)
        _apply_settings(table)
        self.tables.append(table)

    def _continue(self, last: Table, run: Statement, above: list[Statement]) -> None:
        """Add rows that have no headings of their own."""
        comments = _comments(above)
        if conditions := _conditions(comments):
            self.tables.append(Table(last.headings, last.sample, [run], "", comments, conditions))
            return
        if any(line.name in ("begin", "end") for line in above):
            if self._given:
                self.tables.append(Table(last.headings, last.sample, [run], "", comments))
                return
            self._findings.refuse(rules.NO_HEADINGS, "these rows have no headings", run.at())
        self._add_remarks(above)
        last.runs.append(run)

    def _add_remarks(self, lines: list[Statement]) -> None:
        self.tables[-1].comments += _comments(lines)
        self.tables[-1].strays += lines

    def _report_strays(self, lines: list[Statement]) -> None:
        """Report text between the rows, which may be a damaged row or the start of a table."""
        for line in lines:
            is_text = "REMARK" in line or (line.name == "headings" and not is_marked(line))
            if is_text and not _conditions([_bare(line.text)]):
                message = f"{quoted(line.text)} is not a row of numbers"
                assumed = "read as a comment"
                self._findings.report(rules.STRAY_TEXT, message, line.at(), assumed=assumed)

    def _lines(self, run: Statement, stop: int) -> list[str]:
        return decode(self._text.data[run.start : stop]).replace("\r\n", "\n").split("\n")

    def _count_lines(self, run: Statement) -> int:
        return self._text.data[run.start : run.stop].strip().count(b"\n") + 1


def _starts_a_table(headings: Headings | None, sample: Sample) -> bool:
    """Whether a line between rows has headings, and is not a remark or a damaged row."""
    if headings is None:
        return False
    if headings.has_frequency and headings.has_part_of_parameter:
        return True
    texts = {one.text for one in headings.cells}
    if not sample.fits(len(headings.cells)) or len(texts) < 2:
        return False
    if headings.separator == BLANKS:  # any sentence could be split like this
        known = sum(one.is_understood for one in headings.cells)
        return headings.has_frequency and (2 * known > len(texts) or not is_marked(headings.line))
    has_numbers = any(text[:1].isdigit() for text in texts)
    return headings.has_frequency or not (has_numbers or is_marked(headings.line))


def is_marked(line: Statement) -> bool:
    return GRAMMAR.pattern("MARKED_REMARK").match(line.text) is not None


def _apply_settings(table: Table) -> None:
    """Complete the headings from the comments that state parameters, a unit or variables."""
    table.conditions = _conditions(table.comments)
    if (headings := table.headings) is None:
        return
    for setting in _settings(table.comments):
        if (names := setting.get("PARAMETER_LIST")) and not headings.has_parameter:
            words = names.replace("-", " ").replace(",", " ").replace(";", " ").split()
            parameters = list(map(heading_of, words))
            if all(one.has_parameter for one in parameters):
                headings = heading_lines.with_parameters(headings, parameters)
        if unit := setting.get("FREQUENCY_UNIT"):
            headings = heading_lines.with_frequency_unit(headings, unit)
    if factor := table.coverage_factor:
        headings = heading_lines.with_coverage(headings, factor)
    headings = heading_lines.with_pairs_divided(headings, table.sample)
    headings = heading_lines.with_column_of_names(headings, table.sample)
    table.headings = heading_lines.with_inherited_parameters(headings)


def _coverage_factor(comments: list[str]) -> float | None:
    """The k that the comments on uncertainty give, if they give exactly one."""
    text = "\n".join(one for one in comments if _ON_UNCERTAINTY.search(one))
    stated = GRAMMAR.pattern("FACTOR").finditer(text)
    words = (one[0] for one in stated if not text[: one.start()][-1:].isalpha())
    factors = {float(one.partition("=")[2]) for one in words}
    return factors.pop() if len(factors) == 1 else None


def _settings(comments: list[str]) -> list[Node]:
    keys = [GRAMMAR.pattern(key).match for key in _SETTING_KEYS]
    found = (GRAMMAR.match(one, "setting") for one in comments if any(key(one) for key in keys))
    return [one for one in found if isinstance(one, Node)]


def _conditions(comments: list[str]) -> Conditions:
    return conditions_in(" ".join(one.get("VARIABLE_LIST") or "" for one in _settings(comments)))


def _comments(lines: Sequence[Statement]) -> list[str]:
    return [_bare(one.text) for one in lines if one.name in ("remark", "headings")]


def _bare(line: str) -> str:
    return line.lstrip(_COMMENT_MARKS).rstrip(' \t",;')


def _rows_as_part(run: Statement) -> Part:
    return Part(f"from line {run.line.number}", run.at())
