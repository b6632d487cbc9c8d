"""From the text of a Touchstone file to network data."""

from itertools import chain
from typing import Any

import numpy as np

from vnaformats.diagnostics import Findings, Location
from vnaformats.formats.touchstone import rules
from vnaformats.formats.touchstone.header import Header, check_required, read_header, read_sections
from vnaformats.formats.touchstone.layout import NOISE_COLUMNS, Blocks, Layout
from vnaformats.formats.touchstone.options import UNITS
from vnaformats.formats.touchstone.references import (
    mixed_mode_ports,
    normalisation,
    terminal_resistances,
)
from vnaformats.formats.touchstone.scanning import Document, keyword_of, scan
from vnaformats.formats.touchstone.vendor_comments import named_ports, port_data
from vnaformats.io.source import Source
from vnaformats.model.arrays import Complexes, Floats, Integers, from_decibels, from_polar
from vnaformats.model.network import NetworkData, Noise, describe_frequency
from vnaformats.model.origin import Origin
from vnaformats.model.ports import Port
from vnaformats.parsing.text.lines import read_text
from vnaformats.parsing.text.numbers import Rows, warn_if_cut

_HIGHEST_PLAUSIBLE_HZ = 3e15
_PAIRS_AT_ONCE = 1 << 14
_INFORMATION = rb"(?i)\s*\[(?:begin|end).information\]"


def read(source: Source, findings: Findings) -> NetworkData | None:
    document = scan(
        read_text(source.data, findings, literal=rb"!", literal_block=_INFORMATION), findings
    )
    with np.errstate(all="ignore"):
        return _Reading(document, read_header(document, findings), findings).network(source.name)


