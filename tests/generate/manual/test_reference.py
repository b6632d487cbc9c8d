"""The manual is complete, is consistent, and equals docs/reference."""

import dataclasses
import re
from collections import Counter
from html.parser import HTMLParser
from xml.etree import ElementTree

from tests.support import ROOT
from vnaformats.diagnostics.catalogue import all_rules
from vnaformats.generate.manual import document as doc
from vnaformats.generate.manual.prose import layout_page, rule_link
from vnaformats.parsing.text.compiled import definitions
from vnaformats.parsing.text.conventions import GRAMMARS

REFERENCE = ROOT / "docs" / "reference"


def everything_in(part):
    yield part
    if dataclasses.is_dataclass(part):
        yield from everything_in(list(vars(part).values()))
    elif isinstance(part, list | tuple):
        for inner in part:
            yield from everything_in(inner)


def essence(name, content):
    """The geometry of a diagram may change with the library that draws it."""
    return re.findall("<desc>.*</desc>", content) if name.endswith(".svg") else content


def test_committed_reference_is_current(markdown_files):
    committed = {
        path.relative_to(REFERENCE).as_posix(): path.read_text("utf-8")
        for pattern in ("*.md", "diagrams/*.svg")
        for path in REFERENCE.glob(pattern)
    }
    stale = sorted(
        name
        for name in committed.keys() | markdown_files.keys()
        if essence(name, committed.get(name, "")) != essence(name, markdown_files.get(name, ""))
    )
    assert not stale, f"run `vnaformats docs docs/reference --markdown` to renew {stale}"


def test_everything_has_a_description(pages):
    assert [one.what for one in everything_in(pages) if isinstance(one, doc.Undescribed)] == []


def test_every_production_and_terminal_is_there(site):
    for path in GRAMMARS.glob("text/*.lark"):
        source = path.read_text("utf-8")
        productions = re.findall(r"^[?!]?(_?[a-z]\w*)[.\d]*:", source, re.M)
        named = re.findall(r"^(_?[A-Z]\w*)[-.\d]*:", source, re.M)
        names = {*productions, *named}
        assert names <= definitions(path.stem).keys()
        page = site[f"{layout_page(f'text/{path.name}')}.html"]
        assert [name for name in names if f"<code>{name}</code>" not in page] == []
        assert page.count("<figure") == len(productions)


def test_every_binary_structure_is_there(site):
    everything = "".join(site.values())
    for path in GRAMMARS.glob("binary/*.py"):
        titles = re.findall(r'Structure\(\s*"(.+?)"', path.read_text("utf-8"))
        assert [title for title in titles if f">{title}<a " not in everything] == []


def test_every_xml_element_is_there(site):
    for path in GRAMMARS.glob("xsd/*.xsd"):
        page = site[f"{layout_page(f'xsd/{path.name}')}.html"]
        names = re.findall(r'<xs:element name="(\w+)"', path.read_text("utf-8"))
        assert [name for name in names if f"<code>{name}</code>" not in page] == []


def test_every_rule_is_there(site):
    for code, rule in all_rules().items():
        assert f">{code} {rule.name}<a " in site[f"{rule_link(code).page}.html"]


def test_a_format_page_opens_with_specification_example_and_traps(markdown_files):
    opening = markdown_files["text-touchstone.md"].partition("Layout")[0]
    parts = ["version 2.1 (IBIS Open Forum", "# Hz S RI R 50", "S11, S21, S12, S22"]
    assert sorted(parts, key=opening.index) == parts
    assert "06 25 53 44 41 54 41" in markdown_files["binary-sdatb.md"].partition("Layout")[0]


class Addresses(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.ids, self.links = [], []
        self.feed(content)

    def handle_starttag(self, tag, attributes):
        self.ids += [value for name, value in attributes if name == "id"]
        self.links += [value for name, value in attributes if name in ("href", "src")]


def test_every_link_leads_to_one_place_within_the_site(site):
    found = {name: Addresses("" if name.endswith(".js") else text) for name, text in site.items()}
    for name, page in found.items():
        assert [one for one, count in Counter(page.ids).items() if count > 1] == [], name
        for link in page.links:
            target, _, anchor = link.partition("#")
            assert (target or name) in found, f"{link} in {name}"
            assert not anchor or anchor in found[target or name].ids, f"{link} in {name}"


def test_diagrams_are_documents_whose_names_differ_in_more_than_case(markdown_files):
    names = [name for name in markdown_files if name.endswith(".svg")]
    assert len({name.lower() for name in names}) == len(names) > 50
    for name in names:
        assert ElementTree.fromstring(markdown_files[name]).tag == "{http://www.w3.org/2000/svg}svg"


def test_dialects_are_marked_in_diagram_and_prose(markdown_files):
    assert "FORTRAN_D" in markdown_files["text-numbers.md"]
    assert "**Dialect** ([TXT010](rules-txt.md#txt010))" in markdown_files["text-numbers.md"]
    drawing = ElementTree.fromstring(markdown_files["diagrams/numbers-exponent.svg"])
    marked = [one for one in drawing.iter() if "dialect" in one.get("class", "")]
    assert ["".join(one.itertext()) for one in marked] == ['"d" (TXT010)']
