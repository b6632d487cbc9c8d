"""Reads the tables of a file as one sweep, or as a collection if they hold several."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vnaformats.diagnostics import Findings, Part, Refusal, quoted
from vnaformats.diagnostics.trace import ColumnNames
from vnaformats.formats.core import named_columns
from vnaformats.formats.core.option_line import parse_assumption
from vnaformats.formats.csv_json import rules
from vnaformats.formats.csv_json.reading import named_rows, swept_rows, traces
from vnaformats.formats.csv_json.reading.advice import with_advice
from vnaformats.formats.csv_json.reading.cell_values import ValueReader
from vnaformats.formats.csv_json.reading.columns import Column, Sheet
from vnaformats.formats.csv_json.reading.data_sets import DataSet
from vnaformats.formats.csv_json.reading.given_names import headings_given
from vnaformats.formats.csv_json.reading.heading_lines import Headings
from vnaformats.formats.csv_json.reading.headings import SKIPPED, describe
from vnaformats.formats.csv_json.reading.layout import Layout, Table, text_of
from vnaformats.formats.csv_json.reading.parameter_names import ParameterNames
from vnaformats.formats.csv_json.reading.quantities import Quantity
from vnaformats.formats.csv_json.reading.rows import RowReader, unequal_lengths
from vnaformats.io.source import Source
from vnaformats.model.collection import Collection
from vnaformats.model.listing import counted
from vnaformats.model.network import Sweep
from vnaformats.model.variables import Setting


@dataclass
class _Block:
    """A group of columns, with what its table and its rows say about it."""

    group: traces.Group
    table: Table
    number: int
    label: str
    settings: dict[str, Setting]


class _Member(NamedTuple):
    """`trace` counts the data sets that nothing else in their table tells apart."""

    block: _Block
    quantities: list[Quantity]
    trace: int


def read(source: Source, findings: Findings) -> Sweep | Collection | None:
    with np.errstate(all="ignore"):
        return _Reader(source, findings).read()


class _Reader:
    def __init__(self, source: Source, findings: Findings) -> None:
        self._source, self._findings = source, findings
        self._text = text_of(source.data)
        self._assumed = parse_assumption(source.assume)
        self._given = headings_given(source.columns)

    def read(self) -> Sweep | Collection | None:
        layout = Layout(self._text, self._findings, self._given)
        if not (tables := layout.with_parameters()):
            if layout.tables:
                raise self._without_parameters(max(layout.tables, key=lambda table: table.size))
            return None
        names = ParameterNames(one for table in tables for one in _headings_of(table).cells)
        blocks = [
            block
            for number, table in enumerate(tables, 1)
            for block in self._blocks(table, number, names)
        ]
        members = self._members(_with_halves_joined(blocks))
        if not members and not self._findings.in_doubt:
            raise self._without_parameters(tables[0])
        model = self._model(members, is_labelled=tables[0].is_labelled) if members else None
        return None if self._findings.in_doubt else model

    def _blocks(self, table: Table, number: int, names: ParameterNames) -> Iterator[_Block]:
        columns = self._columns(table)
        for column in columns:
            column.named = names.of(column.heading)
        swept_rows.claim_labels(columns)
        portions = (
            portion
            for some in named_rows.side_by_side(columns)
            for portion in swept_rows.portions(some, is_labelled=table.is_labelled)
        )
        for portion in portions:
            groups = traces.groups_of(portion.columns)
            if not groups and portion.label:
                part = Part(portion.label, columns[0].at())
                self._findings.inventory(rules.NOT_READ, "data set", [part], lambda part: part)
            for group in groups:
                self._source.budget.spend(
                    "members", 1, "the number of data sets", group.frequency.at()
                )
                settings = dict(table.conditions) | portion.settings | group.settings
                group = traces.without_empty_rows(group, is_alone=len(groups) == 1)
                yield _Block(group, table, number, portion.label, settings)

    def _columns(self, table: Table) -> list[Column]:
        headings = _headings_of(table)
        if self._findings.trace is not None:
            names = tuple(map(describe, headings.cells))
            self._findings.trace.append(ColumnNames(table.runs[0].line.number, names))
        if not headings.has_frequency:
            raise self._without_parameters(table)
        self._note_overruled_unit(headings)
        if _has_more_cells(table):
            raise _with_too_few_headings(table)
        separator = table.sample.separator(len(headings.cells))
        rows = RowReader(headings.cells, separator, self._text, self._findings)
        if (grid := rows.read(table.runs)) is None:
            return []
        table.comments += rows.strays
        inventory = self._findings.inventory(
            rules.NOT_READ,
            "column",
            [position for position, one in enumerate(headings.cells) if one.subject != SKIPPED],
            lambda at: Part(headings.cells[at].text or f"number {at + 1}", headings.at(at)),
        )
        sheet = Sheet(headings, grid, inventory)
        unit = self._assumed.get("unit")
        return ValueReader(sheet, unit, table.coverage_factor, self._findings).columns()

    def _note_overruled_unit(self, headings: Headings) -> None:
        unit = self._assumed.get("unit", "")
        for one in headings.cells:
            if one.subject == "FREQUENCY" and unit and one.unit.upper() not in ("", unit.upper()):
                notice = f"--assume (assume=) overrules the unit of {quoted(one.text)}."
                if notice not in self._source.assumption.notices:
                    self._source.assumption.notices.append(notice)

    def _members(self, blocks: list[_Block]) -> list[_Member]:
        """The data sets. A column that is only half of a value is named, unless it repeats one."""
        members, halves = [], []
        counts: dict[Hashable, int] = {}
        for block in blocks:
            quantities = traces.quantities_of(block.group.columns)
            whole = [one for one in quantities if one.number_format is not None]
            first_of = {one.first.named: one for one in reversed(whole)}
            for column in (
                c for one in quantities if one.number_format is None for c in one.columns
            ):
                column.claim()
                if not (column.named in first_of and first_of[column.named].agrees_with(column)):
                    halves.append(column)
            key = (block.number, block.label, block.group.variant, *block.settings.items())
            for data_set in traces.data_sets_of(whole):
                counts[key] = counts.get(key, 0) + 1
                members.append(_Member(block, data_set, counts[key]))
        if halves and not members:
            raise _without_other_half(halves[0])
        if halves:
            texts = list(dict.fromkeys(one.heading.text for one in halves))
            verb, assumed = (
                ("is", "it is left out") if len(texts) == 1 else ("are", "they are left out")
            )
            message = f"{named_columns.listed(texts)} {verb} not enough for a complex value"
            self._findings.report(rules.LEFT_OUT, message, halves[0].at(), assumed=assumed)
        return members

    def _model(self, members: list[_Member], *, is_labelled: bool) -> Sweep | Collection:
        # A variable with one value in the whole file is a comment, unless the table is labelled.
        blocks = [one.block for one in members]
        swept = (
            {name for one in blocks for name in one.settings} if is_labelled else _varying(blocks)
        )
        found = []
        for member, name in zip(members, _names(members, is_labelled=is_labelled), strict=True):
            block, group = member.block, member.block.group
            settings = {key: value for key, value in block.settings.items() if key in swept}
            stated = settings | dict(block.table.conditions)
            fixed = [
                f"{key} = {value}" for key, value in block.settings.items() if key not in stated
            ]
            data_set = DataSet(
                group.frequency,
                member.quantities,
                group.others,
                self._assumed,
                self._findings,
                block.table.resistance,
            )
            sweep = data_set.sweep(name, block.table.comments + fixed, self._source.budget)
            found.append((name, sweep, settings))
        return Collection._swept(found) if is_labelled or len(found) > 1 else found[0][1]

    def _without_parameters(self, table: Table) -> Refusal:
        """The refusal for a table whose headings do not give a frequency and a parameter."""
        headings, row = table.headings, table.sample.first_row()
        if self._given and not table.sample.fits(len(self._given)):
            names = f"--columns (columns=) has {counted(len(self._given), 'name')}"
            message = f"{names}, but this row has {counted(len(row), 'cell')}"
            return Refusal(rules.ROW_LENGTH, message, table.runs[0].at())
        if headings is None or not (
            headings.has_frequency or table.sample.fits(len(headings.cells))
        ):
            message = with_advice("these rows have no headings", table.fitting_headings)
            return Refusal(rules.NO_HEADINGS, message, table.runs[0].at())
        rule, fault = (
            rules.NOT_COMPLEX,
            "no heading names a parameter and its part, such as 'S11 re'",
        )
        if not headings.has_frequency:
            rule, fault = rules.NO_HEADINGS, "no heading names the frequency"
        elif unnamed := [one for one in headings.cells if one.subject == "UNNAMED"]:
            fault = f"{quoted(unnamed[0].text)} does not say which parameter and part it is"
        return Refusal(rule, with_advice(fault, headings.cells), headings.line.at())


def _headings_of(table: Table) -> Headings:
    assert table.headings is not None
    return table.headings


def _has_more_cells(table: Table) -> bool:
    """Whether the first rows agree with each other, but have more cells than there are headings."""
    width, cells = len(_headings_of(table).cells), len(table.fitting_headings)
    return cells > width and not table.is_labelled and table.sample.all_fit(cells)


def _with_too_few_headings(table: Table) -> Refusal:
    headings, count = _headings_of(table).cells, len(table.fitting_headings)
    fault = unequal_lengths(len(headings), count)
    return Refusal(rules.ROW_LENGTH, with_advice(fault, headings, count), table.runs[0].at())


def _names(members: list[_Member], *, is_labelled: bool) -> Iterator[str]:
    """The label of each member or the name of its table, and what else tells it from the others."""
    by_label: dict[str, list[_Block]] = {}
    for member in members:
        by_label.setdefault(member.block.label, []).append(member.block)
    varying = {label: _varying(blocks) for label, blocks in by_label.items()}
    is_one_table = len({one.block.number for one in members}) == 1
    has_traces = any(one.trace > 1 for one in members)
    for block, _, trace in members:
        title = block.label or block.table.name
        values = [
            f"{k}={value}" for k, value in block.settings.items() if k in varying[block.label]
        ]
        details = [block.group.variant, f"trace {trace}" if has_traces else ""]
        is_told_apart = bool(title or values) or (is_one_table and any(details))
        if not is_labelled and not is_told_apart:
            title = f"table {block.number}"
        yield ", ".join(filter(None, [title, *values, *details]))


def _varying(blocks: list[_Block]) -> set[str]:
    """The variables that do not have one value in all these blocks."""
    names = {name for block in blocks for name in block.settings}
    return {name for name in names if len({block.settings.get(name) for block in blocks}) > 1}


def _with_halves_joined(blocks: list[_Block]) -> list[_Block]:
    """Join the tables that have one curve each, such as a magnitude and then its phase."""
    joined: list[_Block] = []
    halves: dict[Hashable, _Block] = {}
    for block in blocks:
        group = block.group
        if len(group.columns) == 1 and not np.iscomplexobj(group.columns[0].values):
            grid = group.frequency.values.tobytes()
            key = (grid, block.label, group.variant, frozenset(block.settings.items()))
            if (first := halves.setdefault(key, block)) is not block:
                first.group.columns += group.columns
                first.group.others += group.others
                known = set(first.table.comments)
                first.table.comments += [one for one in block.table.comments if one not in known]
                group.frequency.claim()
                continue
        joined.append(block)
    return joined


def _without_other_half(column: Column) -> Refusal:
    lacking = {"REAL": "imaginary part", "IMAGINARY": "real part", "PHASE": "magnitude"}
    fault = f"{column.title} has no {lacking.get(column.heading.part, 'phase')} column"
    if not column.heading.part:
        example = "such as a magnitude without its phase"
        fault = f"{column.title} has only one real number in each row, {example}"
    return Refusal(rules.NOT_COMPLEX, with_advice(fault, column.sheet.headings.cells), column.at())
