"""Selecting, sorting, interpolating and merging, against scikit-rf and finite differences."""

import numpy as np
import pytest
import skrf
from numpy.testing import assert_allclose

import vnaformats as vf
from tests.model.transforms.test_transformations import COMPLEX, WAVES, assert_propagates
from tests.support import EXAMPLES, random_network, same_bits, written

NOISE = vf.Noise([1e9, 3e9], [1.0, 2.0], [0.5, 0.4], [0.0, 10.0], [10.0, 12.0])


def peer(network):
    waves = network.waves or "power"
    return skrf.Network(f=network.f, f_unit="Hz", s=network.s, z0=network.z0, s_def=waves)


def one_port(frequency, values, std=None, **members):
    return vf.NetworkData(
        frequency, vf.UncertainArray(np.array(values, complex), std=std), **members
    )


def labels(data):
    return " ".join(map(str, data.ports))


@pytest.mark.parametrize("waves", WAVES)
def test_to_z_and_to_y(waves):
    network = random_network(3, inputs=3, z_ref=COMPLEX, waves=waves)
    assert_allclose(network.to_z().data.values, peer(network).z, rtol=1e-9)
    assert_allclose(network.to_y().data.values, peer(network).y, rtol=1e-9)
    assert_allclose(network.to_y().to_z().to_s().data.values, network.s, atol=1e-13)
    assert_propagates(vf.NetworkData.to_y, network)


def test_a_thru_has_no_impedances():
    thru = vf.NetworkData([1e9, 2e9], [[[0, 0.5], [0.5, 0]], [[0, 1], [1, 0]]])
    with pytest.raises(vf.ConversionError, match="no Z-matrix at 2 GHz"):
        thru.to_z()


def test_select_ports_in_the_given_order():
    network = random_network(4, inputs=2, z_ref=[10, 20, 30, 40], unmeasured=[(0, 2), (1, 1)])
    network = network.replace(ports=[1, 2, vf.Port(7, name="out"), 4], propagation=network.z0 * 1j)
    for wanted in ([7, 1], "7,1", ["out", vf.Port(1)], np.array([7, 1])):
        got = network.select(ports=wanted)
        assert same_bits(got.s, peer(network).subnetwork([2, 0]).s)
        assert same_bits(got["S12"].std, network["S71"].std)
        assert [(port.number, port.name) for port in got.ports] == [(1, "out"), (2, None)]
        assert (got.z0[0].tolist(), got.propagation[0].tolist()) == ([30, 10], [30j, 10j])
        assert got.unmeasured == ((1, 0),)


@pytest.mark.parametrize("kind", "YZ")
def test_the_other_ports_are_terminated_in_their_reference(kind):
    network = random_network(3, inputs=3, z_ref=COMPLEX, waves="pseudo")
    other = getattr(network, f"to_{kind.lower()}")().replace(waves=None)
    want = getattr(peer(network.select(ports=[3, 1])), kind.lower())
    assert_allclose(other.select(ports=[3, 1]).data.values, want, rtol=1e-9)
    assert_propagates(lambda one: one.select(ports=[3, 1]), other)


@pytest.mark.parametrize("ports", [[1], [2], [2, 1], [1, 2]])
@pytest.mark.parametrize("kind", "GH")
def test_hybrid_parameters_are_selected_as_their_s_parameters_are(kind, ports):
    network = random_network(kind=kind, z_ref=[2, 3])
    got = network.select(ports=ports)
    assert_allclose(got.s, network.to_s().select(ports=ports).s, atol=1e-12)
    assert got.kind == kind or len(ports) == 1


@pytest.mark.parametrize("wanted", ["d", "1d,3d", ["1d", "2d"]])
def test_the_differential_block_is_a_plain_two_port(wanted):
    network = random_network(4)
    theirs = peer(network)
    theirs.se2gmm(2)
    block = network.to_mixed_mode([(1, 2), (3, 4)]).select(ports=wanted)
    content, dropped = written(block, name="a.s2p")
    assert (dropped, b"[Version]" in content, b"R 100" in content) == ([], False, True)
    assert_allclose(vf.read(content).s, theirs.s[:, :2, :2], atol=1e-12)
    assert [port.name for port in block.ports] == ["differential 1-2", "differential 3-4"]


def test_a_whole_pair_keeps_its_modes_and_gets_new_terminals():
    network = random_network(5)
    got = network.to_mixed_mode([(1, 2), (3, 4)]).select(ports=[5, "3d", "3c"])
    assert labels(got) == "1 2d 2c"
    assert_allclose(got.to_single_ended().s, network.select(ports=[5, 3, 4]).s, atol=1e-15)


def test_selecting_from_vna_data_keeps_the_parameters_of_those_ports():
    data = vf.VnaData([1e9], [[1, 2, 3]], ["S21", "a2/b2,2", "S22"], unmeasured=[2]).select(ports=2)
    assert list(map(str, data.parameters)) == ["a1/b1,1", "S[1,1]"]
    assert (data.data.values.tolist(), data.unmeasured) == ([[2, 3]], (1,))


