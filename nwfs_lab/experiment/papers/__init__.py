"""Values from papers: which of a sweep's instances they belong to, and whether they are plausible."""
