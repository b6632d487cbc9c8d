"""The options of `convert` that change the data."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from skrf.network import s2z, z2s

import vnaformats as vf
from tests.support import EXAMPLES, random_network, run


def convert(data, folder, source, target, *options):
    vf.write(data, folder / source)
    return run("convert", folder / source, folder / target, *options)


@pytest.mark.parametrize("waves", ["pseudo", "traveling", "power"])
def test_a_complex_reference_has_a_way_into_touchstone(tmp_path, waves):
    network = random_network(z_ref=[40 + 5j, 60 - 9j])
    assert convert(network, tmp_path, "a.sdatb", "b.s2p").exit_code == 1
    convert(network, tmp_path, "a.sdatb", "b.s2p", "--renormalize=50", "--waves", waves)
    impedances = s2z(network.data.values, np.tile(network.z_ref.values, (3, 1)), waves)
    assert_allclose(vf.read(tmp_path / "b.s2p").data.values, z2s(impedances, 50))


def test_single_ended_follows_the_terminals_of_the_file(tmp_path):
    network = random_network(4)
    convert(network.to_mixed_mode([(3, 1), (2, 4)]), tmp_path, "a.ts", "b.s4p", "--single-ended")
    assert vf.compare(vf.read(tmp_path / "b.s4p"), network).same


def test_both_changes_keep_the_uncertainty(tmp_path):
    network = random_network(inputs=3)
    mixed = network.to_mixed_mode([(1, 2)]).renormalized([90, 40])
    mixed = mixed.replace(ports=[vf.Port(1, "d"), vf.Port(1, "c")])
    assert convert(mixed, tmp_path, "a.sdatb", "b.sdatb", "--single-ended").exit_code == 1
    convert(mixed, tmp_path, "a.sdatb", "b.sdatb", "--single-ended", "--renormalize", "50")
    got = vf.read(tmp_path / "b.sdatb")
    assert vf.compare(got, network).same
    assert_allclose(got.data.jacobian.toarray(), network.data.jacobian.toarray())


def test_ports_and_band(tmp_path):
    network = random_network(4, points=5)
    convert(network, tmp_path, "a.s4p", "b.s2p", "--ports", "3,1", "--band", "2GHz:4GHz")
    got = vf.read(tmp_path / "b.s2p")
    assert got.f.tolist() == [2e9, 3e9, 4e9]
    assert (got.s == network.s[1:4][:, [2, 0]][:, :, [2, 0]]).all()


def test_the_differential_block_becomes_a_plain_two_port(tmp_path):
    network = random_network(4)
    convert(network, tmp_path, "a.s4p", "b.s2p", "--mixed-mode", "1,2:3,4", "--ports", "d")
    got, difference = vf.read(tmp_path / "b.s2p"), np.array([[1, -1, 0, 0], [0, 0, 1, -1]])
    assert (got.origin.version, got.z0[0].tolist()) == ("1.0", [100, 100])
    assert_allclose(got.s, difference @ network.s @ difference.T / 2)


def test_resampling_a_band_uses_the_points_beside_it(tmp_path):
    network = random_network(1)
    convert(network, tmp_path, "a.s1p", "b.s1p", "--band", "1.5GHz:2.5GHz", "--resample", "3")
    convert(network, tmp_path, "a.s1p", "c.s1p", "--resample", tmp_path / "b.s1p")
    for got in map(vf.read, (tmp_path / "b.s1p", tmp_path / "c.s1p")):
        assert got.f.tolist() == [1.5e9, 2e9, 2.5e9]
        assert_allclose(got.s.ravel(), np.interp(got.f, network.f, network.s.ravel()))


def test_sorting_and_kind_in_a_batch(tmp_path):
    network = random_network().replace(frequency=[3e9, 1e9, 2e9])
    vf.write(network, tmp_path / "a.cti")
    (done,) = vf.convert_many(tmp_path, tmp_path / "out", format="touchstone", sort=True, kind="Z")
    got = vf.read(done.targets[0])
    assert got.kind == "Z"
    assert_allclose(got.data.values, s2z(network.s[[1, 2, 0]], 50))


def test_the_losses_of_a_change_are_printed(tmp_path):
    result = run("convert", EXAMPLES / "amplifier.s2p", tmp_path / "a.s1p", "--ports", "1")
    assert "  dropped: noise" in result.stdout
