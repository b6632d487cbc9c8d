"""The changes that a conversion can make to the data between reading and writing."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

import numpy as np

from vnaformats.api.reading import read
from vnaformats.formats.core.members import measured
from vnaformats.io.limits import Limits
from vnaformats.model.arrays import Floats
from vnaformats.model.base import Model
from vnaformats.model.citi import CitiFile
from vnaformats.model.citi.standards import standard_in_band
from vnaformats.model.collection import Collection
from vnaformats.model.errors import (
    ConversionError,
    Doubt,
    blaming,
    collecting_losses,
    warn_of_doubt,
)
from vnaformats.model.network import NetworkData, Sweep, VnaData
from vnaformats.model.transforms.terminals import RENUMBERED
from vnaformats.model.uncertainty.formulas import deferring_dependencies

S = TypeVar("S", bound=Sweep)


@dataclass(frozen=True, kw_only=True, eq=False)
class Changes:
    """The changes, in the order of application. `resample` is a point count or the frequencies."""

    waves: Any = None
    sort: bool = False
    keep: Any = None
    band: tuple[float, float] | None = None
    resample: int | Floats | None = None
    resample_method: Any = None
    renormalize: float | None = None
    single_ended: bool = False
    mixed_mode: Sequence[tuple[int, int]] | None = None
    ports: Any = None
    kind: str | None = None

    def __post_init__(self) -> None:
        if self.kind is not None and self.kind.upper() not in ("S", "Y", "Z"):
            raise ValueError(f"--kind (kind=) must be S, Y or Z, not {self.kind!r}")
        if self.resample_method is not None and self.resample is None:
            raise ValueError("--resample-method (resample_method=) needs --resample (resample=)")

    @classmethod
    def taken_from(cls, arguments: dict[str, Any], **others: Any) -> Changes:
        """Removes the changes from a dictionary of keyword arguments, and returns them."""
        names = [one.name for one in fields(cls) if one.name in arguments]
        return cls(**{name: arguments.pop(name) for name in names} | others)

    def __bool__(self) -> bool:
        return any(value is not None and value is not False for value in vars(self).values())

    def made_to(self, model: Model, dropped: list[str]) -> Model:
        """The changed network or VNA data of a model. What is lost is added to `dropped`."""
        if isinstance(model, Collection):
            return model._with_members(self.made_to(member, dropped) for member in model)
        if standard := self._narrowed_standard(model):
            return standard
        if not isinstance(model, Sweep):
            return self.made_to(model._converted(dropped), dropped)
        data: Sweep = model
        with collecting_losses(dropped), deferring_dependencies():
            if self.waves and data.waves not in (None, self.waves):
                stated = f"The file has {data.waves} waves, but {self.waves} waves are assumed."
                dropped.append(Doubt(stated))
            if self.waves:
                data = data.replace(waves=self.waves)
            return self._with_new_ports(self._with_new_frequencies(data), dropped)

    def _narrowed_standard(self, model: Model) -> CitiFile | None:
        """A calibration standard keeps its header if only a band is cut from it."""
        if not isinstance(model, CitiFile) or self.band is None or replace(self, band=None):
            return None
        return standard_in_band(model, *self.band)

    def _with_new_frequencies(self, sweep: Sweep) -> Sweep:
        if self.sort or self.keep:
            sweep = sweep.sorted(keep=self.keep)
        if self.resample is not None:
            frequency = self._frequencies(sweep, self.resample)
            with blaming("--resample (resample=)"):
                return sweep.interpolated(frequency, self.resample_method or "linear")
        with blaming("--band (band=)"):
            return sweep if self.band is None else sweep.select(frequency=self.band)

    def _frequencies(self, sweep: Sweep, resample: int | Floats) -> Floats:
        """The new frequencies. The sweep is not cut first, since the band edges need neighbours."""
        low, high = self.band or (None, None)
        low, high = -np.inf if low is None else low, np.inf if high is None else high
        if isinstance(resample, int):
            start, stop = max(low, sweep.frequency.min()), min(high, sweep.frequency.max())
            frequency = np.linspace(start, stop, resample if start < stop else 0)
        else:
            frequency = resample[(low <= resample) & (resample <= high)]
        if not len(frequency):
            raise ConversionError(
                "there are no frequencies for --resample (resample=): the band does not overlap "
                "the frequency range, or the sweep has only one point"
            )
        return frequency

    def _with_new_ports(self, sweep: Sweep, dropped: list[str]) -> Sweep:
        if self.renormalize is None and not (self.single_ended or self.mixed_mode or self.kind):
            return self._selected(sweep)
        wants_s = self.kind is not None and self.kind.upper() == "S"
        network = sweep.to_s() if wants_s and isinstance(sweep, VnaData) else sweep.to_network()
        if self.renormalize is not None:
            with blaming("--renormalize (renormalize=)"):
                network = network.renormalized(self.renormalize)
        if self.single_ended:
            if any(port.mode != "s" and not port.terminals for port in network.ports):
                dropped.append(RENUMBERED)
            network = network.to_single_ended()
        if self.mixed_mode:
            with blaming("--mixed-mode (mixed_mode=)"):
                network = network.to_mixed_mode(self.mixed_mode)
        network = self._selected(network)
        if isinstance(self.renormalize, int | float):
            _state_references(network, self.renormalize)
        conversions = {"S": network.to_s, "Y": network.to_y, "Z": network.to_z}
        return conversions[self.kind.upper()]() if self.kind else network

    def _selected(self, sweep: S) -> S:
        with blaming("--ports (ports=)"):
            return sweep if self.ports is None else sweep.select(ports=self.ports)


def _state_references(network: NetworkData, resistance: float) -> None:
    """Say so if ports did not get the resistance. Only 100 and 25 ohms for 50 surprise nobody."""
    others = sorted(set(network.z_ref.values.real.flat) - {resistance}, reverse=True)
    if others and resistance != 50:
        listed = " and ".join(f"{one:g}" for one in others)
        warn_of_doubt(
            f"--renormalize (renormalize=) gives {resistance:g} ohms to each terminal, so the "
            f"result is referred to {listed} ohms: a differential port gets twice that "
            f"resistance, and a common-mode port half. For a differential reference of "
            f"{resistance:g} ohms, give {resistance / 2:g}."
        )


def frequencies_for(resample: Any, limits: Limits | None) -> int | Floats | None:
    """A number of points as it is, or else the frequencies of a file, a model or an array."""
    if resample is None:
        return None
    if isinstance(resample, int | np.integer):
        most = (limits or Limits()).values
        if not 2 <= resample <= most:
            raise ValueError(f"--resample (resample=) needs 2 to {most:,} points, not {resample}")
        return int(resample)
    if isinstance(resample, str | os.PathLike):
        resample = read(resample, limits=limits)
    if not isinstance(resample, Model):
        return np.asarray(resample, float)
    with blaming("--resample (resample=)"):
        data = measured(resample, [])
    if isinstance(data, Collection):
        raise ValueError(
            f"the file for --resample (resample=) has {len(data)} sweeps; give a file with only one"
        )
    return data.frequency
