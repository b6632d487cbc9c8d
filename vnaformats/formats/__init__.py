"""The readers, writers, rules and capabilities of each format."""
