"""Lagrangian relaxation: a sequence as a path through layers, with a node for each job at each position or time.

The rule that each job is visited once is relaxed. A job has a multiplier, which a path earns at each visit and pays
once. A sequence costs the same at any multipliers, so the shortest path is a lower bound at any of them. All is in
whole numbers.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
