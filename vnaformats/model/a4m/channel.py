"""One curve of an A4M record, and what its counts mean."""

from dataclasses import KW_ONLY, dataclass, fields
from fractions import Fraction
from typing import Any

import numpy as np

from vnaformats.model.arrays import Floats, Integers

_STEPS = 4096
_NAMES = ("A", "B", "C", "D", "C-2")
_OCTAVES = {code: Fraction(n, 48) for code, n in enumerate((0, 1, 2, 4, 8, 16, 32, 48))}

# By gain code: the top of the logarithmic scale in dB, and of the linear one in V or ohm.
_GAINS = (-40, -34, -30, -26, -20, -14, -10, -6, 0, 6, 10, 14, 20, 26, 30, 34, 40, 50)
_VOLTS = (
    100, 50, 31.6, 20, 10, 5, 3.16, 2, 1, 0.5, 0.316, 0.2, 0.1, 0.05, 0.0316, 0.02, 0.01, 0.00316,
)  # fmt: skip
_VOLTAGE = {code: (-gain, _VOLTS[code]) for code, gain in enumerate(_GAINS)}
_IMPEDANCE = {code: (50 + code // 3 * 10, 50 * 10 ** (code // 3)) for code in range(9)}
_TOPS: dict[str, Any] = {"A": _VOLTAGE, "B": _VOLTAGE, "C": _IMPEDANCE, "D": _VOLTAGE, "C-2": {}}


@dataclass(frozen=True, eq=False, repr=False)
class A4mChannel:
    """The curve of channel "A", "B", "C", "D" or "C-2".

    counts: the points as stored, 0 to 4095; smoothed, if `smoothing` is not 0.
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
        if self.name not in _NAMES:
            raise ValueError(f"a channel is one of {', '.join(_NAMES)}, not {self.name!r}")
        if self.scale not in ("log", "lin"):
            raise ValueError(f"the scale is 'log' or 'lin', not {self.scale!r}")
        if self.curve_format not in (None, "absolute", "relative", "relative %"):
            raise ValueError(f"there is no curve format {self.curve_format!r}")
        if bool(self.smoothing) != (self.unsmoothed_counts is not None):
            raise ValueError("a channel has unsmoothed_counts exactly if its smoothing is not 0")
        vars(self)["counts"] = _whole_numbers(self.counts)
        if self.unsmoothed_counts is not None:
            vars(self)["unsmoothed_counts"] = unsmoothed = _whole_numbers(self.unsmoothed_counts)
            if len(unsmoothed) != len(self.counts):
                raise ValueError("counts and unsmoothed_counts differ in length")

    @property
    def values(self) -> Floats:
        """The curve in `unit`. Decibels are the height above the bottom of the scale."""
        return self._scaled(self.counts)

    @property
    def unsmoothed_values(self) -> Floats | None:
        return None if self.unsmoothed_counts is None else self._scaled(self.unsmoothed_counts)

    @property
    def unit(self) -> str:
        """One of "dB", "V" and "ohm"; "full scale" for a linear curve whose range is not known."""
        if self.scale == "log":
            return "dB"
        if self._linear_top is None:
            return "full scale"
        return "ohm" if self.name == "C" else "V"

    @property
    def span(self) -> float:
        """The height of the scale in `unit`: what a count of 4096 would mean."""
        if self.scale == "log":
            return 50.0 if self.name == "C" else 80.0
        return self._linear_top or 1.0

    @property
    def smoothing_octaves(self) -> Fraction | None:
        """The width of the smoothing; None if its code is not defined."""
        return _OCTAVES.get(self.smoothing)

    def assumed_top(self, top: str = "auto") -> float | None:
        """The top of the logarithmic scale in dB, or None if there is none to go by.

        `top` is "gain_product", "gain_table", or "auto" for the first of them that there is.
        """
        if top not in ("auto", "gain_product", "gain_table"):
            raise ValueError(f"top is 'auto', 'gain_product' or 'gain_table', not {top!r}")
        if top == "gain_product" or (top == "auto" and self.gain_product is not None):
            return self.gain_product
        tops = _TOPS[self.name].get(self.gain)
        return float(tops[0]) if tops else None

    def assumed_level(self, top: str = "auto", *, unsmoothed: bool = False) -> Floats | None:
        """The absolute level in dB, on the guess that the scale ends at `assumed_top(top)`.

        That is dB re 1 V for A, B and D; the reference of C and C-2 is not stated. None for a
        linear or a relative curve, and where the top is not known.
        """
        highest = self.assumed_top(top)
        if highest is None or self.scale != "log" or self._is_relative:
            return None
        stored = self.unsmoothed_counts if unsmoothed else None
        return self._scaled(self.counts if stored is None else stored) + (highest - self.span)

    @property
    def _is_relative(self) -> bool:
        return self.curve_format not in (None, "absolute")

    @property
    def _linear_top(self) -> float | None:
        tops = _TOPS[self.name].get(self.gain)
        return float(tops[1]) if tops and not self._is_relative else None

    def _scaled(self, counts: Integers) -> Floats:
        return np.multiply(counts, self.span / _STEPS, dtype=np.float64)

    def _key(self) -> list[object]:
        members = (getattr(self, field.name) for field in fields(self))
        return [one.tobytes() if isinstance(one, np.ndarray) else one for one in members]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, A4mChannel) and self._key() == other._key()

    def __repr__(self) -> str:
        return f"<A4mChannel {self.name}: {len(self.counts)} points in {self.unit}>"


def _whole_numbers(counts: Any) -> Integers:
    """As 32-bit integers: in the file's 16 bits, `counts * 80` would silently overflow."""
    given = np.asarray(counts)
    whole = given.astype(np.int32)
    if given.ndim != 1 or not (given.dtype == np.uint16 or np.array_equal(whole, given)):
        raise ValueError("counts are one row of whole numbers")
    return whole
