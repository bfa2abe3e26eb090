from .shop import Line as Line
