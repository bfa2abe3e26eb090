"""Check the cases of a list that are under way or done, and estimate the times that their rows leave open.

A case has `entered` and `left` its room at minutes from midnight, either of which may be None. `in_room` is its planned
time there, and turnover the time from one patient's leaving a room to the next one's entering.
"""

from dataclasses import replace
from itertools import groupby

from nwfs_lab.hospital.records import Case, on_the_clock
from nwfs_lab.hospital.suite import Day
from nwfs_lab.support import InputError, listed


def latest_time(case: Case) -> float:
    """Return the latest time that is recorded for a begun case: when it left its room, or else when it entered."""
    return case.left if case.left is not None else case.entered or 0


def completed(day: Day, warnings: list[str]) -> Day:
    """Return the day on which every done case has an entry, and a case that another has followed has an exit.

    Estimated exits are named in a sentence that is appended to `warnings`. Raise InputError if a recorded time is
    after now, or if two cases were in one room at once.
    """
    cases, now = day.cases, day.now
    numbers = {room.name: number for number, room in enumerate(day.rooms)}
    if early := [case for case in cases if case.begun and latest_time(case) > now]:
        times = listed(f"{case.name} ({on_the_clock(latest_time(case))})" for case in early)
        raise InputError(f"--now is {on_the_clock(now)}, before the times of {times}. Correct one or the other.")
    known = {case.name: case for case in cases}
    begun = sorted((case for case in cases if case.begun), key=lambda case: (case.room, _moment_in_room(case)))
    for name, in_room in groupby(begun, key=lambda case: case.room):
        ahead = None
        turnover = round(day.turnovers[numbers[name]])
        has_overlaps = (day.rooms[numbers[name]].least_turnover or 0) < 0
        for case in in_room:
            if case.entered is None:
                case = replace(case, entered=_estimated_entry(case, ahead, turnover))
            if ahead and not (has_overlaps and _may_overlap(ahead, case, now)):
                known[ahead.name] = _with_exit_before(ahead, case, turnover)
            ahead = known[case.name] = case
    if gone := [case.name for case in begun if case.left is None and known[case.name].left is not None]:
        warnings.append(f"No done time is given for {listed(gone)}. As another case has followed, it was estimated.")
    return replace(day, cases=list(known.values()))


def warn_of_overdue_cases(planned: Day, expected: Day, warnings: list[str]) -> None:
    """Append a warning on the cases that have outlasted their time in `planned`, with when they leave in `expected`."""
    overdue = [
        f"{case.name} (now to leave at {on_the_clock(max(planned.now, latest_time(case) + longer.in_room))})"
        for case, longer in zip(planned.cases, expected.cases, strict=True)
        if case.begun and case.left is None and latest_time(case) + case.in_room < planned.now
    ]
    if overdue:
        warnings.append(
            f"Past the planned end and not done: {listed(overdue)}. If they need longer, raise their planned time and "
            "plan again."
        )


def _may_overlap(ahead: Case, case: Case, now: float) -> bool:
    """Return whether a case entered while the one ahead was in the second half of its time, or later.

    An anaesthetic room allows that. It is False if the one ahead is not done, and is past its planned end.
    """
    entered = ahead.entered or 0
    if ahead.left is None and entered + ahead.in_room < now:
        return False
    leaves = entered + ahead.in_room if ahead.left is None else ahead.left
    return (case.entered or 0) >= (entered + leaves) / 2


def _moment_in_room(case: Case) -> float:
    """Return a moment at which a begun case was certainly in its room: its entry, or else just before it left."""
    return case.entered if case.entered is not None else latest_time(case) - 0.5


def _estimated_entry(case: Case, ahead: Case | None, turnover: int) -> float:
    """Return an entry for a case of which only the exit is known: its planned time before that exit.

    It is put off until the case ahead has left and the room is turned over. If that leaves it no time in the room, the
    turnover is ignored, and then the case ahead too.
    """
    left = latest_time(case)
    as_planned = left - case.in_room
    if ahead is None:
        return as_planned
    free = latest_time(ahead) + ahead.in_room if ahead.left is None else ahead.left
    for earliest in (free + turnover, free):
        if earliest < left:
            return max(as_planned, earliest)
    return as_planned


def _with_exit_before(ahead: Case, case: Case, turnover: int) -> Case:
    """Return `ahead` with an exit no later than the entry of `case`, which followed it in its room.

    A missing exit is put at its planned end, or sooner to leave time for turnover. Raise InputError if it left after
    the other entered, or if it has no exit and the other entered before half of its planned time was over.
    """
    entered, start = ahead.entered or 0, case.entered or 0
    if ahead.left is not None and ahead.left <= start:
        return ahead
    if ahead.left is None and start - entered >= ahead.in_room / 2:
        gap = turnover if start - turnover > entered else 0
        return replace(ahead, left=min(entered + ahead.in_room, start - gap))
    until = "is not done" if ahead.left is None else f"left at {on_the_clock(ahead.left)}"
    raise InputError(
        f"Cases {ahead.name} and {case.name} are in one room at once: {ahead.name} entered at {on_the_clock(entered)} "
        f"and {until}, and {case.name} was there at {on_the_clock(start)}. Correct their started and done times."
    )
