"""The body of a Lark definition as a railroad diagram."""

from collections.abc import Callable
from functools import cache, partial
from html import escape
from pathlib import Path
from typing import Any

import railroad

from vnaformats.diagnostics import printable
from vnaformats.generate.manual import document as doc
from vnaformats.generate.manual.symbols import Symbols
from vnaformats.parsing.text.definition import Definition
from vnaformats.parsing.text.parts import Part

# The greatest width of a row of boxes, in pixels. A longer sequence continues in the next row.
_WIDE, _NARROW = 620, 330
_LONGEST_LABEL = 44


def diagram(definition: Definition, symbols: Symbols, name: str) -> doc.Diagram:
    """For a web page, it has links, and is drawn again for a phone if that makes it narrower."""
    linked = partial(_linked_box, symbols=symbols)
    wide, narrow = (_drawing(definition, linked, room) for room in (_WIDE, _NARROW))
    if narrow.width < wide.width:
        inline = _inline(wide, "wide") + _inline(narrow, "narrow")
    else:
        inline = _inline(wide, "")
    return doc.Diagram(name, f"Diagram of {definition.name}", _file(definition, symbols), inline)


def _drawing(definition: Definition, box: Callable[[Part], Any], room: int) -> Any:
    return railroad.Diagram(_item(definition.part, box, room), type="simple").format(10, 2)


def _markup(drawing: Any) -> str:
    pieces: list[str] = []
    drawing.writeSvg(pieces.append)
    return "".join(pieces).replace("\n", "")


def _inline(drawing: Any, kind: str) -> str:
    drawing.attrs["class"] = f"railroad-diagram {kind}".strip()
    drawing.attrs["style"] = f"--width: {drawing.attrs['width']}px"
    return _markup(drawing)


def _file(definition: Definition, symbols: Symbols) -> str:
    """A whole SVG document. Its <desc> describes the diagram independently of the library."""
    drawing = _drawing(definition, partial(_box, symbols=symbols), _WIDE)
    opening, _, content = _markup(drawing).removeprefix("<svg").partition(">")
    labels = (
        _box(part, symbols).text for part in definition.part.walk() if part.text and not part.parts
    )
    source = f"{definition.name}: {printable(definition.body)}; boxes: {', '.join(labels)}"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg"{opening}><!-- {doc.GENERATED} -->\n'
        f"<desc>{escape(source)}</desc>\n<style>{_style()}</style>{content}\n"
    )


@cache
def _style() -> str:
    return " ".join(Path(__file__).with_suffix(".css").read_text("utf-8").split())


def _item(part: Part, box: Callable[[Part], Any], room: int) -> Any:
    if part.kind in ("sequence", "alias"):
        return _sequence([_item(one, box, room - 20) for one in part.parts], room)
    if not part.parts:
        return box(part)
    items = [_item(one, box, room - 40) for one in part.parts]
    return _repeated(items[0], part.mark) if part.kind == "repeat" else _choice(0, items)


def _choice(straight: int, items: list[Any]) -> Any:
    choice = railroad.Choice(straight, *items)
    choice.down += items[-1].height  # the library forgets the further rows of the last item
    return choice


def _repeated(item: Any, mark: str) -> Any:
    if mark != "?":
        times = f"{mark[1:].replace('..', ' to ')} times"
        item = railroad.OneOrMore(item, railroad.Comment(times) if mark[1:] else None)
    return _choice(1, [railroad.Skip(), item]) if mark.startswith(("?", "*", "~0")) else item


def _sequence(items: list[Any], room: int) -> Any:
    if len(items) < 2:
        return items[0] if items else railroad.Skip()
    rows: list[list[Any]] = [[]]
    for item in items:
        if rows[-1] and railroad.Sequence(*rows[-1], item).width > room:
            rows.append([])
        rows[-1].append(item)
    lines = [railroad.Sequence(*row) if row[1:] else row[0] for row in rows]
    return railroad.Stack(*lines) if len(lines) > 1 else lines[0]


def _box(part: Part, symbols: Symbols) -> Any:
    """A long pattern is shortened. The text below the diagram has all of it."""
    label, dialect = symbols.label(part), symbols.dialect(part)
    if len(label) > _LONGEST_LABEL and not part.is_name:
        label = label[: _LONGEST_LABEL - 3] + "..."
    kind = railroad.NonTerminal if part.kind == "production" else railroad.Terminal
    return kind(f"{label} ({dialect})", cls="dialect") if dialect else kind(label)


def _linked_box(part: Part, symbols: Symbols) -> Any:
    """The whole box is the link. The library's own `href` would make only its letters one."""
    box = _box(part, symbols)
    if anchor := symbols.anchor(part):
        box.name, box.attrs["href"] = "a", f"#{anchor}"
    return box
