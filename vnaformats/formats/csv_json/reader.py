"""Reads a table as one sweep, or as a collection if the file has several."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np

from vnaformats.diagnostics import Findings, quoted
from vnaformats.diagnostics.trace import ColumnNames
from vnaformats.formats.core.option_line import parse_assumption
from vnaformats.formats.csv_json import rules
from vnaformats.formats.csv_json.cells import CellReader, Cells
from vnaformats.formats.csv_json.data_sets import DataSet
from vnaformats.formats.csv_json.headings import GRAMMAR, Headings, describe, read_headings
from vnaformats.io.source import Source
from vnaformats.model.collection import Collection
from vnaformats.model.network import Sweep
from vnaformats.parsing.text.lines import read_text
from vnaformats.parsing.text.nodes import Statement

_COMMENT_MARKS = '!#% \t"'


@dataclass
class _Table:
    """One table of a file. `below` has the lines between the headings and the rows."""

    headings: Statement
    below: list[Statement]
    name: str
    comments: list[str]
    runs: list[Statement] = field(default_factory=list)


def read(source: Source, findings: Findings) -> Sweep | Collection | None:
    # No specification restricts the encoding of a table, so none of them is reported.
    text = read_text(source.data, Findings(), literal=b"")
    tables = _tables(GRAMMAR.read(text, findings).statements, findings)
    assumed, members = parse_assumption(source.assume), list[tuple[str, Sweep]]()
    is_labelled = False
    for number, table in enumerate(tables, 1):
        headings = read_headings(table.headings, next(iter(table.below), None))
        _report_stray(table.below[headings.has_second_line :], findings)
        is_labelled = table.headings.name == "labelled_headings"
        cells = CellReader(headings, text, findings).read(table.runs) if headings.cells else None
        if findings.trace is not None:
            names = tuple(map(describe, headings.cells))
            findings.trace.append(ColumnNames(table.runs[0].line.number, names))
        for label, some in _data_sets(headings, cells) if cells else ():
            source.budget.spend("members", 1, "the number of data sets", some.at(0))
            name = label if is_labelled else table.name or f"table {number}"
            with np.errstate(all="ignore"):
                data_set = DataSet(headings, some, assumed, findings)
                members.append((name, data_set.sweep(name, table.comments, source.budget)))
    if not members and not findings.in_doubt:
        message = "no rows of numbers were found below headings for a frequency and a parameter"
        findings.refuse(rules.NO_HEADINGS, message, text.line_at(0).at())
    if findings.in_doubt:
        return None
    return Collection(members) if is_labelled or len(members) > 1 else members[0][1]


def _tables(statements: list[Statement], findings: Findings) -> list[_Table]:
    tables: list[_Table] = []
    above: list[Statement] = []
    for line in statements:
        if line.name not in ("ROWS", "LABELLED_ROWS"):
            above.append(line)
            continue
        found = [index for index, one in enumerate(above) if one.name.endswith("headings")]
        if found:
            headings = above.pop(found[-1])
            below = above[found[-1] :]
            names = [one.get("NAME") or "" for one in above if one.name == "begin"]
            tables.append(_Table(headings, below, "".join(names[-1:]), _comments(above)))
        elif not tables:
            continue  # a line of the preamble can start with a number
        elif any(one.name in ("begin", "end") for one in above):
            findings.refuse(rules.NO_HEADINGS, "these rows have no headings", line.at())
        else:
            _add_remarks(above, tables[-1], findings)
        tables[-1].runs.append(line)
        above = []
    if tables:
        _add_remarks(above, tables[-1], findings)
    return tables


def _add_remarks(lines: list[Statement], table: _Table, findings: Findings) -> None:
    table.comments += _comments(lines)
    _report_stray(lines, findings)


def _report_stray(lines: list[Statement], findings: Findings) -> None:
    """Report text between the rows, which may be a damaged row or the start of another table."""
    for line in lines:
        if "REMARK" in line or line.name == "headings":
            message = f"{quoted(line.text)} is not a row of numbers"
            findings.report(rules.STRAY_TEXT, message, line.at(), assumed="read as a comment")


def _comments(lines: list[Statement]) -> list[str]:
    texts = (one.text for one in lines if one.name in ("remark", "headings"))
    return [text.lstrip(_COMMENT_MARKS).rstrip(' \t",;') for text in texts]


def _data_sets(headings: Headings, cells: Cells) -> Iterator[tuple[str, Cells]]:
    """Yield each run of rows that have the same labels, with a name made from the labels."""
    labels = [cells.columns[k] for k, one in enumerate(headings.cells) if one.subject == "LABEL"]
    if not labels:
        yield "", cells.part(slice(None))
        return
    start = 0
    for names, rows in groupby(zip(*labels, strict=True)):
        stop = start + sum(1 for _ in rows)
        yield "/".join(filter(None, names)), cells.part(slice(start, stop))
        start = stop
