"""Converts a network between S, Y, Z, G and H parameters, references and wave definitions.

Every kind of matrix M says y = M x, where x and y at each port are combinations of that port's
voltage and current. So one formula turns any of them into any other.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from vnaformats.model.arrays import Array, Integers
from vnaformats.model.uncertainty.array import UncertainArray, as_uncertain, is_exact
from vnaformats.model.uncertainty.formulas import point_by_point

# For each kind and port: 1 if the matrix is multiplied by the port's current, -1 if by its voltage.
_DRIVEN_BY_CURRENT = {"Z": [1], "Y": [-1], "H": [1, -1], "G": [-1, 1]}

_LARGEST_CANCELLATION = 1e13  # beyond this, fewer than three correct digits are left

# At each port, the waves are a = k (V + Z I) / 2 and b = k (V - W I) / 2. Each function gives k and
# W for the reference impedance Z.
WAVES: dict[str, Callable[[Any], tuple[Any, Any]]] = {
    "pseudo": lambda z: (np.sqrt(z.real) / abs(z), z),
    "traveling": lambda z: (1 / np.sqrt(z), z),
    "power": lambda z: (1 / np.sqrt(z.real), z.conj()),
}


class PortVariables(NamedTuple):
    """At each port, x = x_v V + x_i I and y = y_v V + y_i I. The factors may be uncertain."""

    x_v: Any
    x_i: Any
    y_v: Any
    y_i: Any


class Singular(ArithmeticError):
    """The network has no matrix in the new variables. `point` is the first such frequency index."""

    def __init__(self, point: int) -> None:
        self.point = point


def drive_signs(kind: str, port_count: int) -> Array:
    return np.broadcast_to(_DRIVEN_BY_CURRENT[kind], port_count)


def circuit_variables(kind: str, port_count: int) -> PortVariables:
    by_current = 1.0 * (drive_signs(kind, port_count) > 0)
    return PortVariables(1 - by_current, by_current, by_current, 1 - by_current)


def wave_variables(z_ref: UncertainArray, waves: str | None) -> PortVariables:
    # At a real reference, the definitions differ only in the effect of its uncertainty. Data with
    # such an uncertainty comes from METAS, which uses pseudo-waves.
    scale, back = WAVES[waves or "pseudo"](z_ref)
    return PortVariables(scale / 2, scale / 2 * z_ref, scale / 2, -scale / 2 * back)


def in_variables(data: UncertainArray, old: PortVariables, new: PortVariables) -> UncertainArray:
    """If x' = p x + q y and y' = r x + t y, the new matrices are (r + t M) (p + q M)^-1."""
    determinant = old.x_v * old.y_i - old.x_i * old.y_v
    factors = [
        as_uncertain(factor / determinant)[..., None]
        for v, i in ((new.x_v, new.x_i), (new.y_v, new.y_i))
        for factor in (v * old.y_i - i * old.y_v, i * old.x_v - v * old.x_i)
    ]
    p, q, r, t = (factor.values for factor in factors)
    matrices, identity = data.values, np.eye(data.shape[1])
    with np.errstate(all="ignore"):
        right = _inverse(p * identity + q * matrices)
        values = (r * identity + t * matrices) @ right
    uncertain = [] if all(map(is_exact, factors)) else factors
    if not uncertain and is_exact(data):
        return UncertainArray(values)
    shape = (*data.shape[:2], 1)
    q, t = np.broadcast_to(q, shape), np.broadcast_to(t, shape)

    def change(at: Integers, own: Any, *others: Any) -> Any:
        total = (t[at] * identity - values[at] * q[at].mT) @ own
        if others:
            below, above = (a * identity + b * matrices[at] for a, b in (others[:2], others[2:]))
            total = total + (above - values[at] @ below)
        return total @ right[at]

    spread = [as_uncertain(np.broadcast_to(factor, shape)) for factor in uncertain]
    return point_by_point(change, values, data, *spread)


def _inverse(matrices: Array) -> Array:
    try:
        inverses = np.linalg.inv(matrices)
    except np.linalg.LinAlgError:
        raise Singular(int(np.argmax(np.linalg.slogdet(matrices).sign == 0))) from None
    # These products add up to 1 in each row. If they are huge, rounding has hidden a singularity,
    # as in the Z-matrix of a series element. Unlike a norm, they do not depend on the units.
    if (is_noise := abs(inverses * matrices.mT) > _LARGEST_CANCELLATION).any():
        raise Singular(int(np.argmax(is_noise.any(axis=(1, 2)))))
    return inverses
