"""Pages as a static site that needs no network. Only its search page has a script."""

from collections.abc import Sequence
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
<header><a href="index.html">vnaformats reference</a><a href="#pages">All pages</a></header>
<main>
<form action="search.html" role="search">
<input type="search" name="q" placeholder="Search the reference" aria-label="Search the reference">
</form>
<h1>{title}</h1>
{content}
</main>
<nav id="pages" aria-label="Pages">
{navigation}
</nav>
</body>
</html>
"""
_ASSETS = ("style.css", "search.js")
_SEARCH_CONTENT = """\
<div id="results"><noscript>Searching needs JavaScript.</noscript></div>
<script src="search-index.js"></script>
<script src="search.js"></script>"""
# A cell of more characters than this is prose, and its column is given room.
_LONG_CELL = 45


def render(pages: Sequence[doc.Page]) -> dict[str, str]:
    """The content of each file, by its name."""
    assets = {name: Path(__file__).with_name(name).read_text("utf-8") for name in _ASSETS}
    assets["style.css"] = shared_style() + "\n" + assets["style.css"]
    assets["search-index.js"] = index_script(pages)
    files = {name: f"/* {doc.GENERATED} */\n{content}" for name, content in assets.items()}
    for page in pages:
        files[f"{page.name}.html"] = _html(page, "\n".join(map(_block, page.blocks)), pages)
    files["search.html"] = _html(doc.Page("search", "Search", "", []), _SEARCH_CONTENT, pages)
    return files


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
            mark = ' aria-current="page"' * (page is current)
            lines.append(f'<a href="{escape(page.name)}.html"{mark}>{escape(page.title)}</a>')
    return "\n".join(lines)


def _block(block: doc.Block) -> str:
    match block:
        case doc.Heading(level, text, anchor):
            target = f' id="{escape(anchor)}"' if anchor else ""
            return f"<h{level}{target}>{_text(text)}</h{level}>"
        case doc.Paragraph(text):
            return f"<p>{_text(text)}</p>"
        case doc.Listing(lines):
            return f"<pre><code>{escape(lines)}</code></pre>"
        case doc.Bullets(items):
            return _items(items)
        case doc.Table():
            return _table(block)
        case doc.Diagram():
            return f'<figure aria-label="{escape(block.caption)}">{block.svg}</figure>'


def _items(items: Sequence[doc.Item]) -> str:
    lines = "".join(f"<li>{_text(item.text)}{_items(item.children)}</li>\n" for item in items)
    return f"<ul>\n{lines}</ul>" if items else ""


def _table(table: doc.Table) -> str:
    """Each cell names its column, so that a narrow screen can show a row as a card."""
    head = "".join(f"<th><span>{escape(header)}</span></th>" for header in table.headers)
    rows = "".join(
        "<tr>" + "".join(map(_cell, table.headers, row)) + "</tr>\n" for row in table.rows
    )
    return (
        f'<div class="{"matrix" if table.matrix else "records"}"><table>\n'
        f"<thead><tr>{head}</tr></thead>\n<tbody>\n{rows}</tbody></table></div>"
    )


def _cell(header: str, text: doc.Text) -> str:
    kind = ' class="long"' * (len(doc.plain(text)) > _LONG_CELL)
    content = _text(text)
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
        case doc.Strong() | doc.Undescribed():
            return f"<strong>{escape(span.text)}</strong>"
        case str():
            return escape(span)
