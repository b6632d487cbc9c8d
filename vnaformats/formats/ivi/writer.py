"""Writes an IVI file's tree, or network data as traces. The tree is checked before it is stored."""

import copy
import re
from collections.abc import Iterable

from vnaformats.diagnostics import Findings, Refusal
from vnaformats.formats.core.codec import Job
from vnaformats.formats.core.unique_names import UniqueNames
from vnaformats.formats.ivi.reader import check_tree
from vnaformats.grammars.hdf5.ivi import TIMESTAMP_TYPE_PATH
from vnaformats.io.limits import NO_LIMITS, Budget
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError
from vnaformats.model.ivi import IviDataGroup, IviFile, IviTrace
from vnaformats.model.ivi.network import beside
from vnaformats.model.ivi.network_group import VNA
from vnaformats.model.ivi.tree import Datatype, Group, SoftLink, Value, every_node
from vnaformats.model.network import NetworkData, Sweep
from vnaformats.parsing.hdf5.files import store_tree


def write(data: IviFile | Sweep | Collection, job: Job) -> bytes:
    if isinstance(data, IviFile):
        root = copy.deepcopy(data.root)  # copies only the groups; the arrays are shared
        _adopt_link_targets(root)
        _commit_timestamp_type(root)
    elif isinstance(data, Collection):
        root = _group_of(data.items())
    else:
        root = _group_of([(data.kind if isinstance(data, NetworkData) else VNA, data)])
    _require_conformance(root, job)
    content, dropped = store_tree(root, data.user_block if isinstance(data, IviFile) else b"")
    for what in dropped:
        job.drop(what)
    return content


def _group_of(sweeps: Iterable[tuple[str, Sweep]]) -> Group:
    group = IviDataGroup()
    names = UniqueNames(reserved=["", ".", *(row.name for row in group._rows.values())])
    for name, sweep in sweeps:
        usable = names.take(re.sub(r"[/\0\ud800-\udfff]", "_", name))
        group.add(usable, trace := IviTrace.from_network(sweep))
        if usable != name and (facts := beside(trace)):
            facts.name = name
    return group.node


def _adopt_link_targets(root: Group) -> None:
    """In groups taken from another file, put each soft link's target in place of the link."""
    groups, seen = [root], {root}
    for group in groups:
        for name, member in group.members.items():
            if isinstance(member, SoftLink) and member.root is not root:
                member = group.members[name] = member.target or SoftLink(member.path, root)
            if isinstance(member, Group) and member not in seen:
                seen.add(member)
                groups.append(member)


def _commit_timestamp_type(root: Group) -> None:
    values = (value for _, node in every_node(root) for value in node.attributes.values())
    new = next((v for v in values if v.type is None and v.type_path == TIMESTAMP_TYPE_PATH), None)
    if new is not None:
        committed = Datatype(Value(new.array), path=TIMESTAMP_TYPE_PATH)
        root.members.setdefault(TIMESTAMP_TYPE_PATH.removeprefix("/"), committed)


def _require_conformance(root: Group, job: Job) -> None:
    """Check the tree twice: the first pass repairs what it can, and the second finds the rest."""
    try:
        for _ in range(2):
            findings = Findings()
            check_tree(root, findings, Budget(NO_LIMITS))
            errors = [found for found in findings.diagnostics() if found.severity == "error"]
            if not errors:
                return
    except Refusal as refusal:
        raise ConversionError(refusal.message) from None
    for error in errors:
        what = f"data that breaks {error.code} at {error.place()} ({error.message})"
        job.tolerate(what, "correct it, or use --force (force=True) to write it anyway")
