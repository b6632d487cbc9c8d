"""Brings what comments state into the model, and writes such comments from the model."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from vnaformats.diagnostics import Findings, Location, quoted
from vnaformats.formats.core.codec import Job
from vnaformats.formats.core.comments import (
    NAME_FORMS,
    PHRASES,
    Comments,
    Label,
    are_paired,
    ports_of_matrix,
)
from vnaformats.formats.core.features import Feature
from vnaformats.formats.core.option_line import DEFAULT_RESISTANCE
from vnaformats.formats.touchstone import data_rules
from vnaformats.formats.touchstone.header import Header
from vnaformats.formats.touchstone.port_data import PortData
from vnaformats.model.arrays import Complexes
from vnaformats.model.listing import shortened
from vnaformats.model.network import NetworkData
from vnaformats.model.ports import MODE_FACTOR, Port
from vnaformats.parsing.text.lines import Text

_MODE_FORMS = ("port_assignment", "balanced_topology", "mixed_mode_parameter")


class CommentReader:
    """Starts from the ports and references of the header, and applies the comments to them."""

    def __init__(self, comments: list[str], header: Header, text: Text, findings: Findings) -> None:
        self._comments, self._header = Comments(comments), header
        self._text, self._findings = text, findings

    def members(
        self, ports: list[Port], z_ref: Complexes, port_data: PortData, port_data_at: Location
    ) -> dict[str, Any]:
        """The arguments of NetworkData that comments can affect."""
        self._ports, self._z_ref, self._is_assumed = ports, z_ref, False
        kept = self._comments.lines
        if "mixed_mode_order" not in self._header:
            if self._comments.may_have(*_MODE_FORMS):
                self._read_modes()
            if self._comments.may_have(*NAME_FORMS):
                kept = self._read_names()
        if len(ports) == 1:
            self._check_transmission()
        if port_data.impedance is not None:
            self._use_port_data(port_data.impedance, port_data.coupled, port_data_at)
        elif self._comments.may_have(*self._reference_forms()) and not self._read_port_references():
            self._check_reference()
        stated = list(self._comments.wave_definitions().values())
        implied = None if port_data.impedance is None else "traveling"
        return {
            "ports": self._ports,
            "z_ref": self._z_ref,
            "z_ref_assumed": self._is_assumed,
            "waves": stated[-1] if stated else implied,
            "propagation": port_data.propagation,
            "comments": kept + port_data.other_comments,
        }

    def unmeasured(self) -> list[tuple[int, int]]:
        if not self._comments.may_have("unmeasured"):
            return []
        listed = self._comments.listed("unmeasured").values()
        positions = {label.position for labels in listed for label in labels}
        return sorted(one for one in positions if 0 <= min(one) <= max(one) < len(self._ports))

    def _read_names(self) -> list[str]:
        """Name the ports. Return the comments, except those that the writer makes from names."""
        names = self._comments.port_names(len(self._ports))
        if not names:
            return self._comments.lines
        used = {index: one for index, one in names.items() if 0 <= one[0] < len(self._ports)}
        for position, name in used.values():
            self._ports[position] = replace(self._ports[position], name=name)
        rewritten = used.keys() & self._comments.matching("port_name").keys()
        return [text for index, text in enumerate(self._comments.lines) if index not in rewritten]

    def _read_modes(self) -> None:
        index, ports = self._balanced_ports()
        if index is None:
            return
        message, at = "a comment says that the data is mixed-mode", self._at(index)
        if are_paired(ports) and self._header.options.kind in "SYZ":
            self._ports = ports
            self._z_ref = self._z_ref * [MODE_FACTOR[port.mode] for port in ports]
            assumed = f"read as the ports {', '.join(map(str, ports))}"
        else:
            self._is_assumed = not self._reference_is_settled()
            assumed = "read as ordinary ports, because no port is named with both of its modes"
        self._findings.report(data_rules.MODES_IN_COMMENTS, message, at, assumed=assumed)

    def _balanced_ports(self) -> tuple[int | None, list[Port]]:
        """The comment that shows balanced ports, if any, and the ports as far as it gives them."""
        comments, count = self._comments, len(self._ports)
        assigned = comments.port_assignments()
        ports = [port for _, port in assigned.values()]
        if any(port.mode != "s" for port in ports):
            is_whole = [position for position, _ in assigned.values()] == list(range(count))
            return min(assigned), ports if is_whole else []
        topology = comments.matching("balanced_topology")
        if not topology and not comments.may_have("mixed_mode_parameter"):
            return None, []
        headings = [one for one in comments.headings() if one.labels]
        for heading in headings:
            if any(label.source.mode != "s" for label in heading.labels):
                return heading.indices[0], ports_of_matrix(heading.labels, count)
        return (min(topology) if topology and not headings else None), []

    def _check_transmission(self) -> None:
        if not self._comments.may_have("transmission"):
            return
        for heading in self._comments.headings():
            if len(heading.labels) == 1 and heading.labels[0].receiver != heading.labels[0].source:
                message = f"a comment says that this one-port file holds {heading.labels[0]}"
                at, assumed = self._at(heading.indices[0]), "read as the only element of the matrix"
                self._findings.report(
                    data_rules.TRANSMISSION_AS_ONE_PORT, message, at, assumed=assumed
                )
                return

    def _use_port_data(self, impedance: Complexes, coupled: bool, at: Location) -> None:
        if coupled or (impedance != self._z_ref).any():
            used = "their diagonals" if coupled else "they"
            message = "comments give the reference impedances at each frequency"
            assumed = f"{used} are used in place of {_ohms(self._z_ref)}"
            self._findings.report(data_rules.PORT_IMPEDANCES, message, at, assumed=assumed)
            self._z_ref = impedance
        self._is_assumed = False

    def _reference_forms(self) -> tuple[str, ...]:
        """The forms to look for. A hint counts only if the file states no reference."""
        is_default = not self._header.options.resistances and "reference" not in self._header
        forms = ("port_references", "unknown_reference")
        return (*forms, "reference_hint") if is_default else forms

    def _read_port_references(self) -> bool:
        """Apply a PortZ comment, and say whether there was one."""
        found = self._comments.port_references()
        if not found:
            return False
        index, stated = max(found), np.array(found[max(found)])
        if np.array_equal(stated, self._z_ref):
            return True
        # An analyser writes 50 ohms or the real parts. Any other value comes from a program that
        # changed the file later.
        is_default = all(one == DEFAULT_RESISTANCE for one in self._header.options.resistances)
        is_usable = len(stated) == len(self._ports) and (stated.real > 0).all()
        is_placeholder = is_default and "reference" not in self._header
        if is_usable and (is_placeholder or np.array_equal(stated.real, self._z_ref)):
            assumed = f"they are used in place of {_ohms(self._z_ref)}"
            self._z_ref, self._is_assumed = stated, False
        else:
            assumed = f"the comment is ignored, and {_ohms(self._z_ref)} is used"
        message = f"a comment gives the reference impedances as {_ohms(stated)}"
        self._findings.report(data_rules.PORT_IMPEDANCES, message, self._at(index), assumed=assumed)
        return True

    def _check_reference(self) -> None:
        """Mark the reference as assumed if a comment doubts it or contradicts the default."""
        if self._reference_is_settled():
            return
        options = self._header.options
        names = self._comments.matching("port_name")
        doubting = [one for one in self._comments.matching("unknown_reference") if one not in names]
        if options.kind != "S":  # only our own sentence counts, which the writer adds for any kind
            own = PHRASES.write("unknown_reference")
            doubting = [index for index in doubting if self._comments.lines[index] == own]
        elif not doubting and "reference_hint" in self._reference_forms():
            hints = self._comments.reference_hints()
            doubting = [] if DEFAULT_RESISTANCE in hints.values() else list(hints)
        if doubting:
            comment = quoted(self._comments.lines[doubting[0]])
            message = f"the true reference impedance is not stated: a comment says {comment}"
            assumed = f"assumed {_ohms(self._z_ref)}"
            self._findings.report(
                data_rules.UNSTATED_REFERENCE, message, options.at, assumed=assumed
            )
            self._is_assumed = True

    def _reference_is_settled(self) -> bool:
        return "resistances" in self._header.options.assumed and "reference" not in self._header

    def _at(self, index: int) -> Location:
        offset = self._text.data.find(self._comments.lines[index].encode())
        return self._header.options.at if offset < 0 else self._text.locate(offset)


def _ohms(impedances: Complexes) -> str:
    shown = impedances[:1] if (impedances == impedances[:1]).all() else impedances
    words = [f"{one:g}" if one.imag else f"{one.real:g}" for one in shown.tolist()]
    return f"{shortened(words, 8)} ohms"


def comments_for(data: NetworkData, mixed_mode: bool, job: Job) -> list[str]:
    """The data's own comments, then those that state what the format has no keyword for."""
    texts = [line.strip() for comment in data.comments for line in comment.splitlines() or [""]]
    comments = Comments(texts)
    lines = list(texts)
    if not mixed_mode:
        # Neither vnaformats nor scikit-rf reads a comment as data if it is in quotes.
        for index in {*comments.matching("port_name"), *comments.matching("like_port_data")}:
            lines[index] = f'"{texts[index]}"'
            job.drop("the exact form of comments that look like port data (written in quotes)")
    if data.z_ref_assumed and not comments.matching("unknown_reference"):
        lines.append(PHRASES.write("unknown_reference"))
    if data.unmeasured and not any(comments.listed("unmeasured").values()):
        lines.append(PHRASES.write("unmeasured", LIST=names_of(data.kind, data.unmeasured)))
    names = [(number, port.name) for number, port in enumerate(data.ports, 1) if port.name]
    if names and mixed_mode:
        job.drop(Feature.PORT_NAMES.value)
    else:
        lines += [PHRASES.write("port_name", NUMBER=number, NAME=name) for number, name in names]
    return lines


def names_of(kind: str, positions: Any) -> str:
    return ", ".join(str(Label(kind, Port(row + 1), Port(column + 1))) for row, column in positions)
