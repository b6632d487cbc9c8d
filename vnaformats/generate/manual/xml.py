"""XML schemas as pages. `xml_components.py` needs xmlschema, so it is imported only for a page."""

from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import parse

from vnaformats.generate.manual import document as doc
from vnaformats.parsing.text.conventions import GRAMMARS


def introduction(grammar: str) -> str:
    return parse(GRAMMARS / grammar).getroot().findtext("{*}annotation/{*}documentation", "")


def engine_blocks(engine: Any) -> Iterator[doc.Block]:
    from vnaformats.generate.manual.xml_components import schema_blocks

    return schema_blocks(engine.schema, engine.roots)


def xml_blocks(grammar: str) -> Iterator[doc.Block]:
    from vnaformats.generate.manual.xml_components import our_schema_blocks

    return our_schema_blocks(grammar, introduction(grammar))
