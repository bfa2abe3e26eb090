"""Fixed places that could not all hold even on a day with no delay and no emergency, and which of them to give up."""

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
    text: str
    given_up: str  # the case whose fixed place should go


def conflicts_asked_for(day: Day) -> list[Conflict]:
    """Each is proved, and needs all its cases. Without the fixed places that are given up, none is left."""
    if day.is_order_strict:
        return []  # the order stands, and a fixed place that it misses gets a warning
    asked = _as_asked(day)
    fixed, found = [case for case in asked.cases if case.fixed is not None], []
    while _is_impossible(_with_only(asked, fixed)):
        core = _smallest_conflict(asked, fixed)
        found.append(Conflict(_described(_with_only(asked, core), core), core[-1].name))
        fixed.remove(core[-1])
    return found


def _as_asked(day: Day) -> Day:
    """Without what the day has brought, and without the places that it has overtaken."""
    begun_in = {case.room for case in day.cases if case.begun or case.called is not None}
    waiting = [case for case in day.cases if not case.begun and case.called is None]
    waiting = [case for case in waiting if not case.emergency or case.fixed == LAST]
    asking = Counter((case.room, case.fixed) for case in waiting if not case.allowed_rooms)

    def is_overtaken(case: Case) -> bool:
        if case.time is not None:
            return case.time < max(day.now, case.earliest)
        if asking[case.room, case.fixed] > 1:
            return False
        if case.fixed == NEXT:
            return math.isfinite(day.now)
        return case.fixed == FIRST and not begun_in.isdisjoint(case.rooms)

    return replace(day, cases=[case for case in waiting if not is_overtaken(case)], now=-math.inf)


def _with_only(day: Day, fixed: Iterable[Case]) -> Day:
    """The day with only these cases fixed, and without those that could simply follow all others."""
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
    """False also where CP-SAT cannot tell in time: a plan with a warning is better than a wrong refusal."""
    if not day.cases:
        return False
    model = Model(problem_of(day), _EFFORT)
    model.model.add(model.goal(goals.PROMISES) + model.goal(goals.SPLITS) == 0)
    solution, _, is_proved = model.solve()
    return solution is None and is_proved


def _smallest_conflict(day: Day, fixed: list[Case]) -> list[Case]:
    """The case that first makes the list impossible is part of a conflict; the others are sought before it."""
    core: list[Case] = []

    def is_impossible_with(count: int) -> bool:
        return _is_impossible(_with_only(day, [*fixed[:count], *core]))

    count = len(fixed) + 1
    while count := bisect_left(range(count - 1), True, key=is_impossible_with):
        core.insert(0, fixed[count - 1])
    return core


def _described(day: Day, core: list[Case]) -> str:
    places = [case.fixed if case.time is None else f"at {on_the_clock(case.time)}" for case in core]
    surgeons = sorted({case.surgeon for case in core} - {""})
    anonymous = [replace(case, surgeon="") for case in day.cases]
    without = {
        f"recovery has {counted(day.beds or 0, 'bed')}": replace(day, beds=None),
        f"holding has {counted(day.bays or 0, 'bay')}": replace(day, bays=None),
        f"each surgeon ({listed(surgeons)}) is in one room at a time, and has their cases there together": replace(
            day, cases=anonymous
        ),
    }
    if _is_impossible(replace(day, beds=None, bays=None, cases=anonymous)):
        rooms = listed(dict.fromkeys(room for case in core for room in case.rooms))
        where = f"room {rooms}" if rooms else "the room"
        reasons = [f"{where} has only one such place"]
        if any(case.time is not None for case in core):
            turnovers = [
                minutes for room, minutes in zip(day.rooms, day.turnovers, strict=True) if room.name in core[-1].rooms
            ]
            turnover = counted(round(min(turnovers)), "minute")
            reasons = [f"they do not fit in {where}, with its hours and {turnover} of turnover"]
    else:
        reasons = [reason for reason, relaxed in without.items() if not _is_impossible(relaxed)]
    why = listed(reasons) or "they need the same surgeons, bays or beds"
    names = listed((case.name for case in core), _MOST_NAMED)
    return f"Cases {names} are fixed {listed(places if len(set(places)) > 1 else places[:1], _MOST_NAMED)}, but {why}."
