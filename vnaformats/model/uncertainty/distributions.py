"""The fourteen distributions of an uncertainty input, named as in the METAS XML schema."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Distribution:
    """The base of all distributions. `std` is the standard uncertainty.

    `_std` and `_is_valid` take the fields in order, as numbers or as columns of a table.
    """

    @property
    def std(self) -> float:
        fields = [np.float64(getattr(self, name)) for name in _kind_of(self).__match_args__]
        with np.errstate(all="ignore"):
            return float(self._std(*fields))

    @staticmethod
    def _std(*fields: Any) -> Any:
        raise NotImplementedError

    @staticmethod
    def _is_valid(*fields: Any) -> Any:
        return True


@dataclass(frozen=True)
class StandardNormal(Distribution):
    """Normal, with mean 0 and standard deviation 1."""

    _std = staticmethod(lambda: 1.0)


@dataclass(frozen=True)
class Normal(Distribution):
    """Normal, with mean `mu` and standard deviation `sigma`."""

    mu: float
    sigma: float
    _std = staticmethod(lambda mu, sigma: sigma)
    _is_valid = staticmethod(lambda mu, sigma: sigma > 0)


@dataclass(frozen=True)
class StandardUniform(Distribution):
    """Rectangular between 0 and 1."""

    _std = staticmethod(lambda: 12**-0.5)


@dataclass(frozen=True)
class Uniform(Distribution):
    """Rectangular between `a` and `b`."""

    a: float
    b: float
    _std = staticmethod(lambda a, b: (b - a) / 12**0.5)
    _is_valid = staticmethod(lambda a, b: a < b)


@dataclass(frozen=True)
class CurvilinearTrapezoid(Distribution):
    """Rectangular between `a` and `b`, with limits known only to within plus or minus `d`."""

    a: float
    b: float
    d: float
    _std = staticmethod(lambda a, b, d: np.sqrt((b - a) ** 2 / 12 + d**2 / 9))
    _is_valid = staticmethod(lambda a, b, d: (a < b) & (d >= 0))


@dataclass(frozen=True)
class Trapezoidal(Distribution):
    """A trapezium between `a` and `b` whose top is `beta` times as wide as its base."""

    a: float
    b: float
    beta: float
    _std = staticmethod(lambda a, b, beta: (b - a) * np.sqrt((1 + beta**2) / 24))
    _is_valid = staticmethod(lambda a, b, beta: (a < b) & (beta >= 0) & (beta <= 1))


@dataclass(frozen=True)
class Triangular(Distribution):
    """A symmetric triangle between `a` and `b`."""

    a: float
    b: float
    _std = staticmethod(lambda a, b: (b - a) / 24**0.5)
    _is_valid = staticmethod(lambda a, b: a < b)


@dataclass(frozen=True)
class ArcSine(Distribution):
    """U-shaped between `a` and `b`."""

    a: float
    b: float
    _std = staticmethod(lambda a, b: (b - a) / 8**0.5)
    _is_valid = staticmethod(lambda a, b: a < b)


@dataclass(frozen=True)
class Exponential(Distribution):
    """Exponential, with mean `mu`."""

    mu: float
    _std = staticmethod(lambda mu: mu)
    _is_valid = staticmethod(lambda mu: mu > 0)


@dataclass(frozen=True)
class Gamma(Distribution):
    """Gamma, with shape `a` and scale `b`."""

    a: float
    b: float
    _std = staticmethod(lambda a, b: np.sqrt(a) * b)
    _is_valid = staticmethod(lambda a, b: (a > 0) & (b > 0))


@dataclass(frozen=True)
class ChiSquared(Distribution):
    """Chi-squared, with `k` degrees of freedom. A fractional k is kept as Gamma(k / 2, 2)."""

    k: int
    _std = staticmethod(lambda k: np.sqrt(2 * k))
    _is_valid = staticmethod(lambda k: k > 0)


@dataclass(frozen=True)
class StudentT(Distribution):
    """Student's t, shifted by `mu` and scaled by `sigma`. As in the GUM, `std` is `sigma`."""

    mu: float
    sigma: float
    dof: float
    _std = staticmethod(lambda mu, sigma, dof: sigma)
    _is_valid = staticmethod(lambda mu, sigma, dof: (sigma > 0) & (dof > 0))


@dataclass(frozen=True)
class StudentTFromSamples(Distribution):
    """The mean of repeated observations."""

    samples: tuple[float, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "samples", tuple(map(float, self.samples)))

    @property
    def std(self) -> float:
        return _spread(self.samples, ddof=1) / math.sqrt(len(self.samples) or 1)


@dataclass(frozen=True)
class RandomChoicesFromSamples(Distribution):
    """One of the samples, picked at random."""

    seed: bytes
    samples: tuple[float, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "samples", tuple(map(float, self.samples)))

    @property
    def std(self) -> float:
        return _spread(self.samples, ddof=0)


def expectation(distribution: Distribution) -> float:
    """The mean of a distribution, or the centre of Student's t."""
    match distribution:
        case Normal(mu) | Exponential(mu) | StudentT(mu):
            return mu
        case Uniform(a, b) | Triangular(a, b) | ArcSine(a, b):
            return (a + b) / 2
        case Trapezoidal(a, b) | CurvilinearTrapezoid(a, b):
            return (a + b) / 2
        case StandardUniform():
            return 0.5
        case Gamma(a, b):
            return a * b
        case ChiSquared(k):
            return k
        case StudentTFromSamples(samples) | RandomChoicesFromSamples(_, samples):
            return float(np.mean(samples))
    return 0.0


def from_idof(idof: float) -> Distribution:
    """The distribution of an input that states only 1 / degrees of freedom."""
    return StudentT(0.0, 1.0, 1 / idof) if idof else StandardNormal()


def _kind_of(distribution: object) -> Any:
    """Which of the fourteen classes it is, or derives from."""
    for kind in type(distribution).__mro__:
        if kind in DISTRIBUTIONS:
            return kind
    raise TypeError(
        f"{distribution!r:.80} is not a distribution that vnaformats knows; use one of "
        f"{', '.join(BY_NAME)}"
    )


def as_storable(distribution: Distribution) -> Distribution:
    """The same distribution as one of the fourteen, with arguments that a file can hold."""
    kind = _kind_of(distribution)
    if kind is not type(distribution):
        base = kind(*(getattr(distribution, name) for name in kind.__match_args__))
        if not np.array_equal(base.std, distribution.std, equal_nan=True):
            raise TypeError(
                f"{type(distribution).__name__} has a different standard uncertainty from its "
                f"base class {kind.__name__}, and only the base class can be stored"
            )
        distribution = base
    if isinstance(distribution, ChiSquared) and (k := distribution.k) > 0 and (k % 1 or k >= 2**31):
        return Gamma(k / 2, 2.0)  # files hold k as a 32-bit integer
    return distribution


def _spread(samples: tuple[float, ...], ddof: int) -> float:
    with np.errstate(all="ignore"):
        return float(np.std(samples, ddof=ddof)) if len(samples) > ddof else float("nan")


# An input table stores the kind of a distribution as its position in this tuple.
DISTRIBUTIONS: tuple[type[Distribution], ...] = tuple(Distribution.__subclasses__())
BY_NAME = {distribution.__name__: distribution for distribution in DISTRIBUTIONS}
SAMPLED = (StudentTFromSamples, RandomChoicesFromSamples)
