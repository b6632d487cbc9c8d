"""Data measured over frequency at a set of ports: network parameters, or receiver ratios."""

from __future__ import annotations

from collections.abc import Iterable
from os import PathLike
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from vnaformats.model.arrays import Complexes, Floats
from vnaformats.model.bridges import SweepBridges
from vnaformats.model.errors import ConversionError, warn_of_loss
from vnaformats.model.frequencies import FREQUENCY_UNITS, describe_frequency, describe_sweep
from vnaformats.model.listing import shortened
from vnaformats.model.lookup import find_column
from vnaformats.model.names import Element, parse_selector
from vnaformats.model.noise import Noise
from vnaformats.model.ports import Parameter, Port
from vnaformats.model.summary import summarise
from vnaformats.model.sweep_data import (
    KINDS,
    Kind,
    MatrixData,
    RatioData,
    SweepData,
    Waves,
    converts_frequency,
    ports_named,
    ports_of,
)
from vnaformats.model.transforms import (
    interpolating,
    mixed_mode,
    receivers,
    renormalizing,
    resampling,
    selecting,
)
from vnaformats.model.transforms.interpolating import Method
from vnaformats.model.transforms.resampling import Keep
from vnaformats.model.uncertainty.array import UncertainArray, covariance_blocks

# Other modules take all of these from here, and pickles of the first release look for `Noise` here.
__all__ = [
    "FREQUENCY_UNITS",
    "KINDS",
    "Kind",
    "NetworkData",
    "Noise",
    "Sweep",
    "VnaData",
    "Waves",
    "converts_frequency",
    "describe_frequency",
    "describe_sweep",
    "locate",
    "ports_named",
    "ports_of",
]

T = TypeVar("T", bound="Sweep")

_FROM_RECEIVERS = ", and --kind S (to_s()) calculates the matrix from receiver values"


class Sweep(SweepData, SweepBridges):
    """The operations that network data and VNA data share."""

    __iter__ = None  # otherwise Python would try to iterate with `__getitem__`

    @property
    def f(self) -> Floats:
        """The frequencies in Hz, under the name that scikit-rf uses."""
        return self.frequency

    @property
    def s(self) -> Complexes:
        """The S-parameters as a plain array, frequency x receiver x source, without uncertainty."""
        return self.to_network().to_s().data.values

    @property
    def z0(self) -> Complexes:
        """The reference impedances as a plain array, frequency x port."""
        return np.broadcast_to(self.z_ref.values, (len(self.frequency), self.nports)).copy()

    @property
    def nports(self) -> int:
        """The number of ports."""
        return len(self.ports)

    def __getitem__(self, name: str) -> UncertainArray:
        """One parameter over frequency, such as "S21", "S[2,1]", "Sdd21", "Z11" or "a1/b1,2"."""
        if not isinstance(name, str):
            raise TypeError(
                "index with the name of a parameter, such as 'S21'; use select() for a band or "
                "some of the ports, and .data for positions"
            )
        sweep, column = locate(self, name)
        return sweep.data[:, *np.unravel_index(column, sweep.data.shape[1:])]

    def covariance_per_frequency(self) -> Floats:
        """The covariance of `data[f]` for each frequency f, in C order, real before imaginary."""
        return covariance_blocks(self.data)

    def sample(self, n: int, rng: np.random.Generator | int | None = None) -> Complexes:
        """`n` Monte Carlo draws of `data`, along a new first axis."""
        return self.data.sample(n, rng)

    def select(
        self,
        ports: Iterable[Port | int | str] | int | str | None = None,
        frequency: tuple[float | None, float | None] | None = None,
    ) -> Self:
        """Some of the ports, a band of frequencies, or both.

        `ports` are labels such as 3 or "1d", or names; "d" stands for all differential ports. They
        come in the given order and are renumbered from 1. The other ports are terminated in their
        reference impedance. Ports that all have the same mode become ordinary ports.

        `frequency` is the lowest and the highest frequency in Hz. Both are included, and None
        leaves an end open.
        """
        sweep = self if frequency is None else selecting.select_band(self, frequency)
        return sweep if ports is None else selecting.select_ports(sweep, ports)

    def sorted(self, keep: Keep | None = None) -> Self:
        """The points in increasing order, with each frequency once.

        Exact repeats are merged. If a frequency has different values, `keep` must choose the
        "first", the "last" or their "mean".
        """
        return resampling.in_order(self, keep)

    def interpolated(self, frequency: ArrayLike | Sweep, method: Method = "linear") -> Self:
        """The data at other frequencies in Hz, or at those of other data.

        The `method` "linear" interpolates the real and imaginary parts, and "polar" the magnitude
        and the phase. Nothing is extrapolated. A NoticeWarning says if the sweep is too coarse.
        """
        given: Any = frequency
        if isinstance(given, str | PathLike):
            raise TypeError("give frequencies in Hz; for those of a file, pass read(path)")
        return interpolating.interpolated(self, getattr(given, "f", given), method)

    def to_network(self) -> NetworkData:
        """The data as a matrix of network parameters."""
        raise NotImplementedError

    def summary(self) -> dict[str, Any]:
        return summarise(self)

    def _as(self, other: type[T], data: UncertainArray, **more: Any) -> T:
        shared = "frequency ports z_ref conversions comments waves z_ref_assumed origin"
        members = {name: getattr(self, name) for name in shared.split()}
        return other(data=data, **members, **more)._detached_from(self)


