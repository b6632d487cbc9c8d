"""The header down to the labels of the columns: the keyword, the standards and their ports."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from vnaformats.diagnostics import Findings, Location, Refusal, quoted
from vnaformats.diagnostics.findings import NOWHERE
from vnaformats.formats.core.names import parse_port
from vnaformats.formats.metas.covariance_text import rules
from vnaformats.formats.metas.covariance_text.kinds import Kind
from vnaformats.formats.metas.covariance_text.lines import (
    Cursor,
    HeaderLine,
    is_a,
    is_landmark,
    lines_of,
)
from vnaformats.io.limits import Budget
from vnaformats.model.arrays import Complexes
from vnaformats.model.ports import Port
from vnaformats.parsing.text.grammar import column_of, tokens
from vnaformats.parsing.text.numbers import NumberReader

if TYPE_CHECKING:
    from vnaformats.parsing.text.grammar import Node

_MOST_TITLE_LINES = 100
_KEYWORDS = ("single_keyword", "collection_keyword")

# The entries of one line, each with its place.
Entries = list[tuple[str, Location]]


@dataclass
class Member:
    """One data set, as the header describes it. What was refused stays None."""

    number: int | None = None
    name: str = ""
    at: Location = NOWHERE
    ports: list[Port] | None = None
    port_places: list[Location] = field(default_factory=list)
    z_ref: Complexes | None = None
    z_ref_places: list[Location] = field(default_factory=list)
    comments: list[str] = field(default_factory=list)


def read_members(kind: Kind, cursor: Cursor, numbers: NumberReader, budget: Budget) -> list[Member]:
    _read_keyword(kind, cursor)
    if not kind.is_collection:
        return [_read_member("port_block", cursor, numbers)]
    cursor.take("divider")
    members: list[Member] = []
    # One word starts another standard, even if it is misspelt; the labels are several.
    while not members or len(cursor.peek("member_columns").content.split(maxsplit=1)) == 1:
        members.append(_read_member("member_block", cursor, numbers))
        budget.spend("members", 1, "the number of standards", members[-1].at)
    _check_members(members, cursor.findings)
    return members


def counted_ports(count: int) -> list[Port]:
    return [Port(number) for number in range(1, count + 1)]


def report_counted_ports(findings: Findings, at: Location) -> None:
    message = "the labels count the ports from 1, and the port list names them otherwise"
    assumed = "read in the order of the port list"
    findings.report(rules.LABELS_BY_POSITION, message, at, assumed=assumed)


def _read_keyword(kind: Kind, cursor: Cursor) -> None:
    findings = cursor.findings
    wanted = _KEYWORDS[kind.is_collection]
    first = cursor.peek(wanted)
    titles = _titles(cursor)
    if titles is None:
        message = f"expected {quoted(kind.keyword)}, found {quoted(first.content)}"
        raise Refusal(rules.BAD_HEADER, message, first.at())
    for line in titles:
        cursor.peek(wanted)
        if line.content.strip("-"):
            cursor.comments.append(line.content)
        message = f"{quoted(line.content)} stands above the header"
        findings.report(rules.TITLE, message, line.at(), assumed="read as a comment")
        cursor.skip(line)
    line = cursor.peek(wanted)
    if is_landmark(line):
        message = f"the line {quoted(kind.keyword)} is missing"
        findings.report(rules.MISSING_LINE, message, line.at(), assumed=f"read as {kind.name}")
    elif line.content.upper().replace("0", "O") == kind.keyword:
        cursor.take(wanted)
    else:
        message = f"expected {quoted(kind.keyword)}, found {quoted(line.content)}"
        raise Refusal(rules.BAD_HEADER, message, line.at())


def _titles(cursor: Cursor) -> list[HeaderLine] | None:
    """The lines above the keyword or, without one, above the header. None if there is neither."""
    passed: list[HeaderLine] = []
    for raw in cursor.text.lines(cursor.offset):
        line = HeaderLine(*raw)
        if line.content and any(is_a(line, keyword) for keyword in _KEYWORDS):
            return passed
        passed += [line] if line.content else []
        if len(passed) > _MOST_TITLE_LINES:
            break
    return next((passed[:k] for k, line in enumerate(passed) if is_landmark(line)), None)


def _read_member(block: str, cursor: Cursor, numbers: NumberReader) -> Member:
    member = Member(at=cursor.peek(lines_of(block)[0]).at())
    found: dict[str, Entries] = {}
    for production in lines_of(block):
        if production == "member_name" and _name_is_blank(cursor):
            continue
        line, tree = cursor.take(production)
        if tree is not None:
            found[production] = _entries(line, tree)
    member.comments, cursor.comments = cursor.comments, []
    if "member_number" in found:
        ((number, member.at),) = found["member_number"]
        member.number = int(number)
    if "member_name" in found:
        member.name = found["member_name"][0][0]
    if "port_list" in found:
        _set_ports(member, found["port_list"], cursor.findings)
    values = [numbers.number(*entry) for entry in found.get("reference_values", [])]
    if member.ports and values and "reference_labels" in found:
        places = [at for _, at in found["reference_values"]]
        order = _reference_order(member.ports, found["reference_labels"], places, cursor.findings)
        if order is not None:
            member.z_ref = np.array(values).view(complex)[order]
            member.z_ref_places = [places[2 * pair] for pair in order]
    return member


def _entries(line: HeaderLine, tree: Node) -> Entries:
    kept = tokens(tree, "MEMBER_NUMBER", "NAME", "PORT", "REFERENCE_LABEL", "NUMBER")
    start, indent = line.at(), line.indent  # all places share one copy of a long line
    return [(str(token), start._replace(column=indent + column_of(token))) for token in kept]


def _name_is_blank(cursor: Cursor) -> bool:
    """Whether the next line is the heading that follows the name, and not a name like it."""
    line = cursor.peek("member_name")
    if not is_a(line, "ports_heading"):
        return False
    later = (HeaderLine(*raw) for raw in cursor.text.lines(line.stop))
    following = next((one for one in later if one.content), None)
    return following is not None and not is_a(following, "ports_heading")


def _set_ports(member: Member, entries: Entries, findings: Findings) -> None:
    ports = []
    for name, at in entries:
        if (port := parse_port(name)) is None:
            findings.refuse(rules.BAD_HEADER, f"{quoted(name)} is not a port", at)
            return
        if port.index:
            findings.report(rules.PORT_INDEX, f"port {port} has an index", at)
        ports.append(port)
    member.ports, member.port_places = ports, [at for _, at in entries]


def _reference_order(
    ports: list[Port], labels: Entries, values: list[Location], findings: Findings
) -> list[int] | None:
    """For each port, which pair of numbers is its reference impedance."""

    def refuse(message: str, at: Location) -> None:
        findings.refuse(rules.REFERENCE_MISMATCH, message, at, topic=message)

    needed = 2 * len(ports)
    for what, places in (("labels", [at for _, at in labels]), ("numbers", values)):
        if len(places) != needed:
            refuse(f"the ports need {needed} {what} here, not {len(places)}", places[0])
    if not len(labels) == len(values) == needed:
        return None
    named = [parse_port(label.partition("[")[2].partition("]")[0]) for label, _ in labels]
    for index, (label, at) in enumerate(labels):
        if label[-2:].lower() != ("re", "im")[index % 2] or named[index] != named[index & ~1]:
            refuse(f"{quoted(label)} breaks the order of real part, then imaginary part", at)
            return None
    named = named[::2]
    if named == ports:
        return list(range(len(ports)))
    pair_of = {port: pair for pair, port in enumerate(named)}
    if len(pair_of) == len(ports) and set(pair_of) == set(ports):
        if named == counted_ports(len(ports)):
            message = "the labels may name the ports or count them, and the port list is unsorted"
            at, assumed = labels[0][1], "read as names"
            findings.report(rules.LABELS_BY_POSITION, message, at, assumed=assumed)
        return [pair_of[port] for port in ports]
    if named == counted_ports(len(ports)):
        report_counted_ports(findings, labels[0][1])
        return list(range(len(ports)))
    refuse("the labels do not name each port of the port list once", labels[0][1])
    return None


def _check_members(members: list[Member], findings: Findings) -> None:
    numbers: set[int | None] = set()
    names: set[str] = set()
    for position, member in enumerate(members, 1):
        if member.number is not None and member.number in numbers:
            message = f"two standards have the number {member.number}"
            findings.refuse(rules.MEMBER_NUMBER, message, member.at)
            member.number = None
        elif member.number not in (None, position):
            message = f"standard {position} has the number {member.number}"
            assumed = "columns matched by the numbers as they stand"
            findings.report(rules.MEMBER_NUMBER, message, member.at, assumed=assumed)
        if (not member.name and not findings.in_doubt) or member.name in names:
            fault = f"repeats the name {quoted(member.name)}" if member.name else "has no name"
            findings.report(rules.MEMBER_NAME, f"standard {position} {fault}", member.at)
        numbers.add(member.number)
        names |= {member.name} - {""}
