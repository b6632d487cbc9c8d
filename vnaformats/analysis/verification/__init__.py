"""Judges a measurement against a certificate, with one verdict for the whole sweep.

docs/verification.md states the statistics.
"""

import numpy as np

from vnaformats.analysis.deviations import coverage_factor, distances
from vnaformats.analysis.rounding import plausible_rounding
from vnaformats.analysis.verification.alignment import aligned
from vnaformats.analysis.verification.result import Verification
from vnaformats.model.arrays import Array, Floats
from vnaformats.model.base import Model
from vnaformats.model.network import NetworkData
from vnaformats.model.uncertainty import distributions
from vnaformats.model.uncertainty.array import UncertainArray, dependencies_of, store_of
from vnaformats.model.uncertainty.dependencies import Dependencies
from vnaformats.model.uncertainty.inputs import KIND_OF
from vnaformats.model.views.sweeps import fillers, parameter_names

_SKEWED = (distributions.Exponential, distributions.Gamma, distributions.ChiSquared)
_NEARLY_NORMAL = 100  # degrees of freedom
_NOTICEABLE_SHARE = 0.25  # of the variance of a value


def verify_models(measured: Model, reference: Model, confidence: float) -> Verification:
    if not 0 < confidence < 1:
        raise ValueError(f"the confidence must be between 0 and 1, such as 0.95, not {confidence}")
    notes: list[str] = []
    ours, theirs = aligned(measured, reference, notes)
    stds = ours.data.std, theirs.data.std
    if not (stds[0].any() or stds[1].any()):
        raise ValueError(
            "neither the measurement nor the reference states an uncertainty, so the normalised "
            "error cannot be calculated; compare them with a tolerance by using diff --atol "
            "(compare())"
        )
    for name, std in zip(("measurement", "reference"), stds, strict=True):
        if not std.any():
            notes.append(f"The {name} states no uncertainty, so it is taken as exact.")
    judged = _measured_parameters(ours, theirs, notes)
    rounding = np.concatenate([plausible_rounding(one.data) for one in (ours, theirs)], -1)
    errors = distances(ours.data, theirs.data, rounding) / coverage_factor()
    errors[:, ~judged] = np.nan
    if rounding.any():
        largest = np.linalg.norm(rounding, axis=-1).max()
        notes.append(
            f"The values look rounded. Rounding errors of up to {largest:.1g} are tolerated."
        )
    notes += _remarks_on(errors[:, judged])
    if _has_long_tails(ours.data) or _has_long_tails(theirs.data):
        notes.append(
            "Some uncertainty inputs are skewed or have few degrees of freedom. The limit assumes "
            "a normal distribution, so a good device may fail more often than the confidence "
            "level suggests."
        )
    count = len(errors) * int(judged.sum())
    limit = coverage_factor(count, confidence) / coverage_factor()
    return Verification(ours, theirs, errors, judged, limit, confidence, notes)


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


def _has_long_tails(array: UncertainArray) -> bool:
    if not isinstance(store_of(array), Dependencies):
        return False
    dependencies = dependencies_of(array)
    inputs = dependencies.inputs
    long_tailed = np.isin(inputs.kinds, [KIND_OF[kind] for kind in _SKEWED])
    is_student = inputs.kinds == KIND_OF[distributions.StudentT]
    long_tailed |= is_student & (inputs.parameters[:, 2] < _NEARLY_NORMAL)
    for position, one in inputs.sampled.items():
        if isinstance(one, distributions.StudentTFromSamples):
            long_tailed[position] = len(one.samples) <= _NEARLY_NORMAL
    squares = dependencies.matrix(scaled=True).power(2)
    return bool(np.any(squares @ long_tailed > _NOTICEABLE_SHARE * squares.sum(axis=1)))
