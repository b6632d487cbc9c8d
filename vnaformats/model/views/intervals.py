"""Coverage intervals for the values whose uncertainty cannot be propagated linearly.

The complex value is taken to be normally distributed. An interval leaves out the same probability
at both ends. It is found by integration, so it does not depend on random draws.
"""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from vnaformats.model.arrays import Array, Complexes, Floats
from vnaformats.model.views.quantities import quantity_of, values_and_slope

# The largest U / |z| at which the ends of a linear interval are right to about a tenth of U.
_LINEAR_UP_TO = {"magnitude": 0.4, "phase": 0.4, "vswr": 0.4, "db": 0.2}
_VSWR_LINEAR_UP_TO = 0.1  # U / (1 - |z|)
_THINNEST = 1e-4  # the short axis of an ellipse, as a share of the long one
_VALUES_AT_ONCE = 2048


class Intervals(NamedTuple):
    """The ends of the coverage intervals. They are NaN where the value +/- U holds."""

    low: Floats
    high: Floats

    @property
    def is_given(self) -> Array:
        return np.asarray(~np.isnan(self.high))


class _Normal(NamedTuple):
    """Complex values, turned so that their long axis is real, and the std along both axes."""

    centre: Complexes
    long: Floats
    short: Floats


def describe_probability(k: float) -> str:
    """The coverage probability of a normal distribution, such as "95.4 %" for k = 2."""
    outside = max(100 * math.erfc(k / math.sqrt(2)), 1e-10)
    return f"{100 - outside:.{1 - min(math.floor(math.log10(outside)), 0)}f} %"


def is_nonlinear(
    name: str, values: Complexes, uncertainty: Mapping[str, Floats], k: float
) -> Array:
    """Where the value +/- U would mislead. `uncertainty` is what `uncertainty_of` gives."""
    if name not in _LINEAR_UP_TO or not uncertainty:
        return np.zeros(values.shape, bool)
    size, k = abs(values), max(k, 2)
    with np.errstate(all="ignore"):
        long = _axes(uncertainty)[0]
        found = k * long > _LINEAR_UP_TO[name] * size
        if name == "vswr":
            radial = quantity_of("magnitude", values, uncertainty).std
            found = (found | (k * radial > _VSWR_LINEAR_UP_TO * (1 - size))) & (size <= 1)
    return np.asarray(found & np.isfinite(long))


def intervals_of(
    name: str, values: Complexes, uncertainty: Mapping[str, Floats], k: float
) -> Intervals:
    """Intervals with the probability that `k` has in a normal distribution, for a row of values.

    An interval is extended down to a magnitude that lies below it. It then starts at zero, unless
    the uncertainty is mainly in the phase, so that the magnitude can still be told from zero.
    """
    ends = np.full((2, len(values)), np.nan)
    places = np.flatnonzero(is_nonlinear(name, values, uncertainty, k))
    for start in range(0, len(places), _VALUES_AT_ONCE):
        some = places[start : start + _VALUES_AT_ONCE]
        own = {what: figures[some] for what, figures in uncertainty.items()}
        with np.errstate(all="ignore"):
            ends[:, some] = _ends(name, values[some], own, k)
    return Intervals(*ends)


def _ends(name: str, values: Complexes, uncertainty: Mapping[str, Floats], k: float) -> Floats:
    long, short, direction = _axes(uncertainty)
    normal = _Normal(values * direction.conj(), long, np.maximum(short, _THINNEST * long))
    if name == "phase":
        return np.rad2deg(np.angle(values) + _turns(normal, direction, k))
    linear = quantity_of("magnitude", values, uncertainty)
    sizes = linear.values + np.outer([-k, k], linear.std)
    if (near := is_nonlinear("db", values, uncertainty, k)).any():
        chosen = _Normal(normal.centre[near], normal.long[near], normal.short[near])
        sizes[:, near] = _magnitude_at(chosen, k, -1), _magnitude_at(chosen, k, 1)
    is_clear = max(k, 2) * linear.std < _LINEAR_UP_TO["db"] * linear.values
    lowest = np.where(is_clear, linear.values - k * linear.std, 0)
    sizes[0] = np.where(sizes[0] > linear.values, lowest, sizes[0])
    return values_and_slope(name, sizes.clip(0, 1 if name == "vswr" else None) + 0j)[0]


