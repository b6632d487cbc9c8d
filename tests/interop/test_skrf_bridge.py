import numpy as np
import pytest
import skrf
from skrf.networkSet import NetworkSet

import vnaformats as vf
from tests.support import EXAMPLES, random_network, same_bits
from vnaformats.interop.skrf_bridge import from_skrf


def repeats(count=5):
    return [random_network(seed=seed).to_skrf() for seed in range(count)]


def test_values_and_impedances_go_there_and_back():
    # As many points as ports: scikit-rf would take a list for one impedance per frequency.
    data = random_network(points=2, inputs=2, z_ref=[50, 75], comments=["one", "two"])
    with pytest.warns(vf.LossWarning, match="dropped: uncertainty$"):
        network = data.to_skrf()
    assert same_bits(network.s, data.data.values)
    assert network.f.tolist() == [1e9, 2e9]
    assert network.z0.tolist() == [[50, 75], [50, 75]]
    assert not np.shares_memory(network.s, data.data.values)
    back = from_skrf(network)
    assert same_bits(back.data.values, network.s)
    assert (back.z_ref.values.tolist(), back.comments) == ([50, 75], ["one", "two"])


@pytest.mark.parametrize("z_ref", [[50, 75], [50 + 5j, 30 - 20j]])
@pytest.mark.parametrize("kind", "ZYHG")
def test_other_kinds_stay_the_same_network(kind, z_ref):
    data = random_network(kind=kind, z_ref=z_ref)
    z = data.to_skrf(waves="pseudo").z
    h = skrf.network.z2h(z)
    matrices = {"Z": z, "Y": np.linalg.inv(z), "H": h, "G": np.linalg.inv(h)}
    assert np.allclose(matrices[kind], data.data.values)


@pytest.mark.parametrize("s_def", ["power", "pseudo", "traveling"])
def test_the_wave_definition_is_stated_and_kept(s_def):
    z0 = [[50 + 5j, 40], [51 + 4j, 41], [52 + 3j, 42]]
    network = skrf.Network(f=[1, 2, 3], s=random_network().data.values, z0=z0, s_def=s_def)
    data = from_skrf(network)
    assert (data.waves, data.comments) == (s_def, [])
    assert np.allclose(data.to_skrf().z, network.z)


def test_an_unstated_wave_definition_is_announced():
    data = random_network(z_ref=50 + 1j)
    with pytest.warns(UserWarning, match="pseudo-waves are assumed"):
        assert data.to_skrf().s_def == "pseudo"
    assert data.replace(propagation=np.ones((3, 2))).to_skrf().s_def == "traveling"
    with pytest.raises(ValueError, match="waves"):
        data.to_skrf(waves="sine")


def test_mixed_mode_ports():
    network = random_network(ports=5).to_skrf()
    network.se2gmm(2)
    data = from_skrf(network)
    assert list(map(str, data.ports)) == ["1d", "2d", "1c", "2c", "3"]
    assert data.z_ref.values.tolist() == [100, 100, 25, 25, 50]
    assert "".join(data.to_skrf().port_modes) == "DDCCS"


def test_port_numbers_and_names_survive():
    ports = (vf.Port(3, "d"), vf.Port(7, index=2))
    assert from_skrf(random_network(ports=2).replace(ports=ports).to_skrf()).ports == ports
    named = random_network().replace(ports=[vf.Port(1, name="in"), vf.Port(2)])
    assert [port.name for port in from_skrf(named.to_skrf()).ports] == ["in", None]


def test_noise_means_the_same_in_scikit_rf():
    noise = vf.Noise([1e9, 3e9], [0.7, 2.7], [0.64, 0.46], [69, -33], [19, 20], z_ref=50)
    network = random_network(noise=noise, z_ref=75).to_skrf()
    assert network.nfmin_db[::2] == pytest.approx([0.7, 2.7])
    assert network.rn[::2] == pytest.approx([19, 20])
    z_opt = 50 * (1 + noise.gamma_opt) / (1 - noise.gamma_opt)
    assert network.z_opt[::2] == pytest.approx(z_opt)
    back = from_skrf(network).noise
    assert back.frequency.tolist() == [1e9, 3e9]
    assert [*back.nf_min, *back.rn] == pytest.approx([0.7, 2.7, 19, 20])
    assert back.z_ref * (1 + back.gamma_opt) / (1 - back.gamma_opt) == pytest.approx(z_opt)


def test_a_one_port_cut_from_an_amplifier_has_no_noise():
    amplifier = vf.read(EXAMPLES / "amplifier.s2p").to_skrf()
    gain = from_skrf(amplifier.s21)
    assert (gain.noise, gain.data.values[0, 0, 0]) == (None, amplifier.s[0, 1, 0])


def test_marks_that_scikit_rf_lacks_are_reported():
    with pytest.warns(vf.LossWarning, match="only assumed.*not measured"):
        random_network(z_ref_assumed=True, unmeasured=[(0, 1)]).to_skrf()


def test_vna_data_gives_its_s_matrix():
    data = random_network()
    assert same_bits(data.to_vna_data().to_skrf().s, data.data.values)
    one = vf.Port(1)
    more = vf.VnaData(
        [1], [[1, 2]], [vf.Parameter.s(one, one), vf.Parameter("a", one, "b", one, one)]
    )
    with pytest.warns(vf.LossWarning, match="a1/b1"):
        assert more.to_skrf().s.tolist() == [[[1]]]


def test_frequency_conversion_is_refused_unless_forced():
    data = random_network(ports=1, conversions=[vf.FrequencyConversion(vf.FrequencyMap(2))])
    with pytest.raises(vf.ConversionError, match="force"):
        data.to_skrf()
    assert data.to_skrf(force=True).nports == 1


def test_a_set_is_a_mean_with_the_covariance_of_that_mean():
    networks = NetworkSet(repeats())
    mean = from_skrf(networks)
    components = np.array([one.s.ravel().view(float) for one in networks])
    assert np.allclose(mean.data.values, networks.mean_s.s)
    assert np.allclose(mean.data.covariance(), np.cov(components.T) / 5)
    assert mean.data.inputs == from_skrf(repeats()).data.inputs
    other = from_skrf(repeats(4))
    assert not vf.covariance(mean.data[0, 0, 0], other.data[0, 0, 0])[:2, 2:].any()


def test_only_repeats_of_one_measurement_are_averaged():
    with pytest.raises(ValueError, match="at least 2"):
        from_skrf(repeats(1))
    with pytest.raises(ValueError, match="reference impedances"):
        from_skrf([*repeats(2), random_network(z_ref=75).to_skrf()])
    with pytest.raises(ValueError, match="frequencies"):
        from_skrf([*repeats(2), random_network().replace(frequency=[1, 2, 3]).to_skrf()])
    with pytest.raises(TypeError, match="not str"):
        from_skrf("dut.s2p")
