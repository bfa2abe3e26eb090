"""Looking back on a log: what other orders would have gained in the suite, and how forecasts would have held."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
