"""Find the fixed places of a day that cannot all hold, say why, and choose which of them to give up.

A fixed place is first, next, last or a time of entering the room. Places conflict only if they could not all hold even
on a day with no delay and no emergency, and only once CP-SAT has proved that.
"""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from nwfs_lab.hospital.records import FIRST, LAST, NEXT, Case, on_the_clock
from nwfs_lab.hospital.suite.day import Day
from nwfs_lab.hospital.suite.scheduler import goals
from nwfs_lab.hospital.suite.scheduler.model import Model
from nwfs_lab.hospital.suite.scheduler.problem import problem_of
from nwfs_lab.support import counted, listed

_EFFORT = 5.0  # for one question, in CP-SAT's deterministic seconds
_MOST_NAMED = 12


class Conflict(NamedTuple):
    """A set of fixed places that cannot all hold."""

    text: str  # a sentence that names the cases and the reason
    given_up: str  # the name of the case whose fixed place should go


def conflicts_asked_for(day: Day) -> list[Conflict]:
    """Return the conflicts among a day's fixed places.

    Each is proved, and needs all its cases. Without the fixed places that are given up, none is left.
    """
    if day.is_order_strict:
        return []  # the order stands, and a fixed place that it misses gets a warning
    asked = _as_asked(day)
    fixed = [case for case in asked.cases if case.fixed is not None]
    found = []
    while _is_impossible(_with_only(asked, fixed)):
        core = _smallest_conflict(asked, fixed)
        found.append(Conflict(_described(_with_only(asked, core), core), core[-1].name))
        fixed.remove(core[-1])
    return found


def _as_asked(day: Day) -> Day:
    """Return the day as its list asked for it, with no time of planning and without what has happened since.

    It lacks the cases that have begun or been called, emergencies that are not fixed last, and the cases whose fixed
    place the day has overtaken.
    """
    begun_in = {case.room for case in day.cases if case.begun or case.called is not None}
    waiting = [case for case in day.cases if not case.begun and case.called is None]
    waiting = [case for case in waiting if not case.emergency or case.fixed == LAST]
    asking = Counter((case.room, case.fixed) for case in waiting if not case.allowed_rooms)

    def is_overtaken(case: Case) -> bool:
        """Return whether it is too late for a case's fixed place. Two that ask for one place remain a conflict."""
        if case.time is not None:
            return case.time < max(day.now, case.earliest)
        if asking[case.room, case.fixed] > 1:
            return False
        if case.fixed == NEXT:
            return math.isfinite(day.now)
        return case.fixed == FIRST and not begun_in.isdisjoint(case.rooms)

    return replace(day, cases=[case for case in waiting if not is_overtaken(case)], now=-math.inf)


def _with_only(day: Day, fixed: Iterable[Case]) -> Day:
    """Return the day on which only these cases are fixed, without the cases that could simply follow all others.

    A routine case stays if one of the fixed cases has its surgeon, or is fixed last.
    """
    names = {case.name for case in fixed}
    surgeons = {case.surgeon for case in fixed} - {""}
    has_last = any(case.fixed == LAST for case in fixed)
    cases = [
        case if case.name in names else replace(case, fixed=None)
        for case in day.cases
        if case.name in names or (not case.urgent and (has_last or case.surgeon in surgeons))
    ]
    return replace(day, cases=cases)


def _is_impossible(day: Day) -> bool:
    """Return whether CP-SAT proves that no timetable keeps all fixed places, and each surgeon's cases together.

    It is False where CP-SAT cannot tell in time: a plan with a warning is better than a wrong refusal.
    """
    if not day.cases:
        return False
    model = Model(problem_of(day), _EFFORT)
    model.model.add(model.goal(goals.PROMISES) + model.goal(goals.SPLITS) == 0)
    solution, _, is_proved = model.solve()
    return solution is None and is_proved


def _smallest_conflict(day: Day, fixed: list[Case]) -> list[Case]:
    """Return some of the `fixed` cases whose places conflict, and none of which can be left out of that conflict.

    Bisection finds the first case that makes the list impossible, which is part of a conflict. The others are sought
    likewise among the cases before it, until those that were found conflict by themselves.
    """
    core: list[Case] = []

    def is_impossible_with(count: int) -> bool:
        """Return whether the first so many fixed cases conflict, together with those found so far."""
        return _is_impossible(_with_only(day, [*fixed[:count], *core]))

    candidates = len(fixed)
    while count := bisect_left(range(candidates), True, key=is_impossible_with):
        core.insert(0, fixed[count - 1])
        candidates = count - 1
    return core


def _described(day: Day, core: list[Case]) -> str:
    """Return a sentence that names the cases of a conflict and their fixed places, and says why those cannot hold."""
    places = [case.fixed if case.time is None else f"at {on_the_clock(case.time)}" for case in core]
    if len(set(places)) == 1:
        places = places[:1]
    names = listed((case.name for case in core), _MOST_NAMED)
    return f"Cases {names} are fixed {listed(places, _MOST_NAMED)}, but {_reason(day, core)}."


def _reason(day: Day, core: list[Case]) -> str:
    """Return a clause that says why the fixed places of these cases conflict.

    It blames the rooms if the conflict remains with no limit on beds, bays and surgeons. Otherwise it names each of
    those limits whose lifting alone would end the conflict.
    """
    anonymous = [replace(case, surgeon="") for case in day.cases]
    if _is_impossible(replace(day, beds=None, bays=None, cases=anonymous)):
        rooms = listed(dict.fromkeys(room for case in core for room in case.rooms))
        where = f"room {rooms}" if rooms else "the room"
        if all(case.time is None for case in core):
            return f"{where} has only one such place"
        turnovers = [
            minutes for room, minutes in zip(day.rooms, day.turnovers, strict=True) if room.name in core[-1].rooms
        ]
        turnover = counted(round(min(turnovers)), "minute")
        return f"they do not fit in {where}, with its hours and {turnover} of turnover"
    surgeons = listed(sorted({case.surgeon for case in core} - {""}))
    surgeons_limit = f"each surgeon ({surgeons}) is in one room at a time, and has their cases there together"
    day_without = {
        f"recovery has {counted(day.beds or 0, 'bed')}": replace(day, beds=None),
        f"holding has {counted(day.bays or 0, 'bay')}": replace(day, bays=None),
        surgeons_limit: replace(day, cases=anonymous),
    }
    limits = [limit for limit, relaxed in day_without.items() if not _is_impossible(relaxed)]
    return listed(limits) or "they need the same surgeons, bays or beds"
