import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import vnaformats as vf
from tests.support import EXAMPLES, codes, random_network, read_quietly, run, same_bits, written
from vnaformats.model.citi import CitiFile, CitiPackage, CitiVariable
from vnaformats.model.names import parse_parameter, parse_port
from vnaformats.model.uncertainty.array import UncertainArray

FINITE = {"allow_nan": False, "allow_infinity": False}


def reread(data, **options):
    content, dropped = written(data, "citi", **options)
    assert vf.check(content).ok
    return vf.read(content), dropped


@st.composite
def packages(draw):
    shape = tuple(draw(st.lists(st.integers(1, 3), max_size=3)))
    variables = [
        CitiVariable(f"X{axis}", size, draw(arrays(float, size, elements=FINITE)))
        for axis, size in enumerate(shape)
    ]
    real = draw(arrays(float, shape, elements=FINITE))
    pairs = draw(arrays(float, (*shape, 2), elements=FINITE))
    return CitiPackage("RUN", variables, {"A": real, "E[1]": pairs.view(complex)[..., 0]})


@given(st.lists(packages(), min_size=1, max_size=2))
def test_packages_keep_every_bit(originals):
    citi, dropped = reread(CitiFile(originals))
    assert not dropped
    for got, want in zip(citi.packages, originals, strict=True):
        assert all(same_bits(got.arrays[name], values) for name, values in want.arrays.items())
        for one, other in zip(got.variables, want.variables, strict=True):
            assert same_bits(one.values, other.values)


def test_example_is_rewritten_as_it_stands():
    text = (EXAMPLES / "attenuator.cti").read_bytes()
    assert written(pickle.loads(pickle.dumps(vf.read(text))), "citi") == (text, [])


def test_rewrite_keeps_keywords_of_every_kind():
    lines = [
        "! model 1",
        "# free",
        "#NA ARB_SEG 1 2 3",
        "CONSTANT N 1",
        'STDLABEL "A  (b)"',
        "Odd x",
    ]
    text = "\n".join(["CITIFILE A.01.00", *lines, "NAME STATE", ""]).encode()
    assert written(vf.read(text), "citi") == (text, [])


def test_changed_segment_becomes_a_list():
    citi = vf.read(EXAMPLES / "attenuator.cti")
    citi.packages[0].variables[0].values[1] = 2.5e9
    assert reread(citi)[0].to_network().frequency.tolist() == [1e9, 2.5e9, 3e9]


@given(st.text(), st.text())
def test_text_stays_text(word, text):
    keywords = [("COMMENT", text + "\nEND"), (word, text), ("BEGIN", ""), ("DATA", "X RI")]
    package = CitiPackage(text + "\nVAR Y MAG 2", [], {"A": 1j}, keywords=keywords)
    (got,) = read_quietly(written(package, "citi")[0], strict=True).packages
    assert (got.variables, list(got.arrays)) == ([], ["A"])


@pytest.mark.parametrize("kind", "SYZGH")
@pytest.mark.parametrize("z_ref", [50, 75, [50, 25 - 3j], [[50, 1], [50, 2], [50, 3j + 1]]])
def test_network_survives(kind, z_ref):
    network = random_network(kind=kind, z_ref=z_ref, propagation=np.full((3, 2), 2j), comments="a")
    citi, dropped = reread(network)
    got = citi.to_network()
    assert (got.kind, got.comments, dropped) == (kind, ["a"], [])
    assert same_bits(got.data, network.data)
    assert same_bits(got.z_ref, network.z_ref)
    assert same_bits(got.propagation, network.propagation)
    assert ("PortZ[1]" in citi.packages[0].arrays) == (z_ref != 50)


@pytest.mark.parametrize("names", ["3 12", "2 1", "1d 1c", "1c 1d", "1:II 1:IV"])
def test_ports_survive(names):
    network = random_network(ports=2, z_ref=[10, 20]).replace(ports=map(parse_port, names.split()))
    got = reread(network)[0].to_network()
    assert got.ports == network.ports
    assert same_bits(got.data, network.data)
    assert same_bits(got.z_ref, network.z_ref)


