"""The body of a Lark definition as a railroad diagram."""

from collections.abc import Callable, Mapping
from functools import cache
from html import escape
from typing import Any

import railroad
from lark import Lark, Token, Tree

from vnaformats.generate.manual.document import GENERATED
from vnaformats.parsing.text.grammar_comments import Definition

NAME = r"[A-Za-z_]\w*"
LITERAL = r'"(?:\\.|[^"\\])*"i?|\/(?:\\.|[^\/\\])+\/[imsxu]*'

_NOTATION = rf"""
    ?choice: sequence ("|" sequence)*
    sequence: _item* ("->" _ALIAS)?
    _item: _atom | repeated
    repeated: _atom REPEAT
    _atom: NAME | LITERAL | "(" choice ")" | optional
    optional: "[" choice "]"
    REPEAT: /[?*+]|~ *\d+(\.\.\d+)?/
    NAME: /{NAME}/
    _ALIAS: /{NAME}/
    LITERAL: /{LITERAL}/
    %ignore /\s+/
"""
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

    def box(token: Token) -> Any:
        item = _box(token, grammar)
        labels.append(item.text)
        return item

    body = _item(_parser().parse(definition.body), box, _WIDEST)
    pieces: list[str] = []
    railroad.Diagram(body).format(10).writeSvg(pieces.append)
    opening, _, drawing = "".join(pieces).removeprefix("<svg").partition(">")
    source = f"{definition.name}: {' '.join(definition.body.split())}; boxes: {', '.join(labels)}"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg"{opening}><!-- {GENERATED} -->\n'
        f"<desc>{escape(source)}</desc>\n<style>{_STYLE}</style>{drawing.replace(chr(10), '')}\n"
    )


@cache
def _parser() -> Lark:
    return Lark(_NOTATION, start="choice", parser="lalr")


def _item(node: Tree[Token] | Token, box: Callable[[Token], Any], room: int) -> Any:
    if isinstance(node, Token):
        return box(node)
    if node.data == "repeated":
        return _repeated(_item(node.children[0], box, room - 40), str(node.children[1]))
    if node.data == "sequence":
        return _sequence([_item(child, box, room) for child in node.children], room)
    items = [_item(child, box, room - 40) for child in node.children]
    return railroad.Optional(*items) if node.data == "optional" else railroad.Choice(0, *items)


def _repeated(item: Any, mark: str) -> Any:
    if mark.startswith("~"):
        return railroad.OneOrMore(item, railroad.Comment(f"{mark[1:].strip()} times"))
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


def _box(token: Token, grammar: Mapping[str, Definition]) -> Any:
    """A terminal that is one fixed string is shown as that string."""
    label, dialect = str(token), None
    if target := grammar.get(token):
        dialect = target.dialect
        if target.body.startswith('"') and target.body.count('"') == 2 and token.isupper():
            text, _, rest = target.body.rpartition('"')
            label = f'{text}"' if rest in ("", "i") else label
    kind = railroad.NonTerminal if target and token.islower() else railroad.Terminal
    return kind(f"{label} ({dialect})", cls="dialect") if dialect else kind(label)
