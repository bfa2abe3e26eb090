from .shop import factories as factories
