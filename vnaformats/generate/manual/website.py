"""Pages as a static site that needs no network. Only its search page has a script."""

from collections.abc import Iterator, Sequence
from html import escape
from itertools import groupby
from pathlib import Path

from vnaformats.explain.style import shared_style
from vnaformats.generate.manual import document as doc
from vnaformats.generate.manual.search import index_script

_TEMPLATE = """\
<!DOCTYPE html>
<!-- {generated} -->
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title} - vnaformats</title>
<link rel="stylesheet" href="style.css">
</head>
<body>
<a class="skip" href="#content">Skip to the content</a>
<header>
<a href="index.html">vnaformats reference</a>
<button popovertarget="pages">All pages</button>
<form action="search.html" role="search">
<input type="search" name="q" placeholder="Search" aria-label="Search" autocomplete="off">
</form>
</header>
<nav id="pages" aria-label="Pages" popover>
{navigation}
</nav>
<main id="content">
<h1>{title}</h1>
{content}
</main>
</body>
</html>
"""
_SEARCH_CONTENT = """\
<p id="status" role="status"><noscript>Searching needs JavaScript.</noscript></p>
<ul id="results"></ul>
<script src="minisearch.js"></script>
<script src="search-index.js"></script>
<script src="search.js"></script>"""
# A cell with more characters than this, in all or in one word, may break its lines anywhere.
_LONG_CELL, _LONG_WORD = 45, 30
_MANY_COLUMNS = 5
# The numbers of sections for which a page opens with links to them.
_LISTED_SECTIONS = range(3, 13)


def render(pages: Sequence[doc.Page]) -> dict[str, str]:
    """The content of each file, by its name."""
    assets = {
        "style.css": "\n".join([shared_style(), _asset("style.css"), _asset("diagrams.css")]),
        "minisearch.js": f"/*\n{_asset('vendor/LICENSE.txt')}*/\n{_asset('vendor/minisearch.js')}",
        "search.js": _asset("search.js"),
        "search-index.js": index_script(pages),
    }
    files = {name: f"/* {doc.GENERATED} */\n{content}" for name, content in assets.items()}
    for page in pages:
        content = "\n".join([*_contents(page), *map(_block, page.blocks)])
        files[f"{page.name}.html"] = _html(page, content, pages)
    files["search.html"] = _html(doc.Page("search", "Search", "", []), _SEARCH_CONTENT, pages)
    return files


def _asset(name: str) -> str:
    return (Path(__file__).parent / name).read_text("utf-8")


def _contents(page: doc.Page) -> Iterator[str]:
    """Links to the sections of a page, except a catalogue, which has its own."""
    headings = (one for one in page.blocks if isinstance(one, doc.Heading) and one.level == 2)
    links = [doc.Link(doc.plain(one.text), anchor=one.anchor) for one in headings if one.anchor]
    if len(links) in _LISTED_SECTIONS and page.role != "catalogue":
        yield f'<p class="contents">On this page: {_text(doc.joined(links, " · "))}</p>'


def _html(page: doc.Page, content: str, pages: Sequence[doc.Page]) -> str:
    return _TEMPLATE.format(
        generated=doc.GENERATED,
        title=escape(page.title),
        content=content,
        navigation=_navigation(pages, page),
    )


def _navigation(pages: Sequence[doc.Page], current: doc.Page) -> str:
    lines = []
    for section, members in groupby(pages, lambda page: page.section):
        lines.append(f"<h2>{escape(section)}</h2>")
        for page in members:
            mark = ' aria-current="page"' if page is current else ""
            lines.append(f'<a href="{escape(page.name)}.html"{mark}>{escape(page.title)}</a>')
    return "\n".join(lines)


def _block(block: doc.Block) -> str:
    match block:
        case doc.Heading(level, text, ""):
            return f"<h{level}>{_text(text)}</h{level}>"
        case doc.Heading(level, text, anchor):
            return f'<h{level} id="{escape(anchor)}">{_text(text)}{_address(anchor)}</h{level}>'
        case doc.Paragraph(text):
            return f"<p>{_text(text)}</p>"
        case doc.Listing(lines):
            return f"<pre><code>{escape(lines)}</code></pre>"
        case doc.Bullets(items):
            return _items(items)
        case doc.Table():
            return _table(block)
        case doc.Diagram():
            return f'<figure aria-label="{escape(block.caption)}">{block.inline}</figure>'


def _address(anchor: str) -> str:
    """A link to the place where it stands, for readers to copy."""
    return f'<a class="address" href="#{escape(anchor)}" aria-label="Link to this place"></a>'


def _items(items: Sequence[doc.Item]) -> str:
    lines = "".join(f"<li>{_text(item.text)}{_items(item.children)}</li>\n" for item in items)
    return f"<ul>\n{lines}</ul>" if items else ""


def _table(table: doc.Table) -> str:
    """Each cell names its column, so that a narrow screen can show a row as a card."""
    head = "".join(f"<th><span>{escape(header)}</span></th>" for header in table.headers)
    rows = "".join(
        "<tr>" + "".join(map(_cell, table.headers, row)) + "</tr>\n" for row in table.rows
    )
    count = len(table.headers)
    kind = "matrix" if table.matrix else "records many" if count >= _MANY_COLUMNS else "records"
    return (
        f'<div class="{kind}" style="--columns: {count}"><table>\n'
        f"<thead><tr>{head}</tr></thead>\n<tbody>\n{rows}</tbody></table></div>"
    )


def _cell(header: str, text: doc.Text) -> str:
    words = doc.plain(text)
    is_long = len(words) > _LONG_CELL or any(len(word) > _LONG_WORD for word in words.split())
    kind = ' class="long"' if is_long else ""
    addresses = (_address(one.anchor) for one in doc.spans(text) if isinstance(one, doc.Target))
    content = _text(text) + "".join(addresses)
    return f'<td data-label="{escape(header)}"{kind}>{content and f"<div>{content}</div>"}</td>'


def _text(text: doc.Text) -> str:
    return "".join(map(_span, doc.spans(text)))


def _span(span: doc.Span) -> str:
    match span:
        case doc.Code(code):
            return f"<code>{escape(code)}</code>"
        case doc.Link(label, page, anchor):
            target = (page and f"{page}.html") + (anchor and f"#{anchor}")
            return f'<a href="{escape(target)}">{_span(label)}</a>'
        case doc.Target(anchor):
            return f'<span id="{escape(anchor)}"></span>'
        case doc.Severity(severity):
            return f'<strong class="severity {escape(severity)}">{escape(severity)}</strong>'
        case doc.Strong() | doc.Undescribed():
            return f"<strong>{escape(span.text)}</strong>"
        case str():
            return escape(span)
