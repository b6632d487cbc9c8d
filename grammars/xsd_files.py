"""Where the XML schemas are, and what detection needs to know of them without an XML parser."""

import re
from pathlib import Path

SCHEMA_FOLDER = Path(__file__).with_name("xsd")


def root_of(schema: str) -> bytes:
    """The tag of a schema's root element, which is its only element outside a type."""
    text = (SCHEMA_FOLDER / f"{schema}.xsd").read_bytes()
    outside = re.sub(rb"(?s)<!--.*?-->|<xs:complexType.*?</xs:complexType>", b"", text)
    (tag,) = re.findall(rb"""<xs:element\b[^>]*\sname=["']([^"']+)""", outside)
    return bytes(tag)
