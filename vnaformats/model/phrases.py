"""Parses the names and phrases in a model, by the grammars in `grammars/text`.

The text engine does the work, because its tables are stored. Lark would first have to be imported
and to compile the grammar, which takes as long as all the rest of a short run.
"""

from __future__ import annotations

import re
from functools import cached_property
from typing import TYPE_CHECKING

from vnaformats.importing import IMPORT_LOCK

if TYPE_CHECKING:
    from vnaformats.parsing.text.matching import Matcher
    from vnaformats.parsing.text.nodes import Node


class PhraseGrammar:
    """One grammar. The engine is imported on first use."""

    def __init__(self, name: str) -> None:
        self._name = name

    def parsed(self, text: str, start: str) -> Node | None:
        """The tree, or None if the text is not such a phrase."""
        return self._matcher.tree(text, start)

    def pattern(self, terminal: str) -> re.Pattern[str]:
        return self._matcher.pattern(terminal)

    @cached_property
    def _matcher(self) -> Matcher:
        with IMPORT_LOCK:
            from vnaformats.parsing.text.matching import Matcher

        return Matcher(self._name)


NAMES = PhraseGrammar("names")
CITI_NAMES = PhraseGrammar("citi_names")


def texts(tree: Node, *terminals: str) -> list[str]:
    """The text of each of these terminals in a tree, in order."""
    return [token.text for token in tree.all(*terminals)]


def chosen(tree: Node, production: str) -> str | None:
    """The name of the terminal that a production, such as `kind`, has in a tree."""
    node = tree if tree.name == production else tree.find(production)
    return node.children[0].name if node else None