class NetworkData(MatrixData, Sweep):
    """S, Y, Z, G or H parameters in SI units, indexed frequency x receiver x source.

    `frequency` is in Hz. `ports` are numbers, labels such as "1d", or `Port` objects. `z_ref` is
    one impedance, one for each port, or frequency x port. `covariance` is as for `UncertainArray`.
    `propagation` is the ports' propagation constant (frequency x port), as HFSS states it.
    `information` holds the lines of a Touchstone information block.

    `waves` is the definition of the waves, or None if it is not known. It matters only where a
    reference impedance is complex. `z_ref_assumed` is true if `z_ref` is only a default or a
    placeholder, and the true reference is not known. `unmeasured` lists the parameters whose
    values are only fillers, as (receiver, source) positions from 0.
    """

    def to_s(self) -> NetworkData:
        """The same network as S-parameters, referred to `z_ref`, with its uncertainty."""
        return renormalizing.as_kind(self, "S")

    def to_y(self) -> NetworkData:
        """The same network as admittances in siemens, with their uncertainty."""
        return renormalizing.as_kind(self, "Y")

    def to_z(self) -> NetworkData:
        """The same network as impedances in ohms, with their uncertainty."""
        return renormalizing.as_kind(self, "Z")

    def renormalized(self, z_ref: ArrayLike, *, waves: str | None = None) -> NetworkData:
        """The same network referred to other resistances: one for all ports, or one for each.

        A single resistance applies to the terminals, so a differential port gets twice that value
        and a common-mode port half of it. If the present reference is complex and the data does not
        state its `waves`, give them here: "pseudo" (METAS), "traveling" (HFSS) or "power".
        """
        return renormalizing.renormalized(self.replace(waves=waves or self.waves), z_ref)

    def with_waves(self, waves: Waves) -> NetworkData:
        """The same network, described with another definition of the waves."""
        return renormalizing.with_waves(self, waves)

    def to_single_ended(self) -> NetworkData:
        """Mixed-mode data as the S-parameters of its terminals, in the order of their numbers."""
        return mixed_mode.to_single_ended(self)

    def to_mixed_mode(self, pairs: Iterable[tuple[int | str, int | str]]) -> NetworkData:
        """S-parameters with the given pairs of ports as differential and common-mode ports.

        The second port of a pair is its reference. All differential ports come first, then the
        common-mode ones, then those that stay single-ended. A pair has the number of its first
        port, and a name such as Sdd21 counts the pairs in the order of these numbers.
        """
        return mixed_mode.to_mixed_mode(self, pairs)

    def to_network(self) -> NetworkData:
        """This network itself, so that a program can treat all models alike."""
        return self

    def to_vna_data(self) -> VnaData:
        """The S-parameters as a list of ratios, source by source: S11, S21, S12, S22."""
        ratios = [Parameter.s(receiver, source) for source in self.ports for receiver in self.ports]
        columns = self.to_s().data.transpose(0, 2, 1).reshape(len(self.frequency), len(ratios))
        fillers = sorted(source * self.nports + receiver for receiver, source in self.unmeasured)
        return self._as(VnaData, columns, parameters=ratios, unmeasured=fillers)

    def __repr__(self) -> str:
        ports = " ".join(map(str, self.ports)) if len(self.ports) < 9 else f"({len(self.ports)})"
        return f"<NetworkData {self.kind}: ports {ports}, {describe_sweep(self.frequency)}>"


