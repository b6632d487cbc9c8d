"""What users of scikit-rf expect: plain arrays, parameters by name, ports as strings."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from skrf.network import s2h, s2z

import vnaformats as vf
from tests.support import EXAMPLES, random_network, same_bits


def numbered(ports):
    """Each value is 100 times its row plus its column, both counted from 1."""
    place = np.arange(1, len(ports) + 1)
    return vf.NetworkData([1e9], [100 * place[:, None] + place], ports=ports)


def value_of(data, name):
    return data[name].values[0].real


def test_the_members_of_scikit_rf():
    network = random_network(kind="Z", z_ref=[50, 75])
    assert (network.f.tolist(), network.nports) == ([1e9, 2e9, 3e9], 2)
    assert network.z0.tolist() == [[50, 75]] * 3
    assert type(network.s) is np.ndarray
    assert_allclose(s2z(network.s, network.z0), network.data.values, atol=1e-12)
    assert same_bits(network.to_vna_data().s, network.s)


@pytest.mark.parametrize(
    "name", ["S21", "s21", "S[2,1]", "S(2,1)", "S2,1", "S2_1", " S[2, 1] ", "S0201", "b2/a1,1"]
)
def test_the_spellings_of_one_parameter(name):
    network = random_network(inputs=2)
    for data in (network, network.to_vna_data()):
        assert same_bits(data[name].values, network.data.values[:, 1, 0])
        assert same_bits(data[name].std, network.data.std[:, 1, 0])


def test_digits_are_split_so_that_both_ports_exist():
    twelve = numbered(range(1, 13))
    names = ["S101", "S110", "S1012", "S122", "S0111"]
    assert [value_of(twelve, name) for name in names] == [1001, 110, 1012, 1202, 111]
    with pytest.raises(KeyError, match=r"ambiguous.*S\[1,11\] or S\[11,1\]"):
        twelve["S111"]
    with pytest.raises(KeyError, match="not in the data"):
        numbered([1, 2])["S101"]


def test_numbers_are_labels_and_not_positions():
    assert value_of(numbered([7, 3]), "S37") == 201
    assert value_of(numbered(["1:II", "1:I"]), "S[1:I,1:II]") == 201


@pytest.mark.parametrize(
    ("ports", "name", "value"),
    [
        ("1d 3d 1c 3c", "Sdd21", 201),
        ("1d 3d 1c 3c", "Scd2,1", 401),
        ("1d 3d 1c 3c", "Sdd31", 201),
        ("1d 3d 1c 3c", "S[3c,1d]", 401),
        ("2d 1d 2c 1c", "Sdd21", 102),
        ("1d 3d 5d", "Sdd31", 301),
        ("2d 2c 1", "Sds21", 103),
        ("2d 2c 1", "Sdd22", 101),
        ("2d 2c 1", "Sdd11", 101),
        ("1d 1c 3", "Ssc21", 302),
    ],
)
def test_mode_letters_count_the_pairs(ports, name, value):
    assert value_of(numbered(ports.split()), name) == value


def test_a_name_that_two_ways_of_counting_disagree_on_is_refused():
    with pytest.raises(KeyError, match=r"S\[2d,2d\] or S\[4d,4d\]"):
        numbered(["1", "2d", "4d"])["Sdd22"]


def test_another_kind_is_calculated():
    network = random_network(inputs=2)
    assert_allclose(network["Z12"].values, s2z(network.s, network.z0)[:, 0, 1])
    assert_allclose(network["h21"].values, s2h(network.s, network.z0)[:, 1, 0])
    assert_allclose(network.to_y()["S21"].std, network["S21"].std)
    assert_allclose(network.to_vna_data()["Z12"].values, network["Z12"].values)


def test_receivers_and_ratios():
    data = vf.VnaData([1e9], [[1, 2, 3]], ["a1/b1,2", "a1_p1", "S21"])
    names = ["a1/b1,2", "A1/B1_p2", "a1,1", "a1_p1", "S2,1"]
    assert [value_of(data, name) for name in names] == [1, 1, 2, 2, 3]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("S31", r"not in the data; the parameters are S\[1,1\]"),
        ("gain", "not the name of a parameter"),
        ("Sdd1d,1d", "not the name"),
        ("Sdd11", "to_mixed_mode"),
        ("a1,1", "not in the data"),
    ],
)
def test_a_wrong_name_is_a_key_error_and_a_value_error(name, words):
    for error in (KeyError, ValueError):
        with pytest.raises(error, match=words):
            random_network()[name]


def test_a_network_is_no_sequence():
    with pytest.raises(TypeError, match="select"):
        random_network()[0]
    assert not np.iterable(random_network())


def test_ports_as_strings():
    assert numbered(["1d", "1c:IV", "2"]).ports == (vf.Port(1, "d"), vf.Port(1, "c", 4), vf.Port(2))
    assert random_network().to_mixed_mode([("2", "1")]).ports[0].terminals == (2, 1)
    with pytest.raises(ValueError, match="'left' is not a port"):
        numbered(["left"])


def test_replace_with_fewer_ports_keeps_what_all_ports_share():
    doubled = vf.FrequencyConversion(*[vf.FrequencyMap(2)] * 3)
    four = random_network(4, z_ref=75, conversions=[doubled] * 4)
    two = four.replace(data=four.data[:, :2, :2])
    assert (two.nports, two.z0[0].tolist(), two.conversions) == (2, [75, 75], (doubled, doubled))


def test_replace_does_not_guess_which_ports_are_left():
    two = random_network(z_ref=[50, 75])
    with pytest.raises(ValueError, match="z_ref"):
        two.replace(data=two["S22"])
    noisy = random_network(noise=vf.Noise([1e9], [1], [0.5], [0], [9]), unmeasured=[(1, 1)])
    with pytest.warns(vf.LossWarning, match="noise parameters; the list of unmeasured"):
        assert noisy.replace(data=noisy["S11"]).noise is None


def test_a_container_with_one_data_file_stands_for_it():
    certificate = vf.read(EXAMPLES / "certificate.pdf")
    assert same_bits(certificate.s, certificate[0].s)
    assert same_bits(certificate["S11"].values, certificate[0].data.values[:, 0, 0])
    assert pickle.loads(pickle.dumps(certificate)).names == certificate.names
    with pytest.raises(AttributeError, match="pick one"):
        _ = vf.read(EXAMPLES / "kit.scolb").frequency


def test_the_html_summary_escapes_text_from_the_file():
    network = numbered([vf.Port(1, name="<script>x</script>")])
    html = vf.Collection({"<b>&": network})._repr_html_()
    assert "<script>" not in html
    assert "&lt;script&gt;x" in html
    assert "&lt;b&gt;&amp;" in html


def test_the_summary_shows_what_changes_the_meaning():
    network = random_network(z_ref=50 + 1j, waves="power", z_ref_assumed=True, unmeasured=[(0, 1)])
    for data in (network, network.to_vna_data(), network.to_vna_data().to_network()):
        facts = data.summary()
        shown = (facts["waves"], facts["z_ref_assumed"], facts["unmeasured"])
        assert shown == ("power", True, ["S[1,2]"])
