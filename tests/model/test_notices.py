"""Choices and assumptions that lose no numbers reach a program as a NoticeWarning."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import vnaformats as vf
from tests.support import run

pytestmark = pytest.mark.filterwarnings("error::vnaformats.NoticeWarning")

MATRIX = np.array([[[0.1, 0.8], [0.8, 0.2]]])


@pytest.mark.parametrize(
    ("z_ref", "name", "said"),
    [([50, 75], "a.s2p", "Touchstone version 2"), (50 + 5j, "a.sdatb", "implies pseudo waves")],
)
def test_write_passes_on_the_choices_of_the_writer(tmp_path, z_ref, name, said):
    with pytest.warns(vf.NoticeWarning, match=said) as caught:
        assert vf.write(vf.NetworkData([1e9], MATRIX, z_ref=z_ref), tmp_path / name) == []
    assert caught[0].filename == __file__


def test_a_cascade_says_that_it_leaves_out_the_comments():
    plain = vf.NetworkData([1e9], MATRIX)
    vf.cascade(plain, plain)
    with pytest.warns(vf.NoticeWarning, match="comments"):
        assert vf.cascade(plain, plain.replace(comments="Serial 17")).comments == []


@pytest.mark.parametrize("named", [{}, {"description": "Noise"}])
def test_each_call_makes_new_inputs(named):
    first, second = (vf.UncertainArray(1.0, std=0.1, **named) for _ in range(2))
    assert_allclose((first - second).std, 0.02**0.5)


@pytest.mark.parametrize(
    ("other", "value", "std"), [("A", 1.0, 0), ("B", 1.0, 0.02**0.5), ("A", 2.0, 0.02**0.5)]
)
def test_the_same_id_and_numbers_are_one_quantity(other, value, std):
    first = vf.UncertainArray(1.0, std=0.1, id="A")
    assert_allclose((first - vf.UncertainArray(value, std=0.1, id=other)).std, std)


def test_a_std_that_fits_in_two_ways_is_announced():
    values, matrix = np.full((5, 2, 2), 0.1j), np.array([[1.0, 2.0], [3.0, 4.0]])
    with pytest.warns(vf.NoticeWarning, match="each complex value"):
        assert np.all(vf.UncertainArray(values, std=matrix).std == matrix[..., None])
    with pytest.warns(vf.NoticeWarning, match="figure for the real and the imaginary"):
        assert np.all(vf.UncertainArray(values, std=[1, 2]).std == [1, 2])
    assert np.all(vf.UncertainArray(values, std=matrix[None]).std == matrix[..., None])
    assert np.all(vf.UncertainArray(values[:, 0, 0], std=[1, 2]).std == [1, 2])


def test_an_impossible_covariance_is_announced():
    with pytest.warns(vf.NoticeWarning, match="eigenvalue -1"):
        vf.NetworkData([1e9], [0.5j], covariance=[[1, 2], [2, 1]])
    vf.NetworkData([1e9], [0.5j], covariance=[[1, 3], [3, 9]])


def test_a_band_without_uncertainty_is_announced():
    certified = vf.NetworkData([1e9], vf.UncertainArray([0.1j], std=0.01))
    with pytest.warns(vf.NoticeWarning, match="Band 2 states no uncertainty"):
        vf.merge([certified, vf.NetworkData([2e9], [0.2j])])


def test_a_copy_of_a_point_has_no_weight_in_a_mean():
    a, b = (vf.NetworkData([1e9], vf.UncertainArray([x], std=0.01)) for x in (0.1j, 0.4j))
    mean = vf.merge([a, b, a, b, b], keep="mean")
    assert_allclose(mean.s, 0.25j)
    assert_allclose(mean.data.std, 0.01 / 2**0.5)


def test_switch_terms_are_not_left_out_in_silence():
    raw = vf.VnaData([1e9], [[1, 2, 3, 4, 5]], ["S11", "S21", "S12", "S22", "a2/b2,1"])
    with pytest.warns(vf.LossWarning, match="a2/b2,1"):
        assert raw.to_network().s.tolist() == [[[1, 3], [2, 4]]]


def test_a_differential_reference_that_is_twice_the_given_one_is_announced(tmp_path):
    vf.write(vf.NetworkData([1e9], np.eye(4)[[[2, 3, 0, 1]]]), tmp_path / "a.s4p")
    options = ["--mixed-mode", "1,2:3,4", "--ports", "d", "--renormalize", "85"]
    output = run("convert", str(tmp_path / "a.s4p"), str(tmp_path / "d.s2p"), *options).output
    assert "170 ohms" in output and "42.5" in output


@pytest.mark.parametrize("name", ["a.sdatcv", "a.cti"])
def test_a_file_that_is_read_twice_is_one_quantity_without_a_notice(tmp_path, name):
    vf.write(vf.NetworkData([1e9], vf.UncertainArray(MATRIX + 0j, std=0.1)), tmp_path / name)
    first, second = (vf.read(tmp_path / name).to_network().data for _ in range(2))
    assert not (first - second).std.any()


def test_pairs_that_are_not_in_the_order_of_their_numbers_are_announced():
    network = vf.NetworkData([1e9], np.arange(16).reshape(1, 4, 4) ** 2 / 300)
    usual = network.to_mixed_mode([(1, 2), (3, 4)])["Sdd21"]
    with pytest.warns(vf.NoticeWarning, match=r"Sdd21 is taken as S\[3d,1d\]"):
        assert_allclose(network.to_mixed_mode([(3, 4), (1, 2)])["Sdd21"].values, usual.values)


def test_uncertain_frequencies_are_named_as_a_loss():
    with pytest.warns(vf.LossWarning, match="uncertainty of the frequencies"):
        assert vf.NetworkData(vf.UncertainArray([1e9], std=10.0), MATRIX).frequency[0] == 1e9
