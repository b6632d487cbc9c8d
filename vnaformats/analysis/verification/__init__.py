"""Judges a measurement against a certificate, with one verdict for the whole sweep.

docs/verification.md states the statistics.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from vnaformats.analysis.deviations import as_if_normal, coverage_factor, mahalanobis
from vnaformats.analysis.rounding import plausible_rounding
from vnaformats.analysis.spreads import degrees_of_freedom, inputs_of
from vnaformats.analysis.verification.alignment import aligned
from vnaformats.analysis.verification.en_numbers import QUANTITIES, en_numbers
from vnaformats.analysis.verification.limits import limit_for
from vnaformats.analysis.verification.result import Verification
from vnaformats.model.arrays import Array, Complexes, Floats
from vnaformats.model.base import Model
from vnaformats.model.network import NetworkData
from vnaformats.model.uncertainty import distributions
from vnaformats.model.uncertainty.array import UncertainArray, dependencies_of
from vnaformats.model.uncertainty.inputs import KIND_OF
from vnaformats.model.views.quantities import quantities_named, require_coverage_factor
from vnaformats.model.views.sweeps import fillers, parameter_names

CRITERIA = ("sweep", "en")
USUAL_CONFIDENCE = 0.95

_SKEWED = (distributions.Exponential, distributions.Gamma, distributions.ChiSquared)
_ENOUGH_DOF = 4  # below this, the Welch-Satterthwaite formula is too rough in the far tails
_NEARLY_NORMAL = 100  # degrees of freedom
_NOTICEABLE_SHARE = 0.25  # of the variance of a value


def verify_sweep(measured: Model, reference: Model, confidence: float) -> Verification:
    if not 0 < confidence < 1:
        raise ValueError(f"the confidence must be between 0 and 1, such as 0.95, not {confidence}")
    result = _prepared(measured, reference)
    ours, theirs = result.measured.data, result.reference.data
    judged, notes = result.is_compared, result.notes
    dof = degrees_of_freedom(ours, theirs)
    errors = as_if_normal(mahalanobis(ours, theirs, _rounding(ours, theirs, notes)), dof)
    errors = np.where(judged, errors / coverage_factor(), np.nan)
    notes += _remarks_on(errors[:, judged])
    if (fewest := _fewest(dof, judged)) < _ENOUGH_DOF:
        notes.append(
            f"Some values have fewer than {_ENOUGH_DOF:g} degrees of freedom, so a good device may "
            "fail more often than the confidence level suggests. Average at least 5 sweeps."
        )
    elif fewest < _NEARLY_NORMAL:
        notes.append(
            "The normalised errors allow for the degrees of freedom, which are as few as "
            f"{fewest:.3g}. With more repeated measurements, the test would find smaller faults."
        )
    if _is_skewed(ours) or _is_skewed(theirs):
        notes.append(
            "Some uncertainty inputs are skewed. The limit assumes a normal distribution, so a "
            "good device may fail more often than the confidence level suggests."
        )
    limit = limit_for(errors[:, judged], confidence, notes)
    return replace(result, normalized_error=errors, limit=limit, confidence=confidence)


def verify_each_value(
    measured: Model, reference: Model, quantity: str | Sequence[str] | None, k: float | None
) -> Verification:
    names = quantities_named(quantity or ("re", "im"), QUANTITIES)
    if "complex" in names and len(names) > 1:
        raise ValueError("the quantity 'complex' has its own coverage factor, so give it alone")
    if k is None:
        k = 2.45 if names == ["complex"] else 2.0
    require_coverage_factor(k)
    result = _prepared(measured, reference)
    ours, theirs = result.measured.data, result.reference.data
    judged, notes = result.is_compared, result.notes
    errors = np.full(ours.shape, np.nan)
    errors[:, judged] = en_numbers(ours[:, judged], theirs[:, judged], names, k, notes)
    notes += _remarks_on(errors[:, judged])
    if (fewest := _fewest(degrees_of_freedom(ours, theirs), judged)) < _NEARLY_NORMAL:
        notes.append(
            f"The degrees of freedom are as few as {fewest:.3g}. En does not allow for them, so "
            "choose k accordingly."
        )
    return replace(result, normalized_error=errors, criterion="en", quantities=tuple(names), k=k)


def _prepared(measured: Model, reference: Model) -> Verification:
    """What is to be compared, still without errors."""
    notes: list[str] = []
    ours, theirs, points, size = aligned(measured, reference, notes)
    sides = {"measurement": ours, "reference": theirs}
    exact = [name for name, one in sides.items() if not one.data.std.any()]
    if len(exact) == len(sides):
        raise ValueError(
            "neither the measurement nor the reference states an uncertainty, so the normalised "
            "error cannot be calculated; compare them with a tolerance by using diff --atol "
            "(compare())"
        )
    notes += [f"The {name} states no uncertainty, so it is taken as exact." for name in exact]
    judged = _measured_parameters(ours, theirs, notes)
    return Verification(
        ours,
        theirs,
        normalized_error=np.zeros(0),
        is_compared=judged,
        limit=1.0,
        confidence=np.nan,
        notes=notes,
        reference_compared=points * int(judged.sum()),
        reference_size=size,
    )


def _rounding(ours: UncertainArray, theirs: UncertainArray, notes: list[str]) -> Complexes:
    rounded = [errors for one in (ours, theirs) if (errors := plausible_rounding(one)).any()]
    if not rounded:
        return np.zeros(1, complex)
    rounding = np.concatenate(rounded, -1)
    largest = np.linalg.norm(rounding, axis=-1).max()
    notes.append(f"The values look rounded. Rounding errors of up to {largest:.1g} are tolerated.")
    return rounding


def _fewest(dof: Floats | float, judged: Array) -> float:
    if isinstance(dof, float):
        return dof
    return round(float(np.fmin.reduce(dof[:, judged], axis=None, initial=np.inf)), 6)


def _measured_parameters(ours: NetworkData, theirs: NetworkData, notes: list[str]) -> Array:
    judged = ~(fillers(ours) | fillers(theirs))
    if not judged.any():
        raise ValueError("no parameter was measured in both the measurement and the reference")
    if not judged.all():
        names = np.array(parameter_names(theirs))[~judged.ravel()]
        notes.append(f"These parameters hold only fillers and are not compared: {' '.join(names)}.")
    return np.asarray(judged)


def _remarks_on(errors: Floats) -> list[str]:
    counts = {
        "Values that fail because they or their uncertainties are not finite": np.isnan(errors),
        (
            "Values that differ in a direction in which they have no uncertainty, or in which the "
            "uncertainty cancels because of shared inputs"
        ): np.isinf(errors),
    }
    return [f"{what}: {found.sum():,}." for what, found in counts.items() if found.any()]


def _is_skewed(array: UncertainArray) -> bool:
    is_skewed = np.isin(inputs_of(array).kinds, [KIND_OF[kind] for kind in _SKEWED])
    if not is_skewed.any():
        return False
    squares = dependencies_of(array).matrix(scaled=True).power(2)
    return bool(np.any(squares @ is_skewed > _NOTICEABLE_SHARE * squares.sum(axis=1)))
