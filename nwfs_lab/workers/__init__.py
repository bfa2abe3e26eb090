"""Run solves in supervised worker processes, so that no hang or crash costs more than one solve."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
