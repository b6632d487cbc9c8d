"""Means, type B terms, receiver values, N-ports and interpolation, against peers and theory."""

import itertools

import GTC
import numpy as np
import pytest
import skrf
from numpy.testing import assert_allclose
from scipy import stats

import vnaformats as vf
from tests.support import written

pytestmark = pytest.mark.filterwarnings("error::vnaformats.NoticeWarning")

F = np.array([1e9, 2.5e9, 3e9])
INPUTS = [vf.Input(bytes([k + 1]) * 16) for k in range(3)]


def numbers(seed, *shape):
    return np.random.default_rng(seed).normal(0, 0.15, (*shape, 2)) @ [1, 1j]


def uncertain(values, seed):
    jacobian = np.random.default_rng(seed).normal(0, 1e-3, (2 * values.size, len(INPUTS)))
    return vf.UncertainArray(values, jacobian=jacobian, inputs=INPUTS)


def network(count, seed, **members):
    """Port k transmits mainly to port k + N / 2, and nothing is reciprocal."""
    values = numbers(seed, 3, count, count) + 0.7 * np.roll(np.eye(count), count // 2, axis=0)
    return vf.NetworkData(F, uncertain(values, seed), **members)


def peer(one):
    return skrf.Network(f=one.f, f_unit="Hz", s=one.s, z0=one.z0)


def assert_agrees_with_monte_carlo(function, *sweeps):
    draws = vf.Collection([("", one) for one in sweeps]).sample(400, rng=1)
    results = [
        function(*(one.replace(data=own[k]) for one, own in zip(sweeps, draws, strict=True))).s
        for k in range(400)
    ]
    spread = np.std(np.array(results)[..., None].view(float), axis=0)
    assert_allclose(function(*sweeps).data.std, spread, rtol=0.15)


def repeats(count):
    return [vf.NetworkData(F, 0.5j + numbers(seed, 3, 2, 2) / 10) for seed in range(count)]


@pytest.mark.parametrize("route", ["mean", "sdatb", "sdatx", "from_skrf"])
def test_a_mean_is_gtcs_type_a_estimate(route):
    sweeps = repeats(5)
    mean = vf.from_skrf(list(map(peer, sweeps))) if route == "from_skrf" else vf.mean(sweeps)
    if route.startswith("sdat"):
        mean = vf.read(written(mean, route)[0])
    a, b = GTC.type_a.multi_estimate_complex([[x.s[k, k, 0] for x in sweeps] for k in (0, 1)])
    want = GTC.magnitude(a * b) + GTC.ureal(0, 1e-3, 7)
    got = abs(mean.data[0, 0, 0] * mean.data[1, 1, 0]) + vf.influence("", vf.StudentT(0, 1e-3, 7))
    assert (float(got), float(got.std), float(got.dof)) == pytest.approx((want.x, want.u, want.df))
    assert got.to_gtc().df == pytest.approx(want.df)
    assert vf.from_gtc(got.to_gtc()).dof == pytest.approx(want.df)
    assert_allclose(mean.data.dof, 4)


@pytest.mark.parametrize("format", ["sdatcv", "citi", "csv", "json"])
def test_lost_degrees_of_freedom_are_named(format):
    assert "degrees of freedom of the uncertainty" in written(vf.mean(repeats(3)), format)[1]
    assert not any("freedom" in one for one in written(network(2, 1), format)[1])


def test_a_mean_that_drift_makes_too_small_is_announced():
    drifting = [vf.NetworkData(F, -0.9 * np.exp(1j * turn * F / 3e9)) for turn in (-0.1, 0, 0.1)]
    loss = 0.9 * (1 - np.cos(0.1)) * 2 / 3
    with pytest.warns(vf.NoticeWarning, match=f"at 3 GHz, the magnitude of the mean is {loss:.2g}"):
        vf.mean(drifting)
    gain = 1 + vf.influence("Gain", vf.Normal(0, 1.2 * loss))
    vf.mean([one.replace(data=one.data * gain) for one in drifting])


@pytest.mark.parametrize("count", [2, 3, 30])
def test_noise_around_zero_is_not_taken_for_drift(count):
    vf.mean([vf.NetworkData(np.arange(100), numbers(k, 100, 2, 2)) for k in range(count)])


def test_draws_of_a_mean_have_students_t_distribution():
    mean = vf.mean(repeats(4))["S21"][0].real
    draws = (mean.sample(20_000, rng=1) - mean.values) / mean.std
    assert stats.kstest(draws, stats.t(3).cdf).pvalue > 0.01


def test_a_mean_keeps_shared_uncertainty_and_averages_that_of_each_sweep():
    shared = vf.influence("Calibration", vf.Normal(0, 0.02))
    sweeps = [
        one.replace(data=one.data + shared + vf.influence("Noise", vf.Normal(0, 0.01)))
        for one in repeats(4)
    ]
    budget = vf.budget(vf.mean(sweeps)["S12"][1].real)
    scatter = np.std([one.s[1, 0, 1].real for one in sweeps], ddof=1) / 2
    want = {"Calibration": 0.02, "Noise": 0.005, "Repeatability": scatter}
    assert {one.description: one.std for one in budget.contributions} == pytest.approx(want)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"z_ref": [50, 75]}, "reference"),
        ({"frequency": F + 1}, "frequen"),
        ({"ports": [2, 1]}, "ports"),
    ],
)
def test_only_repeats_of_one_measurement_have_a_mean(change, words):
    first, second = repeats(2)
    with pytest.raises(vf.ConversionError, match=words):
        vf.mean([first, second.replace(**change)])
    with pytest.warns(vf.NoticeWarning, match="1 and 3 have identical"):
        vf.mean([first, second, first])


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (vf.StandardNormal(), stats.norm()),
        (vf.Normal(-2, 3), stats.norm(-2, 3)),
        (vf.StandardUniform(), stats.uniform()),
        (vf.Uniform(-1, 4), stats.uniform(-1, 5)),
        (vf.CurvilinearTrapezoid(-1, 4, 0), stats.uniform(-1, 5)),
        (vf.Trapezoidal(-1, 4, 0.5), stats.trapezoid(0.25, 0.75, -1, 5)),
        (vf.Triangular(-1, 4), stats.triang(0.5, -1, 5)),
        (vf.ArcSine(-1, 4), stats.arcsine(-1, 5)),
        (vf.Exponential(3), stats.expon(0, 3)),
        (vf.Gamma(2, 3), stats.gamma(2, 0, 3)),
        (vf.ChiSquared(3), stats.chi2(3)),
        (vf.StudentT(-2, 3, 5), stats.norm(-2, 3)),
        (vf.StudentTFromSamples((1, 5)), stats.norm(3, 2)),
        (vf.RandomChoicesFromSamples(b"", (1, 5)), stats.norm(3, 2)),
    ],
)
def test_an_influence_has_the_mean_and_the_spread_of_its_distribution(ours, theirs):
    term = vf.influence("Term", ours, shape=(2, 3))
    assert_allclose(term.values, np.full((2, 3), theirs.mean()))
    assert_allclose(term.covariance(), theirs.var() * np.eye(6))
    assert {(one.description, one.distribution) for one in term.inputs} == {("Term", ours)}