def test_a_band_includes_its_ends_and_cuts_the_noise_too():
    network = random_network(noise=NOISE, z_ref=[[1, 2], [3, 4], [5, 6]])
    got = network.select(frequency=(np.nextafter(2e9, 3e9), None))
    assert (got.f.tolist(), got.z0.real.tolist()) == ([2e9, 3e9], [[3, 4], [5, 6]])
    assert got.noise.nf_min.tolist() == [2]


@pytest.mark.parametrize("choice", [{"ports": [2, 1]}, {"ports": [1]}, {"frequency": (2e9, 2e9)}])
def test_noise_that_cannot_follow_is_reported(choice):
    with pytest.warns(vf.LossWarning, match="noise") as caught:
        assert random_network(noise=NOISE).select(**choice).noise is None
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("choice", "words"),
    [
        ({"ports": [0]}, "no port 0; the ports are 1, 2"),
        ({"ports": "left"}, "no port 'left'"),
        ({"ports": [1, 1]}, "twice"),
        ({"ports": []}, "at least one"),
        ({"frequency": (1, 5)}, "3 points from 1 GHz to 3 GHz"),
        ({"frequency": (3e9, 1e9)}, "lower end"),
        ({"frequency": 1e9}, "two ends"),
    ],
)
def test_select_refuses(choice, words):
    with pytest.raises(ValueError, match=words):
        random_network().select(**choice)


@pytest.mark.parametrize("keep", [None, "first", "last", "mean"])
def test_exact_repeats_merge_without_gaining_certainty(keep):
    got = one_port([3, 1, 3, 2], [30, 10, 30, 20], std=[3, 1, 3, 2]).sorted(keep)
    assert (got.f.tolist(), got.s.ravel().tolist()) == ([1, 2, 3], [10, 20, 30])
    assert got["S11"].real.std.tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("keep", "value", "std"), [("first", 1, 3), ("last", 2, 4), ("mean", 1.5, 2.5)]
)
def test_different_repeats_need_a_choice(keep, value, std):
    network = one_port([2e9, 1e9, 2e9, 1e9], [1, 9, 2, 9], std=[3, 1, 4, 1])
    got = network.sorted(keep=keep)["S11"].real
    assert_allclose([got.values, got.std], [[9, value], [1, std]])
    with pytest.raises(vf.ConversionError, match=r"2 GHz occurs more than once.*keep="):
        network.sorted()


def test_repeats_that_differ_only_in_uncertainty_or_reference_are_not_exact():
    with pytest.raises(vf.ConversionError, match="more than once"):
        one_port([1, 1], [5, 5], std=[1, 2]).sorted()
    with pytest.raises(vf.ConversionError, match="different reference"):
        one_port([1, 1], [5, 5], z_ref=[[50], [75]]).sorted("mean")
    with pytest.raises(ValueError, match="'best'"):
        random_network().sorted("best")


def test_noise_is_sorted_too():
    noise = vf.Noise([2, 1, 2], [3, 1, 5], [0.5, 0.1, 0.5], [90, 0, -90], [6, 7, 8])
    got = random_network(noise=noise).sorted("mean").noise
    assert_allclose([got.nf_min, got.rn, got.gamma_opt], [[1, 4], [7, 7], [0.1, 0]], atol=1e-15)


def test_interpolated():
    network, new = random_network(inputs=3, noise=NOISE), [1e9, 1.25e9, 2.9e9, 3e9]
    want = peer(network).interpolate(skrf.Frequency.from_f(new, unit="Hz"), kind="linear")
    got = network.interpolated(new)
    assert_allclose(got.s, want.s, atol=1e-15)
    assert (got.f.tolist(), got.noise) == (new, NOISE)
    assert_propagates(lambda one: one.interpolated(new), network)
    assert same_bits(network.interpolated(got).s, got.s)


def test_references_are_interpolated_and_a_gap_stays_where_it_is():
    network = one_port([1, 2, 3, 4], [1, 3, np.nan, 7], z_ref=[[10], [20], [30], [40]])
    got = network.interpolated([1.5, 2, 4])
    assert (got.s.ravel().tolist(), got.z0.ravel().tolist()) == ([2, 3, 7], [15, 20, 40])


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ([1, 2], [2.001], "nothing is extrapolated"),
        ([1, 2], [np.nan], "outside"),
        ([2, 1], [1.5], r"sorted\(\)"),
        ([1, 2], [], "one-dimensional"),
    ],
)
def test_interpolated_refuses(old, new, words):
    with pytest.raises(ValueError, match=words):
        one_port(old, [0, 0]).interpolated(new)


