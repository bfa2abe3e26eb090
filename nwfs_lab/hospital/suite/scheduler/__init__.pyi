from .api import Scheduled as Scheduled
from .api import schedule as schedule
from .rules import breaks_for as breaks_for
