"""The day to be planned, with each figure that was not given and where it came from."""

import math
from dataclasses import replace

from nwfs_lab.hospital.forecast import Outlook, suite_day
from nwfs_lab.hospital.plan.begun import completed, latest_time
from nwfs_lab.hospital.plan.options import PlanOptions
from nwfs_lab.hospital.plan.replanning import PreviousPlan
from nwfs_lab.hospital.records import AT_SOME_TIME, Case, CaseList, Sessions, on_the_clock
from nwfs_lab.hospital.suite import Day, with_sessions
from nwfs_lab.support import InputError, counted, listed


def day_of(
    case_list: CaseList,
    cases: list[Case],
    options: PlanOptions,
    sessions: Sessions,
    outlook: Outlook | None,
    previous: PreviousPlan | None,
) -> Day:
    """`cases` are those of the list, with their durations."""
    now = _now(case_list, options)
    cases = previous.applied(cases, now) if previous else cases
    cases = [_as_of(now, case, case_list) for case in cases]
    day = suite_day(cases, case_list.hours, options.given, outlook)
    day = replace(day, cases=completed(cases, round(day.turnover), now, case_list.warnings), now=now)
    return with_sessions(day, sessions, case_list.date)


def _now(case_list: CaseList, options: PlanOptions) -> float:
    if options.now is not None:
        return case_list.minute_of(options.now)
    recorded = [latest_time(case) for case in case_list.cases if case.begun]
    recorded += [case.called for case in case_list.cases if case.called is not None and case.called != AT_SOME_TIME]
    now = max(recorded, default=-math.inf)
    if recorded:
        case_list.warnings.append(
            f"The time now was taken to be {on_the_clock(now)}, the latest in the list. If it is later, give --now."
        )
    return now


def _as_of(now: float, case: Case, case_list: CaseList) -> Case:
    """A call with no time counts from now, so that the patient is sure to be ready."""
    if case.begun and case.allowed_rooms:
        raise case_list.error(case, "room", "names no room, but the case has begun. Fill in its room.")
    if case.called is None and case.time is not None and not case.begun and "called" in case_list.table.by_role:
        return replace(case, earliest=max(case.earliest, case.ready(now)))  # its call is known not to have been made
    if case.called is None or case.called <= now:
        return case
    if case.called != AT_SOME_TIME:
        problem = f"is after --now, {on_the_clock(now)}. Give only calls that have been made, or correct --now."
        raise case_list.error(case, "called", problem)
    if not math.isfinite(now):
        raise InputError(f"Case {case.name} has been called, but the list does not say when. Give the time with --now.")
    case_list.warnings.append(
        f"{case.name} has been called, but the list does not say when. Its preparation counts from now."
    )
    return replace(case, called=now)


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
        amount, source = (
            (counted(count, noun), "the most in the history") if count else (f"no limit on {noun}s", "assumed")
        )
        said.append(amount if getattr(given, pool) else f"{amount} ({source}; --{pool})")
    text = f"{listed(said)}."
    if day.surgeon_overlap:
        who = listed(sorted(day.overlapping_surgeons)) if day.overlapping_surgeons else "a surgeon"
        source = " (as in the history; --surgeon-overlap)" * (given.surgeon_overlap is None)
        text += (
            f" The next patient of {who} may enter another room {counted(round(day.surgeon_overlap), 'minute')} "
            f"before the present one leaves{source}."
        )
    return text
