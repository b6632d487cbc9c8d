"""Data measured over frequency at a set of ports: network parameters, or receiver ratios."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, Literal, Self, TypeVar

import numpy as np

from vnaformats.model.arrays import from_polar
from vnaformats.model.base import Model
from vnaformats.model.bridges import SweepBridges
from vnaformats.model.errors import ConversionError
from vnaformats.model.ports import FrequencyConversion, Parameter, Port
from vnaformats.model.uncertainty.array import UncertainArray, as_uncertain, covariance_blocks

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from vnaformats.model.arrays import Complexes, Floats
    from vnaformats.model.origin import Origin

Kind = Literal["S", "Y", "Z", "G", "H"]
Waves = Literal["power", "pseudo", "traveling"]
KINDS = ("S", "Y", "Z", "G", "H")
FREQUENCY_UNITS = {"THz": 1e12, "GHz": 1e9, "MHz": 1e6, "kHz": 1e3}
T = TypeVar("T", bound="Sweep")


@dataclass(eq=False, repr=False)
class Noise:
    """The noise parameters of a two-port, on a frequency grid of their own.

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
        for name in ("frequency", "nf_min", "gamma_magnitude", "gamma_angle", "rn"):
            column = np.asarray(getattr(self, name), float)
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

    def __repr__(self) -> str:
        return f"<Noise: {describe_sweep(self.frequency)}>"


class Sweep(Model, SweepBridges):
    """What network data and VNA data share."""

    # Pickles of release 0.1.0 lack these members.
    waves: Waves | None = None
    z_ref_assumed = False
    unmeasured: tuple[Any, ...] = ()

    def __init__(
        self,
        frequency: ArrayLike,
        data: UncertainArray,
        ports: Iterable[Port | int],
        z_ref: ArrayLike | UncertainArray,
        conversions: Sequence[FrequencyConversion] | None,
        comments: Iterable[str],
        origin: Origin | None,
    ) -> None:
        self.frequency: Floats = np.asarray(frequency, float)
        self.data = data
        self.ports = tuple(port if isinstance(port, Port) else Port(int(port)) for port in ports)
        self.z_ref = as_uncertain(z_ref)
        count = len(self.ports)
        if self.z_ref.ndim == 0:
            self.z_ref = self.z_ref.reshape(1)[np.zeros(count, int)]
        self.conversions = tuple(conversions or [FrequencyConversion()] * count)
        self.comments = [comments] if isinstance(comments, str) else list(comments)
        self.origin = origin
        if self.frequency.shape != data.shape[:1]:
            raise ValueError(f"data has {len(data)} points, frequency {self.frequency.shape}")
        if self.z_ref.shape not in ((count,), (len(data), count)):
            raise ValueError(f"z_ref has shape {self.z_ref.shape}, for {count} ports")
        if len(self.conversions) != count:
            raise ValueError(f"{len(self.conversions)} frequency conversions for {count} ports")

    def covariance_per_frequency(self) -> Floats:
        """The covariance of `data[f]` for each frequency f, in C order, real before imaginary."""
        return covariance_blocks(self.data)

    def sample(self, n: int, rng: np.random.Generator | int | None = None) -> Complexes:
        """`n` Monte Carlo draws of `data`, along a new first axis."""
        return self.data.sample(n, rng)

    def replace(self, **changes: Any) -> Self:
        """A copy with some of the constructor's arguments changed."""
        return type(self)(**(vars(self) | changes))

    def with_waves(self, waves: Waves) -> Self:
        """The same device, described with another definition of the waves."""
        from vnaformats.model.transforms.renormalizing import with_waves

        return with_waves(self, waves)

    def summary(self) -> dict[str, Any]:
        from vnaformats.model.summary import summarise

        return summarise(self)

    def _as(self, other: type[T], data: UncertainArray, **more: Any) -> T:
        shared = ("frequency", "ports", "z_ref", "conversions", "comments", "origin")
        more |= {"waves": self.waves, "z_ref_assumed": self.z_ref_assumed}
        return other(data=data, **{name: getattr(self, name) for name in shared}, **more)


