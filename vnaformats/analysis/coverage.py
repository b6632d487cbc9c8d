"""What a coverage factor is worth if the uncertainty was estimated from few measurements."""

import math

import numpy as np

from vnaformats.analysis.spreads import inputs_of
from vnaformats.model.uncertainty.array import UncertainArray
from vnaformats.model.views.intervals import describe_probability

_NOTICEABLE = 1.05  # U is rounded to two digits, which may itself take 5 % off


def has_estimated_inputs(array: UncertainArray) -> bool:
    return bool(np.isfinite(inputs_of(array).dof).any())


def remarks_on_coverage(dof: float, k: float) -> list[str]:
    """A note if Student's t needs a noticeably larger factor than `k` (JCGM 100, G.3 and G.4)."""
    if not math.isfinite(dof):
        return []
    from scipy.special import ndtr, stdtr, stdtrit

    needed = -stdtrit(dof, ndtr(-k))
    if not needed > _NOTICEABLE * k:
        return []
    return [
        f"The effective degrees of freedom are as few as {dof:.3g}. There, k={k:g} gives a "
        f"coverage probability of only {100 * (1 - 2 * stdtr(dof, -k)):.1f} %, and "
        f"{describe_probability(k)} needs k={needed:.2f}."
    ]
