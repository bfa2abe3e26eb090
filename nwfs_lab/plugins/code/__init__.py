"""Users' code as this process holds it: whose it is, its state, and how it travels. It needs no numba."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
