"""Puts a sweep in order, with each frequency once."""

from dataclasses import replace
from typing import Any, Literal, get_args

import numpy as np

from vnaformats.model.arrays import Array, Floats, Integers
from vnaformats.model.errors import ConversionError
from vnaformats.model.frequencies import describe_frequency, same_frequency
from vnaformats.model.noise import Noise
from vnaformats.model.sweep_data import AnySweep, MatrixData
from vnaformats.model.transforms.selecting import at_points, over_frequency
from vnaformats.model.uncertainty.array import UncertainArray, as_uncertain, is_exact, propagate

Keep = Literal["first", "last", "mean"]


class _Repeats:
    """The points of a sweep, grouped by frequency. The groups are in increasing order."""

    def __init__(self, frequency: Floats) -> None:
        if not np.isfinite(frequency).all():
            raise ConversionError("the points cannot be sorted, because a frequency is not finite")
        order = np.argsort(frequency, kind="stable")
        is_new = np.ones(len(order), bool)
        is_new[1:] = ~same_frequency(frequency[order][1:], frequency[order][:-1])
        self.frequency, self.group = frequency, np.empty(len(order), np.int64)
        self.group[order] = np.cumsum(is_new) - 1
        starts = np.flatnonzero(is_new)
        self.first: Integers = np.minimum.reduceat(order, starts)
        self.last: Integers = np.maximum.reduceat(order, starts)

    def conflicts(self, *members: Any) -> Array:
        """Which groups have points that differ in a value or in its uncertainty."""
        differs = np.zeros(len(self.first), bool)
        later = np.flatnonzero(self.first[self.group] != np.arange(len(self.group)))
        for member in members if len(later) else ():
            ours, theirs = (as_uncertain(member[k]) for k in (later, self.first[self.group[later]]))
            # An uncertainty is a calculated number, so its last bits depend on the file's format.
            for a, b, rtol in ((ours.values, theirs.values, 0), (ours.std, theirs.std, 1e-9)):
                same = np.isclose(a, b, rtol, atol=0, equal_nan=True)
                differs[self.group[later][~same.reshape(len(later), -1).all(axis=1)]] = True
        return differs

    def chosen(self, conflicts: Array, keep: Keep | None, what: str) -> Integers:
        if keep is None and conflicts.any():
            raise ConversionError(
                f"{self.first_of(conflicts)} occurs more than once, with different {what}; choose "
                'which to keep with --keep first (keep="first"); the other choices are last and '
                "mean"
            )
        return self.last if keep == "last" else self.first

    def first_of(self, groups: Array) -> str:
        return describe_frequency(self.frequency[self.first[groups.argmax()]])

    def weights(self, conflicts: Array, *members: Any) -> Any:
        """The sparse matrix that gives the mean of each group.

        Exact repeats are copies of one measurement. They count once, because they would otherwise
        pull the mean and wrongly reduce its uncertainty.
        """
        from scipy.sparse import csr_array

        repeated = np.flatnonzero(conflicts[self.group])
        facts: list[Array] = [self.group[repeated]]
        for part in (as_uncertain(member[repeated]) for member in members):
            # Single precision hides the last bits, which depend on the format of a file.
            both = (part.values.real, part.values.imag, part.std.astype(np.float32))
            facts += [one.reshape(len(repeated), -1) for one in both]
        distinct = np.unique(np.column_stack(facts), axis=0, return_index=True)[1]
        points = np.union1d(self.first, repeated[distinct])
        groups = self.group[points]
        shape = (len(self.first), len(self.group))
        return csr_array((1 / np.bincount(groups)[groups], (groups, points)), shape)


def require_valid_keep(keep: Keep | None) -> None:
    if keep not in (None, *get_args(Keep)):
        raise ValueError(f"keep must be 'first', 'last' or 'mean', not {keep!r}")


def in_order(sweep: AnySweep, keep: Keep | None) -> AnySweep:
    require_valid_keep(keep)
    repeats, members = _Repeats(sweep.frequency), over_frequency(sweep)
    conflicts = repeats.conflicts(*members.values())
    ordered = at_points(sweep, repeats.chosen(conflicts, keep, "values"))
    if keep == "mean" and conflicts.any():
        if "z_ref" in members and (unequal := repeats.conflicts(members.pop("z_ref"))).any():
            raise ConversionError(
                f"the points at {repeats.first_of(unequal)} have different reference impedances, "
                "so their mean has no meaning; keep the first or the last, or renormalise first"
            )
        weights = repeats.weights(conflicts, *members.values())
        ordered = ordered.replace(**{k: weighted(weights, one) for k, one in members.items()})
    if isinstance(sweep, MatrixData) and sweep.noise is not None:
        return ordered.replace(noise=_noise_in_order(sweep.noise, keep))
    return ordered


def _noise_in_order(noise: Noise, keep: Keep | None) -> Noise:
    repeats, columns = _Repeats(noise.frequency), noise._columns()
    conflicts = repeats.conflicts(noise.nf_min, noise.gamma_opt, noise.rn)
    points = repeats.chosen(conflicts, keep, "noise parameters")
    kept = {name: column[points] for name, column in columns.items()}
    if keep == "mean" and conflicts.any():
        weights = repeats.weights(conflicts, noise.nf_min, noise.gamma_opt, noise.rn)
        gamma = weights @ noise.gamma_opt
        means = {name: weights @ columns[name] for name in ("nf_min", "rn")}
        means |= {"gamma_magnitude": abs(gamma), "gamma_angle": np.angle(gamma, deg=True)}
        kept |= {name: np.where(conflicts, mean, kept[name]) for name, mean in means.items()}
    return replace(noise, **kept)


def weighted(weights: Any, member: Any) -> UncertainArray:
    """Weighted sums of the member's rows. `weights` is a real sparse matrix."""
    from scipy.sparse import eye_array, kron

    rows = as_uncertain(member)
    components = np.ascontiguousarray(rows.values).reshape(len(rows), -1).view(float)
    values = (weights @ components).view(complex).reshape(-1, *rows.shape[1:])
    if is_exact(rows):
        return UncertainArray(values)
    return propagate(rows, values, kron(weights, eye_array(components.shape[1]), "csr"))
