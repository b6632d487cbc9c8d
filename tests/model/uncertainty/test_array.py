"""Uncertain arrays: the order of components, indexing, polar forms, and joint covariance."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import vnaformats as vf
from tests.support import random_network, written
from vnaformats.formats.core.features import Feature
from vnaformats.formats.core.losses import has

FACTOR = np.random.default_rng(0).normal(size=(24, 5))
VALUES = np.arange(1.0, 25).view(complex).reshape(3, 2, 2)
COVARIANCE = FACTOR @ FACTOR.T


@pytest.fixture(params=["jacobian", "covariance"])
def array(request):
    if request.param == "covariance":
        return vf.UncertainArray(VALUES, covariance=COVARIANCE)
    inputs = [vf.Input(distribution=vf.Normal(7, 2)) for _ in range(5)]
    return vf.UncertainArray(VALUES, jacobian=FACTOR / 2, inputs=inputs)


def assert_selects(part):
    """Each component of VALUES is its own position, from 1."""
    rows = np.asarray(part).ravel().view(float).astype(int) - 1
    assert_allclose(part.covariance(), COVARIANCE[np.ix_(rows, rows)], atol=1e-12)
    assert_allclose(part.std.ravel() ** 2, COVARIANCE[rows, rows])


@pytest.mark.parametrize(
    "index",
    [
        ...,
        1,
        (2, 1, 0),
        np.s_[::-1, :, 1],
        [2, 2, 0],
        np.s_[:, None, 0],
        VALUES.real > 9,
        np.s_[:0],
    ],
)
def test_indexing_keeps_every_correlation(array, index):
    assert np.array_equal(array[index].values, VALUES[index])
    assert array[index].std.shape == (*VALUES[index].shape, 2)
    assert_selects(array[index])


def test_so_do_other_rearrangements(array):
    for part in (array.transpose(2, 0, 1).reshape(-1), array.real, array[1].imag, *array):
        assert_selects(part)
    assert array[0, 0, 1].imag.values == 4
    assert array.real.imag.std.max() == 0


def test_the_jacobian_and_inputs_give_the_covariance(array):
    scaled = array.jacobian.toarray() * [one.distribution.std for one in array.inputs]
    assert_allclose(scaled @ scaled.T, COVARIANCE, atol=1e-10)


def test_pickling_keeps_the_inputs(array):
    copy = pickle.loads(pickle.dumps(array[1:]))
    assert_selects(copy)
    assert_allclose(vf.covariance(array[0], copy), COVARIANCE, atol=1e-10)


def test_models_pickle():
    noise = vf.Noise([1e9], [1], [0.5], [10], [9])
    network = random_network(inputs=2, noise=noise, z_ref=[50, 75])
    kit = vf.Collection({"network": network, "ratios": network.to_vna_data()})
    copy = pickle.loads(pickle.dumps(kit))
    assert vf.compare(kit, copy, rtol=0).same
    assert copy["ratios"].data.inputs == network.data.inputs


@pytest.mark.parametrize(
    ("name", "function"),
    [
        ("magnitude", abs),
        ("db", lambda z: 20 * np.log10(abs(z))),
        ("phase", lambda z: np.angle(z, deg=True)),
    ],
)
def test_polar_forms_against_finite_differences(array, name, function):
    array = array.transpose(1, 0, 2)
    values, got = array.values, getattr(array, name)
    steps = 1e-6 * np.eye(24).view(complex).reshape(24, *values.shape)
    slopes = ((function(values + steps) - function(values - steps)) / 2e-6).reshape(24, -1).T
    assert_allclose(got.values, function(values))
    assert_allclose(got.covariance(), slopes @ array.covariance() @ slopes.T, atol=1e-5)


def test_polar_forms_of_real_numbers_and_of_zero():
    real = vf.UncertainArray(-2.0, std=0.1)
    assert (real.magnitude.std, real.phase.values, real.phase.std) == pytest.approx((0.1, 180, 0))
    zeros = vf.UncertainArray([0j, 0j, 1j], std=[0.1, 0, 0.1])
    assert_allclose(zeros.magnitude.std, [np.nan, 0, 0.1])
    assert zeros.db.values.tolist() == [-np.inf, -np.inf, 0]
    assert zeros[:0].phase.std.shape == (0,)


def test_std_is_for_each_value_or_for_each_part():
    assert vf.UncertainArray([1j, 2j], std=[3, 4]).std.tolist() == [[3, 3], [4, 4]]
    assert vf.UncertainArray([1j], std=[[3, 4]]).covariance().tolist() == [[9, 0], [0, 16]]
    assert not vf.UncertainArray([1j]).covariance().any()


@pytest.mark.parametrize(
    "arguments",
    [
        {"std": -1},
        {"std": 1, "covariance": np.eye(2)},
        {"covariance": np.eye(3)},
        {"covariance": [[1, 0], [0.5, 1]]},
        {"covariance": -np.eye(2)},
        {"jacobian": np.eye(2)},
        {"jacobian": np.eye(2), "inputs": [vf.Input()]},
        {"jacobian": 1j * np.eye(2), "inputs": [vf.Input(), vf.Input()]},
        {"jacobian": np.eye(2), "inputs": [vf.Input(b"a"), vf.Input(b"a")]},
    ],
)
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(ValueError, match=r"std|covariance|jacobian|same id"):
        vf.UncertainArray([1j], **arguments)


def through_file(jacobian, inputs):
    data = vf.UncertainArray([0.5 + 0j], jacobian=jacobian, inputs=inputs)
    return vf.read(written(vf.NetworkData([1e9], data), "sdatb")[0]).data.real


def test_one_id_is_one_input_whatever_distribution_each_file_states():
    own = vf.Input(b"own", distribution=vf.Normal(0, 4))
    a = through_file([[3, 1], [0, 0]], [vf.Input(b"shared", distribution=vf.Normal(0, 2)), own])
    b = through_file([[-5], [0]], [vf.Input(b"shared", distribution=vf.Uniform(0, 12**0.5 / 10))])
    want = np.array([[6**2 + 4**2, 6 * -0.5], [6 * -0.5, 0.5**2]])
    assert_allclose(vf.covariance(a, b), want)
    assert_allclose(vf.covariance(b, a), want[::-1, ::-1])


def test_stated_covariances_are_one_only_if_their_id_and_content_are():
    first, again, other = (vf.UncertainArray(value, std=2, id="A") for value in (1.0, 1.0, 1.5))
    exact = vf.UncertainArray(1.0)
    assert_allclose(vf.covariance(first, again, other, exact)[0], [4, 4, 0, 0])


@pytest.mark.parametrize("joint", [True, False])
def test_a_part_is_indefinite_only_by_its_own_covariance(joint):
    good, bad = np.eye(2), np.array([[1, 2], [2, 1]])
    covariance = np.block([[good, 0 * good], [0 * good, bad]]) if joint else [good, bad]
    with pytest.warns(vf.NoticeWarning, match="impossible"):
        data = vf.UncertainArray([1j, 2j], covariance=covariance)
    parts = [vf.NetworkData(np.arange(len(one)), one) for one in (data[:1], data[1:], data)]
    assert [has(one, Feature.INDEFINITE_COVARIANCE) for one in parts] == [False, True, True]
