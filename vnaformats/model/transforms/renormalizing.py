"""S-parameters referred to other resistances, with the uncertainty of data and old reference."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vnaformats.model.arrays import Array, Complexes, Floats
from vnaformats.model.errors import ConversionError
from vnaformats.model.network import NetworkData
from vnaformats.model.ports import MODE_FACTOR
from vnaformats.model.transforms.scattering import sandwiched
from vnaformats.model.uncertainty.array import UncertainArray, concatenate, propagate

# At each port, the waves are a = k (V + Z I) / 2 and b = k (V - W I) / 2. From Z, these give k, W.
WAVES: dict[str, Callable[[Complexes], tuple[Array, Array]]] = {
    "pseudo": lambda z: (np.sqrt(z.real) / abs(z), z),
    "traveling": lambda z: (1 / np.sqrt(z), z),
    "power": lambda z: (1 / np.sqrt(z.real), z.conj()),
}


def renormalized(network: NetworkData, z_ref: ArrayLike, waves: str | None) -> NetworkData:
    if waves is not None and waves not in WAVES:
        raise ValueError(f"waves is pseudo, traveling or power, not {waves!r}")
    target = _resistances(network, z_ref)
    noise = network.noise and network.noise.referred_to(float(target[0]))
    old = np.broadcast_to(network.z_ref.values, network.data.shape[:2])
    # The other kinds do not depend on the reference.
    if network.kind != "S" or (np.all(old == target) and not network.z_ref.std.any()):
        return network.replace(z_ref=target, noise=noise)
    if not np.all(old.real > 0):
        raise ConversionError(
            "a reference impedance without a positive real part cannot be changed"
        )
    if waves is None and np.any(old.imag):
        raise ConversionError(
            "with a complex reference the result depends on the definition of the waves; choose "
            "with --waves (waves=): pseudo for METAS data, traveling for HFSS, or power"
        )
    try:
        with np.errstate(all="ignore"):
            # For a real reference only its uncertainty tells them apart, and that is from METAS.
            data = _changed(network, old, target, waves or "pseudo")
    except np.linalg.LinAlgError:
        raise ConversionError("this network has no S-matrix at that reference") from None
    return network.replace(data=data, z_ref=target, noise=noise)


def with_waves(sweep: Any, waves: str) -> Any:
    if not np.any(sweep.z_ref.values.imag) or sweep.waves == waves:
        return sweep.replace(waves=waves)
    if not isinstance(sweep, NetworkData):
        if not all(one.is_s for one in sweep.parameters):
            raise ConversionError("only a complete S-matrix can be converted to other waves")
        return with_waves(sweep.to_network(), waves).to_vna_data()
    if sweep.kind != "S":
        return sweep.replace(waves=waves)
    return sweep.replace(data=rereferenced(sweep, sweep.z_ref.values, waves), waves=waves)


def rereferenced(network: NetworkData, new: Complexes, waves: str) -> UncertainArray:
    old, s = network.z_ref.values, network.data.values
    (scale, back), (new_scale, new_back) = WAVES[network.waves or waves](old), WAVES[waves](new)
    common = new_scale / (scale * (old + back))
    terms = (back + new, old - new, back - new_back, old + new_back)
    p, q, r, t = ((common * term)[..., None] for term in terms)
    identity = np.eye(s.shape[1])
    right = np.linalg.inv(p * identity + q * s)
    values = (r * identity + t * s) @ right
    return sandwiched(network.data, values, t * identity - values * q.swapaxes(-1, -2), right)


def _resistances(network: NetworkData, z_ref: ArrayLike) -> Floats:
    target = np.asarray(z_ref, complex)
    usable = np.isfinite(target) & (target.imag == 0) & (target.real > 0)
    if target.shape not in ((), (len(network.ports),)) or not usable.all():
        raise ValueError("the new reference is one resistance above zero, or one for each port")
    factors = [1.0 if target.ndim else MODE_FACTOR[port.mode] for port in network.ports]
    return np.asarray(target.real * factors)


def _mixing(old: Complexes, new: Array, waves: str) -> list[Complexes]:
    """At each port, a' = p a + q b and b' = r a + s b. Returns p, q, r and s."""
    scale, back = WAVES[waves](old)
    common = 1 / (scale * (old + back) * np.sqrt(new))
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
    changed = sandwiched(data, values, left, right)
    if not z_ref.std.any() or not values.size:
        return changed
    from scipy.sparse import eye_array, hstack

    both = concatenate([changed.reshape(-1), z_ref.reshape(-1)])
    on_reference = _reference_derivative(data.values, old, new, waves, z_ref.ndim == 2)
    return propagate(both, values, hstack([eye_array(2 * values.size), on_reference], "csr"))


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
            columns.append((up - down).reshape(len(s), -1).view(float) / (2 * step[:, None]))
    blocks = np.stack(columns, axis=-1)
    return block_diag(list(blocks)) if per_frequency else csr_array(np.concatenate(blocks))
