#!/usr/bin/env python3
"""Build the Touchstone parser's tables ahead of time, so that a short run need not."""

from vnaformats.formats.touchstone.scanning import GRAMMAR
from vnaformats.parsing.lark_tables import tables_path, tables_text

if __name__ == "__main__":
    tables_path(GRAMMAR.name).write_bytes(tables_text(GRAMMAR.name, GRAMMAR.starts).encode())
