"""What a user asks for: a sweep, a tuning, a comparison, a front, a pack, or a new or checked plugin."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
