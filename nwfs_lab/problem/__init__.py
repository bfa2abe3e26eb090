"""The problem itself: instances, schedules, objectives and budgets. No input or output."""
