"""The reference, explanations and test files that are generated from the grammars and rules."""
