"""Arranges the rows of a view as a tree, in which each node knows its stretch of the file."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from vnaformats.diagnostics import Diagnostic, printable
from vnaformats.explain.html.content import Lines
from vnaformats.explain.html.tags import Tags
from vnaformats.explain.page import FOLD_MARK, Marked, Row

_LONGEST_VALUE, _LONGEST_LINE = 2000, 100
_STEP = re.compile(r"\[\d+\]|[^.\[]+|\[")
_FOLDED_PATH = re.compile(r"(.*?)( to \[\d+\]| and what follows|)", re.S)
_SHORTEST_GROUP = 4


@dataclass
class Node:
    """`start` and `stop` count bytes, or characters in a text. A fold stands for many nodes."""

    depth: int
    name: str
    value: str
    start: int
    stop: int
    meaning: str = ""
    is_fold: bool = False
    faults: list[Diagnostic] = field(default_factory=list)
    is_target: bool = False


def field_nodes(rows: Iterable[Marked], size: int) -> list[Node]:
    """The tree of a binary file or a table of fixed width, from the paths of its fields."""
    nodes: list[Node] = []
    lineage: list[Node] = []
    arrays: set[tuple[str, ...]] = set()
    for one in rows:
        facts: Any = one.row.facts
        steps, start = _steps(one.row, arrays), one.row.position
        shared = 0
        while shared < min(len(lineage), len(steps) - 1) and lineage[shared].name == steps[shared]:
            shared += 1
        added = [
            Node(depth, steps[depth], "", start, start) for depth in range(shared, len(steps) - 1)
        ]
        stop = start + facts.get("size", 0)
        added.append(_node(one, len(steps) - 1, steps[-1], facts.get("value", ""), start, stop))
        if facts.get("value", "").startswith("array of "):
            arrays.add(tuple(steps))
        lineage[shared:] = added
        nodes += added
    return _completed(nodes, size)


def _steps(row: Row, arrays: set[tuple[str, ...]]) -> list[str]:
    """The names from the top of the tree down to a field or a fold."""
    if "field" in row.facts:
        return _STEP.findall(printable(str(row.facts["field"]))) or ["(value)"]
    folded = printable(str(row.facts["folded"]))
    parts = _FOLDED_PATH.fullmatch(folded)
    assert parts is not None
    steps, extent = _STEP.findall(parts[1]), parts[2]
    depth = max(len(steps) - 1, 0)
    while "follows" in extent and depth and tuple(steps[:depth]) not in arrays:
        depth -= 1  # such a fold reaches to the end of its bulk array, or of the file
    rest = "".join(step if step.startswith("[") else f".{step}" for step in steps[depth:])
    return [*steps[:depth], FOLD_MARK + rest.removeprefix(".") + extent]


def line_nodes(rows: Iterable[Marked], lines: Lines) -> list[Node]:
    """The lines with their tokens or columns. A run of like lines is grouped under one node."""
    nodes: list[Node] = []
    for run in _runs(rows):
        first, common, is_group = run[0].row, "", len(run) >= _SHORTEST_GROUP
        if is_group:
            start, common = (
                lines.span(first.position)[0],
                first.meanings.get(_production(first), ""),
            )
            extent = f"lines {first.position} to {run[-1].row.position}"
            nodes.append(Node(0, _production(first), extent, start, start, printable(common)))
        for one in run:
            nodes += _line_with_cells(one, lines, is_group, common)
    return _completed(nodes, len(lines.text))


def _line_with_cells(one: Marked, lines: Lines, in_group: bool, common: str) -> Iterator[Node]:
    """`common` is the meaning that the group has already given."""
    row, depth = one.row, int(in_group)
    start, stop = lines.span(row.position)
    name = f"line {row.position}" if in_group else _production(row)
    if "folded" in row.facts:
        name, stop = f"{FOLD_MARK}{row.facts['folded']}", start
    text = _clipped(str(row.facts.get("text", "")).strip(), _LONGEST_LINE)
    node = _node(one, depth, name, text, start, stop)
    node.meaning = _meaning(row, except_for=common)
    yield node
    for cell in row.cells:
        begin, value = start + cell.start, _clipped(cell.text, _LONGEST_VALUE)
        name, end, meaning = printable(cell.name), begin + len(cell.text), printable(cell.meaning)
        yield Node(depth + 1, name, value, begin, end, meaning, name.startswith(FOLD_MARK))


def _runs(rows: Iterable[Marked]) -> Iterator[list[Marked]]:
    """Consecutive rows of one production, with the folds between them."""
    run: list[Marked] = []
    for one in rows:
        is_inner_fold = "folded" in one.row.facts and "line" in one.row.facts
        if run and not is_inner_fold and _production(one.row) != _production(run[0].row):
            yield run
            run = []
        run.append(one)
    if run:
        yield run


def _production(row: Row) -> str:
    name = str(row.facts.get("production", FOLD_MARK))
    return {"": "(blank)", "-": "(not recognised)"}.get(name, name)


def xml_nodes(rows: Iterable[Marked], lines: Lines) -> list[Node]:
    nodes, tags = [], Tags(lines.text)
    for one, depth, name, value in _outline(rows):
        start, stop = lines.span(one.row.position)
        if not name.startswith(FOLD_MARK):
            start, stop = tags.span(one.row.element, name) or (start, stop)
        elif count := re.search(r"([\d,]+) more <([^@].*)>", name):
            siblings = int(count[1].replace(",", ""))
            start, stop = tags.span(one.row.element, count[2], siblings) or (start, start)
        else:
            stop = start
        nodes.append(_node(one, depth, name, value, start, stop))
    return _completed(nodes, len(lines.text))


def hdf5_nodes(rows: Iterable[Marked]) -> tuple[list[Node], str]:
    """The tree, and a listing to show beside it, because the HDF5 library hides the offsets."""
    nodes: list[Node] = []
    listing: list[str] = []
    paths: list[str] = []
    start = 0
    for one, depth, name, value in _outline(rows):
        kind, parent = one.row.facts.get("kind"), paths[depth - 1] if depth else ""
        separator = "/" if kind and depth else ""
        paths[depth:] = [parent.removesuffix("/") + separator + name]
        line = f"{paths[-1]} = {_clipped(value, _LONGEST_LINE)}" if value else paths[-1]
        if name.startswith(FOLD_MARK):
            line = f"{parent} {name}"
        elif kind:
            line += f"  ({kind})"
        listing.append(line)
        nodes.append(_node(one, depth, name, value, start, start + len(line)))
        start += len(line) + 1
    return _completed(nodes, start), "\n".join(listing)


def _outline(rows: Iterable[Marked]) -> Iterator[tuple[Marked, int, str, str]]:
    """Each row with its depth, name and value. A row whose parent was left out moves up."""
    stated: list[int] = []
    for one in rows:
        facts: Any = one.row.facts
        while stated and stated[-1] >= facts.get("depth", 0):
            stated.pop()
        name = facts["name"] if "name" in facts else FOLD_MARK + facts["folded"]
        yield one, len(stated), printable(name), facts.get("value", "")
        stated.append(facts.get("depth", 0))


def _node(one: Marked, depth: int, name: str, value: str, start: int, stop: int) -> Node:
    value, is_fold = _clipped(value, _LONGEST_VALUE), name.startswith(FOLD_MARK)
    return Node(
        depth, name, value, start, stop, _meaning(one.row), is_fold, one.faults, one.is_target
    )


def _meaning(row: Row, except_for: str = "") -> str:
    return "\n".join(printable(one) for one in row.meanings.values() if one and one != except_for)


def _clipped(text: str, width: int) -> str:
    return printable(text if len(text) <= width else text[:width] + "...")


def _completed(nodes: list[Node], size: int) -> list[Node]:
    """Lets a fold without a size reach up to the next node, and each parent cover its children."""
    lineage: list[Node] = []
    for number, node in enumerate(nodes):
        del lineage[node.depth :]
        if node.is_fold and node.stop == node.start:
            following = nodes[number + 1].start if number + 1 < len(nodes) else size
            node.stop = max(node.start, following)
        # A field of a table keeps its width even if the last line is shorter.
        node.start, node.stop = min(node.start, size), min(node.stop, size)
        for parent in lineage:
            parent.stop = max(parent.stop, node.stop)
        lineage.append(node)
    return nodes
