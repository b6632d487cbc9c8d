"""Gives a name to each line that a grammar spells out in a section, as the line engine needs.

So `magic: "ACME" COUNT _EOL` works like `magic: line _EOL` with `line: "ACME" COUNT`. These lines
are left out of the tree that users get.
"""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy, deepcopy
from itertools import groupby
from typing import Any

from lark.grammar import NonTerminal, RuleOptions
from lark.tree import SlottedTree

from vnaformats.parsing.text.conventions import LINE_END, UNNAMED_LINE, is_run


def with_named_lines(grammar: Any) -> Any:
    """A copy of Lark's grammar. It has the same productions if each line already is one."""
    namer = _Namer({name: (tree, options) for name, _, tree, options in grammar.rule_defs})
    named = copy(grammar)
    named.rule_defs = [
        (name, parameters, tree if parameters else namer.section(name), options)
        for name, parameters, tree, options in grammar.rule_defs
    ]
    named.rule_defs += namer.lines.values()
    return named


def _symbols(tree: Any) -> Iterator[str]:
    for node in tree.iter_subtrees():
        if node.data in ("value", "template_usage"):
            yield from (child.name for child in node.children if hasattr(child, "is_term"))


class _Namer:
    def __init__(self, productions: dict[str, tuple[Any, Any]]) -> None:
        self._productions = productions
        self.lines: dict[Any, tuple[str, list[str], Any, Any]] = {}
        self._sections: set[str] = set()
        while more := {
            name
            for name, (tree, _) in productions.items()
            if name not in self._sections and tree is not None and self._spans_lines(tree)
        }:
            self._sections |= more

    def section(self, name: str) -> Any:
        tree = self._productions[name][0]
        if name not in self._sections:
            return tree
        tree = deepcopy(tree)
        self._name_lines_in(tree, name)
        return tree

    def _spans_lines(self, tree: Any) -> bool:
        return any(
            one == LINE_END or is_run(one) or one in self._sections for one in _symbols(tree)
        )

    def _name_lines_in(self, tree: Any, section: str) -> None:
        if tree.data != "expansion":
            for child in tree.children:
                if hasattr(child, "data"):
                    self._name_lines_in(child, section)
            return
        children = []
        for spans_lines, group in groupby(tree.children, self._spans_lines):
            items = list(group)
            for item in items if spans_lines else ():
                self._name_lines_in(item, section)
            is_named = spans_lines or (len(items) == 1 and self._is_one_production(items[0], ()))
            children += items if is_named else [self._line(items, section)]
        tree.children = children

    def _is_one_production(self, tree: Any, entered: tuple[str, ...]) -> bool:
        """Whether each alternative of a part gives at most one node, which is not a token."""
        if tree.data == "value" and isinstance(tree.children[0], NonTerminal):
            name = tree.children[0].name
            body, options = self._productions[name]
            if not name.startswith("_") and not options.expand1:
                return not any(body.find_data("alias"))
            return name not in entered and self._is_one_production(body, (*entered, name))
        if tree.data == "maybe" or (tree.data == "expr" and tree.children[1] == "?"):
            return self._is_one_production(tree.children[0], entered)
        if tree.data == "expansions" or (tree.data == "expansion" and len(tree.children) == 1):
            return all(self._is_one_production(child, entered) for child in tree.children)
        return False

    def _line(self, items: list[Any], section: str) -> Any:
        """Lines that are spelt alike share one name, or the parser could not tell them apart."""
        body = SlottedTree("expansions", [SlottedTree("expansion", items)])
        keeps_all = self._productions[section][1].keep_all_tokens
        name = f"{section.lstrip('_')}{UNNAMED_LINE}{len(self.lines)}"
        line = self.lines.setdefault((body, keeps_all), (name, [], body, RuleOptions(keeps_all)))
        return SlottedTree("value", [NonTerminal(line[0])])