def test_merged_bands_are_the_whole_sweep_with_its_correlation():
    whole = random_network(points=4, inputs=3, noise=NOISE, comments=["device"])
    low, high = whole.select(frequency=(0, 2e9)), whole.select(frequency=(2e9, 4e9))
    high = vf.read(written(high, "sdatb")[0]).replace(noise=high.noise, comments=["device", "high"])
    got = vf.merge([high, low])
    assert same_bits(got.s, whole.s)
    assert_allclose(got.data.covariance(), whole.data.covariance())
    assert (got.noise.rn.tolist(), got.comments) == ([10, 12], ["device", "high"])


def test_an_overlap_is_the_same_in_any_format():
    stated = vf.read(EXAMPLES / "attenuator.sdatcv")
    assert same_bits(
        vf.merge([stated, EXAMPLES / "attenuator.sdatcv", written(stated, "sdatb")[0]]).s, stated.s
    )


def test_bands_of_another_kind_or_other_waves_are_converted():
    whole = random_network(z_ref=50 + 9j, waves="power")
    bands = [whole.select(frequency=(f, f)) for f in whole.f]
    got = vf.merge([bands[0], bands[1].to_z(), bands[2].with_waves("pseudo")])
    assert_allclose(got.s, whole.s, atol=1e-14)


def test_overlapping_bands_need_a_choice():
    low, high = one_port([1, 2], [1, 2]), one_port([2, 3], [4, 5])
    with pytest.raises(vf.ConversionError, match="keep="):
        vf.merge([low, high])
    assert vf.merge(vf.Collection({"a": low, "b": high}), "last").s.ravel().tolist() == [1, 4, 5]


@pytest.mark.parametrize(
    ("members", "words"), [({"z_ref": 75}, r"renormalized\(50\)"), ({"ports": [2]}, "ports")]
)
def test_merge_refuses(members, words):
    with pytest.raises(vf.ConversionError, match=words):
        vf.merge([one_port([1], [0]), one_port([2], [0], **members)])


def test_files_can_be_merged():
    path = EXAMPLES / "receivers.vdatb"
    assert same_bits(vf.merge([path, path.read_bytes()]).data.values, vf.read(path).data.values)


@pytest.mark.parametrize("ohms", [10, 33.3, 7 + 3j])
def test_a_series_element_has_no_z_matrix_even_if_rounding_hides_that(ohms):
    series = vf.NetworkData([1e9], np.array([[[ohms, 100], [100, ohms]]]) / (ohms + 100))
    with pytest.raises(vf.ConversionError, match="no Z-matrix at 1 GHz"):
        series.to_z()
    assert np.allclose(series.to_y().data.values[0] * ohms, [[1, -1], [-1, 1]])


def test_impedances_of_very_different_size_are_not_taken_for_singular():
    network = vf.NetworkData([1e9], [[[1e18, 1], [1, 1e-6]]], kind="Z")
    assert np.allclose(network.s, [[1, 0], [0, -1]], atol=1e-7)


def test_bands_with_different_pairs_are_not_merged():
    low, high = (vf.NetworkData([hertz], np.zeros((1, 4, 4))) for hertz in (1e9, 2e9))
    with pytest.raises(vf.ConversionError, match="terminals"):
        vf.merge([low.to_mixed_mode([(1, 2), (3, 4)]), high.to_mixed_mode([(1, 4), (3, 2)])])


def test_mixed_mode_reports_the_names_of_paired_ports():
    ports = [vf.Port(number, name=name) for number, name in enumerate(["P", "N", "Out"], 1)]
    with pytest.warns(vf.LossWarning, match="names"):
        mixed = vf.NetworkData([1e9], np.zeros((1, 3, 3)), ports=ports).to_mixed_mode([(1, 2)])
    assert [port.name for port in mixed.ports] == [None, None, "Out"]


def test_a_fraction_is_not_rounded_to_a_port():
    with pytest.raises(ValueError, match="whole number"):
        vf.NetworkData([1e9], np.zeros((1, 2, 2))).select(ports=[1.5])


def test_one_band_merges_into_itself_and_the_first_band_decides_the_kind():
    low = random_network()
    high = low.replace(frequency=low.frequency + 5e9)
    assert same_bits(vf.merge(low).data.values, low.data.values)
    assert vf.merge([low, high.to_z()]).kind == "S"
    assert vf.merge([low.to_z(), high]).kind == "Z"


def test_bands_that_are_not_in_a_list_are_refused_with_the_right_call():
    with pytest.raises(TypeError, match=r"merge\(\[low, high\]\)"):
        vf.merge(random_network(), random_network())


def test_a_selected_pair_keeps_its_terminals_beside_a_single_ended_port():
    mixed = random_network(4).to_mixed_mode([(3, 4)])
    ports = mixed.select(ports=["2", "3d", "3c"]).ports
    assert [(str(port), port.terminals) for port in ports] == [
        ("1", None),
        ("2d", (2, 3)),
        ("2c", (2, 3)),
    ]
