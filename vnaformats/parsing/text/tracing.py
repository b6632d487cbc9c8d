"""Names each line of a file that Lark has parsed, for `vnaformats explain`."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from itertools import groupby

from vnaformats.diagnostics.trace import ColumnNames
from vnaformats.parsing.text.compiled import Compiled
from vnaformats.parsing.text.engine import TracedLines
from vnaformats.parsing.text.trees import TreeNode


def declared_columns(tree: TreeNode, grammar: Compiled) -> Iterator[ColumnNames]:
    """The names that a `Columns` constraint gives, for the first line of each of its runs."""
    for name, definition in grammar.definitions.items():
        if declared := definition.declared("Columns"):
            names = tuple(one.strip() for one in declared.partition(";")[0].split(","))
            for node in [tree] if name == tree.name else tree._named({name}):
                yield from (ColumnNames(run.line.number, names) for run in node._runs())


def traced(tree: TreeNode, grammar: Compiled, *, is_whole: bool = True) -> Iterator[TracedLines]:
    """For each line, the largest production that starts and ends on it.

    A line with unlike productions gets the one around them. So does, in a whole tree, a line with
    only keywords, which has no node.
    """
    text, named = tree._file.text, set[int]()
    nodes = [one for one in tree.statements() if text.data[one.start : one.stop].strip()]
    for first, group in groupby(nodes, lambda node: text.number_at(node.start)):
        some = list(group)
        node = max(some, key=lambda one: (not one.is_token, one.stop - one.start))
        name = node.name if node.name in grammar.definitions or not node.is_token else tree.name
        if len(some) > 1:
            if len({one.name for one in some if not one.is_token}) > 1:
                name = _around(tree, some[0].start, some[-1].stop).name
            node = TreeNode(name, tree._file, some[0].start, some[-1].stop, some.copy)
        last = first + text.data[some[0].start : some[-1].stop].rstrip().count(b"\n")
        named.update(range(first, last + 1))
        yield TracedLines(first, last, grammar, name, node)
    for line in text.lines() if is_whole else ():
        if (
            line.number not in named
            and line.text.strip()
            and not grammar.is_only_skipped(line.text)
        ):
            offset = line.start + len(line.text) - len(line.text.lstrip())
            name = _around(tree, offset, offset + 1).name
            yield TracedLines(line.number, line.number, grammar, name)


def _around(node: TreeNode, start: int, stop: int) -> TreeNode:
    """The innermost node that has all of a stretch."""
    while index := bisect_right(node.children, start, key=lambda child: child.start):
        if stop > node.children[index - 1].stop:
            break
        node = node.children[index - 1]
    return node
