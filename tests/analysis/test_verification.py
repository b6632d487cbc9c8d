"""`verify`: its statistics by seeded simulation, its refusals, and its command."""

import csv
import json

import numpy as np
import pytest
from scipy import stats

import vnaformats as vf
from tests.support import EXAMPLES, REAL_SDATB, needs_corpus, random_network, run, written
from vnaformats.analysis.verification.limits import limits_by_rank
from vnaformats.interop.plots.verification import draw_verification

K = stats.chi2(2).ppf(0.95) ** 0.5
REFERENCE = random_network(inputs=12)
EXACT = REFERENCE.replace(data=REFERENCE.data.values)
FREQUENCY = np.arange(1, 41) * 1e8
TURNING = 0.9 * np.exp(-0.137j * np.arange(1, 41))


def pass_rate(reference, measurements, **options):
    verdicts = [
        vf.verify(reference.replace(data=one), reference, **options) for one in measurements
    ]
    return np.mean([one.passed for one in verdicts])


def at_least(confidence, draws):
    """The lowest pass rate to expect from this many draws, except for one seed in a thousand."""
    return stats.binom(draws, confidence).ppf(0.001) / draws


def one_point_off(reference, where, part, sigmas=6):
    values = reference.data.values.copy()
    values[where] += sigmas * reference.data.std[where][part] * 1j**part
    return reference.replace(data=values)


def phase_only():
    tangent = (0.013j * TURNING).view(float).reshape(-1, 2, 1)
    return tangent @ tangent.swapaxes(1, 2)


def with_inputs(count):
    jacobian = np.random.default_rng(1).normal(size=(80, count)) * 1e-3
    return {"jacobian": jacobian, "inputs": [vf.Input() for _ in range(count)]}


UNCERTAINTIES = {
    "independent": {"std": 1e-3},
    "singular": {"covariance": phase_only()},
    "one input": with_inputs(1),
    "five inputs": with_inputs(5),
}


@pytest.mark.parametrize("kind", UNCERTAINTIES)
def test_a_good_device_passes_and_one_point_off_fails(kind):
    reference = vf.NetworkData(FREQUENCY, vf.UncertainArray(TURNING, **UNCERTAINTIES[kind]))
    assert pass_rate(reference, reference.sample(200, 0)) >= at_least(0.95, 200)
    for part in (0, 1):
        assert vf.verify(one_point_off(reference, (7, 0, 0), part), reference).failing == 1


def test_the_confidence_is_met_and_not_much_more():
    reference = vf.NetworkData(FREQUENCY, vf.UncertainArray(TURNING, std=1e-3))
    rate = pass_rate(reference, reference.sample(300, 0), confidence=0.8)
    assert at_least(0.8, 300) <= rate < 0.95


@pytest.mark.parametrize("digits", [3, 4, 7])
def test_rounded_values_and_a_rounded_singular_covariance(digits):
    printed = np.vectorize(lambda number: float(f"{number:.{digits - 1}e}"))
    true = vf.UncertainArray(TURNING, covariance=phase_only())
    values = printed(TURNING.view(float)).view(complex)
    reference = vf.NetworkData(FREQUENCY, values, covariance=printed(phase_only()))
    draws = printed(true.sample(100, 0).view(float)).view(complex)
    assert pass_rate(reference, draws) >= at_least(0.95, 100)


def test_ten_thousand_points_with_round_numbers():
    data = vf.UncertainArray(np.full((10_001, 2, 2), 0.1 + 0.05j), std=1e-3)
    reference = vf.NetworkData(np.arange(10_001) * 1e6, data)
    result = vf.verify(one_point_off(reference, (5000, 1, 0), 0), reference)
    assert (result.passed, result.compared, result.exceeding) == (False, 40_004, 1)
    assert result.normalized_error[5000, 1, 0] == pytest.approx(6 / K)
    assert result.limit == pytest.approx(stats.chi2(2).isf(0.025 / 40_004) ** 0.5 / K)


def test_whole_degrees_of_a_model_are_not_taken_for_rounding():
    values = 0.9 * np.exp(1j * np.deg2rad(7.0 * np.arange(40)))
    reference = vf.NetworkData(FREQUENCY, vf.UncertainArray(values, std=1e-3))
    assert not vf.verify(one_point_off(reference, (0, 0, 0), 1), reference).passed


@needs_corpus
def test_the_real_certificate():
    certificate = vf.read(REAL_SDATB)
    assert pass_rate(certificate, certificate.sample(20, 0)) >= at_least(0.95, 20)
    assert not vf.verify(one_point_off(certificate, (100, 1, 0), 1), certificate).passed


