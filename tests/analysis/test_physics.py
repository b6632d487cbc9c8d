"""`check --physics`."""

import numpy as np
import pytest
from skrf.network import s2z, z2s

import vnaformats as vf
from tests.support import EXAMPLES, REAL_SDATB, needs_corpus, written

THRU = np.array([[0, 1], [1, 0]], complex)


def found(data, format="sdatb", **options):
    report = vf.check(written(data, format, **options)[0], format=format, physics=True)
    assert report.ok
    return {one.code: one for one in report.diagnostics if one.code.startswith("PHY")}


def sweep(values, **members):
    return vf.NetworkData(1e9 * np.arange(1, len(values) + 1), values, **members)


def lossless(ports=3, points=40):
    """The matrix is U U^T for a unitary U, so it is also reciprocal."""
    random = np.random.default_rng(0).normal(size=(points, ports, 2 * ports)).view(complex)
    unitary = np.linalg.qr(random)[0]
    return unitary @ unitary.swapaxes(1, 2)


def test_it_is_off_by_default_and_never_an_error():
    assert vf.check(EXAMPLES / "amplifier.s2p").diagnostics == ()
    report = vf.check(EXAMPLES / "amplifier.s2p", physics=True)
    assert (report.ok, [one.code for one in report.diagnostics]) == (True, ["PHY001", "PHY002"])


def test_passivity_goes_by_the_singular_value_and_names_the_worst_frequency():
    fault = found(sweep(np.multiply.outer([0.41, 0.56, 0.61, 0.53], np.ones((2, 2)))))["PHY001"]
    assert (fault.path, fault.count) == ("data[2]", 3)
    assert "1.22 (+1.73 dB) at 3 GHz" in fault.message


@pytest.mark.parametrize(("std", "codes"), [([0.01, 1e-5], []), ([1e-5, 0.01], ["PHY001"])])
def test_only_uncertainty_along_the_gain_excuses_it(std, codes):
    turn = np.array([[0.6, -0.8], [0.8, 0.6]])
    covariance = turn @ np.diag(np.square(std)) @ turn.T
    assert list(found(sweep([1.01 * (0.6 + 0.8j)], covariance=covariance))) == codes


def test_the_uncertainty_of_the_gain_matches_monte_carlo():
    rng = np.random.default_rng(3)
    values, factor = rng.normal(size=(1, 2, 4)).view(complex), rng.normal(size=(8, 8)) / 1000
    network = sweep(values, covariance=factor @ factor.T)
    spread = np.linalg.svd(network.sample(20_000, 0), compute_uv=False)[..., 0].std()
    allowed = float(found(network)["PHY001"].message.split()[-1])
    assert allowed == pytest.approx(2.448 * spread, rel=0.04)


@pytest.mark.parametrize(("sign", "codes"), [(1, ["PHY002"]), (-1, [])])
def test_an_input_common_to_both_directions_does_not_excuse_their_difference(sign, codes):
    jacobian = np.zeros((8, 1))
    jacobian[[2, 4], 0] = 0.01, 0.01 * sign
    values = np.array([[[0, 0.5], [0.51, 0]]], complex)
    assert (
        list(found(sweep(vf.UncertainArray(values, jacobian=jacobian, inputs=[vf.Input()]))))
        == codes
    )


def test_noise_within_the_uncertainty_passes_over_a_long_sweep():
    truth = vf.UncertainArray(np.tile(THRU, (2000, 1, 1)), std=1e-3)
    measured = vf.UncertainArray(truth.sample(1, 0)[0], std=1e-3)
    assert found(sweep(measured)) == {}
    assert set(found(sweep(measured.values))) == {"PHY001", "PHY002"}


def test_reciprocity_names_the_worst_pair():
    values = np.zeros((3, 3, 3))
    values[0, 0, 1], values[1, 2, 1] = 0.11, 0.25
    fault = found(sweep(values))["PHY002"]
    assert (fault.path, fault.count) == ("data[1]", 2)
    assert "S[3,2] and S[2,3] differ by 0.25 at 2 GHz" in fault.message


