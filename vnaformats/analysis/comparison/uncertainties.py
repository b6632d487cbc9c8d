"""Compares the uncertainties that two sets of values state, with their correlations."""

from collections.abc import Iterator

import numpy as np

from vnaformats.analysis.comparison.result import (
    NOT_COMPARED,
    Comparison,
    Place,
    Tolerance,
    mismatch,
)
from vnaformats.model.arrays import Floats
from vnaformats.model.uncertainty.array import (
    UncertainArray,
    covariance_blocks,
    dependencies_of,
    rows_of,
    store_of,
)
from vnaformats.model.uncertainty.stated import batches

_LEAST_RTOL = 1e-6  # some formats store uncertainties with fewer digits than values
_MOST_PARAMETERS = 64  # the covariance at one frequency grows with the square of this number
_PROBES = 4


def compare_uncertainties(
    a: UncertainArray, b: UncertainArray, place: Place, tolerance: Tolerance, result: Comparison
) -> None:
    """Compare arrays of frequency x parameter. What only one side states gives only a note."""
    stds = a.std, b.std
    if not _both_state("an uncertainty", stds[0].any(), stds[1].any(), result):
        return
    tolerance = tolerance._replace(rtol=max(tolerance.rtol, _LEAST_RTOL))
    lines = mismatch(
        "standard uncertainties",
        *stds,
        tolerance,
        lambda point, column, part: f"{('Re', 'Im')[part]} {place(point, column)}",
    )
    if tolerance.within_uncertainty:
        result.notes += lines
    elif lines:
        result.differences += lines
    else:
        _compare_within_frequencies(a, b, tolerance, result)
        _compare_between_frequencies(a, b, tolerance, result)


def _both_state(what: str, in_a: object, in_b: object, result: Comparison) -> bool:
    if bool(in_a) != bool(in_b):
        result.notes.append(f"only {'A' if in_a else 'B'} states {what}")
    return bool(in_a and in_b)


def _compare_within_frequencies(
    a: UncertainArray, b: UncertainArray, tolerance: Tolerance, result: Comparison
) -> None:
    if not (_correlates(a, across=False) or _correlates(b, across=False)):
        return
    if a.shape[1] > _MOST_PARAMETERS:
        result.notes.append(
            f"{NOT_COMPARED}correlation between parameters, because there are more than "
            f"{_MOST_PARAMETERS}"
        )
        a, b = a.reshape(-1, 1), b.reshape(-1, 1)
    width = 2 * a.shape[1]
    stated, differs = np.zeros((2, width, width), bool), np.zeros((width, width), bool)
    for left, right in _covariance_batches(a, b):
        stated |= [left.any(axis=0), right.any(axis=0)]
        std = np.sqrt(abs(np.diagonal(left, axis1=1, axis2=2)))
        # Each of the two standard uncertainties in a covariance may be off by the tolerance.
        widened = std + tolerance.atol + tolerance.rtol * std
        allowed = widened[:, :, None] * widened[:, None] - std[:, :, None] * std[:, None]
        differs |= (abs(left - right) > allowed).any(axis=0)
    differs &= ~np.eye(width, dtype=bool)
    if (differs & stated.all(axis=0)).any():
        result.differences.append("the correlations within a frequency differ")
    for side, own, other in zip("AB", stated, stated[::-1], strict=True):
        if (differs & own & ~other).any():
            result.notes.append(f"only {side} states some of the correlations within a frequency")


def _covariance_batches(a: UncertainArray, b: UncertainArray) -> Iterator[tuple[Floats, Floats]]:
    for some in batches(len(a), 4 * a.shape[1] ** 2):
        yield covariance_blocks(a[some]), covariance_blocks(b[some])


def _compare_between_frequencies(
    a: UncertainArray, b: UncertainArray, tolerance: Tolerance, result: Comparison
) -> None:
    """Compare the uncertainties of a few random sums, since the whole matrix would be too large."""
    stated = (_correlates(one, across=True) for one in (a, b))
    if not _both_state("correlation between frequencies", next(stated), next(stated), result):
        return
    weights = np.random.default_rng(0).normal(size=(_PROBES, 2 * a.values.size))
    left, right = (
        np.linalg.norm(weights @ dependencies_of(one).matrix(scaled=True), axis=1) for one in (a, b)
    )
    summed = tolerance._replace(atol=tolerance.atol * np.sqrt(weights.shape[1]))
    if summed.exceeded(left, right).any():
        result.differences.append("the correlations between frequencies differ")


def _correlates(array: UncertainArray, *, across: bool) -> bool:
    store = store_of(array)
    return store is not None and store.correlates(rows_of(array), across=across)
