"""Builds a stated covariance from the CV columns, and checks it."""

from typing import Protocol

import numpy as np

from vnaformats.diagnostics import Findings, Location, quoted
from vnaformats.formats.core import covariance_rules as rules
from vnaformats.formats.core.number_table import Table
from vnaformats.io.limits import Budget
from vnaformats.model.arrays import Floats, Integers
from vnaformats.model.uncertainty.stated import EIGENVALUE_NOISE, StatedCovariance
from vnaformats.parsing.text.nodes import Statement

# CV[i,j] and CV[j,i] may differ by rounding if they were computed separately. These are the
# tolerances, relative to the entry and to its variances.
_OF_ENTRY, _OF_VARIANCES = 1e-6, 1e-12
_DENSE_NUMBERS_PER_ENTRY = 4
# Limits on the assumed number of significant digits. Shorter entries are probably round numbers,
# not coarsely rounded ones.
_FEWEST_DIGITS, _MOST_DIGITS = 3, 7


class LabelledColumns(Protocol):
    """The frequency, then a column for each of `labels`, then one for each pair of `indices`."""

    line: Statement
    labels: list[str]
    indices: Floats

    def label(self, column: int) -> tuple[str, Location]:
        """The label of a column as written, and its place. The frequency is column 0."""


def checked_indices(columns: LabelledColumns, findings: Findings) -> Integers | None:
    """The two indices of each CV column, counted from 0."""
    width = len(columns.labels)
    outside = np.flatnonzero(np.any((columns.indices < 1) | (columns.indices > width), axis=1))
    if len(outside):
        label, at = columns.label(1 + width + int(outside[0]))
        message = f"{quoted(label)} is outside the matrix, whose indices run from 1 to {width}"
        findings.refuse(rules.INDEX_OUT_OF_RANGE, message, at, count=len(outside))
        return None
    indices = columns.indices.astype(np.int64) - 1
    repeated = np.ones(len(indices), bool)
    repeated[np.unique(indices[:, 0] * width + indices[:, 1], return_index=True)[1]] = False
    if repeated.any():
        label, at = columns.label(1 + width + int(repeated.argmax()))
        message = f"{quoted(label)} occurs twice"
        findings.report(rules.REPEATED_COLUMN, message, at, count=int(repeated.sum()))
    return indices


def _reach_of_rounding(entries: Floats, width: int) -> float:
    """The most that rounding these entries can lower an eigenvalue of their correlation matrix.

    With d significant digits, a coefficient is off by at most 10 ** (1 - d). An eigenvalue moves by
    no more than the sum of those errors along one row of the matrix.
    """
    mantissas = (f"{entry:.{_MOST_DIGITS - 1}e}".partition("e")[0] for entry in np.abs(entries))
    digits = max(_FEWEST_DIGITS, *(len(one.rstrip("0")) - 1 for one in mantissas))
    return (width - 1) * 10.0 ** (1 - digits)


class Entries:
    """The CV columns of a table. If several columns give the same entry, the first is used."""

    def __init__(
        self,
        indices: Integers,
        columns: LabelledColumns,
        table: Table,
        subject: tuple[Floats | str, ...],
    ) -> None:
        self._columns, self._table = columns, table
        width = len(columns.labels)
        self._start = 1 + width
        high, low = indices.max(axis=1), indices.min(axis=1)
        _, self._kept, self._entry_of = np.unique(
            low * width + high, return_index=True, return_inverse=True
        )
        entries = table.values.take(self._start + self._kept, axis=1)
        self.store = StatedCovariance(width, high[self._kept], low[self._kept], entries, subject)

    def check(self, findings: Findings, budget: Budget) -> None:
        self._check_halves(findings)
        self._check_definite(self._check_variances(findings), findings, budget)

    def _check_halves(self, findings: Findings) -> None:
        store, table = self.store, self._table
        seconds = np.flatnonzero(self._kept[self._entry_of] != np.arange(len(self._entry_of)))
        entry = self._entry_of[seconds]
        one, other = store.entries.take(entry, 1), table.values.take(self._start + seconds, 1)
        rows, places = np.nonzero(one != other)
        if not len(rows):
            return
        one, other, entry = one[rows, places], other[rows, places], entry[places]
        ends = rows * store.width + np.array([store.first[entry], store.second[entry]])
        with np.errstate(all="ignore"):
            scale = np.sqrt(abs(store.variance(ends))).prod(axis=0)
            allowed = np.fmax(_OF_ENTRY * np.minimum(abs(one), abs(other)), _OF_VARIANCES * scale)
            differ = abs(one - other) > allowed
        if not findings.in_doubt:  # after a refusal, a NaN may stand for text that is not a number
            differ |= np.isnan(one) != np.isnan(other)
        if differ.any():
            k = int(differ.argmax())
            row, column = int(rows[k]), self._start + int(seconds[places[k]])
            first = self._describe(row, self._start + int(self._kept[entry[k]]))
            message = f"{self._describe(row, column)}, but {first}"
            at = table.at(row, column)
            findings.refuse(rules.ASYMMETRIC, message, at, count=int(differ.sum()))

    def _check_variances(self, findings: Findings) -> Integers:
        """Report the negative variances, and return their rows."""
        diagonal = np.flatnonzero(self.store.first == self.store.second)
        rows, places = np.nonzero(self.store.entries.take(diagonal, axis=1) < 0)
        if len(rows):
            row, column = int(rows[0]), self._start + int(self._kept[diagonal[places[0]]])
            findings.report(
                rules.NEGATIVE_VARIANCE,
                f"the variance {self._describe(row, column)}",
                self._table.at(row, column),
                assumed="it is kept, and its standard uncertainty is NaN",
                count=len(rows),
            )
        return rows

    def _check_definite(self, reported: Integers, findings: Findings, budget: Budget) -> None:
        store, table = self.store, self._table
        affordable = max(_DENSE_NUMBERS_PER_ENTRY * store.entries.size, budget.left("values"))
        if store.dense_size > affordable:
            message = (
                "the covariance is not checked for negative eigenvalues, because that needs a "
                f"matrix of {store.dense_size:,} numbers"
            )
            findings.report(rules.DEFINITENESS_UNCHECKED, message, self._columns.line.at())
            return
        lowest = store.lowest_eigenvalue.copy()
        lowest[reported] = 0
        if count := int(np.sum(lowest < EIGENVALUE_NOISE)):
            row = int(lowest.argmin())
            message = (
                f"the covariance is not positive semidefinite: at {table.hertz(row)}, its "
                f"correlation matrix has the eigenvalue {lowest[row]:.2g}"
            )
            assumed = None
            if -lowest[row] > _reach_of_rounding(store.entries[row], store.width):
                message += ", which rounding cannot explain"
                assumed = "the entries are kept; uncertainties calculated from them are unreliable"
            at = table.at(row, self._start)
            findings.report(rules.INDEFINITE, message, at, count=count, assumed=assumed)

    def _describe(self, row: int, column: int) -> str:
        label = self._columns.label(column)[0]
        return f"{quoted(label)} is {float(self._table.values[row, column])!r}"
