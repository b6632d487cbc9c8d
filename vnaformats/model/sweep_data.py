"""The members of data measured over frequency. `network.py` adds the operations on them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, Literal, Self, TypeVar, get_args

import numpy as np
from numpy.typing import ArrayLike

from vnaformats.model.arrays import Floats
from vnaformats.model.base import Model
from vnaformats.model.errors import warn_of_loss
from vnaformats.model.names import as_port, parse_selector
from vnaformats.model.noise import Noise
from vnaformats.model.origin import Origin
from vnaformats.model.ports import FrequencyConversion, Parameter, Port
from vnaformats.model.uncertainty.array import (
    UncertainArray,
    as_uncertain,
    detached,
    is_exact,
    stated_with,
)

Kind = Literal["S", "Y", "Z", "G", "H"]
Waves = Literal["power", "pseudo", "traveling"]
KINDS: tuple[Kind, ...] = get_args(Kind)
_WAVES = (None, *get_args(Waves))
_NO_CONVERSION = (FrequencyConversion(),)

AnySweep = TypeVar("AnySweep", bound="SweepData")
AnyNetwork = TypeVar("AnyNetwork", bound="MatrixData")


class SweepData(Model):
    """The members that network data and VNA data share."""

    # Pickles of the first release lack these members.
    waves: Waves | None = None
    z_ref_assumed = False
    unmeasured: tuple[Any, ...] = ()

    def __init__(
        self,
        frequency: ArrayLike,
        data: UncertainArray,
        ports: Iterable[Port | int | str],
        z_ref: ArrayLike | UncertainArray,
        covariance: ArrayLike | None,
        conversions: Sequence[FrequencyConversion] | None,
        comments: Iterable[str],
        waves: Waves | None,
        z_ref_assumed: bool,
        origin: Origin | None,
    ) -> None:
        if isinstance(frequency, UncertainArray) and not is_exact(frequency):
            warn_of_loss("uncertainty of the frequencies")
        self.frequency: Floats = np.asarray(frequency, float)
        self.data = data
        self.ports = tuple(map(as_port, ports))
        self.z_ref = as_uncertain(z_ref)
        count = len(self.ports)
        if self.z_ref.ndim == 0:
            self.z_ref = self.z_ref.reshape(1)[np.zeros(count, int)]
        self.conversions = tuple(conversions) if conversions else _NO_CONVERSION * count
        self.comments = [comments] if isinstance(comments, str) else list(comments)
        self.waves, self.z_ref_assumed, self.origin = waves, z_ref_assumed, origin
        if self.frequency.shape != data.shape[:1]:
            raise ValueError(
                f"data has {len(data)} points, but frequency has the shape {self.frequency.shape}"
            )
        if self.z_ref.shape not in ((count,), (len(data), count)):
            raise ValueError(
                f"z_ref has the shape {self.z_ref.shape}; give one impedance, one for each of the "
                f"{count} ports, or an array of frequency x port"
            )
        if len(self.conversions) != count:
            raise ValueError(
                f"there are {len(self.conversions)} frequency conversions for {count} ports; "
                "give one for each port"
            )
        if waves not in _WAVES:
            raise ValueError(f"waves must be 'pseudo', 'traveling' or 'power', not {waves!r}")
        if covariance is not None:
            labels = " ".join(map(str, self.ports))
            references = self.z_ref.values.flatten().view(float)
            stated = UncertainArray(data, covariance=covariance)
            self.data = stated_with(
                stated, self.frequency.copy(), labels, references, *self.comments, in_file=False
            )

    def replace(self, **changes: Any) -> Self:
        """A copy with some of the constructor's arguments changed.

        If the number of ports changes, a setting that all ports shared also applies to the new
        ports. To keep some of the ports with everything that belongs to them, use `select`.
        """
        if changes.get("ports") is not None:
            changes["ports"] = tuple(changes["ports"])
        count = self._port_count_after(changes)
        resized = {} if count == len(self.ports) else self._for_other_ports(count, changes)
        return type(self)(**(vars(self) | resized | changes))._detached_from(self)

    def __copy__(self) -> Self:
        return self.replace()

    def _detached_from(self, source: SweepData) -> Self:
        """Copy the values that this new data shares with its source.

        `s` and `f` are views, so a change to them would otherwise show in both.
        """
        for name in ("frequency", "data", "z_ref", "propagation"):
            ours, theirs = getattr(self, name, None), getattr(source, name, None)
            if isinstance(ours, UncertainArray) and isinstance(theirs, UncertainArray):
                setattr(self, name, detached(ours, theirs))
            elif ours is not None and theirs is not None and np.may_share_memory(ours, theirs):
                setattr(self, name, ours.copy())
        return self

    def _port_count_after(self, changes: dict[str, Any]) -> int:
        return len(changes.get("ports") or self.ports)

    def _for_other_ports(self, count: int, changes: dict[str, Any]) -> dict[str, Any]:
        """New values for the members that have an entry for each port."""
        members: dict[str, Any] = {}
        if len(set(self.conversions)) == 1:
            members["conversions"] = self.conversions[:1] * count
        z_ref = self.z_ref.values
        if z_ref.size and is_exact(self.z_ref) and np.all(z_ref == z_ref[..., :1]):
            members["z_ref"] = z_ref[..., [0] * count]
        return members


class MatrixData(SweepData):
    """The members of `NetworkData`."""

    def __init__(
        self,
        frequency: ArrayLike,
        data: ArrayLike | UncertainArray,
        *,
        kind: Kind = "S",
        ports: Iterable[Port | int | str] | None = None,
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
        matrices = as_uncertain(data)
        if matrices.ndim == 1:
            matrices = matrices.reshape(len(matrices), 1, 1)
        if matrices.ndim != 3 or matrices.shape[1] != matrices.shape[2]:
            raise ValueError(f"data has the shape {matrices.shape}, not frequency x N x N")
        count = matrices.shape[1]
        ports = range(1, count + 1) if ports is None else tuple(ports)
        if len(ports) != count:
            raise ValueError(f"there are {len(ports)} ports for a {count} x {count} matrix")
        shared = (z_ref, covariance, conversions, comments, waves, z_ref_assumed, origin)
        super().__init__(frequency, matrices, ports, *shared)
        self.kind, self.noise, self.information = kind, noise, list(information)
        self.unmeasured = tuple([(int(receiver), int(source)) for receiver, source in unmeasured])
        self.propagation = None if propagation is None else np.asarray(propagation, complex)
        if kind not in KINDS:
            raise ValueError(f"kind must be one of {', '.join(KINDS)}, not {kind!r}")
        if count != 2 and (kind in ("G", "H") or noise is not None):
            raise ValueError("G and H parameters and noise data are for two-ports only")
        for receiver, source in self.unmeasured:
            if not (0 <= receiver < count and 0 <= source < count):
                raise ValueError(f"the positions in unmeasured must be from 0 to {count - 1}")

    def _port_count_after(self, changes: dict[str, Any]) -> int:
        shape = np.shape(changes.get("data", self.data))
        return shape[1] if len(shape) == 3 else 1 if len(shape) == 1 else len(self.ports)

    def _for_other_ports(self, count: int, changes: dict[str, Any]) -> dict[str, Any]:
        members = super()._for_other_ports(count, changes)
        if all(port == Port(k) and not port.name for k, port in enumerate(self.ports, 1)):
            members["ports"] = None
        tied = {
            "noise": ("noise parameters", self.noise is not None),
            "propagation": ("propagation constants", self.propagation is not None),
            "unmeasured": ("the list of unmeasured parameters", bool(self.unmeasured)),
        }
        lost = [what for name, (what, is_set) in tied.items() if is_set and name not in changes]
        warn_of_loss(*lost, advice="They belong to the old ports; select() keeps what it can.")
        return members | {"noise": None, "propagation": None, "unmeasured": ()}


class RatioData(SweepData):
    """The members of `VnaData`."""

    def __init__(
        self,
        frequency: ArrayLike,
        data: ArrayLike | UncertainArray,
        parameters: Iterable[Parameter | str],
        *,
        ports: Iterable[Port | int | str] | None = None,
        z_ref: ArrayLike | UncertainArray = 50.0,
        covariance: ArrayLike | None = None,
        conversions: Sequence[FrequencyConversion] | None = None,
        comments: Iterable[str] = (),
        waves: Waves | None = None,
        z_ref_assumed: bool = False,
        unmeasured: Iterable[int] = (),
        origin: Origin | None = None,
    ) -> None:
        self.parameters = tuple(map(_as_parameter, parameters))
        self.unmeasured = tuple(map(int, unmeasured))
        columns = as_uncertain(data)
        if columns.shape[1:] != (len(self.parameters),):
            raise ValueError(f"data has the shape {columns.shape}, not frequency x parameter")
        if not all(0 <= column < len(self.parameters) for column in self.unmeasured):
            raise ValueError("unmeasured must list positions in parameters, counted from 0")
        ports = ports_of(self.parameters) if ports is None else ports
        shared = (z_ref, covariance, conversions, comments, waves, z_ref_assumed, origin)
        super().__init__(frequency, columns, ports, *shared)


def ports_named(parameter: Parameter) -> list[Port]:
    """The ports that a parameter involves. The port of a constant "1" is ignored."""
    sides = [
        (parameter.numerator, parameter.numerator_port),
        (parameter.denominator, parameter.denominator_port),
    ]
    return [port for receiver, port in sides if receiver != "1"] + [parameter.source_port]


def ports_of(parameters: Iterable[Parameter]) -> list[Port]:
    """The ports that the parameters name, in the order that VnaData gives them."""
    named = {port for parameter in parameters for port in ports_named(parameter)}
    return sorted(named, key=lambda port: (port.number, port.index, "sdc".index(port.mode)))


def converts_frequency(sweep: SweepData) -> bool:
    return bool(set(sweep.conversions) - {FrequencyConversion()})


def column_names(sweep: SweepData) -> list[str]:
    """The name of each value at one frequency, in C order."""
    if isinstance(sweep, RatioData):
        return [str(parameter) for parameter in sweep.parameters]
    kind = sweep.kind if isinstance(sweep, MatrixData) else "S"
    return [f"{kind}[{receiver},{source}]" for receiver in sweep.ports for source in sweep.ports]


def unmeasured_names(sweep: SweepData) -> list[str]:
    if not sweep.unmeasured:
        return []
    names = np.array(column_names(sweep)).reshape(sweep.data.shape[1:])
    return [str(names[place]) for place in sweep.unmeasured]


def _as_parameter(parameter: Parameter | str) -> Parameter:
    if not isinstance(parameter, str):
        return parameter
    parsed = parse_selector(parameter)
    if isinstance(parsed, Parameter):
        return parsed
    if parsed is None or parsed.kind != "S" or len(parsed.readings) != 1:
        raise ValueError(f"{parameter!r} is not a parameter; examples are 'S[2,1]' and 'a1/b1,2'")
    return Parameter.s(*parsed.readings[0])
