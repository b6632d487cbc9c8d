"""Comparison, verification, budgets and physics, just inside and just past their limits."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vnaformats as vf
from tests.properties.circuits import assert_close, from_impedances, impedances
from tests.properties.numbers_as_text import number_formats
from tests.strategies import (
    REFERENCE_TRAITS,
    a4m_records,
    citi_packages,
    complexes,
    generators,
    input_lists,
    networks,
    uncertain_arrays,
)
from tests.support import codes, named, run, written

COMPARED = [*REFERENCE_TRAITS, "port_numbers", "uncertainty", "conversions", "propagation", "noise"]
PAST = st.sampled_from([0.99, 1.01])


def with_ports_in(order, network):
    """The same device under the same labels, listed in another order."""
    unmeasured = [tuple(map(list(order).index, place)) for place in network.unmeasured]
    return network.replace(
        data=network.data[:, order][:, :, order],
        ports=[network.ports[k] for k in order],
        z_ref=network.z_ref[..., order],
        conversions=[network.conversions[k] for k in order],
        propagation=None if network.propagation is None else network.propagation[:, order],
        unmeasured=unmeasured,
    )


def one_step(rng, shape):
    """A step of length 1 in any direction, at one place of an array."""
    place, step = tuple(rng.integers(shape)), np.zeros(shape, complex)
    step[place] = complexes(rng, (), 1, 1)
    return place, step


@given(networks(among=COMPARED), generators())
def test_the_order_of_ports_and_the_reference_of_noise_are_no_difference(network, rng):
    other = with_ports_in(rng.permutation(network.nports), network)
    if network.noise:
        other = network.replace(noise=network.noise.referred_to(41))
    result = vf.compare(network, other, rtol=1e-11)
    assert (result.same, result.compared) == (True, network.s.size)


@given(
    networks(among=["port_numbers", "kind"]), generators(), PAST, st.sampled_from(["atol", "rtol"])
)
def test_one_value_past_the_tolerance_is_found(network, rng, share, tolerance):
    values = network.data.values
    place, step = one_step(rng, values.shape)
    size = share * 1e-5 * (abs(values[place]) if tolerance == "rtol" else 1)
    other = with_ports_in(
        rng.permutation(network.nports), network.replace(data=values + size * step)
    )
    result = vf.compare(network, other, **{tolerance: 1e-5})
    assert (result.same, result.exceeding) == (share < 1, share > 1)
    assert result.largest.size == pytest.approx(size, rel=1e-6)
    assert result.largest.a == values[place]
    assert f"[{network.ports[place[1]]},{network.ports[place[2]]}]" in result.largest.where


def changed(network, member, factor):
    """The network with the last number of one member multiplied."""
    owner, _, name = member.rpartition(".")
    holder = network.noise if owner else network
    values = network.z_ref.values.copy() if name == "z_ref" else getattr(holder, name).copy()
    values.flat[-1] *= factor
    if owner:
        return network.replace(noise=replace(network.noise, **{name: values}))
    return network.replace(**{name: values})


NOISE = [f"noise.{name}" for name in ("frequency", "nf_min", "gamma_magnitude", "rn")]


@pytest.mark.parametrize("member", ["frequency", "z_ref", "propagation", *NOISE])
@given(
    networks(having=["noise", "propagation"], among=REFERENCE_TRAITS),
    PAST,
    st.sampled_from([1, -1]),
)
def test_every_member_is_compared(member, network, share, sign):
    tolerance = {"frequency_rtol" if "frequency" in member else "rtol": 1e-6}
    other = changed(network, member, 1 + sign * share * 1e-6)
    assert vf.compare(network, other, **tolerance).same == (share < 1)


@given(networks(having=["uncertainty"], among=[], points=3, nports=2), st.data())
def test_uncertainties_and_their_correlations_are_compared(network, data):
    covariance = network.data.covariance()
    row = data.draw(st.integers(0, len(covariance) - 1))

    def scaled(factor):
        factors = np.where(np.arange(len(covariance)) == row, factor, 1)
        return network.replace(data=network.s, covariance=covariance * np.outer(factors, factors))

    assert vf.compare(scaled(1), scaled(1 + 1e-8)).same
    assert not vf.compare(scaled(1), scaled(1 - 1e-4)).same
    assert not vf.compare(scaled(1), scaled(-1)).same


@given(networks(among=[], points=5, nports=2), number_formats, generators())
def test_rounding_excuses_the_last_digit_and_no_more(network, number_format, rng):
    content, _ = written(network, "touchstone", precision=6, number_format=number_format)
    rounded = vf.read(named(content, "rounded.s2p"))
    assert not vf.compare(network, rounded).same
    assert vf.compare(network, rounded, within_rounding=True).same
    moved = network.replace(data=network.s + 3e-5 * one_step(rng, network.s.shape)[1])
    assert vf.compare(moved, rounded, within_rounding=True).exceeding == 1


@st.composite
def measurements(draw):
    """A certificate, a measurement of the same values, and the covariance of each difference.

    The two share some of their inputs, and each has noise of its own.
    """
    certificate = draw(networks(among=["port_numbers", "unequal_reference"], points=3))
    inputs, values = draw(input_lists()), certificate.s
    a, b = (
        draw(uncertain_arrays(values=values, inputs=inputs))
        + draw(uncertain_arrays(values=0 * values, source="std"))
        for _ in range(2)
    )
    joint, size = vf.covariance(a, b), 2 * values.size
    difference = (
        joint[:size, :size] + joint[size:, size:] - joint[:size, size:] - joint[size:, :size]
    )
    blocks = np.array([difference[k : k + 2, k : k + 2] for k in range(0, size, 2)])
    return (
        certificate.replace(data=a),
        certificate.replace(data=b),
        blocks.reshape(*values.shape, 2, 2),
    )


def distances(steps, blocks):
    parts = np.stack([steps.real, steps.imag], -1)[..., None]
    return np.sqrt(parts.mT @ np.linalg.solve(blocks, parts))[..., 0, 0]


def dof_of(a, b):
    return (a.data - b.data).dof.min(axis=-1).clip(2, 1e12)


def as_if_normal(distance, a, b):
    """Hotelling's T squared is a multiple of F, which has a closed form for two dimensions."""
    dof = dof_of(a, b)
    return np.sqrt((dof - 1) * np.log1p(distance**2 / dof))


