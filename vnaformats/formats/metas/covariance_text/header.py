"""Reads the header above the column labels: standards, ports and reference impedances."""

from dataclasses import dataclass, field

import numpy as np

from vnaformats.diagnostics import Findings, Location, quoted
from vnaformats.diagnostics.findings import NOWHERE
from vnaformats.formats.metas.covariance_text import rules
from vnaformats.formats.metas.covariance_text.meanings import PARTS
from vnaformats.io.limits import Budget
from vnaformats.model.arrays import Complexes
from vnaformats.model.names import parse_port
from vnaformats.model.ports import Port
from vnaformats.parsing.text.documents import Document
from vnaformats.parsing.text.nodes import Node
from vnaformats.parsing.text.numbers import NumberReader

# The entries of one line, each with its place.
Entries = list[tuple[Node, Location]]


@dataclass
class Member:
    """One data set, as the header describes it. A field that was refused stays None."""

    number: int | None = None
    name: str = ""
    at: Location = NOWHERE
    ports: list[Port] | None = None
    port_places: list[Location] = field(default_factory=list)
    z_ref: Complexes | None = None
    z_ref_places: list[Location] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)


def read_members(
    document: Document, numbers: NumberReader, findings: Findings, budget: Budget
) -> list[Member]:
    blocks = document.tree.all("member_block")
    members = []
    for block in blocks or document.tree.all("port_block"):
        members.append(_read_member(block, numbers, findings))
        if blocks:
            budget.spend("members", 1, "the number of standards", members[-1].at)
    _share_out_comments(document, blocks, members)
    if blocks:
        _check_numbers(members, findings)
    return members


def counted_ports(count: int) -> list[Port]:
    return [Port(number) for number in range(1, count + 1)]


def report_counted_ports(findings: Findings, at: Location) -> None:
    message = "the labels number the ports from 1, but the port list has other names"
    assumed = "the ports are read in the order of the port list"
    findings.report(rules.LABELS_BY_POSITION, message, at, assumed=assumed)


def _share_out_comments(document: Document, blocks: list[Node], members: list[Member]) -> None:
    """Give each comment to the standard that it is in or above, and all others to the first."""
    start = 0
    for title in (line for line in document.statements if line.name == "title"):
        members[0].comments += document.comments(start, title.start)
        members[0].comments += [title.text] if title.text.strip("-") else []
        start = title.start
    for block, member in zip(blocks, members, strict=False):
        stop = max([start, *(line.stop for line in block.statements())])
        member.comments += document.comments(start, stop)
        start = stop
    members[0].comments += document.comments(start)


def _read_member(block: Node, numbers: NumberReader, findings: Findings) -> Member:
    first = block.statement()
    member = Member(at=first.at() if first else NOWHERE, name=block.get("NAME") or "")
    for number, at in _entries(block, "member_number", "MEMBER_NUMBER"):
        member.number, member.at = int(number.text), at
    if ports := _entries(block, "port_list", "PORT"):
        _set_ports(member, ports, findings)
    stated = _entries(block, "reference_values", "NUMBER")
    values = [numbers.number(word.text, at) for word, at in stated]
    labels = _entries(block, "reference_labels", "reference_label")
    if member.ports and len(labels) == len(values) == 2 * len(member.ports):  # as the grammar says
        places = [at for _, at in stated]
        order = _reference_order(member.ports, labels, findings)
        if order is not None:
            member.z_ref = np.array(values).view(complex)[order]
            member.z_ref_places = [places[2 * pair] for pair in order]
    return member


def _entries(block: Node, statement: str, entry: str) -> Entries:
    """The entries of one line of a block, or an empty list if it is missing or malformed."""
    if (line := block.statement(statement)) is None:
        return []
    number, column, source = line.at()[:3]  # all places share one copy of a long line
    indent = (column or 1) - 1
    return [(node, Location(number, indent + node.column, source)) for node in line.all(entry)]


def _set_ports(member: Member, entries: Entries, findings: Findings) -> None:
    ports = []
    for name, at in entries:
        if (port := parse_port(name.text)) is None:
            findings.refuse(rules.BAD_HEADER, f"{quoted(name.text)} is not a port", at)
            return
        if port.index:
            findings.report(rules.PORT_INDEX, f"port {port} has an index", at)
        ports.append(port)
    member.ports, member.port_places = ports, [at for _, at in entries]


def _reference_order(ports: list[Port], labels: Entries, findings: Findings) -> list[int] | None:
    """For each port, which pair of numbers is its reference impedance."""

    def refuse(message: str, at: Location) -> None:
        findings.refuse(rules.REFERENCE_MISMATCH, message, at, topic=message)

    named = [parse_port(label["PORT"]) for label, _ in labels]
    for index, (label, at) in enumerate(labels):
        if PARTS[index % 2] not in label or named[index] != named[index & ~1]:
            order = "each port needs its real part first, then its imaginary part"
            refuse(f"{quoted(label.text)} is out of order: {order}", at)
            return None
    named = named[::2]
    if named == ports:
        return list(range(len(ports)))
    pair_of = {port: pair for pair, port in enumerate(named)}
    if len(pair_of) == len(ports) and set(pair_of) == set(ports):
        if named == counted_ports(len(ports)):
            message = "the port list is not sorted, so the labels could be names or positions"
            at, assumed = labels[0][1], "they are read as names"
            findings.report(rules.LABELS_BY_POSITION, message, at, assumed=assumed)
        return [pair_of[port] for port in ports]
    if named == counted_ports(len(ports)):
        report_counted_ports(findings, labels[0][1])
        return list(range(len(ports)))
    refuse("the labels do not name each port in the port list exactly once", labels[0][1])
    return None


def _check_numbers(members: list[Member], findings: Findings) -> None:
    seen: set[int | None] = set()
    for position, member in enumerate(members, 1):
        if member.number in seen:  # the grammar refuses this, and no column can be assigned to it
            member.number = None
        elif member.number not in (None, position):
            message = f"standard {position} has the number {member.number}"
            assumed = "the columns are matched by the numbers that the file gives"
            findings.report(rules.MEMBER_NUMBER, message, member.at, assumed=assumed)
        seen.add(member.number)
