"""Everything in an HDF5 file, with the meanings that the tables give it."""

from collections.abc import Iterator

from vnaformats.diagnostics import Refusal, printable
from vnaformats.grammars.hdf5 import ivi
from vnaformats.grammars.hdf5.tables import NUMBERED, Member
from vnaformats.io.limits import Budget
from vnaformats.io.source import Source
from vnaformats.model.ivi.tree import Dataset, Datatype, ExternalLink, Group, Node, SoftLink, joined
from vnaformats.parsing.hdf5.files import load_tree
from vnaformats.parsing.hdf5.schemas import SCHEMAS, rows_of
from vnaformats.parsing.hdf5.values import shown

Entry = tuple[int, str, str, str, str]


def outline(source: Source) -> Iterator[Entry]:
    """(depth, path, kind, value, meaning) of everything in a file, up to its first fault.

    `kind` is group, dataset, attribute, datatype or link. An attribute's path is its object's path
    and its own name, as in diagnostics. Long arrays are shortened, and all text is printable.
    """
    try:
        loaded = load_tree(source, Budget(source.budget.limits), lazy=True)
    except Refusal:
        return
    stop = loaded.fault[2] if loaded.fault else None
    for depth, path, kind, value, meaning in _entries(loaded.root, 0, "/", None, set()):
        yield depth, printable(path), kind, printable(value), meaning
        if path == stop:
            return


def _entries(
    node: Node | SoftLink | ExternalLink, depth: int, path: str, row: Member | None, seen: set[Node]
) -> Iterator[Entry]:
    meaning = row.meaning if row else ""
    if not isinstance(node, Node) or node in seen:
        file = f"{node.file}:" if isinstance(node, ExternalLink) else ""
        yield depth, path, "link", f"-> {file}{node.path}", meaning
        return
    seen.add(node)
    table = rows_of(node) if isinstance(node, Group) else {}
    rows = {one.name: one for one in (*ivi.OF_DEPENDENT_SETS.values(), *table.values())}
    if isinstance(node, Group):
        schema = SCHEMAS.get(node.schema or "")
        meaning = meaning or (f"{schema.title}." if schema else "")
        yield depth, path, "group", node.schema or "", meaning
    elif isinstance(node, Dataset):
        yield depth, path, "dataset", node.unread or shown(node.value), meaning
    elif isinstance(node, Datatype):
        yield depth, path, "datatype", "", meaning
    for name, value in node.attributes.items():
        meaning = rows[name].meaning if name in rows else ""
        yield depth + 1, joined(path, name), "attribute", shown(value), meaning
    for name, member in node.members.items() if isinstance(node, Group) else ():
        own = rows.get(NUMBERED if name.isdigit() else name)
        yield from _entries(member, depth + 1, joined(path, name), own, seen)
