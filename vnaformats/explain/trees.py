"""XML and HDF5 files, as trees."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice
from pathlib import PurePosixPath
from typing import Any, Literal, NamedTuple

import numpy as np

from vnaformats.diagnostics import Diagnostic, Refusal, printable
from vnaformats.explain.lines import text_of
from vnaformats.explain.page import FOLD_MARK, Row, View, shortened
from vnaformats.explain.request import Request, Subject
from vnaformats.formats.core.built_in import BuiltIn

_ROWS_OF_A_RUN = 10
_BEFORE_FOCUS, _AFTER_FOCUS = 2, 5
_MARGIN = 11
_NAME_WIDTH = 36
_DEEPEST_INDENT = 40
_ROWS_FOR_A_SIBLING = 300
_VALUES_IN_PAGE = 100
_LARGEST_FILE_WITH_VALUES = 1 << 26


class _Node(NamedTuple):
    """One row of a tree.

    Consecutive siblings of the same `kind` form a run, which may be folded. `element` counts
    the elements of an XML file.
    """

    position: int
    depth: int
    margin: str
    name: str
    kind: str
    value: str
    meaning: str
    element: int = 0


def xml_view(subject: Subject, request: Request, schemas: Sequence[str] = ()) -> View:
    """`schemas` are those that describe the file, the main one first."""
    from vnaformats.parsing.xml.declarations import XmlType
    from vnaformats.parsing.xml.grammar import xml_grammar
    from vnaformats.parsing.xml.reader import outline

    grammar = xml_grammar(PurePosixPath(schemas[0]).stem) if schemas else None
    target = request.number("line", text_of(subject)[1]) if request.at else None

    def nodes() -> Iterator[_Node]:
        document = XmlType("", children={grammar.root_tag: grammar.root} if grammar else {})
        parents, unknown = [document], XmlType("")
        for element, (line, depth, tag, text) in enumerate(outline(subject.source())):
            declared = parents[depth].children.get(tag, unknown)
            kind = declared.subtypes.get(text, declared)
            own = parents[depth].declarations.get(tag) if kind is declared else None
            parents[depth + 1 :] = [kind]
            meaning = (own and own.description) or kind.description
            yield _Node(line, depth, str(line), tag, f"<{tag}>", text, meaning, element)

    is_plug_in = subject.format is not None and not isinstance(subject.format, BuiltIn)
    rows = partial(_nodes_by_any_schema, subject) if is_plug_in else nodes

    def place(found: Diagnostic) -> int | None:
        return found.line

    return _view("xml", _shown(rows, subject, place, target, request), place, target, request)


def _nodes_by_any_schema(subject: Subject) -> Iterator[_Node]:
    from vnaformats.parsing.xml.components import declarations_in, documentation, is_own
    from vnaformats.parsing.xml.reader import outline

    engine: Any = subject.format and subject.format.grammar and subject.format.grammar._engine
    known = [{one.local_name: one for one in engine.schema.elements.values()}]
    element = -1
    for line, depth, tag, text in outline(subject.source(), attributes=True):
        element += not tag.startswith("@")
        declared, meaning = known[depth].get(tag), ""
        known[depth + 1 :] = [{} if declared is None else declarations_in(declared.type)]
        if declared is not None:
            of_type = documentation(declared.type) if is_own(declared.type) else ""
            meaning = documentation(declared) or of_type
        yield _Node(line, depth, str(line), tag, f"<{tag}>", text, meaning, element)


def hdf5_view(subject: Subject, request: Request) -> View:
    from vnaformats.parsing.hdf5.outline import outline

    has_room = request.room is not None and len(subject.content) <= _LARGEST_FILE_WITH_VALUES
    arrays = _arrays(subject) if request.everything or has_room else {}
    nodes: list[_Node] = []
    positions: dict[str, int] = {}
    for depth, path, kind, value, meaning in outline(subject.source()):
        position = positions[path] = 2 * len(nodes)  # its values take the next position
        name = path.rpartition("/")[2] or "/"
        run = "numbered members" if name.isdigit() else name
        nodes.append(_Node(position, depth, kind, name, run, value, meaning))

    def place(found: Diagnostic) -> int | None:
        path = printable(found.path or "")
        while path.startswith("/") and path != "/" and path not in positions:
            path = path.rpartition("/")[0] or "/"
        return positions.get(path)

    target = None if request.at is None else positions.get("/" + request.at.strip("/"))
    if request.at is not None and target is None:
        raise ValueError(f"--at takes a path that is in this file, not {request.at!r}")
    shown = _shown(lambda: nodes, subject, place, target, request)
    arrays_at = {positions[path]: array for path, array in arrays.items() if path in positions}
    return _view("hdf5", _with_values(shown, arrays_at, request), place, target, request)


def _with_values(
    nodes: Iterable[_Node], arrays: dict[int, Any], request: Request
) -> Iterator[_Node]:
    """The nodes, with the values of each array as its children."""
    for node in nodes:
        yield node
        if node.position not in arrays or node.name.startswith(FOLD_MARK):
            continue
        array = arrays[node.position]
        child = _Node(node.position + 1, node.depth + 1, "", "", "values", "", "")
        count = array.size if request.everything else min(request.unfolded(0), _VALUES_IN_PAGE)
        for index, element in islice(np.ndenumerate(array), count):
            yield child._replace(name=str(list(index)), value=repr(np.asarray(element).tolist()))
        if count < array.size:
            yield _fold(child, array.size - count)


def _arrays(subject: Subject) -> dict[str, Any]:
    """The datasets and attributes that hold more than one value, by the path that is shown."""
    from vnaformats.model.ivi.tree import Dataset, Value, every_node, joined, natural
    from vnaformats.parsing.hdf5.files import load_tree

    source = subject.source()
    values: dict[str, Value] = {}
    try:
        root = load_tree(source, source.budget).root
    except Refusal:
        return {}
    for path, node in every_node(root):
        values |= {joined(path, name): value for name, value in node.attributes.items()}
        if isinstance(node, Dataset):
            values[path] = node.value
    arrays = {path: value.array for path, value in values.items() if value.array is not None}
    return {printable(path): natural(array) for path, array in arrays.items() if array.size > 1}


def _shown(
    nodes: Callable[[], Iterable[_Node]],
    subject: Subject,
    place: Callable[[Diagnostic], int | None],
    target: int | None,
    request: Request,
) -> Iterable[_Node]:
    if request.everything:
        return nodes()
    focus = [at for at in (*map(place, subject.diagnostics), target) if at is not None]
    return _folded(nodes(), _opened(nodes(), focus) if focus else set(), request)


def _view(
    kind: Literal["xml", "hdf5"],
    shown: Iterable[_Node],
    place: Callable[[Diagnostic], int | None],
    target: int | None,
    request: Request,
) -> View:
    margin = "line" if kind == "xml" else "kind"
    heading = f"{margin:>{_MARGIN - 2}}  {'name':{_NAME_WIDTH}} value"
    rows = (_row(node, request) for node in shown)
    indent = _MARGIN + _NAME_WIDTH + 1
    return View(kind, heading, rows, place, target, indent, indent + 15)


def _opened(nodes: Iterable[_Node], focus: list[int]) -> set[int]:
    """The numbers of the nodes at these positions, of their ancestors and of their neighbours."""
    waiting = sorted(focus, reverse=True)
    opened: set[int] = set()
    lineage: list[int] = []

    def open_last() -> None:
        for number in lineage[-1:]:
            opened.update(lineage, range(number - _BEFORE_FOCUS, number + _AFTER_FOCUS))

    for number, node in enumerate(nodes):
        while waiting and waiting[-1] < node.position:
            waiting.pop()
            open_last()
        if not waiting:
            return opened
        lineage[node.depth :] = [number]
    open_last()
    return opened


@dataclass
class _Run:
    kind: str
    rows_before: int
    siblings: int = 0

    def is_long(self, rows: int, request: Request) -> bool:
        """A web page shows a few siblings even if the first one alone has many rows."""
        has_enough = self.siblings > request.unfolded(0) // _ROWS_FOR_A_SIBLING
        return has_enough and rows - self.rows_before >= request.unfolded(_ROWS_OF_A_RUN)


def _folded(nodes: Iterable[_Node], opened: set[int], request: Request) -> Iterator[_Node]:
    """The nodes to show. After the first few rows of a run, the rest is folded into one row."""
    runs: list[_Run] = []
    hidden: _Node | None = None
    rows = count = 0
    for number, node in enumerate(nodes):
        if hidden and node.depth > hidden.depth:
            continue
        del runs[node.depth + 1 :]
        goes_on = len(runs) > node.depth and runs[-1].kind == node.kind
        if not goes_on:
            runs[node.depth :] = [_Run(node.kind, rows)]
        runs[-1].siblings += 1
        hide = runs[-1].is_long(rows, request) and number not in opened
        if hidden and not (hide and node.depth == hidden.depth):
            yield _fold(hidden, count)
            hidden, count = None, 0
        if hide:
            hidden, count = hidden or node, count + 1
        else:
            rows += 1
            yield node
    if hidden:
        yield _fold(hidden, count)


def _fold(first: _Node, count: int) -> _Node:
    return first._replace(name=f"{FOLD_MARK}{count:,} more {first.kind}", value="", meaning="")


def _row(node: _Node, request: Request) -> Row:
    name = "  " * min(node.depth, _DEEPEST_INDENT) + shortened(node.name, 80, request)
    text = f"{node.margin:>{_MARGIN - 2}}  {name:{_NAME_WIDTH}} "
    text += shortened(node.value, max(request.width - len(text) - 1, 40), request)
    place = {"line": node.position} if node.margin.isdigit() else {"kind": node.margin}
    facts = {**place, "depth": node.depth, "name": node.name, "value": node.value}
    return Row(node.position, text, facts, {node.meaning: node.meaning}, element=node.element)
