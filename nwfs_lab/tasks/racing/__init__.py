"""Searching a heuristic's options by racing, after irace (López-Ibáñez et al. 2016).

The search stores nothing. Its steps are seeded and do not depend on the number of trials, and every solve is stored.
So the same command takes the same steps, and those that were taken before cost nothing: that is how a tuning resumes.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
