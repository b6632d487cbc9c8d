"""Checks a matrix that repeats a network in another form, such as Y or Z beside S."""

import numpy as np

from vnaformats.model.arrays import Complexes
from vnaformats.model.network import NetworkData
from vnaformats.model.transforms.scattering import (
    WAVES,
    PortVariables,
    circuit_variables,
    wave_variables,
)

# Numbers that were rounded to six digits still agree.
_TOLERANCE = 1e-5


def agrees(network: NetworkData, kind: str, matrices: Complexes) -> bool:
    """Whether these matrices, by frequency, receiver and source, describe the same network."""
    if matrices.shape != network.data.shape or (kind in "GH" and network.nports != 2):
        return False
    is_open = network.waves is None and network.z0.imag.any()
    with np.errstate(all="ignore"):
        return any(
            _satisfies(network, kind, matrices, waves)
            for waves in (WAVES if is_open else [network.waves])
        )


def _satisfies(network: NetworkData, kind: str, matrices: Complexes, waves: str | None) -> bool:
    """Put the network's solutions into y = M x. Converting instead would fail near an open."""
    old, new = (_variables(network, one, waves) for one in (network.kind, kind))
    identity, values = np.eye(network.nports), network.data.values
    determinant = old.x_v * old.y_i - old.x_i * old.y_v
    sides, sizes = [], []
    for v, i in ((new.x_v, new.x_i), (new.y_v, new.y_i)):
        direct = ((v * old.y_i - i * old.y_v) / determinant)[..., None] * identity
        through = ((i * old.x_v - v * old.x_i) / determinant)[..., None] * values
        sides.append(direct + through)
        sizes.append(abs(direct) + abs(through))
    residual = abs(sides[1] - matrices @ sides[0])
    scale = (sizes[1] + abs(matrices) @ sizes[0]).max(axis=2, keepdims=True)
    return bool(np.all(residual <= _TOLERANCE * scale))


def _variables(network: NetworkData, kind: str, waves: str | None) -> PortVariables:
    if kind == "S":
        return wave_variables(network.z0, waves)  # type: ignore[arg-type]
    return circuit_variables(kind, network.nports)
