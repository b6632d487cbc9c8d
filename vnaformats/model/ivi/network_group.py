"""The vendor-specific group in which vnaformats stores a sweep's ports, impedances and so on."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, get_args

import numpy as np

from vnaformats.grammars.hdf5.network import NETWORK, PARAMETER, PORT, VENDOR
from vnaformats.grammars.meanings import require_meanings
from vnaformats.model.arrays import Array
from vnaformats.model.ivi.records import Record, as_records, records_in, require_fields
from vnaformats.model.ivi.tree import Group, as_text, natural
from vnaformats.model.ivi.view import IviVendorSpecific, Number, Stored, Text, View, view_of
from vnaformats.model.network import (
    KINDS,
    NetworkData,
    Noise,
    Sweep,
    VnaData,
    Waves,
    converts_frequency,
)
from vnaformats.model.ports import FrequencyConversion, FrequencyMap, Parameter, Port

VNA = "VNA"

_PORT_KEYS = ("number", "mode", "index")
_ROLES = ("numerator", "denominator", "source")
_NOISE_KEYS = ("frequency", "nf_min", "gamma_magnitude", "gamma_angle", "rn")


def _type_of(key: str) -> Any:
    return NETWORK.members[key].type


class NetworkGroup(View, table=NETWORK):
    """The group that says what a trace's numbers refer to."""

    kind = Text[Any]()
    name = Text[str | None]()
    ports = Stored[Array]()
    z_ref = Stored[Array]()
    z_ref_assumed = Number[int]()
    waves = Text[Any]()
    unmeasured = Stored[Any]()
    parameters = Stored[Any]()
    conversions = Stored[Any]()
    propagation = Stored[Any]()
    noise = Stored[Any]()
    noise_reference = Number[float]()
    comments = Stored[Any]()
    information = Stored[Any]()

    @classmethod
    def within(cls, trace: Group) -> NetworkGroup | None:
        for name in trace.members:
            view = view_of(member) if (member := trace.get(name)) else None
            if isinstance(view, IviVendorSpecific) and view.description == NETWORK.name:
                return cls._of(view.node)
        return None

    @classmethod
    def describing(cls, sweep: Sweep) -> NetworkGroup:
        group = cls._of(IviVendorSpecific(VENDOR, description=NETWORK.name).node)
        group.kind = sweep.kind if isinstance(sweep, NetworkData) else VNA
        group.ports = as_records(map(_listed_port_record, sweep.ports), PORT)
        group.z_ref, group.waves = sweep.z_ref.values, sweep.waves
        group.z_ref_assumed = 1 if sweep.z_ref_assumed else None
        if sweep.unmeasured:
            rows = np.array(sweep.unmeasured, np.uint64)
            group.unmeasured = rows.reshape(len(rows), -1)
        group.comments = np.array(sweep.comments, object) if sweep.comments else None
        if converts_frequency(sweep):
            group.conversions = np.array(list(map(_conversion_rows, sweep.conversions)), float)
        if isinstance(sweep, VnaData):
            group.parameters = as_records(map(_parameter_record, sweep.parameters), PARAMETER)
        if isinstance(sweep, NetworkData):
            group.propagation = sweep.propagation
            group.information = np.array(sweep.information, object) if sweep.information else None
            if sweep.noise is not None:
                group.noise = np.stack([getattr(sweep.noise, key) for key in _NOISE_COLUMNS], 1)
                group.noise_reference = float(sweep.noise.z_ref)
        return group

    def misfit(self, shape: tuple[int, ...]) -> str | None:
        """Why the group cannot describe values of this shape, or None if it can."""
        points, ports = shape[0], self.ports.size
        if self.kind == VNA and self.parameters is None:
            return f"it is VNA data without {self._name('parameters')}"
        if ports != 2 and (self.kind in ("G", "H") or self.noise is not None):
            return "G and H parameters and noise data need two ports"
        if shape[1:] != ((self.parameters.size,) if self.kind == VNA else (ports, ports)):
            return f"its shape {shape} does not match the ports or parameters"
        allowed: dict[str, list[tuple[int, ...]]] = {
            "z_ref": [(ports,), (points, ports)],
            "conversions": [(ports, len(_PARTS), len(_TERMS))],
            "propagation": [(points, ports)],
            "noise": [_in_rows(self.noise, len(_NOISE_COLUMNS))],
            "unmeasured": [_in_rows(self.unmeasured, len(shape) - 1)],
        }
        for key, shapes in allowed.items():
            if (array := getattr(self, key)) is not None and array.shape not in shapes:
                return f"{self._name(key)} has the shape {array.shape}, not {shapes[-1]}"
        if self.unmeasured is not None and (self.unmeasured >= shape[1:]).any():
            return f"{self._name('unmeasured')} lists a parameter that the trace does not have"
        return None

    def sweep(self, frequency: Array, values: Array) -> NetworkData | VnaData:
        shared: dict[str, Any] = {
            "ports": list(map(_listed_port, records_in(self.ports, PORT))),
            "z_ref": natural(self.z_ref),
            "z_ref_assumed": bool(self.z_ref_assumed),
            "waves": self.waves,
            "comments": _lines(self.comments),
        }
        fillers = [] if self.unmeasured is None else self.unmeasured.astype(int).tolist()
        if self.conversions is not None:
            shared["conversions"] = list(map(_conversion, self.conversions.astype(float).tolist()))
        if self.kind == VNA:
            parameters = map(_parameter, records_in(self.parameters, PARAMETER))
            columns = [column for (column,) in fillers]
            return VnaData(frequency, values, parameters, unmeasured=columns, **shared)
        if self.noise is not None:
            noise = dict(zip(_NOISE_COLUMNS, self.noise.T, strict=True))
            shared["noise"] = Noise(**noise, z_ref=float(self.noise_reference))
        if self.propagation is not None:
            shared["propagation"] = natural(self.propagation)
        shared |= {"information": _lines(self.information), "unmeasured": list(map(tuple, fillers))}
        return NetworkData(frequency, values, kind=self.kind, **shared)


