"""The functions that an IviFunction may name (IVI-6.4, table 2 and chapter 7).

Phases (phi) are in degrees, and mod(x, m) lies in [0, m). L is the last x minus the first. In a
sweep, E(x) is the integral of the frequency from the first x, in cycles. The frequency goes from
f0 to f1: linearly (type 0), exponentially (type 1), or as the logarithm of a line (type 2).
"""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple


class Condition(NamedTuple):
    """A condition on the coefficients: as text, and as a function of the coefficients by name."""

    text: str
    holds: Callable[[Mapping[str, float]], bool]


@dataclass(frozen=True)
class Function:
    """A function of the IVI specification.

    coefficients: their names in order, or None if there may be any number of them.
    required: every reader must support it.
    aliases: the headings of chapter 7 that differ from the name in more than spaces and case.
    needs_axis: it depends on the first and last x, so it cannot be used as a scaling.
    listed: it is listed in table 2.
    takes_complex: it is defined for complex arguments and coefficients.
    """

    name: str
    clause: str
    coefficients: str | None
    formula: str
    conditions: tuple[Condition, ...] = ()
    _: KW_ONLY
    required: bool = False
    aliases: tuple[str, ...] = ()
    needs_axis: bool = False
    listed: bool = True
    takes_complex: bool = False


def _within(name: str, low: float, high: float) -> Condition:
    return Condition(f"{low} <= {name} <= {high}", lambda c: low <= c[name] <= high)


def _above(name: str, low: float) -> Condition:
    return Condition(f"{name} > {low}", lambda c: c[name] > low)


def _not_zero(name: str) -> Condition:
    return Condition(f"{name} is not 0", lambda c: c[name] != 0)


_INT32 = 2**31 - 1
_DUTY_CYCLE = _within("dc", 0, 100)
_PROBABILITY = _within("p", 0, 1)
_WAVE = "f a phi off"


def _sweep(wave: str, clause: str, more: str = "", *conditions: Condition) -> Function:
    kind = Condition("type is 0, 1 or 2", lambda c: c["type"] in (0, 1, 2))
    ends = Condition(
        "f1 / f0 > 0 if type is 1",
        lambda c: c["type"] != 1 or c["f0"] == c["f1"] or c["f0"] * c["f1"] > 0,
    )
    return Function(
        f"Sweep{wave}",
        clause,
        f"type f0 f1 a phi off {more}".strip(),
        f"{wave}, with E(x) in place of f x",
        (kind, ends, *conditions),
        needs_axis=True,
    )


