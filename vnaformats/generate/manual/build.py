"""The whole manual."""

from itertools import groupby

from vnaformats.generate.manual import document as doc
from vnaformats.generate.manual.format_pages import format_pages
from vnaformats.generate.manual.rule_pages import errata_pages, rule_pages


def all_pages() -> list[doc.Page]:
    pages = [*format_pages(), *rule_pages(), *errata_pages()]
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
