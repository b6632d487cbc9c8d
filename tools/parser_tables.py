#!/usr/bin/env python3
"""Build the text engine's tables ahead of time, so that a short run does not have to."""

from vnaformats.parsing.text.grammar_comments import GRAMMARS
from vnaformats.parsing.text.tables import store_tables, stored_tables

# The model parses names with Lark itself, and Touchstone's comments become regular expressions.
WITHOUT_TABLES = ("names", "touchstone_comments")

if __name__ == "__main__":
    for path in sorted((GRAMMARS / "text").glob("*.lark")):
        if path.stem not in WITHOUT_TABLES and stored_tables(path.stem) is None:
            store_tables(path.stem)
