"""Dependencies that are calculated in pieces are those that one step gives."""

import pickle
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose

import vnaformats as vf
from vnaformats.formats.core.losses import correlates
from vnaformats.model.uncertainty import deferred, dependencies
from vnaformats.model.uncertainty.formulas import deferring_dependencies


def network(ports, points, shared=0.0, z_ref=50):
    rng = np.random.default_rng(1)
    values = rng.normal(0, 0.1, (points, ports, ports, 2)) @ [1, 1j]
    std = rng.uniform(1e-3, 2e-3, (*values.shape, 2))
    std[points // 2, 1:] = 0  # so the point that is probed has fewer entries than the others
    weights = shared * np.isin(np.arange(points), [0, points - 1])[:, None, None]
    data = vf.UncertainArray(values, std=std) + weights * vf.UncertainArray(0.0, std=1)
    return vf.NetworkData(np.arange(1, points + 1) * 1e9, data, z_ref=z_ref)


@pytest.mark.parametrize("z_ref", [50, vf.UncertainArray([40, 50, 60], std=0.1)])
@pytest.mark.parametrize("shared", [0.0, 1e-3])
@pytest.mark.parametrize("entries", [1, 300])
def test_pieces_give_the_same_uncertainty(entries, shared, z_ref, monkeypatch):
    source = network(3, 7, shared, z_ref)
    want = source.renormalized(75).to_z().data
    covariance, is_across = want.covariance(), correlates(want, across=True)
    assert is_across == bool(shared or np.ndim(z_ref))
    for module in (deferred, dependencies):
        monkeypatch.setattr(module, "ENTRIES_AT_ONCE", entries)
    with deferring_dependencies():
        result = source.renormalized(75).to_z()
    got, tolerance = result.data, {"rtol": 1e-9, "atol": 1e-12 * covariance.max()}
    assert_allclose(got.std.ravel() ** 2, covariance.diagonal(), **tolerance)
    blocks = covariance.reshape(7, 18, 7, 18)[range(7), :, range(7)]
    assert_allclose(result.covariance_per_frequency(), blocks, **tolerance)
    assert_allclose(got[[5, 0, 5], 1].covariance(), want[[5, 0, 5], 1].covariance(), **tolerance)
    assert correlates(got, across=True) == is_across
    assert_allclose(pickle.loads(pickle.dumps(got)).covariance(), covariance, **tolerance)


@pytest.mark.parametrize(("format", "most"), [("sdatb", 3), ("citi", 0.5), ("touchstone", 0.5)])
def test_a_conversion_keeps_the_jacobian_only_for_a_format_that_holds_it(
    format, most, tmp_path, monkeypatch
):
    for module in (deferred, dependencies):
        monkeypatch.setattr(module, "ENTRIES_AT_ONCE", 1 << 13)
    vf.write(network(8, 40), tmp_path / "a.sdatb")
    vf.convert_many(tmp_path / "a.sdatb", tmp_path / "imports", format=format, band=(0, 1e9))
    tracemalloc.start()
    assert all(vf.convert_many(tmp_path / "a.sdatb", tmp_path / "b", format=format, renormalize=75))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < most * 16 * 40 * 128**2
