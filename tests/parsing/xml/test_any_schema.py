"""The engine for anyone's XML schema, against xmlschema and lxml used directly."""

import re
import warnings

import numpy as np
import pytest
import xmlschema
from lxml import etree

import vnaformats as vf
from tests.support import run
from vnaformats.formats.core.registry import FORMATS

HEAD = (
    '<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns="urn:acme" '
    'targetNamespace="urn:acme" elementFormDefault="qualified">\n'
)
TYPES = """\
<xs:simpleType name="Unit"><xs:restriction base="xs:string">
  <xs:enumeration value="Hz"/><xs:enumeration value="GHz"/></xs:restriction></xs:simpleType>
<xs:simpleType name="Serial"><xs:restriction base="xs:token">
  <xs:pattern value="[A-Z]{2}-\\d{4}"/></xs:restriction></xs:simpleType>
<xs:simpleType name="Pair"><xs:restriction><xs:simpleType><xs:list itemType="xs:double"/>
  </xs:simpleType><xs:length value="2"/></xs:restriction></xs:simpleType>
<xs:complexType name="Standard" abstract="true"/>
<xs:complexType name="Load"><xs:complexContent><xs:extension base="Standard">
  <xs:attribute name="ohms" type="xs:decimal"/></xs:extension></xs:complexContent></xs:complexType>
"""
MAIN = """\
<xs:annotation><xs:documentation>A sweep of the ACME 200.</xs:documentation></xs:annotation>
<xs:include schemaLocation="types.xsd"/>
<xs:element name="note" type="xs:string"/>
<xs:element name="sweep"><xs:complexType><xs:sequence>
  <xs:element name="serial" type="Serial"/>
  <xs:element name="ports"><xs:annotation><xs:documentation>The number of ports.</xs:documentation>
    </xs:annotation><xs:simpleType><xs:restriction base="xs:int">
    <xs:minInclusive value="1"/><xs:maxExclusive value="5"/></xs:restriction></xs:simpleType>
  </xs:element>
  <xs:choice minOccurs="0"><xs:element name="date" type="xs:date"/><xs:element ref="note"/>
  </xs:choice>
  <xs:element name="standard" type="Standard" minOccurs="0"/>
  <xs:element name="point" maxOccurs="unbounded"><xs:complexType><xs:simpleContent>
    <xs:extension base="Pair"><xs:attribute name="f" type="xs:double" use="required"/>
  </xs:extension></xs:simpleContent></xs:complexType></xs:element>
</xs:sequence><xs:attribute name="unit" type="Unit" default="Hz"/></xs:complexType>
<xs:unique name="once"><xs:selector xpath="*"/><xs:field xpath="@f"/></xs:unique></xs:element>
"""
FILE = """\
<sweep xmlns="urn:acme" unit="GHz" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <serial>AB-0123</serial>
  <ports>2</ports>
  <note> a &lt; b </note>
  <standard xsi:type="Load" ohms="49.9"/>
  <point f="1.5">0.25 -0.5</point>
  <point f="2.5">-1e-3 7</point>
</sweep>
"""


def schema_in(folder, main=MAIN):
    (folder / "types.xsd").write_text(f"{HEAD}{TYPES}</xs:schema>")
    (path := folder / "acme.xsd").write_text(f"{HEAD}{main}</xs:schema>")
    return path


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return schema_in(tmp_path_factory.mktemp("schema"))


@pytest.fixture(scope="module")
def grammar(path):
    return vf.Grammar.load(path)


def test_the_tree_is_what_xmlschema_decodes_and_is_built_again(grammar, path):
    tree = grammar.parse(FILE.encode())
    assert tree == xmlschema.XMLSchema(path).decode(FILE)
    assert tree["point"][1] == {"@f": 2.5, "$": [-1e-3, 7]}
    assert grammar.parse(grammar.build(tree)) == tree


@pytest.mark.parametrize("ohms", [1.5e-7, -1.5e-7, 2e17, -2e17])
def test_a_decimal_is_built_without_an_exponent(grammar, ohms):
    tree = grammar.parse(FILE.encode())
    tree["standard"]["@ohms"] = ohms
    assert float(grammar.parse(grammar.build(tree))["standard"]["@ohms"]) == ohms


def test_building_from_plain_values(grammar):
    tree = {
        "ports": np.int64(3),
        "serial": "XY-9999",
        "point": [{"@f": 1e9, "$": np.array([0.1, -2])}],
    }
    assert grammar.parse(grammar.build(tree))["point"] == [{"@f": 1e9, "$": [0.1, -2]}]
    with pytest.raises(ValueError, match="ports"):
        grammar.build(tree | {"ports": 5})


