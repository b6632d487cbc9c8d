"""`convert --single-ended`, `--renormalize` and `--waves`."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from skrf.network import s2z, z2s

import vnaformats as vf
from tests.support import random_network, run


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