def _axes(uncertainty: Mapping[str, Floats]) -> tuple[Floats, Floats, Complexes]:
    real, imaginary = uncertainty["std_re"], uncertainty["std_im"]
    return ellipse_axes(real, imaginary, uncertainty["correlation"].clip(-1, 1))


def ellipse_axes(
    std_re: Floats, std_im: Floats, correlation: Floats
) -> tuple[Floats, Floats, Complexes]:
    """The standard uncertainty along the long and the short axis, and the long one's direction."""
    product = std_re * std_im
    skew = (std_re**2 - std_im**2) / 2 + 1j * correlation * product
    long = np.sqrt((std_re**2 + std_im**2) / 2 + abs(skew))
    # The product of the two axes is the root of the determinant. This form loses no digits.
    short = np.where(long > 0, product / long * np.sqrt(1 - correlation**2), 0)
    return long, short, np.exp(0.5j * np.angle(skew))


def _magnitude_at(normal: _Normal, k: float, side: int) -> Floats:
    """The lower (-1) or upper (1) end for the magnitude.

    The probability inside or outside a circle is exact along the long axis, and is summed across.
    """
    from scipy.special import ndtr

    nodes, weights = np.polynomial.legendre.leggauss(12 + 2 * math.ceil(min(k, 10)))
    # This spacing takes up the root with which a chord starts at the edge of the circle.
    nodes, weights = np.sin(np.pi / 2 * nodes), weights * np.pi / 2 * np.cos(np.pi / 2 * nodes)
    centre, long, short = (one[:, None] for one in normal)
    along, across, reach = abs(centre.real), abs(centre.imag), (k + 2.5) * short

    def excess(radii: Floats) -> Floats:
        radius = radii[:, None]
        first, last = (np.clip(across + end, -radius, radius) for end in (-reach, reach))
        y = (first + last) / 2 + (last - first) / 2 * nodes
        density = np.exp(-0.5 * ((y - across) / short) ** 2) / (short * math.sqrt(2 * math.pi))
        chord = np.sqrt(abs(radius**2 - y**2))
        beyond = ndtr(side * (along - chord) / long) + side * ndtr(-(along + chord) / long)
        tail = ((last - first) / 2 * density * beyond) @ weights
        if side > 0:
            tail += (ndtr((across - radius) / short) + ndtr(-(across + radius) / short))[:, 0]
        return np.asarray(side * (ndtr(-k) - tail))

    size, span = np.hypot(along, across)[:, 0], (k + 1.5) * normal.long
    if side > 0:
        return _root(excess, size, size + span, 8)
    nearest = np.hypot((along[:, 0] - span).clip(0), (across - reach)[:, 0].clip(0))
    return _root(excess, nearest, size + 1.2 * normal.long, 10)


def _turns(normal: _Normal, direction: Complexes, k: float) -> Floats:
    """How far the two ends for the phase are from the phase of the value, in radians.

    Scaling the ellipse to a circle keeps the order of all angles. For a circle, Owen's T function
    gives the probability beyond an angle.
    """
    from scipy.special import ndtr, owens_t

    def stretched(z: Complexes, power: int) -> Complexes:
        return np.asarray(z.real * normal.long**power + 1j * z.imag * normal.short**power)

    distance = abs(stretched(normal.centre, -1))

    def excess(angle: Floats) -> Floats:
        height = distance * np.sin(angle)
        return np.asarray(ndtr(-k) - ndtr(-height) / 2 - owens_t(height, 1 / np.tan(angle)))

    widest = np.pi * np.minimum(1, (k + 2) / distance)
    angle = _root(excess, 1e-9 * widest, widest, 12)
    ray = np.where(distance > 0, normal.centre, direction.conj())
    rays = stretched(stretched(ray, -1) * np.exp(1j * np.outer([-1, 1], angle)), 1)
    return np.asarray(abs(np.angle(rays / ray)) * [[-1], [1]])


def _root(rising: Callable[[Floats], Floats], low: Floats, high: Floats, steps: int) -> Floats:
    """Where each of many rising functions is zero, by bisection and a last straight line."""
    below, above = np.full(len(low), np.nan), np.full(len(low), np.nan)
    for _ in range(steps):
        middle = (low + high) / 2
        is_past = (found := rising(middle)) > 0
        low, below = np.where(is_past, low, middle), np.where(is_past, below, found)
        high, above = np.where(is_past, middle, high), np.where(is_past, found, above)
    return np.asarray(low + (high - low) * np.nan_to_num(below / (below - above), nan=0.5))
