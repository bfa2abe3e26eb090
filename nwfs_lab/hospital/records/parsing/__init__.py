"""What logs and lists have in common: their tables, and the times, places, sessions and words in their cells."""
