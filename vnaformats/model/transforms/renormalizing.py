"""The same network as another kind of parameter, at other references, or with other waves."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vnaformats.model.errors import ConversionError, warn_of_loss
from vnaformats.model.frequencies import describe_frequency
from vnaformats.model.ports import MODE_FACTOR
from vnaformats.model.sweep_data import AnyNetwork, Kind, MatrixData, Waves
from vnaformats.model.transforms.fillers import warn_of_fillers, with_fillers
from vnaformats.model.transforms.scattering import (
    PortVariables,
    Singular,
    circuit_variables,
    in_variables,
    wave_variables,
)
from vnaformats.model.uncertainty.array import UncertainArray, as_uncertain, is_exact
from vnaformats.model.uncertainty.formulas import with_values

UNKNOWN_WAVES = (
    "a reference impedance is complex, so the result depends on the definition of the waves, and "
    'the data does not state it; give it with --waves pseudo (replace(waves="pseudo")). The '
    "choices are pseudo (METAS data), traveling (HFSS) and power"
)


def as_kind(network: AnyNetwork, kind: Kind) -> AnyNetwork:
    if kind == network.kind:
        return network
    if kind in ("G", "H") and len(network.ports) != 2:
        raise ConversionError(f"{kind} parameters are defined for two-ports only")
    data = converted(network, variables_of(network, kind), f"{kind}-matrix")
    warn_of_fillers(network)
    return network.replace(kind=kind, data=data)


def renormalized(network: AnyNetwork, z_ref: ArrayLike) -> AnyNetwork:
    target = _resistances(network, z_ref)
    noise = network.noise and network.noise.referred_to(float(target.values[0].real))
    if np.all(network.z_ref.values == target.values) and is_exact(network.z_ref - target):
        return network.replace(z_ref=target, noise=noise)
    changed = referred_to(network, target, network.waves)
    if network.z_ref_assumed and np.any(network.z_ref.values != target.values):
        warn_of_loss(
            "the mark that the reference impedance is only assumed (the result is correct only if "
            "the assumed impedance was correct)"
        )
        changed = changed.replace(z_ref_assumed=False)
    return changed.replace(noise=noise)


def with_waves(network: AnyNetwork, waves: Waves) -> AnyNetwork:
    labelled = network.replace(waves=waves)
    if network.waves == waves or not np.any(network.z_ref.values.imag):
        return labelled
    return referred_to(network, network.z_ref, waves)


def referred_to(network: AnyNetwork, z_ref: UncertainArray, waves: Waves | None) -> AnyNetwork:
    """The network renormalised to any references, which may be complex or uncertain."""
    if network.kind != "S":  # Y, Z, G and H depend on neither the reference nor the waves
        return network.replace(z_ref=z_ref, waves=waves)
    data = converted(network, wave_variables(z_ref, waves), "S-matrix for the new reference")
    if waves != network.waves or np.any(z_ref.values != network.z_ref.values):
        warn_of_fillers(network)
    return network.replace(data=with_fillers(data, network), z_ref=z_ref, waves=waves)


def at_exact_reference(network: AnyNetwork) -> AnyNetwork:
    """The same values, with the uncertainty of the references moved into that of the data."""
    if is_exact(network.z_ref):
        return network
    moved = referred_to(network, UncertainArray(network.z_ref.values), network.waves)
    return moved.replace(data=with_values(moved.data, network.data.values))


def variables_of(network: MatrixData, kind: str) -> PortVariables:
    """The variables of a kind of matrix, at this network's references and with its waves."""
    if kind != "S":
        return circuit_variables(kind, len(network.ports))
    require_passive_reference(network.z_ref)
    if network.waves is None and np.any(network.z_ref.values.imag):
        raise ConversionError(UNKNOWN_WAVES)
    return wave_variables(network.z_ref, network.waves)


def require_passive_reference(z_ref: UncertainArray) -> None:
    if not np.all(np.isfinite(z_ref.values) & (z_ref.values.real > 0)):
        raise ConversionError(
            "waves are defined only for a reference impedance with a positive real part; if the "
            "reference is wrong, correct it with replace(z_ref=...)"
        )


def converted(network: MatrixData, new: PortVariables, what: str) -> UncertainArray:
    try:
        return in_variables(network.data, variables_of(network, network.kind), new)
    except Singular as error:
        at = describe_frequency(network.frequency[error.point])
        raise ConversionError(
            f"this network has no {what} at {at}, because its values would be infinite; keep the "
            f"{network.kind}-parameters, or leave that frequency out with --band (select())"
        ) from None


def _resistances(network: MatrixData, z_ref: ArrayLike) -> UncertainArray:
    target: Any = as_uncertain(z_ref)
    usable = np.isfinite(target.values) & (target.values.imag == 0) & (target.values.real > 0)
    if target.shape not in ((), (len(network.ports),)) or not usable.all():
        raise ValueError(
            "the new reference must be one resistance above zero, or one for each port"
        )
    factors = [MODE_FACTOR[port.mode] for port in network.ports]
    return as_uncertain(target if target.ndim else target * factors)
