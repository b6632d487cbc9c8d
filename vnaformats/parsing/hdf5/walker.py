"""The engine for member tables: one walker holds any group against the table of its schema.

Where a fault leaves the meaning certain, the walker also mends the tree, so that the model sees
only conforming groups and a file that is written back conforms.
"""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from vnaformats.diagnostics import Findings, Location, Refusal, Rule, printable, quoted
from vnaformats.diagnostics.rule import DECLARED
from vnaformats.grammars.hdf5 import ivi, network
from vnaformats.grammars.hdf5.tables import NUMBERED, Instance, Member, Numbered, Schema, Values
from vnaformats.io.limits import Budget
from vnaformats.io.source import Source
from vnaformats.model.ivi.tree import (
    Dataset,
    Datatype,
    ExternalLink,
    Group,
    Node,
    SoftLink,
    Value,
    joined,
    natural,
)
from vnaformats.model.ivi.view import record_of
from vnaformats.parsing.hdf5 import rules as rules
from vnaformats.parsing.hdf5.process import load_tree, require_depth
from vnaformats.parsing.hdf5.values import Fault, blemishes, conforming, misfit

SCHEMAS = {schema.name: schema for schema in ivi.SCHEMAS}
_VENDOR_SCHEMAS = {schema.name: schema for schema in network.SCHEMAS}

# What a table cannot say about a group. It is asked only once the group's members are sound.
Check = Callable[[Group, str], None]
Entry = tuple[int, str, str, str, str]


def read_tree(source: Source, findings: Findings) -> Group:
    """The root of an HDF5 file. Raises Refusal if the file is damaged or passes a limit."""
    loaded = load_tree(source, source.budget)
    if loaded.fault:
        code, message, path = loaded.fault
        raise Refusal(DECLARED[code], message, Location(path=path))
    if loaded.superblock > ivi.NEWEST_SUPERBLOCK:
        message = f"HDF5 1.8 cannot open a file with superblock version {loaded.superblock}"
        findings.report(rules.TOO_NEW, message, Location(path="/"))
    for path in loaded.recoded:
        message, assumed = "a name is neither ASCII nor UTF-8", "read as Windows-1252"
        findings.report(rules.STRING_ENCODING, message, Location(path=path), assumed=assumed)
    return loaded.root


def members_of(group: Group) -> tuple[Member, ...]:
    """The rows that apply to a group: none if its schema is unknown."""
    schema = SCHEMAS.get(group.schema or "")
    if schema is None:
        return ()
    vendors = _VENDOR_SCHEMAS.get(group.text(ivi.SCHEMA_DESCRIPTION.name) or "")
    more = vendors.members if vendors and vendors.refines is schema else ()
    return (*ivi.IDENTIFICATION, *schema.members, *more)


