from .bounds import pausing_bounds as pausing_bounds
from .rounding import Pause as Pause
from .solving import prove_pausing as prove_pausing
from .solving import search_pausing as search_pausing
