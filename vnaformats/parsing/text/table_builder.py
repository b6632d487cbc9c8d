"""Has Lark compile a grammar, and keeps what the engine needs as plain data.

Two conventions tell the engine where the lines are. `_EOL` is the end of a line, and a terminal
whose name ends in ROWS or LINES is a run of whole lines. A production that contains either of them
is a section. The productions that a section puts on one line are its statements.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from lark.parsers.lalr_analysis import Shift

from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.text.conventions import LINE_END, is_run
from vnaformats.parsing.text.lalr import lalr_parser
from vnaformats.parsing.text.named_lines import with_named_lines
from vnaformats.parsing.text.notation import Notation
from vnaformats.parsing.text.spelling import spelling_of


def build_tables(notation: Notation, starts: list[str]) -> dict[str, Any]:
    """The fields of `Tables`. The same grammar always gives the same result."""
    with notation.locating_mistakes():
        lark = lalr_parser(with_named_lines(notation.for_lark), starts)
    terminals = {one.name: one for one in lark.grammar.compile(starts, "*")[0]}
    table = lark.parser.parser._parse_table
    numbers = _numbered_states(table, starts)
    rules = {rule: index for index, rule in enumerate(lark.rules)}
    actions = [
        {
            str(symbol): numbers[target] if action is Shift else ~rules[target]
            for symbol, (action, target) in sorted(table.states[state].items())
        }
        for state in numbers
    ]
    accepted = [tuple(symbol for symbol in row if symbol in terminals) for row in actions]
    accepted = [(*some, *lark.ignore_tokens) for some in accepted]
    lexers = {some: index for index, some in enumerate(dict.fromkeys(accepted))}
    patterns = {name: one.pattern.to_regexp() for name, one in sorted(terminals.items())}
    return {
        "patterns": patterns,
        "spellings": {name: spelling_of(pattern) for name, pattern in patterns.items()},
        "rules": [_rule(rule) for rule in rules],
        "actions": actions,
        "lexers": [_lexer([terminals[name] for name in some]) for some in lexers],
        "lexer_of": [lexers[some] for some in accepted],
        "starts": {
            start: [numbers[table.start_states[start]], numbers[table.end_states[start]]]
            for start in starts
        },
        "statements": _Outline(lark.rules).statements(),
        "kept": sorted(
            {
                str(symbol.name)
                for rule in lark.rules
                for symbol in rule.expansion
                if symbol.is_term and not symbol.filter_out
            }
        ),
    }


def _numbered_states(table: Any, starts: list[str]) -> dict[int, int]:
    """Lark numbers its states differently each time. These numbers follow from the grammar."""
    order = [table.start_states[start] for start in starts]
    numbers = {state: number for number, state in enumerate(order)}
    for state in order:
        for _, (action, target) in sorted(table.states[state].items()):
            if action is Shift and target not in numbers:
                numbers[target] = len(order)
                order.append(target)
    return numbers


def _rule(rule: Any) -> tuple[str, int, str, bool]:
    name = str(rule.alias or rule.options.template_source or rule.origin.name)
    is_optional = bool(rule.options.expand1 and not rule.alias)
    return str(rule.origin.name), len(rule.expansion), "" if name[0] == "_" else name, is_optional


def _lexer(terminals: list[Any]) -> list[tuple[str, list[str]]]:
    """The terminals in the order in which Lark tries them, each with the keywords it can spell."""
    terminals.sort(key=lambda t: (-t.priority, -t.pattern.max_width, -len(t.pattern.value), t.name))
    keywords = {
        general.name: [
            one
            for one in terminals
            if (general.pattern.type, one.pattern.type) == ("re", "str")
            and one.priority == general.priority
            and (found := re.match(general.pattern.to_regexp(), one.pattern.value))
            and found[0] == one.pattern.value
        ]
        for general in terminals
    }
    covered = {
        one.name
        for general in terminals
        for one in keywords[general.name]
        if one.pattern.flags <= general.pattern.flags
    }
    return [
        (name, [one.name for one in some]) for name, some in keywords.items() if name not in covered
    ]


class _Outline:
    """Finds the statements of a grammar."""

    def __init__(self, rules: Iterable[Any]) -> None:
        self._expansions: dict[str, list[list[str]]] = defaultdict(list)
        self._inlined = set()
        for rule in rules:
            origin, _, name, is_optional = _rule(rule)
            self._expansions[origin].append([str(symbol.name) for symbol in rule.expansion])
            if is_optional or not name:
                self._inlined.add(origin)

    def statements(self) -> dict[str, tuple[list[str], list[str]]]:
        """For each statement and run: the terminals that it can start with, and all it can have."""
        found: list[str] = []
        for origin, expansions in self._expansions.items():
            for expansion in expansions if self._spans_lines(origin) else ():
                for symbol in expansion:
                    if is_run(symbol):
                        found.append(symbol)
                    elif not self._spans_lines(symbol):
                        found += self._alternatives(symbol, origin)
        return {name: (sorted(self._first(name)), sorted(self._terminals(name))) for name in found}

    def _spans_lines(self, symbol: str) -> bool:
        return any(one == LINE_END or is_run(one) for one in self._terminals(symbol))

    def _alternatives(self, symbol: str, section: str) -> list[str]:
        if symbol in self._expansions and symbol not in self._inlined:
            return [symbol]
        expansions = self._expansions.get(symbol, [[]])
        if any(len(expansion) != 1 for expansion in expansions):
            raise GrammarError(f"each line of {section} must be one named production: see {symbol}")
        return [name for (one,) in expansions for name in self._alternatives(one, section)]

    def _terminals(self, symbol: str) -> set[str]:
        reached = [symbol]
        for one in reached:
            inside = {part for expansion in self._expansions.get(one, ()) for part in expansion}
            reached += inside.difference(reached)
        return {one for one in reached if one not in self._expansions}

    def _first(self, symbol: str, open_symbols: tuple[str, ...] = ()) -> set[str]:
        if symbol not in self._expansions:
            return {symbol}
        first: set[str] = set()
        for expansion in () if symbol in open_symbols else self._expansions[symbol]:
            for part in expansion:
                first |= self._first(part, (*open_symbols, symbol))
                if [] not in self._expansions.get(part, ()):
                    break
        return first
