"""An IVI file and its data groups."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import datetime
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from vnaformats.grammars.hdf5 import ivi
from vnaformats.grammars.hdf5.network import NETWORK
from vnaformats.model.base import MayHoldNetwork, Model
from vnaformats.model.bridges import Labelled, Tabular
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError
from vnaformats.model.ivi.evaluation import Forms, IviData
from vnaformats.model.ivi.functions_and_units import IviFunction, IviUnit
from vnaformats.model.ivi.network import beside, doubts_about, losses_of, objection, sweep_of
from vnaformats.model.ivi.timestamp import IviTimestamp
from vnaformats.model.ivi.trace import IviTrace
from vnaformats.model.ivi.tree import Dataset, Group, Node, every_node
from vnaformats.model.ivi.view import IviVendorSpecific, Text, Time, View, view_of
from vnaformats.model.listing import shortened

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from vnaformats.model.network import Kind, NetworkData, VnaData


class IviDataGroup(View, table=ivi.DATA_GROUP):
    """Related traces, by name."""

    note = Text[str | None]()
    contact = Text[str | None]()
    project = Text[str | None]()
    created = Time()
    last_modified = Time()

    def __init__(
        self,
        traces: Mapping[str, IviTrace] | None = None,
        *,
        note: str | None = None,
        contact: str | None = None,
        project: str | None = None,
        created: IviTimestamp | datetime | None = None,
        last_modified: IviTimestamp | datetime | None = None,
    ) -> None:
        super().__init__(note=note, contact=contact, project=project)
        self.created, self.last_modified = created, last_modified
        for name, trace in (traces or {}).items():
            self.add(name, trace)

    @property
    def traces(self) -> Mapping[str, IviTrace]:
        """The traces by name. One inside a plain subgroup is named by its relative path."""
        return MappingProxyType(self._all(IviTrace))

    @property
    def unreadable(self) -> Mapping[str, str]:
        """The reason, by name, for each trace or data set that was left out because of a fault."""
        views = self._all(View, unreadable=True).items()
        return MappingProxyType({name: one.node.fault for name, one in views if one.node.fault})

    @property
    def data(self) -> Mapping[str, IviData]:
        """The sets of data that are in the group itself, outside its traces."""
        return MappingProxyType(self._all(IviData))

    def add(self, name: str, member: View) -> None:
        """Add a trace or another IVI object. It replaces any member with the same name."""
        if name in ("", ".") or "/" in name or "\0" in name:
            raise ValueError(f"{name!r} cannot be the name of an HDF5 object")
        self.node.members[name] = member.node

    def __repr__(self) -> str:
        return f"<IviDataGroup {self.path!r}, traces: {len(self.traces)}>"


class IviFile(MayHoldNetwork, Labelled, Tabular):
    """The data groups of an IVI file.

    `root` is the whole HDF5 tree, and is what gets written. If the file is built from one group,
    that group is the root. Several groups are named Group0, Group1 and so on. `user_block` holds
    the bytes that a vendor has put before the HDF5 content.
    """

    user_block = b""

    def __init__(self, groups: Iterable[IviDataGroup]) -> None:
        nodes = [group.node for group in groups]
        named = Group({f"Group{number}": node for number, node in enumerate(nodes)})
        self.root = nodes[0] if len(nodes) == 1 else named

    @classmethod
    def _of(cls, root: Group, user_block: bytes = b"") -> IviFile:
        file = cls(())
        file.root, file.user_block = root, user_block
        return file

    @property
    def groups(self) -> tuple[IviDataGroup, ...]:
        """The data groups, wherever they are in the file."""
        groups = (node for _, node in every_node(self.root) if isinstance(node, Group))
        return tuple(IviDataGroup._of(one) for one in groups if one.schema == IviDataGroup.schema)

    def to_network(
        self, trace: str | None = None, *, kind: Kind | None = None, z_ref: ArrayLike | None = None
    ) -> NetworkData:
        """The named trace, or the only one that is a network. See `IviTrace.to_network`."""
        return self._chosen(trace)._network(kind=kind, z_ref=z_ref)

    def to_vna_data(self, trace: str | None = None, *, z_ref: ArrayLike | None = None) -> VnaData:
        """The named trace, or the only one that is VNA or network data."""
        return self._chosen(trace)._vna_data(z_ref=z_ref)

    def summary(self) -> dict[str, Any]:
        known: Forms = {}
        return {"groups": [_group_summary(group, known) for group in self.groups]}

    def _members(self) -> list[tuple[str, Model]]:
        members: list[tuple[str, Model]] = []
        for name, trace in self._traces(unreadable=True).items():
            alone = IviFile([IviDataGroup({name.rpartition("/")[2]: trace})])
            alone.origin = self.origin
            members.append((name, alone))
        return members

    def _traces(self, *, unreadable: bool = False) -> dict[str, IviTrace]:
        """All traces by name. If there are several groups, a name starts with its group's path."""
        groups = self.groups
        return {
            f"{group.path or number}/{name}".lstrip("/") if len(groups) > 1 else name: trace
            for number, group in enumerate(groups)
            for name, trace in group._all(IviTrace, unreadable=unreadable).items()
        }

    def _networks(self) -> dict[str, IviTrace]:
        traces = self._traces(unreadable=True)
        objections = {name: objection(trace) for name, trace in traces.items()}
        if all(objections.values()):
            reasons = [f"{name!r}: {why}" for name, why in objections.items()][:3] or ["no traces"]
            raise ConversionError(
                f"no trace is network or VNA data ({'; '.join(reasons)}); "
                "any readable trace can be converted to csv or json"
            )
        return {name: trace for name, trace in traces.items() if not objections[name]}

    def _chosen(self, name: str | None) -> IviTrace:
        traces = self._networks() if name is None else self._traces(unreadable=True)
        if name is None and len(traces) > 1:
            raise ConversionError(f"there are several networks; name one of {list(traces)}")
        if name is not None and name not in traces:
            raise KeyError(f"no trace is named {name!r}; the traces are {list(traces)}")
        return traces[next(iter(traces)) if name is None else name]

    def _converted(self, dropped: list[str]) -> Model:
        networks, members = self._networks(), []
        if others := [repr(name) for name in self._traces(unreadable=True) if name not in networks]:
            dropped.append(f"traces that are not network data ({shortened(others)})")
        if self._has_more_than(networks.values()):
            dropped.append("the IVI file's notes, timestamps and other members")
        used = {one.node for t in networks.values() for one in (*t.independent, *t.dependent)}
        if any(one.node not in used for group in self.groups for one in group.data.values()):
            dropped.append("data that is outside the traces")
        for name, trace in networks.items():
            sweep, facts = sweep_of(trace), beside(trace)
            members.append((name if facts is None or facts.name is None else facts.name, sweep))
            dropped += [
                one for one in (*doubts_about(trace), *losses_of(trace)) if one not in dropped
            ]
        return members[0][1] if len(members) == 1 else Collection(members)

    def _has_more_than(self, networks: Iterable[IviTrace]) -> bool:
        """Whether the file has descriptive content that converting these networks would lose."""
        kept = {trace.node for trace in networks}
        others = {trace.node for trace in self._traces(unreadable=True).values()} - kept
        skipped = {node for other in others for _, node in every_node(other)} - kept
        nodes = (node for _, node in every_node(self.root) if node not in skipped)
        return bool(self.user_block.strip(b"\0")) or any(map(_describes, nodes))

    def __repr__(self) -> str:
        return f"<IviFile: groups: {len(self.groups)}, traces: {len(self._traces())}>"