# The code finds the formula of each function by its key.
FUNCTIONS = {
    "arbitrary": Function(
        "Arbitrary",
        "7.1",
        None,
        "the text in Expression, which is never evaluated",
        takes_complex=True,
    ),
    "constant": Function(
        "Constant", "7.2", "a0", "a0", required=True, aliases=("DC",), takes_complex=True
    ),
    "ellipse": Function(
        "Ellipse",
        "7.3",
        _WAVE,
        "a sqrt(1 - (mod(360 f x + phi, 360) / 180 - 1)^2) + off",
        listed=False,
    ),
    "exponential": Function(
        "Exponential", "7.4", "k x0 a off", "a exp(k (x - x0)) + off", required=True
    ),
    "exponential_repetitive": Function(
        "ExponentialRepetitive",
        "7.5",
        "cycles As Ae phi tau",
        "As + (Ae - As) (exp(mod(x + T phi / 360, T) / tau) - 1) / (exp(T / tau) - 1), "
        "with T = L / cycles",
        (_not_zero("cycles"), _not_zero("tau")),
        needs_axis=True,
    ),
    "half_sine": Function(
        "HalfSine",
        "7.6",
        "x0 y0 x1 y1",
        "y0 + (y1 - y0) (1 - cos(pi (x - x0) / (x1 - x0))) / 2",
        (Condition("x1 is not x0", lambda c: c["x1"] != c["x0"]),),
        aliases=("HalfSineConnector",),
    ),
    "haversine": Function("Haversine", "7.7", "f a phi", "a (1 - cos(2 pi (f x - phi / 360))) / 2"),
    "linear": Function("Linear", "4.4.1", "a0 a1", "a0 + a1 x", required=True, takes_complex=True),
    "logarithmic": Function(
        "Logarithmic", "7.8", "x0 a off", "a ln(x - x0) + off", required=True, aliases=("Log",)
    ),
    "logarithmic_modulo": Function(
        "LogarithmicModulo",
        "7.9",
        "cycles As Ae phi k",
        "As + (Ae - As) ln(1 + mod(x + T phi / 360, T) / k) / ln(1 + T / k), with T = L / cycles",
        (_not_zero("cycles"), _above("k", 0)),
        aliases=("Log Repetitive",),
        needs_axis=True,
    ),
    "noise_bernoulli": Function(
        "NoiseBernoulli", "7.10.2", "seed p", "1 with probability p, else 0", (_PROBABILITY,)
    ),
    "noise_binomial": Function(
        "NoiseBinomial",
        "7.10.3",
        "seed trials p",
        "the number of successes in the trials, each with probability p",
        (_within("trials", 0, _INT32), _PROBABILITY),
    ),
    "noise_gamma": Function(
        "NoiseGamma",
        "7.10.4",
        "seed order",
        "gamma distributed: shape trunc(order), scale 1",
        (_within("order", 1, _INT32),),
    ),
    "noise_gaussian": Function(
        "NoiseGaussian",
        "7.10.5",
        "seed stdev",
        "normal: mean 0, standard deviation abs(stdev)",
        aliases=("Noise - Gaussian White", "Gaussian White"),
    ),
    "noise_periodic": Function(
        "NoisePeriodic",
        "7.10.6",
        "seed specamp",
        "a cosine of amplitude specamp and random phase at each harmonic of the whole record",
        aliases=("Noise - Periodic Random", "Periodic Random"),
    ),
    "noise_poisson": Function(
        "NoisePoisson", "7.10.7", "seed mean", "Poisson distributed", (_within("mean", 0, 1e18),)
    ),
    "noise_uniform_white": Function(
        "NoiseUniformWhite", "7.10.8", "seed a", "uniform from -abs(a) to abs(a)"
    ),
    "polynomial": Function(
        "Polynomial", "7.11", None, "a0 + a1 x + a2 x^2 + ...", required=True, takes_complex=True
    ),
    "pulse_gaussian": Function(
        "PulseGaussian",
        "7.12",
        "a d sigma off",
        "a exp(-((x - d) / sigma)^2) + off",
        (_not_zero("sigma"),),
    ),
    "pulse_impulse": Function("PulseImpulse", "7.13", "a d off", "a + off where x = d, else off"),
    "pulse_lorenz": Function(
        "PulseLorenz", "7.14", "a d w off", "a / (1 + (2 (x - d) / w)^2) + off", (_not_zero("w"),)
    ),
    "pulse_square": Function(
        "PulseSquare", "7.15", "a d w off", "a + off where d <= x < d + w, else off"
    ),
    "ramp": Function(
        "Ramp", "7.16", "y0 y1", "y0 + (y1 - y0) x / L", required=True, needs_axis=True
    ),
    "sawtooth": Function(
        "Sawtooth", "7.17", _WAVE, "a (mod(360 f x - phi, 360) / 180 - 1) + off", required=True
    ),
    "sinc": Function(
        "Sinc", "7.18", "x0 a off w", "a sin(u) / u + off, with u = (x - x0) / w", (_not_zero("w"),)
    ),
    "sine": Function("Sine", "7.19", _WAVE, "a sin(2 pi (f x - phi / 360)) + off", required=True),
    "square": Function(
        "Square",
        "7.20",
        f"{_WAVE} dc",
        "off + a where mod(360 f x - phi, 360) / 360 < dc / 100, else off - a",
        (_DUTY_CYCLE,),
        required=True,
    ),
    "stairstep": Function("Stairstep", "7.21", _WAVE, "a floor(f x + phi / 360) + off"),
    "sweep_ellipse": _sweep("Ellipse", "7.22.3"),
    "sweep_sawtooth": _sweep("Sawtooth", "7.22.4"),
    "sweep_sine": _sweep("Sine", "7.22.5"),
    "sweep_square": _sweep("Square", "7.22.6", "dc", _DUTY_CYCLE),
    "sweep_triangle": _sweep("Triangle", "7.22.7"),
    "trapezoid": Function(
        "Trapezoid",
        "7.23",
        "x0 x1 x2 x3 h off",
        "off, rising by h from x0 to x1 and falling back from x2 to x3",
        (Condition("x0 <= x1 <= x2 <= x3", lambda c: c["x0"] <= c["x1"] <= c["x2"] <= c["x3"]),),
    ),
    "triangle": Function(
        "Triangle",
        "7.24",
        _WAVE,
        "a (1 - p / 90) + off where p < 180, else a (p / 90 - 3) + off, "
        "with p = mod(360 f x + phi - 90, 360)",
        required=True,
    ),
}
