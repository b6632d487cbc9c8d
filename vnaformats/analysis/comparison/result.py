"""The result of a comparison, and the functions that count differences into it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from vnaformats.analysis.rounding import rounding_errors
from vnaformats.diagnostics import printable
from vnaformats.model.arrays import Array, Floats

Place = Callable[..., str]  # names a value, from its indices

_MOST_LINES = 20
NOT_COMPARED = "not compared: "


class Tolerance(NamedTuple):
    atol: float
    rtol: float
    frequency_rtol: float
    within_uncertainty: bool
    within_rounding: bool

    def exceeded(self, a: Array, b: Array) -> Array:
        size = gap(a, b)
        with np.errstate(all="ignore"):
            allowed = self.atol + self.rtol * np.maximum(abs(a * 1.0), abs(b * 1.0))
        return np.asarray(np.isinf(size) | (size > allowed))

    def excused_by_rounding(self, a: Array, b: Array) -> Array:
        """Which differences can be due to rounding. Without `within_rounding`, none are excused."""
        if not (self.within_rounding and a.dtype.kind in "fc" and b.dtype.kind in "fc"):
            return np.zeros(a.shape, bool)
        parts = slice(2 if np.iscomplexobj(a) or np.iscomplexobj(b) else 1)
        errors = (rounding_errors(one.astype(complex))[..., parts] for one in (a, b))
        return np.asarray(gap(a, b) <= sum(np.linalg.norm(one, axis=-1) for one in errors))

    def for_axes(self) -> "Tolerance":
        return self._replace(atol=0.0, rtol=self.frequency_rtol)


class Extreme(NamedTuple):
    """The largest difference: its `size`, `where` it is, and the values `a` and `b` there."""

    size: float
    where: str
    a: complex
    b: complex

    def __str__(self) -> str:
        return f"{self.size:.3g} in {self.where}: {both(self.a, self.b)}"


@dataclass(repr=False)
class Comparison:
    """How two sets of data, A and B, differ. `same` is the verdict.

    differences: what differs apart from the values, such as the ports or the sweep.
    notes: remarks that do not change the verdict, such as an uncertainty that only A states.
    compared, exceeding: how many values were compared, and how many differ beyond the tolerance.
    largest: the largest absolute difference of two values; None if there is none.
    normalized_error: the largest normalised error, if there are uncertainties. Up to 1, the values
    agree.
    members: the comparisons of the data sets inside, each with its `name`.
    uncompared: values that could not be compared. If there are any, `same` is false.
    """

    name: str = ""
    differences: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    compared: int = 0
    exceeding: int = 0
    largest: Extreme | None = None
    normalized_error: Extreme | None = None
    members: list["Comparison"] = field(default_factory=list)
    uncompared: list[str] = field(default_factory=list)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"uncompared": []} | state)  # the oldest pickles lack this member

    @property
    def same(self) -> bool:
        return self.verdict == "same"

    @property
    def verdict(self) -> Literal["same", "different", "undecided"]:
        """The outcome.

        It is "undecided" if no difference was found but some values were skipped.
        """
        of_members = {member.verdict for member in self.members}
        if self.differences or self.exceeding or "different" in of_members:
            return "different"
        return "undecided" if self.uncompared or "undecided" in of_members else "same"

    def _headline(self) -> str:
        if self.same and self._has_exceptions():
            return "same, except for what was not compared"
        return self.verdict

    def _has_exceptions(self) -> bool:
        in_members = any(member._has_exceptions() for member in self.members)
        return in_members or any(line.startswith(NOT_COMPARED) for line in self.notes)

    def _lines(self) -> Iterator[str]:
        labelled = {"": self.differences, NOT_COMPARED: self.uncompared, "note: ": self.notes}
        for label, lines in labelled.items():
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
            yield f"{member.name}: {member._headline()}"
            yield from ("  " + line for line in member._lines())

    def __bool__(self) -> bool:
        raise TypeError("a Comparison is neither true nor false; use its .same")

    def __str__(self) -> str:
        return "\n".join(map(printable, [*self._lines(), self._headline()]))

    def __repr__(self) -> str:
        return f"<Comparison: {self.verdict}>"


def gap(a: Array, b: Array) -> Floats:
    """The absolute differences. NaN equals NaN, and is infinitely far from anything else."""
    with np.errstate(all="ignore"):
        if a.dtype.kind in "iu" and np.result_type(a, b).kind in "iu":  # a double would lose digits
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


def mismatch(
    what: str, a: Array, b: Array, tolerance: Tolerance, place: Place, excused: Array | None = None
) -> list[str]:
    """Describe a difference beyond the tolerance in secondary numbers, such as impedances."""
    exceeded = tolerance.exceeded(a, b)
    if excused is not None:
        exceeded &= ~excused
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
