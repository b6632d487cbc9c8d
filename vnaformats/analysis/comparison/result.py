"""What a comparison found, and the tally of values that fills it in."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from vnaformats.diagnostics import printable
from vnaformats.model.arrays import Array, Floats

Place = Callable[..., str]  # names a value, from its indices

_MOST_LINES = 20


class Tolerance(NamedTuple):
    atol: float
    rtol: float
    frequency_rtol: float
    within_uncertainty: bool

    def exceeded(self, a: Array, b: Array) -> Array:
        size = gap(a, b)
        with np.errstate(all="ignore"):
            allowed = self.atol + self.rtol * np.maximum(abs(a * 1.0), abs(b * 1.0))
        return np.asarray(np.isinf(size) | (size > allowed))

    def for_axes(self) -> "Tolerance":
        return self._replace(atol=0.0, rtol=self.frequency_rtol)


class Extreme(NamedTuple):
    """The largest of some measure of difference, where it is, and the two values there."""

    size: float
    where: str
    a: complex
    b: complex

    def __str__(self) -> str:
        return f"{self.size:.3g} in {self.where}: {both(self.a, self.b)}"


@dataclass(repr=False)
class Comparison:
    """How two sets of data, A and B, differ. `same` is the verdict.

    differences: whatever differs beside the values, such as ports or sweeps.
    notes: what was not compared, or does not count as a difference.
    compared, exceeding: how many values were compared, and how many differ beyond the tolerance.
    largest: the largest absolute difference of two values; None if there is none.
    normalized_error: the largest one, if there are uncertainties. Up to 1 is agreement.
    members: the comparisons of the data sets inside, each with its `name`.
    """

    name: str = ""
    differences: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    compared: int = 0
    exceeding: int = 0
    largest: Extreme | None = None
    normalized_error: Extreme | None = None
    members: list["Comparison"] = field(default_factory=list)

    @property
    def same(self) -> bool:
        return not (self.differences or self.exceeding) and all(one.same for one in self.members)

    def _lines(self) -> Iterator[str]:
        for label, lines in (("", self.differences), ("note: ", self.notes)):
            yield from (label + line for line in lines[:_MOST_LINES])
            if len(lines) > _MOST_LINES:
                yield f"{label}... and {len(lines) - _MOST_LINES:,} more"
        if self.compared:
            yield f"values: {self.exceeding:,} of {self.compared:,} differ beyond the tolerance"
        if self.largest:
            yield f"largest difference: {self.largest}"
        if error := self.normalized_error:
            yield f"largest normalised error: {error if error.size else 0}"
        for member in self.members:
            yield f"{member.name}: {'same' if member.same else 'different'}"
            yield from ("  " + line for line in member._lines())

    def __bool__(self) -> bool:
        raise TypeError("a Comparison is neither true nor false; ask for its .same")

    def __str__(self) -> str:
        return "\n".join(map(printable, [*self._lines(), "same" if self.same else "different"]))

    def __repr__(self) -> str:
        return f"<Comparison: {'same' if self.same else 'different'}>"


def gap(a: Array, b: Array) -> Floats:
    """The absolute differences. NaN equals NaN, and is infinitely far from anything else."""
    with np.errstate(all="ignore"):
        if a.dtype.kind in "iu" and np.result_type(a, b).kind in "iu":  # too long for a double
            high, low = np.maximum(a, b).astype(np.uint64), np.minimum(a, b).astype(np.uint64)
            return np.asarray(high - low, float)
        size = abs(np.subtract(a, b, dtype=np.result_type(a, b, float)))
    equal = (a == b) | (np.isnan(a) & np.isnan(b))
    return np.where(equal, 0.0, np.where(np.isnan(size), np.inf, size))


def extreme(sizes: Floats, a: Array, b: Array, place: Place) -> Extreme:
    at = np.unravel_index(sizes.argmax(), sizes.shape)
    return Extreme(float(sizes[at]), place(*at), a[at].item(), b[at].item())


def tally(result: Comparison, a: Array, b: Array, exceeded: Array, place: Place) -> None:
    """Count values towards the verdict, and keep the largest difference so far."""
    result.compared += a.size
    result.exceeding += int(exceeded.sum())
    sizes = gap(a, b)
    if sizes.max(initial=0) > (result.largest.size if result.largest else 0):
        result.largest = extreme(sizes, a, b, place)


def mismatch(what: str, a: Array, b: Array, tolerance: Tolerance, place: Place) -> list[str]:
    """A line on numbers that describe the values, if they differ beyond the tolerance."""
    exceeded = tolerance.exceeded(a, b)
    if not exceeded.any():
        return []
    worst = extreme(np.where(exceeded, gap(a, b), 0), a, b, place)
    count = f"{exceeded.sum():,} of {exceeded.size:,} differ"
    return [f"{what}: {count}, most at {worst.where}: {both(worst.a, worst.b)}"]


def both(a: Any, b: Any) -> str:
    return f"{_shown(a)} in A, {_shown(b)} in B"


def _shown(value: Any) -> str:
    if isinstance(value, complex | float):
        return f"{value if value.imag else value.real:.12g}"
    return str(value)
