#!/usr/bin/env python3
"""Build the Touchstone parser's tables ahead of time, so that a short run need not."""

import json

from vnaformats.formats.touchstone.scanning import GRAMMAR
from vnaformats.parsing.text.parser_tables import tables_path, tables_text

if __name__ == "__main__":
    path, text = tables_path(GRAMMAR.name), tables_text(GRAMMAR.name, GRAMMAR.starts)
    # Lark numbers its states anew each time, so tables that are up to date are left alone.
    if not path.exists() or json.loads(path.read_bytes())["for"] != json.loads(text)["for"]:
        path.write_bytes(text.encode())
