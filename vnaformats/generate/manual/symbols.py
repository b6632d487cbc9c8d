"""How a page shows the names and literals of a text grammar, and where each is explained."""

from vnaformats.diagnostics import printable
from vnaformats.parsing.text.compiled import Compiled
from vnaformats.parsing.text.definition import Definition
from vnaformats.parsing.text.parts import Part
from vnaformats.parsing.text.spelling import is_keyword, spelling_of


def anchor_of(name: str) -> str:
    """The anchor has a prefix, because a terminal and a production may differ only in case."""
    return f"{'terminal' if name.isupper() else 'production'}-{name.lower()}"


class Symbols:
    def __init__(self, grammar: Compiled) -> None:
        self._grammar = grammar

    def definition(self, part: Part) -> Definition | None:
        return self._grammar.definitions.get(part.text) if part.is_name else None

    def anchor(self, part: Part) -> str:
        """Where a name is defined, or "" for a literal."""
        target = self.definition(part)
        return anchor_of(target.template or target.name) if target else ""

    def spelling(self, part: Part) -> str:
        """A keyword or mark as a file spells it, or "" for anything that is not fixed."""
        target = self.definition(part)
        if target and not target.is_terminal:
            return ""
        body = target.part if target else part
        is_literal = body.kind in ("text", "pattern")
        pattern = body.pattern if is_literal else self._grammar.patterns.get(part.text, "")
        return printable((spelling_of(pattern) or "").strip()) if is_keyword(pattern) else ""

    def label(self, part: Part) -> str:
        spelling = self.spelling(part)
        return f'"{spelling}"' if spelling else printable(part.text)

    def keyword(self, production: Definition) -> str:
        """The word that a production starts with, if it is a statement with a keyword."""
        spelling = self._opening(production.part)
        is_word = sum(map(str.isalpha, spelling)) > 1
        return spelling if is_word and not production.dialect else ""

    def _opening(self, part: Part) -> str:
        """The fixed text that is required first. Dialects do not count as alternatives."""
        parts = [one for one in part.parts if one.least and not self.dialect(one)]
        if not part.parts:
            return self.spelling(part)
        if not parts or not part.least or (part.kind == "choice" and len(parts) > 1):
            return ""
        return self._opening(parts[0])

    def dialect(self, part: Part) -> str | None:
        target = self.definition(part)
        return target.dialect if target else None
