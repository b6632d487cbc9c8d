"""The parser's states between lines, and the steps that statements take from one to the next.

A state stands for a whole LALR stack. A grammar has few of them, so each step is worked out from
the tables once and then looked up. So is the reading of a line that was met before.
"""

from __future__ import annotations

import re
from functools import cache, cached_property
from typing import NamedTuple

from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.text.conventions import (
    ANY_LINE,
    COMMENT_MARK,
    FILE,
    LINE_END,
    is_rows,
    is_run,
)
from vnaformats.parsing.text.line_parser import END, LineParser, Reduction
from vnaformats.parsing.text.lines import decode
from vnaformats.parsing.text.nodes import Mismatch, Node, Reading
from vnaformats.parsing.text.runs import Run

_LONGEST_REMEMBERED = 300
_MOST_REMEMBERED = 512
_DEEPEST_STACK = 200
_SHIFT: Reduction = (0, "", False)
_JOIN: Reduction = (2, "", False)


class Step(NamedTuple):
    """The reductions before a statement, those after it, and the state after its line end.

    `dialects_closed` counts the reductions in `before` that finish a section in a dialect.
    """

    before: list[Reduction]
    after: list[Reduction]
    state: State
    dialects_closed: int


class Automaton:
    """The states of one grammar."""

    def __init__(self, parser: LineParser) -> None:
        self.parser = parser
        self.state = cache(lambda stack: State(self, stack))
        self.is_nested = False
        self.byte_pattern = cache(self._byte_pattern)
        self.run = cache(lambda name: Run.of(self.byte_pattern(name), parser.definitions[name]))

    def start(self, production: str) -> State:
        if production not in self.parser.tables.starts:
            raise GrammarError(f"{self.parser.name}.lark needs a start named {production}")
        return self.state((self.parser.tables.starts[production][0],))

    @cached_property
    def anywhere(self) -> State | Anywhere:
        """Where a line is read without regard to its place."""
        return self.start(ANY_LINE) if ANY_LINE in self.parser.tables.starts else Anywhere(self)

    @cached_property
    def resumable_runs(self) -> dict[int, str]:
        """The LALR state after each run that only a faulty line can interrupt, and that run.

        A grammar with `any_line` says for itself where a run may go on.
        """
        tables, definitions = self.parser.tables, self.parser.definitions
        runs = () if ANY_LINE in tables.starts else filter(is_run, tables.statements)
        return {
            row[name]: name
            for name in runs
            if definitions[name].declared("Goes on over")
            for row in tables.actions
            if row.get(name, -1) >= 0
        }

    @cached_property
    def comment(self) -> re.Pattern[bytes] | None:
        """The pattern of a comment, whose last group is its text."""
        if COMMENT_MARK not in self.parser.tables.patterns:
            return None
        return re.compile(rb"(?:%b)([^\r\n]*)" % self.byte_pattern(COMMENT_MARK).pattern)

    def _byte_pattern(self, terminal: str) -> re.Pattern[bytes]:
        try:
            return re.compile(self.parser.tables.patterns[terminal].encode("latin-1"))
        except (UnicodeError, re.error):
            raise GrammarError(f"{terminal} is matched on bytes, so it must be Latin-1") from None


