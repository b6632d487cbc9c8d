"""Operations on the frequencies of a sweep, against NumPy."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import vnaformats as vf
from tests.properties.circuits import (
    assert_close,
    assert_follows,
    assert_same_noise,
    from_impedances,
    impedances,
    noise_rows,
)
from tests.strategies import REFERENCE_TRAITS, generators, networks, noises, vna_data

ALONG = [*REFERENCE_TRAITS, "kind", "uncertainty", "propagation", "noise", "port_numbers"]
SWEEPS = networks(among=ALONG, points=5) | vna_data(among=ALONG, points=5)


def assert_has_points(result, sweep, points):
    assert result.f.tolist() == sweep.f[points].tolist()
    assert_follows(result.data, lambda one: one.data.values[points], sweep)
    assert_close(result.z0, sweep.z0[points])
    if getattr(sweep, "propagation", None) is not None:
        assert_close(result.propagation, sweep.propagation[points])


@given(SWEEPS, st.integers(0, 1), st.integers(3, 4))
def test_a_band_includes_its_ends_and_nothing_past_them(sweep, first, last):
    low, high = sweep.f[[first, last]]
    assert_has_points(sweep.select(frequency=(low, high)), sweep, np.s_[first : last + 1])
    narrower = sweep.select(frequency=(low * (1 + 1e-10), high * (1 - 1e-10)))
    assert_has_points(narrower, sweep, np.s_[first + 1 : last])
    rounded = sweep.select(frequency=(low * (1 + 1e-14), high * (1 - 1e-14)))
    assert len(rounded.f) == last + 1 - first
    assert sweep.select(frequency=(None, high)).f[0] == sweep.f[0]


@given(networks(having=["noise"], among=["unequal_reference"], points=5))
def test_a_band_cuts_the_noise_on_its_own_grid(network):
    rows = noise_rows(network.noise)
    above = network.select(frequency=(min(network.f[1], network.noise.frequency[1]), None))
    assert_close(noise_rows(above.noise)[:, 1:], rows[1:, 1:])
    below = network.select(frequency=(None, network.f[2]))
    assert_close(noise_rows(below.noise)[:, 1:], rows[rows[:, 0].real <= network.f[2], 1:])


@given(SWEEPS, generators())
def test_interpolation_is_linear_in_every_member(sweep, rng):
    new = np.array([*rng.uniform(sweep.f[0], sweep.f[-1], 3), sweep.f[-1], sweep.f[0]])

    def between(rows):
        return np.apply_along_axis(lambda column: np.interp(new, sweep.f, column), 0, rows)

    result = sweep.interpolated(new)
    assert result.f.tolist() == new.tolist()
    assert_follows(result.data, lambda one: between(one.data.values), sweep)
    assert_close(result.z0, between(sweep.z0))
    assert_same_noise(getattr(result, "noise", None), getattr(sweep, "noise", None))
    if getattr(sweep, "propagation", None) is not None:
        assert_close(result.propagation, between(sweep.propagation))
    for outside in (sweep.f[0] * (1 - 1e-10), sweep.f[-1] * (1 + 1e-10)):
        with pytest.raises(vf.ConversionError):
            sweep.interpolated([outside])


@given(SWEEPS, generators())
def test_sorting_moves_every_member(sweep, rng):
    shuffled = sweep.replace(frequency=rng.permutation(sweep.f))
    assert_has_points(shuffled.sorted(), shuffled, np.argsort(shuffled.f))


KEPT = {"first": [1, 0, 0], "last": [0, 0, 1], "mean": [1 / 3] * 3}


@given(
    networks(having=["noise", "propagation"], among=["uncertainty"], points=5),
    st.sampled_from(list(KEPT)),
    generators(),
)
def test_a_repeated_frequency_keeps_what_was_asked_for(network, keep, rng):
    grid, weights = np.array([2e9, 3e9, 2e9, 1e9, 2e9]), np.zeros((3, 5))
    weights[0, 3], weights[1, ::2], weights[2, 1] = 1, KEPT[keep], 1
    columns = rng.uniform([0.3, 0.1, -170, 30], [1.2, 0.6, 170, 90], (5, 4)).T
    noise = vf.Noise(grid / 2, *columns, z_ref=network.noise.z_ref)
    repeated = network.replace(frequency=grid, noise=noise)
    with pytest.raises(vf.ConversionError):
        repeated.sorted()
    result = repeated.sorted(keep)
    assert_follows(result.data, lambda one: np.tensordot(weights, one.data.values, 1), repeated)
    assert_close(result.propagation, weights @ network.propagation)
    assert result.noise.z_ref == noise.z_ref
    for name in ("frequency", "nf_min", "gamma_opt", "rn"):
        assert_close(getattr(result.noise, name), weights @ getattr(noise, name))


@given(networks(having=["noise"], among=[]), st.sampled_from(["nf_min", "gamma_angle", "rn"]))
def test_noise_rows_that_differ_in_one_number_are_no_repeats(network, name):
    names = ("frequency", "nf_min", "gamma_magnitude", "gamma_angle", "rn")
    twice = {one: getattr(network.noise, one)[[0, 0]] for one in names}
    assert len(network.replace(noise=vf.Noise(**twice)).sorted().noise.frequency) == 1
    twice[name][1] *= 1.001
    with pytest.raises(vf.ConversionError):
        network.replace(noise=vf.Noise(**twice)).sorted()


@given(st.data())
def test_merged_bands_get_the_form_of_the_first(data):
    always, traits = ["waves", "propagation", "noise", "comments"], ["kind", "uncertainty"]
    high = data.draw(networks(having=always, among=[*traits, *REFERENCE_TRAITS]))
    noise = data.draw(noises(high.f[0] / 3))
    low = data.draw(
        networks(having=always, among=traits, frequency=high.f / 999, z_ref=high.z_ref, noise=noise)
    )
    low = low.replace(z_ref_assumed=data.draw(st.booleans()))
    result = vf.merge([high, low])

    def joined(*bands):
        z, z0 = np.concatenate([*map(impedances, bands)]), np.concatenate([low.z0, high.z0])
        return from_impedances(z, high.kind, z0, high.waves)

    assert_follows(result.data, joined, low, high)
    assert (result.kind, result.z_ref_assumed) == (high.kind, low.z_ref_assumed)
    assert result.f.tolist() == [*low.f, *high.f]
    assert_close(result.z0, np.concatenate([low.z0, high.z0]))
    assert_close(result.propagation, np.concatenate([low.propagation, high.propagation]))
    assert set(result.comments) == {*low.comments, *high.comments}
    rows = np.concatenate([noise_rows(low.noise), noise_rows(high.noise)])
    np.testing.assert_allclose(noise_rows(result.noise), rows[np.argsort(rows[:, 0].real)])


@pytest.mark.filterwarnings("ignore:The phase of")
@given(SWEEPS, generators())
def test_polar_interpolation_is_linear_in_magnitude_and_phase(sweep, rng):
    new = rng.uniform(sweep.f[0], sweep.f[-1], 3)

    def between(column):
        size, phase = (
            np.interp(new, sweep.f, x) for x in (abs(column), np.unwrap(np.angle(column)))
        )
        return size * np.exp(1j * phase)

    assume(np.all(abs(sweep.data.values) > sweep.data.std.max(axis=-1)))
    result = sweep.interpolated(new, "polar")
    assert_follows(result.data, lambda n: np.apply_along_axis(between, 0, n.data.values), sweep)


@pytest.mark.filterwarnings("ignore:The sweeps differ mainly")
@given(networks(among=[*REFERENCE_TRAITS, "kind", "uncertainty"]), generators())
def test_a_mean_is_one_quantity_in_any_order_of_the_sweeps(network, rng):
    noise = rng.normal(0, 0.01, (4, *network.data.shape, 2)) @ [1, 1j] * network.data.values
    sweeps = [network.replace(data=network.data + one) for one in noise]
    mean, shuffled = vf.mean(sweeps).data, vf.mean([sweeps[k] for k in rng.permutation(4)]).data
    assert_close(mean.values, network.data.values + noise.mean(axis=0))
    scatter = np.cov(noise.reshape(4, -1).view(float).T) / 4
    assert_close(mean.covariance(), network.data.covariance() + scatter)
    assert (mean - shuffled).std.max() < 1e-12 * mean.std.max()


@pytest.mark.filterwarnings("ignore:U would mislead")
@given(networks(having=["uncertainty"], among=["unequal_reference"]), st.floats(1, 3))
def test_a_table_lists_each_quantity_with_k_times_its_uncertainty(network, k):
    pytest.importorskip("pandas")
    frame = vf.table(network, quantities="db,phase,magnitude,imaginary", k=k).to_dataframe()
    for row, column in np.ndindex(network.nports, network.nports):
        z, name = network.data[:, row, column], f"S[{row + 1},{column + 1}]"
        wanted = {"db": 20 * np.log10(abs(z)), "phase": np.angle(z, True), "magnitude": abs(z)}
        for quantity, want in (wanted | {"im": z.imag}).items():
            assert_close(frame[f"{name} {quantity}"], want.values)
            assert_close(frame[f"{name} U_{quantity}"], k * want.std, 1e-6)
