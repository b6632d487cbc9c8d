"""The outcome of a verification, as a verdict, a summary and a table."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vnaformats.diagnostics import printable
from vnaformats.model.arrays import Array, Floats
from vnaformats.model.network import NetworkData, describe_frequency, describe_sweep
from vnaformats.model.views.quantities import words_for
from vnaformats.model.views.sweeps import parameter_names, parameter_units
from vnaformats.model.views.table import Column

_MOST_LISTED = 16


class Worst(NamedTuple):
    """The largest normalised error of one parameter, and how many of its errors exceed 1."""

    parameter: str
    normalized_error: float
    frequency: float
    exceeding: int


@dataclass(frozen=True, eq=False, repr=False)
class Verification:
    """A measurement judged against a reference. `passed` is the verdict, and `str()` a summary.

    measured, reference: the two networks as they were compared, at their common `frequency`.
    normalized_error: frequency x receiver x source. Up to 1, a value is within its 95 % region.
        For the criterion "en", it is the largest En of the value's `quantities`, with this `k`.
    is_compared: receiver x source. It is false for fillers, whose normalised errors are NaN.
    limit: the largest normalised error that passes. It grows with the number of values, so that
        a good device passes the whole sweep with a probability of at least `confidence`. It is
        lower if many errors are large together. For "en" it is 1, and `confidence` is NaN.
    notes: what was assumed or left out.
    reference_compared, reference_size: how many of the reference's values were compared, and how
        many it has. Both are None in a pickle from a release that did not count them.
    """

    measured: NetworkData
    reference: NetworkData
    normalized_error: Floats
    is_compared: Array
    limit: float
    confidence: float
    notes: list[str]
    criterion: str = "sweep"
    quantities: tuple[str, ...] = ()
    k: float | None = None
    reference_compared: int | None = None
    reference_size: int | None = None

    @property
    def frequency(self) -> Floats:
        return self.reference.frequency

    @property
    def compared(self) -> int:
        """How many complex values were compared."""
        return self._errors.size

    @property
    def exceeding(self) -> int:
        """How many normalised errors are above 1. For a good device, about 1 in 20 are."""
        return int(np.count_nonzero(self._errors > 1))

    @property
    def failing(self) -> int:
        """How many normalised errors are above the limit, or are NaN."""
        return int(np.count_nonzero(~(self._errors <= self.limit)))

    @property
    def passed(self) -> bool:
        return self.compared > 0 and not self.failing

    @property
    def _errors(self) -> Floats:
        return self.normalized_error[:, self.is_compared]

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        worst = worst_points(self)
        width = max(len("parameter"), *(len(one.parameter) for one in worst[:_MOST_LISTED]))
        lines = [f"{'parameter':{width}}  above 1  largest error"]
        lines += [
            f"{one.parameter:{width}}  {one.exceeding:7,}  "
            f"{one.normalized_error:.3g} at {describe_frequency(one.frequency)}"
            for one in worst[:_MOST_LISTED]
        ]
        if len(worst) > _MOST_LISTED:
            lines.append(f"... and {len(worst) - _MOST_LISTED:,} parameters with smaller errors")
        lines += ["", *(f"note: {note}" for note in self.notes)]
        lines += [f"{label + ':':26} {figure}" for label, figure in self._figures().items()]
        lines.append(verdict_of(self))
        return "\n".join(map(printable, lines))

    def _figures(self) -> dict[str, str]:
        figures = {"values compared": f"{self.compared:,} ({describe_sweep(self.frequency)})"}
        if self.reference_size is not None:
            counts = f"{self.reference_compared:,} of {self.reference_size:,} values"
            figures["share of the reference"] = counts
        if self.criterion == "en":
            return figures | {
                "criterion": f"En at most 1 for every value ({describe_en(self)})",
                "values beyond the limit": f"{self.failing:,}",
            }
        return figures | {
            "normalised errors above 1": f"{self.exceeding:,} (a good device has about 1 in 20)",
            "limit for the sweep": f"{self.limit:.3g} ({100 * self.confidence:g} % confidence)",
            "values beyond the limit": f"{self.failing:,}",
        }

    def __repr__(self) -> str:
        return f"<Verification: {verdict_of(self)}, values: {self.compared:,}>"


def verdict_of(result: Verification) -> str:
    """The verdict. It is a single word only if it is about the whole reference."""
    word = "passed" if result.passed else "failed"
    if result.reference_compared == result.reference_size:
        return word
    return (
        f"{word} on {result.reference_compared:,} of the {result.reference_size:,} values of the "
        "reference"
    )


def describe_en(result: Verification) -> str:
    return f"{words_for(result.quantities)}; k={result.k:g}"


def compared_names(result: Verification) -> list[str]:
    names = parameter_names(result.reference)
    return [names[position] for position in np.flatnonzero(result.is_compared)]


def worst_points(result: Verification) -> list[Worst]:
    """One entry for each parameter, the worst first. NaN counts as the worst error."""
    errors = result.normalized_error[:, result.is_compared]
    found = [
        Worst(name, float(own[at]), float(result.frequency[at]), int(np.count_nonzero(own > 1)))
        for name, own, at in zip(compared_names(result), errors.T, errors.argmax(0), strict=True)
    ]
    return sorted(found, key=lambda one: -np.nan_to_num(one.normalized_error, nan=np.inf))


def table_of(result: Verification) -> list[Column]:
    """A row for each frequency and parameter."""
    chosen, names = result.is_compared, np.array(compared_names(result), object)
    errors = result.normalized_error[:, chosen].ravel()
    units = set(parameter_units(result.reference))
    unit = units.pop() if len(units) == 1 else None
    return [
        Column("frequency", np.repeat(result.frequency, len(names)), unit="Hz"),
        Column("parameter", np.tile(names, len(result.frequency))),
        Column("measured", result.measured.data.values[:, chosen].ravel(), unit=unit),
        Column("reference", result.reference.data.values[:, chosen].ravel(), unit=unit),
        Column("normalized_error", errors),
        Column("limit", np.broadcast_to(result.limit, errors.shape)),
        Column("result", np.where(errors <= result.limit, "passed", "failed").astype(object)),
    ]
