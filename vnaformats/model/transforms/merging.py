"""Joins the bands of one device into one sweep."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from vnaformats.model.errors import ConversionError, warn_of_doubt, warn_of_loss
from vnaformats.model.frequencies import describe_sweep, same_frequency
from vnaformats.model.noise import Noise
from vnaformats.model.sweep_data import AnySweep, MatrixData, SweepData, column_names
from vnaformats.model.transforms.renormalizing import UNKNOWN_WAVES, as_kind, with_waves
from vnaformats.model.transforms.resampling import Keep, in_order
from vnaformats.model.uncertainty.array import UncertainArray, concatenate, is_exact


def merge(bands: Sequence[AnySweep], keep: Keep | None) -> AnySweep:
    if not bands:
        raise ValueError("there is nothing to merge; give at least one band")
    bands = alike(bands, "band")
    warn_of_exact_parts(bands, "band")
    members = shared_members(bands) | {
        "frequency": np.concatenate([band.frequency for band in bands]),
        "data": concatenate([band.data for band in bands]),
        "z_ref": _references(bands),
        "comments": _each_once(band.comments for band in bands),
    }
    if networks := [band for band in bands if isinstance(band, MatrixData)]:
        members["information"] = _each_once(one.information for one in networks)
        members["noise"] = _noise([one.noise for one in networks if one.noise is not None])
        members["propagation"] = _propagation([one.propagation for one in networks])
    return in_order(bands[0].replace(**members), keep)


def alike(sweeps: Sequence[AnySweep], noun: str) -> list[AnySweep]:
    """Sweeps of one device with the same parameters and waves. `noun` names one in a message."""
    waves = waves_of(sweeps)
    return [_like_first(one, sweeps[0], waves, noun, k) for k, one in enumerate(sweeps, 1)]


def waves_of(sweeps: Sequence[SweepData]) -> Any:
    """The waves of the first sweep for which they matter."""
    return next((one.waves for one in sweeps if np.any(one.z_ref.values.imag)), sweeps[0].waves)


def shared_members(sweeps: Sequence[SweepData]) -> dict[str, Any]:
    """What data that is made from all of several `alike` sweeps takes over from them."""
    fillers = {place for one in sweeps for place in one.unmeasured}
    if any(set(one.unmeasured) != fillers for one in sweeps):
        warn_of_loss("the record of which sweeps measured a parameter (it counts as unmeasured)")
    return {
        "ports": _named_ports(sweeps),
        "waves": waves_of(sweeps),
        "z_ref_assumed": any(one.z_ref_assumed for one in sweeps),
        "unmeasured": sorted(fillers),
    }


def warn_of_exact_parts(sweeps: Sequence[SweepData], noun: str) -> None:
    exact = [number for number, one in enumerate(sweeps, 1) if is_exact(one.data)]
    if 0 < len(exact) < len(sweeps):
        warn_of_doubt(
            f"{noun.capitalize()} {exact[0]} states no uncertainty, unlike others. Its values "
            "count as exact, so the uncertainty of the result is too small wherever they are used."
        )


def require_same_frequencies(sweeps: Sequence[SweepData]) -> None:
    first = sweeps[0].frequency
    for other in (one.frequency for one in sweeps[1:]):
        if first.shape != other.shape or not same_frequency(first, other).all():
            raise ConversionError(
                f"the networks have different frequencies ({describe_sweep(first)}, and "
                f"{describe_sweep(other)}); make them equal with b.interpolated(a.frequency), "
                "after select(frequency=...) if the bands differ"
            )


def _like_first(sweep: AnySweep, first: SweepData, waves: Any, noun: str, number: int) -> AnySweep:
    if sweep.ports != first.ports:
        ours, theirs = (" ".join(map(str, one.ports)) for one in (sweep, first))
        raise ConversionError(
            f"{noun} {number} has the ports {ours}, but {noun} 1 has {theirs}; make them equal "
            "with select(ports=...) or replace(ports=...)"
        )
    for port, counterpart in zip(sweep.ports, first.ports, strict=True):
        if port.terminals and counterpart.terminals and port.terminals != counterpart.terminals:
            raise ConversionError(
                f"port {port} has the terminals {port.terminals} in {noun} {number}, but "
                f"{counterpart.terminals} in {noun} 1; use the same pairs for all {noun}s"
            )
    if sweep.conversions != first.conversions:
        raise ConversionError(f"{noun}s 1 and {number} have different frequency conversions")
    if isinstance(sweep, MatrixData) and isinstance(first, MatrixData):
        sweep = as_kind(sweep, first.kind)
    if column_names(sweep) != column_names(first) or sweep.data.ndim != first.data.ndim:
        raise ConversionError(
            f"{noun}s 1 and {number} have different parameters; if they are VNA data, use "
            "to_network() to get their S-matrices"
        )
    if sweep.waves == waves or not np.any(sweep.z_ref.values.imag):
        return sweep
    if waves is None or not isinstance(sweep, MatrixData):
        raise ConversionError(UNKNOWN_WAVES)
    return with_waves(sweep, waves)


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
            warn_of_loss("port names that differ between the sweeps (the first is kept)")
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
