"""Parses one line, or one phrase, with the LALR tables. It cuts tokens exactly as Lark does."""

import re
from collections.abc import Sequence
from functools import cache

from vnaformats.diagnostics import quoted
from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.text.compiled import Compiled
from vnaformats.parsing.text.conventions import ANY_LINE, LINE_END, UNNAMED_LINE, is_run
from vnaformats.parsing.text.nodes import Mismatch, Node
from vnaformats.parsing.text.wording import END_OF_LINE, expectation, name_of

END = "$END"
_MOST_LISTED = 6

# The number of symbols that a reduction takes, the name of its node, and whether a single child
# replaces that node.
Reduction = tuple[int, str, bool]


class LineParser:
    """The tables of one grammar, and the loop that drives them."""

    def __init__(self, grammar: Compiled) -> None:
        self.grammar, self.name = grammar, grammar.name
        self.tables, self.definitions = grammar.tables, grammar.definitions
        self.ignored = frozenset(grammar.ignored)
        self._kept = frozenset(self.tables.kept)
        self.known = frozenset({*self.definitions, *(rule[2] for rule in self.tables.rules)})
        self.dialects = {key for key, one in self.definitions.items() if one.dialect}
        self.never_assumed = self.dialects | {
            key for key, one in self.definitions.items() if not one.may_be_assumed
        }
        self.pattern, self.phrase = cache(self._pattern), cache(self._phrase)
        self._lexer = cache(self._terminals_within_lines)

    def parse(self, states: Sequence[int], text: str, types: list[str]) -> Node | Mismatch:
        """From a stack of states to the end of the line. `types` receives the tokens' types.

        The result is the outermost named production that contains the tokens.
        """
        stack, position, last_end = list(states), 0, 0
        nodes: list[Node] = []
        marks: list[tuple[int, int]] = []  # for each symbol: its first node, and its position
        while True:
            kind, end = self._token(stack[-1], text, position)
            if kind in self.ignored:
                position = end
                continue
            before = stack.copy()
            if (reductions := self.reduce(stack, kind)) is None:
                return self._mismatch(before, text, position)
            # Reductions before the first token close sections, which are not part of this line.
            for length, name, is_optional in reductions if types or kind == END else ():
                first, start = marks[-length] if length else (len(nodes), position)
                marks[len(marks) - length :] = [(first, start)]
                if name and not (is_optional and len(nodes) == first + 1):
                    inside = text[start:last_end]
                    nodes[first:] = [Node(name, nodes[first:], self.known, inside, start + 1)]
            if kind in (LINE_END, END):
                return nodes[0] if nodes else self._mismatch(before, text, position)
            if not types:  # a line can start with productions that are empty
                marks = [(0, position)] * len(stack)
            marks.append((len(nodes), position))
            if kind in self._kept:
                nodes.append(Node(kind, (), self.known, text[position:end], position + 1))
            stack.append(self.tables.actions[stack[-1]][kind])
            types.append(kind)
            position = last_end = end

    def reduce(self, stack: list[int], terminal: str) -> list[Reduction] | None:
        """Reduce the stack until the terminal can be shifted. None if it cannot stand here."""
        actions, rules = self.tables.actions, self.tables.rules
        reductions: list[Reduction] = []
        while (action := actions[stack[-1]].get(terminal)) is not None:
            if action >= 0:
                return reductions
            origin, length, name, is_optional = rules[~action]
            del stack[len(stack) - length :]
            stack.append(actions[stack[-1]][origin])
            reductions.append((length, name, is_optional))
            if terminal == END and len(stack) == 2 and origin in self.tables.starts:
                return reductions
        return None

    def dialects_in(self, node: Node) -> list[Node]:
        found = [node] if node.name in self.dialects else []
        for child in node.children:
            if child.children or child.name in self.dialects:
                found += self.dialects_in(child)
        return found

    def _phrase(self, symbol: str) -> str:
        """What a message calls a production or terminal."""
        if symbol in (END, LINE_END):
            return END_OF_LINE
        if UNNAMED_LINE in symbol:
            return f"a line of {symbol.partition(UNNAMED_LINE)[0]}"
        pattern = self.tables.patterns.get(symbol, "")
        spelling = self.tables.spellings.get(symbol)
        is_fixed = re.escape(spelling or "") in (pattern, pattern.removeprefix("(?i:")[:-1])
        return name_of(self.definitions, symbol, pattern, spelling if is_fixed else None)

    def _pattern(self, terminal: str) -> re.Pattern[str]:
        if terminal not in self.tables.patterns:
            raise GrammarError(f"{self.name}.lark does not define {terminal}")
        return re.compile(self.tables.patterns[terminal])

    def _terminals_within_lines(self, lexer: int) -> list[tuple[str, list[str]]]:
        return [entry for entry in self.tables.lexers[lexer] if not is_run(entry[0])]

    def _token(self, state: int, text: str, position: int) -> tuple[str, int]:
        """The type and the end of the next token. The type is empty if no terminal matches."""
        if position == len(text):
            return END, position
        for name, keywords in self._lexer(self.tables.lexer_of[state]):
            if found := self.pattern(name).match(text, position):
                for keyword in keywords:
                    if self.pattern(keyword).fullmatch(found[0]):
                        return keyword, found.end()
                if name != LINE_END or found.end() == len(text):
                    return name, found.end()
        return "", position

    def _mismatch(self, stack: list[int], text: str, position: int) -> Mismatch:
        rest = text[position:].split(maxsplit=1)
        ended = LINE_END in self.tables.patterns and self.pattern(LINE_END).fullmatch(
            text, position
        )
        found = quoted(rest[0]) if rest and not ended else END_OF_LINE
        wanted = {
            self.phrase(symbol)
            for symbol in self.tables.actions[stack[-1]]
            if (symbol == END or symbol in self.tables.patterns)
            and symbol not in self.dialects
            and self.reduce(stack.copy(), symbol) is not None
        }
        if len(wanted) > _MOST_LISTED and ANY_LINE in self.definitions:
            return Mismatch(position + 1, f"{found} is not allowed here")
        return Mismatch(position + 1, expectation(wanted, found, _MOST_LISTED))
