"""S-parameters referred to other resistances, with the uncertainty of data and old reference."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vnaformats.model.arrays import Array, Complexes
from vnaformats.model.errors import ConversionError
from vnaformats.model.network import NetworkData
from vnaformats.model.ports import MODE_FACTOR
from vnaformats.model.scattering import sandwich_derivative
from vnaformats.model.uncertain import UncertainArray, concatenate, propagate, store_of


def renormalized(network: NetworkData, z_ref: ArrayLike, waves: str | None) -> NetworkData:
    target = np.asarray(z_ref)
    if target.ndim == 0:
        target = target * [MODE_FACTOR[port.mode] for port in network.ports]
    usable = np.isfinite(target) & (target.imag == 0) & (target.real > 0)
    if target.shape != (len(network.ports),) or not usable.all():
        raise ValueError("the new reference is one resistance above zero, or one for each port")
    target = target.real.astype(float)
    noise = network.noise and network.noise.referred_to(float(target[0]))
    if network.kind != "S":  # the other kinds do not depend on the reference
        return network.replace(z_ref=target, noise=noise)
    old = np.broadcast_to(network.z_ref.values, network.data.shape[:2])
    if not np.all(old.real > 0):
        raise ConversionError(
            "a reference impedance without a positive real part cannot be changed"
        )
    if waves is None and np.any(old.imag):
        raise ConversionError(
            "with a complex reference the result depends on the definition of the waves; choose "
            "with --waves (waves=): pseudo for METAS data, traveling for HFSS, or power"
        )
    if waves not in (None, "pseudo", "traveling", "power"):
        raise ValueError(f"waves is pseudo, traveling or power, not {waves!r}")
    try:
        with np.errstate(all="ignore"):
            data = _changed(network, old, target, waves or "power")
    except np.linalg.LinAlgError:
        raise ConversionError("this network has no S-matrix at that reference") from None
    return network.replace(data=data, z_ref=target, noise=noise)


def _mixing(old: Complexes, new: Array, waves: str) -> list[Complexes]:
    """At each port, a' = p a + q b and b' = r a + s b. Returns p, q, r and s."""
    # The old waves are a = k (V + Z I) / 2 and b = k (V - W I) / 2.
    back = old.conj() if waves == "power" else old
    scales = {
        "power": 1 / np.sqrt(old.real),
        "pseudo": np.sqrt(old.real) / abs(old),
        "traveling": 1 / np.sqrt(old),
    }
    common = 1 / (scales[waves] * (old + back) * np.sqrt(new))
    return [common * term for term in (back + new, old - new, back - new, old + new)]


def _scattering(s: Complexes, old: Complexes, new: Array, waves: str) -> list[Complexes]:
    """The new S, and the two factors around a change of the old one."""
    p, q, r, t = (term[..., None] for term in _mixing(old, new, waves))
    identity = np.eye(s.shape[1])
    right = np.linalg.inv(p * identity + q * s)
    values = (r * identity + t * s) @ right
    return [values, t * identity - values * q.swapaxes(1, 2), right]


def _changed(network: NetworkData, old: Complexes, new: Array, waves: str) -> UncertainArray:
    data, z_ref = network.data, network.z_ref
    values, left, right = _scattering(data.values, old, new, waves)
    uncertain_reference = store_of(z_ref) is not None and z_ref.std.any()
    if store_of(data) is None and not uncertain_reference:
        return UncertainArray(values)
    derivative = sandwich_derivative(left, right)
    if not uncertain_reference:
        return propagate(data, values, derivative)
    from scipy.sparse import hstack

    both = concatenate([data.reshape(-1), z_ref.reshape(-1)])
    on_reference = _reference_derivative(data.values, old, new, waves, z_ref.ndim == 2)
    return propagate(both, values, hstack([derivative, on_reference]).tocsr())


def _reference_derivative(
    s: Complexes, old: Complexes, new: Array, waves: str, per_frequency: bool
) -> Any:
    """By central differences, since the wave scales are not analytic in the reference."""
    from scipy.sparse import block_diag, csr_array

    columns = []
    for port in np.eye(len(new)):
        for direction in (1, 1j):
            step = 1e-6 * abs(old) @ port
            shift = step[:, None] * port * direction
            up, down = (_scattering(s, old + way * shift, new, waves)[0] for way in (1, -1))
            columns.append(((up - down).reshape(len(s), -1) / (2 * step[:, None])).view(float))
    blocks = np.stack(columns, axis=-1)
    return block_diag(list(blocks)) if per_frequency else csr_array(np.concatenate(blocks))
