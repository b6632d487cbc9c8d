"""The meaning of each format: tree to model, model to bytes, its rules, what it holds."""