@pytest.mark.parametrize("precision", [3, 4, 6, None])
@pytest.mark.parametrize("number_format", ["RI", "MA", "DB"])
def test_rounding_is_allowed_for_but_no_more(number_format, precision):
    options = {"number_format": number_format, "precision": precision, "version": "2.0"}
    assert found(sweep(lossless()), "touchstone", **options) == {}
    gain = 1 + 100 * 10.0 ** -(precision or 7)
    assert "PHY001" in found(sweep(gain * lossless()), "touchstone", **options)


@pytest.mark.parametrize("waves", ["pseudo", "traveling", "power"])
def test_a_complex_reference_is_read_by_each_definition_of_the_waves(waves):
    z_ref = np.tile([40 + 30j, 60 - 25j, 50], (40, 1))
    for gain, codes in ((1, []), (5, ["PHY001"])):
        values = z2s(s2z(gain * lossless()), z_ref.copy(), waves)
        assert list(found(sweep(values, z_ref=z_ref[0]), "ivi")) == codes


def test_a_known_definition_of_the_waves_is_the_only_one_tried():
    z_ref = np.tile([40 + 30j, 60 - 25j, 50], (40, 1))
    network = sweep(z2s(s2z(lossless()), z_ref.copy(), "power"), z_ref=z_ref[0])
    assert found(network.replace(waves="power")) == {}
    assert "PHY001" in found(network.replace(waves="pseudo"))


def test_other_kinds_are_judged_as_s():
    assert found(sweep([[[70, 20], [20, 70]]], kind="Z"), "touchstone", version="2.0") == {}
    assert list(found(sweep([-10], kind="Z"), "touchstone", version="2.0")) == ["PHY001"]


def test_a_mixer_need_not_be_reciprocal():
    shifted = vf.FrequencyConversion(*[vf.FrequencyMap(offset=1e9)] * 3)
    assert found(sweep([[[0, 0], [0.5, 0]]], conversions=[vf.FrequencyConversion(), shifted])) == {}


def test_the_optimum_source():
    noise = vf.Noise([1e9, 2e9, 3e9], [1] * 3, [1.0, 1.3, 0.99], [0] * 3, [9] * 3)
    fault = found(sweep([THRU] * 3, noise=noise), "touchstone", version="2.0")["PHY003"]
    assert (fault.path, fault.count) == ("noise[1]", 2)
    assert "1.3 at 2 GHz" in fault.message


def test_points_that_are_not_finite_do_not_hide_the_others():
    faults = found(sweep([np.nan, 0.5, 2]))
    assert (faults["PHY004"].path, faults["PHY001"].path) == ("data[0]", "data[2]")


def test_an_incomplete_matrix_is_said_not_to_be_judged():
    ratios = vf.VnaData([1e9], [[3]], [vf.Parameter.s(vf.Port(2), vf.Port(1))])
    assert list(found(ratios, "vdatb")) == ["PHY004"]


@pytest.mark.parametrize("format", ["citi", "ivi", "vdatb", "sdatcv"])
def test_every_format_of_network_data(format):
    assert found(sweep([0.5, 1.5]), format)["PHY001"].path == "data[1]"


def test_members_are_named():
    kit = vf.Collection({"load": sweep([0.01]), "open": sweep([1.1])})
    assert found(kit, "scolb")["PHY001"].member == "open"


def test_other_content_has_no_physics():
    assert vf.check(EXAMPLES / "A4M_STAT.DAT", physics=True).diagnostics == ()


@needs_corpus
def test_a_real_attenuator_passes():
    report = vf.check(REAL_SDATB, physics=True)
    assert not [one for one in report.diagnostics if one.code.startswith("PHY")]


@pytest.mark.parametrize(("gain", "codes"), [(1, []), (1.001, ["PHY001"])])
def test_rounding_counts_beside_an_uncertainty(gain, codes):
    """A lossless reflection that is uncertain only in phase, printed with four decimals."""
    values = gain * np.exp(-0.1j * np.arange(1, 31))
    tangent = (0.013j * values).view(float).reshape(-1, 2, 1)
    network = sweep(values.round(4), covariance=tangent @ tangent.swapaxes(1, 2))
    assert list(found(network, "sdatcv")) == codes
