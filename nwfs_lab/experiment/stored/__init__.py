"""Working with sweeps that were stored earlier: merging several, and scoring one again from its plans."""
