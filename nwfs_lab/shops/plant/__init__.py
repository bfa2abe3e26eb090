"""The shop of a real plant: routes, unequal machines, changeovers by family, calendars and deadlines."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
