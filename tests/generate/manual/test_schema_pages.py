"""The page of a user's XML schema."""

import vnaformats as vf
from vnaformats.generate.manual import document as doc
from vnaformats.generate.manual.xml import engine_blocks

SCHEMA = """<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <xs:element name="Port" type="PortType"/>
  <xs:simpleType name="PortType">
    <xs:annotation><xs:documentation>One of four ports.</xs:documentation></xs:annotation>
    <xs:restriction base="xs:int"><xs:maxInclusive value="4"/></xs:restriction>
  </xs:simpleType>
</xs:schema>
"""


def test_a_restricted_type_has_its_description_and_its_limit(tmp_path):
    (tmp_path / "acme.xsd").write_text(SCHEMA)
    *_, last = engine_blocks(vf.Grammar.load(tmp_path / "acme.xsd")._engine)
    assert isinstance(last, doc.Paragraph)
    assert "One of four ports." in repr(last)
    assert "MaxInclusive" in repr(last)
