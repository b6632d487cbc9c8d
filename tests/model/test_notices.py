"""Choices and assumptions that lose no numbers reach a program as a NoticeWarning."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import vnaformats as vf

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


def test_two_quantities_from_identical_numbers_are_announced_when_they_meet():
    first, second = (vf.UncertainArray([1.0, 2.0], std=0.1) for _ in range(2))
    assert_allclose((first * 2 + first).std, 0.3)
    with pytest.warns(vf.NoticeWarning, match="fully correlated"):
        assert_allclose((first[0] * 2 + np.sqrt(second)[0]).std, 0.25)


@pytest.mark.parametrize(("other", "std"), [("Cable A", 0.2), ("Cable B", 0.02**0.5)])
def test_a_description_settles_whether_two_quantities_are_one(other, std):
    first, second = (vf.UncertainArray(1.0, std=0.1, description=one) for one in ("Cable A", other))
    assert_allclose((first + second).std, std)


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
