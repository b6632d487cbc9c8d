"""Notes which parts of a tree a plug-in uses, so that the user can be told of the others."""

from __future__ import annotations

from bisect import bisect_left
from itertools import accumulate
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from vnaformats.parsing.text.trees import TreeNode


class Usage:
    """`spans` are the offsets of the nodes whose text or numbers were asked for.

    `searches` are the nodes in which only the first part of some names was looked for.
    """

    def __init__(self) -> None:
        self.spans: list[tuple[int, int]] = []
        self.searches: dict[tuple[int, tuple[str, ...]], TreeNode] = {}

    def unused(self, tree: TreeNode) -> list[TreeNode]:
        """Rows that were not used, and productions of which only the first one was.

        Other lines are left to the plug-in, because it may know that they do not matter.
        """
        spans = sorted(self.spans)
        starts = [start for start, _ in spans]
        reaches = list(accumulate((stop for _, stop in spans), max))

        def is_used(node: TreeNode) -> bool:
            before = bisect_left(starts, node.stop)
            return before > 0 and reaches[before - 1] > node.start

        found = []
        for (_, names), scope in self.searches.items():
            first, *others = list(scope._named(names)) or [scope]
            if others and is_used(first):
                found += [one for one in others if not is_used(one) and _has_news(one, first)]
        runs = [run for run in tree._runs() if not is_used(run)]
        outermost: list[TreeNode] = []
        for node in sorted([*found, *runs], key=lambda one: (one.start, -one.stop)):
            if not outermost or node.start >= outermost[-1].stop:
                outermost.append(node)
        return outermost


def _has_news(node: TreeNode, first: TreeNode) -> bool:
    """Whether a production has numbers, and does not only repeat the first one."""
    return not node.is_token and node != first and bool(node._row_tables())