@pytest.mark.parametrize(
    "names", ["a1/b1,2 b2d,1 1/a2,1 1,1 S[1,1]", "S[2,2] S[1,1] S[1,2] S[2,1]", "S[3,3]"]
)
def test_vna_data_survives_into_another_format(names):
    parameters = [parse_parameter(name) for name in names.split()]
    values = np.arange(len(parameters))[None] + 1j
    data = vf.VnaData([1e9], UncertainArray(values, std=values.real + 1), parameters)
    data = data.replace(ports=[*data.ports, 7], z_ref=50, conversions=None)
    got = vf.read(written(reread(data)[0], "vdatb")[0])
    assert (list(map(str, got.parameters)), got.ports) == (names.split(), data.ports)
    assert same_bits(got.data, data.data)
    np.testing.assert_allclose(got.data.std, data.data.std, rtol=1e-15)


def test_uncertainty_is_kept_and_correlation_reported():
    network = random_network(inputs=3)
    citi, dropped = reread(network, coverage_factor=3)
    assert citi.packages[0].arrays["U[2,1]"][0].imag == 3 * network.data.std[0, 1, 0, 1]
    np.testing.assert_allclose(citi.to_network().data.std, network.data.std, rtol=1e-15)
    assert "correlation within a frequency" in dropped


def test_collection_keeps_names_and_reports_correlation_between_members():
    covariance = [np.kron([[1, 0.5], [0.5, 1]], np.eye(2))]
    joint = UncertainArray([[1j, 2j]], covariance=covariance)
    kit = vf.Collection(
        {"open": vf.NetworkData([1], joint[:, 0]), "load": vf.NetworkData([1], joint[:, 1])}
    )
    citi, dropped = reread(kit)
    assert citi.to_network().names == ["open", "load"]
    assert dropped == ["correlation within a frequency"]


def test_scikit_rf_reads_what_is_written(tmp_path):
    network = random_network(ports=3, z_ref=[50, 60, 70 + 1j])
    vf.write(network, tmp_path / "out.cti")
    (peer,) = pytest.importorskip("skrf.io").Citi(str(tmp_path / "out.cti")).networks
    assert same_bits(peer.s, network.data)
    assert same_bits(peer.z0[0], network.z_ref)


@pytest.mark.parametrize(
    ("data", "why"),
    [
        (CitiFile([]), "no data"),
        (CitiPackage("A", [], {"two words": 1.0}), "one word"),
        (CitiPackage("A", [], {"X": np.nan}), "not finite"),
        (CitiPackage("A", [CitiVariable("X", 1), CitiVariable("Y", 1, [1])]), "without values"),
    ],
)
def test_what_cannot_be_stated_is_refused(data, why):
    with pytest.raises(vf.ConversionError, match=why):
        written(data, "citi")


@pytest.mark.parametrize(("ports", "why"), [([1, 1], "occurs twice"), ([1, -2], "no name for")])
def test_ports_without_a_name_of_their_own_cannot_be_forced(ports, why):
    with pytest.raises(vf.ConversionError, match=why):
        written(random_network().replace(ports=ports), "citi", force=True)


@pytest.mark.parametrize("factor", [0, -1, np.nan, "2"])
def test_bad_coverage_factor(factor):
    with pytest.raises(ValueError, match="coverage_factor"):
        written(random_network(), "citi", coverage_factor=factor)


def test_plain_network_breaks_no_rule():
    assert codes(written(random_network(ports=11, inputs=1), "citi")[0]) == set()


@pytest.mark.parametrize("model", [lambda network: network, vf.NetworkData.to_vna_data])
def test_waves_an_assumed_reference_and_fillers_survive(model):
    meaning = {"waves": "power", "z_ref_assumed": True, "unmeasured": [(0, 1)]}
    content, dropped = written(model(random_network(z_ref=50 - 10j, **meaning)), "citi")
    assert b"#VNAFORMATS UNMEASURED S[1,2]\n" in content
    with pytest.warns(
        vf.ConformanceWarning, match=r"(?s)only assumed.*'S\[1,2\]' was not measured"
    ):
        got = vf.read(content).to_network()
    assert (got.waves, got.z_ref_assumed, got.unmeasured) == ("power", True, ((0, 1),))
    assert not dropped


def test_known_reference_is_stated_if_a_comment_would_put_it_in_doubt():
    citi, _ = reread(random_network(comments=["line with Z0 = 75"]))
    assert not citi.to_network().z_ref_assumed


def test_reference_that_vna_tools_would_ignore_is_announced(tmp_path):
    for z_ref in (50, 75):
        vf.write(random_network(z_ref=z_ref), tmp_path / "in.s2p")
        result = run("convert", tmp_path / "in.s2p", tmp_path / "out.cti")
        assert ("VNA Tools" in result.output) == (z_ref == 75)
