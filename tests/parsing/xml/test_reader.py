"""The XML engine: its outline, its safety, its limits and its two validators."""

import copy
import gzip
import itertools
import random

import pytest
from lxml import etree

import vnaformats as vf
from tests.support import EXAMPLES, codes, named
from vnaformats.io.source import Source
from vnaformats.parsing.xml.declarations import XSI_TYPE
from vnaformats.parsing.xml.grammar import xml_grammar
from vnaformats.parsing.xml.reader import outline
from vnaformats.parsing.xml.rules import EXAMPLE

XS = "{http://www.w3.org/2001/XMLSchema}"
SAMPLES = {"sdatx": EXAMPLES / "load.sdatx", "vdatx": EXAMPLES / "receivers.vdatx"}


def walk(content):
    return list(outline(Source.of(content.encode() if isinstance(content, str) else content)))


def test_outline_gives_line_depth_tag_and_text():
    text = '<?xml version="1.0"?>\n<a xmlns="urn:x">\n <b> 1<!-- c -->2 </b>\n <c><d/></c>\n</a>'
    want = [(2, 0, "a", ""), (3, 1, "b", "12"), (4, 1, "c", ""), (4, 2, "d", "")]
    assert walk(text) == walk(text.encode("utf-16")) == walk(gzip.compress(text.encode())) == want


def test_outline_names_a_distribution():
    shown = [text for _, _, tag, text in walk(SAMPLES["sdatx"].read_bytes()) if tag[:4] == "Dist"]
    assert shown[:3] == ["Normal", "Normal", "Uniform"]


@pytest.mark.parametrize("rest", ["", "</x><e/></a>", "&z;</c><e/></a>"])
def test_outline_stops_at_the_first_fault(rest):
    assert [tag for _, _, tag, _ in walk("<a><b>1</b><c>" + rest)] == ["a", "b", "c"]


def test_outline_counts_lines_past_65535():
    assert walk("<a>" + "\n" * 70_000 + "<b>1</b></a>")[1] == (70_001, 1, "b", "1")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("before", ["", "<!-- c -->", "Title ", "<?pi ?>"])
def test_no_entity_is_resolved(tmp_path, before, encoding):
    (outside := tmp_path / "outside.txt").write_text("77")
    doctype = f'{before}<!DOCTYPE SParamData [<!ENTITY z SYSTEM "{outside.as_uri()}">]>'
    text = EXAMPLE.replace("<SParamData", doctype + "\n<SParamData").replace(">50<", ">&z;<")
    content = text.replace("utf-8", encoding).encode(encoding)
    with pytest.raises(vf.FormatError, match="XML003"):
        vf.read(content)
    assert walk(content) == []


def test_a_schema_that_the_file_names_is_not_used(tmp_path):
    (lax := tmp_path / "lax.xsd").write_text(
        f'<schema xmlns="{XS[1:-1]}"><element name="SParamData"/></schema>'
    )
    hint = f'<SParamData xsi:noNamespaceSchemaLocation="{lax.as_uri()}"'
    text = EXAMPLE.replace("<SParamData", hint)
    assert codes(text) == set()
    assert codes(text.replace("0.25", "x")) == {"XML010"}


@pytest.mark.parametrize("filler", [" ", "<x/>", "<Real/>"])
def test_one_endless_element_meets_the_limit(filler):
    text = EXAMPLE.replace("<Port>1<", "<Port>" + filler * 400_000 + "1<")
    assert codes(text, limits=vf.Limits(values=200_000)) == {"GEN004"}


def test_gzip_is_held_to_the_limit_before_it_is_parsed():
    packed = gzip.compress(EXAMPLE.replace("</Port>", "</Prot>" + " " * 500_000).encode())
    assert codes(packed, limits=vf.Limits(expanded_bytes=400_000)) == {"GEN004"}


def test_deep_nesting_is_refused_in_plain_words():
    (found,) = vf.check(named(EXAMPLE.replace("<Port>", "<a>" * 5000), "a.sdatx")).diagnostics
    assert found.code == "XML001"
    assert "XML_PARSE" not in found.message


@pytest.mark.parametrize("name", ["sdatx", "vdatx", "metas_types"])
def test_every_element_and_type_is_described(name):
    schema = etree.parse(xml_grammar("sdatx").path.with_stem(name))
    for node in schema.iter(
        *(XS + tag for tag in ("schema", "element", "complexType", "simpleType"))
    ):
        assert node.findtext(f"{XS}annotation/{XS}documentation").strip().endswith(".")


@pytest.mark.parametrize(
    ("name", "start", "alphabet"),
    [
        ("NumberType", "", ["1", ".", "e", "-", "+", " ", "INF", "NaN", "_"]),
        ("VnaPortDescriptionType", "1", "1d:MCXIV "),
        ("UncInputIdType", "0", "0aG- "),
        ("ReceiverType", "", "1abA "),
    ],
)
def test_lxml_and_xmlschema_agree_on_values(name, start, alphabet):
    grammar, element = xml_grammar("vdatx"), etree.Element("value")
    kind = grammar.types[name]
    for parts in itertools.chain(*(itertools.product(alphabet, repeat=n) for n in range(5))):
        element.text = text = start + "".join(parts)
        cleared, valid = grammar.clears(element, kind), grammar.accepts_text(kind, text)
        # libxml2 wants no blank after INF or NaN. That only sends a file on to xmlschema.
        assert cleared == valid or (valid and text.endswith(("F ", "N ", "  "))), text


CHANGES = [
    lambda element: element.getparent().remove(element),
    lambda element: element.addnext(copy.deepcopy(element)),
    lambda element: element.getparent().insert(0, element),
    lambda element: element.clear(),
    lambda element: element.set("unit", "Hz"),
    lambda element: element.set(XSI_TYPE, "Triangular"),
    lambda element: element.append(etree.Element("Value")),
    lambda element: setattr(element, "tag", element.tag.swapcase()),
    lambda element: setattr(element, "tag", "IDof"),
    lambda element: setattr(element, "tail", "x"),
    lambda element: setattr(element, "text", "1"),
    lambda element: setattr(element, "text", "1e"),
]
SCHEMA_RULES = {"XML007", "XML008", "XML009", "XML010", "XML011"}


@pytest.mark.parametrize("name", SAMPLES)
def test_lxml_xmlschema_and_the_reader_agree_on_documents(name):
    grammar, rng, verdicts = xml_grammar(name), random.Random(0), set()
    for change in CHANGES * 12:
        root = etree.fromstring(SAMPLES[name].read_bytes())
        change(rng.choice(list(root.iterdescendants())))
        content = etree.tostring(root)
        valid = grammar.authority.is_valid(root)
        assert grammar.clears(root, grammar.root) == valid, content
        assert (not codes(content) & SCHEMA_RULES) == valid, content
        verdicts.add(valid)
    assert verdicts == {True, False}
