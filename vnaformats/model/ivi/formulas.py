"""The implicit functions of IVI-6.4, on whole arrays.

A formula takes its coefficients by the names that the table of functions gives them.
"""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from vnaformats.grammars.hdf5.functions import FUNCTIONS
from vnaformats.grammars.meanings import GrammarError, require_meanings
from vnaformats.model.arrays import Array

Formula = Callable[..., Any]

# The points of a range have rounding errors of a few units in the last place of the largest one.
_IMPULSE_ULPS = 4


def _length(x: Array) -> Any:
    return x.flat[-1] - x.flat[0]


def _polynomial(x: Array, *coefficients: complex) -> Array:
    y = np.full(x.shape, coefficients[-1], np.result_type(x, coefficients[-1]))
    for coefficient in coefficients[-2::-1]:
        y *= x
        y += coefficient
    return y


# The periodic waves take the number of elapsed cycles, so that sweeps can use them too.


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
    # The printed formula has exp(f1), which overflows above 709 Hz, so that factor is cancelled.
    t, top = u / span, max(f0, f1)
    g = np.logaddexp(np.log1p(-t) + f0, np.log(t) + f1)
    start, end = np.exp(f0 - top), np.exp(f1 - top)
    return span * (np.exp(g - top) * (g - 1) - start * (f0 - 1)) / (end - start)


def _repeating(rise: Formula) -> Formula:
    """A ramp that repeats. `rise` goes from 0 to 1 over one period."""

    def formula(x: Array, cycles: float, As: float, Ae: float, phi: float, **shape: float) -> Any:
        period = _length(x) / cycles
        return As + (Ae - As) * rise(np.mod(x + period * phi / 360, period), period, **shape)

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


def _periodic_noise(rng: Any, shape: tuple[int, ...], specamp: float) -> Any:
    count = int(np.prod(shape))
    lines = np.zeros(count // 2 + 1, complex)
    harmonics = (count - 1) // 2
    lines[1 : harmonics + 1] = np.exp(2j * np.pi * rng.random(harmonics))
    return (np.fft.irfft(lines, count) * specamp * count / 2).reshape(shape)


def _steady(wave: Formula) -> Formula:
    return lambda x, f, **rest: wave(f * x, **rest)


def _swept(wave: Formula) -> Formula:
    return lambda x, type, f0, f1, **rest: wave(swept_cycles(x, type, f0, f1), **rest)


_WAVES: dict[str, Formula] = {
    "ellipse": _ellipse,
    "sawtooth": _sawtooth,
    "sine": _sine,
    "square": _square,
    "triangle": _triangle,
}

FORMULAS: dict[str, Formula] = {
    **{key: _steady(wave) for key, wave in _WAVES.items()},
    **{f"sweep_{key}": _swept(wave) for key, wave in _WAVES.items()},
    "constant": lambda x, a0: _polynomial(x, a0),
    "linear": lambda x, a0, a1: _polynomial(x, a0, a1),
    "polynomial": _polynomial,
    "exponential": lambda x, k, x0, a, off: a * np.exp(k * (x - x0)) + off,
    "exponential_repetitive": _repeating(_exponential_rise),
    "half_sine": _half_sine,
    "haversine": lambda x, f, a, phi: a / 2 * (1 - np.cos(2 * np.pi * (f * x - phi / 360))),
    "logarithmic": lambda x, x0, a, off: a * np.log(x - x0) + off,
    "logarithmic_modulo": _repeating(lambda t, period, k: np.log1p(t / k) / np.log1p(period / k)),
    "pulse_gaussian": lambda x, a, d, sigma, off: a * np.exp(-(((x - d) / sigma) ** 2)) + off,
    "pulse_impulse": _impulse,
    "pulse_lorenz": lambda x, a, d, w, off: a / (1 + (2 * (x - d) / w) ** 2) + off,
    "pulse_square": lambda x, a, d, w, off: np.where((d <= x) & (x < d + w), a + off, off),
    "ramp": _ramp,
    "sinc": lambda x, x0, a, off, w: a * np.sinc((x - x0) / w / np.pi) + off,
    "stairstep": lambda x, f, a, phi, off: a * np.floor(f * x + phi / 360) + off,
    "trapezoid": _trapezoid,
}

# These take a random generator and a shape in place of x and the seed.
NOISES: dict[str, Formula] = {
    "noise_bernoulli": lambda rng, shape, p: rng.random(shape) < p,
    "noise_binomial": lambda rng, shape, trials, p: rng.binomial(int(trials), p, shape),
    "noise_gamma": lambda rng, shape, order: rng.gamma(int(order), 1, shape),
    "noise_gaussian": lambda rng, shape, stdev: rng.normal(0, abs(stdev), shape),
    "noise_periodic": _periodic_noise,
    "noise_poisson": lambda rng, shape, mean: rng.poisson(mean, shape),
    "noise_uniform_white": lambda rng, shape, a: a * rng.uniform(-1, 1, shape),
}

# The key of each function, by its name in a file.
KEYS = {function.name: key for key, function in FUNCTIONS.items()}


def evaluate(key: str, x: Array, coefficients: Array) -> Any:
    """A function's values. The table of functions says which coefficient is which."""
    names = FUNCTIONS[key].coefficients
    with np.errstate(all="ignore"):
        if names is None:
            return FORMULAS[key](x, *coefficients)
        named = dict(zip(names.split(), coefficients, strict=True))
        if key in FORMULAS:
            return FORMULAS[key](x, **named)
        return NOISES[key](np.random.default_rng(int(named.pop("seed")) % 2**32), x.shape, **named)


def is_pointwise(key: str) -> bool:
    """Whether the value at a point does not depend on the other points of the axis."""
    return key not in (*NOISES, "pulse_impulse") and not FUNCTIONS[key].needs_axis


def _require_known_coefficients(key: str) -> None:
    function = FUNCTIONS[key]
    try:
        evaluate(key, np.arange(2.0), np.ones(len((function.coefficients or "a0").split())))
    except TypeError as fault:
        raise GrammarError(
            f"The grammar gives {function.name} the coefficients {function.coefficients!r}, but "
            f"its formula has others: {fault}"
        ) from None


require_meanings("the IVI functions", FUNCTIONS, ["arbitrary", *FORMULAS, *NOISES])
for _key in FORMULAS:
    _require_known_coefficients(_key)
for _key, _noise in NOISES.items():  # by signature, since numpy.random is slow to import
    _known = ["seed", *list(inspect.signature(_noise).parameters)[2:]]
    require_meanings(FUNCTIONS[_key].name, (FUNCTIONS[_key].coefficients or "").split(), _known)
