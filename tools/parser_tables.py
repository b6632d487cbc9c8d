#!/usr/bin/env python3
"""Build the tables of the grammars for whole files ahead of time, so that a short run need not."""

from vnaformats.parsing.text.grammar_comments import GRAMMARS, definitions
from vnaformats.parsing.text.tables import store_tables, stored_tables

if __name__ == "__main__":
    for path in sorted((GRAMMARS / "text").glob("*.lark")):
        is_ready = "any_line" in definitions(path.stem) or path.stem == "numbers"
        if is_ready and stored_tables(path.stem) is None:
            store_tables(path.stem)