class _Reading:
    def __init__(self, document: Document, header: Header, findings: Findings) -> None:
        self.document, self.header, self.findings = document, header, findings
        self.options, self.text = header.options, document.text
        self.sections = read_sections(document, header, findings)

    def network(self, file_name: str) -> NetworkData | None:
        blocks = self._blocks(file_name)
        noise_rows = blocks.noise if blocks and blocks.noise else self.sections.noise
        count = blocks.ports if blocks else self.header.count("number_of_ports")
        if self.header.keywords:
            check_required(
                self.header, count, len(noise_rows.lines) > 0, self.document, self.findings
            )
        if blocks is None:
            self.document.numbers.finish()
            return None
        warn_if_cut(self.text, self.findings)
        self._check_count("number_of_frequencies", len(blocks.table))
        frequency = self._frequency(blocks.table[:, 0], blocks.lines)
        noise = self._noise(noise_rows, blocks.ports, frequency)
        resistances = terminal_resistances(
            self.header, self.sections.reference, blocks.ports, self.findings
        )
        members = self._ports_and_comments(blocks, resistances)
        self._check_kind(blocks.ports, resistances)
        self.document.numbers.finish()
        if self.findings.in_doubt:
            return None
        return NetworkData(
            frequency,
            self._matrices(blocks, resistances),
            kind=self.options.kind,
            noise=noise,
            information=self.document.information,
            origin=Origin("touchstone", self.header.version),
            **members,
        )

    def _blocks(self, file_name: str) -> Blocks | None:
        if not len(self.sections.network.lines):
            if not self.findings.in_doubt:
                self.findings.refuse(rules.NO_DATA, "there is no network data", self.text.end())
            return None
        shaping = (self.header.keywords.get(one) for one in ("number_of_ports", "matrix_format"))
        if any(statement and statement.tree is None for statement in shaping):
            return None
        return Layout(self.sections.network, self.header, self.text, self.findings).blocks(
            file_name
        )

    def _check_count(self, production: str, found: int) -> None:
        if (declared := self.header.count(production)) not in (None, found):
            message = f"{keyword_of(production)} is {declared:,}, but there are {found:,}"
            at = self.header.at(production)
            self.findings.refuse(rules.FREQUENCY_COUNT, message, at, topic=production)

    def _frequency(self, column: Floats, lines: Integers) -> Floats:
        scale = UNITS[self.options.unit]
        hertz = column * scale
        if scale != 1:  # 1.1 GHz is 1100000000 Hz, which the product misses by its last bit
            whole = np.rint(hertz)
            hertz = np.where(whole / scale == column, whole, hertz)
        if len(back := (hertz[1:] <= hertz[:-1]).nonzero()[0]):
            now, before = (describe_frequency(hertz[back[0] + step]) for step in (1, 0))
            at, assumed = self._at(lines[back[0] + 1]), "kept in the order of the file"
            message = f"{now} follows {before}"
            self.findings.report(rules.UNORDERED, message, at, count=len(back), assumed=assumed)
        if len(odd := ((hertz < 0) | (hertz > _HIGHEST_PLAUSIBLE_HZ)).nonzero()[0]):
            message, at = f"a frequency is {hertz[odd[0]]:g} Hz", self._at(lines[odd[0]])
            self.findings.report(rules.IMPLAUSIBLE_FREQUENCY, message, at, count=len(odd))
        return hertz

    def _noise(self, rows: Rows, ports: int, network_frequency: Floats) -> Noise | None:
        if not len(rows.lines):
            for production in ("noise_data", "number_of_noise_frequencies"):
                if production in self.header.keywords:
                    note = (
                        self.findings.refuse if production == "noise_data" else self.findings.report
                    )
                    note(rules.NO_NOISE, "there is no noise data", self.header.at(production))
            return None
        if ports != 2:
            message = f"a {ports}-port has noise data"
            self.findings.refuse(rules.NOISE_PORTS, message, self._at(rows.lines[0]))
        if len(wrong := np.flatnonzero(rows.counts != NOISE_COLUMNS)):
            message, at = f"this line has {rows.counts[wrong[0]]}", self._at(rows.lines[wrong[0]])
            self.findings.refuse(rules.NOISE_ROW, f"{message} numbers", at, count=len(wrong))
            return None
        self._check_count("number_of_noise_frequencies", len(rows.lines))
        column, nf_min, magnitude, angle, rn = rows.values.reshape(-1, NOISE_COLUMNS).T.copy()
        frequency, resistance = self._frequency(column, rows.lines), self.options.resistance.real
        if frequency[0] > network_frequency.max():
            message = "the noise data starts above the last network frequency"
            self.findings.report(rules.NOISE_START, message, self._at(rows.lines[0]))
        if len(negative := np.flatnonzero((magnitude < 0) | (rn < 0))):
            message, at = "a magnitude or resistance is negative", self._at(rows.lines[negative[0]])
            self.findings.report(rules.NEGATIVE, message, at, count=len(negative), topic="noise")
        if self.header.keywords and "version" not in self.header.keywords:
            message = "without [Version], the noise resistance may or may not be normalised"
            self.findings.refuse(rules.KEYWORD_IN_VERSION_1, message, self._at(rows.lines[0]))
        ohms = rn if self.header.keywords else rn * resistance
        return Noise(frequency, nf_min, magnitude, angle, ohms, z_ref=resistance)

    def _ports_and_comments(self, blocks: Blocks, resistances: Complexes) -> dict[str, Any]:
        above = self.document.comments
        if "mixed_mode_order" in self.header.keywords:
            ports: list[Port] = []
            z_ref = resistances
            if self.header.keywords["mixed_mode_order"].tree:
                descriptors = self.document.descriptors
                ports, z_ref = mixed_mode_ports(descriptors, z_ref, self.header, self.findings)
        else:
            ports, above = named_ports([Port(n + 1) for n in range(blocks.ports)], above)
            z_ref = resistances
        vendor = port_data(
            self.document.comments_in_data,
            len(blocks.table),
            blocks.ports,
            lambda word: self.document.numbers.number(word, self._comment_at(blocks)),
        )
        if vendor.problem:
            self.findings.refuse(
                rules.BROKEN_PORT_IMPEDANCES, vendor.problem, self._comment_at(blocks)
            )
        elif vendor.impedance is not None and (vendor.coupled or np.any(vendor.impedance != z_ref)):
            used = "their diagonals" if vendor.coupled else "they"
            message = "comments give the reference impedances at each frequency"
            assumed = f"{used} are used in place of {z_ref[0].real:g} ohm"
            self.findings.report(
                rules.PORT_IMPEDANCES, message, self._comment_at(blocks), assumed=assumed
            )
            z_ref = vendor.impedance
        elif vendor.impedance is None and self._lacks_reference(above):
            message = "the data is not renormalised, and no impedances are given"
            self.findings.report(
                rules.UNSTATED_REFERENCE, message, self.options.at, assumed="50 ohm used"
            )
        comments = chain(above, vendor.other_comments)
        return {
            "ports": ports,
            "z_ref": z_ref,
            "comments": comments,
            "propagation": vendor.propagation,
        }

    def _comment_at(self, blocks: Blocks) -> Location:
        start = self.text.line(int(blocks.lines[0])).start
        return self.text.locate(max(self.text.data.find(b"!", start), start))

    def _lacks_reference(self, comments: list[str]) -> bool:
        stated = self.options.resistances or "reference" in self.header.keywords
        return not stated and any("not renormalized" in one.lower() for one in comments)

    def _check_kind(self, ports: int, resistances: Complexes) -> None:
        kind, at = self.options.kind, self.options.at
        mixed = "mixed_mode_order" in self.header.keywords
        if kind in "GH" and (ports != 2 or mixed):
            what = "mixed-mode data" if mixed else f"a {ports}-port"
            self.findings.refuse(rules.HYBRID_PORTS, f"{what} cannot have {kind} parameters", at)
        elif kind == "S" or self.header.keywords:
            return
        elif np.any(resistances.imag):
            self.findings.refuse(rules.COMPLEX_R, f"{kind} cannot be normalised to this", at)
        elif np.any(resistances != resistances[0]):
            message, assumed = f"{kind} is normalised to unequal resistances", "sqrt(Ri Rj) used"
            self.findings.report(rules.NORMALISED_PER_PORT, message, at, assumed=assumed)
        elif resistances[0] != 1:
            message = f"the {kind} values are taken as normalised to {resistances[0].real:g} ohm"
            self.findings.report(rules.NORMALISED, message, at)

    def _matrices(self, blocks: Blocks, resistances: Complexes) -> Complexes:
        count, places = blocks.ports, self._places(blocks.ports)
        values = np.empty((len(blocks.table), count**2), complex)
        for start in range(0, len(values), step := _PAIRS_AT_ONCE // count**2 + 1):
            some = slice(start, start + step)  # in pieces, so that nothing is held twice
            pairs = blocks.table[some, 1:].view(complex)
            if self.options.format != "RI":
                pairs = from_polar(self._magnitudes(pairs.real, blocks.lines[some]), pairs.imag)
            values[some] = pairs if places is None else pairs.take(places, axis=1)
        matrices = values.reshape(-1, count, count)
        if self.options.kind != "S" and not self.header.keywords:
            times, over = normalisation(self.options.kind, resistances.real)
            for part in (matrices.real, matrices.imag):
                part[...] = part * times / over
        if count == 2 and matrices[0, 1, 0] and not matrices[:, :, 1].any():
            message = "the second column of the matrix is zero at every frequency"
            self.findings.report(rules.ONE_PATH, message, self._at(blocks.lines[0]))
        return matrices

    def _magnitudes(self, stated: Floats, lines: Integers) -> Floats:
        if self.options.format == "MA":
            magnitudes, faulty = stated, stated < 0
        else:
            magnitudes = from_decibels(stated)
            faulty = np.isinf(magnitudes) & np.isfinite(stated)
        if faulty.any():
            at = self._at(lines[faulty.any(axis=1).argmax()])
            message = f"a magnitude is {stated[faulty][0]:g} in the format {self.options.format}"
            if self.options.format == "MA":
                self.findings.report(rules.NEGATIVE, message, at, count=int(faulty.sum()))
            else:
                self.findings.refuse(rules.DECIBEL_OVERFLOW, message, at, count=int(faulty.sum()))
        return magnitudes

    def _places(self, count: int) -> Integers | None:
        """Which pair of a block each matrix element is; None if they come row by row."""
        half = (self.header.argument("matrix_format") or "full").lower()
        if half == "full":
            by_rows = count != 2 or (self.header.argument("two_port_order") or "").endswith("21")
            return None if by_rows else np.array([0, 2, 1, 3])
        place = np.empty((count, count), int)
        rows, columns = np.tril_indices(count) if half == "lower" else np.triu_indices(count)
        place[rows, columns] = place[columns, rows] = np.arange(len(rows))
        return place.ravel()

    def _at(self, line: int) -> Location:
        return self.text.line(int(line)).at()