class State:
    """Where the parser stands at the start of a line."""

    def __init__(self, automaton: Automaton, stack: tuple[int, ...]) -> None:
        self._automaton, self._parser, self._stack = automaton, automaton.parser, stack
        self._readings: dict[bytes, Reading] = {}
        if len(stack) > _DEEPEST_STACK:
            raise RecursionError("the sections are nested too deeply")
        automaton.is_nested |= len(set(stack)) < len(stack) - 1

    @cached_property
    def steps(self) -> dict[str, Step]:
        """The statements and runs that may come next."""
        steps = ((name, self._step(name)) for name in self._parser.tables.statements)
        found = {name: step for name, step in steps if step}
        if (run := self._automaton.resumable_runs.get(self._stack[-1])) and run not in found:
            found[run] = Step([], [_JOIN], self, 0)
        return found

    @cached_property
    def ending(self) -> list[Reduction] | None:
        """The reductions that finish the file, or None if it cannot end here."""
        return self._parser.reduce(list(self._stack), END)

    @cached_property
    def runs(self) -> list[tuple[str, list[re.Pattern[str]]]]:
        """The runs that may come next, each with the terminals that Lark would try before it."""
        tables = self._parser.tables
        order = [name for name, _ in tables.lexers[tables.lexer_of[self._stack[-1]]]]
        order += [name for name in self.steps if is_run(name) and name not in order]
        pattern = self._parser.pattern
        no_rivals = (LINE_END, *self._parser.ignored)
        return [
            (name, [pattern(one) for one in order[:place] if not (is_run(one) or one in no_rivals)])
            for place, name in enumerate(order)
            if is_run(name) and name in self.steps
        ]

    def read(self, line: bytes) -> Reading:
        """What a line is if it stands here. Header lines repeat from file to file."""
        reading = self._readings.get(line)
        if reading is None:
            reading = self._read(line)
            if len(line) <= _LONGEST_REMEMBERED:
                if len(self._readings) >= _MOST_REMEMBERED:
                    self._readings.clear()
                self._readings[line] = reading
        return reading

    def _read(self, line: bytes) -> Reading:
        text, types = decode(line), list[str]()
        result = self._parser.parse(self._stack, text if text[-1:] == "\n" else text + "\n", types)
        if isinstance(result, Mismatch):
            return self._malformed(line, types, result)
        content = text[: result.column - 1 + len(result.text)]
        length = len(content if len(text) == len(line) else content.encode())
        return Reading(result, length, tuple(self._parser.dialects_in(result)))

    def _malformed(self, line: bytes, types: list[str], mismatch: Mismatch) -> Reading:
        statements, seen = self._parser.tables.statements, set(types)
        fitting = [
            name
            for name in (self.steps if types else ())
            if types[0] in statements[name][0] and seen.issubset(statements[name][1])
        ]
        regular = [name for name in fitting if name not in self._parser.dialects] or fitting
        comment = self._automaton.comment and self._automaton.comment.search(line)
        content = line[: comment.start() if comment else None].rstrip()
        # Indentation alone does not show which statement is meant.
        name = regular[0] if regular and line[: mismatch.column - 1].strip() else ""
        node = Node(name, (), self._parser.known, decode(content))
        return Reading(node, len(content), (), mismatch)

    def _step(self, name: str) -> Step | None:
        parser, actions = self._parser, self._parser.tables.actions
        for terminal in parser.tables.statements[name][0]:
            stack = list(self._stack)
            before = parser.reduce(stack, terminal)
            if before is None or name not in actions[stack[-1]]:
                continue
            closed = sum(production in parser.dialects for _, production, _ in before)
            stack.append(actions[stack[-1]][name])
            ended = stack.copy()
            after = parser.reduce(ended, LINE_END)
            if after is not None:
                ended.append(actions[ended[-1]][LINE_END])
                return Step(before, [*after, _SHIFT], self._automaton.state(tuple(ended)), closed)
            if is_run(name):  # a run includes its last line end
                return Step(before, [], self._automaton.state(tuple(stack)), closed)
            if parser.reduce(stack.copy(), END) is not None:  # the last line needs no line end
                return Step(before, [], self._automaton.state(tuple(stack)), closed)
        return None


class Anywhere:
    """Stands in for `any_line`. It knows the rows, and the statements that start with a keyword."""

    def __init__(self, automaton: Automaton) -> None:
        tables = automaton.parser.tables
        self.runs: list[tuple[str, list[re.Pattern[str]]]] = [
            (name, []) for name in tables.statements if is_rows(name)
        ]
        self._known = automaton.parser.known
        self._places: dict[str, State] = {}
        states, tops = [automaton.start(FILE)], set()
        for state in states:
            for name, step in state.steps.items():
                first = tables.statements[name][0]
                if first and all((tables.spellings[one] or "").strip() for one in first):
                    self._places.setdefault(name, state)
                if (top := step.state._stack[-3:]) not in tops:
                    tops.add(top)
                    states.append(step.state)

    def read(self, line: bytes) -> Reading:
        readings = [(name, state.read(line)) for name, state in self._places.items()]
        fitting = [reading for name, reading in readings if reading.node.name == name]
        if fitting:
            return min(fitting, key=lambda reading: reading.mismatch is not None)
        content = line.rstrip()
        unknown = Node("", (), self._known, decode(content))
        return Reading(unknown, len(content), (), Mismatch(1, "the line is not known"))
