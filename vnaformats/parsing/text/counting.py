"""What it means to count a part of a text file.

A name that can occur many times is counted by its occurrences. One that occurs once is counted by
what it holds: its rows, or else the items of its list.
"""

from __future__ import annotations

from bisect import bisect_left
from functools import cache
from typing import NamedTuple

from vnaformats.parsing.text.conventions import is_rows
from vnaformats.parsing.text.parts import Part
from vnaformats.parsing.text.structure import MANY, Structure
from vnaformats.parsing.text.token_rows import number_in
from vnaformats.parsing.text.trees import TreeNode


class Size(NamedTuple):
    """How many there are, a clause that says so, and the nodes that were counted."""

    found: int
    description: str
    nodes: list[TreeNode]


class Tally(NamedTuple):
    """A count that `token` states, and the true one. An unknown line leaves that uncertain."""

    token: TreeNode
    stated: float | complex
    found: int
    description: str
    is_certain: bool


class Counter:
    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        self._relation = cache(self._relation_in)
        self._listed_in = cache(structure.listed_in)
        self._is_many = cache(
            lambda scope, name: structure.occurrences(structure.body_of(scope), name) == MANY
        )

    def size(self, name: str, scope: TreeNode) -> Size:
        return self._size(name, self._within(scope, name), self._is_many(scope.name, name))

    def tally(self, target: str, path: list[TreeNode]) -> Tally | None:
        """The count that the last node of a path states, in the nearest node that has the target.

        If that node has several such counts, each applies up to the next.
        """
        counter = path[-1]
        tokens = [*counter.tokens()] or [counter]
        token = next((one for one in tokens if number_in(one) is not None), None)
        scopes = (one for one in reversed(path) if target in self._structure.inside(one.name))
        if token is None or (scope := next(scopes, None)) is None:
            return None
        is_many, comes_first = self._relation(scope.name, counter.name, target)
        start, stop = scope.start, scope.stop + 1
        if scope is not counter:
            counters = self._within(scope, counter.name)
            index = bisect_left(counters, counter.start, key=_start_of)
            if comes_first and index:
                start = counter.start
            if comes_first and index + 1 < len(counters):
                stop = counters[index + 1].start
            if not comes_first and index:
                start = counters[index - 1].stop
            if not comes_first and index + 1 < len(counters):
                stop = counter.start
        nodes = self._within(scope, target)
        nodes = nodes[
            bisect_left(nodes, start, key=_start_of) : bisect_left(nodes, stop, key=_start_of)
        ]
        found, description, _ = self._size(target, nodes, is_many)
        stated = number_in(token) or 0
        unknown = self._within(scope, "")
        may_be_explained = not found or found < stated.real <= found + len(unknown)
        return Tally(token, stated, found, description, not may_be_explained)

    def _within(self, scope: TreeNode, name: str) -> list[TreeNode]:
        """The nodes of a name, or the unknown lines. A scope can be asked once for each count."""
        key = (scope.name, scope.start, name)
        if key not in scope._file.found:
            if name:
                nodes = scope._named(self._structure.node_names(name), scope.name)
            else:
                lines = scope._outermost(lambda node: node._in_statement is not None)
                nodes = (line for line in lines if not line.name)
            scope._file.found[key] = list(nodes)
        return scope._file.found[key]

    def _size(self, name: str, nodes: list[TreeNode], is_many: bool) -> Size:
        has_rows = any(map(is_rows, self._structure.inside(name)))
        if is_rows(name) or (has_rows and not is_many):
            runs = (run for node in nodes for run in node._runs())
            found = sum(len(run._file.table_of(run).counts) for run in runs)
            return Size(found, f"{name} has {_many(found, 'row')}", nodes)
        if not is_many and (listed := self._listed_in(name)):
            found = sum(1 for node in nodes for _ in node._named(listed))
            return Size(found, f"{name} has {_many(found, 'item')}", nodes)
        return Size(len(nodes), f"{name} occurs {_many(len(nodes), 'time')}", nodes)

    def _relation_in(self, scope: str, counter: str, target: str) -> tuple[bool, bool]:
        """Whether the target can occur many times for one count, and whether that comes first."""
        structure = self._structure
        part, entered = structure.body_of(scope), [scope]

        def has_both(one: Part) -> bool:
            return structure.holds(one, counter) and structure.holds(one, target)

        while True:
            inner = part.parts
            if part.kind == "production" and part.text not in entered:
                inner = (structure.body_of(part.text),)
                entered.append(part.text)
            with_target = [one for one in inner if structure.holds(one, target)]
            both = list(filter(has_both, with_target))
            if not both or (part.kind == "sequence" and len(with_target) > 1):
                break
            part = both[0]
        order = [
            one for one in part.parts if any(structure.holds(one, n) for n in (counter, target))
        ]
        comes_first = not order or structure.holds(order[0], counter)
        return structure.occurrences(part, target, tuple(entered[:1])) == MANY, comes_first


def _start_of(node: TreeNode) -> int:
    return node.start


def _many(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"
