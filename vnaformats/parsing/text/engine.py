"""The engine for text formats: it reads and writes files by the productions of a Lark grammar.

A grammar gives the engine these things, by name:

- `file`, the whole file. Each line in it is one production, a statement, followed by `_EOL`.
- `_EOL`, the end of a line, with any comments and blank lines that follow it.
- Terminals whose names end in ROWS or LINES. They match runs of whole lines for a vector routine.
- `any_line`, the statements and runs that can be recognised wherever they stand. Without it, these
  are the rows and the statements that start with a keyword.
- `_COMMENT_MARK`, if `_EOL` can contain comments.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from vnaformats.diagnostics import Findings, Location, Refusal
from vnaformats.diagnostics.rule import DECLARED
from vnaformats.parsing.text.compiled import Compiled
from vnaformats.parsing.text.constraints import is_own_range
from vnaformats.parsing.text.conventions import FILE, UNNAMED_LINE
from vnaformats.parsing.text.definition import CONSTRAINTS
from vnaformats.parsing.text.documents import Document
from vnaformats.parsing.text.faults import Fault, fault_of, title_of, verdict_on
from vnaformats.parsing.text.lines import Text
from vnaformats.parsing.text.matching import Matcher
from vnaformats.parsing.text.nodes import Node, Reading
from vnaformats.parsing.text.ranges import Ranges
from vnaformats.parsing.text.recovery import TooManyFaults, moves_through
from vnaformats.parsing.text.scanner import Scanner
from vnaformats.parsing.text.states import Automaton

if TYPE_CHECKING:
    from vnaformats.parsing.text.constraint_checks import Checker
    from vnaformats.parsing.text.writing import Values, Writer

Revise = Callable[[Fault, Document], Fault | None]


class TracedLines(NamedTuple):
    """Lines that were recognised as a statement or a run, for `vnaformats explain`."""

    first: int
    last: int
    grammar: Compiled | None
    production: str
    tree: Node | None = None


class Grammar(Matcher):
    """A grammar of whole files.

    After a fault, the engine reconsiders the lines above it. If a keyword says what each line is,
    this is needless, and `looks_back=False` makes recovery much faster.

    `decoded` names the definitions whose numbers the format decodes itself. It must hold these to
    their `ranges`, because `parse` does not.
    """

    def __init__(
        self, grammar: str | Compiled, *, looks_back: bool = True, decoded: Collection[str] = ()
    ) -> None:
        super().__init__(grammar)
        self._looks_back, self._decoded = looks_back, decoded

    def read(self, text: Text, findings: Findings, revise: Revise | None = None) -> Document:
        """Parse a whole file and report its faults.

        `revise` sees each fault first, for those whose weight depends on what the file means. It
        returns the fault, a changed copy of it, or None if nothing is to be reported.
        """
        document = self.parse(text, trace=findings.trace)
        for fault in document.faults:
            if revised := revise(fault, document) if revise else fault:
                revised.report(findings)
        return document

    def parse(
        self,
        text: Text,
        start: str = FILE,
        trace: list[object] | None = None,
        *,
        with_constraints: bool = True,
    ) -> Document:
        """Parse a whole file without reporting its faults. `start` may be any unused production."""
        scanner, state = Scanner(self._automaton, text), self._automaton.start(start)
        try:
            offset = scanner.first_offset()
            moves, last = moves_through(scanner, state, offset, looks_back=self._looks_back)
        except TooManyFaults as stop:
            rule = DECLARED[verdict_on(self.definitions, "malformed", FILE).code]
            message = f"{stop.how_many} lines up to here do not follow the format"
            raise Refusal(rule, message, text.locate(stop.offset)) from None
        document = Document(scanner, moves, last.ending or [], self._once)
        if with_constraints and self._checker:
            document.faults += self._checker.faults_in(document, self._automaton.comment)
        if trace is not None:
            trace.extend(self._traced(document))
        return document

    def fault(self, kind: str, name: str, message: str, at: Location) -> Fault:
        """A fault found outside the parse, under the rule that the grammar gives for it."""
        return fault_of(self.definitions, kind, name, message, at)

    def write(self, values: Values, line_end: str = "\n") -> Iterator[bytes]:
        """A whole file, in pieces. `writing.py` says how `values` fill in the productions."""
        return self._writer.pieces("file", values, line_end)

    def fill(self, production: str, values: Values | None = None) -> str:
        """The text of one production, such as a statement without its line end."""
        return b"".join(self._writer.pieces(production, values or {}, "\n")).decode()

    def classify(self, line: str) -> Reading:
        """What `any_line` makes of a line, other than a run. Nothing is reported."""
        return self._automaton.anywhere.read(line.encode() + b"\n")

    def statement_names(self) -> list[str]:
        """The productions that are one line of a file, and the terminals that are runs."""
        return list(self.compiled.tables.statements)

    def byte_pattern(self, terminal: str) -> re.Pattern[bytes]:
        return self._automaton.byte_pattern(terminal)

    def title(self, statement: str) -> str:
        """What a message calls a statement: its keyword if it has one, or else its description."""
        return title_of(self._parser, statement)

    @cached_property
    def ranges(self) -> Ranges:
        return Ranges(self.definitions, self._decoded)

    @cached_property
    def _automaton(self) -> Automaton:
        return Automaton(self._parser)

    @cached_property
    def _once(self) -> frozenset[str]:
        """The statements and sections that may stand only once in the section around them."""
        described = self._parser.definitions.values()
        return frozenset(one.name for one in described if "repeated" in one.verdicts)

    @cached_property
    def _writer(self) -> Writer:
        from vnaformats.parsing.text.writing import Writer

        return Writer(self._parser)

    @cached_property
    def _checker(self) -> Checker | None:
        if not any(
            one.key in CONSTRAINTS and not (name in self._decoded and is_own_range(one))
            for name, definition in self.definitions.items()
            for one in definition.declarations
        ):
            return None
        from vnaformats.parsing.text.constraint_checks import Checker

        return Checker(self.definitions, decoded=self._decoded)

    def _traced(self, document: Document) -> Iterator[TracedLines]:
        for one in document.statements:
            if one.name and not one.mismatch:
                first, last = one.line.number, document.text.line_at(one.stop - 1).number
                name = one.name.partition(UNNAMED_LINE)[0]
                yield TracedLines(first, last, self.compiled, name, one)