def _describes(node: Node) -> bool:
    """Whether an object has members that network data cannot hold."""
    if node.comment:
        return True
    if not isinstance(node, Group):
        return bool(node.attributes)
    if any(node.get(name) is None for name in node.members):
        return True
    loose = {n for n, one in node.members.items() if isinstance(one, Dataset)}
    if (view := view_of(node)) is None:
        return bool(node.attributes or loose)
    if isinstance(view, IviVendorSpecific):
        return view.description != NETWORK.name
    defines_values = isinstance(view, IviUnit | IviFunction)
    used = {row.name for row in view._rows.values() if defines_values or not row.descriptive}
    present = {*node.attributes, *(name for name in loose if not name.isdigit())}
    return bool(present - used - {ivi.SCHEMA_VERSION.name})


def _group_summary(group: IviDataGroup, known: Forms) -> dict[str, Any]:
    keys = ("note", "contact", "project", "created", "last_modified")
    facts: dict[str, Any] = {"path": group.path or "/"}
    facts |= {key: str(value) for key in keys if (value := getattr(group, key)) is not None}
    traces = group._all(IviTrace, unreadable=True)
    facts["traces"] = [{"name": name} | _trace_summary(one, known) for name, one in traces.items()]
    return facts


def _trace_summary(trace: IviTrace, known: Forms) -> dict[str, Any]:
    def described(data: IviData) -> dict[str, Any]:
        form = data._form(known)
        unit = form.unit.si if form.unit else "1"
        return {"schema": data.schema, "shape": list(form.shape), "unit": unit}

    if trace.node.fault:
        return {"unreadable": trace.node.fault}
    facts: dict[str, Any] = {
        "independent": list(map(described, trace.independent)),
        "dependent": list(map(described, trace.dependent)),
    }
    if objection(trace) is None and (doubts := doubts_about(trace)):
        facts["as_a_network"] = " ".join(doubts)
    return facts
