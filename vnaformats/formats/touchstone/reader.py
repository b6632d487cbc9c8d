"""From the text of a Touchstone file to network data."""

from functools import lru_cache
from typing import Any

import numpy as np

from vnaformats.diagnostics import Findings, quoted
from vnaformats.diagnostics.findings import NOWHERE
from vnaformats.formats.touchstone import data_rules, rules
from vnaformats.formats.touchstone.column_names import column_names
from vnaformats.formats.touchstone.defaults import (
    contradicted_heading,
    likeliest_options,
    refuse_defaults,
)
from vnaformats.formats.touchstone.faults import report_faults
from vnaformats.formats.touchstone.fillers import find_fillers
from vnaformats.formats.touchstone.header import Header, read_sections
from vnaformats.formats.touchstone.layout import Blocks, Layout, usual_blocks
from vnaformats.formats.touchstone.missing_lines import report_missing_lines
from vnaformats.formats.touchstone.options import read_options
from vnaformats.formats.touchstone.parts import Parts
from vnaformats.formats.touchstone.port_data import (
    PortData,
    may_have_port_data,
    plain_comments,
    port_data,
)
from vnaformats.formats.touchstone.quantities import Quantities
from vnaformats.formats.touchstone.references import (
    check_normalisation,
    mixed_mode_ports,
    terminal_resistances,
)
from vnaformats.formats.touchstone.syntax import GRAMMAR, read_parts
from vnaformats.formats.touchstone.vendor_comments import CommentReader, names_of
from vnaformats.io.source import Source
from vnaformats.model.arrays import Complexes, Floats
from vnaformats.model.frequencies import in_hertz
from vnaformats.model.listing import shortened
from vnaformats.model.network import NetworkData, Noise
from vnaformats.model.origin import Origin
from vnaformats.model.ports import Port
from vnaformats.parsing.text.number_words import is_number
from vnaformats.parsing.text.numbers import Rows, warn_if_cut


def read(source: Source, findings: Findings) -> NetworkData | None:
    parts = read_parts(source.data, findings)
    header = Header(read_options(parts, source.assume, findings), parts.keywords)
    if overruled := " ".join(header.options.overruled):
        source.assumption.notices.append(
            f"--assume (assume=) overrules {quoted(overruled)} on the option line of "
            f"{source.name}, which is read as {quoted(str(header.options))}."
        )
    elif comment := contradicted_heading(header.options, parts.comments):
        source.assumption.notices.append(
            f"--assume (assume=) contradicts the heading {quoted(comment)} in "
            f"{source.name}, which is read as {quoted(str(header.options))}."
        )
    with np.errstate(all="ignore"):
        network = _Reading(parts, header, findings).network(source.name)
    parts.numbers.finish()
    return None if findings.in_doubt else network


@lru_cache(maxsize=16)
def _numbered_ports(count: int) -> tuple[Port, ...]:
    return tuple(map(Port, range(1, count + 1)))


