"""Converts packages to network or VNA data, and lists the information that is lost."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from vnaformats.model.arrays import Array, Floats
from vnaformats.model.base import Model
from vnaformats.model.citi.array_roles import Contents, is_negative, role_of
from vnaformats.model.citi.keywords import first_word, stated_coverage
from vnaformats.model.citi.own_settings import OwnSettings, is_own, units_of
from vnaformats.model.citi.references import DEFAULT_REFERENCE, references_of
from vnaformats.model.citi.structure import (
    is_frequency,
    labels_of,
    name_of_point,
    require_consistent,
)
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError, Doubt
from vnaformats.model.listing import shortened
from vnaformats.model.names import parse_port
from vnaformats.model.network import NetworkData, Noise, Sweep, VnaData, ports_of
from vnaformats.model.origin import Origin
from vnaformats.model.ports import Parameter, Port
from vnaformats.model.uncertainty.array import UncertainArray, stated_with
from vnaformats.model.variables import Setting, Settings

if TYPE_CHECKING:
    from vnaformats.model.citi.package import CitiPackage

_OTHER_SWEEPS = {"POWER": "power sweep", "TIME": "time sweep"}

Index = tuple[int, ...]


class Converted(NamedTuple):
    """The result of a conversion.

    `skipped` lists the packages that could not be converted. `left_out` lists the parts of the
    other packages that were lost, and any assumptions that were made.
    """

    data: Model
    skipped: list[str]
    left_out: list[str]


def convert(
    packages: Sequence[CitiPackage], model: type[Sweep] | None, origin: Origin | None
) -> Converted:
    """Convert the packages to `model`. If it is None, choose the best model for each package."""
    members: list[tuple[str, Sweep, Settings]] = []
    done, reasons = [], []
    for package, label in zip(packages, labels_of(packages), strict=True):
        try:
            conversion = _Conversion(package, model, origin)
            members += conversion.members(label, is_alone=len(packages) == 1)
        except ConversionError as error:
            reasons.append(f"package {label[:40]!r}, since {error}")
            continue
        done.append(conversion)
    if not done:
        why = "; ".join(reasons[:3]) or "a file without packages"
        raise ConversionError(f"cannot convert {why}")
    left_out = _left_out(done) + _inferred_sources(done)
    single = len(done) == 1 and not done[0].is_swept
    name = done[0].package.name
    is_name_lost = single or (len(packages) == 1 and bool(done[0].outer))
    if is_name_lost and name is not None and name != "DATA":
        left_out.append(f"the package name {name[:40]!r}")
    data = members[0][1] if single else Collection._swept(members, origin=origin)
    return Converted(data, reasons, left_out)


class _Conversion:
    """Converts one package. It records the arrays that it uses, so the rest can be reported."""

    def __init__(
        self, package: CitiPackage, model: type[Sweep] | None, origin: Origin | None
    ) -> None:
        require_consistent(package)
        self.package, self._origin = package, origin
        self.taken: set[str] = set()
        self._contents = contents = Contents(package.arrays)
        _require_parameters(package, contents)
        self._axis, self._frequency = _frequency_axis(package)
        self.outer = [one for axis, one in enumerate(package.variables) if axis != self._axis]
        self._own = OwnSettings.of(package.keywords)
        self._comments, self._coverage_factor = package.comments, package.coverage_factor
        self._model = model
        self._parameters = list(contents.parameters)
        if model is NetworkData:
            self._parameters = [one for one in self._parameters if one.is_s] or self._parameters
        self._ports = self._ports_in_order()
        self._z_ref = references_of(package, contents, self._ports)
        absent = _absent_element(self._parameters, self._ports)
        just_a_matrix = absent is None and len(self._parameters) == len(self._ports) ** 2
        suits_network = model is None and just_a_matrix and not self._own.vna_data
        self._is_network = suits_network or model is NetworkData or contents.kind != "S"
        if self._is_network:
            _require_matrix(contents.kind, absent, len(self._ports))

    def members(self, label: str, *, is_alone: bool) -> list[tuple[str, Sweep, Settings]]:
        """A sweep for each combination of the variables other than frequency."""
        points = list(np.ndindex(*(one.size for one in self.outer)))
        prefix = "" if is_alone else label
        names = [f"{prefix} {name_of_point(self.outer, one)}".strip() or label for one in points]
        if len(self._own.names) == len(points):
            names = self._own.names
        return list(zip(names, map(self._sweep, points), map(self._settings, points), strict=True))

    @property
    def is_swept(self) -> bool:
        return bool(self.outer or self._own.constants or self._own.names)

    def _settings(self, index: Index) -> Settings:
        units = units_of(self.outer, self._own)
        return {
            one.name: Setting(float(one.values[k]), units.get(one.name, ""))
            for one, k in zip(self.outer, index, strict=True)
            if one.values is not None
        } | dict(self._own.settings)

    def _ports_in_order(self) -> list[Port]:
        named = ports_of(self._parameters)
        listed = [port for word in self._own.ports if (port := parse_port(word))]
        if len(set(listed)) < len(listed) or not set(listed) >= set(named):
            return named
        return [port for port in listed if self._model is not NetworkData or port in named]

    def _column(self, name: str, index: Index) -> Array:
        self.taken.add(name)
        along: tuple[int | slice, ...] = (*index[: self._axis], slice(None), *index[self._axis :])
        return np.asarray(self.package.arrays[name])[along]

    def _columns(self, names: Iterable[str], index: Index) -> Array:
        return np.stack([self._column(name, index) for name in names], axis=1, dtype=complex)

    def _sweep(self, index: Index) -> Sweep:
        names = [self._contents.parameters[one] for one in self._parameters]
        values = self._columns(names, index)
        with np.errstate(over="ignore"):
            data = UncertainArray(values, std=self._std(index))
        data = stated_with(
            data, self._frequency, self._description, name_of_point(self.outer, index)
        )
        ratios = VnaData(
            self._frequency.copy(),
            data,
            self._parameters,
            ports=self._ports,
            z_ref=self._references(index),
            comments=self._comments,
            waves=self._own.waves or ("traveling" if self._z_ref.from_solver else None),
            z_ref_assumed=self._own.assumed_reference or self._z_ref.hint is not None,
            unmeasured=[k for k, name in enumerate(names) if name in self._own.unmeasured],
            origin=self._origin,
        )
        if not self._is_network:
            return ratios
        network = ratios.to_network().replace(
            kind=self._contents.kind,
            noise=self._noise(index, ratios.z_ref.values),
            propagation=self._propagation(index),
        )
        return network.to_vna_data() if self._model is VnaData else network

    def _std(self, index: Index) -> Floats | None:
        stated = self._contents.groups["uncertainty"]
        if not stated.keys() & self._parameters:
            return None
        expanded = np.zeros((len(self._frequency), len(self._parameters), 2))
        for column, name in enumerate(map(stated.get, self._parameters)):
            if name is not None and name not in self._negative:
                values = self._column(name, index)
                expanded[:, column, 0] = values.real
                expanded[:, column, 1] = values.imag if np.iscomplexobj(values) else values
        return expanded / self._coverage_factor

    @cached_property
    def _description(self) -> str:
        """The package's names and keywords, which keep two devices with equal data uncorrelated."""
        lines = map(" ".join, self.package.keywords)
        return "\n".join([self.package.name or "", *self.package.arrays, *lines])

    @cached_property
    def _negative(self) -> set[str]:
        names = self._contents.groups["uncertainty"].values()
        return {name for name in names if is_negative(np.asarray(self.package.arrays[name]))}

    def _references(self, index: Index) -> Array:
        z_ref = np.full((len(self._frequency), len(self._ports)), DEFAULT_REFERENCE, complex)
        for column, name in enumerate(map(self._z_ref.arrays.get, self._ports)):
            if name is not None:
                z_ref[:, column] = self._column(name, index)
        return z_ref[0].copy() if np.all(z_ref == z_ref[0]) else z_ref

    def _propagation(self, index: Index) -> Array | None:
        stated = self._contents.of_ports("propagation", self._ports)
        return self._columns(stated.values(), index) if len(stated) == len(self._ports) else None

    def _noise(self, index: Index, z_ref: Array) -> Noise | None:
        """ADS's noise parameters, if they are all there and refer to one resistance."""
        stated = self._contents.groups["noise"]
        if len(stated) < 3 or z_ref.shape != (2,) or z_ref[0].imag or not z_ref[0].real > 0:
            return None
        if any(np.any(np.imag(self.package.arrays[stated[key]])) for key in ("NFMIN", "RN")):
            return None
        nf_min, gamma, rn = self._columns((stated[key] for key in ("NFMIN", "SOPT", "RN")), index).T
        polar = abs(gamma), np.angle(gamma, deg=True)
        return Noise(self._frequency.copy(), nf_min.real, *polar, rn.real, z_ref=z_ref[0].real)


