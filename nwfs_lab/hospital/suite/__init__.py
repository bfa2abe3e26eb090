"""The operating suite's model of one day. Times are minutes from that day's midnight.

A case takes a holding bay, then its own room, then a recovery bed. Bays and beds are pools, turnover follows each case,
and a surgeon is in one room at a time, but for an overlap. Cases are numbered by their place in `Day.cases`.

    day = Day([Room("1", *session_hours("08:00-16:00"))], [Case("A", "1", 20, 90, 40)], turnover=25, beds=3)
    plan = schedule(day).plan           # each room's order, and a timetable with no waiting and no blocking
    plan = Timekeeper(day).as_listed()  # the same for the order of the list
    replay(plan, durations)             # the plan's calls meet other durations: scenarios × cases × 3
"""

from nwfs_lab.hospital.suite.day import Day, Orders, Room
from nwfs_lab.hospital.suite.hours import with_sessions
from nwfs_lab.hospital.suite.plans import SuitePlan
from nwfs_lab.hospital.suite.playing import Calls, PlayedDay, Scenarios, play, replay, surgeons_case_before
from nwfs_lab.hospital.suite.pools import peak
