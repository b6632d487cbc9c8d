"""Uncertainties whose sign or size is known from a calculation by hand."""

import numpy as np
import pytest

import vnaformats as vf
from tests.support import with_one_input


def test_phase_rises_with_the_imaginary_part():
    number = with_one_input(vf.StandardNormal(), slope=1e-3j)[0, 0, 0]
    assert vf.covariance(number.phase, number.imag)[0, 1] > 0


def test_the_mean_of_three_samples_is_drawn_with_two_degrees_of_freedom():
    mean = vf.StudentTFromSamples([1, 2, 3])
    draws = with_one_input(mean).sample(100_000, 0).real.ravel() - 0.5
    assert np.quantile(draws, 0.975) / mean.std == pytest.approx(4.303, rel=0.05)


def test_mixed_mode_scales_the_uncertainty_of_a_shared_reference():
    z_ref = vf.UncertainArray([50 + 0j, 50 + 0j], covariance=np.kron(np.ones((2, 2)), np.eye(2)))
    mixed = vf.NetworkData([1e9], np.zeros((1, 2, 2)), z_ref=z_ref).to_mixed_mode([(1, 2)])
    assert mixed.z_ref.std[:, 0] == pytest.approx([2, 0.5])
