from .shop import blocked_passage as blocked_passage
from .shop import blocking as blocking
