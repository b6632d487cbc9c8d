"""The body of a Lark definition as a railroad diagram."""

from collections.abc import Callable, Mapping
from html import escape
from typing import Any

import railroad

from vnaformats.diagnostics import printable
from vnaformats.generate.manual.document import GENERATED
from vnaformats.parsing.text.definition import Definition
from vnaformats.parsing.text.parts import Part

# The greatest width in pixels. A longer sequence continues in the next row.
_WIDEST = 620
_STYLE = (
    ".railroad-diagram{background:#fff}"
    ".railroad-diagram path{fill:none;stroke:#444;stroke-width:1.5}"
    ".railroad-diagram rect{fill:#e3eefc;stroke:#444;stroke-width:1.5}"
    ".railroad-diagram .terminal rect{fill:#e6f5e6}"
    ".railroad-diagram .dialect rect{fill:#ffe9c7;stroke-dasharray:4 3}"
    ".railroad-diagram text{font:13px monospace;fill:#111;text-anchor:middle;white-space:pre}"
)


def anchor_of(name: str) -> str:
    """The anchor has a prefix, because a terminal and a production may differ only in case."""
    return f"{'terminal' if name.isupper() else 'production'}-{name.lower()}"


def draw(definition: Definition, grammar: Mapping[str, Definition]) -> str:
    """A whole SVG document. Its <desc> describes the diagram independently of the library."""
    labels: list[str] = []

    def box(part: Part) -> Any:
        item = _box(part, grammar)
        labels.append(item.text)
        return item

    body = _item(definition.part, box, _WIDEST)
    pieces: list[str] = []
    railroad.Diagram(body).format(10).writeSvg(pieces.append)
    opening, _, drawing = "".join(pieces).removeprefix("<svg").partition(">")
    source = f"{definition.name}: {printable(definition.body)}; boxes: {', '.join(labels)}"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg"{opening}><!-- {GENERATED} -->\n'
        f"<desc>{escape(source)}</desc>\n<style>{_STYLE}</style>{drawing.replace(chr(10), '')}\n"
    )


def _item(part: Part, box: Callable[[Part], Any], room: int) -> Any:
    if part.kind in ("sequence", "alias"):
        return _sequence([_item(one, box, room) for one in part.parts], room)
    if not part.parts:
        return box(part)
    items = [_item(one, box, room - 40) for one in part.parts]
    return _repeated(items[0], part.mark) if part.kind == "repeat" else railroad.Choice(0, *items)


def _repeated(item: Any, mark: str) -> Any:
    if mark.startswith("~"):
        repeat = railroad.ZeroOrMore if mark.startswith("~0") else railroad.OneOrMore
        return repeat(item, railroad.Comment(f"{mark[1:].replace('..', ' to ')} times"))
    return {"?": railroad.Optional, "*": railroad.ZeroOrMore, "+": railroad.OneOrMore}[mark](item)


def _sequence(items: list[Any], room: int) -> Any:
    if len(items) < 2:
        return items[0] if items else railroad.Skip()
    rows: list[list[Any]] = [[]]
    for item in items:
        if rows[-1] and railroad.Sequence(*rows[-1], item).width > room:
            rows.append([])
        rows[-1].append(item)
    lines = [railroad.Sequence(*row) for row in rows]
    return railroad.Stack(*lines) if len(lines) > 1 else lines[0]


def _box(part: Part, grammar: Mapping[str, Definition]) -> Any:
    """A terminal that is one fixed string is shown as that string."""
    label, dialect = printable(part.text), None
    if part.is_name and (target := grammar.get(part.text)):
        dialect = target.dialect
        if target.is_terminal and target.part.kind == "text":
            label = printable(target.part.text.removesuffix("i"))
    kind = railroad.NonTerminal if part.kind == "production" else railroad.Terminal
    return kind(f"{label} ({dialect})", cls="dialect") if dialect else kind(label)