class NetworkData(Sweep):
    """S, Y, Z, G or H parameters in SI units, indexed frequency x receiver x source.

    `frequency` is in Hz. `z_ref` is one impedance, one per port, or frequency x port.
    `covariance` is as for `UncertainArray`. `propagation` is the ports' propagation constant
    (frequency x port), as HFSS states it. `information` holds the lines of a Touchstone
    information block.

    `waves` is the definition of the waves, or None if it is not known. It matters only where a
    reference impedance is complex. `z_ref_assumed` is true if `z_ref` is only a default or a
    placeholder, and the true reference is not known. `unmeasured` lists the parameters whose
    values are only fillers, as (receiver, source) positions from 0.
    """

    def __init__(
        self,
        frequency: ArrayLike,
        data: ArrayLike | UncertainArray,
        *,
        kind: Kind = "S",
        ports: Iterable[Port | int] | None = None,
        z_ref: ArrayLike | UncertainArray = 50.0,
        covariance: ArrayLike | None = None,
        conversions: Sequence[FrequencyConversion] | None = None,
        noise: Noise | None = None,
        propagation: ArrayLike | None = None,
        comments: Iterable[str] = (),
        information: Iterable[str] = (),
        waves: Waves | None = None,
        z_ref_assumed: bool = False,
        unmeasured: Iterable[tuple[int, int]] = (),
        origin: Origin | None = None,
    ) -> None:
        matrices = _with_covariance(data, covariance)
        if matrices.ndim == 1:
            matrices = matrices.reshape(len(matrices), 1, 1)
        if matrices.ndim != 3 or matrices.shape[1] != matrices.shape[2]:
            raise ValueError(f"data has shape {matrices.shape}, not frequency x N x N")
        count = matrices.shape[1]
        ports = range(1, count + 1) if ports is None else ports
        super().__init__(frequency, matrices, ports, z_ref, conversions, comments, origin)
        self.kind, self.noise, self.information = kind, noise, list(information)
        self.waves, self.z_ref_assumed, self.unmeasured = waves, z_ref_assumed, tuple(unmeasured)
        self.propagation = None if propagation is None else np.asarray(propagation, complex)
        if len(self.ports) != count:
            raise ValueError(f"{len(self.ports)} ports for a {count} x {count} matrix")
        if kind not in KINDS:
            raise ValueError(f"kind is one of {', '.join(KINDS)}, not {kind!r}")
        if count != 2 and (kind in ("G", "H") or noise is not None):
            raise ValueError("G and H parameters and noise data are for two-ports only")

    def to_s(self) -> NetworkData:
        """The same network as S-parameters, referred to `z_ref`, with its uncertainty."""
        if self.kind == "S":
            return self
        from vnaformats.model.transforms.scattering import to_scattering

        if self.waves and np.any(self.z_ref.values.imag):
            from vnaformats.model.transforms.renormalizing import rereferenced

            real = self.replace(z_ref=abs(self.z_ref.values)).to_s()
            data = rereferenced(real, self.z_ref.values, self.waves)
            return self.replace(kind="S", data=data)
        return self.replace(kind="S", data=to_scattering(self.data, self.kind, self.z_ref.values))

    def renormalized(self, z_ref: ArrayLike, *, waves: str | None = None) -> NetworkData:
        """The same network referred to other resistances: one for all ports, or one for each.

        A single one is that of the terminals, so mixed-mode ports get twice and half of it.
        If the present reference is complex, `waves` must say how the data's waves are defined:
        "pseudo" (METAS VNA Tools), "traveling" (HFSS) or "power".
        """
        from vnaformats.model.transforms.renormalizing import renormalized

        return renormalized(self, z_ref, waves or self.waves)

    def to_single_ended(self) -> NetworkData:
        """Mixed-mode data as the S-parameters of its terminals, in the order of their numbers."""
        from vnaformats.model.transforms.mixed_mode import to_single_ended

        return to_single_ended(self)

    def to_mixed_mode(self, pairs: Iterable[tuple[int, int]]) -> NetworkData:
        """S-parameters with the given pairs of ports as differential and common-mode ports.

        The second port of a pair is its reference. All differential ports come first, then the
        common-mode ones, then those that stay single-ended.
        """
        from vnaformats.model.transforms.mixed_mode import to_mixed_mode

        return to_mixed_mode(self, list(pairs))

    def to_vna_data(self) -> VnaData:
        """The S-parameters as a list of ratios, source by source: S11, S21, S12, S22."""
        ratios = [Parameter.s(receiver, source) for source in self.ports for receiver in self.ports]
        columns = self.to_s().data.transpose(0, 2, 1).reshape(len(self.frequency), len(ratios))
        fillers = sorted(source * len(self.ports) + row for row, source in self.unmeasured)
        return self._as(VnaData, columns, parameters=ratios, unmeasured=fillers)

    def __repr__(self) -> str:
        ports = " ".join(map(str, self.ports)) if len(self.ports) < 9 else f"({len(self.ports)})"
        return f"<NetworkData {self.kind}: ports {ports}, {describe_sweep(self.frequency)}>"


