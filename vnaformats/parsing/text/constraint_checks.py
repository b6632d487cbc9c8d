"""Holds a tree to the constraints of its grammar."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from vnaformats.diagnostics import Findings, Location, quoted
from vnaformats.diagnostics.rule import DECLARED
from vnaformats.model.arrays import Array
from vnaformats.parsing.text.constraints import Constraint, columns_in, constraints_of, is_own_range
from vnaformats.parsing.text.conventions import is_run
from vnaformats.parsing.text.counting import Counter, Tally
from vnaformats.parsing.text.definition import Definition
from vnaformats.parsing.text.documents import Document
from vnaformats.parsing.text.faults import Fault
from vnaformats.parsing.text.number_writer import format_number
from vnaformats.parsing.text.row_tables import RowTable
from vnaformats.parsing.text.structure import Structure
from vnaformats.parsing.text.token_rows import number_in
from vnaformats.parsing.text.trees import ParsedText, TreeNode, view_of
from vnaformats.parsing.text.wording import name_of

_MOST_BREACHES = 1000
_MOST_REMEMBERED, _LONGEST_REMEMBERED = 256, 4000


class _Breach(NamedTuple):
    message: str
    where: TreeNode | Location


class _Values(NamedTuple):
    """The numbers that a constraint is about. `place` takes an index."""

    numbers: Array
    place: Callable[[int], TreeNode | Location]


class Checker:
    """The constraints of one grammar. The ranges of what a format has `decoded` are left to it."""

    def __init__(
        self,
        definitions: Mapping[str, Definition],
        *,
        is_strict: bool = True,
        decoded: Collection[str] = (),
    ) -> None:
        structure = Structure(definitions)
        constraints = constraints_of(structure, is_strict=is_strict)
        for name in decoded:
            constraints[name] = [one for one in constraints.get(name, ()) if not is_own_range(one)]
        self.structure, self.constraints = structure, constraints
        self._counter = Counter(structure)
        self._by_node = {
            node: some for name, some in constraints.items() for node in structure.node_names(name)
        }
        self._columns = cache(lambda owner: columns_in(owner, constraints, structure))
        self._clean: set[tuple[tuple[str, str], ...]] = set()
        self._is_concerned = cache(self._overlaps_a_subject)
        self._leads_to_one = cache(
            lambda name: (
                name in self._by_node or not structure.inside(name).isdisjoint(self._by_node)
            )
        )

    def faults(self, tree: TreeNode, *, is_whole: bool = True) -> Iterator[Fault]:
        """Unless the tree `is_whole`, a count that its other faults can explain is not judged."""
        for path in self._paths(tree):
            for constraint in self._by_node[path[-1].name]:
                breaches = self._breaches(constraint, path, is_whole)
                for message, where in islice(breaches, _MOST_BREACHES):
                    yield _fault(constraint, message, where)

    def faults_in(self, document: Document, comment: re.Pattern[bytes] | None) -> list[Fault]:
        """For one of our own formats, which decodes its rows again and reports their faults.

        Headers repeat from file to file, so those that break nothing are remembered.
        """
        outline = tuple(
            (one.name, one.text if self._is_concerned(one.name) else "")
            for one in document.statements
        )
        if outline in self._clean and not document.faults:
            return []
        file = ParsedText("", document.text, self.structure, self.structure.known, comment)
        file.findings = Findings()
        faults = list(self.faults(view_of(document.tree, file), is_whole=not document.faults))
        needs_rows = any(is_run(name) and self._is_concerned(name) for name, _ in outline)
        is_short = sum(len(name) + len(text) for name, text in outline) < _LONGEST_REMEMBERED
        if is_short and not (faults or document.faults or needs_rows):
            if len(self._clean) >= _MOST_REMEMBERED:
                self._clean.clear()
            self._clean.add(outline)
        return faults

    def tallies(self, tree: TreeNode) -> Iterator[Tally]:
        """Each count that a file states, with the true one."""
        for path in self._paths(tree):
            for one in self._by_node[path[-1].name]:
                if one.key == "Counts" and (tally := self._counter.tally(one.wording, path)):
                    yield tally

    def is_count(self, names: list[str]) -> bool:
        """Whether one of these definitions counts something."""
        return any(one.key == "Counts" for name in names for one in self.constraints.get(name, ()))

    def _overlaps_a_subject(self, name: str) -> bool:
        """Whether the text of a statement can matter to a constraint."""
        inside = self.structure.inside
        return any(
            name == subject or name in inside(subject) or subject in inside(name)
            for some in self.constraints.values()
            for one in some
            for subject in one.looks_at(inside(one.owner))
        )

    def _paths(self, tree: TreeNode) -> Iterator[list[TreeNode]]:
        """Each node that has constraints, after the nodes around it."""
        path: list[TreeNode] = []
        stack = [iter([tree])]
        while stack:
            del path[len(stack) - 1 :]
            if (node := next(stack[-1], None)) is None:
                stack.pop()
            elif self._leads_to_one(node.name) and not _is_malformed(node):
                path.append(node)
                if node.name in self._by_node:
                    yield path
                stack.append(iter(node.children))

    def _breaches(
        self, constraint: Constraint, path: list[TreeNode], is_whole: bool
    ) -> Iterator[_Breach]:
        match constraint.key:
            case "Range":
                return self._outside_range(constraint, path[-1])
            case "Counts":
                return self._miscounted(constraint, path, is_whole)
            case "Size":
                return self._of_wrong_size(constraint, path[-1])
            case "Columns":
                return _of_wrong_width(constraint, path[-1])
            case "Required":
                return self._absent(constraint, path[-1])
            case "Unique":
                return self._repeated(constraint, path[-1])
        return self._not_increasing(constraint, path[-1])

    def _outside_range(self, constraint: Constraint, node: TreeNode) -> Iterator[_Breach]:
        bounds, allowed = constraint.bounds, constraint.allowed
        subject = constraint.subject or constraint.owner
        if constraint.verdict is None and subject not in self._columns(constraint.owner):
            for part in self._parts(constraint, node):
                if part.is_token and not part._row_tables():
                    wanted = f"that is {allowed}" if bounds.is_whole else allowed
                    yield _Breach(f"expected a number {wanted}, found {quoted(part.text)}", part)
        for numbers, place in self._values(constraint, node):
            with np.errstate(invalid="ignore"):
                is_outside = ~(bounds.holds(numbers) | np.isnan(numbers))
            for index in np.flatnonzero(is_outside):
                found = format_number(numbers[index].real)
                yield _Breach(f"{subject} is {found}, but must be {allowed}", place(int(index)))

    def _miscounted(
        self, constraint: Constraint, path: list[TreeNode], is_whole: bool
    ) -> Iterator[_Breach]:
        tally = self._counter.tally(constraint.wording, path)
        if tally and tally.stated != tally.found and (is_whole or tally.is_certain):
            message = f"{constraint.owner} is {tally.token.text.strip()}, but {tally.description}"
            yield _Breach(message, tally.token)

    def _of_wrong_size(self, constraint: Constraint, node: TreeNode) -> Iterator[_Breach]:
        factor, other = constraint.multiple
        names = filter(None, (constraint.subject, other))
        sizes = [self._counter.size(name, node) for name in names]
        if all(size.nodes and not any(map(_is_malformed, size.nodes)) for size in sizes):
            needed = factor * (sizes[1].found if other else 1)
            if sizes[0].found != needed:
                why = f", since {sizes[1].description}" if other else ""
                message = f"{sizes[0].description}, but {needed} are needed{why}"
                yield _Breach(message, sizes[0].nodes[0])

    def _absent(self, constraint: Constraint, node: TreeNode) -> Iterator[_Breach]:
        if not self._parts(constraint, node):
            name = name_of(self.structure.definitions, constraint.subject)
            yield _Breach(f"{name} is missing", node)

    def _repeated(self, constraint: Constraint, node: TreeNode) -> Iterator[_Breach]:
        keys: list[object] = []
        if constraint.subject in self._columns(constraint.owner):
            numbers, place = _joined(self._values(constraint, node))
            keys += numbers.tolist()
        else:
            parts = [one for one in self._parts(constraint, node) if not _is_malformed(one)]
            for part in parts:
                keys.append(part.text.strip() if (number := number_in(part)) is None else number)
            place = parts.__getitem__
        first: dict[object, int] = {}
        for index, key in enumerate(keys):
            if first.setdefault(key, index) != index:
                shown = quoted(key) if isinstance(key, str) else str(key).removesuffix(".0")
                line = _location(place(first[key])).line
                message = f"{constraint.subject} {shown} is already on line {line}"
                yield _Breach(message, place(index))

    def _not_increasing(self, constraint: Constraint, node: TreeNode) -> Iterator[_Breach]:
        numbers, place = _joined(self._values(constraint, node))
        for index in np.flatnonzero(numbers[1:] <= numbers[:-1]):
            before, found = map(format_number, numbers[index : index + 2].real)
            message = f"{constraint.subject} must increase, but {found} follows {before}"
            yield _Breach(message, place(int(index) + 1))

    def _parts(self, constraint: Constraint, node: TreeNode) -> list[TreeNode]:
        if not constraint.subject:
            return [node]
        return list(node._named(self.structure.node_names(constraint.subject), node.name))

    def _values(self, constraint: Constraint, node: TreeNode) -> Iterator[_Values]:
        if found := self._columns(constraint.owner).get(constraint.subject):
            columns, position = found
            names, width = self.structure.node_names(columns.owner), len(columns.names)
            for part in [node] if node.name in names else node._named(names):
                for table in part._row_tables(width):
                    yield _column(table, width, position)
            return
        for part in self._parts(constraint, node):
            if part._runs():
                yield from map(_all_of, part._row_tables())
                continue
            for token in [*part.tokens()] or [part]:
                if (number := number_in(token)) is not None:
                    yield _Values(np.array([number]), lambda _, token=token: token)  # type: ignore[misc]


def _of_wrong_width(constraint: Constraint, node: TreeNode) -> Iterator[_Breach]:
    width = len(constraint.names)
    for table in node._row_tables(width):
        for row in np.flatnonzero(table.counts != width):
            expected = f"{width} numbers" if width > 1 else "one number"
            message = f"expected {expected} ({constraint.wording}), found {table.counts[row]}"
            yield _Breach(message, table.place(int(row), width))


def _column(table: RowTable, width: int, position: int) -> _Values:
    """A column of the rows that have the right number of columns."""
    rows = np.flatnonzero(table.counts == width)
    numbers = table.values[np.cumsum(table.counts)[rows] - width + position]
    return _Values(numbers, lambda index: table.place(int(rows[index]), position))


def _all_of(table: RowTable) -> _Values:
    ends = np.cumsum(table.counts)

    def place(index: int) -> Location:
        row = int(ends.searchsorted(index, "right"))
        return table.place(row, int(index - ends[row] + table.counts[row]))

    return _Values(table.values, place)


def _joined(pieces: Iterator[_Values]) -> _Values:
    some = list(pieces)
    starts = np.cumsum([0, *(len(one.numbers) for one in some)])

    def place(index: int) -> TreeNode | Location:
        piece = int(starts.searchsorted(index, "right")) - 1
        return some[piece].place(int(index - starts[piece]))

    return _Values(np.concatenate([np.zeros(0, int), *(one.numbers for one in some)]), place)


def _is_malformed(node: TreeNode) -> bool:
    return bool(node._in_statement and node._in_statement.mismatch)


def _location(where: TreeNode | Location) -> Location:
    return where.at() if isinstance(where, TreeNode) else where


def _fault(constraint: Constraint, message: str, where: TreeNode | Location) -> Fault:
    code, refuses, assumed = constraint.if_broken
    kind, name = constraint.key.lower(), constraint.subject or constraint.owner
    statement = where._in_statement if isinstance(where, TreeNode) else None
    at = _location(where)
    return Fault(kind, name, DECLARED[code], message, at, refuses, assumed, name, statement)
