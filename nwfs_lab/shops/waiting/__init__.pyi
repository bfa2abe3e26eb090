from .shop import waiting as waiting
