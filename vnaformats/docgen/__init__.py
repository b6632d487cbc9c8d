"""What is generated from the grammars and the rules."""