def test_shared_inputs_cancel_in_the_difference():
    rng, inputs = np.random.default_rng(0), [vf.Input() for _ in range(5)]
    first, second = rng.normal(size=(2, 2, 4)) / 100
    ours = vf.UncertainArray([0.5 + 0j], jacobian=first, inputs=inputs[:4])
    theirs = vf.UncertainArray([0.48 + 0.01j], jacobian=second, inputs=inputs[1:])
    joint = np.pad(first, [(0, 0), (0, 1)]) - np.pad(second, [(0, 0), (1, 0)])
    gap = np.array([0.02, -0.01])
    result = vf.verify(vf.NetworkData([1e9], ours), vf.NetworkData([1e9], theirs))
    want = np.sqrt(gap @ np.linalg.solve(joint @ joint.T, gap)) / K
    assert result.normalized_error.item() == pytest.approx(want)


@pytest.mark.parametrize(("value", "std"), [(np.nan, 1), (np.inf, 1), (0.5, np.nan), (0.5, np.inf)])
def test_what_is_not_finite_never_passes(value, std):
    data = vf.UncertainArray([0.5 + 0j, value], std=[1, std])
    result = vf.verify(vf.NetworkData([1, 2], data.values), vf.NetworkData([1, 2], data))
    assert (bool(result), result.failing) == (False, 1)
    assert "not finite" in str(result)


def test_only_common_frequencies_are_compared():
    frequency = [3e9 + 1, 2.5e9, 1e9, 1e9 + 100]
    result = vf.verify(vf.NetworkData(frequency, EXACT.data[[2, 1, 0, 1]]), REFERENCE)
    assert (result.passed, result.frequency.tolist()) == (True, [3e9, 1e9])
    assert result.normalized_error.shape == (2, 2, 2)
    assert all(count in str(result) for count in ("2 of 4", "1 of 3"))


@pytest.mark.parametrize(
    "measured",
    [
        EXACT.replace(ports=[2, 1], data=EXACT.data[:, ::-1, ::-1]),
        EXACT.replace(ports=[3, 4]),
        EXACT.replace(kind="Z", data=EXACT.to_skrf().z),
        EXACT.to_vna_data(),
        vf.Collection({"only": EXACT}),
    ],
)
def test_other_forms_of_the_same_device_agree(measured):
    assert vf.verify(measured, REFERENCE).normalized_error.max() < 1e-6


def test_other_waves_are_converted():
    reference = REFERENCE.replace(z_ref=50 + 20j, waves="pseudo")
    measured = reference.replace(data=EXACT.data).with_waves("power")
    assert vf.verify(measured, reference).normalized_error.max() < 1e-6
    assert not vf.verify(measured.replace(waves="pseudo"), reference).passed


def test_fillers_are_left_out_and_named():
    measured = EXACT.replace(data=EXACT.data.values * [1, 0], unmeasured=[(0, 1), (1, 1)])
    result = vf.verify(measured, REFERENCE)
    assert (result.passed, result.compared, "S[1,2] S[2,2]" in str(result)) == (True, 6, True)


@pytest.mark.parametrize("count", [1, 2, 3, 4, 50, 764])
def test_the_limits_spend_exactly_the_risk_in_the_worst_correlation(count):
    """At worst, exactly i errors lie between the limits i and i - 1 whenever one does."""
    beyond = stats.chi2(2).sf((K * limits_by_rank(count, 0.9)) ** 2)
    shares = count * np.diff(beyond, prepend=0) / np.arange(1, count + 1)
    assert shares.sum() == pytest.approx(0.1)
    assert shares[0] > 0.0499


def test_an_offset_fails_although_no_single_error_would():
    reference = vf.NetworkData(FREQUENCY, vf.UncertainArray(TURNING, std=1e-3))
    offsets = np.where(np.arange(40) < 30, 3.6e-3, 1e-3)
    assert vf.verify(reference.replace(data=TURNING + offsets * (np.arange(40) < 2)), reference)
    result = vf.verify(reference.replace(data=TURNING + offsets), reference)
    assert (result.passed, result.failing) == (False, 30)
    assert np.sum(result.normalized_error > result.limit) == 30
    assert "30 are above" in str(result)
    smaller = vf.verify(reference.replace(data=TURNING + 0.8 * offsets), reference)
    assert smaller.passed and "systematic offset" in str(smaller)


