"""One curve of an A4M record, and what its counts mean."""

from dataclasses import KW_ONLY, dataclass, fields
from fractions import Fraction
from operator import attrgetter
from typing import Any

import numpy as np

from vnaformats.grammars.binary import a4m_codes as codes
from vnaformats.model.arrays import Floats, Integers

# Counts are widened, because `counts * 80` would silently overflow in the file's 16 bits.
COUNT_TYPE = np.dtype(np.int32)


@dataclass(frozen=True, eq=False, repr=False)
class A4mChannel:
    """The curve of channel "A", "B", "C", "D" or "C-2".

    counts: the points as stored, from 0 to 4095. They are smoothed if `smoothing` is not 0.
    scale: "log" or "lin". It is the scale of the amplitude, not of the frequency.
    gain, smoothing: the codes as stored.
    curve_format: "absolute", "relative" or "relative %". Only version 3.0 states it.
    gain_product: the top of the scale in dB. Only version 3.0 states it.
    """

    name: str
    counts: Integers
    _: KW_ONLY
    scale: str = "log"
    gain: int = 8
    smoothing: int = 0
    unsmoothed_counts: Integers | None = None
    curve_format: str | None = None
    gain_product: float | None = None

    def __post_init__(self) -> None:
        if self.name not in (names := codes.CHANNELS.values()):
            raise ValueError(f"the channel must be one of {', '.join(names)}, not {self.name!r}")
        if self.scale not in codes.SCALES.values():
            raise ValueError(f"the scale must be 'log' or 'lin', not {self.scale!r}")
        if self.curve_format not in (None, *codes.CURVE_FORMATS.values()):
            raise ValueError(
                "the curve format must be 'absolute', 'relative', 'relative %' or None, not "
                f"{self.curve_format!r}"
            )
        if bool(self.smoothing) != (self.unsmoothed_counts is not None):
            raise ValueError(
                "a smoothed channel needs unsmoothed_counts, and a channel with smoothing=0 must "
                "not have them"
            )
        vars(self)["counts"] = _whole_numbers(self.counts)
        if self.unsmoothed_counts is not None:
            vars(self)["unsmoothed_counts"] = unsmoothed = _whole_numbers(self.unsmoothed_counts)
            if len(unsmoothed) != len(self.counts):
                raise ValueError("counts and unsmoothed_counts must have the same length")

    @property
    def values(self) -> Floats:
        """The curve in `unit`. A value in dB is the height above the bottom of the scale."""
        return self._scaled(self.counts)

    @property
    def unsmoothed_values(self) -> Floats | None:
        return None if self.unsmoothed_counts is None else self._scaled(self.unsmoothed_counts)

    @property
    def unit(self) -> str:
        """One of "dB", "V" and "ohm", or "full scale" for a linear curve of unknown range."""
        if self.scale == "log":
            return "dB"
        if self._linear_top is None:
            return "full scale"
        return codes.LINEAR_UNITS[self.name]

    @property
    def span(self) -> float:
        """The height of the scale in `unit`. It corresponds to a count of 4096."""
        if self.scale == "log":
            return codes.SPANS[self.name]
        return self._linear_top or 1.0

    @property
    def smoothing_octaves(self) -> Fraction | None:
        """The smoothing width in octaves, or None if the stored code is not defined."""
        width = codes.SMOOTHINGS.get(self.smoothing)
        return None if width is None else Fraction(width, 48)

    def assumed_top(self, top: str = "auto") -> float | None:
        """The top of the logarithmic scale in dB, or None if the record does not give it.

        `top` is "gain_product", "gain_table", or "auto" for the gain product if there is one.
        """
        if top not in ("auto", "gain_product", "gain_table"):
            raise ValueError(f"top must be 'auto', 'gain_product' or 'gain_table', not {top!r}")
        if top == "gain_product" or (top == "auto" and self.gain_product is not None):
            return self.gain_product
        tops = codes.TOPS[self.name].get(self.gain)
        return float(tops[0]) if tops else None

    def assumed_level(self, top: str = "auto", *, unsmoothed: bool = False) -> Floats | None:
        """The absolute level in dB, assuming that the scale ends at `assumed_top(top)`.

        For channels A, B and D the level is in dB re 1 V. The reference of C and C-2 is not
        specified. Returns None for a linear or relative curve, and if the top is not known.
        """
        highest = self.assumed_top(top)
        if highest is None or self.scale != "log" or self._is_relative:
            return None
        stored = self.unsmoothed_counts if unsmoothed else None
        return self._scaled(self.counts if stored is None else stored) + (highest - self.span)

    @property
    def _unit_label(self) -> str:
        """The unit for tables and plots. It marks a relative curve, which is not a level."""
        return f"{self.unit} ({self.curve_format})" if self._is_relative else self.unit

    @property
    def _is_relative(self) -> bool:
        return self.curve_format not in (None, "absolute")

    @property
    def _linear_top(self) -> float | None:
        tops = codes.TOPS[self.name].get(self.gain)
        return float(tops[1]) if tops and not self._is_relative else None

    def _scaled(self, counts: Integers) -> Floats:
        return np.multiply(counts, self.span / codes.STEPS, dtype=np.float64)

    def _key(self) -> list[object]:
        members = (getattr(self, field.name) for field in fields(self))
        return [one.tobytes() if isinstance(one, np.ndarray) else one for one in members]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, A4mChannel) and self._key() == other._key()

    def __repr__(self) -> str:
        return f"<A4mChannel {self.name}: {len(self.counts)} points in {self.unit}>"


# All members of a channel other than its curves, as a tuple.
settings_of = attrgetter(*(one.name for one in fields(A4mChannel) if "counts" not in one.name))


def _whole_numbers(counts: Any) -> Integers:
    given = np.asarray(counts)
    whole = given.astype(COUNT_TYPE)
    if given.ndim != 1 or not (given.dtype == np.uint16 or np.array_equal(whole, given)):
        raise ValueError("counts must be a one-dimensional array of whole numbers")
    return whole