def _require_parameters(package: CitiPackage, contents: Contents) -> None:
    name = (package.name or "").upper()
    if not package.arrays:
        raise ConversionError("it holds no arrays")
    if name == "FORMATTED":
        raise ConversionError("it holds display values, such as dB or SWR, and not S-parameters")
    if not contents.parameters:
        what = "a cal set's error terms" if name == "CAL_SET" else "other arrays"
        raise ConversionError(
            f"it holds no network parameters or receiver ratios, only {what} "
            f"({_listed(package.arrays)}); citi can hold them"
        )
    for label in contents.parameters.values():
        if not np.iscomplexobj(package.arrays[label]):
            raise ConversionError(f"{label[:40]!r} is a magnitude without a phase")
    contents.require_distinct()


def _frequency_axis(package: CitiPackage) -> tuple[int, Floats]:
    axes = [axis for axis, variable in enumerate(package.variables) if is_frequency(variable)]
    if len(axes) != 1:
        names = _listed(variable.name for variable in package.variables) or "none"
        reason = f"network data needs exactly one variable FREQ, but its variables are: {names}"
        for one in [] if axes else package.variables[-1:]:
            if kind := _OTHER_SWEEPS.get(one.name.upper()):
                reason = f"it is a {kind}; {reason}; csv, json and citi can hold it"
        raise ConversionError(reason)
    values = package.variables[axes[0]].values
    if values is None:
        raise ConversionError("it does not state its frequencies")
    return axes[0], np.asarray(values, float)


