"""A table as text, rounded as on a certificate."""

from collections.abc import Iterator

import numpy as np

from vnaformats.analysis.tables import digits
from vnaformats.analysis.tables.listings import Listing
from vnaformats.model.arrays import Array
from vnaformats.model.network import Sweep, converts_frequency
from vnaformats.model.views.intervals import describe_probability
from vnaformats.model.views.quantities import unit_of
from vnaformats.model.views.sweeps import frequency_unit, meaning_of
from vnaformats.model.views.table import Column

_TITLES = {"re": "real", "im": "imaginary", "db": "magnitude", "vswr": "VSWR"}
_NANOSECOND = 1e-9

_Headed = tuple[str, Array]


def paragraphs(sweep: Sweep, listed: list[Listing], k: float, notes: list[str]) -> Iterator[str]:
    """A block of aligned columns for each parameter, and then the remarks."""
    unit, scale = frequency_unit(sweep.frequency)
    texts = [f"{one:.12g}" for one in (sweep.frequency / scale).tolist()]
    frequency = f"frequency ({unit})", digits.text_column(texts)
    for one in listed:
        columns = [frequency, *(c for name in one.quantities for c in _columns(one, name, k))]
        cells = [digits.widened(column, len(heading)) for heading, column in columns]
        headings = (one[0].rjust(c.shape[1]) for one, c in zip(columns, cells, strict=True))
        remark = " (not measured: these values are only fillers)" if one.is_filler else ""
        yield "\n".join([one.parameter + remark, "  ".join(headings), digits.lines_of(cells)])
    if remarks := [*_legend(listed, k), *notes, *_remarks_on_ports(sweep)]:
        yield "\n".join(remarks)


def with_k(unit: str | None, k: float) -> str:
    return f"k={k:.12g}" if unit in (None, "1") else f"{unit}, k={k:.12g}"


def has_intervals(listed: list[Listing]) -> bool:
    return any(f.intervals.is_given.any() for one in listed for f in one.quantities.values())


def _columns(listing: Listing, name: str, k: float) -> Iterator[_Headed]:
    (values, expanded, intervals), unit = listing.quantities[name], unit_of(name, listing.unit)
    if name == "delay":
        values, expanded, unit = values / _NANOSECOND, expanded / _NANOSECOND, "ns"
    rows = np.flatnonzero(intervals.is_given)
    low, high, expanded = intervals.low[rows], intervals.high[rows], expanded.copy()
    expanded[rows] = digits.interval_scale(values[rows], low, high)
    columns = digits.rounded_columns(values, expanded)
    yield Column(_TITLES.get(name, name), values, unit=unit).heading, next(columns)
    if listing.is_uncertain:
        texts = map(digits.interval_text, low.tolist(), high.tolist(), expanded[rows].tolist())
        yield f"U ({with_k(unit, k)})", digits.with_cells(next(columns), rows, list(texts))


def _legend(listed: list[Listing], k: float) -> Iterator[str]:
    if has_intervals(listed):
        yield (
            f"[low, high] is a {describe_probability(k)} coverage interval, and < or > marks a "
            "bound. They replace U where it would mislead, as for a value near zero."
        )


def _remarks_on_ports(sweep: Sweep) -> Iterator[str]:
    """Remarks on reference impedances other than 50 ohms, waves and frequency conversion."""
    z_ref = sweep.z0
    if np.any(z_ref != z_ref[0]):
        yield "The reference impedances vary with frequency. The CSV file (--output) lists them."
    elif np.any(z_ref != 50):
        ohms = ", ".join(f"{z if z.imag else z.real:.12g}" for z in z_ref[0])
        yield f"Reference impedances of the ports (ohm): {ohms}"
    if waves := meaning_of(sweep).get("waves"):
        yield f"Definition of the waves: {waves}"
    if converts_frequency(sweep):
        yield "Some ports work at converted frequencies. The CSV file (--output) lists them."
