"""Names each line of a file that Lark has parsed, for `vnaformats explain`."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from itertools import groupby

from vnaformats.parsing.text.compiled import Compiled
from vnaformats.parsing.text.engine import TracedLines
from vnaformats.parsing.text.trees import TreeNode


def traced(tree: TreeNode, grammar: Compiled, *, is_whole: bool = True) -> Iterator[TracedLines]:
    """For each line, the largest production that starts and ends on it.

    A line with only keywords has no node, so in a whole tree it gets the production around it.
    """
    text, named = tree._file.text, set[int]()
    nodes = [one for one in tree.statements() if text.data[one.start : one.stop].strip()]
    for first, group in groupby(nodes, lambda node: text.number_at(node.start)):
        some = list(group)
        node = max(some, key=lambda one: (not one.is_token, one.stop - one.start))
        name = node.name if node.name in grammar.definitions or not node.is_token else tree.name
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
            yield TracedLines(line.number, line.number, grammar, _around(tree, offset).name)


def _around(node: TreeNode, offset: int) -> TreeNode:
    """The innermost node that has an offset."""
    while index := bisect_right(node.children, offset, key=lambda child: child.start):
        if offset >= node.children[index - 1].stop:
            break
        node = node.children[index - 1]
    return node
