"""The engine for Lark grammars, with the routines for encodings and rows of numbers."""
