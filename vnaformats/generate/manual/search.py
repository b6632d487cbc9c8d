"""The index for the site's search page. It is a script, so that no server is needed."""

import json
from collections.abc import Iterator, Sequence

from vnaformats.generate.manual import document as doc


def index_script(pages: Sequence[doc.Page]) -> str:
    sections = (json.dumps(section) for page in pages for section in _sections(page))
    return "const SECTIONS = [\n" + ",\n".join(sections) + "\n];\n"


def _sections(page: doc.Page) -> Iterator[dict[str, str]]:
    """The text from each heading that can be linked to, up to the next."""
    title, anchor = page.title, ""
    texts: list[str] = []
    for block in [*page.blocks, doc.Heading(2, "", "end")]:
        if isinstance(block, doc.Heading) and block.anchor:
            link = f"{page.name}.html" + (anchor and f"#{anchor}")
            yield {"link": link, "page": page.title, "title": title, "text": " ".join(texts)}
            title, anchor, texts = doc.plain(block.text), block.anchor, []
        else:
            texts += map(doc.plain, _texts(block))


def _texts(part: doc.Block | doc.Item) -> Iterator[doc.Text]:
    match part:
        case doc.Heading() | doc.Paragraph() | doc.Listing():
            yield part.text
        case doc.Bullets(items):
            yield from (text for item in items for text in _texts(item))
        case doc.Item(own, children):
            yield own
            yield from (text for child in children for text in _texts(child))
        case doc.Table(_, rows):
            yield from (cell for row in rows for cell in row)
