"""Parses with Lark itself, for any grammar that does not follow our conventions.

LALR is tried first, because it is far faster. What it rejects goes to Earley, which Lark uses by
default and which takes every grammar.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from copy import copy
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from lark import Lark, Token, Tree, UnexpectedInput
from lark.exceptions import LarkError
from lark.indenter import DedentError, PythonIndenter

from vnaformats.diagnostics import quoted
from vnaformats.io.limits import Budget
from vnaformats.parsing.text.compiled import Compiled
from vnaformats.parsing.text.conventions import DEDENT, INDENT, LINE_END
from vnaformats.parsing.text.lalr import lalr_parser
from vnaformats.parsing.text.trees import ParsedText, TreeNode
from vnaformats.parsing.text.wording import END_OF_LINE, expectation, name_of

_END_OF_FILE = "the end of the file"
_MOST_LISTED = 10
# Earley's steps count against the limit on values. LALR is seldom wrong on a grammar without
# conflicts, so for one of those, Earley gets only about a second to come as far as LALR did.
_STEPS_TO_CATCH_UP = 100_000
_VALUES_PER_STEP = 10


class Outcome(NamedTuple):
    """Lark's tree. After a fault, there is its position and message, and the trees before it."""

    trees: list[Any]
    position: int = 0
    fault: str | None = None


class _TooSlow(Exception):
    pass


class _Indenter(PythonIndenter):
    """Lark's indenter, which also remembers where it is."""

    position = 0

    def handle_NL(self, token: Token) -> Iterator[Token]:
        self.position = token.end_pos or 0
        yield from super().handle_NL(token) if "\n" in token else [token]