class _Reading:
    def __init__(self, parts: Parts, header: Header, findings: Findings) -> None:
        self.parts, self.header, self.findings = parts, header, findings
        self.text = parts.document.text
        self.sections = read_sections(parts, header, findings)
        self.quantities = Quantities(header, self.text, findings)

    def network(self, file_name: str) -> NetworkData | None:
        header, findings = self.header, self.findings
        if self.parts.document.faults or self.parts.repeats:
            report_faults(self.parts, header, self.sections, findings)
        blocks = self._blocks(file_name)
        noise_rows = blocks.noise if blocks and blocks.noise else self.sections.noise
        ports = blocks.ports if blocks else header.counts.get("number_of_ports")
        report_missing_lines(self.parts.document, header, ports, noise_rows is not None, findings)
        if ports not in (2, None) and "two_port_order" in header:
            message = f"{GRAMMAR.title('two_port_order')} is given in a {ports}-port file"
            findings.report(rules.NEEDLESS_ORDER, message, header.at("two_port_order"))
        if blocks is None:
            return None
        if findings.trace is not None and self.sections.network:
            findings.trace += column_names(header, self.sections.network, blocks, noise_rows)
        warn_if_cut(self.text, findings)
        self._check_count("number_of_frequencies", len(blocks.table))
        frequency = self.quantities.frequency(blocks.table[:, 0], blocks.lines)
        noise = self._noise(noise_rows, blocks.ports, frequency)
        resistances = terminal_resistances(header, self.sections.reference, blocks.ports, findings)
        check_normalisation(header, resistances, findings)
        comments = CommentReader(self.parts.comments, header, self.text, findings)
        members = self._members(blocks, resistances, comments)
        matrices = None if findings.in_doubt else self.quantities.matrices(blocks, resistances)
        if disproofs := self.quantities.disproofs:
            guess = likeliest_options(disproofs, header.options, blocks.table, self.parts.comments)
            refuse_defaults(disproofs, header.options, guess, findings)
        if matrices is None or findings.in_doubt:
            return None
        return NetworkData(
            frequency,
            matrices,
            kind=header.options.kind,
            noise=noise,
            information=self.parts.information,
            unmeasured=self._unmeasured(comments.unmeasured(), matrices, noise, blocks),
            origin=Origin("touchstone", header.version),
            **members,
        )

    def _blocks(self, file_name: str) -> Blocks | None:
        if self.sections.network is None:
            if not self.findings.in_doubt:
                self.findings.refuse(rules.NO_DATA, "there is no network data", self.text.end())
            return None
        if self.header.is_malformed("number_of_ports") or self.header.is_malformed("matrix_format"):
            return None
        if usual := usual_blocks(self.sections.network, self.header, file_name):
            return usual
        layout = Layout(self.sections.network, self.header, self.text, self.findings)
        blocks = layout.blocks(file_name)
        if blocks is None and self.header.options.is_over_frequency:
            column, lines = layout.likely_frequencies()
            self.quantities.check_order(in_hertz(column, self.header.options.unit), lines)
        return blocks

    def _check_count(self, production: str, found: int) -> None:
        if (declared := self.header.counts.get(production)) not in (None, found):
            message = f"{GRAMMAR.title(production)} is {declared:,}, but there are {found:,}"
            at = self.header.at(production)
            self.findings.refuse(data_rules.FREQUENCY_COUNT, message, at, topic=production)

    def _noise(self, rows: Rows | None, ports: int, frequency: Floats) -> Noise | None:
        if rows is not None:
            noise = self.quantities.noise(rows, ports, frequency)
            if noise is not None:
                self._check_count("number_of_noise_frequencies", len(rows.lines))
            return noise
        for production in ("noise_data", "number_of_noise_frequencies"):
            if production in self.header:
                note = self.findings.refuse if production == "noise_data" else self.findings.report
                note(data_rules.NO_NOISE, "there is no noise data", self.header.at(production))
        return None

    def _members(self, blocks: Blocks, z_ref: Complexes, comments: CommentReader) -> dict[str, Any]:
        if "mixed_mode_order" in self.header:
            ports, z_ref = mixed_mode_ports(self.parts.document, z_ref, self.header, self.findings)
        else:
            ports = list(_numbered_ports(blocks.ports))
        runs = self.parts.later_comments
        if not may_have_port_data(runs):
            return comments.members(ports, z_ref, PortData(plain_comments(runs)), NOWHERE)
        start = self.text.line(int(blocks.lines[0])).start
        at = self.text.locate(max(self.text.data.find(self.parts.numbers.comment, start), start))

        def number(word: str) -> float | None:
            return self.parts.numbers.number(word, at) if is_number(word) else None

        found = port_data(runs, len(blocks.table), blocks.ports, number)
        runs.clear()  # this frees as much memory as the matrices will need
        if found.problem:
            self.findings.refuse(data_rules.BROKEN_PORT_IMPEDANCES, found.problem, at)
        return comments.members(ports, z_ref, found, at)

    def _unmeasured(
        self,
        stated: list[tuple[int, int]],
        matrices: Complexes,
        noise: Noise | None,
        blocks: Blocks,
    ) -> list[tuple[int, int]]:
        kind = self.header.options.kind
        # Noise data comes with a model or a complete measurement.
        found = stated or (find_fillers(matrices) if kind == "S" and noise is None else [])
        if found:
            names = shortened(found, 8, show=lambda position: names_of(kind, [position]))
            why = "a comment says" if stated else "a constant filler suggests"
            message = f"{why} that these parameters were not measured: {names}"
            self.findings.report(
                data_rules.FILLERS, message, self.text.line(int(blocks.lines[0])).at()
            )
        return found
