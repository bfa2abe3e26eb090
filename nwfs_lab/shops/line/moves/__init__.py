"""Compiled moves on the line, shared by every heuristic. tour.py explains the tours that they work on."""

from nwfs_lab.shops.line.moves.line import LineMoves
from nwfs_lab.shops.line.moves.tour import completions, new_tour, shift_change, swap_change, value
