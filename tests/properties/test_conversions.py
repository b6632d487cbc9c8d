"""Conversions between formats and to other libraries keep the device, its ports and its noise."""

import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vnaformats as vf
from tests.properties.circuits import (
    assert_close,
    assert_same_device,
    assert_same_noise,
    impedances,
    terminated,
)
from tests.strategies import REFERENCE_TRAITS, distributions, networks, uncertain_arrays
from tests.support import run, with_one_input, written

CONSTANT = ["kind", "uncertainty", "unequal_reference", "complex_reference", "port_numbers"]
HELD = {
    "touchstone": ["kind", "unequal_reference", "noise"],
    "mdif": ["kind", "noise"],
    "citi": [*CONSTANT, "varying_reference", "mixed_mode"],
    "csv": [*CONSTANT, "varying_reference", "mixed_mode"],
    "ivi": ["kind", *REFERENCE_TRAITS, "port_numbers", "mixed_mode", "noise"],
    **dict.fromkeys(["sdatcv", "vdatcv", "scolcv", "vcolcv", "sdatb", "vdatx"], CONSTANT),
}


def through(format, network):
    found = vf.read(written(network, format)[0], format=format)
    found = found[0] if isinstance(found, vf.Collection) else found
    return found.to_network().replace(waves=network.waves)


@pytest.mark.parametrize("first", HELD)
@given(second=st.sampled_from(list(HELD)), data=st.data())
def test_two_formats_in_a_row_keep_the_device(first, second, data):
    traits = set(HELD[first]) & set(HELD[second])
    network = data.draw(networks(having=["waves"], among=traits, waves="pseudo", points=2))
    found = through(second, through(first, network))
    assert_same_device(found, network)
    assert found.ports == network.ports
    if "citi" not in (first, second) and "csv" not in (first, second):
        assert_close(
            found.to_s().covariance_per_frequency(), network.to_s().covariance_per_frequency()
        )
    elif found.kind == network.kind:
        assert_close(found.data.std, network.data.std)


@given(networks(having=["unequal_reference", "port_numbers"], among=["kind"], nports=3, points=5))
def test_convert_resamples_then_renormalises_then_selects(network):
    low, high = network.f[0] + 1e8, network.f[3] - 1e8
    ports = f"{network.ports[2]},{network.ports[0]}"
    options = [
        "--band",
        f"{low}Hz:{high}Hz",
        "--resample",
        4,
        "--renormalize",
        35,
        "--ports",
        ports,
    ]
    with tempfile.TemporaryDirectory() as folder:
        source, target = Path(folder, "in.cti"), Path(folder, "out.ts")
        vf.write(network, source)
        assert run("convert", source, target, *options, "--kind", "Y").exit_code == 0
        found = vf.read(target)
    frequency = np.linspace(low, high, 4)
    values = np.apply_along_axis(
        lambda one: np.interp(frequency, network.f, one), 0, network.data.values
    )
    z = impedances(network.replace(frequency=frequency, data=values))
    assert_close(found.f, frequency)
    assert_close(found.z_ref.values, [35, 35])
    assert_close(np.linalg.inv(found.data.values), terminated(z, np.full(3, 35.0), [2, 0]))


@given(
    networks(having=["waves"], among=[*REFERENCE_TRAITS, "kind", "noise", "propagation"], points=3)
)
def test_scikit_rf_gets_the_same_device(network):
    theirs = network.to_skrf()
    assert_close(theirs.z, impedances(network))
    back = vf.from_skrf(theirs)
    assert_same_device(back, network)
    assert np.array_equal(back.propagation, network.propagation)


@given(networks(having=["noise"], among=["unequal_reference", "complex_reference"], waves="power"))
def test_scikit_rf_finds_the_same_noise(amplifier):
    noise = amplifier.noise
    network = amplifier.replace(frequency=noise.frequency, data=amplifier.s[[0] * len(noise.rn)])
    theirs = network.to_skrf()
    gamma = (theirs.z_opt - 33) / (theirs.z_opt + 33)
    polar = abs(gamma), np.angle(gamma, deg=True)
    assert_same_noise(vf.Noise(theirs.f, theirs.nfmin_db, *polar, theirs.rn, z_ref=33), noise)


@given(uncertain_arrays((3,)))
def test_gtc_gets_the_same_covariance(array):
    from GTC import get_covariance

    numbers = array.to_gtc()
    parts = [part for one in numbers for part in (one.real, one.imag)[: array.std.ndim]]
    assert_close([[get_covariance(a, b) for a in parts] for b in parts], array.covariance())
    assert_close(vf.from_gtc(numbers).covariance(), array.covariance())


@given(distributions())
def test_draws_have_the_mean_and_the_spread_of_their_input(distribution):
    draws = with_one_input(distribution, -2 + 1j).sample(40_000, 1).ravel() - 0.5
    assert_close(draws.real, -2 * draws.imag)
    if isinstance(distribution, vf.StudentT | vf.StudentTFromSamples):
        from scipy.stats import t

        dof = getattr(distribution, "dof", None) or len(distribution.samples) - 1
        assert np.quantile(draws.imag, 0.9) == pytest.approx(
            distribution.std * t.ppf(0.9, dof), 0.05
        )
    else:
        assert draws.imag.std() == pytest.approx(distribution.std, 0.03)
        assert abs(draws.imag.mean()) < 0.03 * distribution.std
