"""Writes a model as a covariance text file."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from vnaformats.diagnostics import quoted
from vnaformats.formats.core.codec import REGARDLESS, Job
from vnaformats.formats.metas.covariance_text.joint import EXTENTS, Triangle, joint_covariance
from vnaformats.formats.metas.covariance_text.kinds import Kind
from vnaformats.formats.metas.covariance_text.meanings import PARTS
from vnaformats.formats.metas.covariance_text.syntax import GRAMMAR
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError
from vnaformats.model.names import parse_port
from vnaformats.model.network import NetworkData, Sweep, VnaData, describe_sweep, ports_named
from vnaformats.model.uncertainty.stated import batches
from vnaformats.parsing.text.lines import to_ascii
from vnaformats.parsing.text.number_writer import format_number, format_rows
from vnaformats.parsing.text.writing import Unchecked

_LINE_END = "\r\n"
_LABELS_PER_TOKEN = 1000


def write(
    kind: Kind, data: Sweep | Collection, job: Job, *, covariance: str = "full"
) -> Iterator[bytes]:
    """Write the data as text.

    `covariance` selects the entries to write: "full", "parameter" (the 2 x 2 covariance of each
    parameter) or "diagonal" (only the variances).
    """
    if not isinstance(covariance, str) or covariance not in EXTENTS:
        raise ValueError(
            f"covariance must be 'full', 'parameter' or 'diagonal', not {covariance!r}"
        )
    named = data.items() if isinstance(data, Collection) else [("", data)]
    _check_grids(kind, named)
    members = [_as_columns(sweep) for _, sweep in named]
    for member in members:
        _check_ports(kind, member, job)
    triangle = joint_covariance([member.data for member in members], covariance, job)
    _check_entries(kind, triangle, job)
    keyword, rows = {kind.keyword: True}, _rows(members, triangle)
    if not kind.is_collection:
        single = {
            "single_keyword": keyword,
            "port_block": {"comments": _comments(members[0], job), **_port_block(members[0])},
            "columns": _columns("DATA_LABEL", members, triangle),
            "ROWS": rows,
        }
        return GRAMMAR.write({"single_file": single}, _LINE_END)
    collection = {
        "collection_keyword": keyword,
        "member_block": [
            _member_block(number, name, member, job)
            for number, ((name, _), member) in enumerate(zip(named, members, strict=True), 1)
        ],
        "member_columns": _columns("MEMBER_DATA_LABEL", members, triangle),
        "ROWS": rows,
    }
    return GRAMMAR.write({"collection_file": collection}, _LINE_END)


def _as_columns(sweep: Sweep) -> VnaData:
    if isinstance(sweep, NetworkData):
        return sweep.to_vna_data()
    assert isinstance(sweep, VnaData)
    return sweep


def _check_grids(kind: Kind, named: Sequence[tuple[str, Sweep]]) -> None:
    if not named or not all(sweep.data.values.size for _, sweep in named):
        raise ConversionError("there is no data to write")
    first_name, first = named[0]
    for name, sweep in named[1:]:
        if not np.array_equal(sweep.frequency, first.frequency):
            one, other = describe_sweep(first.frequency), describe_sweep(sweep.frequency)
            raise ConversionError(
                f"{kind.name} has one frequency grid for all members, but {quoted(first_name)} has "
                f"{one} and {quoted(name)} has {'other points' if one == other else other}; "
                f"{kind.binary} can hold both"
            )


def _check_ports(kind: Kind, member: VnaData, job: Job) -> None:
    if not member.ports:
        raise ConversionError(f"{kind.name} needs at least one port; {kind.binary} does not")
    used = {port for parameter in member.parameters for port in ports_named(parameter)}
    for port in (*member.ports, *used):
        if parse_port(str(port)) != port:
            raise ConversionError(f"{kind.name} cannot store port {port}; {kind.binary} can")


def _check_entries(kind: Kind, triangle: Triangle, job: Job) -> None:
    if not np.isfinite(triangle.entries).all():
        job.tolerate("a covariance that is not finite", f"{kind.binary} can; {REGARDLESS}")
    if np.any(triangle.entries[:, triangle.first == triangle.second] < 0):
        job.tolerate("a negative variance", REGARDLESS)


def _comments(member: VnaData, job: Job) -> list[str]:
    lines = [line.strip() for text in member.comments for line in text.splitlines() or [""]]
    plain = [to_ascii(line) for line in lines]
    if plain != lines:
        job.drop("characters outside ASCII in comments (written as escapes)")
    return plain


def _member_block(number: int, name: str, member: VnaData, job: Job) -> dict[str, Any]:
    return {
        "comments": _comments(member, job),
        "member_number": {"MEMBER_NUMBER": number},
        "member_name": {"NAME": _plain_name(name, number, job)},
        "port_block": _port_block(member),
    }


def _port_block(member: VnaData) -> dict[str, Any]:
    z_ref = np.ascontiguousarray(member.z_ref.values).view(float)
    labels = [{"PORT": port, part: True} for port in member.ports for part in PARTS]
    return {
        "port_list": {"PORT": list(member.ports)},
        "reference_labels": {"reference_label": labels},
        "reference_values": {"NUMBER": list(map(format_number, z_ref))},
    }


def _plain_name(name: str, number: int, job: Job) -> str:
    """Convert a name to one ASCII field that cannot be mistaken for a comment or a quoted cell."""
    mark = GRAMMAR.spelling("_COMMENT_MARK")
    plain = to_ascii(name.replace("\t", " ").strip()).replace(mark, f"\\x{ord(mark):02x}")
    if plain.startswith('"'):
        plain = plain.replace('"', "'")
    plain = plain or f"Standard_{number:02}"
    if plain != name:
        job.drop(f"the member name {quoted(name)} (written as {quoted(plain)})")
    return plain


def _columns(terminal: str, members: list[VnaData], triangle: Triangle) -> dict[str, list[str]]:
    # There can be millions of labels, so each form is filled in once, with fields for str.format.
    fields = {"PARAMETER": Unchecked("{name}")}
    if terminal == "MEMBER_DATA_LABEL":
        fields["INDEX"] = Unchecked("{number}")
    forms = [GRAMMAR.fill(terminal, {**fields, part: True}) for part in PARTS]
    labels = [
        form.format(number=number, name=name)
        for number, member in enumerate(members, 1)
        for name in map(str, member.parameters)
        for form in forms
    ]
    entry = GRAMMAR.fill("COVARIANCE_LABEL", {"INDEX": [Unchecked("{}")] * 2}).format
    entries = list(map(entry, (triangle.first + 1).tolist(), (triangle.second + 1).tolist()))
    return {f"{terminal}S": _in_tokens(labels), "COVARIANCE_LABELS": _in_tokens(entries)}


def _in_tokens(labels: list[str]) -> list[str]:
    tab, starts = GRAMMAR.spelling("_TAB"), range(0, len(labels), _LABELS_PER_TOKEN)
    return [Unchecked(tab.join(labels[start : start + _LABELS_PER_TOKEN])) for start in starts]


def _rows(members: list[VnaData], triangle: Triangle) -> Iterator[bytes]:
    values = [np.ascontiguousarray(member.data.values).view(float) for member in members]
    parts = [members[0].frequency[:, None], *values, triangle.entries]
    width = sum(part.shape[1] for part in parts)
    after = [GRAMMAR.spelling("_TAB").encode()] * (width - 1) + [_LINE_END.encode()]
    for some in batches(len(triangle.entries), width // 8):
        yield from format_rows(np.hstack([part[some] for part in parts]), after)