def radius(confidence):
    """A complex normal error stays within this many standard deviations."""
    return np.sqrt(-2 * np.log(1 - confidence))


@given(measurements(), generators())
def test_the_normalised_error_uses_the_covariance_of_the_difference(case, rng):
    certificate, measured, blocks = case
    steps = complexes(rng, measured.s.shape) * 8e-3
    moved = with_ports_in(
        rng.permutation(measured.nports), measured.replace(data=measured.data + steps)
    )
    want = as_if_normal(distances(steps, blocks), measured, certificate) / radius(0.95)
    result = vf.verify(moved.select(frequency=(measured.f[1], None)), certificate)
    assert_close(result.normalized_error, want[1:], 1e-6)
    assert_close(result.frequency, certificate.f[1:])
    assert (result.compared, result.exceeding) == (want[1:].size, np.sum(want[1:] > 1))
    compared = vf.compare(moved, certificate, within_uncertainty=True)
    assert compared.normalized_error.size == pytest.approx(want.max(), rel=1e-6)
    assert compared.exceeding == np.sum(want > 1)


@given(measurements(), generators(), PAST, st.sampled_from([0.9, 0.99]))
def test_one_value_past_the_limit_of_the_sweep_fails(case, rng, share, confidence):
    certificate, measured, blocks = case
    place, step = one_step(rng, measured.s.shape)
    part_of_risk = max(0.5, 1 / sum(1 / rank for rank in range(1, step.size + 1)))
    limit = radius(1 - part_of_risk * (1 - confidence) / step.size)
    dof = dof_of(measured, certificate)[place]
    distance = np.sqrt(dof * np.expm1((share * limit) ** 2 / (dof - 1)))
    step *= distance / distances(step, blocks)[place]
    result = vf.verify(measured.replace(data=measured.data + step), certificate, confidence)
    assert result.limit == pytest.approx(limit / radius(0.95))
    assert (result.passed, result.failing) == (share < 1, share > 1)


@given(
    networks(having=["uncertainty", "waves", "unmeasured"], among=REFERENCE_TRAITS, nports=3),
    st.sampled_from(["power", "pseudo", "traveling"]),
    st.permutations(range(3)),
)
def test_verification_sees_through_kinds_and_waves_and_skips_fillers(certificate, waves, order):
    whole = certificate.replace(unmeasured=())
    exact = whole.replace(data=whole.s)
    for measured in (exact.to_z(), exact.with_waves(waves)):
        assert np.nanmax(vf.verify(measured, certificate).normalized_error) < 1e-3
    result = vf.verify(with_ports_in(order, certificate.replace(data=whole.s)), whole)
    assert np.argwhere(~result.is_compared).tolist() == [[0, 2]]
    with pytest.raises(ValueError, match="reference impedance"):
        vf.verify(changed(exact, "z_ref", 1 - 1e-5), certificate)


QUANTITIES = {
    "real": np.real,
    "imaginary": np.imag,
    "magnitude": abs,
    "db": lambda value: 20 * np.log10(abs(value)),
    "phase": lambda value: np.angle(value, deg=True),
}


