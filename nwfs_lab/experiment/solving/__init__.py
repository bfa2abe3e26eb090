"""Getting an outcome for each solve of a sweep, from the store of earlier solves or from a worker."""
