"""The index for the site's search page. It is a script, so that no server is needed."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from vnaformats.diagnostics.rule import DECLARED
from vnaformats.generate.manual import document as doc

# How much a match counts. A reader who asks for a topic wants a page before its sections and those
# before single rows, and the main page of a format before the rules that mention the topic.
_PAGE, _SECTION, _ENTRY = 1.6, 1.0, 0.7
_BY_ROLE = {"main": 1.4, "part": 1.0, "catalogue": 0.75}


@dataclass
class _Section:
    title: str
    anchor: str
    weight: float
    texts: list[doc.Text] = field(default_factory=list)


def index_script(pages: Sequence[doc.Page]) -> str:
    """A section that several pages share is listed once."""
    records: dict[tuple[str, str], str] = {}
    for page in pages:
        for section in _sections(page):
            text = " ".join(" ".join(map(doc.plain, section.texts)).split())
            records.setdefault((section.title, text), json.dumps(_record(section, text, page)))
    return "const SECTIONS = [\n" + ",\n".join(records.values()) + "\n];\n"


def _record(section: _Section, text: str, page: doc.Page) -> dict[str, object]:
    code = section.anchor.upper()
    return {
        "link": f"{page.name}.html" + (section.anchor and f"#{section.anchor}"),
        "page": page.title,
        "title": section.title,
        "names": "" if section.anchor else " ".join(page.other_names),
        "text": text,
        "weight": round(section.weight * _BY_ROLE[page.role], 2),
        "code": code if code in DECLARED and page.role == "catalogue" else "",
    }


def _sections(page: doc.Page) -> list[_Section]:
    """One for each place that can be linked to: a heading, a row of a table or an item."""
    current = _Section(page.title, "", _PAGE)
    sections = [current]
    for block in page.blocks:
        if isinstance(block, doc.Heading) and block.anchor and block.level < 4:
            sections.append(current := _Section(doc.plain(block.text), block.anchor, _SECTION))
            continue
        for first, *rest in _entries(block):
            match list(doc.spans(first)):
                case [doc.Target(anchor), title, *others]:
                    sections.append(_Section(doc.plain(title), anchor, _ENTRY, [*others, *rest]))
                case _:
                    current.texts += [first, *rest]
    return sections


def _entries(block: doc.Block) -> Iterator[Sequence[doc.Text]]:
    """The texts of each row or item. Lists of links only repeat the titles of other sections."""
    match block:
        case doc.Heading() | doc.Paragraph(is_navigation=False) | doc.Listing():
            yield [block.text]
        case doc.Bullets(items):
            yield from (list(_texts(item)) for item in items if not _starts_with_link(item.text))
        case doc.Table(_, rows):
            yield from (row for row in rows if row and not _starts_with_link(row[0]))


def _starts_with_link(text: doc.Text) -> bool:
    return isinstance(next(doc.spans(text), None), doc.Link)


def _texts(item: doc.Item) -> Iterator[doc.Text]:
    yield item.text
    for child in item.children:
        yield from _texts(child)
