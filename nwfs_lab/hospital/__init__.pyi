from .api import load_study as load_study
from .api import study_cases as study_cases
from .api import study_report as study_report
from .plan import plan_day as plan_day
from .review import backtest as backtest
