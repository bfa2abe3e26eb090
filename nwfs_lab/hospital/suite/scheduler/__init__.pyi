from .api import Scheduled as Scheduled
from .api import retimed as retimed
from .api import rough_plan as rough_plan
from .api import schedule as schedule
from .order_search import best_orders as best_orders
from .rules import breaks_for as breaks_for
from .timekeeper import Timekeeper as Timekeeper
