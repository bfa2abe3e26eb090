"""The search and the bounds of the lines on which a job may pause between two machines: blocking and waiting."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