def test_influences_are_independent_unless_they_have_one_id():
    a, b, c, d = (vf.influence("A", vf.Normal(0, 1), id=one) for one in (None, None, "x", "x"))
    assert_allclose([(a - b).std, (c - d).std], [2**0.5, 0])
    with pytest.raises(ValueError, match="impossible"):
        vf.influence("A", vf.Uniform(1, -1))
    with pytest.raises(TypeError, match="single numbers"):
        vf.influence("A", vf.Normal(0, np.ones(3)), 3)


def waves_of(device):
    """The incident and outgoing waves, frequency x port x source, with unmatched idle ports."""
    count = device.nports
    sources = np.eye(count) * (1 + numbers(8, 3, 1, count))
    loads = numbers(9, 3, count, count) * (1 - np.eye(count))
    columns = [
        np.linalg.solve(np.eye(count) - loads[:, :, k, None] * device.s, sources[:, :, k, None])
        for k in range(count)
    ]
    a = np.concatenate(columns, axis=2)
    return a, device.s @ a


@pytest.mark.parametrize("form", ["receivers", "switch terms", "ratios to the reference"])
@pytest.mark.parametrize("count", [2, 3])
def test_s_parameters_follow_from_the_waves(form, count):
    device, columns = network(count, 1), {}
    a, b = waves_of(device)
    for i, j in np.ndindex(count, count):
        port, source = i + 1, j + 1
        if form == "receivers":
            columns |= {f"b{port},{source}": b[:, i, j], f"a{port},{source}": a[:, i, j]}
            continue
        columns[f"S{port}{source}"] = b[:, i, j] / a[:, j, j]
        if i != j and form == "switch terms":
            columns[f"a{port}/b{port},{source}"] = a[:, i, j] / b[:, i, j]
        elif i != j:
            columns[f"a{source}/a{port},{source}"] = a[:, j, j] / a[:, i, j]
    raw = vf.VnaData(F, uncertain(np.stack(list(columns.values()), axis=1), 2), columns)
    assert_allclose(raw.to_s().s, device.s, atol=1e-14)
    if count == 2:
        assert_agrees_with_monte_carlo(vf.VnaData.to_s, raw)


