"""The limit for a whole sweep, which keeps its confidence under any correlation."""

import numpy as np

from vnaformats.analysis.deviations import coverage_factor
from vnaformats.model.arrays import Floats

# Independent errors hardly ever have more than this share, and this number, above 1.
_STRIKING_SHARE, _FEW = 0.2, 4


def limits_by_rank(count: int, confidence: float) -> Floats:
    """The limits for the largest of `count` normalised errors, the second largest, and so on.

    Let t[i] be the probability that one error exceeds the i-th limit. Whatever the correlation,
    some error exceeds the limit of its rank with a probability of at most
    count * sum((t[i] - t[i - 1]) / i). Equal steps give Hommel's test.
    Here the first step gets at least half of the risk, so that a single outlier is still found in
    a very long sweep.
    """
    harmonic = np.sum(1 / np.arange(1, count + 1))
    first = max(0.5, 1 / harmonic)
    step = (1 - first) / (harmonic - 1) if count > 1 else 0.0
    risks = (1 - confidence) / count * (first + step * np.arange(count))
    return np.asarray(np.sqrt(-2 * np.log(risks)) / coverage_factor())


def limit_for(errors: Floats, confidence: float, notes: list[str]) -> float:
    """The lowest limit that its rank exceeds, or else the limit for the largest error.

    So the sweep passes exactly if no error is above the result.
    """
    limits = limits_by_rank(errors.size, confidence)
    ranked = -np.sort(-errors, axis=None)  # NaN comes last
    rank = np.flatnonzero(ranked > limits).max(initial=0)
    if rank and ranked[rank] <= limits[0]:
        notes.append(
            f"Too many errors are large together: {rank + 1:,} are above {limits[rank]:.3g}. A "
            f"single error may be as large as {limits[0]:.3g}."
        )
    exceeding = np.count_nonzero(errors > 1)
    if np.all(errors <= limits[rank]) and exceeding > max(errors.size * _STRIKING_SHARE, _FEW):
        notes.append(
            f"As many as {exceeding:,} of {errors.size:,} errors are above 1. A good device gives "
            "that only if its errors are strongly correlated, so look for a systematic offset."
        )
    return float(limits[rank])
