"""Significance tests on deviations: a row an instance, a column a heuristic."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
