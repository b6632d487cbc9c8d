"""XML and HDF5 files, as trees."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import PurePosixPath
from typing import Any, NamedTuple

import numpy as np

from vnaformats.diagnostics import Diagnostic, Refusal, printable
from vnaformats.explain.lines import text_of
from vnaformats.explain.page import Row, View, shortened
from vnaformats.explain.request import Request, Subject
from vnaformats.formats.core.built_in import BuiltIn

_ROWS_OF_A_RUN = 10
_BEFORE_FOCUS, _AFTER_FOCUS = 2, 5
_MARGIN = 11
_NAME_WIDTH = 36
_DEEPEST_INDENT = 40


class _Node(NamedTuple):
    """One row of a tree.

    Consecutive siblings of the same `kind` form a run, which may be folded.
    """

    position: int
    depth: int
    margin: str
    name: str
    kind: str
    value: str
    meaning: str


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
        for line, depth, tag, text in outline(subject.source()):
            declared = parents[depth].children.get(tag, unknown)
            kind = declared.subtypes.get(text, declared)
            own = parents[depth].declarations.get(tag) if kind is declared else None
            parents[depth + 1 :] = [kind]
            meaning = (own and own.description) or kind.description
            yield _Node(line, depth, str(line), tag, f"<{tag}>", text, meaning)

    is_plug_in = subject.format is not None and not isinstance(subject.format, BuiltIn)
    rows = partial(_nodes_by_any_schema, subject) if is_plug_in else nodes
    return _view("line", rows, subject, lambda found: found.line, target, request)


def _nodes_by_any_schema(subject: Subject) -> Iterator[_Node]:
    from vnaformats.parsing.xml.components import declarations_in, documentation, is_own
    from vnaformats.parsing.xml.reader import outline

    engine: Any = subject.format and subject.format.grammar and subject.format.grammar._engine
    known = [{one.local_name: one for one in engine.schema.elements.values()}]
    for line, depth, tag, text in outline(subject.source(), attributes=True):
        declared, meaning = known[depth].get(tag), ""
        known[depth + 1 :] = [{} if declared is None else declarations_in(declared.type)]
        if declared is not None:
            of_type = documentation(declared.type) if is_own(declared.type) else ""
            meaning = documentation(declared) or of_type
        yield _Node(line, depth, str(line), tag, f"<{tag}>", text, meaning)


def hdf5_view(subject: Subject, request: Request) -> View:
    from vnaformats.parsing.hdf5.outline import outline

    arrays = _arrays(subject) if request.everything else {}
    nodes: list[_Node] = []
    positions: dict[str, int] = {}
    for depth, path, kind, value, meaning in outline(subject.source()):
        position = positions[path] = len(nodes)
        name = path.rpartition("/")[2] or "/"
        run = "numbered members" if name.isdigit() else name
        nodes.append(_Node(position, depth, kind, name, run, value, meaning))
        for index, element in np.ndenumerate(arrays.get(path, ())):
            name, value = str(list(index)), repr(np.asarray(element).tolist())
            nodes.append(_Node(len(nodes), depth + 1, "", name, "values", value, ""))

    def place(found: Diagnostic) -> int | None:
        path = printable(found.path or "")
        while path.startswith("/") and path != "/" and path not in positions:
            path = path.rpartition("/")[0] or "/"
        return positions.get(path)

    target = None if request.at is None else positions.get("/" + request.at.strip("/"))
    if request.at is not None and target is None:
        raise ValueError(f"--at takes a path that is in this file, not {request.at!r}")
    return _view("kind", lambda: nodes, subject, place, target, request)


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


def _view(
    margin: str,
    nodes: Callable[[], Iterable[_Node]],
    subject: Subject,
    place: Callable[[Diagnostic], int | None],
    target: int | None,
    request: Request,
) -> View:
    if request.everything:
        shown = nodes()
    else:
        focus = [at for at in (*map(place, subject.diagnostics), target) if at is not None]
        shown = _folded(nodes(), _opened(nodes(), focus) if focus else set())
    heading = f"{margin:>{_MARGIN - 2}}  {'name':{_NAME_WIDTH}} value"
    rows = (_row(node, request) for node in shown)
    return View(heading, rows, place, target, _MARGIN + _NAME_WIDTH + 1, _MARGIN + _NAME_WIDTH + 16)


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


def _folded(nodes: Iterable[_Node], opened: set[int]) -> Iterator[_Node]:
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
        hide = rows - runs[-1].rows_before >= _ROWS_OF_A_RUN and number not in opened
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
    return first._replace(name=f"... {count:,} more {first.kind}", value="", meaning="")


def _row(node: _Node, request: Request) -> Row:
    name = "  " * min(node.depth, _DEEPEST_INDENT) + shortened(node.name, 80, request)
    text = f"{node.margin:>{_MARGIN - 2}}  {name:{_NAME_WIDTH}} "
    text += shortened(node.value, max(request.width - len(text) - 1, 40), request)
    place = {"line": node.position} if node.margin.isdigit() else {"kind": node.margin}
    facts = {**place, "depth": node.depth, "name": node.name, "value": node.value}
    return Row(node.position, text, facts, {node.meaning: node.meaning})
