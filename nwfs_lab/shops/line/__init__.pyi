from .anytime import draws_of as draws_of
from .bounds import duals_within as duals_within
from .shop import Line as Line
