"""Read a hospital's files into cases: logs of past days, the list of a day to come, and rooms' working hours."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
