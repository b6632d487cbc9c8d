"""An edit of a schema alone changes reading and writing, or raises an error when it is loaded."""

import re
import shutil

import numpy as np
import pytest
from lxml import etree

import vnaformats as vf
from tests.support import codes, written
from vnaformats.formats.metas.xml.layout import layout_of
from vnaformats.grammars.meanings import GrammarError
from vnaformats.parsing.xml import grammar

XS = "{http://www.w3.org/2001/XMLSchema}"
INPUTS = [
    vf.Input(b"n", "noise", vf.Normal(1, 0.25)),
    vf.Input(b"r", "drift", vf.RandomChoicesFromSamples(b"s", [1, 3])),
]
JACOBIAN = np.arange(48.0).reshape(24, 2) % 5
NETWORK = vf.NetworkData(
    [1e9, 2e9, 3e9],
    vf.UncertainArray(
        np.arange(24.0).view(complex).reshape(3, 2, 2), jacobian=JACOBIAN, inputs=INPUTS
    ),
    z_ref=[50, 75],
    conversions=[vf.FrequencyConversion(source=vf.FrequencyMap(3, 2, 1e6))] * 2,
)
SWEEPS = {"sdatx": NETWORK, "vdatx": NETWORK.to_vna_data()}


@pytest.fixture
def edit(tmp_path, monkeypatch):
    """Applies a change to the text of each schema."""

    def forget():
        grammar.xml_grammar.cache_clear()
        layout_of.cache_clear()

    def apply(change):
        shutil.copytree(grammar.SCHEMA_FOLDER, tmp_path, dirs_exist_ok=True)
        for path in tmp_path.glob("*.xsd"):
            path.write_text(change(path.read_text("utf-8")), "utf-8")
        monkeypatch.setattr(grammar, "SCHEMA_FOLDER", tmp_path)
        forget()

    yield apply
    forget()


def exchanged(a, b):
    return lambda text: re.sub(
        f'"({a}|{b})"(?= type)', lambda m: f'"{b if m[1] == a else a}"', text
    )


def reversed_sequences(text):
    schema = etree.fromstring(text.encode())
    for sequence in schema.iter(f"{XS}sequence"):
        sequence[:] = sequence[::-1]
    return etree.tostring(schema).decode()


def all_renamed(text):
    return re.sub(r'((?:element name|enumeration value)="\w+)"', r'\1X"', text)


def assert_same(sweep, other):
    assert sweep.data.values.tolist() == other.data.values.tolist()
    assert sweep.data.covariance().tolist() == other.data.covariance().tolist()
    assert sweep.z_ref.values.tolist() == other.z_ref.values.tolist()
    assert set(sweep.data.inputs) == set(other.data.inputs)
    assert sweep.conversions == other.conversions
    assert getattr(sweep, "parameters", None) == getattr(other, "parameters", None)


@pytest.mark.parametrize("name", SWEEPS)
def test_every_sequence_may_be_reversed(edit, name):
    original = written(SWEEPS[name], name)[0]
    root = etree.fromstring(original)
    for element in list(root.iter()):
        if len({child.tag for child in element}) > 1:
            element[:] = element[::-1]
    edit(reversed_sequences)
    assert_same(vf.read(etree.tostring(root)), SWEEPS[name])
    again = etree.fromstring(written(SWEEPS[name], name)[0])
    assert [(e.tag, (e.text or "").strip()) for e in again.iter()] == [
        (e.tag, (e.text or "").strip()) for e in root.iter()
    ]
    assert codes(original) == {"XML008"}


@pytest.mark.parametrize("name", SWEEPS)
def test_every_element_and_word_may_be_renamed(edit, name):
    original = written(SWEEPS[name], name)[0]
    renamed = re.sub(rb"(</?\w+)", rb"\1X", re.sub(rb"(Rcv>\w)", rb"\1X", original))
    edit(all_renamed)
    assert written(SWEEPS[name], name)[0] == renamed
    assert_same(vf.read(renamed, format=name), SWEEPS[name])


@pytest.mark.parametrize(
    ("old", "new"), [("Normal", "Gauss"), ("Jacobi", "Value"), ("Sample", "Frequency")]
)
def test_a_new_name_may_be_in_use_elsewhere(edit, old, new):
    renamed = re.sub(rf"\b{old}\b", new, written(NETWORK, "sdatx")[0].decode()).encode()
    edit(lambda text: text.replace(f'name="{old}"', f'name="{new}"'))
    assert written(NETWORK, "sdatx")[0] == renamed
    assert_same(vf.read(renamed), NETWORK)


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        ("mu", "sigma", "<sigma>0.25</sigma><mu>1</mu>"),
        ("Numerator", "Denominator", "<Denominator>2</Denominator><Numerator>3</Numerator>"),
        ("ReceiverPort", "SourcePort", "</ReceiverPort><ReceiverPort><Real><Value>4<"),
    ],
)
def test_exchanged_names_keep_their_meanings(edit, a, b, expected):
    edit(exchanged(a, b))
    content = written(NETWORK, "sdatx")[0]
    assert expected in re.sub(r">\s+<", "><", content.decode())
    assert_same(vf.read(content), NETWORK)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('means="sigma"', 'means="width"', "'width', which vnaformats does not know"),
        ('means="gamma"', 'means="weibull"', "'weibull', which vnaformats does not know"),
        ('name="Offset" type="NumberType"', 'name="Offset" type="xs:string"', "must hold a number"),
        ('name="Jacobi"', 'minOccurs="0" name="Jacobi"', "must require Jacobi"),
        ("</xs:sequence>", '</xs:sequence><xs:attribute name="unit"/>', "xs:attribute"),
    ],
)
def test_what_the_code_cannot_understand_is_an_error_at_load(edit, old, new, words):
    edit(lambda text: text.replace(old, new))
    with pytest.raises(GrammarError, match=words):
        layout_of("sdatx")