class VnaData(RatioData, Sweep):
    """Receiver values and ratios, indexed frequency x parameter.

    `parameters` are `Parameter` objects or names such as "a1/b1,2". By default, `ports` are those
    that the parameters name. `waves` and `z_ref_assumed` are as for `NetworkData`. `unmeasured`
    lists the positions of the parameters that hold only fillers.
    """

    def to_network(self) -> NetworkData:
        """The S-matrix of the ports, if it is complete.

        Other parameters are left out, with a LossWarning. `to_s` applies switch terms instead.
        """
        network = self._matrix()
        warn_of_loss(*self._outside_matrix(), advice="Use to_s() to apply switch terms.")
        return network

    def to_s(self) -> NetworkData:
        """The S-parameters, from all receiver values or from ratios and switch terms.

        This removes the effect of the imperfect terminations at the ports that are not the source.
        It is no calibration. Data that has only S-parameters is taken as it is.
        """
        if not receivers.has_only_s(self):
            return self._as(NetworkData, receivers.scattering_matrix(self))
        network = self._matrix()
        advice = "A switch term is a/b at a port that is not the source, such as a2/b2,1."
        warn_of_loss(*self._outside_matrix(), advice=advice)
        return network

    def _outside_matrix(self) -> list[str]:
        """What is lost, if anything, when this data becomes its `_matrix`."""
        ports = set(self.ports)
        others = [p for p in self.parameters if not (p.is_s and ports.issuperset(ports_named(p)))]
        listed = " ".join(map(str, others))
        return [f"parameters outside the S-matrix ({listed})"] if others else []

    def _matrix(self) -> NetworkData:
        column_of = {parameter: column for column, parameter in enumerate(self.parameters)}
        wanted = [Parameter.s(receiver, source) for receiver in self.ports for source in self.ports]
        if missing := [str(parameter) for parameter in wanted if parameter not in column_of]:
            listed = shortened(missing)
            raise ConversionError(
                f"the S-matrix is incomplete (no {listed}); vdatb can hold any set of parameters"
                + ("" if receivers.has_only_s(self) else _FROM_RECEIVERS)
            )
        if sum(p.is_s for p in self.parameters) > sum(p.is_s for p in column_of):
            raise ConversionError("an S-parameter occurs twice; vdatb can hold both")
        count = len(self.ports)
        columns = np.array([column_of[one] for one in wanted], int).reshape(count, count)
        fillers = np.argwhere(np.isin(columns, self.unmeasured))
        return self._as(NetworkData, self.data[:, columns], unmeasured=fillers)

    def with_waves(self, waves: Waves) -> VnaData:
        """The same S-parameters, described with another definition of the waves."""
        if self.waves == waves or not np.any(self.z_ref.values.imag):
            return self.replace(waves=waves)
        if not all(one.is_s for one in self.parameters) or len(self.parameters) != self.nports**2:
            raise ConversionError("only a complete S-matrix can be converted to other waves")
        converted = self.to_network().with_waves(waves).to_vna_data()
        order = [converted.parameters.index(one) for one in self.parameters]
        return self.replace(data=converted.data[:, order], waves=waves)

    def __repr__(self) -> str:
        names = " ".join(map(str, self.parameters[:4])) + (" ..." if self.parameters[4:] else "")
        return f"<VnaData: {names}, {describe_sweep(self.frequency)}>"


def locate(sweep: Sweep, name: str) -> tuple[Sweep, int]:
    """The data converted to the kind in the name, and the parameter's position in C order.

    For "Z11" of S-parameters, that is the data as impedances and position 0.
    """
    wanted = parse_selector(name)
    kind: Any = wanted.kind if isinstance(wanted, Element) else "S"
    if isinstance(sweep, VnaData) and kind != "S":
        sweep = sweep.to_network()
    column = find_column(sweep, name, wanted)
    return renormalizing.as_kind(sweep, kind) if isinstance(sweep, NetworkData) else sweep, column
