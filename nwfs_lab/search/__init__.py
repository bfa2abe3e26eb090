"""What works in any shop: moves by decoding, one annealer, enumeration, and the way to CP-SAT."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
