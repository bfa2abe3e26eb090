"""A sweep: plan -> gather -> score, with its references, its results and the store of solves."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
