"""A file for each thing that a user asks: a sweep, a front, a new or checked plugin."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
