"""Turns the columns of a file into frequencies, matrices and noise parameters in SI units."""

import numpy as np

from vnaformats.diagnostics import Findings, Location, Rule
from vnaformats.formats.core.number_table import check_order
from vnaformats.formats.core.option_line import normalisation
from vnaformats.formats.touchstone import data_rules, rules
from vnaformats.formats.touchstone.defaults import Disproof
from vnaformats.formats.touchstone.header import Header
from vnaformats.formats.touchstone.layout import NOISE_COLUMNS, Blocks
from vnaformats.model.arrays import Complexes, Floats, Integers, from_decibels, from_polar
from vnaformats.model.frequencies import HIGHEST_PLAUSIBLE_HERTZ, in_hertz
from vnaformats.model.network import Noise
from vnaformats.parsing.text.lines import Text
from vnaformats.parsing.text.numbers import Rows

_PAIRS_AT_ONCE = 1 << 14


class Quantities:
    """The conversions for one file, which report what is implausible in the results.

    If a default is the cause, the fault goes into `disproofs` instead. The key is the field of the
    option line.
    """

    def __init__(self, header: Header, text: Text, findings: Findings) -> None:
        self._header, self._options = header, header.options
        self._text, self._findings = text, findings
        self.disproofs: dict[str, Disproof] = {}

    def frequency(self, column: Floats, lines: Integers) -> Floats:
        if not self._options.is_over_frequency:
            return column
        hertz = in_hertz(column, self._options.unit)
        is_ordered = self.check_order(hertz, lines)
        if is_ordered and 0 <= hertz[0] <= hertz[-1] <= HIGHEST_PLAUSIBLE_HERTZ:
            return hertz
        if len(odd := ((hertz < 0) | (hertz > HIGHEST_PLAUSIBLE_HERTZ)).nonzero()[0]):
            message = f"a frequency is {hertz[odd[0]]:g} Hz"
            field = "unit" if hertz[odd[0]] > 0 else None
            self._implausible(
                field, data_rules.IMPLAUSIBLE_FREQUENCY, message, lines[odd[0]], len(odd)
            )
        return hertz

    def check_order(self, hertz: Floats, lines: Integers) -> bool:
        rule = data_rules.UNORDERED
        return check_order(hertz, rule, self._findings, lambda row: self._at(lines[row]))

    def matrices(self, blocks: Blocks, resistances: Complexes) -> Complexes:
        count, places = blocks.ports, self._header.places(blocks.ports)
        step = _PAIRS_AT_ONCE // count**2 + 1
        if len(blocks.table) <= step:
            values = self._elements(blocks.table, blocks.lines, places)
        else:
            values = np.empty((len(blocks.table), count**2), complex)
            for start in range(0, len(values), step):
                some = slice(start, start + step)  # pieces avoid a second copy in memory
                values[some] = self._elements(blocks.table[some], blocks.lines[some], places)
        matrices = values.reshape(-1, count, count)
        if self._options.kind != "S" and self._header.is_version_1 and (resistances != 1).any():
            times, over = normalisation(self._options.kind, resistances.real)
            for part in (matrices.real, matrices.imag):
                part[...] = part * times / over
        return matrices

    def noise(self, rows: Rows, ports: int, network_frequency: Floats) -> Noise | None:
        findings, first_line = self._findings, rows.lines[0]
        if ports != 2:
            message = f"a {ports}-port has noise data"
            findings.refuse(data_rules.NOISE_PORTS, message, self._at(first_line))
        if len(wrong := (rows.counts != NOISE_COLUMNS).nonzero()[0]):
            message = f"this noise row has {rows.counts[wrong[0]]} numbers, not {NOISE_COLUMNS}"
            at = self._at(rows.lines[wrong[0]])
            findings.refuse(data_rules.NOISE_ROW, message, at, count=len(wrong))
            return None
        column, nf_min, magnitude, angle, rn = rows.values.reshape(-1, NOISE_COLUMNS).T.copy()
        frequency, resistance = self.frequency(column, rows.lines), self._options.resistance.real
        if frequency[0] > network_frequency[-1] and frequency[0] > network_frequency.max():
            message = "the noise data starts above the last network frequency"
            findings.report(data_rules.NOISE_START, message, self._at(first_line))
        if len(negative := (np.fmin(magnitude, rn) < 0).nonzero()[0]):
            message, at = "a magnitude or resistance is negative", self._at(rows.lines[negative[0]])
            findings.report(data_rules.NEGATIVE, message, at, count=len(negative), topic="noise")
        if not self._header.is_version_1 and "version" not in self._header:
            message = "without a version, the noise resistance may or may not be normalised"
            findings.refuse(rules.KEYWORD_IN_VERSION_1, message, self._at(first_line))
        ohms = rn * resistance if self._header.is_version_1 else rn
        return Noise(frequency, nf_min, magnitude, angle, ohms, z_ref=resistance)

    def _elements(self, table: Floats, lines: Integers, places: Integers | None) -> Complexes:
        """A new array with the matrix of each line of the table, row by row."""
        if self._options.format == "RI":
            pairs = table[:, 1:].view(complex)
            return pairs.copy() if places is None else pairs.take(places, axis=1)
        pairs = from_polar(self._magnitudes(table[:, 1::2], lines), table[:, 2::2])
        return pairs if places is None else pairs.take(places, axis=1)

    def _magnitudes(self, stated: Floats, lines: Integers) -> Floats:
        is_linear = {"MA": True, "DB": False}[self._options.format]
        magnitudes = stated if is_linear else from_decibels(stated)
        if np.count_nonzero(faulty := stated < 0 if is_linear else np.isinf(magnitudes)):
            faulty &= is_linear | np.isfinite(stated)
            if count := int(np.count_nonzero(faulty)):
                line, first = lines[faulty.any(axis=1).argmax()], stated[faulty][0]
                if is_linear:
                    message = f"a magnitude is {first:g}"
                    self._implausible("format", data_rules.NEGATIVE, message, line, count)
                else:
                    message = f"{first:g} dB is too large for a floating-point number"
                    at = self._at(line)
                    self._findings.refuse(data_rules.DECIBEL_OVERFLOW, message, at, count=count)
        return magnitudes

    def _implausible(
        self, field: str | None, rule: Rule, message: str, line: int, count: int
    ) -> None:
        """Report a value that is probably caused by this `field` of the option line."""
        if field is None or field in self._options.given:
            self._findings.report(rule, message, self._at(line), count=count)
        else:
            first = self.disproofs.get(field) or Disproof(rule, message, self._at(line), 0)
            self.disproofs[field] = first._replace(occurrences=first.occurrences + count)

    def _at(self, line: int) -> Location:
        return self._text.line(int(line)).at()
