"""Pages as GitHub-flavoured Markdown, with their diagrams as SVG files."""

import re
from collections.abc import Iterator, Sequence
from html import escape

from vnaformats.generate.manual import document as doc

_MARKUP = re.compile(r"[\\`*\[\]<|&~$]|(?<![^\W_])_|_(?![^\W_])")
_BLOCK_MARKER = re.compile(r"^(?=[-+#>=])|(?<=\d)(?=[.)](?: |$))")


def render(pages: Sequence[doc.Page]) -> dict[str, str]:
    """The content of each file, by its name."""
    files = {_file_name(page.name): _page(page) for page in pages}
    for page in pages:
        files |= {one.file_name: one.svg for one in page.blocks if isinstance(one, doc.Diagram)}
    return files


def _file_name(page: str) -> str:
    return "README.md" if page == doc.HOME else f"{page}.md"


def _page(page: doc.Page) -> str:
    parts = [f"<!-- {doc.GENERATED} -->", f"# {_text(page.title)}"]
    if page.name != doc.HOME:
        parts.append(_text(doc.Link("Contents", doc.HOME)))
    return "\n\n".join([*parts, *map(_block, page.blocks)]) + "\n"


def _block(block: doc.Block) -> str:
    match block:
        case doc.Heading(level, text, anchor):
            return f"{'#' * level} {_text((doc.Target(anchor), text) if anchor else text)}"
        case doc.Paragraph(text):
            return _line(text)
        case doc.Listing(lines):
            fence = _fence(lines, 3)
            return f"{fence}text\n{lines}\n{fence}"
        case doc.Bullets(items):
            return "\n".join(_items(items, ""))
        case doc.Table(headers, rows):
            return "\n".join([_row(headers), "|---" * len(headers) + "|", *map(_row, rows)])
        case doc.Diagram():
            return f"![{_text(block.caption)}]({block.file_name})"


def _items(items: Sequence[doc.Item], indent: str) -> Iterator[str]:
    for item in items:
        yield f"{indent}- {_line(item.text)}"
        yield from _items(item.children, indent + "  ")


def _row(cells: Sequence[doc.Text]) -> str:
    return "| " + " | ".join(_text(cell, in_table=True) for cell in cells) + " |"


def _line(text: doc.Text) -> str:
    """Text at the start of a line, where it might be taken for a heading, list or quotation."""
    first, space, rest = _text(text).lstrip().partition(" ")
    if re.fullmatch(r"[-+#>=].*|\d+[.)]", first):
        first = _BLOCK_MARKER.sub(r"\\", first, count=1)
    return first + space + rest


def _text(text: doc.Text, in_table: bool = False) -> str:
    return re.sub(r"[\r\n]+", " ", "".join(_span(span, in_table) for span in doc.spans(text)))


def _span(span: doc.Span, in_table: bool) -> str:
    match span:
        case doc.Code(code):
            fence, pad = _fence(code, 1), " " if "`" in code else ""
            return fence + pad + (code.replace("|", r"\|") if in_table else code) + pad + fence
        case doc.Link(label, page, anchor):
            target = (page and _file_name(page)) + (anchor and f"#{anchor}")
            return f"[{_span(label, in_table)}]({target})"
        case doc.Target(anchor):
            return f'<a id="{escape(anchor)}"></a>'
        case doc.Strong() | doc.Severity() | doc.Undescribed():
            return f"**{_span(span.text, in_table)}**"
        case str():
            return _MARKUP.sub(r"\\\g<0>", span)


def _fence(content: str, shortest: int) -> str:
    return "`" * max([shortest, *(len(run) + 1 for run in re.findall("`+", content))])