@given(input_lists(4), st.sampled_from(list(QUANTITIES)), st.data())
def test_a_budget_adds_the_squares_of_each_source(inputs, quantity, data):
    sources = ["Cable\tport 1", "Noise", "Cable\tport 2", "Drift"]
    inputs = [replace(one, description=text) for one, text in zip(inputs, sources, strict=True)]
    network = data.draw(
        networks(having=["uncertainty"], among=[], inputs=inputs, nports=2, points=3)
    )
    number, function = network.data[1, 1, 0], QUANTITIES[quantity]
    real, imaginary = number.jacobian.toarray() * [one.distribution.std for one in inputs]
    steps = 1e-3 * (real + 1j * imaginary)
    parts = (function(number.values + steps) - function(number.values - steps)) / 2e-3
    want = {"Cable": np.hypot(parts[0], parts[2]), "Noise": abs(parts[1]), "Drift": abs(parts[3])}
    near = f"{float(network.f[1]) / 1e3 + data.draw(st.sampled_from([-9, 9]))}kHz"
    options = ["-p", "S21", "-f", near, "-q", quantity, "-k", 3, "--json"]
    found = json.loads(run("budget", "-", *options, input=written(network, "sdatb")[0]).stdout)
    total = np.linalg.norm(parts)
    assert found["value"] == pytest.approx(function(number.values))
    assert [found["std"], found["expanded_uncertainty"]] == pytest.approx([total, 3 * total], 1e-6)
    assert [one["description"] for one in found["contributions"]] == sorted(want, key=want.get)[
        ::-1
    ]
    for one in found["contributions"]:
        std = want[one["description"]]
        assert [one["std"], one["share"]] == pytest.approx([std, (std / total) ** 2], 1e-5)


def physics(network):
    return codes(written(network, "citi")[0], "device.cti", physics=True)


@given(networks(having=["waves"], among=["unequal_reference", "complex_reference"]), generators())
def test_a_gain_just_above_one_is_not_passive(network, rng):
    symmetric, point = network.s + network.s.mT, rng.integers(len(network.f))
    symmetric /= np.linalg.norm(symmetric, 2, axis=(1, 2), keepdims=True)
    for gain, found in ((0.9999, set()), (1.0001, {"PHY001"})):
        gains = np.where(np.arange(len(network.f)) == point, gain, 0.9)[:, None, None]
        z = impedances(network.replace(data=symmetric * gains, z_ref=abs(network.z_ref.values)))
        assert (
            physics(network.replace(data=from_impedances(z, "S", network.z0, network.waves)))
            == found
        )


@given(networks(among=["port_numbers"], nports=st.integers(2, 4)), generators(), PAST)
def test_one_pair_just_past_the_allowance_is_not_reciprocal(network, rng, share):
    values = (network.s + network.s.mT) / 2
    values[(rng.integers(len(values)), *rng.permutation(network.nports)[:2])] += (
        complexes(rng, (), 1, 1) * share * 1e-3
    )
    assert physics(network.replace(data=values)) == ({"PHY002"} if share > 1 else set())


@given(networks(having=["noise"], among=[]), st.sampled_from([0.9999, 1.0, -1.0001]))
def test_an_optimum_reflection_of_one_is_not_passive(network, magnitude):
    network.noise.gamma_magnitude[-1] = magnitude
    found = codes(written(network, "touchstone", version="2.0")[0], "device.ts", physics=True)
    assert ("PHY003" in found) == (abs(magnitude) >= 1)


@given(networks(having=["uncertainty"], among=[], points=3), PAST, st.sampled_from([1, -1]))
def test_frequencies_that_agree_to_seven_digits_are_common(certificate, share, sign):
    measured = changed(certificate, "frequency", 1 + sign * share * 5e-7)
    assert len(vf.verify(measured, certificate).frequency) == (3 if share < 1 else 2)


@given(citi_packages(having=["other_arrays", "outer_variable"], among=[]), generators(), PAST)
def test_an_array_that_is_no_network_is_compared_value_by_value(package, rng, share):
    gain = package.arrays["Gain"].copy()
    gain[tuple(rng.integers(gain.shape))] *= 1 + rng.choice([-1e-5, 1e-5]) * share
    other = vf.CitiPackage(package.name, package.variables, package.arrays | {"Gain": gain})
    result = vf.compare(package, other, rtol=1e-5)
    assert (result.same, result.exceeding) == (share < 1, share > 1)


@given(a4m_records(version="3.0", having=["smoothing", "microphones", "error_code"]))
def test_each_member_of_a_record_is_compared(record):
    *others, last = record.channels
    one_more = np.arange(record.points) == record.points - 1
    channels = [
        replace(last, counts=last.counts + one_more),
        replace(last, unsmoothed_counts=last.unsmoothed_counts + one_more),
        replace(last, gain_product=-last.gain_product),
    ]
    changes = [{"channels": [*others, one]} for one in channels]
    changes += [{"end_frequency": 29_999}, {"microphones": {}}, {"serial_number": "7"}]
    changes.append({"error_code": record.error_code._replace(lowest=None)})
    assert vf.compare(vf.A4mLog([record]), vf.A4mLog([replace(record)])).same
    for change in changes:
        assert not vf.compare(vf.A4mLog([record]), vf.A4mLog([replace(record, **change)])).same
