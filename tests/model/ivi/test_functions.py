"""Each function against values worked out from its formula, or against numerical integration."""

import math
from datetime import UTC, datetime
from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

from vnaformats.grammars.hdf5.functions import FUNCTIONS
from vnaformats.model.ivi import IviFunction, IviRange, IviTimestamp
from vnaformats.model.ivi.formulas import FORMULAS, NOISES, swept_cycles

E, LN = math.e, math.log
QUARTERS = [0, 0.25, 0.5, 0.75]

WORKED = [
    ("Constant", [7], [0, 1], [7, 7]),
    ("Linear", [1000, 10], [0, 3], [1000, 1030]),
    ("Polynomial", [1, 2, 3], [2, 1j], [17, -2 + 2j]),
    ("Ellipse", [1, 2, 90, 1], QUARTERS, [1 + 3**0.5, 3, 1 + 3**0.5, 1]),
    ("Exponential", [2, 1, 3, 4], [1, 2], [7, 3 * E**2 + 4]),
    ("ExponentialRepetitive", [2, 1, 5, 180, 1], [0, 1, 4], [1 + 4 / (E + 1), 1, 1 + 4 / (E + 1)]),
    ("ExponentialRepetitive", [1, 0, 1, 0, -1], [0, 1, 2], [0, E / (E + 1), 0]),
    ("ExponentialRepetitive", [1, 0, 1, 0, 1], [0, 999, 1000], [0, 1 / E, 0]),
    ("HalfSine", [1, 2, 4, 6], [1, 2, 4], [2, 3, 6]),
    ("Haversine", [1, 4, 90], QUARTERS, [2, 0, 2, 4]),
    ("Logarithmic", [1, 2, 3], [2, 1 + E], [3, 5]),
    (
        "LogarithmicModulo",
        [2, 1, 5, 90, 3],
        [0, 1.5, 4],
        [1 + 4 * LN(3.5 / 3) / LN(5 / 3), 1, 1 + 4 * LN(3.5 / 3) / LN(5 / 3)],
    ),
    ("PulseGaussian", [2, 1, 3, 5], [1, 4], [7, 2 / E + 5]),
    ("PulseImpulse", [2, 0.3, 1], np.arange(5) * 0.1, [1, 1, 1, 3, 1]),
    ("PulseLorenz", [2, 1, 4, 5], [1, 3], [7, 6]),
    ("PulseSquare", [2, 1, 2, 5], [0, 1, 2, 3], [5, 7, 7, 5]),
    ("Ramp", [1, 7], [0, 1, 3], [1, 3, 7]),
    ("Ramp", [1, 7], [0], [1]),
    ("Sawtooth", [1, 2, 90, 1], QUARTERS, [2, -1, 0, 1]),
    ("Sinc", [1, 2, 3, 4], [1, 5], [5, 2 * math.sin(1) + 3]),
    ("Sine", [1, 2, 90, 1], QUARTERS, [-1, 1, 3, 1]),
    ("Square", [1, 2, 90, 1, 30], QUARTERS, [-1, 3, 3, -1]),
    ("Stairstep", [2, 3, 180, 1], QUARTERS, [1, 4, 4, 7]),
    ("Trapezoid", [1, 3, 4, 8, 4, 1], [0, 2, 3, 4, 7, 9], [1, 3, 5, 5, 2, 1]),
    ("Trapezoid", [1, 1, 2, 2, 4, 0], [0, 1, 2], [0, 4, 0]),
    ("Triangle", [1, 1, 0, 0], QUARTERS, [0, 1, 0, -1]),
    ("Triangle", [1, 2, 90, 1], QUARTERS, [3, 1, -1, 1]),
]


@pytest.mark.parametrize(("name", "coefficients", "x", "y"), WORKED)
def test_worked_values(name, coefficients, x, y):
    assert_allclose(IviFunction(name, coefficients)(x), y, atol=1e-14)


def test_every_formula_has_worked_values():
    assert {FUNCTIONS[key].name.removeprefix("Sweep") for key in FORMULAS} == {
        row[0] for row in WORKED
    }


FREQUENCIES = [
    lambda t, f0, f1: f0 + (f1 - f0) * t,
    lambda t, f0, f1: f0 * (f1 / f0) ** t,
    lambda t, f0, f1: np.logaddexp(LN(1 - t) + f0, LN(t) + f1),
]


@pytest.mark.parametrize("kind", range(3))
@pytest.mark.parametrize(("f0", "f1"), [(1, 5), (5, 1), (3, 3), (100, 1000)])
@pytest.mark.parametrize("wave", ["Ellipse", "Sawtooth", "Sine", "Square", "Triangle"])
def test_a_sweep_is_its_wave_at_the_integral_of_the_frequency(wave, kind, f0, f1):
    x, rest = np.array([1, 1.37, 2.11, 3]), [2, 33, 1] + [40] * (wave == "Square")
    cycles = [2 * quad(FREQUENCIES[kind], 0, t, (f0, f1))[0] if t else 0 for t in (x - 1) / 2]
    swept = IviFunction(f"Sweep{wave}", [kind, f0, f1, *rest])(x)
    assert_allclose(swept, IviFunction(wave, [1, *rest])(cycles), atol=1e-5)


def test_logarithmic_sweep_check_value():
    with np.errstate(divide="ignore"):
        assert_allclose(swept_cycles(np.array([0, 2.0]), 2, 1, 5), [0, 8.149258882910193])


MOMENTS = {
    "NoiseBernoulli": ([0.7], 0.7, 0.21),
    "NoiseBinomial": ([10, 0.2], 2, 1.6),
    "NoiseGamma": ([3.9], 3, 3),
    "NoiseGaussian": ([-2], 0, 4),
    "NoisePeriodic": ([0.01], 0, 0.01**2 / 2 * 24999),
    "NoisePoisson": ([4], 4, 4),
    "NoiseUniformWhite": ([-3], 0, 3),
}


@pytest.mark.parametrize("name", [FUNCTIONS[key].name for key in NOISES])
def test_noise_has_its_mean_and_variance_and_follows_its_seed(name):
    coefficients, mean, variance = MOMENTS[name]
    first, same, other = (
        IviFunction(name, [seed, *coefficients])(np.zeros(50_000), noise=True)
        for seed in (-1, -1.5, 2)
    )
    assert_allclose([first.mean(), first.var()], [mean, variance], rtol=0.04, atol=0.03)
    assert (first == same).all()
    assert (first != other).any()


def test_integers_do_not_overflow():
    assert IviFunction("Linear", np.int8([100, 100]))(np.int8([100])).tolist() == [10100]
    assert IviRange(2**60, 2, 1).values.tolist() == [2**60, 2**60 + 1]
    assert IviRange(2**62, 3, 2**62).values.tolist() == [2.0**62, 2.0**63, 3 * 2.0**62]


def test_the_sign_of_a_timestamp_covers_its_fraction():
    assert IviTimestamp(0, 2**62).seconds == Fraction(1, 4)
    assert IviTimestamp(-1, 2**62).seconds == Fraction(-5, 4)
    moment = datetime(1899, 12, 31, 23, 59, 58, 750000, UTC)
    assert IviTimestamp.from_datetime(moment) == (-1, 2**62)
    assert "s from 1900" in str(IviTimestamp(2**63 - 1))
