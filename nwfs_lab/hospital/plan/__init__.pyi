from .api import plan_day as plan_day
from .options import PlanOptions as PlanOptions
from .result import DayPlan as DayPlan
from .sheet import Sheet as Sheet
