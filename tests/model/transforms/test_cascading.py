"""Cascading and de-embedding, against scikit-rf, finite differences and GTC."""

import tracemalloc

import GTC
import numpy as np
import pytest
import skrf
from numpy.testing import assert_allclose

import vnaformats as vf
from tests.model.transforms.test_transformations import WAVES, assert_propagates
from tests.support import EXAMPLES, random_network


def peer(network):
    return skrf.Network(f=network.f, f_unit="Hz", s=network.s, z0=network.z0)


@pytest.mark.parametrize("ports", [1, 2])
def test_cascade_and_deembed(ports):
    a = random_network(z_ref=[30, 75], seed=1)
    b = random_network(ports, inputs=3, z_ref=[75, 40][:ports])
    got, want = vf.cascade(a.to_z(), b), peer(a) ** peer(b)
    assert_allclose(got.s, want.s, atol=1e-13)
    assert_allclose(got.z0, want.z0)
    assert_propagates(lambda one: vf.cascade(a, one), b)
    back = vf.deembed(got, left=a)
    assert_allclose(back.s, b.s, atol=1e-11)
    assert_allclose(back.z0, b.z0)
    assert_allclose(back.data.covariance(), b.data.covariance(), atol=1e-13)


def test_the_uncertainty_of_fixtures_cancels_when_they_are_removed():
    left, device, right = (random_network(inputs=2, seed=seed) for seed in range(3))
    measured = vf.cascade(left, device, right)
    got = vf.deembed(measured, left, right)
    assert_allclose(got.s, (peer(left).inv ** peer(measured) ** peer(right).inv).s, atol=1e-10)
    assert_allclose(got.data.covariance(), device.data.covariance(), atol=1e-13)
    exact = measured.replace(data=measured.s)
    assert_propagates(lambda one: vf.deembed(exact, right=one), right)


def test_a_device_without_transmission_is_no_obstacle():
    fixture, opens = random_network(), vf.NetworkData([1e9, 2e9, 3e9], [np.eye(2)] * 3)
    assert_allclose(vf.deembed(vf.cascade(fixture, opens), fixture).s, opens.s, atol=1e-12)
    with pytest.raises(vf.ConversionError, match="zero at 1 GHz"):
        vf.deembed(fixture, right=opens)
    with pytest.raises(vf.ConversionError, match="infinite at 1 GHz"):
        vf.cascade(opens, opens)


def test_the_covariance_agrees_with_gtc():
    network = vf.read(EXAMPLES / "attenuator.sdatb")
    (s11, s12), (s21, s22) = network.data[3].to_gtc()
    want = [s11 + s12 * s11 * s21 / (1 - s22 * s11), s21 * s21 / (1 - s22 * s11)]
    parts = [part for one in want for part in (one.real, one.imag)]
    covariance = [[GTC.get_covariance(a, b) for a in parts] for b in parts]
    got = vf.cascade(EXAMPLES / "attenuator.sdatb", network).data[3, :, 0]
    assert_allclose(got.covariance(), covariance, atol=1e-20)


@pytest.mark.parametrize("waves", WAVES)
def test_the_result_does_not_depend_on_references_and_waves(waves):
    a, b = random_network(), random_network(seed=1)

    def described(network, z_ref, waves):
        return network.to_z().replace(z_ref=z_ref, waves=waves).to_s()

    first, second = (
        described(a, [40 - 9j, 60 + 20j], waves),
        described(b, [60 + 20j, 5j + 30], "power"),
    )
    got = vf.cascade(first, second)
    assert got.waves == waves
    assert_allclose(got.renormalized(50).s, (peer(a) ** peer(b)).s, atol=1e-12)
    assert_allclose(vf.deembed(got, right=second).renormalized(50).s, a.s, atol=1e-11)


def test_an_uncertain_reference_between_the_networks_is_carried():
    thru = vf.NetworkData([1e9], [[[0, 1], [1, 0]]])
    load = vf.NetworkData([1e9], [0j], z_ref=vf.UncertainArray([50 + 0j], std=[[0.1, 0]]))
    assert_allclose(vf.cascade(thru, load).data.std.ravel(), [0.1 / 100, 0], atol=1e-15)


def test_names_follow_the_outer_ports_and_noise_is_reported():
    a = random_network().replace(ports=[vf.Port(5, name="in"), vf.Port(6, name="middle")])
    b = a.replace(ports=[1, vf.Port(2, name="out")], noise=vf.Noise([1e9], [1], [0.5], [0], [9]))
    with pytest.warns(vf.LossWarning, match="noise"):
        got = vf.cascade(a, b.replace(z_ref_assumed=True))
    assert [(port.number, port.name) for port in got.ports] == [(1, "in"), (2, "out")]
    assert (got.noise, got.z_ref_assumed) == (None, True)


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (random_network(points=4), r"interpolated\(a.frequency\)"),
        (random_network(z_ref=75), r"renormalized\(50\)"),
        (random_network(3), r"select\(ports="),
        (random_network(z_ref=[50, 50 + 1j]), "definition of the waves"),
        (random_network().replace(ports=["1d", "2d"]), "different modes"),
        (EXAMPLES / "kit.scolb", "pick a member"),
    ],
)
def test_refusals_show_the_way_out(other, words):
    with pytest.raises(vf.ConversionError, match=words):
        vf.cascade(random_network(), other)


def test_a_container_with_one_data_file_stands_for_it():
    path = EXAMPLES / "certificate.pdf"
    inside = vf.read(path)[0]
    thru = vf.NetworkData(inside.f, [[[0, 1], [1, 0]]] * len(inside.f))
    assert_allclose(vf.cascade(thru, path).s, inside.s)
    with pytest.raises(TypeError, match="from_skrf"):
        vf.cascade(thru, peer(thru))


def test_memory_follows_the_number_of_dependencies():
    """A dense Jacobian of these 8,000 components on as many inputs would take 512 MB."""
    stated = random_network(points=1000, covariance=np.tile(np.eye(8) + 0.1, (1000, 1, 1)))
    vf.cascade(random_network(inputs=1), random_network())  # SciPy is loaded outside the count
    tracemalloc.start()
    try:
        result = vf.cascade(stated, stated)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert result.data.jacobian.nnz == 64_000
    assert peak < 20e6
