"""The engine for member tables: one walker checks any group against the table of its schema.

Where a fault leaves the meaning certain, the walker also repairs the tree, so that the model sees
only conforming groups and a file that is written back conforms. Where it does not, the walker sets
`fault` on the group and on all groups that depend on it.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from vnaformats.diagnostics import Findings, Location, Refusal, Rule, quoted
from vnaformats.diagnostics.rule import DECLARED
from vnaformats.grammars.hdf5 import ivi
from vnaformats.grammars.hdf5.tables import NUMBERED, Instance, Member, Numbered, Schema, Values
from vnaformats.io.limits import Budget
from vnaformats.io.source import Source
from vnaformats.model.ivi.tree import Dataset, ExternalLink, Group, Node, SoftLink, Value, joined
from vnaformats.model.ivi.view import record_of
from vnaformats.parsing.hdf5 import rules as rules
from vnaformats.parsing.hdf5.files import load_tree
from vnaformats.parsing.hdf5.loaded import Loaded, require_depth
from vnaformats.parsing.hdf5.schemas import SCHEMAS, names_in, rows_of
from vnaformats.parsing.hdf5.values import (
    Fault,
    array_to_check,
    blemishes,
    conforming,
    misfit,
    shown,
)

# Checks the rules of a group that a table cannot express. It runs only if the members are valid.
Check = Callable[[Group, str], None]


def read_tree(source: Source, findings: Findings, *, lazy: bool) -> Loaded:
    """The content of an HDF5 file. Raises Refusal if the file is damaged or exceeds a limit."""
    loaded = load_tree(source, source.budget, lazy=lazy)
    if loaded.fault:
        code, message, path = loaded.fault
        raise Refusal(DECLARED[code], message, Location(path=path))
    if loaded.superblock > ivi.NEWEST_SUPERBLOCK:
        message = f"HDF5 1.8 cannot open a file with superblock version {loaded.superblock}"
        findings.report(rules.TOO_NEW, message, Location(path="/"))
    for path in loaded.recoded:
        message, assumed = "a name is neither ASCII nor UTF-8", "read as Windows-1252"
        findings.report(rules.STRING_ENCODING, message, Location(path=path), assumed=assumed)
    return loaded


class Found(NamedTuple):
    """A finding. `is_doubt` means that the group in which it was found cannot be interpreted."""

    rule: Rule
    message: str
    path: str
    assumed: str | None
    topic: str
    is_doubt: bool = False


class Walker:
    """Checks each group once.

    `blamed` has the paths of objects whose fault is already in `found`.
    """

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.checks: Mapping[str, Check] = {}
        self.found: list[Found] = []
        self.blamed: set[str] = set()
        self.circular: set[Node] = set()
        self.doubts = 0
        self._last_doubt: str | None = None
        self._open: list[Group] = []
        self._heights: dict[Group, int] = {}  # how many levels of groups each one depends on
        self._passed: set[tuple[Value, Member]] = set()
        self._listed: set[Group] = set()
        self._deepest = 0

    def report(
        self, rule: Rule, message: str, path: str, assumed: str | None = None, *, fold: bool = False
    ) -> None:
        """Record a fault that leaves the meaning certain. `fold` merges repeats of a rule."""
        self.found.append(Found(rule, message, path, assumed, "" if fold else message))

    def refuse(self, rule: Rule, message: str, path: str) -> None:
        """Record a fault that makes the meaning of all groups now being checked uncertain."""
        self.doubts += 1
        self._last_doubt = f"{message} ({rule.code} at {path})"
        self.found.append(Found(rule, message, path, None, message, is_doubt=True))

    def is_sound(self, group: Group) -> bool:
        return group in self._heights and group.fault is None

    def walk(self, group: Group, path: str) -> None:
        """Check a group of a known schema, and whatever its table leads to."""
        if group in self._open:
            self.circular.update(self._open[self._open.index(group) :])
            return self.refuse(rules.CIRCULAR, "a link makes this data a part of itself", path)
        depth = len(self._open)
        if group not in self._heights:
            require_depth(self.budget, depth, path)
            doubts, deepest, self._deepest = self.doubts, self._deepest, depth
            self._open.append(group)
            self._table(group, path, SCHEMAS[group.schema or ""])
            self._open.pop()
            group.fault = None if self.doubts == doubts else self._last_doubt
            self._heights[group], self._deepest = self._deepest - depth, deepest
        if group.fault:
            self.doubts, self._last_doubt = self.doubts + 1, group.fault
        self._deepest = max(self._deepest, depth + self._heights[group])
        return require_depth(self.budget, depth + self._heights[group], path)

    def _table(self, group: Group, path: str, schema: Schema) -> None:
        doubts, rows = self.doubts, rows_of(group)
        self._member(group, path, ivi.SCHEMA_VERSION)
        if not self._is_known_version(group, path):
            return
        for member in rows.values():
            overridden = member.overridden_by and rows[member.overridden_by].name in group.members
            if member.name == NUMBERED and isinstance(member.type, Instance):
                self._numbered(group, path, member, Numbered(member.type))
            elif member is not ivi.SCHEMA_VERSION and not overridden:
                self._member(group, path, member)
        if self.doubts == doubts and schema.name in self.checks:
            self.checks[schema.name](group, path)

    def _is_known_version(self, group: Group, path: str) -> bool:
        name, ours = ivi.SCHEMA_VERSION.name, str(ivi.SCHEMA_VERSION.default)
        version = group.text(name) or ours
        if group.schema == ivi.VENDOR_SPECIFIC.name:  # nothing that we interpret depends on it
            return True
        (major, minor), known = [*version.split("."), ""][:2], ours.split(".")
        message = f"{group.schema} has the version {quoted(version)}; vnaformats knows {ours}"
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
        elif member.kind == "attribute" or not member.descriptive or _is_at_hand(group.get(name)):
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
        lower = name.lower()
        spelt = [n for n in (*group.attributes, *group.members) if n.strip().lower() == lower]
        if not member.required:
            for other in spelt:
                message = f"{quoted(other)} has no effect, because the member is spelled {name}"
                self.report(rules.MISSPELT, message, joined(path, other), "it is ignored")
            return
        message = f"{group.schema} has no {member.kind} {name}"
        if spelt or (member.default is None and not member.descriptive):
            self.refuse(
                rules.MISSING, message + "".join(f", only {quoted(n)}" for n in spelt), path
            )
        elif member.default is None:
            self.report(rules.MISSING, message, path)
        else:
            self.report(rules.DEFAULTED, message, path, f"{member.default!r} is assumed")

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
        if (value, member) in self._passed:  # equal attributes share one value
            return None
        if isinstance(wanted := member.type, Values):
            array = array_to_check(value, wanted)
            needed = wanted.single or wanted.compound or (member.required and not wanted.vector)
            if array is None and needed and wanted.classes:
                return Fault(
                    rules.WRONG_TYPE, f"{member.name} is empty; its type must be: {wanted}"
                )
            if array is not None and (fault := misfit(member.name, array, wanted)):
                return fault
        if (faults := blemishes(member.name, value)) and (array := value.array) is not None:
            for fault in faults:
                self.report(fault.rule, fault.message, at, fault.assumed, fold=True)
            if isinstance(holder, Dataset):
                holder.value = Value(conforming(array))
            else:
                holder.attributes[member.name] = Value(conforming(array))
        else:
            self._passed.add((value, member))
        return None

    def _instance(self, group: Group, at: str, name: str, wanted: Instance) -> Fault | None:
        mark, names = ivi.SCHEMA_NAME.name, names_in(wanted)
        if mark not in group.attributes:
            fault = Fault(rules.MISSING, f"the group {name} has no attribute {mark}")
            if len(names) > 1:
                return fault
            self.report(fault.rule, fault.message, at, f"read as {names[0]}")
            group.attributes[mark] = Value.of(names[0])
        if group.schema not in names:
            expected = " or ".join(names)
            message = f"{name} has the schema {quoted(group.schema or '')}, not {expected}"
            self.blamed.add(group.path)
            return Fault(rules.WRONG_SCHEMA, message)
        self.walk(group, at)
        return None

    def _numbered(self, group: Group, path: str, member: Member, wanted: Numbered) -> None:
        if group in self._listed:  # count it again, or links could multiply the work unchecked
            what = "the number of linked members"
            self.budget.spend("members", len(group.members), what, Location(path=path))
        self._listed.add(group)
        numbers = [name for name in group.members if name.isdigit()]
        expected = [str(number) for number in range(len(numbers))]
        if gap := next((name for name in expected if name not in group.members), None):
            self.refuse(
                rules.NUMBERING,
                f"the members must be numbered from 0 without a gap, but {gap} is missing",
                path,
            )
        elif member.required and not numbers:
            self.refuse(rules.MISSING, "the group has no member 0", path)
        for name in group.members:
            item = group.get(name)
            is_data = isinstance(item, Group) and item.schema in names_in(wanted.item)
            if not name.isdigit() and (is_data or isinstance(item, Dataset)):
                message = f"{quoted(name)} is not named by a number, as a data set here must be"
                self.report(rules.MISSPELT, message, joined(path, name), "it is ignored")
        for name in numbers:
            if member.kind == "group" and isinstance(item := group.get(name), Dataset):
                self._wrap(group, name, item, joined(path, name))
            self._member(group, path, Member(name, "group or dataset", wanted.item, ""))
            if isinstance(item := group.get(name), Group):
                for extra in wanted.extra.values():
                    self._member(item, joined(path, name), extra)

    def _wrap(self, group: Group, name: str, dataset: Dataset, at: str) -> None:
        """Put a bare dataset in the group of explicit data that it should be in."""
        message = f"{name} is a dataset, not a group of a data schema"
        known = {
            member.name for member in (ivi.OF_DEPENDENT_SETS | dict(ivi.EXPLICIT.members)).values()
        }
        if known.intersection(dataset.attributes):  # these may be meant to affect the values
            return self.refuse(rules.WRONG_KIND, message, at)
        self.report(rules.WRONG_KIND, message, at, "read as explicit data")
        data = ivi.EXPLICIT.members["data"].name
        mark = {ivi.SCHEMA_NAME.name: Value.of(ivi.EXPLICIT.name)}
        group.members[name] = Group({data: dataset}, attributes=mark, path=at)
        return None


def _claims_other_version(group: Group, member: Member) -> bool:
    """Whether a malformed version, such as "2.0", may still stand for another major version."""
    if member is not ivi.SCHEMA_VERSION or group.schema == ivi.VENDOR_SPECIFIC.name:
        return False
    value = group.attributes.get(member.name)
    stated = "" if value is None else value.text or shown(value).strip("[]")
    return stated.partition(".")[0].strip() != str(member.default).partition(".")[0]


def _is_at_hand(node: Node | None) -> bool:
    return node is not None and not (isinstance(node, Dataset) and node.unread)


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
