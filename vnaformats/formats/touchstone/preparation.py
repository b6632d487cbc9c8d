"""Converts network data to the form that Touchstone stores, and reports what is lost."""

from dataclasses import replace
from typing import Any

import numpy as np

from vnaformats.formats.core.codec import Job
from vnaformats.formats.core.features import Feature
from vnaformats.formats.core.option_line import DEFAULT_RESISTANCE, normalisation
from vnaformats.formats.touchstone.meanings import MODES
from vnaformats.model.arrays import Array, Complexes, Floats
from vnaformats.model.frequencies import steps_back
from vnaformats.model.network import NetworkData, Noise, describe_frequency
from vnaformats.model.ports import MODE_FACTOR
from vnaformats.model.transforms.terminals import RENUMBERED, assigned_terminals, stated_terminals


def usable_resistances(z_ref: Complexes) -> Floats:
    """The references as resistances. They differ from the true ones only in a forced write."""
    return np.where((z_ref.real > 0) & np.isfinite(z_ref.real), z_ref.real, DEFAULT_RESISTANCE)


def mixed_mode_order(data: NetworkData, job: Job) -> tuple[list[dict[str, Any]], Floats]:
    """The descriptors, if any port is mixed-mode, and the resistance of each terminal."""
    references = usable_resistances(data.z_ref.values)
    if all(port.mode == "s" for port in data.ports):
        return [], references
    terminals = stated_terminals(data.ports) or assigned_terminals(data.ports)
    if not terminals:
        job.alter("a differential or common-mode port without its partner", "sdatb can hold it")
        return [], references
    if terminals != stated_terminals(data.ports):
        job.drop(RENUMBERED)
    resistances = np.zeros(len(terminals))
    for port, ends, reference in zip(data.ports, terminals, references, strict=True):
        resistance, places = reference / MODE_FACTOR[port.mode], np.array(ends) - 1
        if resistances[places[0]] not in (0, resistance):
            what = "a differential reference that is not four times the common-mode one"
            job.alter(
                what, "sdatb can hold it, and --renormalize (renormalized()) converts the data"
            )
        resistances[places] = resistances[places[0]] or resistance
    name_of = {mode: name for name, mode in MODES.items()}
    pairs = zip(data.ports, terminals, strict=True)
    return [{name_of[one.mode]: True, "PORT": [*ends]} for one, ends in pairs], resistances


def normalised(data: NetworkData, resistances: Floats, job: Job) -> Complexes:
    """The values as version 1 holds them."""
    if data.kind == "S":
        return data.data.values
    times, over = (factor[..., None] for factor in normalisation(data.kind, resistances))
    parts = np.ascontiguousarray(data.data.values)[..., None].view(float)
    return _divided(parts, times, over, job).view(complex)[..., 0]


def fit_noise(data: NetworkData, resistance: float, job: Job) -> Noise | None:
    """The noise data as it is to be written: in version 1, referred and normalised to R."""
    noise, old = data.noise, str(job.version) < "2"
    noise = noise and _finite_rows(noise, job)
    if noise is None or not len(noise.frequency):
        return None
    faults = {
        "starts above the last network frequency": noise.frequency[0] > data.frequency.max(),
        "is not in increasing order": len(steps_back(noise.frequency)) > 0,
        "refers to a resistance that is not positive": not 0 < noise.z_ref < np.inf,
    }
    for fault in (fault for fault, present in faults.items() if present):
        job.alter(f"noise data that {fault}", "--force (force=True) leaves the noise data out")
        job.drop(Feature.NOISE.value)
        return None
    if not old:
        return noise
    if noise.z_ref != resistance:
        job.drop(f"the noise data's own reference (referred to {resistance:g} ohm)")
        noise = noise.referred_to(resistance)
    return replace(noise, rn=_divided(noise.rn, resistance, 1.0, job))


def _finite_rows(noise: Noise, job: Job) -> Noise:
    columns = {name: one for name, one in vars(noise).items() if isinstance(one, np.ndarray)}
    is_finite = np.isfinite(list(columns.values())).all(axis=0)
    if is_finite.all():
        return noise
    first, count = describe_frequency(noise.frequency[~is_finite][0]), np.sum(~is_finite)
    job.drop(f"noise rows that are not finite ({count:,} of {is_finite.size:,}, from {first})")
    return Noise(*(column[is_finite] for column in columns.values()), z_ref=noise.z_ref)


def _divided(values: Array, times: Array | float, over: Array | float, job: Job) -> Array:
    """Numbers that give the values again when a reader multiplies by `times` and divides by `over`.

    The plain quotient can give a result whose last bit is wrong, so the two neighbouring
    floating-point numbers are tried too. For some values, none of the three is exact.
    """
    with np.errstate(all="ignore"):
        best = quotient = values * over / times
        for direction in (-np.inf, np.inf):
            neighbour = np.nextafter(quotient, direction)
            better = (best * times / over != values) & (neighbour * times / over == values)
            best = np.where(better, neighbour, best)
        if not np.array_equal(best * times / over, values, equal_nan=True):
            job.drop(
                "the last bit of some values, which version 1 divides by the reference resistance"
            )
    return np.ascontiguousarray(best)