@pytest.mark.parametrize(
    ("old", "new", "code", "line", "words"),
    [
        (">2<", ">5<", "XML010", 3, "'5' in <ports>"),
        ("AB-0123", "AB-&#x9b;", "XML010", 2, r"\x9b"),
        ("<ports>2</ports>", "", "XML008", 4, "expected <ports> in <sweep>, found 'note'"),
        (' f="2.5"', "", "XML009", 7, "'f'"),
        ("GHz", "THz", "XML009", 1, "THz"),
        ('"2.5"', '"1.5"', "XML010", 7, "duplicated"),
        ("urn:acme", "urn:other", "XML008", 1, "namespace urn:acme"),
        ("</ports>", "</port>", "XML001", 3, "broken"),
        ("</sweep>", "", "XML002", 9, "ends before </sweep>"),
        ("<sweep", '<!DOCTYPE s [<!ENTITY e "2">]><sweep', "XML003", 1, "document type"),
    ],
)
def test_a_fault_has_its_line(grammar, old, new, code, line, words):
    (found,) = grammar.check(FILE.replace(old, new).encode()).diagnostics
    assert (found.code, found.line) == (code, line)
    assert words in found.message


def test_a_file_cannot_choose_its_schema(grammar, tmp_path):
    (tmp_path / "lax.xsd").write_text(f'{HEAD}<xs:element name="sweep"/></xs:schema>')
    hint = f'xsi:schemaLocation="urn:acme {(tmp_path / "lax.xsd").as_uri()}" unit'
    report = grammar.check(FILE.replace("unit", hint).replace(">2<", ">9<").encode())
    assert [one.code for one in report.diagnostics] == ["XML010"]


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ('type="Serial"', 'type="Cereal"', 6, "Cereal"),
        ('<xs:element name="serial"', '<xs:element nmae="serial"', 6, "nmae"),
        ("</xs:choice>", "", 17, "mismatched"),
        ("types.xsd", "absent.xsd", 3, "absent.xsd"),
        ("types.xsd", "../types.xsd", 3, "own folder"),
    ],
)
def test_a_mistake_names_its_file_and_line(tmp_path, old, new, line, words):
    schema_in(tmp_path)
    (tmp_path / "inner").mkdir()
    with pytest.raises(vf.GrammarError, match=rf"acme\.xsd:{line}: .*{re.escape(words)}"):
        vf.Grammar.load(schema_in(tmp_path / "inner", MAIN.replace(old, new)))


def test_an_import_is_not_fetched(tmp_path):
    imported = '<xs:import namespace="urn:b" schemaLocation="../b.xsd"/>\n'
    path = schema_in(tmp_path, imported + '<xs:element xmlns:b="urn:b" name="a" type="b:T"/>')
    with pytest.raises(vf.GrammarError, match=r"acme\.xsd:2: .*b\.xsd cannot be loaded"):
        vf.Grammar.load(path)


def test_a_schema_cannot_define_entities(tmp_path):
    path = schema_in(tmp_path)
    path.write_text('<!DOCTYPE s [<!ENTITY e "x">]>' + path.read_text())
    with pytest.raises(vf.GrammarError, match=r"acme\.xsd:1: .*[Ee]ntit"):
        vf.Grammar.load(path)


def test_lxml_accepts_the_samples_and_they_vary(grammar, path):
    judge, samples = etree.XMLSchema(etree.parse(path)), grammar.samples(25, seed=1)
    for sample in samples:
        judge.assertValid(etree.fromstring(sample))
        assert grammar.parse(grammar.build(grammar.parse(sample))) == grammar.parse(sample)
    assert {grammar.parse(one)["n:ports"] for one in samples} == {1, 2, 3, 4}
    assert all(any(word in one for one in samples) for word in (b"date", b"note", b"Load"))
    assert samples[:3] == grammar.samples(3, seed=1)


@pytest.mark.parametrize("format", ["sdatx", "vdatx"])
def test_most_samples_of_the_built_in_formats_are_read(format):
    read = 0
    for sample in FORMATS[format].grammar.samples(8, seed=1):
        with warnings.catch_warnings(action="ignore"):
            try:
                read += vf.read(sample).origin.format == format
            except vf.FormatError as error:
                assert "XML02" in str(error)  # a rule of the format, not of its schema
    assert read >= 4


def test_the_manual_and_the_dump(path, tmp_path):
    assert run("docs", tmp_path / "out", "--markdown", "--grammar", path).exit_code == 0
    page = (tmp_path / "out" / "README.md").read_text()
    for words in ("ACME 200", "MaxExclusive: `5`", "`@unit`", "standard?, point+", "`Hz`, `GHz`"):
        assert words in page
    (file := tmp_path / "a.xml").write_text(FILE.replace(">2<", ">0<"))
    shown = " ".join(run("explain", file, "--grammar", path).output.split())
    for words in ("3 ports 0", "The number of ports.", "XML010", "7 @f 2.5"):
        assert words in shown
