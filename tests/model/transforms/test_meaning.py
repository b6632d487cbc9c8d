"""Waves, assumed references, fillers and uncertain references are kept, or reported as lost."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from skrf.network import s2z

import vnaformats as vf
from tests.model.transforms.test_transformations import COMPLEX, WAVES, assert_propagates
from tests.support import random_network, run, written

ONE_PATH = vf.NetworkData([1e9], [[[0.1, 0], [0.5, 0]]], unmeasured=[(0, 1), (1, 1)])


def with_uncertain_references(network, values):
    jacobian = np.random.default_rng(1).normal(size=(2 * len(values), 4)) / 10
    z_ref = vf.UncertainArray(
        np.array(values, complex), jacobian=jacobian, inputs=network.data.inputs
    )
    return network.replace(z_ref=z_ref)


@pytest.mark.parametrize(
    "format", ["sdatb", "sdatx", "sdatcv", "vdatb", "vdatcv", "scolb", "vcolb"]
)
@pytest.mark.parametrize("waves", WAVES)
def test_a_metas_file_holds_the_same_device(waves, format):
    network = random_network(3, z_ref=COMPLEX, waves=waves)
    for data in (network, network.to_vna_data()):
        content, dropped = written(data, format)
        back = vf.read(content).to_network()
        assert back.waves == "pseudo"
        assert_allclose(
            s2z(back.s, back.z0, "pseudo"), s2z(network.s, network.z0, waves), rtol=1e-9
        )
        assert len(dropped) == (waves != "pseudo")


def test_receiver_values_cannot_be_converted_to_other_waves():
    data = vf.VnaData([1e9], [[1]], ["b1,1"], z_ref=50 + 1j, waves="power")
    with pytest.raises(vf.ConversionError, match="power waves"):
        written(data, "vdatb")
    assert written(data.replace(z_ref=50), "vdatb")[1] == []


@pytest.mark.parametrize(
    ("members", "word"),
    [({"z_ref_assumed": True}, "assumed"), ({"unmeasured": [(0, 1)]}, "measured")],
)
@pytest.mark.parametrize(
    "format", ["touchstone", "citi", "sdatb", "vdatx", "sdatcv", "scolb", "ivi"]
)
def test_a_mark_is_kept_or_its_loss_is_reported(format, members, word):
    network = random_network(**members)
    content, dropped = written(network, format)
    if not any(word in loss for loss in dropped):
        with (
            pytest.warns(vf.ConformanceWarning) if vf.check(content).diagnostics else np.errstate()
        ):
            back = vf.read(content).to_network()
        assert (back.z_ref_assumed, back.unmeasured) == (network.z_ref_assumed, network.unmeasured)


def test_renormalising_uses_the_known_definition():
    network = random_network(3, z_ref=COMPLEX)
    want = network.renormalized(50, waves="power").s
    assert_allclose(network.replace(waves="power").renormalized(50).s, want)
    assert not np.allclose(network.replace(waves="pseudo").renormalized(50).s, want)


@pytest.mark.parametrize(
    "change",
    [lambda one: one.renormalized(75), lambda one: vf.cascade(one, random_network(points=1))],
)
def test_a_filler_does_not_become_a_value(change):
    with pytest.warns(vf.LossWarning, match=r"unmeasured S\[1,2\], S\[2,2\]"):
        got = change(ONE_PATH)
    assert (got.s[0, :, 1].tolist(), got.unmeasured) == ([0, 0], ONE_PATH.unmeasured)
    assert_allclose(got.s[0, :, 0], change(ONE_PATH.replace(unmeasured=())).s[0, :, 0])


def test_whatever_a_filler_is_mixed_into_counts_as_unmeasured():
    with pytest.warns(vf.LossWarning, match="unmeasured"):
        mixed = random_network(3, unmeasured=[(0, 2)]).to_mixed_mode([(1, 2)])
    assert mixed.summary()["unmeasured"] == ["S[1d,3]", "S[1c,3]"]


def test_renormalising_from_an_assumed_reference_says_so():
    network = random_network(z_ref_assumed=True)
    assert network.renormalized(50).z_ref_assumed
    with pytest.warns(vf.LossWarning, match="only assumed"):
        assert not network.renormalized(75).z_ref_assumed


@pytest.mark.parametrize("kind", "YZGH")
def test_to_s_carries_an_uncertain_reference(kind):
    network = with_uncertain_references(random_network(inputs=4, kind=kind, waves="power"), [2, 3])
    assert_propagates(vf.NetworkData.to_s, network)
    at_exact_reference = network.replace(z_ref=4).to_s().data
    assert_allclose(network.to_s().renormalized(4).data.std, at_exact_reference.std, rtol=1e-9)


def test_mixed_mode_carries_references_that_are_uncertain_in_different_ways():
    network = with_uncertain_references(random_network(4, inputs=4), [50] * 4)
    pairs = [(1, 2), (3, 4)]
    mixed = network.to_mixed_mode(pairs)
    assert_allclose(mixed.z_ref[0].std, (network.z_ref[0] + network.z_ref[1]).std)
    want = network.renormalized(50).to_mixed_mode(pairs).data.covariance()
    assert_allclose(mixed.renormalized(50).data.covariance(), want, atol=1e-15)
    again = mixed.to_single_ended().renormalized(50).to_mixed_mode(pairs)
    assert_allclose(again.data.covariance(), want, atol=1e-15)


def test_a_file_with_an_exact_reference_gets_no_uncertainty_from_ours():
    z_ref = vf.UncertainArray([50 + 0j], std=[[0.1, 0]])
    content, dropped = written(vf.NetworkData([1e9], [30], kind="Z", z_ref=z_ref), "sdatcv")
    assert "uncertainty of the reference impedances" in dropped
    assert not vf.read(content).data.std.any()


def test_convert_says_when_it_takes_unknown_waves_for_pseudo_waves(tmp_path):
    vf.write(random_network(z_ref=50 + 1j), tmp_path / "a.cti")
    assert "pseudo waves" in run("convert", tmp_path / "a.cti", tmp_path / "a.sdatb").output
