"""Turns what the parser did into faults, each under the rule that the grammar gives for it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from vnaformats.diagnostics import Findings, Location, Rule, quoted
from vnaformats.diagnostics.rule import DECLARED
from vnaformats.parsing.text import general_rules
from vnaformats.parsing.text.conventions import FILE, is_run
from vnaformats.parsing.text.definition import Definition, Verdict
from vnaformats.parsing.text.line_parser import LineParser
from vnaformats.parsing.text.lines import Text
from vnaformats.parsing.text.nodes import Mismatch, Node, Statement
from vnaformats.parsing.text.scanner import Move

# How many lines from its place a misplaced statement is still looked for.
_REACH = 50
_GENERAL_RULES = {
    "missing": general_rules.MISSING,
    "misplaced": general_rules.MISPLACED,
}


class Fault(NamedTuple):
    """A departure from the grammar, ready to be reported.

    `kind` is "missing", "repeated", "misplaced", "malformed", "unknown" or "dialect". `name` is the
    production or terminal concerned. `statement` is the line at fault; for a missing statement it
    is the line found instead, or None at the end of the file. `other` is the first of two repeated
    statements, the one above a missing statement, or the one that a misplaced one belongs beside.
    """

    kind: str
    name: str
    rule: Rule
    message: str
    at: Location
    refuses: bool
    assumed: str | None
    topic: str
    statement: Statement | None
    other: Statement | None = None

    def report(self, findings: Findings) -> None:
        if self.refuses:
            findings.refuse(self.rule, self.message, self.at, topic=self.topic)
        else:
            findings.report(
                self.rule, self.message, self.at, assumed=self.assumed, topic=self.topic
            )


def title_of(parser: LineParser, name: str) -> str:
    """What a message calls a statement: its keyword if it has one, or else its description."""
    first = parser.tables.statements.get(name, ([], []))[0]
    spellings = [parser.tables.spellings[one] for one in first if one not in parser.dialects]
    words = [one for one in spellings if one is None or one.strip()]
    if len(words) == 1 and words[0] and any(map(str.isalpha, words[0])):
        return words[0] if words[0].startswith("[") else quoted(words[0])
    return parser.phrase(name)


def verdict_on(definitions: Mapping[str, Definition], kind: str, name: str) -> Verdict:
    """The rule for a fault: that of the statement, else that of `file`, else a general one."""
    if kind in ("dialect", "used"):
        return definitions[name].if_used
    for owner in (name, FILE):
        if owner in definitions and kind in definitions[owner].verdicts:
            return definitions[owner].verdicts[kind]
    for owner in (name, FILE):
        if owner in definitions and "malformed" in definitions[owner].verdicts:
            return Verdict(definitions[owner].verdicts["malformed"].code, refuses=True)
    return Verdict(_GENERAL_RULES.get(kind, general_rules.MALFORMED).code, refuses=True)


def fault_of(
    definitions: Mapping[str, Definition],
    kind: str,
    name: str,
    message: str,
    at: Location,
    statement: Statement | None = None,
    other: Statement | None = None,
) -> Fault:
    code, refuses, assumed = verdict_on(definitions, kind, name)
    refuses |= kind in ("malformed", "unknown")
    kind, topic = "dialect" if kind == "used" else kind, message if kind == "malformed" else name
    return Fault(kind, name, DECLARED[code], message, at, refuses, assumed, topic, statement, other)


class FaultFinder:
    """Collects the faults of one file."""

    def __init__(self, parser: LineParser, text: Text) -> None:
        self._parser, self._text = parser, text
        self.faults: list[Fault] = []
        self._repeats: set[Statement] = set()

    def settle(self, moves: list[Move]) -> list[Move]:
        """Note the faults of a recovery. In the result, misplaced statements fill their places."""
        moves = list(moves)
        for index, move in enumerate(moves):
            if move.statement is None:
                self._fill(moves, index)
        first: dict[str, Statement] = {}
        for index, (_, name, statement, step) in enumerate(moves):
            if statement is None:
                if step is not None:
                    self._missing(moves, index)
                continue
            if name and statement.mismatch:
                self._malformed(statement, statement.mismatch)
            if step is None:
                self._skipped(moves, index, first.get(name))
            first.setdefault(name, statement)
        return [move for move in moves if move.statement is not None or move.step is not None]

    def dialect(self, node: Node, statement: Statement) -> None:
        phrase = self._parser.phrase(node.name)
        self._add("dialect", node.name, phrase, statement, at=statement.at(node))

    def repeated(self, name: str, statement: Statement, first: Statement) -> None:
        if statement not in self._repeats:
            self._repeats.add(statement)
            message = f"{self._title(first.name)} is already on line {first.line.number}"
            self._add("repeated", name, message, statement, first)

    def _fill(self, moves: list[Move], place: int) -> None:
        """Look for the line that was meant as a missing statement, and move it to its place."""
        state, name, _, step = moves[place]
        if step is None or is_run(name):
            return
        near = range(max(place - _REACH, 0), min(place + _REACH, len(moves)))
        for index in sorted(near, key=lambda one: abs(one - place)):
            _, found, statement, taken = moves[index]
            if statement is None or taken is not None:
                continue
            if found == name:
                other = _neighbour(moves, place, 1 if index > place else -1)
                self._misplaced(statement, other, "above" if index > place else "below")
            elif not found and abs(index - place) == 1 and not self._has("unknown", FILE):
                message = f"expected {self._title(name)}, found {quoted(statement.text.strip())}"
                statement.name, statement.mismatch = name, Mismatch(1, message)
            else:
                continue
            moves[place] = Move(state, name, statement, step)
            moves[index] = moves[index]._replace(statement=None)
            return

    def _missing(self, moves: list[Move], index: int) -> None:
        name, following = moves[index].name, _neighbour(moves, index, 1)
        at = self._text.end() if following is None else following.at()
        title = self._title(name)
        message = f"expected {title} here" if is_run(name) else f"{title} is missing"
        self._add("missing", name, message, following, _neighbour(moves, index, -1), at)

    def _malformed(self, statement: Statement, mismatch: Mismatch) -> None:
        at = statement.at(mismatch.column)
        self._add("malformed", statement.name, mismatch.message, statement, at=at)

    def _skipped(self, moves: list[Move], index: int, first: Statement | None) -> None:
        _, name, statement, _ = moves[index]
        assert statement is not None
        if not name:
            found = quoted(statement.text.strip()) if statement.text.strip() else "an empty line"
            message = f"{found} is not allowed here"
            self._add("unknown", name, message, statement)
        elif first is not None and self._has("repeated", name):
            self.repeated(name, statement, first)
        elif name not in self._parser.dialects or self._has("misplaced", name):
            earlier = reversed(moves[max(index - _REACH, 0) : index])
            places = (one.statement for one in earlier if one.step and name in one.state.steps)
            self._misplaced(statement, next(places, None), "above")

    def _misplaced(self, statement: Statement, other: Statement | None, side: str) -> None:
        where = f"belongs {side} {self._title(other.name)}" if other else "is not allowed here"
        if other and other.name == statement.name:
            where = f"is already on line {other.line.number}"
        message = f"{self._title(statement.name)} {where}"
        self._add("misplaced", statement.name, message, statement, other)

    def _add(
        self,
        kind: str,
        name: str,
        message: str,
        statement: Statement | None,
        other: Statement | None = None,
        at: Location | None = None,
    ) -> None:
        at = at or (statement.at() if statement else self._text.end())
        definitions = self._parser.definitions
        self.faults.append(fault_of(definitions, kind, name, message, at, statement, other))

    def _has(self, kind: str, name: str) -> bool:
        return name in self._parser.definitions and kind in self._parser.definitions[name].verdicts

    def _title(self, name: str) -> str:
        return title_of(self._parser, name) if name else "an unknown line"


def _neighbour(moves: list[Move], index: int, direction: int) -> Statement | None:
    """The nearest statement above or below a move that is in the file."""
    indices = range(index + direction, len(moves) if direction > 0 else -1, direction)
    return next(filter(None, (moves[one].statement for one in indices)), None)
