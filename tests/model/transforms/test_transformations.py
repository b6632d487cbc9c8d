"""To S, to other references, and between modes: against scikit-rf and finite differences."""

import numpy as np
import pytest
import skrf
from numpy.testing import assert_allclose
from skrf.network import s2z, z2s

import vnaformats as vf
from tests.support import random_network, same_bits

WAVES = ["pseudo", "traveling", "power"]
COMPLEX = np.array([45 + 8j, 70 - 15j, 30 + 2j])
MIXED = [vf.Port(1, "d"), vf.Port(2, "d"), vf.Port(1, "c"), vf.Port(2, "c")]


def moved(array, step):
    """The exact values that an uncertain array takes when its inputs move by `step`."""
    if not array.std.any():
        return array.values
    return array.values + (array.jacobian @ step).view(complex).reshape(array.shape)


def assert_propagates(change, network):
    got = change(network).data
    assert got.inputs == network.data.inputs

    def at(step):
        exact = network.replace(data=moved(network.data, step), z_ref=moved(network.z_ref, step))
        return change(exact).data.values.ravel().view(float)

    steps = 1e-3 * np.eye(len(got.inputs))
    want = np.stack([(at(step) - at(-step)) / 2e-3 for step in steps], axis=1)
    assert_allclose(got.jacobian.toarray(), want, rtol=1e-5, atol=1e-10)


@pytest.mark.parametrize("z_ref", [50, [25, 75]])
@pytest.mark.parametrize("kind", "YZGH")
def test_to_s(kind, z_ref):
    network = random_network(inputs=3, kind=kind, z_ref=z_ref)
    convert = getattr(skrf.network, f"{kind.lower()}2s")
    want = convert(network.data.values, np.broadcast_to(network.z_ref.values, (3, 2)).copy())
    assert_allclose(network.to_s().data.values, want, atol=1e-12)
    assert network.to_s().kind == "S"
    assert_propagates(vf.NetworkData.to_s, network)


def test_to_s_with_a_reference_for_each_frequency():
    z_ref = np.arange(1.0, 10).reshape(3, 3)
    network = random_network(3, inputs=2, kind="Z", z_ref=z_ref)
    assert_allclose(network.to_s().data.values, z2s(network.data.values, z_ref), atol=1e-12)
    assert_propagates(vf.NetworkData.to_s, network)


@pytest.mark.parametrize(("value", "z_ref"), [(-50, 50), (10, 50 + 1j), (10, 0)])
def test_to_s_refuses(value, z_ref):
    with pytest.raises(vf.ConversionError):
        vf.NetworkData([1], [value], kind="Z", z_ref=z_ref).to_s()


@pytest.mark.parametrize("old", [[50, 75, 20], COMPLEX, np.outer([1, 1.1, 1.3], COMPLEX)])
@pytest.mark.parametrize("waves", WAVES)
def test_renormalized(waves, old):
    network, new = random_network(3, inputs=3, z_ref=old), [60.0, 35.0, 50.0]
    impedances = s2z(network.data.values, np.broadcast_to(old, (3, 3)).copy(), waves)
    got = network.renormalized(new, waves=waves)
    assert_allclose(got.data.values, z2s(impedances, np.tile(new, (3, 1))), atol=1e-12)
    assert got.z_ref.values.tolist() == new
    assert_propagates(lambda one: one.renormalized(new, waves=waves), network)


@pytest.mark.parametrize("old", [COMPLEX, np.outer([1, 1.1, 1.3], COMPLEX)])
@pytest.mark.parametrize("waves", WAVES)
def test_renormalizing_carries_the_uncertainty_of_the_old_reference(waves, old):
    network = random_network(3, inputs=4)
    jacobian = np.random.default_rng(1).normal(size=(2 * old.size, 4)) / 10
    z_ref = vf.UncertainArray(old, jacobian=jacobian, inputs=network.data.inputs)
    assert_propagates(lambda one: one.renormalized(50, waves=waves), network.replace(z_ref=z_ref))


def test_exact_data_gains_the_uncertainty_of_its_reference():
    z_ref = vf.UncertainArray([50 + 0j], std=[[0.1, 0]])
    load = vf.NetworkData([1e9], [0j], z_ref=z_ref).renormalized(50)
    assert_allclose(load.data.std.ravel(), [0.1 / 100, 0], atol=1e-10)
    assert not load.z_ref.std.any()


def test_a_thru_has_no_z_matrix_and_is_renormalised_all_the_same():
    thru = vf.NetworkData([1], [[[0, 1], [1, 0]]]).renormalized([50, 75])
    assert_allclose(thru.data.values[0], [[0.2, 0.96**0.5], [0.96**0.5, -0.2]])


def test_the_same_reference_changes_no_bit():
    network = random_network(z_ref=75)
    assert same_bits(network.renormalized(75).data.values, network.data.values)


def test_renormalizing_keeps_impedances_and_the_optimum_source():
    noise = vf.Noise([1e9], [1.0], [0.5], [0.0], [10.0])  # an optimum source of 150 ohm
    network = random_network(kind="Z", noise=noise)
    got = network.renormalized(100)
    assert same_bits(got.data.values, network.data.values)
    assert_allclose(got.noise.gamma_opt, [0.2])
    assert (got.noise.z_ref, got.noise.rn[0]) == (100, 10)


@pytest.mark.parametrize("new", [0, -5, np.nan, np.inf, 50j, [50], [50, 50, 50]])
def test_a_bad_new_reference_is_refused(new):
    with pytest.raises(ValueError, match="resistance above zero"):
        random_network().renormalized(new)


