"""Reads the uncertainty in a table: either for each parameter, or from CV columns as in sdatcv."""

import re
from dataclasses import dataclass

import numpy as np

from vnaformats.diagnostics import Findings, Location, quoted
from vnaformats.formats.core.covariance_entries import Entries, checked_indices
from vnaformats.formats.core.number_table import Table
from vnaformats.formats.csv_json import rules
from vnaformats.formats.csv_json.cells import Cells
from vnaformats.formats.csv_json.headings import Headings
from vnaformats.formats.csv_json.quantities import Column, Quantity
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
    headings: Headings
    stated: list[Column]

    def label(self, column: int) -> tuple[str, Location]:
        one = self.stated[column - 1 - len(self.labels)]
        return one.heading.text, self.line.at(self.headings.places[one.position])


@dataclass
class Uncertainties:
    """Gives the values of one data set their uncertainty.

    `facts` are texts that distinguish this data set from another with the same numbers.
    """

    headings: Headings
    cells: Cells
    frequency: Floats
    facts: tuple[str, ...]
    findings: Findings

    def of_each(self, quantities: list[Quantity], coverage: Column | None) -> UncertainArray:
        """Build the array from the uncertainties of the two parts of each quantity."""
        values = np.column_stack([one.values() for one in quantities])
        first, second, entries = [], [], []
        for index, quantity in enumerate(quantities):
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
        columns = _CovarianceColumns(self.headings.line, labels, indices, self.headings, stated)
        if (checked := checked_indices(columns, self.findings)) is None:
            return as_uncertain(values)
        numbers = np.column_stack(
            [self.frequency, values.view(float), *(one.values.real for one in stated)]
        )
        table = Table(numbers, self.cells.lines, self.cells.text)
        entries = Entries(checked, columns, table, self._subject(values))
        entries.check(self.findings, budget)
        return backed_by(values, entries.store)

    def _subject(self, values: Complexes) -> tuple[Floats | str, ...]:
        return self.frequency.copy(), values.view(float).copy(), *self.facts

    def _check(self, quantity: Quantity, *, is_coverage_known: bool) -> None:
        for column in quantity.spreads.values():
            name = quoted(column.heading.text)
            at = self.headings.line.at(self.headings.places[column.position])
            if (negative := column.values < 0).any():
                at = self.cells.at(int(negative.argmax()))
                self.findings.refuse(rules.IMPOSSIBLE_UNCERTAINTY, f"{name} is negative", at)
            elif quantity.spread_format is None:
                message = f"{name} has no matching uncertainty of the other part"
                self.findings.report(
                    rules.LEFT_OUT, message, at, assumed="it is left out", topic="u"
                )
            elif column.heading.coverage == 0 and not is_coverage_known:
                message = f"{name} does not state its coverage factor"
                self.findings.report(rules.NO_COVERAGE, message, at, assumed="k = 2 is assumed")
            elif quantity.correlation is None and not np.isnan(column.values).all():
                message = f"no column gives the correlation that belongs to {name}"
                assumed = "assumed that the two parts are not correlated"
                self.findings.report(rules.NO_CORRELATION, message, at, assumed=assumed)
        stated = quantity.correlation
        if stated and (beyond := abs(stated.values) > 1 + _CORRELATION_ROUNDING).any():
            message, at = (
                f"{quoted(stated.heading.text)} is not between -1 and 1",
                self.cells.at(int(beyond.argmax())),
            )
            self.findings.report(
                rules.IMPOSSIBLE_UNCERTAINTY, message, at, assumed="the value is kept"
            )
