"""Find the best timetable for a day. The search chooses rooms, orders and times together, and may hold a case back.

    found = schedule(day)
    found.plan.optimal              # whether CP-SAT proved it
    found.conflicts                 # the fixed places that were asked for and cannot all hold

`schedule` needs whole minutes. A study and a backtest time given orders with a `Timekeeper`, by the same rules.
`rules` says what a day's urgency and hours mean, and `goals` what makes one timetable better than another.
"""

from nwfs_lab.hospital.suite.scheduler.api import Scheduled, retimed, rough_plan, schedule
from nwfs_lab.hospital.suite.scheduler.order_search import best_orders
from nwfs_lab.hospital.suite.scheduler.rules import breaks_for
from nwfs_lab.hospital.suite.scheduler.timekeeper import Timekeeper
