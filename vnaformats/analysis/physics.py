"""Whether data is what a passive, reciprocal and causal device would give: `check --physics`."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vnaformats.analysis import physics_rules as rules
from vnaformats.analysis.causality import check_causality
from vnaformats.analysis.deviations import coverage_factor, distances
from vnaformats.analysis.rounding import rounding_errors
from vnaformats.diagnostics import Findings, Location
from vnaformats.formats.core.members import measured
from vnaformats.model.arrays import Array, Complexes, Floats, Integers
from vnaformats.model.base import Model
from vnaformats.model.collection import Collection
from vnaformats.model.errors import ConversionError
from vnaformats.model.network import NetworkData, Noise, Sweep, VnaData, describe_frequency
from vnaformats.model.transforms.scattering import WAVES
from vnaformats.model.uncertainty.array import as_uncertain, store_of
from vnaformats.model.views.sweeps import fillers

# The lower and upper limit of the rounding error that is allowed in one S-parameter. The lower one
# allows for analysers that compute in single precision. The upper one is the error of a complex
# value that is printed with two decimals.
_LEAST_ROUNDING, _MOST_ROUNDING = 1e-6, 7.1e-3
_CONVERTED_ROUNDING = 1e-3  # for Y, Z, G and H data, whose digits do not show the error in S
# No measurement is exactly reciprocal, so without an uncertainty a smaller difference is accepted.
_LEAST_ASYMMETRY = 1e-3


class _Fault(NamedTuple):
    """The worst point. `excess` is its deviation divided by the allowed one, so it is above 1."""

    excess: float
    point: int
    points: int
    message: str


_Test = Callable[[NetworkData, Complexes], _Fault | None]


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
        except ValueError:  # there is no network data, or its values cannot be computed
            return
        check_physics(found, findings)


def _check_sweep(sweep: Sweep, findings: Findings) -> None:
    if isinstance(sweep, NetworkData) and sweep.noise is not None:
        _check_noise(sweep.noise, findings)
    if not sweep.data.values.size:
        return
    try:
        network = sweep._matrix() if isinstance(sweep, VnaData) else sweep
        assert isinstance(network, NetworkData)
        points = _usable_points(network, findings)
        if not len(points):
            return
        readings = _as_scattering(_at(network, points))
    except ConversionError as error:
        reason = str(error).partition(";")[0]  # the rest is advice on converting
        findings.report(rules.NOT_JUDGED, f"not judged: {reason}", Location(path="data"))
        return
    rounding = _rounding(network, points)
    for rule, test in ((rules.NOT_PASSIVE, _passivity), (rules.NOT_RECIPROCAL, _reciprocity)):
        if fault := _mildest(test, readings, rounding):
            at = Location(path=f"data[{points[fault.point]}]")
            findings.report(rule, fault.message, at, count=fault.points)
    check_causality(readings, findings)


def _rounding(network: NetworkData, points: Integers) -> Complexes:
    """The rounding errors of the S-parameters at these points."""
    values, is_uncertain = network.data.values[points], bool(network.data.std.any())
    if network.kind == "S":
        return rounding_errors(values, nominal_is_exact=is_uncertain)
    is_rounded = not is_uncertain or rounding_errors(values).any()
    return np.full((*values.shape, 1), _CONVERTED_ROUNDING * is_rounded, complex)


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
    """S-parameters at real references, for each definition of the waves that the data may have."""
    z_ref = network.z_ref.values
    readings = [network]
    if z_ref.imag.any():
        resistances = np.median(abs(np.atleast_2d(z_ref)), axis=0)
        plain, possible = network.replace(noise=None), [network.waves] if network.waves else WAVES
        readings = [plain.renormalized(resistances, waves=waves) for waves in possible]
    readings = [one.to_s() for one in readings]
    if not all(np.isfinite(one.data.values).all() for one in readings):
        raise ConversionError("the S-matrix is not finite")
    return readings


def _mildest(test: _Test, readings: list[NetworkData], rounding: Complexes) -> _Fault | None:
    """The smallest fault among the possible wave definitions. None if any of them has no fault."""
    with np.errstate(all="ignore"):
        faults = [fault for reading in readings if (fault := test(reading, rounding))]
    return min(faults) if len(faults) == len(readings) else None


def _passivity(network: NetworkData, rounding: Complexes) -> _Fault | None:
    values = network.data.values
    gains = np.linalg.svd(values, compute_uv=False)[:, 0]
    points = np.flatnonzero(gains > 1 + _LEAST_ROUNDING)
    if not len(points):
        return None
    # With the first singular vectors u and v, the gain changes by the real part of u^H dS v.
    left, _, right = np.linalg.svd(values[points])
    slope = (left[:, :, :1] * right[:, :1, :]).conj()
    gains = gains[points]
    std = as_uncertain((slope * network.data[points]).sum(axis=(1, 2))).real.std
    allowed = (abs(slope) * _radius(rounding[points])).sum(axis=(1, 2))
    allowed += np.where(std > 0, coverage_factor(len(values)) * std, 0)
    excess = (gains - 1) / allowed
    worst = int(np.where(excess > 1, gains, 0).argmax())
    if not excess[worst] > 1:
        return None
    message = (
        f"the largest singular value is {gains[worst]:.7g} ({20 * np.log10(gains[worst]):+.3g} dB) "
        f"at {describe_frequency(network.frequency[points[worst]])}, the worst frequency; "
        + _allowance(allowed[worst], bool(std[worst] > 0))
    )
    return _Fault(excess[worst], points[worst], int(np.sum(excess > 1)), message)


def _reciprocity(network: NetworkData, rounding: Complexes) -> _Fault | None:
    # Ports that work at different frequencies need not be reciprocal.
    conversions = network.conversions
    group = np.array([conversions.index(one) for one in conversions])
    measured_both_ways = ~(fillers(network) | fillers(network).T)
    rows, columns = np.nonzero(np.tril((group[:, None] == group) & measured_both_ways, -1))
    if not len(rows):
        return None
    forward, reverse = network.data[:, rows, columns], network.data[:, columns, rows]
    errors = rounding[:, rows, columns], rounding[:, columns, rows]
    size = abs(forward.values - reverse.values)
    excess: Floats = size / np.maximum(_radius(errors[0]) + _radius(errors[1]), _LEAST_ASYMMETRY)
    uncertain: Array = np.zeros(size.shape, bool)
    if store_of(network.data) is not None:
        distance = distances(forward, reverse, np.concatenate(errors, -1), _LEAST_ROUNDING)
        uncertain = ((forward.std > 0) | (reverse.std > 0)).any(axis=-1) & ~np.isnan(distance)
        excess = np.where(uncertain, distance / coverage_factor(size.size), excess)
    worst = point, pair = np.unravel_index(np.where(excess > 1, size, 0).argmax(), size.shape)
    if not excess[worst] > 1:
        return None
    to, source = network.ports[rows[pair]], network.ports[columns[pair]]
    message = (
        f"S[{to},{source}] and S[{source},{to}] differ by {size[worst]:.3g} "
        f"at {describe_frequency(network.frequency[point])}, the worst frequency; "
        + _allowance(size[worst] / excess[worst], bool(uncertain[worst]))
    )
    return _Fault(excess[worst], int(point), int((excess > 1).any(axis=1).sum()), message)


def _radius(rounding: Complexes) -> Floats:
    """The largest rounding error of each value, in any direction."""
    return np.asarray(np.linalg.norm(rounding, axis=-1).clip(_LEAST_ROUNDING, _MOST_ROUNDING))


def _allowance(allowed: float, uncertain: bool) -> str:
    if uncertain:
        return f"uncertainty and rounding allow {allowed:.2g}"
    return f"the file states no uncertainty, and only {allowed:.2g} is allowed"
