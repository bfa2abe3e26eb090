from .anytime import draws_of as draws_of
from .bounds import best_successors as best_successors
from .bounds import column_duals as column_duals
from .bounds import duals_within as duals_within
from .bounds import whole_duals as whole_duals
from .shop import Line as Line
