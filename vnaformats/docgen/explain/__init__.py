"""A file shown through its grammar, by replaying what the real reader recognised in it."""
