"""Cuts the text of one file into statements, each as the parser's state calls for."""

import re
from typing import NamedTuple

from vnaformats.parsing.text.conventions import LINE_END
from vnaformats.parsing.text.lines import Text, decode
from vnaformats.parsing.text.nodes import Node, Reading, Statement
from vnaformats.parsing.text.runs import end_of_run, last_blank_line_end
from vnaformats.parsing.text.states import Anywhere, Automaton, State, Step

_MANY_BLANKS = 64


class Move(NamedTuple):
    """What the parser did in a state, with the statement or run of this name.

    There is no `statement` if it is missing from the file. There is no `step` if the statement
    has no place here, so that the state stays as it was.
    """

    state: State
    name: str
    statement: Statement | None
    step: Step | None


class Scanner:
    def __init__(self, automaton: Automaton, text: Text) -> None:
        self.automaton, self.text, self.size = automaton, text, len(text.data)
        self._line_end = automaton.byte_pattern(LINE_END).match
        self.states_tried = 0
        self._run_ends: dict[tuple[str, int], int] = {}

    def first_offset(self) -> int:
        """Where the first statement starts, after any comments and blank lines."""
        found = self._line_end(self.text.data)
        return found.end() if found else 0

    def follow(self, state: State, offset: int, moves: list[Move]) -> tuple[State, int]:
        """Add moves for as long as the text follows the grammar, and return where that ends."""
        while offset < self.size:
            statement = self.statement(state, offset)
            step = state.steps.get(statement.name)
            if step is None or statement.mismatch:
                break
            moves.append(Move(state, statement.name, statement, step))
            state, offset = step.state, statement.gap[1]
        return state, offset

    def statement(self, state: State | Anywhere, offset: int) -> Statement:
        """The run or the line at an offset, as it is read in a state."""
        data = self.text.data
        stop = data.find(b"\n", offset) + 1 or self.size
        for name, rivals in state.runs:
            if (end := self._run_end(name, rivals, offset, stop)) > offset:
                node = Node(name, (), self.automaton.parser.known)
                dialects = (node,) if name in self.automaton.parser.dialects else ()
                reading, stop = Reading(node, end - offset, dialects), end
                break
        else:
            reading = state.read(data[offset:stop])
        last = stop - 1 if data[stop - 1] in b"\r\n" else stop  # a run may leave its line open
        if data[stop : stop + _MANY_BLANKS].isspace():
            last = self._past_blank_lines(last)
        gap = self._line_end(data, last) if stop < self.size else None
        return Statement(reading, self.text, offset, stop, gap.end() if gap else stop)

    def _past_blank_lines(self, line_end: int) -> int:
        """If `_EOL` takes the first of many blank lines, it need not go through the others."""
        data = self.text.data
        first_few = data.rfind(b"\n", line_end, line_end + _MANY_BLANKS) + 1
        found = self._line_end(data, line_end, first_few)
        takes_them = first_few > line_end + 1 and found and found.end() == first_few
        return last_blank_line_end(data, first_few) if takes_them else line_end

    def _run_end(
        self, name: str, rivals: list[re.Pattern[str]], offset: int, line_stop: int
    ) -> int:
        if rivals:
            line = decode(self.text.data[offset:line_stop])
            for rival in rivals:
                if rival.match(line):
                    return offset
        if (end := self._run_ends.get((name, offset))) is None:
            end = end_of_run(self.automaton.run(name), self.text, offset)
            last = self.text.data.rfind(b"\n", offset, end) + 1
            if offset < last < end < self.size and self.text.data[last:end].isspace():
                end = last  # the indentation of the next line belongs to the line end
            self._run_ends[name, offset] = end
        return end
