"""The independent inputs that uncertain numbers depend on, kept in columns."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import Any, overload

import numpy as np

from vnaformats.model.arrays import Array, Floats, Integers
from vnaformats.model.errors import give_notice
from vnaformats.model.uncertainty.distributions import (
    DISTRIBUTIONS,
    SAMPLED,
    ChiSquared,
    Distribution,
    StandardNormal,
    StudentT,
    StudentTFromSamples,
    as_storable,
)

KIND_OF = {distribution: kind for kind, distribution in enumerate(DISTRIBUTIONS)}
MOST_PARAMETERS = 3

# The inputs of one mean have this description, and ids that differ only after the stem.
_REPEATABILITY, _STEM_BYTES, _NUMBER_BYTES = "Repeatability", 12, 4

_TAKEN_AS_ONE = (
    "Two data sets were built separately from identical numbers and covariance=. They count as one "
    "quantity, so they are fully correlated. If they are independent, give each its own comments=."
)


@dataclass(frozen=True)
class Input:
    """One source of uncertainty. The same `id` in two files is the same input."""

    id: bytes = field(default_factory=lambda: os.urandom(16))
    description: str = ""
    distribution: Distribution = field(default_factory=StandardNormal)


class InputTable(Sequence[Input]):
    """An immutable sequence of inputs that makes `Input` objects only on demand.

    `kinds` indexes DISTRIBUTIONS, and `parameters` holds each one's fields, padded with zeros. The
    distributions that have samples instead are in `sampled`, by position. `stored` is the binary
    reader's record of the original bytes, so that they can be written back unchanged. `creations`
    maps the `identity` of each stated covariance behind the inputs to its `creation`.
    """

    creations: Mapping[bytes, bytes] = MappingProxyType({})

    def __init__(
        self,
        ids: list[bytes],
        descriptions: list[str] | None = None,
        kinds: Array | None = None,
        parameters: Floats | None = None,
        sampled: Mapping[int, Distribution] | None = None,
    ) -> None:
        count = len(ids)
        self.ids = ids
        self.descriptions = [""] * count if descriptions is None else descriptions
        self.kinds = np.zeros(count, np.uint8) if kinds is None else kinds
        self.parameters = np.zeros((count, MOST_PARAMETERS)) if parameters is None else parameters
        self.sampled = dict(sampled or {})
        self.stored: tuple[Any, ...] | None = None

    @classmethod
    def of(cls, inputs: Iterable[Input]) -> "InputTable":
        if isinstance(inputs, InputTable):
            return inputs
        listed = list(inputs)
        table = cls([one.id for one in listed], [one.description for one in listed])
        for position, one in enumerate(listed):
            table.place(position, one.distribution)
        return table

    def place(self, position: int, distribution: Distribution) -> None:
        """Fill in one distribution, while the table is being built."""
        distribution = as_storable(distribution)
        self.kinds[position] = KIND_OF[type(distribution)]
        if isinstance(distribution, SAMPLED):
            self.sampled[position] = distribution
        elif fields := list(vars(distribution).values()):
            self.parameters[position, : len(fields)] = fields

    @cached_property
    def std(self) -> Floats:
        """The standard uncertainty of each input."""
        std: Floats = abs(self._by_kind("_std", np.ones(len(self))))
        for position, distribution in self.sampled.items():
            std[position] = distribution.std
        return std

    @cached_property
    def dof(self) -> Floats:
        """The degrees of freedom of each input. Only Student's t has finitely many."""
        dof = np.where(self.kinds == KIND_OF[StudentT], self.parameters[:, 2], np.inf)
        for position, distribution in self.sampled.items():
            if isinstance(distribution, StudentTFromSamples):
                dof[position] = len(distribution.samples) - 1
        return dof

    @cached_property
    def ensembles(self) -> dict[bytes, list[int]]:
        """The positions of the inputs of each mean, which share their degrees of freedom."""
        found: dict[bytes, list[int]] = {}
        for position in np.flatnonzero(self.kinds == KIND_OF[StudentT]).tolist():
            identity = self.ids[position]
            is_ours = len(identity) == _STEM_BYTES + _NUMBER_BYTES and any(identity[:4])
            if is_ours and self.descriptions[position] == _REPEATABILITY:
                found.setdefault(identity[:_STEM_BYTES], []).append(position)
        return found

    def invalid(self) -> Integers:
        """The positions of the inputs whose parameters describe no distribution."""
        return self._invalid

    @cached_property
    def _invalid(self) -> Integers:
        valid = self._by_kind("_is_valid", np.ones(len(self), bool))
        return np.flatnonzero(~(valid & np.isfinite(self.std)))

    def impossibility(self) -> str | None:
        """Describe the first invalid input, if any.

        One with zero uncertainty is a valid constant.
        """
        for position in self.invalid().tolist():
            if self.std[position] != 0:
                one = self[position]
                name = repr(one.description) if one.description else one.id.hex()
                return f"input {name:.80} has the impossible distribution {one.distribution!r:.80}"
        return None

    def shaped(self) -> Array:
        """Which inputs have a distribution that degrees of freedom alone cannot describe.

        The oldest files store only the degrees of freedom.
        """
        mu, sigma, dof = self.parameters.T
        unit_t = (self.kinds == KIND_OF[StudentT]) & (mu == 0) & (sigma == 1) & np.isfinite(dof)
        shaped: Array = (self.kinds != KIND_OF[StandardNormal]) & ~unit_t
        return shaped

    def take(self, positions: Integers) -> "InputTable":
        chosen = positions.tolist()
        taken = InputTable(
            [self.ids[old] for old in chosen],
            [self.descriptions[old] for old in chosen],
            self.kinds[positions],
            self.parameters[positions],
            {new: self.sampled[old] for new, old in enumerate(chosen) if old in self.sampled},
        )
        taken.creations = dict(self.creations)
        return taken

    def _by_kind(self, method: str, result: Array) -> Array:
        for kind in np.flatnonzero(np.bincount(self.kinds)):
            distribution = DISTRIBUTIONS[kind]
            if distribution not in SAMPLED:
                chosen = self.kinds == kind
                columns = self.parameters[chosen, : len(distribution.__match_args__)].T
                with np.errstate(all="ignore"):
                    result[chosen] = getattr(distribution, method)(*columns)
        return result

    def _distribution(self, position: int) -> Distribution:
        if position in self.sampled:
            return self.sampled[position]
        distribution = DISTRIBUTIONS[self.kinds[position]]
        fields = self.parameters[position, : len(distribution.__match_args__)].tolist()
        whole = distribution is ChiSquared and fields[0].is_integer()
        return ChiSquared(int(fields[0])) if whole else distribution(*fields)

    def __len__(self) -> int:
        return len(self.ids)

    @overload
    def __getitem__(self, index: int) -> Input: ...
    @overload
    def __getitem__(self, index: slice) -> "InputTable": ...
    def __getitem__(self, index: Any) -> "Input | InputTable":
        if isinstance(index, slice):
            return self.take(np.arange(len(self))[index])
        position = range(len(self))[index]
        return Input(self.ids[position], self.descriptions[position], self._distribution(position))

    def __iter__(self) -> Iterator[Input]:
        return (self[position] for position in range(len(self)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        return f"<{len(self):,} inputs>"


def repeatability_inputs(digest: bytes, count: int) -> list[Input]:
    """The inputs of the mean of `count` measurements. Their ids show that they belong together."""
    ids = [digest[:_STEM_BYTES] + k.to_bytes(_NUMBER_BYTES, "big") for k in range(count)]
    return [Input(one, _REPEATABILITY, StudentT(0.0, 1.0, count - 1.0)) for one in ids]


def merge(tables: Sequence[InputTable]) -> tuple[InputTable, list[Integers]]:
    """One table with each id once, and for each given table the new positions of its inputs."""
    everything = InputTable(
        [one for table in tables for one in table.ids],
        [one for table in tables for one in table.descriptions],
        np.concatenate([table.kinds for table in tables]),
        np.concatenate([table.parameters for table in tables]),
    )
    starts = np.cumsum([0, *map(len, tables)])
    for start, table in zip(starts.tolist(), tables, strict=False):
        everything.sampled |= {start + old: one for old, one in table.sampled.items()}
    seen: dict[bytes, int] = {}
    positions = np.array([seen.setdefault(one, len(seen)) for one in everything.ids], np.int64)
    everything.creations = _creations_of(tables)
    # The first occurrence of an input is kept. One with zero uncertainty is kept only as a last
    # resort, because the sensitivities of the others cannot be rescaled to it.
    order = np.argsort(everything.std == 0, kind="stable")
    standing = order[np.unique(positions[order], return_index=True)[1]]
    return everything.take(standing), np.split(positions, starts[1:-1])


def counterparts(first: InputTable, second: InputTable) -> Integers:
    """The position of each input of `second` in `first`. Those that it lacks come after its end.

    Unlike `merge`, this makes no new table, and no Python object for each input.
    """
    _creations_of([first, second])
    if first.ids == second.ids:
        return np.arange(len(second))
    ours, theirs = (np.fromiter(map(hash, t.ids), np.int64, len(t)) for t in (first, second))
    places = len(first) + np.arange(len(second))
    _, found, wanted = np.intersect1d(ours, theirs, return_indices=True)
    pairs = zip(found, wanted, strict=True)
    if any(first.ids[one] != second.ids[other] for one, other in pairs):  # only the hashes agree
        return merge([first, second])[1][1]
    places[wanted] = found
    return places


def _creations_of(tables: Sequence[InputTable]) -> dict[bytes, bytes]:
    creations = {k: one for table in tables for k, one in table.creations.items()}
    if any(not table.creations.items() <= creations.items() for table in tables):
        give_notice(_TAKEN_AS_ONE)
    return creations
