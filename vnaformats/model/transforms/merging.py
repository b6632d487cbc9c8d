"""Joins the bands of one device into one sweep."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from vnaformats.model.errors import ConversionError, warn_of_loss
from vnaformats.model.noise import Noise
from vnaformats.model.sweep_data import AnySweep, MatrixData, SweepData, column_names
from vnaformats.model.transforms.renormalizing import UNKNOWN_WAVES, as_kind, with_waves
from vnaformats.model.transforms.resampling import Keep, in_order
from vnaformats.model.uncertainty.array import UncertainArray, concatenate, is_exact


def merge(bands: Sequence[AnySweep], keep: Keep | None) -> AnySweep:
    if not bands:
        raise ValueError("there is nothing to merge; give at least one band")
    first = bands[0]
    waves = next((one.waves for one in bands if np.any(one.z_ref.values.imag)), first.waves)
    bands = [_like_first(band, first, waves, k) for k, band in enumerate(bands, 1)]
    fillers = {place for band in bands for place in band.unmeasured}
    if any(set(band.unmeasured) != fillers for band in bands):
        warn_of_loss("the record of which bands measured a parameter (it now counts as unmeasured)")
    members: dict[str, Any] = {
        "frequency": np.concatenate([band.frequency for band in bands]),
        "data": concatenate([band.data for band in bands]),
        "ports": _named_ports(bands),
        "z_ref": _references(bands),
        "comments": _each_once(band.comments for band in bands),
        "waves": waves,
        "z_ref_assumed": any(band.z_ref_assumed for band in bands),
        "unmeasured": sorted(fillers),
    }
    if networks := [band for band in bands if isinstance(band, MatrixData)]:
        members["information"] = _each_once(one.information for one in networks)
        members["noise"] = _noise([one.noise for one in networks if one.noise is not None])
        members["propagation"] = _propagation([one.propagation for one in networks])
    return in_order(first.replace(**members), keep)


def _like_first(band: AnySweep, first: SweepData, waves: Any, number: int) -> AnySweep:
    if band.ports != first.ports:
        ours, theirs = (" ".join(map(str, one.ports)) for one in (band, first))
        raise ConversionError(
            f"band {number} has the ports {ours}, but band 1 has {theirs}; make them equal with "
            "select(ports=...) or replace(ports=...)"
        )
    for port, counterpart in zip(band.ports, first.ports, strict=True):
        if port.terminals and counterpart.terminals and port.terminals != counterpart.terminals:
            raise ConversionError(
                f"port {port} has the terminals {port.terminals} in band {number}, but "
                f"{counterpart.terminals} in band 1; use the same pairs for all bands"
            )
    if band.conversions != first.conversions:
        raise ConversionError(f"bands 1 and {number} have different frequency conversions")
    if isinstance(band, MatrixData) and isinstance(first, MatrixData):
        band = as_kind(band, first.kind)
    if column_names(band) != column_names(first) or band.data.ndim != first.data.ndim:
        raise ConversionError(
            f"bands 1 and {number} have different parameters; if they are VNA data, use "
            "to_network() to get their S-matrices"
        )
    if band.waves == waves or not np.any(band.z_ref.values.imag):
        return band
    if waves is None or not isinstance(band, MatrixData):
        raise ConversionError(UNKNOWN_WAVES)
    return with_waves(band, waves)


def _references(bands: Sequence[SweepData]) -> UncertainArray:
    constant = [(k, band.z_ref) for k, band in enumerate(bands, 1) if band.z_ref.ndim == 1]
    for number, z_ref in constant[1:]:
        if np.any(z_ref.values != constant[0][1].values):
            raise ConversionError(
                f"bands {constant[0][0]} and {number} have different reference impedances; "
                "renormalise them first, for example with renormalized(50)"
            )
    first = bands[0].z_ref
    if len(constant) == len(bands) and all(is_exact(z_ref - first) for _, z_ref in constant):
        return first
    rows = [
        band.z_ref if band.z_ref.ndim == 2 else band.z_ref[None][[0] * len(band.frequency)]
        for band in bands
    ]
    return concatenate(rows)


def _named_ports(bands: Sequence[SweepData]) -> list[Any]:
    ports = []
    for same in zip(*(band.ports for band in bands), strict=True):
        names = list(dict.fromkeys(port.name for port in same if port.name))
        if len(names) > 1:
            warn_of_loss("port names that differ between the bands (the first is kept)")
        ports.append(replace(same[0], name=names[0] if names else None))
    return ports


def _each_once(lists: Iterable[list[str]]) -> list[str]:
    """The lines of all lists, without those that an earlier list has already."""
    lines: list[str] = []
    for one in lists:
        known = set(lines)
        lines += [line for line in one if line not in known]
    return lines


def _noise(parts: list[Noise]) -> Noise | None:
    if not parts:
        return None
    tables = [part.referred_to(parts[0].z_ref)._columns() for part in parts]
    columns: dict[str, Any] = {k: np.concatenate([one[k] for one in tables]) for k in tables[0]}
    return replace(parts[0], **columns)


def _propagation(parts: list[Any]) -> Any:
    known = [part for part in parts if part is not None]
    if len(known) == len(parts):
        return np.concatenate(known)
    if known:
        warn_of_loss("propagation constants (not every band has them)")
    return None