def test_switch_terms_are_applied_as_in_scikit_rf():
    ratios, (forward, reverse) = network(2, 3), numbers(4, 2, 3)
    data = np.column_stack([ratios.s.reshape(3, 4), forward, reverse])
    raw = vf.VnaData(F, data, ["S11", "S12", "S21", "S22", "a2/b2,1", "a1/b1,2"])
    terms = [peer(vf.NetworkData(F, one)) for one in (forward, reverse)]
    assert_allclose(raw.to_s().s, skrf.calibration.unterminate(peer(ratios), *terms).s)
    with pytest.raises(vf.ConversionError, match="a1,2"):
        raw.replace(unmeasured=[5]).to_s()
    misnamed = vf.VnaData(F, data, ["S11", "S12", "S21", "S22", "a2/b2,2", "a1/b1,1"])
    with pytest.warns(vf.LossWarning, match="not the source"):
        misnamed.to_s()
    assert_allclose(ratios.to_vna_data().to_s().s, ratios.s)


@pytest.mark.parametrize(("count", "last"), [(4, 4), (6, 6), (4, 2)])
def test_2n_ports_are_cascaded_as_in_scikit_rf(count, last):
    z_ref = np.arange(40, 40 + count)
    a = network(count, 1, z_ref=z_ref)
    b = network(last, 2, z_ref=np.roll(z_ref, count // 2)[:last])
    want = peer(a) ** peer(b)
    got = vf.cascade(a, b)
    assert_allclose(got.s, want.s, atol=1e-14)
    assert_allclose(got.z0, want.z0)
    assert_allclose(vf.deembed(got, left=a).data.std, b.data.std)
    assert_allclose(vf.deembed(got, left=a).s, b.s, atol=1e-13)
    if last == count:
        assert_allclose(vf.deembed(got, right=b).s, a.s, atol=1e-13)


def test_the_uncertainty_of_a_cascade_of_four_ports():
    assert_agrees_with_monte_carlo(vf.cascade, network(4, 1), network(4, 2))


def test_ports_are_joined_by_their_labels():
    a, b = network(4, 1), network(4, 2)
    order = [2, 0, 3, 1]
    listed = a.replace(data=a.data[:, *np.ix_(order, order)], ports=[3, 1, 4, 2])
    assert_allclose(vf.cascade(listed, b).s, vf.cascade(a, b).s)
    mixed = vf.cascade(*(one.to_mixed_mode([(1, 2), (3, 4)]) for one in (a, b)))
    assert_allclose(mixed.to_single_ended().s, vf.cascade(a, b).s)
    with pytest.warns(vf.NoticeWarning, match=r"\[1, 3, 2, 4\]"):
        vf.cascade(a.select(ports=[1, 3, 2, 4]), b)


@pytest.mark.parametrize("keep", ["first", "last", "mean"])
def test_an_n_port_is_assembled_from_its_pairs(keep):
    z_ref = {1: 40, 2: 50, 3: 60}
    pairs = [(1, 2), (3, 1), (2, 3)]
    parts = {p: network(2, k, z_ref=[z_ref[n] for n in p]) for k, p in enumerate(pairs)}
    with pytest.warns(vf.NoticeWarning, match="differ by up to"):
        got = vf.assemble(parts, keep)
    for row, column in itertools.product(z_ref, repeat=2):
        found = [
            one.data[:, pair.index(row), pair.index(column)]
            for pair, one in parts.items()
            if row in pair and column in pair
        ]
        want = {"first": found[0], "last": found[-1], "mean": sum(found) / len(found)}[keep]
        assert_allclose(got[f"S{row}{column}"].values, want.values)
        assert_allclose((got[f"S{row}{column}"] - want).std, 0, atol=1e-17)
    assert got.z0[0].tolist() == [40, 50, 60]


def test_an_assembly_agrees_with_scikit_rf_and_marks_what_is_missing():
    whole = network(3, 1)
    parts = {pair: whole.select(ports=pair) for pair in [(1, 2), (1, 3)]}
    named = [peer(one) for one in parts.values()]
    named[0].name, named[1].name = "p12", "p13"
    with pytest.warns(vf.NoticeWarning, match=r"S\[2,3\], S\[3,2\]"):
        got = vf.assemble(parts)
    assert_allclose(got.s, skrf.network.n_twoports_2_nport(named, 3).s)
    assert got.unmeasured == ((1, 2), (2, 1))
    with pytest.raises(vf.ConversionError, match=r"S\[1,1\] was measured 2 times"):
        vf.assemble(parts | {(1, 3): network(2, 2)})
    others = {(1, 3): parts[1, 3].replace(z_ref=75), (2, 3): whole.select(ports=(2, 3))}
    with pytest.raises(vf.ConversionError, match="port 1 have different reference"):
        vf.assemble(parts | others, "mean")


def test_reflections_that_disagree_are_announced():
    whole = network(3, 1)
    parts = {pair: whole.select(ports=pair) for pair in [(1, 2), (1, 3), (2, 3)]}
    moved = [parts[2, 3].replace(data=parts[2, 3].data - [[0, 0], [0, x]]) for x in (0.099, 0.11j)]
    vf.assemble(parts | {(2, 3): moved[0]}, "first")
    with pytest.warns(vf.NoticeWarning, match=r"S\[3,3\] differ by up to 0.11"):
        vf.assemble(parts | {(2, 3): moved[1]}, "first")


def line(step, level=1.0):
    f = np.arange(1, 9) * 1e9
    values = level * np.linspace(1, 0.8, 8) * np.exp(-1j * np.radians(step) * np.arange(8))
    return vf.NetworkData(f, uncertain(values, 1))


def test_polar_interpolation():
    coarse, new = line(100), [7.75e9, 1.5e9, 4e9]
    want = peer(coarse).interpolate(skrf.Frequency.from_f(sorted(new), unit="Hz"), coords="polar")
    assert_allclose(coarse.interpolated(new, method="polar").sorted().s, want.s)
    assert_agrees_with_monte_carlo(lambda one: one.interpolated(new, "polar"), coarse)
    assert vf.NetworkData([1, 2], [0, 2j]).interpolated([1.5], "polar").s.item() == 1j


def test_polar_interpolation_is_linear_beside_a_value_that_has_no_phase():
    sweep = vf.NetworkData([1, 2], vf.UncertainArray([1e-5j, -0.1], std=1e-3))
    got = sweep.interpolated([1.5], "polar").data
    assert_allclose(got.values, -0.05 + 5e-6j)
    assert_allclose(got.std, 1e-3 / 2**0.5)


@pytest.mark.parametrize("level", [1, 1e-4])
@pytest.mark.parametrize(("method", "fine", "coarse"), [("linear", 16, 17), ("polar", 134, 136)])
def test_a_phase_that_turns_too_fast_is_announced(method, fine, coarse, level):
    line(fine, level).interpolated([4.5e9], method)
    with pytest.warns(vf.NoticeWarning, match=f"{coarse} degrees from 4 GHz"):
        line(coarse, level).interpolated([4.5e9], method)


def test_the_phase_of_noise_is_not_announced():
    noise = vf.NetworkData(np.arange(50), numbers(1, 50) / 1000)
    assert len(noise.interpolated(np.arange(49) + 0.5).f) == 49


@pytest.mark.parametrize("format", ["sdatcv", "sdatb"])
def test_a_stated_covariance_is_interpolated_like_the_values(format):
    blocks = np.array([[[4, 1], [1, 2]], [[9, -2], [-2, 3]]]) * 1e-6
    stated = vf.NetworkData([1e9, 2e9], [0.5, 0.52], covariance=blocks)
    got = vf.read(written(stated, format)[0]).interpolated([1.25e9, 2e9])
    want = [0.75 * blocks[0] + 0.25 * blocks[1], blocks[1]]
    assert_allclose(got.covariance_per_frequency(), want)


def test_noise_that_is_known_to_be_independent_averages_out():
    noisy = vf.NetworkData([1e9, 2e9], vf.UncertainArray([0.5 + 0j, 0.52], std=0.01))
    assert_allclose(noisy.interpolated([1.5e9]).data.std, 0.01 / 2**0.5)