class LarkParser:
    """`algorithm` is "lalr", "earley", or empty for both in turn."""

    def __init__(self, grammar: Compiled, start: str, algorithm: str) -> None:
        self._grammar, self._start = grammar, start
        self._declared = {one.name for one in grammar.definitions.values() if not one.has_body}
        self._uses_earley = algorithm == "earley" or not (algorithm or self._declared)
        self.lalr = self._lalr(strict=True) if self._uses_earley and not algorithm else None
        self._has_conflicts = self.lalr is None
        if algorithm == "lalr":
            with grammar.notation.locating_mistakes():
                self.lalr = lalr_parser(grammar.notation.for_lark, [start], **self._options())
        elif not (algorithm or self.lalr):
            self.lalr = self._lalr(strict=False)
        self.terminals = {one.name: one.pattern for one in (self.lalr or self._earley).terminals}

    def parse(self, text: str, budget: Budget) -> Outcome:
        outcome = self._with(self.lalr.parser, text) if self.lalr else None
        if outcome and (outcome.fault is None or not self._uses_earley):
            return outcome
        patience = budget.left("values") // _VALUES_PER_STEP
        patience = patience if self._has_conflicts else min(patience, _STEPS_TO_CATCH_UP)
        if outcome and outcome.position > patience:
            return outcome
        try:
            second = self._with(self._limited(budget, outcome, patience), text)
        except _TooSlow:
            assert outcome is not None
            return outcome
        is_better = outcome is None or second.fault is None or second.position > outcome.position
        return second if is_better or outcome is None else outcome

    def view_of(self, trees: list[Any], text: str, file: ParsedText) -> TreeNode:
        """The root for what Lark gave. It spans the whole file."""
        is_root = len(trees) == 1 and isinstance(trees[0], Tree)
        name, children = (
            (str(trees[0].data), trees[0].children) if is_root else (self._start, trees)
        )
        view = _Views(file, _byte_offsets(text))
        return TreeNode(name, file, 0, len(file.text.data), lambda: view.all_of(children, 0))

    def _lalr(self, *, strict: bool) -> Any:
        """None if the grammar is not LALR or, if `strict`, only by a choice between two moves."""
        source = self._grammar.notation.for_lark
        with self._grammar.notation.locating_mistakes(), suppress(LarkError):
            return lalr_parser(source, [self._start], strict=strict, **self._options())
        return None

    @cached_property
    def _earley(self) -> Any:
        lexer = "basic" if self._declared else "dynamic"
        with self._grammar.notation.locating_mistakes():
            source = self._grammar.notation.for_lark
            return Lark(source, start=self._start, lexer=lexer, **self._options())

    def _options(self) -> dict[str, Any]:
        options: dict[str, Any] = {"propagate_positions": True}
        if {INDENT, DEDENT} <= self._declared:
            indenter = _Indenter()
            indenter.NL_type = newline_of(self._grammar)
            options["postlex"] = indenter
        return options

    def _limited(self, budget: Budget, first: Outcome | None, patience: int) -> Any:
        """A copy of the Earley parser that counts its steps."""
        frontend, steps = copy(self._earley.parser), 0
        frontend.parser = copy(frontend.parser)
        advance = frontend.parser.predict_and_complete

        def counted(index: int, to_scan: Any, columns: Any, *others: Any) -> None:
            nonlocal steps
            advance(index, to_scan, columns, *others)
            items = len(columns[index])
            steps += 1 + len(to_scan) + items + items * items // 50
            if first and index <= first.position and steps > patience:
                raise _TooSlow
            what = "the work of parsing this file with Earley's algorithm"
            budget.require("values", steps * _VALUES_PER_STEP, what)

        frontend.parser.predict_and_complete = counted
        return frontend

    def _with(self, frontend: Any, text: str) -> Outcome:
        try:
            return Outcome([frontend.parse(text, self._start)])
        except DedentError:
            position = (self.lalr or self._earley).options.postlex.position
            return Outcome([], position, "this indentation matches that of no line above")
        except UnexpectedInput as error:
            return self._fault(error, text)

    def _fault(self, error: Any, text: str) -> Outcome:
        token = getattr(error, "token", None)
        is_at_end = token is not None and token.type in ("$END", "<EOF>")
        position = len(text) if is_at_end else error.pos_in_stream or 0
        word = re.match(r"[ \t]*(\S*)", text[position : position + 200])
        found = quoted(word[1]) if word and word[1] else END_OF_LINE
        if token is not None and token.type == INDENT:
            found = "a deeper indentation"
        symbols = getattr(error, "accepts", None) or getattr(error, "expected", None)
        wanted = map(self._name_of, symbols or getattr(error, "allowed", None) or ())
        message = expectation(wanted, _END_OF_FILE if is_at_end else found, _MOST_LISTED)
        stack = getattr(getattr(error, "state", None), "value_stack", [])
        return Outcome(list(stack), position, message)

    def _name_of(self, symbol: str) -> str:
        if symbol in ("$END", "<END-OF-FILE>"):
            return _END_OF_FILE
        pattern = self.terminals.get(symbol)
        if pattern is None:
            return name_of(self._grammar.definitions, symbol)
        if symbol.startswith("_") and re.fullmatch(pattern.to_regexp(), "\n"):
            return END_OF_LINE
        spelling = pattern.value if pattern.type == "str" else None
        return name_of(self._grammar.definitions, symbol, pattern.value, spelling)


def newline_of(grammar: Compiled) -> str:
    """The terminal after which the indentation of a line is measured."""
    return next((one for one in ("_NL", LINE_END) if one in grammar.definitions), "_NEWLINE")


class _Views(NamedTuple):
    file: ParsedText
    offset: Callable[[int], int]

    def all_of(self, nodes: list[Any], position: int) -> list[TreeNode]:
        """An empty production stands where the node before it ends."""
        views: list[TreeNode] = []
        for node in nodes:
            if node is not None:
                views.append(self._view(node, views[-1].stop if views else position))
        return views

    def _view(self, node: Any, position: int) -> TreeNode:
        if isinstance(node, Token):
            start = self.offset(node.start_pos or 0)
            return TreeNode(
                node.type, self.file, start, self.offset((node.start_pos or 0) + len(node))
            )
        start = stop = position
        if not node.meta.empty:
            start, stop = self.offset(node.meta.start_pos), self.offset(node.meta.end_pos)
        name = str(node.data)
        return TreeNode(name, self.file, start, stop, lambda: self.all_of(node.children, start))


def _byte_offsets(text: str) -> Callable[[int], int]:
    """Lark counts characters, and a `Text` counts the bytes of UTF-8."""
    if text.isascii():
        return int
    codes = np.frombuffer(text.encode() + b"\0", np.uint8)
    starts = np.flatnonzero(codes & 0xC0 != 0x80)
    return lambda position: int(starts[position])
