"""Joins the columns of one complex quantity: its two parts and their uncertainty."""

from dataclasses import dataclass, field

import numpy as np

from vnaformats.formats.core.number_table import complex_values
from vnaformats.formats.csv_json.reading.columns import Column
from vnaformats.formats.csv_json.reading.headings import PAIRS
from vnaformats.model.arrays import Array, Complexes, Floats, from_decibels

_NEPERS_PER_DECIBEL = np.log(10) / 20
# How far a column that repeats a value in another form may be from it, because of rounding.
_RELATIVE_ROUNDING, _ABSOLUTE_ROUNDING = 1e-3, 1e-5


@dataclass(eq=False)
class Quantity:
    """The columns of a parameter or of an impedance, by their part: values, and uncertainties."""

    parts: dict[str, Column] = field(default_factory=dict)
    spreads: dict[str, Column] = field(default_factory=dict)

    def add(self, column: Column) -> bool:
        """Add a column. Return False if the quantity already has one for the same part."""
        found = self.parts if column.heading.coverage is None else self.spreads
        return found.setdefault(column.heading.part, column) is column

    @property
    def columns(self) -> list[Column]:
        return [*self.parts.values(), *self.spreads.values()]

    @property
    def first(self) -> Column:
        return self.columns[0]

    @property
    def value_columns(self) -> list[Column]:
        """The columns that the values are made from."""
        return [self.parts[part] for part in PAIRS.get(self.number_format or "", [""])]

    @property
    def number_format(self) -> str | None:
        """RI, MA or DB; empty if one column has complex numbers; None if a part is missing."""
        if "" in self.parts and np.iscomplexobj(self.parts[""].values):
            return ""
        return _first_pair(self.parts)

    def values(self) -> Complexes:
        if not self.number_format:
            return self.parts[""].values
        first, second = self.value_columns
        return complex_values(first.values, second.in_degrees(), self.number_format)

    def agrees_with(self, column: Column) -> bool:
        """Whether a column shows the same values, or one part of them."""
        values, stated, part = self.values(), column.values, column.heading.part
        if len(stated) != len(values) or column.heading.coverage is not None:
            return False
        size = abs(values)
        differences: list[Array]
        if part == "PHASE":
            units = [column.heading.unit] if column.heading.unit else ["DEGREES", "RADIANS"]
            turned = (size * np.exp(1j * np.deg2rad(column.in_degrees(unit))) for unit in units)
            differences = [one - values for one in turned]
        elif part in ("MAGNITUDE", "DECIBELS", "VSWR"):
            if part != "MAGNITUDE":
                stated = from_decibels(stated) if part == "DECIBELS" else 1 - 2 / (stated + 1)
            differences = [stated - size]
        else:
            differences = [
                stated - {"REAL": values.real, "IMAGINARY": values.imag}.get(part, values)
            ]
        allowed = _RELATIVE_ROUNDING * size + _ABSOLUTE_ROUNDING
        return any(not np.any(abs(one) > allowed) for one in differences)

    @property
    def spread_format(self) -> str | None:
        """The format of the pair of parts whose uncertainties are given, if there is one."""
        return "RI" if "" in self.spreads else _first_pair(self.spreads)

    @property
    def correlation(self) -> Column | None:
        """The correlation column, if it refers to the same two parts as the uncertainties.

        It refers to the real and imaginary parts if both have a column, and otherwise to the
        magnitude and phase.
        """
        is_of_spreads = (self.number_format == "RI") == (self.spread_format == "RI")
        return self.parts.get("CORRELATION") if is_of_spreads else None

    def covariance(self, values: Complexes, default_coverage: Floats | float) -> Floats | None:
        """For each row: the variance of the real part, the covariance, and the other variance."""
        if (form := self.spread_format) is None:
            return None
        first, second = (self.spreads.get(part) or self.spreads[""] for part in PAIRS[form])
        phase_unit = self.parts["PHASE"].heading.unit if "PHASE" in self.parts else ""
        one = first.values / (first.heading.coverage or default_coverage)
        other = second.values if form == "RI" else second.in_degrees(phase_unit)
        other = other / (second.heading.coverage or default_coverage)
        if np.isnan(one).all() and np.isnan(other).all():
            return None
        correlation = self.correlation.values if self.correlation else 0.0
        if form == "RI":
            return np.column_stack([one**2, correlation * (one * other), other**2])
        # The changes of the complex value when each polar part moves by its standard uncertainty.
        outward = np.exp(1j * np.angle(values))
        if "PHASE" in self.parts:  # the angle of a zero value is known only from its column
            outward = np.exp(1j * np.deg2rad(self.parts["PHASE"].in_degrees()))
        radial = outward * one * (abs(values) * _NEPERS_PER_DECIBEL if form == "DB" else 1)
        across = 1j * values * np.deg2rad(other)
        pairs = [(np.real, np.real), (np.real, np.imag), (np.imag, np.imag)]
        return np.column_stack(
            [
                a(radial) * b(radial)
                + a(across) * b(across)
                + correlation * (a(radial) * b(across) + a(across) * b(radial))
                for a, b in pairs
            ]
        )


def _first_pair(columns: dict[str, Column]) -> str | None:
    return next((name for name, pair in PAIRS.items() if columns.keys() >= set(pair)), None)
