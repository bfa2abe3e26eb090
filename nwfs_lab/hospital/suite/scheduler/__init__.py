"""The best timetable for a list: it chooses rooms, orders and times together, and may hold a case back.

    found = schedule(day)
    found.plan.optimal              # whether CP-SAT proved it
    found.conflicts                 # the fixed places that were asked for and cannot all hold

`schedule` needs whole minutes. A study and a backtest time given orders with a `Timekeeper`, by the same rules.
`rules` says what a day's urgency and hours mean, and `goals` what makes one timetable better than another.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
