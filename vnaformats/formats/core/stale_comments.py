"""Leaves out the comments that would be false in the file that is being written."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from vnaformats.diagnostics import quoted
from vnaformats.formats.core.codec import Job
from vnaformats.formats.core.comments import (
    PHRASES,
    Comments,
    Heading,
    Label,
    are_paired,
    ports_of_matrix,
)
from vnaformats.model.base import Model
from vnaformats.model.collection import Collection
from vnaformats.model.listing import shortened
from vnaformats.model.network import NetworkData, Sweep
from vnaformats.model.ports import Port


def without_stale_comments(data: Model, job: Job, options: Mapping[str, Any]) -> Model:
    """Remove the false comments from the data, and report their loss.

    `options` are those of the writer. By default, it writes real and imaginary parts, and
    frequencies in hertz.
    """
    if isinstance(data, Collection):
        return data._with_members(without_stale_comments(one, job, options) for one in data)
    return _without_stale(data, job, options) if isinstance(data, Sweep) and data.comments else data


def _without_stale(data: Sweep, job: Job, options: Mapping[str, Any]) -> Sweep:
    comments = Comments(
        [line.strip() for one in data.comments for line in one.splitlines() or [""]]
    )
    stale = {*_on_the_reference(comments, data)}
    if isinstance(data, NetworkData):
        stale.update(_on_the_ports(comments, data))
    replacements = []
    # A file that is written in its original format keeps its columns, except in Touchstone.
    if job.format == "touchstone" or not data.origin or data.origin.format != job.format:
        for heading in (*comments.headings(), *comments.format_statements()):
            fits = _fits_the_ports(heading.labels, data)
            # JSON has no columns, so a heading there only describes the original file.
            if not fits or not (job.format == "json" or _fits_the_numbers(heading, data, options)):
                stale.update(heading.indices)
                replacements += _measurements(heading.labels, data) if fits else []
    if not stale:
        return data
    texts = [comments.lines[index] for index in sorted(stale)]
    job.drop(f"comments that are no longer true ({shortened(texts, 1, show=quoted, counted=True)})")
    kept = [line for index, line in enumerate(comments.lines) if index not in stale]
    return data.replace(comments=kept + [line for line in replacements if line not in kept])


def _on_the_reference(comments: Comments, data: Sweep) -> Iterator[int]:
    z_ref = data.z_ref.values
    if (doubts := comments.matching("unknown_reference")) and not data.z_ref_assumed:
        is_constant = np.all(z_ref == z_ref.reshape(-1, len(data.ports))[0])
        if is_constant and not np.any(z_ref.imag):
            yield from doubts
    for index, found in comments.matching("renormalised").items():
        if not np.any(z_ref == float(found["OHMS"])):
            yield index
    for index, waves in comments.wave_definitions().items():
        if data.waves not in (None, waves):
            yield index
    for index, impedances in comments.port_references().items():
        if len(impedances) != len(data.ports) or np.any(z_ref != impedances):
            yield index
            yield from comments.matching("port_references_note")


def _on_the_ports(comments: Comments, data: NetworkData) -> Iterator[int]:
    count, is_mixed = len(data.ports), any(port.mode != "s" for port in data.ports)
    # In mixed-mode data, the comments name the terminals.
    for index, (position, name) in ({} if is_mixed else comments.port_names(count)).items():
        if position >= count or data.ports[position].name not in (None, name):
            yield index
    if not is_mixed and any(port.name for port in data.ports):
        yield from _on_former_ports(comments, data)
    assigned = comments.port_assignments()
    if assigned and not _are_the_ports([port for _, port in assigned.values()], data):
        yield from assigned
    topology = comments.matching("balanced_topology")
    if topology and not all(_fits_the_ports(one.labels, data) for one in comments.headings()):
        yield from topology
    for index, labels in comments.listed("unmeasured").items():
        if labels and {label.position for label in labels} != set(data.unmeasured):
            yield index
    for index, found in comments.matching("port_count").items():
        if int(found["NUMBER"] or found["TOTAL"] or found["EXTENSION"]) != count:
            yield index
    for index, found in comments.matching("point_count").items():
        if int(found["NUMBER"]) != len(data.frequency):
            yield index


def _on_former_ports(comments: Comments, data: NetworkData) -> Iterator[int]:
    """A plain list of names counts only if it has every port, so it may be that of larger data."""
    listed = len(comments.matching("plain_port_name"))
    names = [port.name for port in data.ports]
    former = comments.port_names(listed) if listed > len(names) else {}
    for index in former.keys() & comments.matching("plain_port_name").keys():
        position, name = former[index]
        if name not in names[position : position + 1]:
            yield index


def _are_the_ports(named: list[Port], data: Sweep) -> bool:
    """A mode without its partner is read as a plain port, so it also matches a plain port."""
    modes = [port.mode for port in data.ports]
    as_plain = not are_paired(named) and modes == ["s"] * len(named)
    return as_plain or modes == [port.mode for port in named]


def _fits_the_ports(labels: list[Label], data: Sweep) -> bool:
    """Whether these are the parameters in the order of a Touchstone file, or the first of them."""
    if not labels or not isinstance(data, NetworkData):
        return True
    count = len(data.ports)
    if len(labels) > count**2 or any(label.kind != data.kind for label in labels):
        return False
    if count == 1:
        return True  # even a transmission, which analysers save as a one-port file
    # An analyser may name its own ports, such as 3 and 4, so only the pattern has to fit.
    ports = ports_of_matrix(labels, count) or [Port(number + 1) for number in range(count)]
    for place, label in enumerate(labels):
        row, column = divmod(place, count)[:: -1 if count == 2 else 1]
        if (label.receiver, label.source) != (ports[row], ports[column]):
            return False
    return _are_the_ports(ports, data)


def _fits_the_numbers(heading: Heading, data: Sweep, options: Mapping[str, Any]) -> bool:
    if not heading.units <= {str(options.get("unit") or "Hz").lower()}:
        return False
    if "NOISE" in heading.words:
        return isinstance(data, NetworkData) and data.noise is not None
    return str(options.get("number_format") or "RI").upper() in heading.number_formats


def _measurements(labels: list[Label], data: Sweep) -> list[str]:
    """A comment to replace a heading that showed a transmission or modes without partners."""
    count = len(data.ports)
    if len(labels) != count**2 or any(port.mode != "s" for port in data.ports):
        return []
    first = labels[0]
    if first.receiver == first.source and all(label.source.mode == "s" for label in labels):
        return []
    return [PHRASES.write("measurements", NUMBER=count, LIST=", ".join(map(str, labels)))]
