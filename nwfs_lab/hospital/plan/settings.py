"""The day to be planned, with each figure that was not given and where it came from."""

import math
from dataclasses import replace

from nwfs_lab.hospital.forecast import Outlook, suite_day
from nwfs_lab.hospital.plan.begun import completed, latest_time
from nwfs_lab.hospital.plan.options import PlanOptions
from nwfs_lab.hospital.records import Case, CaseList, Sessions, on_the_clock
from nwfs_lab.hospital.suite import Day
from nwfs_lab.support import counted, listed


def day_of(
    case_list: CaseList, cases: list[Case], options: PlanOptions, sessions: Sessions, outlook: Outlook | None
) -> Day:
    """`cases` are those of the list, with their durations."""
    recorded = [latest_time(case) for case in cases if case.begun]
    now = max(recorded, default=-math.inf) if options.now is None else case_list.minute_of(options.now)
    if options.now is None and recorded:
        case_list.warnings.append(
            f"The time now was taken to be {on_the_clock(now)}, the latest in the list. If it is later, give --now."
        )
    cases = [_in_surgeons_hours(case, sessions, case_list.date) for case in cases]
    day = suite_day(cases, case_list.hours, options.given, outlook)
    return replace(day, cases=completed(cases, round(day.turnover), now, case_list.warnings), now=now)


def _in_surgeons_hours(case: Case, sessions: Sessions, date: object) -> Case:
    hours = sessions.of_surgeon(case.room, date, case.surgeon)
    return replace(case, earliest=round(hours.start)) if hours else case


def settings_text(day: Day, options: PlanOptions, sessions: Sessions, outlook: Outlook | None) -> str:
    room, given = day.rooms[0], options.given
    said = [f"Session {on_the_clock(room.start)} to {on_the_clock(room.end)}"]
    if any((other.start, other.end) != (room.start, room.end) for other in day.rooms):
        said = ["Sessions by room"]
    said[0] += f" (from {sessions.source})" if sessions.has_file else " (assumed; --session)" * (not options.session)

    source = " (assumed; --turnover)"
    if outlook and outlook.habits.turnover is not None:
        source = f" (the history's {outlook.habits.turnover_source}; --turnover)"
    said.append(f"turnover {counted(round(day.turnover), 'minute')}{source * (given.turnover is None)}")

    for pool, noun in (("bays", "holding bay"), ("beds", "recovery bed")):
        count = getattr(day, pool)
        source = "" if getattr(given, pool) else f" (the most in the history; --{pool})"
        said.append(counted(count, noun) + source if count else f"no limit on {noun}s (assumed; --{pool})")
    text = f"{listed(said)}."
    if day.surgeon_overlap:
        who = listed(sorted(day.overlapping_surgeons)) if day.overlapping_surgeons else "a surgeon"
        source = " (as in the history; --surgeon-overlap)" * (given.surgeon_overlap is None)
        text += (
            f" The next patient of {who} may enter another room {counted(round(day.surgeon_overlap), 'minute')} "
            f"before the present one leaves{source}."
        )
    return text
