"""Continues after a fault, by finding the fewest missing and misplaced lines that explain it.

The search starts a few lines above the fault, since a line that fitted may have led the parser
astray. It follows all cheap explanations side by side, until one has fitted several more lines.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from vnaformats.parsing.text.conventions import is_run
from vnaformats.parsing.text.nodes import Statement
from vnaformats.parsing.text.scanner import Move, Scanner
from vnaformats.parsing.text.states import State

MOST_FAULTS = 1000

_LINES_TO_RECONSIDER = 8
_MOST_RECONSIDERED = 120
_LINES_TO_CONFIRM = 6
_MOST_REMEMBERED = 256
# If sections can be nested, there is no end to the states, and so to the explanations.
_MOST_STATES = 1000
_MOST_NESTED_STATES = 20_000
# What each explanation costs. A line that stays unread costs more than a missing one.
_LOOKS_LIKE_ANOTHER = 0.5
_MISSING = 2.0
_MISSING_AT_THE_END = 1.0  # one cut explains them all
_MALFORMED = 2.5
_DIALECT_LINE = 3.0
_MISPLACED = 5.0
_RUN_FACTOR = 3
_MARGIN = 16.0
# Most faults have a cheap explanation. A search that is kept below a cost finds it much sooner.
_COST_CEILINGS = (3.5, 6.5, 12.5, math.inf)


class _Path(NamedTuple):
    """One explanation: its last moves, the path before them, and how many lines fitted lately."""

    cost: float
    faults: int
    fitted: int
    moves: tuple[Move, ...]
    earlier: _Path | None

    def all_moves(self) -> list[Move]:
        pieces, path = [], self
        while path.earlier is not None:
            pieces.append(path.moves)
            path = path.earlier
        return [move for piece in reversed(pieces) for move in piece]


class TooManyFaults(Exception):
    """The text is so far from the grammar that the search was given up at this offset."""

    def __init__(self, offset: int, how_many: str = "too many") -> None:
        self.offset, self.how_many = offset, how_many


def moves_through(
    scanner: Scanner, state: State, offset: int, *, looks_back: bool = True
) -> tuple[list[Move], State]:
    """The moves from an offset to the end of the file, and the last state."""
    moves: list[Move] = []
    faults = 0
    while True:
        settled = len(moves)
        state, offset = scanner.follow(state, offset, moves)
        if offset == scanner.size and state.ending is not None:
            return moves, state
        fault_offset = offset
        if looks_back and (again := _doubtful(moves, settled)):
            del moves[-len(again) :]
            assert again[0].statement is not None
            state, offset = again[0].state, again[0].statement.offset
        path, state, offset = _Search(scanner, fault_offset, looks_back).run(state, offset, faults)
        moves += path.all_moves()
        faults = path.faults


def _doubtful(moves: list[Move], settled: int) -> list[Move]:
    """The last few moves. Lines in a dialect do not count, as those can match almost anything."""
    start, regular = len(moves), 0
    while start > max(settled, len(moves) - _MOST_RECONSIDERED) and regular < _LINES_TO_RECONSIDER:
        start -= 1
        statement = moves[start].statement
        regular += not (statement and statement.dialects)
    return moves[start:]


class _Search:
    def __init__(self, scanner: Scanner, fault_offset: int, looks_back: bool) -> None:
        self._scanner, self._fault_offset, self._looks_back = scanner, fault_offset, looks_back
        self._anywhere = scanner.automaton.anywhere
        self._dialects = scanner.automaton.parser.dialects
        self._never_assumed = scanner.automaton.parser.never_assumed
        self._paths: dict[int, dict[State, _Path]] = {}
        self._ceiling = math.inf
        self._statement = lru_cache(_MOST_REMEMBERED)(scanner.statement)

    def run(self, state: State, offset: int, faults: int) -> tuple[_Path, State, int]:
        ceilings = _COST_CEILINGS if self._looks_back else [math.inf]
        searches = (self._below(ceiling, state, offset, faults) for ceiling in ceilings)
        if found := next(filter(None, searches), None):
            return found
        raise TooManyFaults(self._fault_offset)

    def _below(
        self, ceiling: float, state: State, offset: int, faults: int
    ) -> tuple[_Path, State, int] | None:
        """The cheapest explanation, or None if it would cost more than the ceiling."""
        self._ceiling, self._paths = ceiling, {offset: {state: _Path(0.0, faults, 0, (), None)}}
        while self._paths:
            least = min(path.cost for some in self._paths.values() for path in some.values())
            offset = min(self._paths)
            here = self._paths.pop(offset)
            if offset == self._scanner.size:
                return self._ending(here, offset)
            state, best = min(here.items(), key=lambda item: item[1].cost)
            if best.cost == least:
                if offset > self._fault_offset and best.fitted >= _LINES_TO_CONFIRM:
                    return best, state, offset
                if best.faults > MOST_FAULTS:
                    raise TooManyFaults(offset, f"more than {MOST_FAULTS:,}")
            self._advance(here, offset, least + _MARGIN)
        return None

    def _ending(self, here: dict[State, _Path], offset: int) -> tuple[_Path, State, int] | None:
        """The cheapest way to end. As a last resort, any statement may be the missing one."""
        last_resorts = [self._dialects, set()] if self._ceiling == math.inf else []
        for never in (self._never_assumed, *last_resorts):
            for state, path in _with_missing(here, never, self._ceiling, at_end=True):
                if state.ending is not None:
                    return path, state, offset
        return None

    def _advance(self, here: dict[State, _Path], offset: int, limit: float) -> None:
        """Extend each path that is cheap enough by the line at an offset."""
        here = {state: path for state, path in here.items() if path.cost <= limit}
        if not here:
            return
        plain = self._statement(self._anywhere, offset)
        if not self._looks_back and self._take_as_it_is(here, offset, plain):
            return
        most = limit if self._looks_back else min(one.cost for one in here.values()) + 2 * _MISSING
        for state, path in _with_missing(here, self._never_assumed, min(most, self._ceiling)):
            self._take(state, path, self._statement(state, offset), plain)
            self._scanner.states_tried += 1
        if self._scanner.states_tried > _MOST_NESTED_STATES and self._scanner.automaton.is_nested:
            raise TooManyFaults(offset)
        # Of two equal explanations, the one that blames the later line wins.
        cost = _MISPLACED * (_RUN_FACTOR if is_run(plain.name) else 1) + 0.1 / (offset + 1)
        for state, path in here.items():
            move = Move(state, plain.name, plain, None)
            self._offer(state, plain, _Path(path.cost + cost, path.faults + 1, 0, (move,), path))

    def _take_as_it_is(self, here: dict[State, _Path], offset: int, plain: Statement) -> bool:
        """Extend and remove the paths that the line fits. True if no other path is left."""
        for state in list(here):
            statement = self._statement(state, offset)
            if statement.name in state.steps and not statement.mismatch:
                self._take(state, here.pop(state), statement, plain)
        return not here

    def _take(self, state: State, path: _Path, statement: Statement, plain: Statement) -> None:
        if (step := state.steps.get(statement.name)) is None:
            return
        cost, is_fault = 0.0, statement.mismatch is not None
        if plain.name not in ("", statement.name):
            if is_fault and not plain.mismatch and not is_run(plain.name):
                cost += _MISPLACED
            cost += _LOOKS_LIKE_ANOTHER
        if is_fault:
            cost += _MALFORMED
        if statement.name in self._dialects:
            data = self._scanner.text.data
            cost += _DIALECT_LINE * (1 + data.count(b"\n", statement.start, statement.stop - 1))
        cost += _DIALECT_LINE * step.dialects_closed
        move, fitted = (
            Move(state, statement.name, statement, step),
            0 if is_fault else path.fitted + 1,
        )
        extended = _Path(path.cost + cost, path.faults + is_fault, fitted, (move,), path)
        self._offer(step.state, statement, extended)

    def _offer(self, state: State, statement: Statement, path: _Path) -> None:
        if path.cost > self._ceiling:
            return
        paths = self._paths.setdefault(statement.gap[1], {})
        if state not in paths or path.cost < paths[state].cost:
            paths[state] = path


def _with_missing(
    paths: dict[State, _Path], never: set[str], most: float, *, at_end: bool = False
) -> Iterator[tuple[State, _Path]]:
    """The cheapest path to each state, cheapest first, if statements may be missing.

    Paths that cost more than `most` are left out.
    """
    order = itertools.count()
    queue = [(path.cost, next(order), state, path) for state, path in paths.items()]
    heapq.heapify(queue)
    reached: set[State] = set()
    cheapest = _MISSING_AT_THE_END if at_end else _MISSING
    while queue and len(reached) < _MOST_STATES:
        _, _, state, path = heapq.heappop(queue)
        if state in reached:
            continue
        reached.add(state)
        yield state, path
        if path.cost + cheapest > most:
            continue
        for name, step in state.steps.items():
            if name in never or step.state in reached:
                continue
            if at_end:
                cost = path.cost + _MISSING_AT_THE_END
            else:
                cost = path.cost + _MISSING * (_RUN_FACTOR if is_run(name) else 1)
                # Otherwise, a missing line could be invented only to avoid the cost of a dialect.
                cost += _DIALECT_LINE * step.dialects_closed
            if cost <= most:
                longer = _Path(cost, path.faults + 1, 0, (Move(state, name, None, step),), path)
                heapq.heappush(queue, (cost, next(order), step.state, longer))
