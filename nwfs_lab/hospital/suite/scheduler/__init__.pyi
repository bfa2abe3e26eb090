from .api import Scheduled as Scheduled
from .api import in_listed_order as in_listed_order
from .api import schedule as schedule
from .rules import breaks_for as breaks_for
