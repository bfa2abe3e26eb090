"""A log's days in the suite: what it records of them, other orders for them, and what those gain and cost."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
