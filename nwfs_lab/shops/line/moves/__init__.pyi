from .line import LineMoves as LineMoves
from .tour import completions as completions
from .tour import new_tour as new_tour
from .tour import shift_change as shift_change
from .tour import swap_change as swap_change
from .tour import value as value
