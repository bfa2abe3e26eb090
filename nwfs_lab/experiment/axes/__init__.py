"""The axes of a sweep: its heuristics, instance sets, shops, objectives and budgets, and the columns that name them."""
