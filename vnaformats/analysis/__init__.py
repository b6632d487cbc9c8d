"""Questions about data that has been read: budgets, comparison and physical plausibility."""
