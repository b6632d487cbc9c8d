"""Textbook circuit theory on plain arrays, which the properties use as their expected values.

A device is its impedance matrix, which depends on no reference and no definition of the waves.
"""

import zlib

import numpy as np
from numpy.testing import assert_allclose

MODE_FACTOR = {"s": 1, "d": 2, "c": 0.5}


def assert_close(got, want, rtol=1e-9):
    """Equal shapes, and values that agree relative to the largest one."""
    got, want = np.asarray(got), np.asarray(want)
    assert got.shape == want.shape
    assert_allclose(got, want, rtol=rtol, atol=rtol * np.nanmax(abs(want), initial=0))


def diagonal(rows):
    return rows[..., None] * np.eye(rows.shape[-1])


def _wave_terms(z0, waves):
    """The waves are a = k (V + z0 I) and b = k (V - back I). This gives k, z0 and back."""
    scale = {"power": z0.real**-0.5, "traveling": z0**-0.5}.get(waves, z0.real**0.5 / abs(z0))
    return diagonal(scale), diagonal(z0), diagonal(z0.conj() if waves == "power" else z0)


def _exchanged(m, port):
    """A two-port's matrix with the cause and the effect at one port exchanged."""
    other, pivot, new = 1 - port, m[:, port, port], np.empty_like(m)
    new[:, port, port] = 1 / pivot
    new[:, port, other] = -m[:, port, other] / pivot
    new[:, other, port] = m[:, other, port] / pivot
    new[:, other, other] = np.linalg.det(m) / pivot
    return new


def impedances(network):
    m = network.data.values
    if network.kind != "S":
        return from_impedances(m, network.kind)  # each of these conversions is its own inverse
    k, z0, back = _wave_terms(network.z0, network.waves)
    unscaled = np.linalg.inv(k) @ m @ k
    return np.linalg.solve(np.eye(network.nports) - unscaled, unscaled @ z0 + back)


def from_impedances(z, kind, z0=None, waves=None):
    if kind == "S":
        k, z0, back = _wave_terms(np.broadcast_to(z0, z.shape[:2]).astype(complex), waves)
        return k @ (z - back) @ np.linalg.inv(z + z0) @ np.linalg.inv(k)
    if kind in "GH":
        return _exchanged(z, "GH".index(kind))
    return np.linalg.inv(z) if kind == "Y" else z


def scattering(network):
    return from_impedances(impedances(network), "S", network.z0, network.waves)


def terminated(z, loads, kept):
    """The impedances at the ports `kept`, when each other port has its load."""
    rest = [port for port in range(z.shape[1]) if port not in kept]

    def part(matrix, rows, columns):
        return matrix[:, rows][:, :, columns]

    inner = np.linalg.inv(part(z + diagonal(loads), rest, rest))
    return part(z, kept, kept) - part(z, kept, rest) @ inner @ part(z, rest, kept)


def chained(first, second):
    """The impedances when port 2 of `first` is wired to port 1 of `second`."""
    loop = first[:, 1, 1] + second[:, 0, 0]
    z11 = first[:, 0, 0] - first[:, 0, 1] * first[:, 1, 0] / loop
    if second.shape[1] == 1:
        return z11[:, None, None]
    z12, z21 = first[:, 0, 1] * second[:, 0, 1] / loop, first[:, 1, 0] * second[:, 1, 0] / loop
    z22 = second[:, 1, 1] - second[:, 0, 1] * second[:, 1, 0] / loop
    return np.moveaxis([[z11, z12], [z21, z22]], -1, 0)


def noise_rows(noise):
    """Frequency, noise figure, optimum source impedance and noise resistance, in no reference."""
    gamma = noise.gamma_magnitude * np.exp(1j * np.deg2rad(noise.gamma_angle))
    source = noise.z_ref * (1 + gamma) / (1 - gamma)
    return np.column_stack([noise.frequency, noise.nf_min, source, noise.rn])


def assert_same_noise(got, want):
    assert (got is None) == (want is None)
    if want is not None:
        assert_allclose(noise_rows(got), noise_rows(want), rtol=1e-9)


def assert_same_device(got, want):
    """The same frequencies, references, behaviour and noise, in whatever kind of parameters."""
    assert_close(got.frequency, want.frequency, 1e-14)
    assert_close(got.z0, want.z0, 1e-14)
    assert_close(impedances(got), impedances(want))
    assert_same_noise(got.noise, want.noise)


def deviation(array):
    """How far the values move when each input moves by an amount that only its id decides."""
    steps = [one.distribution.std * np.cos(zlib.crc32(one.id)) for one in array.inputs]
    moves = array.jacobian @ np.array(steps, float)
    return (moves.view(complex) if np.iscomplexobj(array.values) else moves).reshape(array.shape)


def assert_follows(result, formula, *sweeps):
    """`result` has the values of `formula(*sweeps)`, and its dependence on every input."""

    def moved(step):
        return formula(
            *(
                one.replace(
                    data=one.data.values + step * deviation(one.data),
                    z_ref=one.z_ref.values + step * deviation(one.z_ref),
                )
                for one in sweeps
            )
        )

    assert_close(result.values, values := moved(0))
    slope = (moved(1e-2) - moved(-1e-2)) / 2e-2
    assert_allclose(deviation(result), slope, rtol=1e-4, atol=1e-8 * abs(values).max())
