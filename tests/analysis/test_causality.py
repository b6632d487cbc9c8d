"""The causality metric of `check --physics`, against scikit-rf."""

import re

import numpy as np
import pytest

import vnaformats as vf
from tests.support import named, written

FREQUENCY = np.linspace(1e8, 2e10, 401)


def delayed(seconds):
    return np.exp(-2j * np.pi * FREQUENCY * seconds)


def two_port(transmission, reflection):
    return vf.NetworkData(
        FREQUENCY, np.moveaxis([[reflection, transmission], [transmission, reflection / 2]], -1, 0)
    )


def findings(network):
    report = vf.check(named(written(network, "citi")[0], "device.cti"), physics=True)
    return [one.message for one in report.diagnostics if one.code == "PHY005"]


@pytest.mark.parametrize(("echo", "rating"), [(0, "poor"), (0.05, "poor"), (0.104, "inconclusive")])
def test_the_metric_agrees_with_scikit_rf(echo, rating):
    deembedding = pytest.importorskip("skrf.calibration.deembedding")
    network = two_port(0.6 * delayed(-3e-10) + echo * delayed(9e-10), 0.1 * delayed(2e-10))
    (message,) = findings(network)
    want = deembedding.IEEEP370_FD_QM().check_causality(network.to_skrf())
    assert float(re.search(r"is (\S+) %", message)[1]) == pytest.approx(want, abs=0.051)
    assert message.startswith("S[1,2]") and message.endswith(rating)


def test_a_causal_device_passes_in_any_order_of_frequencies():
    network = two_port(0.6 * delayed(3e-10), 0.1 * delayed(2e-10))
    assert not findings(network)
    assert not findings(vf.NetworkData(FREQUENCY[::-1], network.s[::-1]))
    assert findings(vf.NetworkData(FREQUENCY[::-1], network.s[::-1].conj()))


@pytest.mark.parametrize("points", [3, 11, 401])
def test_noise_rounding_and_constants_are_no_fault(points):
    rng, line = np.random.default_rng(0), np.linspace(0, 0.2 + 0.07j, points)
    for _ in range(10):
        noise = 1e-4 * rng.normal(size=(points, 2)) @ [1, 1j]
        values = np.stack([noise, line.round(4), line + noise, 0 * line + 0.1], -1)
        assert not findings(vf.NetworkData(FREQUENCY[:points], values.reshape(-1, 2, 2)))