def _absent_element(parameters: list[Parameter], ports: list[Port]) -> Parameter | None:
    present = set(parameters)
    matrix = itertools.starmap(Parameter.s, itertools.product(ports, ports))
    return next((element for element in matrix if element not in present), None)


def _require_matrix(kind: str, absent: Parameter | None, port_count: int) -> None:
    if absent is not None:
        remedy = "VNA data such as vdatb" if kind == "S" else "citi"
        raise ConversionError(
            f"its {kind}-matrix is incomplete (no {kind}{str(absent)[1:]}); {remedy} can hold it"
        )
    if kind in ("G", "H") and port_count != 2:
        raise ConversionError(f"{kind} parameters are for two-ports only")


def _left_out(conversions: list[_Conversion]) -> list[str]:
    arrays = [name for one in conversions for name in one.package.arrays if name not in one.taken]
    keywords = [
        f"CONSTANT {first_word(line.text)[0]}" if line.keyword == "CONSTANT" else line.keyword
        for one in conversions
        for line in one.package.keywords
        if not (line.is_comment or is_own(line) or stated_coverage(line) is not None)
    ]
    parts = {"arrays": arrays, "keywords": keywords}
    return [f"CITI {what} ({_listed(names)})" for what, names in parts.items() if names]


def _inferred_sources(conversions: list[_Conversion]) -> list[str]:
    roles = {name: role_of(name) for one in conversions for name in sorted(one.taken)}
    return [
        Doubt(f"The ratio {name[:40]!r} names no source port, so it is read as {role.subject}.")
        for name, role in roles.items()
        if role and role.source_inferred
    ]


def _listed(names: Iterable[str]) -> str:
    return shortened(list(dict.fromkeys(names)), 16, show=_shown, counted=True)


def _shown(name: str) -> str:
    """A name from a file, made short and safe to print."""
    return name[:40] if name.isprintable() else repr(name[:40])