class Walker:
    """Checks groups, each once. `blamed` has the links and objects that a fault was told of."""

    def __init__(self, findings: Findings, budget: Budget) -> None:
        self.findings, self.budget = findings, budget
        self.checks: Mapping[str, Check] = {}
        self.blamed: set[str] = set()
        self.circular: set[Node] = set()
        self.doubts = 0
        self._open: list[Group] = []
        self._done: dict[Group, tuple[bool, int]] = {}  # whether sound, and how many levels high
        self._listed: set[Group] = set()
        self._deepest = 0

    def report(self, rule: Rule, message: str, path: str, assumed: str | None = None) -> None:
        self.findings.report(rule, message, Location(path=path), assumed=assumed, topic=message)

    def refuse(self, rule: Rule, message: str, path: str) -> None:
        self.doubts += 1
        self.findings.refuse(rule, message, Location(path=path), topic=message)

    def is_sound(self, group: Group) -> bool:
        return group in self._done and self._done[group][0]

    def walk(self, group: Group, path: str) -> None:
        """Check a group of a known schema, and whatever its table leads to."""
        if group in self._open:
            self.circular.update(self._open[self._open.index(group) :])
            return self.refuse(rules.CIRCULAR, "a link makes this data a part of itself", path)
        depth = len(self._open)
        if group not in self._done:
            require_depth(self.budget, depth, path)
            doubts, deepest, self._deepest = self.doubts, self._deepest, depth
            self._open.append(group)
            self._table(group, path, SCHEMAS[group.schema or ""])
            self._open.pop()
            self._done[group] = self.doubts == doubts, self._deepest - depth
            self._deepest = deepest
        sound, height = self._done[group]
        self.doubts += not sound
        self._deepest = max(self._deepest, depth + height)
        return require_depth(self.budget, depth + height, path)

    def _table(self, group: Group, path: str, schema: Schema) -> None:
        doubts = self.doubts
        self._member(group, path, ivi.SCHEMA_VERSION)
        if not self._is_known_version(group, path):
            return
        for member in members_of(group):
            if member.name == NUMBERED and isinstance(member.type, Instance):
                self._numbered(group, path, member, Numbered(member.type))
            elif member is not ivi.SCHEMA_VERSION and member.overridden_by not in group.members:
                self._member(group, path, member)
        if self.doubts == doubts and schema.name in self.checks:
            self.checks[schema.name](group, path)

    def _is_known_version(self, group: Group, path: str) -> bool:
        name, ours = ivi.SCHEMA_VERSION.name, str(ivi.SCHEMA_VERSION.default)
        version = group.text(name) or ours
        if group.schema == ivi.VENDOR_SPECIFIC.name:  # nothing that we interpret depends on it
            return True
        (major, minor), known = version.split(".")[:2], ours.split(".")
        message = f"{group.schema} has the version {quoted(version)}, and {ours} is the one known"
        if major != known[0]:
            self.refuse(rules.OTHER_MAJOR_VERSION, message, joined(path, name))
        elif minor != known[1]:
            self.report(rules.NEWER_MINOR_VERSION, message, joined(path, name))
        return major == known[0]

    def _member(self, group: Group, path: str, member: Member) -> None:
        name, at = member.name, joined(path, member.name)
        fault = None
        if name not in group.attributes and name not in group.members:
            self._absent(group, path, member)
        elif member.kind == "attribute" and name in group.attributes:
            fault = self._value(group.attributes[name], at, member, group)
        elif name not in group.members:
            fault = Fault(rules.WRONG_KIND, f"{name} is an attribute, not a {member.kind}")
        elif member.type is not None or group.get(name):
            fault = self._object(group, at, member)
        if fault is None:
            return
        if not member.descriptive or _claims_other_version(group, member):
            self.refuse(fault.rule, fault.message, at)
        elif member.required:
            self.report(fault.rule, fault.message, at)
        else:
            aside = f"{name}.unreadable"
            self.report(fault.rule, fault.message, at, f"kept as {aside}")
            for holder in (group.attributes, group.members):
                if name in holder:
                    holder[aside] = holder.pop(name)  # type: ignore[assignment]

    def _absent(self, group: Group, path: str, member: Member) -> None:
        name = member.name
        spelt = [
            n for n in (*group.attributes, *group.members) if n.strip().lower() == name.lower()
        ]
        message = f"{group.schema} has no {member.kind} {name}"
        if not member.required:
            for other in spelt:
                message = f"{quoted(other)} is not the member {name}"
                self.report(rules.MISSPELT, message, joined(path, other), "it is ignored")
        elif spelt or (member.default is None and not member.descriptive):
            self.refuse(
                rules.MISSING, message + "".join(f", only {quoted(n)}" for n in spelt), path
            )
        elif member.default is None:
            self.report(rules.MISSING, message, path)
        else:
            self.report(rules.DEFAULTED, message, path, f"taken as {member.default!r}")

    def _object(self, group: Group, at: str, member: Member) -> Fault | None:
        name, node, wanted = member.name, group.get(member.name), member.type
        if node is None or (isinstance(node, Dataset) and node.unread and wanted is not None):
            self.blamed.add(joined(group.path, name) if node is None else node.path)
            return _out_of_reach(name, node or group.members[name])
        if member.also_object and isinstance(wanted, Values) and (record := record_of(node)):
            return misfit(name, np.empty(0) if record.array is None else record.array, wanted)
        if (found := type(node).__name__.lower()) not in member.kind:
            article = "an" if member.kind == "attribute" else "a"
            return Fault(rules.WRONG_KIND, f"{name} is a {found}, not {article} {member.kind}")
        if isinstance(node, Dataset) and wanted is not None:
            return self._value(node.value, at, member, node)
        if isinstance(node, Group) and isinstance(wanted, Numbered):
            self._numbered(node, at, member, wanted)
        if isinstance(node, Group) and isinstance(wanted, Instance):
            return self._instance(node, at, name, wanted)
        return None

    def _value(self, value: Value, at: str, member: Member, holder: Node) -> Fault | None:
        wanted, array = member.type, value.array
        if isinstance(wanted, Values):
            needed = wanted.single or wanted.compound or (member.required and not wanted.vector)
            if array is None and needed and wanted.classes:
                return Fault(rules.WRONG_TYPE, f"{member.name} is empty; its type is: {wanted}")
            if array is not None and (fault := misfit(member.name, array, wanted)):
                return fault
        if array is not None and (faults := blemishes(member.name, value)):
            for fault in faults:
                self.findings.report(*fault[:2], Location(path=at), assumed=fault.assumed)
            if isinstance(holder, Dataset):
                holder.value = Value(conforming(array))
            else:
                holder.attributes[member.name] = Value(conforming(array))
        return None

    def _instance(self, group: Group, at: str, name: str, wanted: Instance) -> Fault | None:
        mark = ivi.SCHEMA_NAME.name
        if mark not in group.attributes:
            fault = Fault(rules.MISSING, f"the group {name} has no attribute {mark}")
            if len(wanted.schemas) > 1:
                return fault
            self.report(fault.rule, fault.message, at, f"taken as {wanted}")
            group.attributes[mark] = Value.of(wanted.schemas[0])
        if group.schema not in wanted.schemas:
            message = f"{name} has the schema {quoted(group.schema or '')}, not {wanted}"
            self.blamed.add(group.path)
            return Fault(rules.WRONG_SCHEMA, message)
        self.walk(group, at)
        return None

    def _numbered(self, group: Group, path: str, member: Member, wanted: Numbered) -> None:
        if group in self._listed:  # links must not multiply the work
            what = "the number of linked members"
            self.budget.spend("members", len(group.members), what, Location(path=path))
        self._listed.add(group)
        numbers = [name for name in group.members if name.isdigit()]
        expected = [str(number) for number in range(len(numbers))]
        if gap := next((name for name in expected if name not in group.members), None):
            self.refuse(rules.NUMBERING, f"the numbered members lack the number {gap}", path)
        elif member.required and not numbers:
            self.refuse(rules.MISSING, "the group has no member 0", path)
        for name in group.members:
            item = group.get(name)
            is_data = isinstance(item, Group) and item.schema in wanted.item.schemas
            if not name.isdigit() and (is_data or isinstance(item, Dataset)):
                message = f"{quoted(name)} is not named by a number"
                self.report(rules.MISSPELT, message, joined(path, name), "it is ignored")
        for name in numbers:
            if member.kind == "group" and isinstance(item := group.get(name), Dataset):
                self._wrap(group, name, item, joined(path, name))
            self._member(group, path, Member(name, "group or dataset", wanted.item, ""))
            if isinstance(item := group.get(name), Group):
                for extra in wanted.extra:
                    self._member(item, joined(path, name), extra)

    def _wrap(self, group: Group, name: str, dataset: Dataset, at: str) -> None:
        """Put a bare dataset in the group of explicit data that it should be in."""
        message = f"{name} is a dataset, not a group of a data schema"
        known = {member.name for member in (*ivi.EXPLICIT.members, ivi.INDEPENDENT_MAP)}
        if known.intersection(dataset.attributes):  # they may have been meant to apply
            return self.refuse(rules.WRONG_KIND, message, at)
        self.report(rules.WRONG_KIND, message, at, "taken as explicit data")
        mark = {ivi.SCHEMA_NAME.name: Value.of(ivi.EXPLICIT.name)}
        group.members[name] = Group({"Data": dataset}, attributes=mark, path=at)
        return None


