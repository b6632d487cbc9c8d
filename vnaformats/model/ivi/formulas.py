"""The implicit functions of IVI-6.4, each as `formula(x, *coefficients)` on whole arrays."""

from collections.abc import Callable
from typing import Any

import numpy as np

from vnaformats.model.arrays import Array

Formula = Callable[..., Any]

# A range's points carry rounding errors of a few units in the last place of its largest.
_IMPULSE_ULPS = 4


def _length(x: Array) -> Any:
    return x.flat[-1] - x.flat[0]


def _polynomial(x: Array, *coefficients: complex) -> Array:
    y = np.full(x.shape, coefficients[-1], np.result_type(x, coefficients[-1]))
    for coefficient in coefficients[-2::-1]:
        y *= x
        y += coefficient
    return y


# The repeating waves take the number of cycles gone by, which a sweep supplies in its own way.


def _ellipse(cycles: Array, a: float, phi: float, off: float) -> Any:
    return a * np.sqrt(1 - (np.mod(360 * cycles + phi, 360) / 180 - 1) ** 2) + off


def _sawtooth(cycles: Array, a: float, phi: float, off: float) -> Any:
    return a * (np.mod(360 * cycles - phi, 360) / 180 - 1) + off


def _sine(cycles: Array, a: float, phi: float, off: float) -> Any:
    return a * np.sin(2 * np.pi * (cycles - phi / 360)) + off


def _square(cycles: Array, a: float, phi: float, off: float, dc: float) -> Any:
    high = (np.mod(360 * cycles - phi, 360) / 360 < dc / 100) | (dc == 100)
    return np.where(high, off + a, off - a)


def _triangle(cycles: Array, a: float, phi: float, off: float) -> Any:
    p = np.mod(360 * cycles + phi - 90, 360)
    return a * np.where(p < 180, 1 - p / 90, p / 90 - 3) + off


def swept_cycles(x: Array, kind: float, f0: float, f1: float) -> Any:
    """The integral of a sweep's frequency, from the first x."""
    u, span = x - x.flat[0], _length(x)
    if f0 == f1:
        return f0 * u
    if kind == 0:
        return f0 * u + (f1 - f0) * u**2 / (2 * span)
    if kind == 1:
        k = np.log(f1 / f0) / span
        return f0 * np.expm1(k * u) / k
    # As printed, the formula has exp(f1), which overflows above 709 Hz. Here that is divided out.
    t, top = u / span, max(f0, f1)
    g = np.logaddexp(np.log1p(-t) + f0, np.log(t) + f1)
    start, end = np.exp(f0 - top), np.exp(f1 - top)
    return span * (np.exp(g - top) * (g - 1) - start * (f0 - 1)) / (end - start)


def _steady(wave: Formula) -> Formula:
    return lambda x, f, *rest: wave(f * x, *rest)


def _swept(wave: Formula) -> Formula:
    return lambda x, kind, f0, f1, *rest: wave(swept_cycles(x, kind, f0, f1), *rest)


def _repeating(rise: Formula) -> Formula:
    """A ramp that repeats. `rise` goes from 0 to 1 over one period."""

    def formula(x: Array, cycles: float, start: float, end: float, phi: float, shape: float) -> Any:
        period = _length(x) / cycles
        return start + (end - start) * rise(np.mod(x + period * phi / 360, period), period, shape)

    return formula


def _exponential_rise(t: Array, period: float, tau: float) -> Any:
    if period / tau < 0:
        return np.expm1(t / tau) / np.expm1(period / tau)
    return np.exp((t - period) / tau) * np.expm1(-t / tau) / np.expm1(-period / tau)  # no overflow


def _half_sine(x: Array, x0: float, y0: float, x1: float, y1: float) -> Any:
    return y0 + (y1 - y0) / 2 * (1 - np.cos(np.pi * (x - x0) / (x1 - x0)))


