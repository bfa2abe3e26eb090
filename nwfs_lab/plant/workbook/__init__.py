"""A plant's workbook, which declares its orders, routes, machines and calendars, and its previous plan."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
