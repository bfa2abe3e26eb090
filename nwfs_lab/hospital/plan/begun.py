"""Cases under way or done: what their rows leave open, and whether they can all be true."""

from dataclasses import replace
from itertools import groupby

from nwfs_lab.hospital.records import Case, on_the_clock
from nwfs_lab.hospital.suite import Day
from nwfs_lab.support import InputError, listed


def latest_time(case: Case) -> float:
    return case.left if case.left is not None else case.entered or 0


def completed(day: Day, warnings: list[str]) -> Day:
    """Return the day on which every done case has an entry, and a case that another has followed has an exit."""
    cases, now, numbers = day.cases, day.now, {room.name: number for number, room in enumerate(day.rooms)}
    if early := [case for case in cases if case.begun and latest_time(case) > now]:
        times = listed(f"{case.name} ({on_the_clock(latest_time(case))})" for case in early)
        raise InputError(f"--now is {on_the_clock(now)}, before the times of {times}. Correct one or the other.")
    known = {case.name: case for case in cases}
    begun = sorted((case for case in cases if case.begun), key=lambda case: (case.room, _certain(case)))
    for name, in_room in groupby(begun, key=lambda case: case.room):
        ahead, turnover = None, round(day.turnovers[numbers[name]])
        has_overlaps = (day.rooms[numbers[name]].least_turnover or 0) < 0
        for case in in_room:
            if case.entered is None:
                case = replace(case, entered=_entry(case, ahead, turnover))
            if ahead and not (has_overlaps and _may_overlap(ahead, case, now)):
                known[ahead.name] = _followed(ahead, case, turnover)
            ahead = known[case.name] = case
    if gone := [case.name for case in begun if case.left is None and known[case.name].left is not None]:
        warnings.append(f"No done time is given for {listed(gone)}. As another case has followed, it was estimated.")
    return replace(day, cases=list(known.values()))


def warn_of_overdue_cases(planned: Day, expected: Day, warnings: list[str]) -> None:
    """Name the cases that have outlasted their time in `planned`, and say when they leave in `expected`."""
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
    """Whether a case can have entered an anaesthetic room while the one ahead was, or still is, in its second half."""
    entered = ahead.entered or 0
    if ahead.left is None and entered + ahead.in_room < now:
        return False
    leaves = entered + ahead.in_room if ahead.left is None else ahead.left
    return (case.entered or 0) >= (entered + leaves) / 2


def _certain(case: Case) -> float:
    """A moment at which it was in its room."""
    return case.entered if case.entered is not None else latest_time(case) - 0.5


def _entry(case: Case, ahead: Case | None, turnover: int) -> float:
    left = latest_time(case)
    if ahead is None:
        return left - case.in_room
    free = latest_time(ahead) + ahead.in_room * (ahead.left is None)
    return max(
        left - case.in_room, next((time for time in (free + turnover, free) if time < left), left - case.in_room)
    )


def _followed(ahead: Case, case: Case, turnover: int) -> Case:
    entered, start = ahead.entered or 0, case.entered or 0
    if ahead.left is not None and ahead.left <= start:
        return ahead
    if ahead.left is None and start - entered >= ahead.in_room / 2:
        gap = turnover * (start - turnover > entered)
        return replace(ahead, left=min(entered + ahead.in_room, start - gap))
    until = "is not done" if ahead.left is None else f"left at {on_the_clock(ahead.left)}"
    raise InputError(
        f"Cases {ahead.name} and {case.name} are in one room at once: {ahead.name} entered at {on_the_clock(entered)} "
        f"and {until}, and {case.name} was there at {on_the_clock(start)}. Correct their started and done times."
    )