@needs_corpus
def test_the_real_certificate_with_a_wrong_attenuation_fails():
    certificate = vf.read(REAL_SDATB)
    gain = 10 ** (np.array([[0, 0.36], [0.36, 0]]) / 20)
    assert not vf.verify(certificate.replace(data=certificate.s * gain), certificate).passed


def test_the_mean_of_a_few_sweeps_is_judged_by_hotellings_test():
    rng, count = np.random.default_rng(2), 6
    repeats = rng.normal(size=(count, 2)) @ [[1e-3, 4e-4], [0, 2e-3]] + [0.303, 0.1]
    mean = vf.mean([vf.NetworkData([1e9], [complex(*one)]) for one in repeats])
    gap = repeats.mean(axis=0) - [0.3, 0.1]
    squared = count * gap @ np.linalg.solve(np.cov(repeats.T), gap)
    chance = stats.f(2, count - 2).sf(squared * (count - 2) / (2 * (count - 1)))
    result = vf.verify(mean, vf.NetworkData([1e9], [0.3 + 0.1j]))
    assert result.normalized_error.item() == pytest.approx(stats.chi2(2).isf(chance) ** 0.5 / K)
    assert "as few as 5" in str(result)
    assert "degrees of freedom" not in str(vf.verify(EXACT, REFERENCE))


@pytest.mark.parametrize("count", [2, 3, 4])
def test_too_few_sweeps_are_pointed_out_and_do_not_pass_everything(count):
    reference = vf.NetworkData(FREQUENCY, vf.UncertainArray(TURNING, std=1e-5))
    mean = vf.mean([reference.replace(data=one) for one in reference.sample(count, 1) + 0.5])
    result = vf.verify(mean, reference.replace(data=TURNING))
    assert (result.passed, "at least 5 sweeps" in str(result)) == (False, True)


def test_skewed_inputs_are_pointed_out():
    data = EXACT.data + vf.influence("Leakage", vf.Exponential(1e-3))
    assert "skewed" in str(vf.verify(EXACT.replace(data=data), EXACT))


def test_the_verdict_says_how_much_of_the_reference_it_covers():
    assert str(vf.verify(EXACT, REFERENCE)).endswith("\npassed")
    twice = vf.NetworkData([2e9, 2e9], EXACT.s[[1, 1]], unmeasured=[(0, 1)])
    verdict = str(vf.verify(twice, REFERENCE)).splitlines()[-1]
    assert verdict == "passed on 3 of the 12 values of the reference"


@pytest.mark.parametrize("quantity", ["real", "imaginary", "magnitude", "db", "phase"])
def test_en_agrees_with_gtc(quantity):
    gtc = pytest.importorskip("GTC")
    ours, theirs = -0.5 + 0.002j, -0.497 - 0.004j  # on both sides of 180 degrees

    def of(z):
        size = gtc.magnitude(z)
        parts = {"real": z.real, "imaginary": z.imag, "magnitude": size}
        return (parts | {"db": 20 * gtc.log10(size), "phase": gtc.phase(-z)})[quantity]

    common = gtc.ureal(1, 0.01)
    gap = of(gtc.ucomplex(ours, (1e-3, 2e-3)) * common) - of(gtc.ucomplex(theirs, 3e-3) * common)
    gain = vf.UncertainArray(1.0, std=0.01)
    a = vf.NetworkData([1e9], vf.UncertainArray([ours], std=[[1e-3, 2e-3]]) * gain)
    b = vf.NetworkData([1e9], vf.UncertainArray([theirs], std=3e-3) * gain)
    want = abs(gap.x) / gap.u
    for k, passed in ((1.01 * want, True), (0.99 * want, False)):
        result = vf.verify(a, b, criterion="en", quantity=quantity, k=k)
        assert result.normalized_error.item() == pytest.approx(want / k)
        assert (result.passed, result.limit) == (passed, 1)


def test_en_is_stricter_than_the_test_of_the_sweep():
    reference = vf.NetworkData(FREQUENCY, vf.UncertainArray(TURNING, std=1e-3))
    measured = one_point_off(reference, (3, 0, 0), 1, sigmas=2.2)
    assert vf.verify(measured, reference).passed
    result = vf.verify(measured, reference, criterion="en")
    assert (result.failing, result.normalized_error.max()) == (1, pytest.approx(1.1))
    assert "real, imaginary; k=2" in str(result)
    assert "real, imaginary; k=2" in draw_verification(result, "").axes[0].get_title()
    both = vf.verify(measured, reference, criterion="en", quantity="complex")
    assert both.normalized_error.max() == pytest.approx(2.2 / 2.45)


