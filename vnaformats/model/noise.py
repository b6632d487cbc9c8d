"""The noise parameters of a two-port."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from vnaformats.model.arrays import Complexes, Floats, from_polar
from vnaformats.model.frequencies import describe_sweep


@dataclass(eq=False, repr=False)
class Noise:
    """The noise parameters of a two-port, which have their own frequencies.

    `nf_min` is in dB and `rn` in ohms. The optimum source reflection is kept as magnitude and
    angle (degrees), as files state it, and refers to the resistance `z_ref`.
    """

    frequency: Floats
    nf_min: Floats
    gamma_magnitude: Floats
    gamma_angle: Floats
    rn: Floats
    _: KW_ONLY
    z_ref: float = 50.0

    def __post_init__(self) -> None:
        for name, given in self._columns().items():
            column = np.asarray(given, float)
            if column.ndim != 1 or len(column) != len(self.frequency):
                raise ValueError(f"{name} needs one value for each noise frequency")
            setattr(self, name, column)

    @property
    def gamma_opt(self) -> Complexes:
        return from_polar(self.gamma_magnitude, self.gamma_angle)

    def referred_to(self, z_ref: float) -> Noise:
        """The same noise parameters, with the optimum reflection referred to another resistance."""
        mismatch = (z_ref - self.z_ref) / (z_ref + self.z_ref)
        if not mismatch:
            return self
        gamma = (self.gamma_opt - mismatch) / (1 - mismatch * self.gamma_opt)
        magnitude, angle = np.hypot(gamma.real, gamma.imag), np.angle(gamma, deg=True)
        return Noise(self.frequency, self.nf_min, magnitude, angle, self.rn, z_ref=z_ref)

    def _columns(self) -> dict[str, Any]:
        names = ("frequency", "nf_min", "gamma_magnitude", "gamma_angle", "rn")
        return {name: getattr(self, name) for name in names}

    def __repr__(self) -> str:
        return f"<Noise: {describe_sweep(self.frequency)}>"
