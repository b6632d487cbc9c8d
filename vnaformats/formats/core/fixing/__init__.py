"""Repairs of text files: what a fix is, the draft that it edits, and the rounds that judge it."""
