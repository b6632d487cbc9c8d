"""The manual, test files and parsers that are generated from the grammars and rules."""