def _impulse(x: Array, a: float, d: float, off: float) -> Any:
    scale = np.abs(x[np.isfinite(x)]).max(initial=abs(d))
    gaps = np.abs(np.diff(x.ravel()))
    tolerance = min(_IMPULSE_ULPS * np.spacing(scale), gaps[gaps > 0].min(initial=np.inf) / 4)
    return np.where(np.abs(x - d) <= tolerance, a + off, off)


def _ramp(x: Array, y0: float, y1: float) -> Any:
    return y0 + (y1 - y0) * x / _length(x) if _length(x) else np.full(x.shape, y0)


def _trapezoid(x: Array, x0: float, x1: float, x2: float, x3: float, h: float, off: float) -> Any:
    rising, falling = (x - x0) / (x1 - x0), (x3 - x) / (x3 - x2)
    return off + h * np.select([x < x0, x < x1, x < x2, x < x3], [0.0, rising, 1.0, falling], 0.0)


def _periodic_noise(rng: Any, shape: tuple[int, ...], amplitude: float) -> Any:
    count = int(np.prod(shape))
    lines = np.zeros(count // 2 + 1, complex)
    harmonics = (count - 1) // 2
    lines[1 : harmonics + 1] = np.exp(2j * np.pi * rng.random(harmonics))
    return (np.fft.irfft(lines, count) * amplitude * count / 2).reshape(shape)


_WAVES: dict[str, Formula] = {
    "Ellipse": _ellipse,
    "Sawtooth": _sawtooth,
    "Sine": _sine,
    "Square": _square,
    "Triangle": _triangle,
}

FORMULAS: dict[str, Formula] = {
    **{name: _steady(wave) for name, wave in _WAVES.items()},
    **{f"Sweep{name}": _swept(wave) for name, wave in _WAVES.items()},
    "Constant": _polynomial,
    "Linear": _polynomial,
    "Polynomial": _polynomial,
    "Exponential": lambda x, k, x0, a, off: a * np.exp(k * (x - x0)) + off,
    "ExponentialRepetitive": _repeating(_exponential_rise),
    "HalfSine": _half_sine,
    "Haversine": lambda x, f, a, phi: a / 2 * (1 - np.cos(2 * np.pi * (f * x - phi / 360))),
    "Logarithmic": lambda x, x0, a, off: a * np.log(x - x0) + off,
    "LogarithmicModulo": _repeating(lambda t, period, k: np.log1p(t / k) / np.log1p(period / k)),
    "PulseGaussian": lambda x, a, d, sigma, off: a * np.exp(-(((x - d) / sigma) ** 2)) + off,
    "PulseImpulse": _impulse,
    "PulseLorenz": lambda x, a, d, w, off: a / (1 + (2 * (x - d) / w) ** 2) + off,
    "PulseSquare": lambda x, a, d, w, off: np.where((d <= x) & (x < d + w), a + off, off),
    "Ramp": _ramp,
    "Sinc": lambda x, x0, a, off, w: a * np.sinc((x - x0) / w / np.pi) + off,
    "Stairstep": lambda x, f, a, phi, off: a * np.floor(f * x + phi / 360) + off,
    "Trapezoid": _trapezoid,
}

# These take a generator and a shape in place of x and the seed.
NOISES: dict[str, Formula] = {
    "NoiseBernoulli": lambda rng, shape, p: rng.random(shape) < p,
    "NoiseBinomial": lambda rng, shape, trials, p: rng.binomial(int(trials), p, shape),
    "NoiseGamma": lambda rng, shape, order: rng.gamma(int(order), 1, shape),
    "NoiseGaussian": lambda rng, shape, stdev: rng.normal(0, abs(stdev), shape),
    "NoisePeriodic": _periodic_noise,
    "NoisePoisson": lambda rng, shape, mean: rng.poisson(mean, shape),
    "NoiseUniformWhite": lambda rng, shape, a: a * rng.uniform(-1, 1, shape),
}
