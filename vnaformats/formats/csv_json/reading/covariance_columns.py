"""Reads the uncertainty in a table: either for each parameter, or from CV columns as in sdatcv."""

import re
from dataclasses import dataclass

import numpy as np

from vnaformats.diagnostics import Findings, Location, Rule
from vnaformats.formats.core.covariance_entries import Entries, checked_indices
from vnaformats.formats.core.number_table import Table
from vnaformats.formats.csv_json import rules
from vnaformats.formats.csv_json.reading.columns import Column
from vnaformats.formats.csv_json.reading.headings import PAIRS
from vnaformats.formats.csv_json.reading.quantities import Quantity
from vnaformats.io.limits import Budget
from vnaformats.model.arrays import Complexes, Floats
from vnaformats.model.uncertainty.array import UncertainArray, as_uncertain, backed_by
from vnaformats.model.uncertainty.stated import StatedCovariance
from vnaformats.parsing.text.nodes import Statement

_USUAL_COVERAGE = 2.0
_CORRELATION_ROUNDING = 1e-6


@dataclass
class _CovarianceColumns:
    """sdatcv's columns, at their places in a table. `stated` has the CV columns."""

    line: Statement
    labels: list[str]
    indices: Floats
    stated: list[Column]

    def label(self, column: int) -> tuple[str, Location]:
        one = self.stated[column - 1 - len(self.labels)]
        return one.heading.text, one.at()


@dataclass
class Uncertainties:
    """Gives the values of one data set their uncertainty.

    `facts` are texts that distinguish this data set from another with the same numbers.
    """

    frequency: Column
    facts: tuple[str, ...]
    findings: Findings

    def of_each(self, quantities: list[Quantity], coverage: Column | None) -> UncertainArray:
        """Build the array from the uncertainties of the two parts of each quantity."""
        values = np.column_stack([one.values() for one in quantities])
        first, second, entries = [], [], []
        for index, quantity in enumerate(quantities):
            self._settle_scale(quantity)
            self._check(quantity, is_coverage_known=coverage is not None)
            factor = coverage.values if coverage else _USUAL_COVERAGE
            if (found := quantity.covariance(values[:, index], factor)) is not None:
                first += [2 * index, 2 * index + 1, 2 * index + 1]
                second += [2 * index, 2 * index, 2 * index + 1]
                entries.append(found)
        if not entries:
            return as_uncertain(values)
        places = np.array(first), np.array(second)
        store = StatedCovariance(
            2 * len(quantities), *places, np.hstack(entries), self._subject(values)
        )
        return backed_by(values, store)

    def of_all(self, values: Complexes, stated: list[Column], budget: Budget) -> UncertainArray:
        """Build the array from CV columns, which number the real and imaginary parts from 1."""
        indices = np.array([re.findall(r"\d+", one.heading.name) for one in stated], float)
        labels = [""] * 2 * values.shape[1]
        sheet = self.frequency.sheet
        columns = _CovarianceColumns(sheet.headings.line, labels, indices, stated)
        if (checked := checked_indices(columns, self.findings)) is None:
            return as_uncertain(values)
        numbers = np.column_stack(
            [self.frequency.values, values.view(float), *(one.values.real for one in stated)]
        )
        table = Table(numbers, self.frequency.lines, sheet.grid.text)
        entries = Entries(checked, columns, table, self._subject(values))
        entries.check(self.findings, budget)
        return backed_by(values, entries.store)

    def _subject(self, values: Complexes) -> tuple[Floats | str, ...]:
        return self.frequency.values.copy(), values.view(float).copy(), *self.facts

    def _settle_scale(self, quantity: Quantity) -> None:
        """The uncertainty of a magnitude in decibels is in decibels, unless it says otherwise."""
        column = quantity.spreads.get("MAGNITUDE")
        if column is None or quantity.number_format != "DB" or "DECIBELS" in quantity.spreads:
            return
        if "lin" not in column.heading.text.lower():
            message = f"{column.title} has no unit, and the magnitude is in dB"
            self._report(rules.UNCERTAINTY_IN_DECIBELS, message, column, "read as dB")
            quantity.spreads["DECIBELS"] = quantity.spreads.pop("MAGNITUDE")

    def _check(self, quantity: Quantity, *, is_coverage_known: bool) -> None:
        """Claim the columns of uncertainty that are used, and report what they leave open."""
        form = quantity.spread_format
        for part, column in quantity.spreads.items():
            if (negative := column.values < 0).any():
                message, at = f"{column.title} is negative", column.cell_at(negative.argmax())
                self.findings.refuse(rules.IMPOSSIBLE_UNCERTAINTY, message, at)
            elif form is None:
                message = f"{column.title} has no matching uncertainty of the other part"
                self._report(rules.LEFT_OUT, message, column, "it is left out")
            elif part and part not in PAIRS[form]:
                continue
            elif column.heading.is_vague:
                message = f"{column.title} does not say whether it is standard or expanded"
                self._report(rules.NO_COVERAGE, message, column, "k = 1 is assumed")
            elif column.heading.coverage == 0 and not is_coverage_known:
                message = f"{column.title} does not state its coverage factor"
                self._report(rules.NO_COVERAGE, message, column, "k = 2 is assumed")
            elif quantity.correlation is None and not np.isnan(column.values).all():
                message = f"no column gives the correlation that belongs to {column.title}"
                assumed = "assumed that the two parts are not correlated"
                self._report(rules.NO_CORRELATION, message, column, assumed)
            column.claim()
        if (stated := quantity.correlation) and form is not None:
            stated.claim()
            if (beyond := abs(stated.values) > 1 + _CORRELATION_ROUNDING).any():
                message, at = (
                    f"{stated.title} is not between -1 and 1",
                    stated.cell_at(beyond.argmax()),
                )
                assumed = "the value is kept"
                self.findings.report(rules.IMPOSSIBLE_UNCERTAINTY, message, at, assumed=assumed)

    def _report(self, rule: Rule, message: str, column: Column, assumed: str) -> None:
        self.findings.report(rule, message, column.at(), assumed=assumed, topic=assumed)
