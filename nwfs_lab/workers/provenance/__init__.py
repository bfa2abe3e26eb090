"""What a solve read besides its frozen code, as a compiler's dependency file records it."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