class VnaData(Sweep):
    """Receiver values and ratios, indexed frequency x parameter.

    By default, `ports` are those that the parameters name. `waves` and `z_ref_assumed` are as for
    `NetworkData`. `unmeasured` lists the positions of the parameters that hold only fillers.
    """

    def __init__(
        self,
        frequency: ArrayLike,
        data: ArrayLike | UncertainArray,
        parameters: Iterable[Parameter],
        *,
        ports: Iterable[Port | int] | None = None,
        z_ref: ArrayLike | UncertainArray = 50.0,
        covariance: ArrayLike | None = None,
        conversions: Sequence[FrequencyConversion] | None = None,
        comments: Iterable[str] = (),
        waves: Waves | None = None,
        z_ref_assumed: bool = False,
        unmeasured: Iterable[int] = (),
        origin: Origin | None = None,
    ) -> None:
        self.parameters = tuple(parameters)
        self.waves, self.z_ref_assumed, self.unmeasured = waves, z_ref_assumed, tuple(unmeasured)
        columns = _with_covariance(data, covariance)
        if columns.shape[1:] != (len(self.parameters),):
            raise ValueError(f"data has shape {columns.shape}, not frequency x parameter")
        ports = ports_of(self.parameters) if ports is None else ports
        super().__init__(frequency, columns, ports, z_ref, conversions, comments, origin)

    def to_network(self) -> NetworkData:
        """The S-matrix of the ports, if it is all there. Other parameters are left out."""
        column_of = {parameter: column for column, parameter in enumerate(self.parameters)}
        wanted = [Parameter.s(receiver, source) for receiver in self.ports for source in self.ports]
        if missing := [str(parameter) for parameter in wanted if parameter not in column_of]:
            listed = ", ".join(missing[:4]) + (", ..." if len(missing) > 4 else "")
            raise ConversionError(
                f"the S-matrix is incomplete (no {listed}); vdatb can hold any set of parameters"
            )
        if sum(p.is_s for p in self.parameters) > sum(p.is_s for p in column_of):
            raise ConversionError("an S-parameter occurs twice; vdatb can hold both")
        columns = np.array([column_of[parameter] for parameter in wanted], int)
        count = len(self.ports)
        fillers = [
            divmod(k, count) for k, column in enumerate(columns) if column in self.unmeasured
        ]
        matrices = self.data[:, columns.reshape(count, count)]
        return self._as(NetworkData, matrices, unmeasured=fillers)

    def __repr__(self) -> str:
        names = " ".join(map(str, self.parameters[:4])) + (" ..." * (len(self.parameters) > 4))
        return f"<VnaData: {names}, {describe_sweep(self.frequency)}>"


def ports_named(parameter: Parameter) -> list[Port]:
    """The ports that a parameter involves. The port beside a constant "1" means nothing."""
    sides = [
        (parameter.numerator, parameter.numerator_port),
        (parameter.denominator, parameter.denominator_port),
    ]
    return [port for receiver, port in sides if receiver != "1"] + [parameter.source_port]


def ports_of(parameters: Iterable[Parameter]) -> list[Port]:
    """The ports that the parameters name, in the order that VnaData gives them."""
    named = {port for parameter in parameters for port in ports_named(parameter)}
    return sorted(named, key=lambda port: (port.number, port.index, "sdc".index(port.mode)))


def converts_frequency(sweep: Sweep) -> bool:
    return bool(set(sweep.conversions) - {FrequencyConversion()})


def describe_frequency(hertz: float) -> str:
    for unit, scale in FREQUENCY_UNITS.items():
        if abs(hertz) >= scale:
            return f"{hertz / scale:.12g} {unit}"
    return f"{hertz:.12g} Hz"


def describe_sweep(frequency: Floats) -> str:
    if len(frequency) < 2:
        return f"1 point at {describe_frequency(frequency[0])}" if len(frequency) else "no points"
    first, last = describe_frequency(frequency[0]), describe_frequency(frequency[-1])
    return f"{len(frequency):,} points from {first} to {last}"


def _with_covariance(
    data: ArrayLike | UncertainArray, covariance: ArrayLike | None
) -> UncertainArray:
    if covariance is None:
        return as_uncertain(data)
    return UncertainArray(np.asarray(data, complex), covariance=covariance)
