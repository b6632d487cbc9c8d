"""Analysis of data that has been read: budgets, comparison and physical plausibility."""
