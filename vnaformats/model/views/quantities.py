"""The real quantities that tables and plots show of a complex value, with their uncertainty."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from vnaformats.model.arrays import Array, Complexes, Floats

_OWN_UNITS = {"db": "dB", "phase": "degree", "vswr": "1", "delay": "s"}
# The words for users, where they differ from the names in the headings, and other short forms.
_WORDS = {"re": "real", "im": "imaginary"}
_NAMES = {"real": "re", "imaginary": "im", "imag": "im", "mag": "magnitude"}


class Quantity(NamedTuple):
    """Real values, and their uncertainty components from the real and the imaginary part.

    `correlation` is the correlation coefficient of the real and the imaginary part.
    """

    values: Floats
    from_real: Floats
    from_imaginary: Floats
    correlation: Floats

    @property
    def std(self) -> Floats:
        with np.errstate(all="ignore"):
            return np.asarray(np.sqrt(self._covariance_with(self).clip(0)))

    def correlation_with(self, other: "Quantity") -> Floats:
        """The correlation with another quantity of the same complex values."""
        with np.errstate(all="ignore"):
            scale = self.std * other.std
            return np.where(scale == 0, 0.0, self._covariance_with(other) / scale).clip(-1, 1)

    def _covariance_with(self, other: "Quantity") -> Floats:
        direct = self.from_real * other.from_real + self.from_imaginary * other.from_imaginary
        crossed = self.from_real * other.from_imaginary + self.from_imaginary * other.from_real
        return direct + self.correlation * crossed


def quantity_of(name: str, values: Complexes, uncertainty: Mapping[str, Floats]) -> Quantity:
    """One of re, im, magnitude, db, phase and vswr. `uncertainty` is what `uncertainty_of` gives.

    The uncertainty is propagated linearly. It is NaN where the quantity has no derivative.
    """
    zero = np.zeros(values.shape)
    std_re, std_im = uncertainty.get("std_re", zero), uncertainty.get("std_im", zero)
    with np.errstate(all="ignore"):
        result, slope = values_and_slope(name, values)
        from_real = np.where(std_re == 0, 0.0, slope.real * std_re)
        from_imaginary = np.where(std_im == 0, 0.0, -slope.imag * std_im)
    correlation = uncertainty.get("correlation", zero).clip(-1, 1)
    return Quantity(result, from_real, from_imaginary, correlation)


def quantities_named(given: str | Iterable[str], known: Sequence[str]) -> list[str]:
    """The names of the quantities that a user lists, as in "dB,phase" or ["real", "imag"]."""
    texts = [given] if isinstance(given, str) else given
    words = [word.strip().lower() for text in texts for word in text.split(",")]
    if unknown := [word for word in words if _NAMES.get(word, word) not in known]:
        raise ValueError(f"the quantity {unknown[0]!r} is not one of {words_for(known)}")
    return list(dict.fromkeys(_NAMES.get(word, word) for word in words))


def words_for(names: Iterable[str]) -> str:
    return ", ".join(_WORDS.get(name, name) for name in names)


def require_coverage_factor(k: float) -> None:
    if not 0 < k < np.inf:
        raise ValueError("the coverage factor must be a positive number, such as 2")


def unit_of(name: str, parameter_unit: str | None) -> str | None:
    return _OWN_UNITS.get(name, parameter_unit)


def values_and_slope(name: str, z: Complexes) -> tuple[Array, Array]:
    """The quantity and its slope. A small change dz changes it by the real part of slope * dz."""
    if name in ("re", "im"):
        return (z.real, np.array(1 + 0j)) if name == "re" else (z.imag, np.array(-1j))
    magnitude, inverse = abs(z), np.where(z == 0, complex(np.nan, np.nan), 1 / z)
    if name == "magnitude":
        return magnitude, magnitude * inverse
    if name == "db":
        return 20 * np.log10(magnitude), 20 / np.log(10) * inverse
    if name == "phase":
        return np.angle(z, deg=True), -1j * np.rad2deg(1.0) * inverse
    margin = np.where(magnitude > 1, np.nan, 1 - magnitude)  # VSWR is not defined above 1
    return (1 + magnitude) / margin, 2 / margin**2 * magnitude * inverse
