"""Explains a file with its grammar, by replaying what the real reader recognised in it."""
