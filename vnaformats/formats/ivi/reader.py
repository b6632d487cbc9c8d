"""Finds the data groups of an HDF5 file, and checks their contents."""

from collections.abc import Iterator

from vnaformats.diagnostics import Findings, Location, quoted
from vnaformats.formats.ivi import rules
from vnaformats.formats.ivi.checks import DataChecks
from vnaformats.formats.ivi.networks import check_network
from vnaformats.grammars.hdf5 import ivi
from vnaformats.io.limits import Budget
from vnaformats.io.source import Source
from vnaformats.model.ivi import IviDataGroup, IviFile
from vnaformats.model.ivi.tree import Dataset, Group, Node, SoftLink, every_node, joined
from vnaformats.parsing.hdf5 import rules as hdf5_rules
from vnaformats.parsing.hdf5.schemas import SCHEMAS
from vnaformats.parsing.hdf5.walker import Walker, describe_link, read_tree

_LEFT_OUT = "the trace or data that needs this is left out, and the other traces are read"


def read(source: Source, findings: Findings, *, lazy: bool) -> IviFile:
    loaded = read_tree(source, findings, lazy=lazy)
    check_tree(loaded.root, findings, source.budget)
    return IviFile._of(loaded.root, loaded.user_block)


def check_tree(root: Group, findings: Findings, budget: Budget) -> None:
    """Check a whole file, and repair the faults that leave its meaning certain.

    A trace with any other fault is left out. If no trace remains, the file is refused.
    """
    walker, is_readable = Walker(budget), False
    try:
        is_readable = _check_all(walker, root)
    finally:  # also when a limit ends the check
        for found in walker.found:
            rule, at = found.rule, Location(path=found.path)
            if found.is_doubt and not is_readable:
                findings.refuse(rule, found.message, at, topic=found.topic)
            else:
                assumed = _LEFT_OUT if found.is_doubt else found.assumed
                findings.report(rule, found.message, at, assumed=assumed, topic=found.topic)


def _check_all(walker: Walker, root: Group) -> bool:
    """Run all checks. Return whether the data groups and at least one trace are valid."""
    nodes = list(every_node(root))
    datasets = (node.value.template for _, node in nodes if isinstance(node, Dataset))
    stored = sum(array.size for array in datasets if array is not None)
    checks = DataChecks(walker, stored)
    walker.checks = checks.by_schema()
    groups = {node: path for path, node in nodes if isinstance(node, Group)}
    tops = {group: path for group, path in groups.items() if group.schema == ivi.DATA_GROUP.name}
    inside: dict[Group, str] = dict(tops)
    for top, path in tops.items():
        _check_contents(walker, top, path, inside)
    checks.costs.count_ranges()
    _check_placement(walker, groups, tops, inside)
    for top in tops:
        for trace in IviDataGroup._of(top).traces.values():
            if (found_at := inside.pop(trace.node, None)) and walker.is_sound(trace.node):
                check_network(walker, trace, found_at, top)
    _check_links(walker, root, nodes)
    return all(map(walker.is_sound, tops)) and any(IviDataGroup._of(top).traces for top in tops)


def _check_contents(walker: Walker, top: Group, path: str, inside: dict[Group, str]) -> None:
    """Walk every group that can be reached from a data group, except within vendors' groups."""
    queue = [(path, top)]
    for path, group in queue:
        if group.schema in SCHEMAS:
            walker.walk(group, path)
        elif group.path not in walker.blamed and group.schema not in ivi.UNDEFINED_SCHEMAS:
            _check_unknown(walker, group, path)
        if group.schema == ivi.VENDOR_SPECIFIC.name or group.schema not in (None, *SCHEMAS):
            continue
        for name in group.members:
            if isinstance(member := group.get(name), Group) and member not in inside:
                inside[member] = joined(path, name)
                queue.append((inside[member], member))


def _check_unknown(walker: Walker, group: Group, path: str) -> None:
    required = {member.name for member in ivi.TRACE.members.values() if member.required}
    if ivi.SCHEMA_NAME.name in group.attributes:
        message = f"there is no schema {quoted(group.schema or '')}"
    elif required <= set(group.members):
        message = f"the group looks like a trace, but has no attribute {ivi.SCHEMA_NAME.name}"
    else:
        return
    walker.report(rules.UNKNOWN_SCHEMA, message, path, "the group is kept but not interpreted")


def _check_placement(
    walker: Walker, groups: dict[Group, str], tops: dict[Group, str], inside: dict[Group, str]
) -> None:
    paths = set(tops.values())
    strays = []
    for group, path in groups.items():
        enclosed = not paths.isdisjoint(_ancestors(path))
        if group in tops and enclosed:
            message = "a data group is inside another"
            walker.report(rules.NESTED_GROUP, message, path, "it is read as a separate data group")
        elif group.schema in SCHEMAS and group not in inside and not enclosed:
            strays.append((path, f"{group.schema} is not inside a data group"))
    if not tops:
        path, message = strays[0] if strays else ("/", "it is plain HDF5")
        walker.refuse(
            rules.NO_DATA_GROUP, f"the file has no {ivi.DATA_GROUP.name}: {message}", path
        )
        return
    outermost = {path for path, _ in strays}
    for path, message in strays:
        if outermost.isdisjoint(_ancestors(path)):
            walker.report(rules.OUTSIDE_GROUP, message, path, "it is kept but not interpreted")


def _ancestors(path: str) -> Iterator[str]:
    while path != "/":
        path = path.rpartition("/")[0] or "/"
        yield path


def _check_links(walker: Walker, root: Group, nodes: list[tuple[str, Node]]) -> None:
    """Report the cycles and the unreachable objects that no schema depends on."""
    for path, node in nodes:
        if isinstance(node, Dataset) and node.unread and node.path not in walker.blamed:
            walker.report(hdf5_rules.NOT_FOLLOWED, f"the dataset {node.unread}", path)
        if not isinstance(node, Group):
            continue
        for name, link in node.members.items():
            if node.get(name) is None and joined(node.path, name) not in walker.blamed:
                loops = isinstance(link, SoftLink) and link.loops
                rule = hdf5_rules.LINK_CYCLE if loops else hdf5_rules.NOT_FOLLOWED
                walker.report(rule, f"{quoted(name)} {describe_link(link)}", joined(path, name))
    paths = {node: path for path, node in nodes}
    for holder, name in _back_links(root):
        if holder not in walker.circular:
            path = joined(paths.get(holder, holder.path), name)
            walker.report(hdf5_rules.LINK_CYCLE, "a link leads back to a group above it", path)


def _back_links(root: Group) -> Iterator[tuple[Group, str]]:
    stack, above, seen = [(root, iter(root.members))], {root}, {root}
    while stack:
        group, names = stack[-1]
        if (name := next(names, None)) is None:
            above.remove(stack.pop()[0])
        elif (member := group.get(name)) in above:
            yield group, name
        elif isinstance(member, Group) and member not in seen:
            stack.append((member, iter(member.members)))
            above.add(member)
            seen.add(member)