(_NOISE_COLUMNS,) = _type_of("noise").labels
_PARTS, _TERMS = _type_of("conversions").labels


def _require_known_meanings() -> None:
    require_fields(PORT, *_PORT_KEYS, "positive", "negative", "name")
    require_fields(PARAMETER, *_ROLES[:2], *(f"{r}_{key}" for r in _ROLES for key in _PORT_KEYS))
    require_meanings("the noise parameters", _NOISE_COLUMNS, _NOISE_KEYS)
    require_meanings("a frequency conversion", _PARTS, FrequencyConversion._fields)
    require_meanings("a frequency conversion", _TERMS, FrequencyMap._fields)
    require_meanings("the kinds of data", _type_of("kind").words, (*KINDS, VNA))
    require_meanings("the definitions of waves", _type_of("waves").words, get_args(Waves))
    for key, field in (*PORT.fields.items(), *PARAMETER.fields.items()):
        if field.type.words:
            known = ("s", "d", "c") if key.endswith("mode") else ("1", "a", "b")
            require_meanings(field.name, field.type.words, known)


_require_known_meanings()


def _in_rows(array: Array | None, columns: int) -> tuple[int, int]:
    return 0 if array is None else array.size // columns, columns


def _conversion_rows(conversion: FrequencyConversion) -> list[list[float]]:
    return [[getattr(getattr(conversion, part), term) for term in _TERMS] for part in _PARTS]


def _conversion(rows: Iterable[Iterable[float]]) -> FrequencyConversion:
    maps = (FrequencyMap(**dict(zip(_TERMS, row, strict=True))) for row in rows)
    return FrequencyConversion(**dict(zip(_PARTS, maps, strict=True)))


def _port_record(port: Port, prefix: str = "") -> dict[str, Any]:
    return {prefix + key: getattr(port, key) for key in _PORT_KEYS}


def _port(record: Record, prefix: str = "", **more: Any) -> Port:
    return Port(**{key: record[prefix + key] for key in _PORT_KEYS}, **more)


def _listed_port_record(port: Port) -> Record:
    positive, negative = port.terminals or (0, 0)
    more = {"positive": positive, "negative": negative, "name": port.name or ""}
    return _port_record(port) | more


def _listed_port(record: Record) -> Port:
    pair = record["positive"], record["negative"]
    return _port(record, terminals=pair if any(pair) else None, name=record["name"] or None)


def _parameter_record(parameter: Parameter) -> Record:
    record: dict[str, Any] = {role: getattr(parameter, role) for role in _ROLES[:2]}
    for role in _ROLES:
        record |= _port_record(getattr(parameter, f"{role}_port"), f"{role}_")
    return record


def _parameter(record: Record) -> Parameter:
    ports = {f"{role}_port": _port(record, f"{role}_") for role in _ROLES}
    return Parameter(numerator=record["numerator"], denominator=record["denominator"], **ports)


def _lines(array: Array | None) -> list[str]:
    return [] if array is None else [as_text(line) or "" for line in array.flat]
