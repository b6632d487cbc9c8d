"""The smallest inputs on which a model's answer changes."""

import numpy as np
import pytest

import vnaformats as vf
from tests.support import random_network, written


def test_two_points_are_a_range():
    assert "2 points from 1 GHz to 2 GHz" in repr(random_network(points=2))


def test_tables_of_inputs_are_equal_only_if_their_inputs_are():
    first, second = (random_network(inputs=2, seed=seed).data.inputs for seed in (1, 2))
    assert (first == list(first), first == second) == (True, False)


def test_factorising_links_no_numbers_that_the_covariance_keeps_apart():
    roots = np.random.default_rng(0).normal(size=(2, 8, 8))
    covariance = roots @ roots.swapaxes(1, 2)
    covariance[1, 3, :] = covariance[1, :, 3] = 0
    covariance[1, 3, 3] = 4
    data = vf.NetworkData([1, 2], np.zeros((2, 2, 2)), covariance=covariance).data
    jacobian = data.jacobian.toarray()
    assert np.flatnonzero((jacobian @ jacobian.T)[8 + 3]).tolist() == [8 + 3]
    assert (jacobian @ jacobian.T)[:8, :8] == pytest.approx(covariance[0])


def test_correlation_between_frequencies_is_reported_only_where_it_is_stated():
    values, linked = np.zeros((2, 1, 1), complex), np.eye(4)
    linked[0, 2] = linked[2, 0] = 0.5
    losses = [
        written(vf.NetworkData([1, 2], values, covariance=matrix), "sdatcv")[1]
        for matrix in (np.eye(4), linked)
    ]
    assert losses == [[], ["correlation between frequencies"]]


def test_a_covariance_of_the_wrong_shape_names_both_right_ones():
    with pytest.raises(ValueError, match=r"\(4, 4\).*\(2, 2, 2\)"):
        vf.NetworkData([1, 2], np.zeros((2, 1, 1)), covariance=np.eye(3))
