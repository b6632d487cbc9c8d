"""The mean of repeated sweeps, with the uncertainty that their scatter shows."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from vnaformats.model.arrays import Complexes
from vnaformats.model.errors import ConversionError, warn_of_doubt, warn_of_loss
from vnaformats.model.frequencies import describe_frequency
from vnaformats.model.sweep_data import AnySweep, MatrixData, SweepData, column_names
from vnaformats.model.transforms import merging
from vnaformats.model.uncertainty.array import UncertainArray, as_uncertain, is_exact
from vnaformats.model.uncertainty.evaluation import mean_of
from vnaformats.model.uncertainty.formulas import with_values

_ARC = 0.1  # the scatter of the magnitudes as a share of the whole scatter; noise has about 0.7
_BY_CHANCE = 0.25  # the share of the points at which the noise of two sweeps may look like an arc
_LEAST_LOSS = 1e-6  # as a share of the magnitude: about 0.00001 dB


def mean(sweeps: Sequence[AnySweep]) -> AnySweep:
    if len(sweeps) < 2:
        raise ValueError(f"a mean needs at least 2 sweeps to show their scatter, not {len(sweeps)}")
    merging.require_same_frequencies(sweeps)
    sweeps = merging.alike(sweeps, "sweep")
    merging.warn_of_exact_parts(sweeps, "sweep")
    _warn_of_copies(sweeps)
    repeats = np.array([one.data.values for one in sweeps])
    data = mean_of(repeats)
    if not all(is_exact(one.data) for one in sweeps):
        data = with_values(data + _average([one.data for one in sweeps]), data.values)
    _warn_of_phase_scatter(sweeps[0], repeats, data)
    members = merging.shared_members(sweeps) | {
        "data": data,
        "z_ref": common_reference([one.z_ref for one in sweeps], "the sweeps"),
        "comments": _in_all([one.comments for one in sweeps], "comments"),
    }
    if networks := [one for one in sweeps if isinstance(one, MatrixData)]:
        members |= _of_networks(networks)
    return sweeps[0].replace(**members)


def common_reference(references: Sequence[UncertainArray], whose: str) -> UncertainArray:
    """The reference of data that is averaged. The values must agree; the uncertainties need not."""
    first = references[0]
    if not all(np.allclose(one.values, first.values, rtol=1e-12, atol=0) for one in references):
        raise ConversionError(
            f"{whose} have different reference impedances; renormalise them first, for example "
            "with renormalized(50)"
        )
    if all(is_exact(one - first) for one in references):
        return first
    average = _average(references)
    return with_values(average, np.broadcast_to(first.values, average.shape).copy())


def _average(arrays: Sequence[UncertainArray]) -> UncertainArray:
    shape = np.broadcast_shapes(*(one.shape for one in arrays))
    return as_uncertain(np.stack([np.broadcast_to(one, shape) for one in arrays]).mean(axis=0))


def _warn_of_copies(sweeps: Sequence[SweepData]) -> None:
    numbers: dict[bytes, int] = {}
    for number, sweep in enumerate(sweeps, 1):
        if (first := numbers.setdefault(sweep.data.values.tobytes(), number)) != number:
            warn_of_doubt(
                f"Sweeps {first} and {number} have identical values. If one is a copy of the "
                "other, leave it out: it makes the uncertainty of the mean too small."
            )
            return


def _warn_of_phase_scatter(sweep: SweepData, repeats: Complexes, data: UncertainArray) -> None:
    """Values that differ in phase lie on an arc, and their mean lies inside it.

    Noise scatters in all directions. Its mean is right, however far below the magnitudes it is.
    """
    values = repeats.reshape(*repeats.shape[:2], math.prod(repeats.shape[2:]))
    with np.errstate(all="ignore"):
        sizes = abs(values)
        loss = sizes.mean(axis=0) - abs(values.mean(axis=0))
        is_arc = sizes.std(axis=0) < _ARC * values.std(axis=0)
        is_short = is_arc & (loss > _LEAST_LOSS * sizes.mean(axis=0))
    if not is_short.any():
        return
    is_short &= loss > data.magnitude.std.reshape(loss.shape)
    is_short &= is_short.mean(axis=0) > _BY_CHANCE
    if is_short.sum() > (1 if len(repeats) == 2 else 0):  # one pair of values proves nothing
        point, column = np.unravel_index(np.where(is_short, loss, 0).argmax(), loss.shape)
        warn_of_doubt(
            f"The sweeps differ mainly in the phase of {column_names(sweep)[column]}. So at "
            f"{describe_frequency(float(sweep.frequency[point]))}, the magnitude of the mean is "
            f"{loss[point, column]:.2g} below the mean of the magnitudes, which is more than its "
            "standard uncertainty. Look for drift or a moving cable."
        )


def _in_all(lists: Sequence[list[str]], what: str) -> list[str]:
    """The lines that are true of every sweep."""
    common = set(lists[0]).intersection(*lists)
    if any(line not in common for lines in lists for line in lines):
        warn_of_doubt(f"The mean keeps only those {what} that all sweeps have.")
    return [line for line in lists[0] if line in common]


def _of_networks(networks: Sequence[MatrixData]) -> dict[str, Any]:
    if any(one.noise is not None for one in networks):
        warn_of_loss("noise parameters")
    constants = [one.propagation for one in networks if one.propagation is not None]
    if 0 < len(constants) < len(networks):
        warn_of_loss("propagation constants (not every sweep has them)")
    return {
        "noise": None,
        "propagation": np.mean(constants, axis=0) if len(constants) == len(networks) else None,
        "information": _in_all([one.information for one in networks], "lines of information"),
    }
