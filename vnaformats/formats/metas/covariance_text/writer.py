"""From a model to the bytes of a covariance text file."""

from collections.abc import Iterator

import numpy as np

from vnaformats.diagnostics import quoted
from vnaformats.formats.core.codec import REGARDLESS, Job
from vnaformats.formats.core.names import parse_port
from vnaformats.formats.metas.covariance_text.joint import EXTENTS, Triangle, joint_covariance
from vnaformats.formats.metas.covariance_text.kinds import Kind
from vnaformats.formats.metas.covariance_text.lines import COMMENT, lines_of
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError
from vnaformats.model.network import NetworkData, Sweep, VnaData, describe_sweep, ports_named
from vnaformats.model.uncertainty.stated import batches
from vnaformats.parsing.text.lines import to_ascii
from vnaformats.parsing.text.number_writer import format_number, format_rows

_DIVIDER = "-----"
_LINE_END = "\r\n"
_PARTS = ("re", "im")


def write(
    kind: Kind, data: Sweep | Collection, job: Job, *, covariance: str = "full"
) -> Iterator[bytes]:
    """`covariance` is "full", "parameter" (real with imaginary part) or "diagonal" (variances)."""
    if not isinstance(covariance, str) or covariance not in EXTENTS:
        raise ValueError(f"covariance is 'full', 'parameter' or 'diagonal', not {covariance!r}")
    named = data.items() if isinstance(data, Collection) else [("", data)]
    _check_grids(kind, named)
    members = [_as_columns(sweep) for _, sweep in named]
    for member in members:
        _check_ports(kind, member, job)
    triangle = joint_covariance([member.data for member in members], covariance, job)
    _check_entries(kind, triangle, job)
    lines = [kind.keyword, _DIVIDER] if kind.is_collection else [kind.keyword]
    for number, ((name, _), member) in enumerate(zip(named, members, strict=True), 1):
        lines += _comment_lines(member, job) + _member_lines(kind, number, name, member, job)
    lines.append(_labels(kind, members, triangle))
    return _pieces(lines, members, triangle)


def _as_columns(sweep: Sweep) -> VnaData:
    if isinstance(sweep, NetworkData):
        return sweep.to_vna_data()
    assert isinstance(sweep, VnaData)
    return sweep


def _check_grids(kind: Kind, named: list[tuple[str, Sweep]]) -> None:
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
            raise ConversionError(f"{kind.name} cannot name port {port}; {kind.binary} can")


def _check_entries(kind: Kind, triangle: Triangle, job: Job) -> None:
    if not np.isfinite(triangle.entries).all():
        job.alter("a covariance that is not finite", f"{kind.binary} can; {REGARDLESS}")
    if np.any(triangle.entries[:, triangle.first == triangle.second] < 0):
        job.alter("a negative variance", REGARDLESS)


def _comment_lines(member: VnaData, job: Job) -> list[str]:
    lines = [line.strip() for text in member.comments for line in text.splitlines() or [""]]
    plain = [to_ascii(line) for line in lines]
    if plain != lines:
        job.drop("characters outside ASCII in comments (written as escapes)")
    return [f"{COMMENT} {line}".rstrip() for line in plain]


def _member_lines(kind: Kind, number: int, name: str, member: VnaData, job: Job) -> list[str]:
    z_ref = np.ascontiguousarray(member.z_ref.values).view(float)
    labels = (f"Zr[{port}]{part}" for port in member.ports for part in _PARTS)
    texts = {
        "number_heading": "Number",
        "member_number": str(number),
        "name_heading": "Name",
        "member_name": _plain_name(name, number, job) if kind.is_collection else "",
        "ports_heading": "Ports",
        "port_list": "\t".join(map(str, member.ports)),
        "reference_labels": "\t".join(labels),
        "reference_values": "\t".join(map(format_number, z_ref)),
        "divider": _DIVIDER,
    }
    return [
        texts[line] for line in lines_of("member_block" if kind.is_collection else "port_block")
    ]


def _plain_name(name: str, number: int, job: Job) -> str:
    """The name as one field of ASCII that starts no comment and is not taken to be quoted."""
    plain = to_ascii(name.replace("\t", " ").strip()).replace(COMMENT, r"\x25")
    if plain.startswith('"'):
        plain = plain.replace('"', "'")
    plain = plain or f"Standard_{number:02}"
    if plain != name:
        job.drop(f"the member name {quoted(name)} (written as {quoted(plain)})")
    return plain


def _labels(kind: Kind, members: list[VnaData], triangle: Triangle) -> str:
    labels = ["Freq"]
    for number, member in enumerate(members, 1):
        prefix = f"{number}:" if kind.is_collection else ""
        labels += (prefix + name + part for name in map(str, member.parameters) for part in _PARTS)
    indices = zip((triangle.first + 1).tolist(), (triangle.second + 1).tolist(), strict=True)
    return "\t".join(labels + [f"CV[{first},{second}]" for first, second in indices])


def _pieces(header: list[str], members: list[VnaData], triangle: Triangle) -> Iterator[bytes]:
    yield (_LINE_END.join(header) + _LINE_END).encode("ascii")
    values = [np.ascontiguousarray(member.data.values).view(float) for member in members]
    parts = [members[0].frequency[:, None], *values, triangle.entries]
    width = sum(part.shape[1] for part in parts)
    after = [b"\t"] * (width - 1) + [_LINE_END.encode()]
    for some in batches(len(triangle.entries), width // 8):
        yield from format_rows(np.hstack([part[some] for part in parts]), after)
