"""Writing sdatx and vdatx."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

import vnaformats as vf
from tests.support import CORPUS, needs_corpus, random_network, read_quietly, same_bits, written
from vnaformats.model.ports import FrequencyConversion, FrequencyMap
from vnaformats.model.uncertainty.distributions import DISTRIBUTIONS, SAMPLED
from vnaformats.parsing.xml.grammar import xml_grammar

doubles = st.floats(allow_nan=False)
identities = st.binary(min_size=1, max_size=28)
samples = st.lists(doubles, max_size=3)
distributions = st.one_of(
    st.builds(vf.ChiSquared, st.integers(1, 2**31 - 1)),
    st.builds(vf.StudentTFromSamples, samples),
    st.builds(vf.RandomChoicesFromSamples, identities, samples),
    *(
        st.builds(kind, *[doubles] * len(kind.__match_args__))
        for kind in DISTRIBUTIONS
        if kind not in (*SAMPLED, vf.ChiSquared)
    ),
)
descriptions = st.text("\\t\t\r\n <>&]\"'%\x85\xa0\xe4\u2028\U0001d11e")
inputs = st.builds(vf.Input, identities, descriptions, distributions)
ports = st.builds(vf.Port, st.integers(0, 99), st.sampled_from("sdc"), st.integers(0, 3999))


def depending_on(*table):
    data = vf.UncertainArray([0.5j], jacobian=np.ones((2, len(table))), inputs=table)
    return vf.NetworkData([1e9], data)


@pytest.mark.filterwarnings("ignore:.*impossible distribution")
@given(st.lists(inputs, min_size=1, max_size=4, unique_by=lambda one: one.id))
def test_inputs_come_back_unchanged(table):
    content, dropped = written(depending_on(*table), "sdatx", force=True)
    assert dropped in ([], ["an impossible distribution (forced)"])
    assert read_quietly(content).data.inputs == table


@given(st.data(), st.lists(ports, min_size=1, max_size=2, unique=True), st.booleans())
def test_everything_else_comes_back_bit_for_bit(data, listed, as_vna_data):
    def draw(*shape):
        size = int(np.prod(shape))
        return np.reshape(data.draw(st.lists(doubles, min_size=size, max_size=size)), shape)

    count = len(listed)
    finite = FrequencyMap(3, 2, -1e8)
    sweep = vf.NetworkData(
        draw(2),
        draw(2, count, 2 * count).view(complex),
        ports=listed,
        z_ref=draw(2 * count).view(complex),
        conversions=[FrequencyConversion(finite, FrequencyMap(), FrequencyMap(1, 4, 7))] * count,
    )
    sweep = sweep.to_vna_data() if as_vna_data else sweep
    back = read_quietly(written(sweep, "vdatx" if as_vna_data else "sdatx")[0])
    assert same_bits(back.frequency, sweep.frequency)
    assert same_bits(back.data.values, sweep.data.values)
    assert same_bits(back.z_ref.values, sweep.z_ref.values)
    assert (back.ports, back.conversions) == (sweep.ports, sweep.conversions)


@pytest.mark.parametrize("name", ["sdatx", "vdatx"])
def test_output_is_valid_and_keeps_the_covariance(name):
    network = random_network(inputs=2)
    content, _ = written(network, name)
    assert xml_grammar(name).authority.is_valid(etree.fromstring(content))
    back = vf.read(content)
    back = back.to_network() if name == "vdatx" else back
    np.testing.assert_array_equal(back.data.covariance(), network.data.covariance())


def test_a_stated_covariance_becomes_inputs():
    matrix = np.array([[4.0, 1.0], [1.0, 9.0]])
    content, _ = written(vf.NetworkData([1e9], [0.5j], covariance=matrix), "sdatx")
    np.testing.assert_allclose(vf.read(content).data.covariance(), matrix, rtol=1e-12)


def test_spellings_are_those_of_unclib():
    data = depending_on(vf.Input(b"\x5c\x09\xf4", "a\tb", vf.ChiSquared(5)))
    content, _ = written(data.replace(frequency=[np.nan], z_ref=complex(np.inf, -np.inf)), "sdatx")
    for part in (b">5C-09-F4<", rb">a\tb<", b"<k>5</k>", b">NaN<", b">INF<", b">-INF<"):
        assert part in content


def test_what_xml_cannot_hold_is_reported():
    data = depending_on(vf.Input(b"a", "\x1b[2J\0</Description>\ud800\uffff"))
    content, dropped = written(data, "sdatx")
    assert dropped == ["control characters in the descriptions of inputs"]
    assert vf.read(content).data.inputs[0].description == "[2J</Description>"


def test_an_empty_id_is_reported():
    content, dropped = written(depending_on(vf.Input(b"")), "sdatx")
    assert "empty id" in dropped[0]
    assert vf.check(content).ok


@pytest.mark.parametrize("port", [vf.Port(-1), vf.Port(1, index=4000), vf.Port(1, index=-1)])
def test_a_port_without_a_name_is_refused(port):
    with pytest.raises(vf.ConversionError, match="sdatb"):
        written(random_network(ports=1).replace(ports=[port]), "sdatx", force=True)


def test_idof_keeps_the_covariance_and_the_degrees_of_freedom():
    data = depending_on(
        vf.Input(b"a", "", vf.StudentT(3, 0.5, 4)), vf.Input(b"b", "", vf.Normal(0, 2))
    )
    content, dropped = written(data, "sdatx", idof=True)
    root = etree.fromstring(content)
    assert dropped == ["distributions of the inputs"]
    assert root.xpath("//IDof/text()") == ["0.25", "0"] * 2
    assert root.xpath("//Jacobi/text()") == ["0.5", "2"] * 2
    with pytest.raises(ValueError, match="idof"):
        written(data, "sdatx", idof="yes")


@needs_corpus
@pytest.mark.parametrize("name", ["xml_dist.sdatx", "xml_dist.vdatx", "xml_idof.vdatx"])
def test_rewriting_gives_the_elements_that_unclib_wrote(name):
    def elements(content):
        for element in etree.fromstring(content).iter():
            text = (element.text or "").strip()
            is_number = text and element.tag not in ("Id", "Seed", "Description")
            is_number = is_number and "Port" not in element.tag and "Rcv" not in element.tag
            yield element.tag, dict(element.attrib), float(text) if is_number else text

    original = (CORPUS / "metas" / "generated" / name).read_bytes()
    content, _ = written(vf.read(original), name[-5:], idof="idof" in name)
    assert list(elements(content)) == list(elements(original))
