"""The units and the order of frequencies, their sameness, and their description as text."""

import numpy as np

from vnaformats.model.arrays import Array, Floats, Integers

FREQUENCY_UNITS = {"THz": 1e12, "GHz": 1e9, "MHz": 1e6, "kHz": 1e3, "Hz": 1.0}

# Visible light is below this frequency. A higher value was probably multiplied by its unit twice.
HIGHEST_PLAUSIBLE_HERTZ = 1e15

_IN_ANY_CASE = {unit.upper(): scale for unit, scale in FREQUENCY_UNITS.items()}

# A change of unit can move the last bits of a frequency: 1.1 GHz is not exactly 1100 MHz.
_SAME_WITHIN = 1e-12


def in_hertz(column: Floats, unit: str) -> Floats:
    """Convert to hertz so that 1.1 GHz is exactly 1100000000 Hz, which multiplying alone misses."""
    scale = _IN_ANY_CASE[unit.upper()]
    hertz = column * scale
    if scale != 1:
        whole = np.rint(hertz)
        np.copyto(hertz, whole, where=whole / scale == column)
    return hertz


def steps_back(frequency: Floats) -> Integers:
    """The positions of the frequencies that are not higher than the one before them."""
    back = (frequency[1:] <= frequency[:-1]).nonzero()[0]
    return back + 1 if len(back) else back


def same_frequency(first: Array | float, second: Array | float) -> Array:
    return np.asarray(np.isclose(first, second, rtol=_SAME_WITHIN, atol=0))


def in_band(frequency: Floats, low: float, high: float) -> Array:
    """Which frequencies are between `low` and `high`, both included."""
    at_end = same_frequency(frequency, low) | same_frequency(frequency, high)
    return np.asarray(at_end | ((frequency >= low) & (frequency <= high)))


def describe_frequency(hertz: float) -> str:
    for unit, scale in FREQUENCY_UNITS.items():
        if abs(hertz) >= scale:
            return f"{hertz / scale:.12g} {unit}"
    return f"{hertz:.12g} Hz"


def describe_sweep(frequency: Floats) -> str:
    if len(frequency) < 2:
        return f"1 point at {describe_frequency(frequency[0])}" if len(frequency) else "no points"
    first, last = describe_frequency(frequency[0]), describe_frequency(frequency[-1])
    return f"{len(frequency):,} points from {first} to {last}"
