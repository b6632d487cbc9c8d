"""Kaitai Struct definitions, derived from the binary grammars."""
