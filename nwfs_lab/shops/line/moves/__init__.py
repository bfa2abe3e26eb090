"""Compiled moves, shared by every heuristic.

A tour holds k jobs at positions 1 to k, with the start and end node n at positions 0 and k + 1. Under weights (a, b)
the arc into position p counts a + b (k - p + 1) times. `done[p]` is the completion time at position p.
"""

from nwfs_lab.shops.line.moves.line import LineMoves
from nwfs_lab.shops.line.moves.tour import completions, new_tour, shift_change, swap_change, value
