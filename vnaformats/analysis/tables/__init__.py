"""Values with their expanded uncertainty, as certificates list them."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from vnaformats.analysis.references import with_reference_uncertainty
from vnaformats.analysis.tables.listings import QUANTITIES, Band, Listing, chosen_points, listings
from vnaformats.analysis.tables.printing import has_intervals, paragraphs, with_k
from vnaformats.model.arrays import Floats
from vnaformats.model.bridges import as_dataframe
from vnaformats.model.errors import collecting_losses, give_notice
from vnaformats.model.network import NetworkData, Sweep
from vnaformats.model.transforms.selecting import at_points
from vnaformats.model.views.intervals import describe_probability
from vnaformats.model.views.quantities import quantities_named, require_coverage_factor, unit_of
from vnaformats.model.views.sweeps import port_columns
from vnaformats.model.views.table import Column

if TYPE_CHECKING:
    from pandas import DataFrame


class ValueTable:
    """The result of `table`. It prints as the command does, and `to_dataframe()` has all digits.

    `k` is the coverage factor, and `notes` says what was assumed or left out.
    """

    def __init__(self, sweep: Sweep, listed: list[Listing], k: float, notes: list[str]) -> None:
        self._sweep, self._listed, self.k, self.notes = sweep, listed, k, notes

    @property
    def frequency(self) -> Floats:
        return self._sweep.frequency

    def to_dataframe(self) -> "DataFrame":
        """The columns of the CSV file. Their units are in `attrs["units"]`."""
        give_notice(*self._cautions())
        frame = as_dataframe(self._columns())
        frame.attrs |= {"k": self.k, "notes": self.notes}
        return frame

    def __repr__(self) -> str:
        return "\n\n".join(paragraphs(self._sweep, self._listed, self.k, self.notes))

    def _columns(self, *, k_in_units: bool = False) -> list[Column]:
        """The columns in full precision, and those needed to read them back as the same data."""
        sweep, columns = self._sweep, [Column("frequency", self.frequency, unit="Hz")]
        correlations, intervals = [], []
        for one in self._listed:
            for name, (values, expanded, ends) in one.quantities.items():
                unit = unit_of(name, one.unit)
                columns.append(Column(f"{one.parameter} {name}", values, unit=unit))
                unit = with_k(unit, self.k) if k_in_units else unit
                if one.is_uncertain:
                    columns.append(Column(f"{one.parameter} U_{name}", expanded, unit=unit))
                if ends.is_given.any():
                    intervals += [
                        Column(f"{one.parameter} interval_{end}_{name}", figures, unit=unit)
                        for end, figures in ends._asdict().items()
                    ]
            if one.correlation is not None:
                correlations.append(Column(f"{one.parameter} correlation", one.correlation))
        about_ports = port_columns(sweep)
        is_usual = len(about_ports) == len(sweep.ports) and np.all(sweep.z_ref.values == 50)
        return columns + correlations + ([] if is_usual else about_ports) + intervals

    def _cautions(self) -> Iterator[str]:
        """What the printed table marks, but the columns cannot."""
        if unmeasured := " ".join(one.parameter for one in self._listed if one.is_filler):
            yield (f"These parameters were not measured and hold only filler values: {unmeasured}")
        if has_intervals(self._listed):
            yield (
                "U would mislead for some values, such as those near zero. For these, the columns "
                f"interval_low and interval_high give the {describe_probability(self.k)} coverage "
                "interval to state in its place."
            )


def table_of(
    sweep: Sweep,
    parameters: Sequence[str],
    quantities: str | Sequence[str],
    k: float,
    band: Band | None,
    at: ArrayLike | None,
) -> ValueTable:
    require_coverage_factor(k)
    names, notes = quantities_named(quantities, QUANTITIES), list[str]()
    points = chosen_points(sweep.frequency, band, at, notes)
    if isinstance(sweep, NetworkData) and sweep.noise is not None:
        sweep = sweep.replace(noise=None)
    if "delay" not in names and (band is not None or at is not None):
        # A delay needs the neighbouring points. Otherwise they need not even be convertible.
        sweep, points = at_points(sweep, points), np.arange(len(points))
    with collecting_losses([]):  # a conversion may drop comments, which the table does not list
        sweep = with_reference_uncertainty(sweep, notes)
    listed = listings(sweep, parameters, names, points, k, notes)
    delays = (one.quantities["delay"] for one in listed if "delay" in one.quantities)
    if any(np.isnan(one.expanded).any() for one in delays):
        notes.append("The U of a delay is nan where a value is too near zero to have a phase.")
    if not np.array_equal(points, np.arange(len(sweep.frequency))):
        sweep = at_points(sweep, points)
    return ValueTable(sweep, listed, k, notes)