def test_waves_must_be_chosen_for_a_complex_reference():
    with pytest.raises(vf.ConversionError, match="--waves"):
        random_network(z_ref=50 + 1j).renormalized(50)
    with pytest.raises(ValueError, match="'sound'"):
        random_network().renormalized(50, waves="sound")


@pytest.mark.parametrize("ports", [4, 5])
def test_mixed_mode_and_back(ports):
    network = random_network(ports, inputs=3)
    peer = skrf.Network(f=network.frequency, f_unit="Hz", s=network.data.values, z0=50)
    peer.se2gmm(2)
    mixed = network.to_mixed_mode([(1, 2), (3, 4)])
    assert list(map(str, mixed.ports)) == ["1d", "3d", "1c", "3c", "5"][:ports]
    assert_allclose(mixed.data.values, peer.s, atol=1e-12)
    assert_allclose(mixed.z_ref.values, peer.z0[0])
    assert_propagates(lambda one: one.to_mixed_mode([(1, 2), (3, 4)]), network)
    back = mixed.to_single_ended()
    assert (back.ports, back.z_ref.values.tolist()) == (network.ports, [50] * ports)
    assert_allclose(back.data.values, network.data.values, atol=1e-15)
    assert_allclose(back.data.covariance(), network.data.covariance(), atol=1e-18)


def test_the_second_port_of_a_pair_is_its_reference():
    network = random_network(3)
    s, mixed = network.data.values, network.to_mixed_mode([(3, 1)])
    assert_allclose(mixed.data.values[:, 0, 2], (s[:, 2, 1] - s[:, 0, 1]) / 2**0.5)
    assert_allclose(mixed.to_single_ended().data.values, s, atol=1e-15)


def test_pairs_without_terminals_get_them_in_the_order_of_their_numbers():
    mixed = random_network(4, inputs=2, z_ref=[100, 100, 25, 25]).replace(ports=MIXED)
    peer = skrf.Network(f=mixed.frequency, f_unit="Hz", s=mixed.data.values, z0=[100, 100, 25, 25])
    peer.gmm2se(2)
    assert_allclose(mixed.to_single_ended().data.values, peer.s, atol=1e-12)
    assert_propagates(vf.NetworkData.to_single_ended, mixed)


def test_pairs_are_told_apart_by_their_index():
    ports = [vf.Port(1, mode, index) for mode in "dc" for index in (1, 2)]
    plain = random_network(4, z_ref=[100, 100, 25, 25]).replace(ports=MIXED)
    got = plain.replace(ports=ports).to_single_ended()
    assert same_bits(got.data.values, plain.to_single_ended().data.values)


def test_ports_keep_their_numbers_and_those_outside_pairs_their_names():
    network = random_network(3).replace(ports=[4, vf.Port(7, name="clock"), 9])
    back = network.to_mixed_mode([(4, 9)]).to_single_ended()
    assert [(port.number, port.name) for port in back.ports] == [(4, None), (7, "clock"), (9, None)]


def test_mixed_mode_impedances_follow_from_voltages_and_currents():
    # 30 and 80 ohm to ground, with Vd = V1 - V2, Id = (I1 - I2) / 2, Vc = (V1 + V2) / 2.
    ports, z = [vf.Port(1, "d"), vf.Port(1, "c")], [[[110, -25], [-25, 27.5]]]
    got = vf.NetworkData([1], z, kind="Z", ports=ports, z_ref=[100, 25]).to_single_ended()
    assert_allclose(got.data.values[0], np.diag([-20 / 80, 30 / 130]), atol=1e-15)


def test_one_resistance_is_that_of_the_terminals():
    network = random_network(4)
    mixed = network.to_mixed_mode([(1, 3), (2, 4)]).renormalized(75)
    assert mixed.z_ref.values.tolist() == [150, 150, 37.5, 37.5]
    assert_allclose(mixed.to_single_ended().data.values, network.renormalized(75).data.values)


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({"ports": MIXED[:2], "z_ref": 100}, "partner"),
        ({"ports": MIXED[::2], "z_ref": 50}, "four times"),
    ],
)
def test_single_ended_refuses(members, words):
    with pytest.raises(vf.ConversionError, match=words):
        random_network().replace(**members).to_single_ended()


@pytest.mark.parametrize(
    ("pairs", "words"),
    [
        ([(1, 1)], "pairs must use no port twice, but port 1 is"),
        ([(1, 5)], "there is no port 5; the ports are 1, 2, 3, 4"),
        ([(1, 2), (2, 3)], "pairs must use no port twice, but port 2 is"),
        ([(1, 2, 3), (4,)], "pairs must have two ports each"),
    ],
)
def test_bad_pairs_are_refused(pairs, words):
    with pytest.raises(ValueError, match=words):
        random_network(4).to_mixed_mode(pairs)


def test_a_pair_needs_one_reference():
    with pytest.raises(vf.ConversionError, match="renormalise"):
        random_network(z_ref=[50, 75]).to_mixed_mode([(1, 2)])


def test_a_stated_covariance_is_carried_too():
    std = np.full((1, 2, 2), 0.01)
    network = vf.NetworkData([1], vf.UncertainArray(np.zeros((1, 2, 2), complex), std=std))
    assert_allclose(network.to_mixed_mode([(1, 2)]).data.covariance(), 1e-4 * np.eye(8), atol=1e-19)


@pytest.mark.parametrize("error", [1e-15, -1e-15, 1e-15j, -1e-15j])
def test_a_singularity_that_rounding_hides_is_refused_in_any_direction(error):
    series = vf.NetworkData([1e9], [[[0.5, 0.5], [0.5, 0.5 + error]]])
    with pytest.raises(vf.ConversionError):
        series.to_z()
