"""How far values may have been rounded on their way through a text file."""

import numpy as np

from vnaformats.model.arrays import Complexes, Floats

_LOOKED_AT = 4096
_MOST_DIGITS = 9


def rounding_of(values: Complexes) -> float:
    """The largest error that the digits allow in a finite value of magnitude up to 1.

    The digits are those of the form in which the values come out short: RI, MA or DB.
    """
    some = values.ravel()[:: values.size // _LOOKED_AT | 1]
    some = some[some != 0]
    with np.errstate(all="ignore"):
        cartesian = _last_place(np.concatenate([some.real, some.imag])) * 2**0.5
        magnitude = _last_place(abs(some))
        decibels = _last_place(20 * np.log10(abs(some))) * np.log(10) / 20
        angle = np.deg2rad(_last_place(np.angle(some, deg=True)))
    radial = max(magnitude, decibels)
    return float(max(cartesian, np.hypot(radial, angle) if radial else 0.0) / 2)


def _last_place(numbers: Floats) -> float:
    """The worth of the last digit of the largest number, if all are short; otherwise 0."""
    numbers = abs(numbers[abs(numbers) > 1e-12])  # less is what a change of form leaves of zero
    exponents = np.floor(np.log10(numbers) + 1e-12)
    for digits in range(1, _MOST_DIGITS + 1) if len(numbers) else ():
        scaled = numbers / 10.0 ** (exponents + 1 - digits)
        if np.all(abs(scaled - scaled.round()) <= 1e-11 * scaled + 1e-6):
            return float(10.0 ** (exponents.max() + 1 - digits))
    return 0.0