def _claims_other_version(group: Group, member: Member) -> bool:
    """Whether a malformed version, such as "2.0", may still stand for another major version."""
    if member is not ivi.SCHEMA_VERSION or group.schema == ivi.VENDOR_SPECIFIC.name:
        return False
    value = group.attributes.get(member.name)
    shown = "" if value is None else value.text or _shown(value).strip("[]")
    return shown.partition(".")[0].strip() != str(member.default).partition(".")[0]


def _out_of_reach(name: str, member: Node | SoftLink | ExternalLink) -> Fault:
    if isinstance(member, Dataset):
        return Fault(rules.ELSEWHERE, f"{name} {member.unread}")
    rule = rules.ELSEWHERE if isinstance(member, ExternalLink) else rules.BROKEN_LINK
    return Fault(rule, f"{name} {describe_link(member)}")


def describe_link(link: object) -> str:
    """What is wrong with a link that gives no object."""
    if isinstance(link, ExternalLink):
        return f"links to the file {quoted(link.file)}, which is not opened"
    if isinstance(link, SoftLink) and not link.loops:
        return f"links to {quoted(link.path)}, which is not in this file"
    return "is part of a cycle of links"


def outline(source: Source) -> Iterator[Entry]:
    """(depth, path, kind, value, meaning) of everything in a file, up to its first fault.

    `kind` is group, dataset, attribute, datatype or link. An attribute's path is its object's
    path and its own name, as in diagnostics. Long arrays are folded, and all text is printable.
    """
    try:
        loaded = load_tree(source, Budget(source.budget.limits))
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
    rows = {one.name: one for one in members_of(node)} if isinstance(node, Group) else {}
    if isinstance(node, Group):
        schema = SCHEMAS.get(node.schema or "")
        meaning = meaning or (f"{schema.title}." if schema else "")
        yield depth, path, "group", node.schema or "", meaning
    elif isinstance(node, Dataset):
        yield depth, path, "dataset", node.unread or _shown(node.value), meaning
    elif isinstance(node, Datatype):
        yield depth, path, "datatype", "", meaning
    rows[ivi.INDEPENDENT_MAP.name] = ivi.INDEPENDENT_MAP
    for name, value in node.attributes.items():
        meaning = rows[name].meaning if name in rows else ""
        yield depth + 1, joined(path, name), "attribute", _shown(value), meaning
    for name, member in node.members.items() if isinstance(node, Group) else ():
        own = rows.get(NUMBERED if name.isdigit() else name)
        yield from _entries(member, depth + 1, joined(path, name), own, seen)


def _shown(value: Value, most: int = 6) -> str:
    if value.array is None:
        return ""
    if value.text is not None:
        return quoted(value.text, 200)
    first = natural(value.array.flat[:most]).tolist()
    text = ", ".join(repr(one)[:80] for one in first) + (", ..." * (value.array.size > most))
    return f"[{text}] {value.array.shape}" if value.array.ndim else text
