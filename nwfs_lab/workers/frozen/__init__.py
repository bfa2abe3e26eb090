"""A heuristic's code, copied once when the work is planned. Workers run that copy and no other."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
