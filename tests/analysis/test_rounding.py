"""Rounding errors inferred from the digits of values."""

import numpy as np
import pytest

from vnaformats.analysis.rounding import half_last_place, reach, rounding_errors

RNG = np.random.default_rng(0)
TRUE = 10 ** RNG.uniform(-2, 0, 200) * np.exp(2j * np.pi * RNG.uniform(size=200))


def printed(numbers, pattern):
    return np.array([float(pattern % one) for one in numbers])


def through_text(form, pattern):
    if form == "RI":
        return printed(TRUE.real, pattern) + 1j * printed(TRUE.imag, pattern)
    size = printed(abs(TRUE) if form == "MA" else 20 * np.log10(abs(TRUE)), pattern)
    turn = np.exp(1j * np.deg2rad(printed(np.angle(TRUE, deg=True), pattern)))
    return (size if form == "MA" else 10 ** (size / 20)) * turn


@pytest.mark.parametrize("pattern", ["%.3f", "%.6f", "%.3e", "%.6e", "%.9e"])
@pytest.mark.parametrize("form", ["RI", "MA", "DB"])
def test_the_bound_holds_and_is_tight(form, pattern):
    values = through_text(form, pattern)
    error = values - TRUE
    used = abs(error) / reach(rounding_errors(values), error / abs(error))
    assert 0.8 < used.max() <= 1.001


def test_full_doubles_and_nominal_values_are_exact():
    assert not rounding_errors(TRUE).any()
    assert not rounding_errors(np.array([0.1 + 0.05j, 0.106 + 0.05j, 0, np.nan])).any()


def test_significant_digits_and_decimals():
    assert half_last_place(np.array([1.234, 0.05678])) == pytest.approx([5e-4, 5e-6])
    assert half_last_place(np.array([12.345, 1.234, 0])) == pytest.approx([5e-4] * 3)
