"""Cascading with uncertainty: the time beside GTC, and the memory for each dependency."""

import tracemalloc
from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack

import vnaformats as vf
from tools.benchmarks.inputs import read_network
from tools.benchmarks.timing import Work, faster, show, timed

_SHARED_INPUTS = 16


def arithmetic(folder: Path, options: Namespace) -> None:
    """Each network is cascaded with itself, and the covariance at each frequency is computed."""
    for path in options.sdatb:
        _beside_gtc(path.name[:24], read_network(path), options.runs)
    _beside_gtc("201 points", _with_inputs(201), options.runs)
    for points in (1001, 10_001 * options.scale):
        _with_memory(f"{points:,} points, inputs", _with_inputs(points), options.runs)
        _with_memory(f"{points:,} points, stated", _with_covariance(points), options.runs)


def changes(folder: Path, options: Namespace) -> None:
    """Another reference and another kind, with independent inputs, beside the result's Jacobian."""
    source = folder / "independent.sdatb"

    def converting(format: str, **change: Any) -> Work:
        return lambda: all(vf.convert_many(source, folder / format, format=format, **change))

    works: dict[str, Work] = {
        "75 ohms, Python": lambda: read_network(source).renormalized(75),
        "75 ohms, sdatb": converting("sdatb", renormalize=75),
        "75 ohms, CITI": converting("citi", renormalize=75),
        "75 ohms, Touchstone": converting("touchstone", renormalize=75),
        # sdatb holds only S-parameters.
        "Z, Python": lambda: read_network(source).to_z(),
        "Z, CITI": converting("citi", kind="Z"),
        "Z, Touchstone": converting("touchstone", kind="Z"),
    }
    for ports, points in ((4, 20_001 * options.scale), (24, 11)):
        values = np.random.default_rng(0).normal(size=(points, ports, 2 * ports)).view(complex) / 16
        data = vf.UncertainArray(values, std=1e-3)
        vf.write(vf.NetworkData(np.linspace(1e9, 20e9, points), data), source)
        jacobian_bytes = 16 * points * (2 * ports**2) ** 2
        for name, work in works.items():
            [seconds] = timed(work, runs=1)
            tracemalloc.start()
            assert work() is not False
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            memory = f"peak {peak / 1e6:.0f} MB, {peak / jacobian_bytes:.2f} times the Jacobian"
            show(f"{ports} x {points:,}, {name}", seconds, None, memory)


def _beside_gtc(name: str, network: vf.NetworkData, runs: int) -> None:
    if network.nports != 2:
        return
    results: list[Any] = []
    [theirs] = timed(lambda: results.append(_through_gtc(network)), runs=1)
    np.testing.assert_allclose(_cascaded(network), results[0], rtol=1e-9, atol=1e-20)
    [ours] = timed(lambda: _cascaded(network), runs=runs)
    [whole] = timed(lambda: vf.cascade(network, network).data.covariance(), runs=runs)
    remark = f"{whole * 1e3:.0f} ms with the covariance between all frequencies"
    show(f"cascade, {name}", ours, None, faster(ours, GTC=theirs), remark)


def _with_memory(name: str, network: vf.NetworkData, runs: int) -> None:
    tracemalloc.start()
    result = vf.cascade(network, network)  # the first use also factorises a stated covariance
    result.covariance_per_frequency()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    count = result.data.jacobian.nnz
    [ours] = timed(lambda: _cascaded(network), runs=runs)
    memory = (
        f"peak {peak / 1e6:.0f} MB, {peak / count:.0f} bytes for each of {count:,} dependencies"
    )
    show(f"cascade, {name}", ours, None, memory)


def _cascaded(network: vf.NetworkData) -> Any:
    return vf.cascade(network, network).covariance_per_frequency()


def _through_gtc(network: vf.NetworkData) -> Any:
    from GTC import get_covariance

    matrices = []
    for (s11, s12), (s21, s22) in network.data.to_gtc():
        loop = 1 - s22 * s11
        both = s12 * s21 / loop
        result = [s11 + s11 * both, s12 * s12 / loop, s21 * s21 / loop, s22 + s22 * both]
        parts = [part for number in result for part in (number.real, number.imag)]
        lower = np.zeros((8, 8))
        for row, column in zip(*np.tril_indices(8), strict=True):
            lower[row, column] = get_covariance(parts[row], parts[column])
        matrices.append(lower + np.tril(lower, -1).T)
    return np.array(matrices)


def _values(points: int) -> tuple[Any, Any]:
    values = np.random.default_rng(0).normal(size=(points, 2, 4)).view(complex) / 4
    return np.linspace(1e9, 20e9, points), values


def _with_inputs(points: int) -> vf.NetworkData:
    """Each component has a noise input of its own, and all share the inputs of a calibration."""
    frequency, values = _values(points)
    shared = np.random.default_rng(1).normal(size=(8 * points, _SHARED_INPUTS))
    jacobian = 1e-3 * hstack([csr_array(shared), eye_array(8 * points)], "csr")
    inputs = [vf.Input(k.to_bytes(16)) for k in range(jacobian.shape[1])]
    return vf.NetworkData(frequency, vf.UncertainArray(values, jacobian=jacobian, inputs=inputs))


def _with_covariance(points: int) -> vf.NetworkData:
    covariance = np.tile(1e-6 * (np.eye(8) + 0.1), (points, 1, 1))
    return vf.NetworkData(*_values(points), covariance=covariance)
