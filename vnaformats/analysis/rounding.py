"""How far values may have been rounded when they were written as text.

The model holds doubles and not the printed digits. The digits are therefore inferred: a value that
was printed as -21.08422 dB has few digits again when it is converted back to dB.
"""

import numpy as np

from vnaformats.model.arrays import Array, Complexes, Floats
from vnaformats.model.uncertainty.array import UncertainArray

_MOST_DIGITS = 12  # with more digits, a rounded number looks like any other double
_ARITHMETIC_ERROR = 4e-15  # the relative error that a change of form leaves in a number
_FIRST_LOOK = 64

# Numbers such as 0.5 or -20 dB are usually nominal values, and not the result of rounding. Short
# numbers count as rounded only if most have several digits, or if there are many different ones.
_DIGITS_OF_ROUNDED, _COUNT_OF_ROUNDED = 4, 10
_FEWEST_DIGITS = 3

# A file that states an uncertainty is expected to print enough digits for it. Coarser values come
# from a model with round numbers, and treating them as rounded would hide real differences.
_SHARE_OF_UNCERTAINTY, _ALWAYS_PLAUSIBLE = 0.25, 1e-4


def plausible_rounding(array: UncertainArray) -> Complexes:
    """`rounding_errors`, limited to what is plausible for values with this uncertainty."""
    errors = rounding_errors(array.values)
    if not errors.any():
        return errors
    std = array.std.max(axis=-1, keepdims=True)
    limit = np.where(std > 0, np.maximum(_SHARE_OF_UNCERTAINTY * std, _ALWAYS_PLAUSIBLE), np.inf)
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(errors * np.minimum(limit / abs(errors), 1))


def rounding_errors(values: Complexes, *, nominal_is_exact: bool = True) -> Complexes:
    """For each value, the largest rounding errors of its two printed numbers, along a last axis.

    Both are steps in the complex plane: along the real and imaginary axes if the values were
    printed in RI form, or along and across the value for MA and DB. They are zero for values that
    have all their digits and, if `nominal_is_exact`, for values that look nominal.
    """
    errors = np.zeros((*values.shape, 2), complex)
    usable = np.isfinite(values)
    finite = values[usable]
    parts = half_last_place(finite.view(float), nominal_is_exact=nominal_is_exact)
    if parts is not None and parts.any():
        errors[usable] = parts.reshape(-1, 2) * [1, 1j]
        return errors
    usable &= values != 0
    if (polar := _polar_errors(values[usable], nominal_is_exact)) is not None:
        errors[usable] = polar
    return errors


def reach(errors: Complexes, direction: Complexes) -> Floats:
    """The most that the rounding errors can move each value along a direction of length 1."""
    return np.asarray(abs((errors * direction.conj()[..., None]).real).sum(axis=-1))


def half_last_place(
    numbers: Array, *, scale: float = 0.0, nominal_is_exact: bool = True
) -> Floats | None:
    """Half a unit of the last printed digit of each finite number; None if not rounded.

    This fits both a fixed number of decimals and a fixed number of significant digits. `scale` is
    the size of the numbers that these were computed from, if that is larger than they are.
    """
    noise = _ARITHMETIC_ERROR * np.maximum(abs(numbers), scale)
    nonzero = abs(numbers) > np.maximum(noise, 1e-290)
    sizes, noise = abs(numbers[nonzero]), noise[nonzero]
    if not len(sizes):
        return np.zeros(numbers.shape)
    if _digits(sizes[:_FIRST_LOOK], noise[:_FIRST_LOOK]).max() > _MOST_DIGITS:
        return None
    digits, exponents = _digits(sizes, noise), _exponents(sizes)
    if digits.max() > _MOST_DIGITS:
        return None
    if nominal_is_exact and _look_nominal(sizes, digits):
        return np.zeros(numbers.shape)
    by_significant_digits = exponents + 1 - max(digits.max(), _FEWEST_DIGITS)
    by_decimals = min((exponents + 1 - digits).min(), by_significant_digits.max())
    places = np.full(numbers.shape, by_decimals)
    places[nonzero] = np.maximum(by_significant_digits, by_decimals)
    return np.asarray(10.0**places / 2)


def _polar_errors(values: Complexes, nominal_is_exact: bool) -> Complexes | None:
    magnitudes, degrees = abs(values), np.angle(values, deg=True)
    # Files may print angles from 0 to 360 degrees, or unwrap them, hence the large scale.
    angle = half_last_place(degrees, scale=360, nominal_is_exact=nominal_is_exact)
    if angle is None or not np.isfinite(magnitudes).all():
        return None
    radial = half_last_place(magnitudes, nominal_is_exact=nominal_is_exact)
    if radial is None:
        levels = 20 * np.log10(magnitudes)
        decibels = half_last_place(levels, scale=10, nominal_is_exact=nominal_is_exact)
        if decibels is None:
            return None
        radial = magnitudes * np.expm1(decibels * np.log(10) / 20)
    return np.stack([radial * (values / magnitudes), 1j * np.deg2rad(angle) * values], axis=-1)


def _exponents(sizes: Floats) -> Floats:
    return np.asarray(np.floor(np.log10(sizes) + 1e-13))


def _digits(sizes: Floats, noise: Floats) -> Floats:
    """The significant digits of each positive number, or _MOST_DIGITS + 1 if it has more."""
    first_place = 10.0 ** _exponents(sizes)
    digits = np.full(sizes.shape, _MOST_DIGITS + 1.0)
    for count in range(_MOST_DIGITS, 0, -1):
        place = first_place / 10.0 ** (count - 1)
        digits[abs(sizes - np.round(sizes / place) * place) <= noise] = count
    return digits


def _look_nominal(sizes: Floats, digits: Floats) -> bool:
    with np.errstate(over="ignore"):  # float32 merges numbers that differ only by rounding
        different = np.unique(sizes.astype(np.float32), return_index=True)[1]
    typical = np.sort(digits[different])[(len(different) - 1) // 2]
    return bool(typical < _DIGITS_OF_ROUNDED and len(different) < _COUNT_OF_ROUNDED)
