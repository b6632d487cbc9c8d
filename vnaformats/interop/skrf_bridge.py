"""To and from scikit-rf Networks."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from vnaformats.formats.core.features import EVERYTHING, Feature
from vnaformats.formats.core.losses import missing, warn_of
from vnaformats.interop.optional import require
from vnaformats.model.errors import ConversionError, give_notice
from vnaformats.model.names import parse_port
from vnaformats.model.network import NetworkData, Noise, VnaData, converts_frequency
from vnaformats.model.ports import Port
from vnaformats.model.uncertainty.evaluation import mean_of

_DEFINITIONS = ("power", "pseudo", "traveling")
# scikit-rf's comment on the waves. Data from the first release has it in place of `waves`.
_STATED = re.compile(f"S-parameter uses the ({'|'.join(_DEFINITIONS)}) definition")
_NETWORK_HOLDS = EVERYTHING - {
    Feature.UNCERTAINTY,
    Feature.REFERENCE_UNCERTAINTY,
    Feature.ASSUMED_REFERENCE,
    Feature.UNMEASURED,
}


def to_skrf(data: Any, waves: str | None = None, force: bool = False) -> Any:
    skrf = require("skrf")
    network: NetworkData = data._matrix() if isinstance(data, VnaData) else data
    if converts_frequency(network) and not force:
        raise ConversionError(
            "scikit-rf cannot store frequency conversion; pass force=True to convert the numbers "
            "without it"
        )
    dropped = data._outside_matrix() if isinstance(data, VnaData) else []
    warn_of(dropped + [feature.value for feature in missing(network, _NETWORK_HOLDS)])
    # With as many ports as frequencies, scikit-rf would read a 1-D z0 as one value per frequency.
    z0 = np.broadcast_to(network.z_ref.values, network.data.shape[:2]).copy()
    s_def = _wave_definition(network, waves)
    result = skrf.Network(
        frequency=skrf.Frequency.from_f(network.frequency.copy(), unit="Hz"),
        s=network.replace(data=network.data.values, z_ref=z0, waves=s_def).s.copy(),
        z0=z0,
        s_def=s_def,
        comments="\n".join(line for line in network.comments if not _STATED.search(line)),
    )
    result.port_modes = np.array([port.mode.upper() for port in network.ports])
    usual = _numbered([port.mode for port in network.ports])
    if any(port.name for port in network.ports) or list(network.ports) != usual:
        result.port_names = [port.name or str(port) for port in network.ports]
    if network.propagation is not None:
        result.gamma = network.propagation.copy()
    if (noise := network.noise) is not None:
        # scikit-rf refers the optimum reflection to the first impedance of port 1.
        above, below = noise.z_ref * (1 + noise.gamma_opt), z0[0, 0] * (1 - noise.gamma_opt)
        grid = skrf.Frequency.from_f(noise.frequency.copy(), unit="Hz")
        result.set_noise_a(grid, noise.nf_min, (above - below) / (above + below), noise.rn)
    return result


def from_skrf(network: Any) -> NetworkData:
    """Network data from a scikit-rf Network, with its impedances, waves, port modes and noise.

    A NetworkSet or a list of repeated measurements gives their mean, with the covariance of that
    mean, which includes the correlation between frequencies, and n - 1 degrees of freedom.
    """
    skrf = require("skrf")
    if isinstance(network, skrf.Network):
        return _from_network(network)
    several = isinstance(network, require("skrf.networkSet").NetworkSet | list | tuple)
    repeats = list(network) if several else [network]
    if strange := [one for one in repeats if not isinstance(one, skrf.Network)]:
        raise TypeError(f"expected a Network or a NetworkSet, not {type(strange[0]).__name__}")
    _require_repeats(repeats)
    first = _from_network(repeats[0])
    warn_of(["noise parameters"] if any(map(_has_noise, repeats)) else [])
    mean = mean_of(np.array([one.s for one in repeats], complex))
    return first.replace(data=mean, noise=None, comments=[f"Mean of {len(repeats)} measurements"])


def _wave_definition(network: NetworkData, given: str | None) -> str:
    if given is not None:
        if given not in _DEFINITIONS:
            raise ValueError(f"waves must be one of {', '.join(_DEFINITIONS)}, not {given!r}")
        return given
    if network.waves:
        return network.waves
    if stated := _STATED.search("\n".join(network.comments)):
        return stated[1]
    if network.kind != "S" or not network.z_ref.values.imag.any():
        return "power"
    if network.propagation is not None:
        return "traveling"  # the data is from HFSS, which uses traveling waves
    # In Touchstone files, complex references nearly always come from a field solver.
    assumed = "traveling" if network.origin and network.origin.format == "touchstone" else "pseudo"
    give_notice(
        "A reference impedance is complex, and the data does not state its definition of the "
        f"waves, so {assumed}-waves are assumed. Pass waves='pseudo', 'power' or 'traveling'."
    )
    return assumed


def _from_network(network: Any) -> NetworkData:
    if not len(network.f):
        raise ValueError("the network has no frequencies")
    z0 = np.array(network.z0, complex)
    lines = (line.strip() for line in (network.comments or "").splitlines())
    comments = [line for line in lines if line and not _STATED.search(line)]
    # With real references, "power" is only scikit-rf's default and says nothing about the data.
    waves = network.s_def if z0.imag.any() or network.s_def != "power" else None
    gamma = np.array(getattr(network, "gamma", None))
    return NetworkData(
        np.array(network.f),
        np.array(network.s),
        ports=_ports(network),
        z_ref=z0[0] if np.all(z0 == z0[0]) else z0,
        noise=_noise(network) if _has_noise(network) else None,
        propagation=gamma if gamma.shape == z0.shape else None,
        comments=comments,
        waves=waves,
    )


def _has_noise(network: Any) -> bool:
    """Whether there is noise data.

    scikit-rf leaves `noisy` set on a one-port that was cut from a two-port.
    """
    return bool(network.noisy) and network.nports == 2


def _numbered(modes: Sequence[Any]) -> list[Port]:
    """Ports numbered in order, where the n-th differential and n-th common mode are a pair."""
    seen: Counter[str] = Counter()
    numbers: dict[tuple[bool, int], int] = {}
    ports = []
    for mode in modes:
        seen[mode] += 1
        ports.append(Port(numbers.setdefault((mode == "s", seen[mode]), len(numbers) + 1), mode))
    return ports


def _ports(network: Any) -> list[Port]:
    modes = [str(mode).lower() for mode in network.port_modes]
    if len(modes) != network.nports:
        if set(modes) - {"s"}:
            raise ValueError(f"the network has {network.nports} ports but {len(modes)} port_modes")
        modes = ["s"] * network.nports
    if network.port_names is None or len(network.port_names) != len(modes):
        return _numbered(modes)
    names = [str(name or "") for name in network.port_names]
    labelled = [port for name in names if (port := parse_port(name)) and port.number > 0]
    if [port.mode for port in dict.fromkeys(labelled)] == modes:
        return labelled
    return [
        port if name in ("", str(port)) else replace(port, name=name)
        for port, name in zip(_numbered(modes), names, strict=True)
    ]


def _noise(network: Any) -> Noise:
    """The noise parameters, computed from the chain correlation matrix.

    scikit-rf's `nfmin` and similar properties are not used, because they are interpolated to the
    frequencies of the network.
    """
    constants, z_ref = require("skrf.constants"), float(network.z0[0, 0].real)
    matrix = np.asarray(network.noise, complex) / (4 * constants.K_BOLTZMANN * constants.T0)
    rn, cross = matrix[:, 0, 0].real, matrix[:, 0, 1]
    with np.errstate(all="ignore"):
        susceptance = cross.imag / rn
        conductance = np.sqrt((matrix[:, 1, 1].real / rn - susceptance**2).clip(0))
        y_opt = np.where(rn == 0, 1 / z_ref, conductance + 1j * susceptance)
        nf_min = 10 * np.log10(1 + 2 * (cross.real + rn * y_opt.real))
    gamma = (1 - z_ref * y_opt) / (1 + z_ref * y_opt)
    frequency = np.array(network.noise_freq.f)
    return Noise(frequency, nf_min, abs(gamma), np.angle(gamma, deg=True), rn, z_ref=z_ref)


def _require_repeats(repeats: list[Any]) -> None:
    if len(repeats) < 2:
        raise ValueError(f"a covariance needs at least 2 measurements, not {len(repeats)}")
    first = repeats[0]
    for number, one in enumerate(repeats):
        if one.s.shape != first.s.shape or not np.allclose(one.f, first.f, 1e-12, 0):
            difference = "frequencies or number of ports"
        elif not np.array_equal(one.z0, first.z0):
            difference = "reference impedances"
        elif _ports(one) != _ports(first):
            difference = "ports"
        elif one.s_def != first.s_def and one.z0.imag.any():
            difference = "definition of the waves"
        else:
            continue
        raise ValueError(f"measurement {number} differs from measurement 0 in its {difference}")
