"""One block of an MDIF file as named columns of numbers."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from vnaformats.diagnostics import Findings, Location, quoted
from vnaformats.diagnostics.trace import ColumnNames
from vnaformats.formats.core.number_table import PART_NAMES, check_order, complex_values
from vnaformats.formats.core.option_line import MEANINGS, field_of
from vnaformats.formats.mdif import rules
from vnaformats.formats.mdif.columns import Column, columns_of
from vnaformats.formats.mdif.syntax import GRAMMAR
from vnaformats.model.arrays import Complexes, Floats, offsets_of
from vnaformats.model.frequencies import in_hertz
from vnaformats.parsing.text.nodes import Node, Statement
from vnaformats.parsing.text.numbers import NumberReader, Rows, joined
from vnaformats.parsing.text.ranges import fault_of_range

_TOUCHSTONE_DEFAULTS = {"unit": "GHz", "kind": "S", "format": "MA"}
_TYPED_DEFAULTS = {"unit": "Hz", "kind": "S", "format": "RI"}


class Block:
    """The header of a block. `read_rows` adds its numbers, and lists its columns as `unread`."""

    def __init__(self, node: Node, numbers: NumberReader, findings: Findings) -> None:
        self.node, self._numbers, self.findings = node, numbers, findings
        self.begin, self.option_line = node.statements("begin")[0], node.statement("option_line")
        self.columns = columns_of(node)
        self.width = sum(1 + column.is_complex for column in self.columns)
        self.comments = [line["VALUE"] for line in node.statements("attribute")]
        self.options: dict[str, Any] = {}
        self.table = np.zeros((0, self.width))
        self.texts: dict[int, list[str]] = {c.first: [] for c in self.columns if c.type == "STRING"}
        self._runs = node.statements("ROWS")
        self._lines = np.zeros(0, int)

    @property
    def has_rows(self) -> bool:
        return bool(self._runs)

    def with_role(self, *roles: str) -> list[Column]:
        """A column of text has no role, whatever its name."""
        return [one for one in self.columns if one.role in roles and one.type != "STRING"]

    def read_options(self, assumed: Mapping[str, Any], needed: tuple[str, ...]) -> None:
        """Determine "unit", "kind", "format" and, if they are known, "resistances"."""
        line = self.option_line
        stated = (self._stated(line) if line else {}) | dict(assumed)
        elements = self.with_role("element", "element_part")
        is_typed = line is None and all(one.role == "element" and one.type for one in elements)
        defaults = _TYPED_DEFAULTS if is_typed else _TOUCHSTONE_DEFAULTS
        self.options = defaults | stated
        lacking = [name for name in needed if name not in stated]
        if line is None and not is_typed and {"unit", "format"}.intersection(lacking):
            message = "there is no option line, so the meaning of the numbers is not known"
            self.findings.refuse(rules.NO_OPTIONS, message, self.begin.at())
        elif line is not None and lacking:
            reading = "read as " + " ".join(defaults[name] for name in lacking)
            message = f"the option line gives no {' and no '.join(lacking)}"
            self.findings.report(rules.NO_OPTIONS, message, line.at(), assumed=reading)

    def read_rows(self) -> bool:
        """Read the rows, and return whether all of them are complete."""
        if self.texts:
            rows = self._rows_with_text()
        else:
            rows = joined([self._numbers.rows(run.start, run.stop) for run in self._runs])
            self.comments += map(str.strip, rows.comments)
        if not len(rows.values):
            self.findings.refuse(rules.ROW_LENGTH, "the block has no numbers", self.begin.at())
            return False
        line_starts = offsets_of(rows.counts)
        row_starts = np.arange(0, len(rows.values) + self.width, self.width)
        places = line_starts.searchsorted(row_starts).clip(max=len(rows.lines))
        if len(wrong := np.flatnonzero(line_starts[places] != row_starts)):
            message = (
                f"the row that starts here does not have the {self.width:,} numbers that the "
                "columns need"
            )
            at = self._numbers.text.line(int(rows.lines[places[wrong[0] - 1]])).at()
            self.findings.refuse(rules.ROW_LENGTH, message, at)
            return False
        self.table, self._lines = rows.values.reshape(-1, self.width), rows.lines[places[:-1]]
        self.unread = self.findings.inventory(
            rules.NOT_READ, "column", self.columns, Column.described
        )
        self.unread.claim(*filter(self._counts_the_rows, self.with_role("OTHER_NAME")))
        if self.findings.trace is not None:
            self.findings.trace += self._column_names(rows)
        return True

    def row_at(self, row: int) -> Location:
        return self._numbers.text.line(int(self._lines[row])).at()

    def take(self, column: Column) -> Floats:
        """The numbers of a real column, which thereby counts as read."""
        if not column.is_complex:
            self.unread.claim(column)
        return self.table[:, column.first].copy()

    def frequency(self) -> Floats:
        hertz = in_hertz(self.take(self.with_role("FREQUENCY")[0]), self.options["unit"])
        check_order(hertz, rules.UNORDERED, self.findings, self.row_at)
        return hertz

    def pairs(self, first: list[int], second: list[int]) -> Complexes:
        """The complex values made from the numbers at these positions in each row."""
        sizes, number_format = self.table[:, first], self.options["format"]
        if number_format == "MA" and (negative := (sizes < 0).any(axis=1)).any():
            message, at = "a magnitude is negative", self.row_at(int(negative.argmax()))
            self.findings.report(rules.NEGATIVE, message, at, count=int(negative.sum()))
        return complex_values(sizes, self.table[:, second], number_format)

    def take_complex(self, column: Column) -> Complexes:
        """The values of a complex or real column, which thereby counts as read."""
        self.unread.claim(column)
        if column.is_complex:
            return self.pairs([column.first], [column.first + 1])[:, 0]
        return self.table[:, column.first].astype(complex)

    def _counts_the_rows(self, column: Column) -> bool:
        values = self.table[:, column.first]
        starts_at_once = column.type == "INTEGER" and values[0] in (0, 1)
        return starts_at_once and len(values) > 1 and bool(np.all(np.diff(values) == 1))

    def _rows_with_text(self) -> Rows:
        """Read cell by cell. A text goes to `texts`, and NaN holds its place."""
        mark = re.escape(GRAMMAR.spelling("_COMMENT_MARK"))
        cells = re.compile(f"{mark}(?P<comment>.*)|{GRAMMAR.pattern('CELL').pattern}")
        values: list[float] = []
        counts: dict[int, int] = {}
        for line in (one for r in self._runs for one in self._numbers.text.lines(r.start, r.stop)):
            for cell in cells.finditer(line.text):
                if cell["comment"] is not None:
                    self.comments.append(cell["comment"].strip())
                    continue
                counts[line.number] = counts.get(line.number, 0) + 1
                if (texts := self.texts.get(len(values) % self.width)) is None:
                    values.append(self._numbers.number(cell[0], line.at(cell.start() + 1)))
                else:
                    texts.append(cell[0].strip('"'))
                    values.append(np.nan)
        per_line, lines = np.array(list(counts.values()), int), np.array(list(counts), int)
        return Rows(np.array(values), per_line, lines, [], 0)

    def _stated(self, line: Statement) -> dict[str, Any]:
        stated: dict[str, Any] = {}
        for field in line.all(*MEANINGS, "resistance"):
            if (name := field_of(field)) in stated:
                message = f"{quoted(field.text)} repeats an earlier field"
                self.findings.refuse(rules.SYNTAX, message, line.at(field))
            if name in MEANINGS:
                stated[name] = MEANINGS[name][field.children[0].name]
                continue
            at = line.at(field.all("OHMS")[0])
            stated[name] = [self._numbers.number(field["OHMS"], at)]
            if broken := GRAMMAR.ranges.broken_by_any("resistance", stated[name]):
                fault_of_range(broken, "R", at).report(self.findings)
        for field in line.all("conversion"):
            at = line.at(field)
            if [self._numbers.number(field[one], at) for one in ("FACTOR", "OFFSET")] != [1, 0]:
                message = f"{quoted(field.text)} may state a frequency conversion"
                self.findings.report(rules.CONVERSION, message, at, assumed="it is ignored")
        return stated

    def _column_names(self, rows: Rows) -> list[ColumnNames]:
        """What each number of the first row is, for `explain`."""
        parts, names = PART_NAMES[self.options["format"]], list[str]()
        for column in self.columns:
            name = column.name
            if column.role == "element_part":
                ports = column.parameter.numerator_port, column.parameter.source_port
                part = parts["SECOND" in column.node]
                name = f"{self.options['kind']}[{ports[0]},{ports[1]}] {part}"
            elif column.role == "FREQUENCY":
                name = f"frequency in {self.options['unit']}"
            names += [f"{name} {part}" for part in parts] if column.is_complex else [name]
        starts = offsets_of(rows.counts[: self.width]).tolist()
        return [
            ColumnNames(int(line), tuple(names[start:stop]))
            for line, start, stop in zip(rows.lines, starts, starts[1:], strict=False)
            if start < self.width
        ]
