"""One block of an MDIF file as named columns of numbers."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from vnaformats.diagnostics import Findings, Location, quoted
from vnaformats.diagnostics.trace import ColumnNames
from vnaformats.formats.core.number_table import check_order, complex_values
from vnaformats.formats.mdif import rules
from vnaformats.model.arrays import Complexes, Floats, offsets_of
from vnaformats.model.frequencies import in_hertz
from vnaformats.model.names import Element, parse_selector
from vnaformats.model.ports import Port
from vnaformats.parsing.text.engine import Grammar
from vnaformats.parsing.text.nodes import Node, Statement
from vnaformats.parsing.text.numbers import NumberReader, Rows, joined

GRAMMAR = Grammar("mdif", looks_back=False)

_TOUCHSTONE_DEFAULTS = {"unit": "GHz", "kind": "S", "format": "MA"}
_TYPED_DEFAULTS = {"unit": "Hz", "kind": "S", "format": "RI"}
_PART_NAMES = {"RI": ("real", "imaginary"), "MA": ("magnitude", "angle"), "DB": ("dB", "angle")}


class Column(NamedTuple):
    """A named column of a block.

    `role` is the production or terminal that matches its name. `first` is the position of its first
    number in a row.
    """

    role: str
    node: Node
    line: Statement
    first: int
    is_complex: bool

    @property
    def name(self) -> str:
        return self.node.children[0].text

    def at(self) -> Location:
        return self.line.at(self.node)

    def element(self) -> tuple[str, Port, Port]:
        """The letter of the matrix, empty if the option line gives it, and the two ports."""
        if self.role == "element_part":
            receiver = self.node.get("RECEIVER_DIGIT", "RECEIVER_NUMBER")
            source = self.node.get("SOURCE_DIGIT", "SOURCE_NUMBER")
            return "", Port(int(str(receiver))), Port(int(str(source)))
        element = parse_selector(self.name)
        assert isinstance(element, Element)
        return element.kind, *element.readings[0]


class Block:
    """The header of a block. `read_rows` adds its numbers."""

    def __init__(self, node: Node, numbers: NumberReader, findings: Findings) -> None:
        self.node, self._numbers, self._findings = node, numbers, findings
        self.begin = node.statements("begin")[0]
        self.columns: list[Column] = []
        self.width = 0
        for line in node.statements("column_names", "more_names"):
            for one in line.all("column"):
                is_complex = bool(GRAMMAR.pattern("COMPLEX").fullmatch(one.get("TYPE") or ""))
                self.columns.append(Column(one.children[0].name, one, line, self.width, is_complex))
                self.width += 1 + is_complex
        self.comments = [line["VALUE"] for line in node.statements("attribute")]
        self.options: dict[str, Any] = {}
        self.table = np.zeros((0, self.width))
        self._lines = np.zeros(0, int)

    def with_role(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def read_options(self, assumed: Mapping[str, Any], needed: tuple[str, ...]) -> None:
        """Determine "unit", "kind", "format" and, if they are known, "resistances"."""
        line = self.node.statement("option_line")
        stated = (self._stated(line) if line else {}) | dict(assumed)
        is_typed = line is None and not self.with_role("element_part")
        defaults = _TYPED_DEFAULTS if is_typed else _TOUCHSTONE_DEFAULTS
        self.options = defaults | stated
        lacking = [name for name in needed if name not in stated]
        if line is None and not is_typed and {"unit", "format"}.intersection(lacking):
            message = "there is no option line, so the meaning of the numbers is not known"
            self._findings.refuse(rules.NO_OPTIONS, message, self.begin.at())
        elif line is not None and lacking:
            reading = "read as " + " ".join(defaults[name] for name in lacking)
            message = f"the option line gives no {' and no '.join(lacking)}"
            self._findings.report(rules.NO_OPTIONS, message, line.at(), assumed=reading)

    def read_rows(self) -> bool:
        """Read the rows, and return whether all of them are complete."""
        runs = self.node.statements("ROWS")
        rows = joined([self._numbers.rows(run.start, run.stop) for run in runs])
        self.comments += map(str.strip, rows.comments)
        if not len(rows.values):
            self._findings.refuse(rules.ROW_LENGTH, "the block has no numbers", self.begin.at())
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
            self._findings.refuse(rules.ROW_LENGTH, message, at)
            return False
        self.table, self._lines = rows.values.reshape(-1, self.width), rows.lines[places[:-1]]
        if self._findings.trace is not None:
            self._findings.trace += self._column_names(rows)
        return True

    def row_at(self, row: int) -> Location:
        return self._numbers.text.line(int(self._lines[row])).at()

    def frequency(self) -> Floats:
        hertz = in_hertz(self.table[:, self.with_role("FREQUENCY")[0].first], self.options["unit"])
        check_order(hertz, rules.UNORDERED, self._findings, self.row_at)
        return hertz

    def pairs(self, first: list[int], second: list[int], number_format: str) -> Complexes:
        """The complex values made from the numbers at these positions in each row."""
        sizes = self.table[:, first]
        if number_format == "MA" and (negative := (sizes < 0).any(axis=1)).any():
            message, at = "a magnitude is negative", self.row_at(int(negative.argmax()))
            self._findings.report(rules.NEGATIVE, message, at, count=int(negative.sum()))
        return complex_values(sizes, self.table[:, second], number_format)

    def _stated(self, line: Statement) -> dict[str, Any]:
        stated: dict[str, Any] = {}
        for token in line.all("UNIT", "KIND", "FORMAT", "OHMS"):
            name = "resistances" if token.name == "OHMS" else token.name.lower()
            if name in stated:
                message = f"{quoted(token.text)} repeats an earlier field"
                self._findings.refuse(rules.SYNTAX, message, line.at(token))
            stated[name] = token.text.upper()
            if name == "resistances":
                stated[name] = [self._numbers.number(token.text, line.at(token))]
                if stated[name][0] <= 0:
                    self._findings.refuse(rules.SYNTAX, "R must be above zero", line.at(token))
        for token in line.all("CONVERSION"):
            if [self._numbers.number(one, line.at(token)) for one in token.text.split()[1:]] != [
                1,
                0,
            ]:
                message = f"{quoted(token.text)} may state a frequency conversion"
                self._findings.report(
                    rules.CONVERSION, message, line.at(token), assumed="it is ignored"
                )
        return stated

    def _column_names(self, rows: Rows) -> list[ColumnNames]:
        """What each number of the first row is, for `explain`."""
        parts, names = _PART_NAMES[self.options["format"]], list[str]()
        for column in self.columns:
            name = column.name
            if column.role == "element_part":
                _, receiver, source = column.element()
                part = parts["SECOND" in column.node]
                name = f"{self.options['kind']}[{receiver},{source}] {part}"
            elif column.role == "FREQUENCY":
                name = f"frequency in {self.options['unit']}".replace("HZ", "Hz")
            names += [f"{name} {part}" for part in parts] if column.is_complex else [name]
        starts = offsets_of(rows.counts[: self.width]).tolist()
        return [
            ColumnNames(int(line), tuple(names[start:stop]))
            for line, start, stop in zip(rows.lines, starts, starts[1:], strict=False)
            if start < self.width
        ]
