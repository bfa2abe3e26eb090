"""Instance generators, file readers and the catalogue of best-known values."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
