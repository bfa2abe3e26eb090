"""The thesis's study: each room-day as a no-wait line, compared with history, with control charts."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