def test_en_of_a_level_near_zero_is_pointed_out():
    load = vf.NetworkData([1e9], vf.UncertainArray([1e-3j], std=2e-3))
    assert "near zero" in str(
        vf.verify(load.replace(data=[2e-3]), load, criterion="en", quantity="db")
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"criterion": "chi"}, "'sweep' or 'en'"),
        ({"k": 2}, "only with"),
        ({"criterion": "en", "confidence": 0.9}, "does not apply"),
        ({"criterion": "en", "k": 0}, "positive"),
        ({"criterion": "en", "quantity": "delay"}, "not one of"),
        ({"criterion": "en", "quantity": ["db", "complex"]}, "alone"),
    ],
)
def test_options_that_do_not_fit_are_refused(options, words):
    with pytest.raises(ValueError, match=words):
        vf.verify(EXACT, REFERENCE, **options)


@pytest.mark.parametrize(
    ("measured", "reference", "words"),
    [
        (EXACT.replace(frequency=[4, 5, np.nan]), REFERENCE, "no frequency is common"),
        (EXACT.replace(z_ref=[50, 75]), REFERENCE, "port 2 is 75 ohms"),
        (random_network(ports=1), REFERENCE, "--ports"),
        (EXACT.to_mixed_mode([(1, 2)]), REFERENCE, "ports 1d 1c"),
        (EXACT, EXACT, "neither"),
        (EXACT, vf.Collection({"a": REFERENCE, "b": REFERENCE}), "2 data sets"),
    ],
)
def test_what_cannot_be_judged_is_refused(measured, reference, words):
    with pytest.raises(ValueError, match=words):
        vf.verify(measured, reference)


@pytest.mark.parametrize("confidence", [0, 1, 95, np.nan])
def test_the_confidence_is_a_probability(confidence):
    with pytest.raises(ValueError, match="between 0 and 1"):
        vf.verify(EXACT, REFERENCE, confidence)


def test_the_picture_marks_what_failed():
    result = vf.verify(one_point_off(REFERENCE, (1, 1, 0), 0), REFERENCE)
    *_, limit, failed = draw_verification(result, "").axes[0].lines
    assert limit.get_ydata()[0] == result.limit
    assert failed.get_xydata().tolist() == [[2, result.normalized_error[1, 1, 0]]]


def test_the_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    good, certificate = EXAMPLES / "measured.s1p", EXAMPLES / "certificate.pdf"
    off = one_point_off(vf.read(certificate)[0], (1, 0, 0), 0)
    (tmp_path / "off.s1p").write_bytes(written(off, "touchstone", "off.s1p")[0])
    (tmp_path / "bad.s1p").write_text("# GHz S RI R 50\n1 2 x\n")
    files = good, "off.s1p", "bad.s1p", "absent.s1p", EXAMPLES / "amplifier.s2p"
    assert [run("verify", one, certificate).exit_code for one in files] == [0, 1, 2, 2, 2]
    assert run("verify", "off.s1p", certificate, "-o", "off.s1p").exit_code == 2
    result = run("verify", "off.s1p", certificate, "-o", "t.csv", "--plot", "p.png", "--json")
    summary = json.loads(result.stdout)
    assert (summary["passed"], summary["compared"], summary["exceeding"]) == (False, 3, 1)
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines()))
    assert [row["result"] for row in rows] == ["passed", "failed", "passed"]
    en = ["verify", "off.s1p", certificate, "--criterion", "en", "-q", "real", "--json"]
    assert [json.loads(run(*en, "-k", k).stdout)["passed"] for k in (5.9, 6.1)] == [False, True]
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


def test_the_uncertainty_of_a_reference_impedance_counts():
    z_ref = vf.UncertainArray([50 + 0j], std=[[1, 0]])
    reference = vf.NetworkData([1e9], vf.UncertainArray([0j], std=1e-4), z_ref=z_ref)
    result = vf.verify(vf.NetworkData([1e9], [0.005]), reference)
    # A match to 50 + d ohms reflects d / 100 at 50 ohms.
    expected = 0.005 / np.hypot(0.01, 1e-4) / 2.4477
    assert result.normalized_error.item() == pytest.approx(expected, rel=1e-4)
    assert any("is included" in note for note in result.notes)


def test_three_ports_in_rotated_order_are_matched_by_their_labels():
    reference, order = random_network(ports=3, inputs=4), [1, 2, 0]
    measured = vf.NetworkData(reference.f, reference.s[:, order][:, :, order], ports=[2, 3, 1])
    assert not vf.verify(measured, reference).normalized_error.any()
