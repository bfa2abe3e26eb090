from .judging import Scores as Scores
from .judging import Solver as Solver
from .racing import race as race
from .space import Space as Space
