"""The whole manual, or that of one format."""

from dataclasses import replace
from itertools import groupby

from vnaformats.diagnostics.catalogue import all_rules
from vnaformats.formats.core.format import Format
from vnaformats.generate.manual import document as doc
from vnaformats.generate.manual.format_pages import format_pages, pages_of_format
from vnaformats.generate.manual.own_examples import OwnExamples
from vnaformats.generate.manual.prose import layout_page
from vnaformats.generate.manual.rule_pages import errata_pages, rule_pages, rules_for
from vnaformats.generate.manual.text import text_blocks, title_block


def all_pages() -> list[doc.Page]:
    pages = [
        *format_pages(),
        _common_pieces(),
        *rule_pages(all_rules().values(), {}),
        *errata_pages(),
    ]
    blocks: list[doc.Block] = [
        doc.Paragraph(
            "The layout of every format that vnaformats reads or writes, and every rule that it "
            "checks. These pages are generated from the same grammars and rules that the program "
            "uses."
        )
    ]
    for section, members in groupby(pages, lambda page: page.section):
        links = [doc.Item(doc.Link(page.title, page.name)) for page in members]
        blocks += [doc.Heading(2, section), doc.Bullets(links)]
    return [doc.Page(doc.HOME, "Format reference", "Overview", blocks), *pages]


def _common_pieces() -> doc.Page:
    name, title = layout_page("text/common.lark"), title_block("common")[0]
    return doc.Page(name, title, "Your own grammars", list(text_blocks("common")))


def pages_for(format: Format) -> list[doc.Page]:
    """The manual of a user's grammar. It opens with the layout, and the rules follow."""
    (layout,) = pages_of_format(format)
    examples = OwnExamples(format)
    home = replace(examples.added_to(layout), name=doc.HOME)
    return [home, *rule_pages(rules_for(format), examples.by_rule())]
