"""Whether data is what a passive, reciprocal device would give: `check --physics`."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from vnaformats.analysis import physics_rules as rules
from vnaformats.api.converting import measured
from vnaformats.diagnostics import Findings, Location
from vnaformats.model.arrays import Array, Floats, Integers
from vnaformats.model.base import Model
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError
from vnaformats.model.network import NetworkData, Noise, Sweep, VnaData, describe_frequency
from vnaformats.model.transforms.renormalizing import WAVES
from vnaformats.model.uncertainty.array import store_of
from vnaformats.model.uncertainty.differences import coverage_factor, difference, distance_from_zero
from vnaformats.model.uncertainty.polar import real_function
from vnaformats.model.uncertainty.rounding import rounding_of

# The error allowed in one S-parameter that has no uncertainty. Analysers compute in single
# precision, and values with fewer than two decimals are ideal ones rather than rounded.
_LEAST_ROUNDING, _MOST_ROUNDING = 1e-6, 7.1e-3
_CONVERTED_ROUNDING = 1e-3  # the digits of Y, Z, G and H say little about those of S
_LEAST_ASYMMETRY = 1e-3  # every measurement has some; without an uncertainty, less is no news


class _Fault(NamedTuple):
    """The worst point. `excess` is its deviation over what is allowed, and so above 1."""

    excess: float
    point: int
    points: int
    message: str


_Test = Callable[[NetworkData, float], _Fault | None]


def check_physics(model: Model, findings: Findings) -> None:
    """Report on all the network data in a model. Other content has no physics to check."""
    if isinstance(model, Collection):
        for name, member in model.items():
            inner = Findings()
            check_physics(member, inner)
            findings.adopt(name, inner)
    elif isinstance(model, Sweep):
        _check_sweep(model, findings)
    else:
        try:
            found = measured(model, [])
        except ValueError:  # no network data, or none whose values the file determines
            return
        check_physics(found, findings)


def _check_sweep(sweep: Sweep, findings: Findings) -> None:
    if isinstance(sweep, NetworkData) and sweep.noise is not None:
        _check_noise(sweep.noise, findings)
    if not sweep.data.values.size:
        return
    try:
        network = sweep.to_network() if isinstance(sweep, VnaData) else sweep
        assert isinstance(network, NetworkData)
        points = _usable_points(network, findings)
        if not len(points):
            return
        readings = _as_scattering(_at(network, points))
    except ConversionError as error:
        reason = str(error).partition(";")[0]  # the rest is advice on converting
        findings.report(rules.NOT_JUDGED, f"not judged: {reason}", Location(path="data"))
        return
    rounding = _CONVERTED_ROUNDING
    if network.kind == "S":
        rounding = rounding_of(network.data.values[points])
        rounding = min(max(rounding, _LEAST_ROUNDING), _MOST_ROUNDING)
    for rule, test in ((rules.NOT_PASSIVE, _passivity), (rules.NOT_RECIPROCAL, _reciprocity)):
        if fault := _mildest(test, readings, rounding):
            at = Location(path=f"data[{points[fault.point]}]")
            findings.report(rule, fault.message, at, count=fault.points)


def _check_noise(noise: Noise, findings: Findings) -> None:
    magnitude = abs(noise.gamma_magnitude)
    if count := int(np.sum(magnitude >= 1)):
        worst = int(np.nanargmax(magnitude))
        frequency = describe_frequency(noise.frequency[worst])
        message = f"|Gamma_opt| is {magnitude[worst]:.6g} at {frequency}, the worst frequency"
        at = Location(path=f"noise[{worst}]")
        findings.report(rules.OPTIMUM_NOT_PASSIVE, message, at, count=count)


def _usable_points(network: NetworkData, findings: Findings) -> Integers:
    z_ref = network.z_ref.values
    usable = np.isfinite(network.data.values).all(axis=(1, 2))
    usable &= (np.isfinite(z_ref) & (z_ref.real > 0)).all(axis=-1)
    if count := int(np.sum(~usable)):
        first = int(usable.argmin())
        message = (
            f"not judged at {describe_frequency(network.frequency[first])}: a value is not finite, "
            "or a reference impedance has no positive real part"
        )
        findings.report(rules.NOT_JUDGED, message, Location(path=f"data[{first}]"), count=count)
    return np.flatnonzero(usable)


def _at(network: NetworkData, points: Integers) -> NetworkData:
    if len(points) == len(network.frequency):
        return network
    z_ref = network.z_ref[points] if network.z_ref.ndim == 2 else network.z_ref
    frequency, data = network.frequency[points], network.data[points]
    return network.replace(frequency=frequency, data=data, z_ref=z_ref, propagation=None)


def _as_scattering(network: NetworkData) -> list[NetworkData]:
    """S-parameters at real references: if these were complex, by each definition of the waves."""
    z_ref = network.z_ref.values
    readings = [network]
    if z_ref.imag.any():
        resistances = np.median(abs(np.atleast_2d(z_ref)), axis=0)
        readings = [network.replace(noise=None).renormalized(resistances, waves=w) for w in WAVES]
    readings = [one.to_s() for one in readings]
    if not all(np.isfinite(one.data.values).all() for one in readings):
        raise ConversionError("the S-matrix is not finite")
    return readings


def _mildest(test: _Test, readings: list[NetworkData], rounding: float) -> _Fault | None:
    """No file says how its waves are defined, so a fault counts only if every reading has it."""
    with np.errstate(all="ignore"):
        faults = [fault for reading in readings if (fault := test(reading, rounding))]
    return min(faults) if len(faults) == len(readings) else None


def _passivity(network: NetworkData, rounding: float) -> _Fault | None:
    values = network.data.values
    gains = np.linalg.svd(values, compute_uv=False)[:, 0]
    points = np.flatnonzero(gains > 1 + _LEAST_ROUNDING)
    if not len(points):
        return None
    # With the first singular vectors u and v, the gain changes by the real part of u^H dS v.
    left, _, right = np.linalg.svd(values[points])
    slope = (left[:, :, :1] * right[:, :1, :]).conj()
    gains = gains[points]
    std = real_function(network.data[points], gains, slope).std
    allowed = np.where(
        std > 0, coverage_factor(len(values)) * std, rounding * abs(slope).sum(axis=(1, 2))
    )
    excess = (gains - 1) / allowed
    worst = int(np.where(excess > 1, gains, 0).argmax())
    if not excess[worst] > 1:
        return None
    message = (
        f"the largest singular value is {gains[worst]:.7g} ({20 * np.log10(gains[worst]):+.3g} dB) "
        f"at {describe_frequency(network.frequency[points[worst]])}, the worst frequency; "
        + _grounds(allowed[worst], bool(std[worst] > 0))
    )
    return _Fault(excess[worst], points[worst], int(np.sum(excess > 1)), message)


def _reciprocity(network: NetworkData, rounding: float) -> _Fault | None:
    # Between ports at different frequencies, there is no reciprocity to expect.
    conversions = network.conversions
    group = np.array([conversions.index(one) for one in conversions])
    rows, columns = np.nonzero(np.tril(group[:, None] == group, -1))
    if not len(rows):
        return None
    gap = difference(network.data[:, rows, columns], network.data[:, columns, rows])
    size = abs(gap.values)
    excess: Floats = size / max(2 * rounding, _LEAST_ASYMMETRY)
    uncertain: Array = np.zeros(gap.shape, bool)
    if store_of(gap) is not None:
        factor = coverage_factor(size.size)
        stated: Any = (network.data.std > 0).any(axis=-1)
        distance = distance_from_zero(gap, _LEAST_ROUNDING)
        uncertain = (stated[:, rows, columns] | stated[:, columns, rows]) & ~np.isnan(distance)
        excess = np.where(uncertain, distance / factor, excess)
    worst = point, pair = np.unravel_index(np.where(excess > 1, size, 0).argmax(), size.shape)
    if not excess[worst] > 1:
        return None
    to, source = network.ports[rows[pair]], network.ports[columns[pair]]
    message = (
        f"S[{to},{source}] and S[{source},{to}] differ by {size[worst]:.3g} "
        f"at {describe_frequency(network.frequency[point])}, the worst frequency; "
        + _grounds(size[worst] / excess[worst], bool(uncertain[worst]))
    )
    return _Fault(excess[worst], int(point), int((excess > 1).any(axis=1).sum()), message)


def _grounds(allowed: float, uncertain: bool) -> str:
    if uncertain:
        return f"the uncertainty allows {allowed:.2g}"
    return f"without an uncertainty to go by, {allowed:.2g} is allowed"
