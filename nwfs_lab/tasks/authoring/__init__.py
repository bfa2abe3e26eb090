"""Help for people who write plugins: a first file, and a check of the contract."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
