"""Build the day that is to be planned from a list and its options, and say which settings were assumed.

An outlook is what a history of earlier days leads one to expect. Turnover is the time from one patient's leaving a room
to the next one's entering. A patient is called when preparation begins. Times are minutes from midnight.
"""

import math
from dataclasses import replace

from nwfs_lab.hospital.forecast import Outlook, at_todays_pace, suite_day, with_usual_turnovers
from nwfs_lab.hospital.plan.begun import completed, latest_time, warn_of_overdue_cases
from nwfs_lab.hospital.plan.options import PlanOptions
from nwfs_lab.hospital.plan.replanning import PreviousPlan
from nwfs_lab.hospital.records import AT_SOME_TIME, Case, CaseList, Sessions, on_the_clock, room_title
from nwfs_lab.hospital.suite import Day, with_sessions
from nwfs_lab.support import InputError, counted, listed

_NOTICED = 5  # minutes by which the history's turnover may always exceed a given one without a warning


def day_of(
    case_list: CaseList,
    cases: list[Case],
    options: PlanOptions,
    sessions: Sessions,
    outlook: Outlook | None,
    previous: PreviousPlan | None,
) -> Day:
    """Return the day to schedule, as it stands now. `cases` are those of the list, with their durations.

    It has the previous plan's times, the history's turnovers unless one is given, estimates of the times that begun
    cases lack, and durations at the pace of the day so far. Warnings and notes on all that are added to `case_list`.
    """
    now = _now(case_list, options)
    cases = previous.applied(cases, now) if previous else cases
    cases = [_as_of(now, case, case_list) for case in cases]
    day = replace(suite_day(cases, case_list.hours, options.given, outlook), now=now)
    if outlook:
        usual = with_usual_turnovers(day, outlook)
        if options.given.turnover is None:
            day = usual
        else:
            case_list.warnings += _about_a_short_turnover(day, usual)
    day = completed(day, case_list.warnings)
    expected = at_todays_pace(day, outlook) if outlook else day
    warn_of_overdue_cases(day, expected, case_list.warnings)
    case_list.table.notes += _about_the_pace(day, expected)
    return with_sessions(expected, sessions, case_list.date)


def _about_a_short_turnover(day: Day, usual: Day) -> list[str]:
    """Return a list with a warning if some room's turnover in `usual` is well above the one given for `day`."""
    slower = [
        f"{minutes:.0f} in {room_title(room.name)}"
        for room, minutes in zip(usual.rooms, usual.turnovers, strict=True)
        if minutes > day.turnover + max(_NOTICED, day.turnover / 4)
    ]
    if not slower:
        return []
    return [
        f"The timetable and the chances both assume --turnover {day.turnover:g}, but earlier days took "
        f"{listed(slower)}. To plan by those, leave it out."
    ]


def _about_the_pace(planned: Day, expected: Day) -> list[str]:
    """Return a list with a note on the cases whose minutes in the room differ between the two days, if any do."""
    changes = [
        f"{case.name} {paced.in_room - case.in_room:+g}"
        for case, paced in zip(planned.cases, expected.cases, strict=True)
        if paced.in_room != case.in_room
    ]
    if not changes:
        return []
    return [f"By how the day has gone so far, minutes in the room have changed: {listed(changes)}."]


def _now(case_list: CaseList, options: PlanOptions) -> float:
    """Return the time of planning: --now, else the list's latest call, start or end, else -inf.

    A time that is taken from the list adds a warning to `case_list`.
    """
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
    """Return a case with what is known of its call at the time `now`. Raise InputError if its row cannot be true.

    A call with no time counts from now, so that the patient is sure to be ready. If the list records calls, a patient
    with a fixed time and no call cannot enter before a preparation that begins now.
    """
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
    """Return sentences on the day's session, turnover, bays, beds and surgeons' overlap.

    A value that was not given is marked with where it came from, and with the flag that sets it.
    """
    given = options.given
    settings = [_session_text(day, options, sessions), _turnover_text(day, given.turnover, outlook)]
    for pool, noun in (("bays", "holding bay"), ("beds", "recovery bed")):
        count = getattr(day, pool)
        amount = counted(count, noun) if count else f"no limit on {noun}s"
        source = "the most in the history" if count else "assumed"
        settings.append(amount if getattr(given, pool) else f"{amount} ({source}; --{pool})")
    text = f"{listed(settings)}."
    if day.surgeon_overlap:
        who = listed(sorted(day.overlapping_surgeons)) if day.overlapping_surgeons else "a surgeon"
        mark = " (as in the history; --surgeon-overlap)" if given.surgeon_overlap is None else ""
        text += (
            f" The next patient of {who} may enter another room {counted(round(day.surgeon_overlap), 'minute')} "
            f"before the present one leaves{mark}."
        )
    return text


def _session_text(day: Day, options: PlanOptions, sessions: Sessions) -> str:
    """Return a phrase on the rooms' hours, which says so if they came from a file or were assumed."""
    room = day.rooms[0]
    text = f"Session {on_the_clock(room.start)} to {on_the_clock(room.end)}"
    if any((other.start, other.end) != (room.start, room.end) for other in day.rooms):
        text = "Sessions by room"
    if sessions.has_file:
        return f"{text} (from {sessions.source})"
    return text if options.session else f"{text} (assumed; --session)"


def _turnover_text(day: Day, given: float | None, outlook: Outlook | None) -> str:
    """Return a phrase on the turnover, room by room if they differ, and on where it came from unless it was given."""
    minutes = day.turnovers.round().astype(int).tolist()
    amount = counted(minutes[0], "minute")
    if len(set(minutes)) > 1:
        by_room = (f"{turnover} in {room_title(room.name)}" for room, turnover in zip(day.rooms, minutes, strict=True))
        amount = f"by room, in minutes: {'; '.join(by_room)}"
    if given is not None:
        return f"turnover {amount}"
    if any(room.turnover is not None for room in day.rooms):
        return f"turnover {amount} (the history's mean, overlaps included; --turnover)"
    if outlook and outlook.habits.turnover is not None:
        return f"turnover {amount} (the history's {outlook.habits.turnover_source}; --turnover)"
    return f"turnover {amount} (assumed; --turnover)"
