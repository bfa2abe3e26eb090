"""Other orders for a recorded day: from plugins room by room, and from the search for the day as a whole."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from nwfs_lab.hospital.records import FIRST, LAST, clock_time
from nwfs_lab.hospital.review.recorded_suite import RecordedSuite
from nwfs_lab.hospital.review.study_days import StudyDay, Supply
from nwfs_lab.hospital.suite import Day, SuitePlan
from nwfs_lab.hospital.suite.scheduler import Timekeeper, best_orders
from nwfs_lab.plugins import Call
from nwfs_lab.problem import Instance
from nwfs_lab.support import listed
from nwfs_lab.tables.dates import MINUTE
from nwfs_lab.workers import Method, Outcome

Orders = list[list[int]]
_WHOLE_DAY = ("ils", "exact")
_EFFORT, _FEWEST, _MOST = 120_000, 1_000, 10_000  # moves × cases, and moves
_TOGETHER = "each surgeon's cases together"
_ENDLESS = 10**15


class DaySearch(NamedTuple):
    alpha: float
    seed: int
    iterations: int | None = None
    time_limit: float | None = None
    time_per_job: float | None = None
    time_per_operation: float | None = None

    @classmethod
    def of(cls, call: Call) -> "DaySearch":
        return cls(call.alpha, call.seed, *map(call.options.get, cls._fields[2:]))

    def plan(self, keeper: Timekeeper, others: Iterable[SuitePlan] = ()) -> SuitePlan:
        """Return a plan that is no worse than the recorded order, made to keep the constraints, or than `others`."""
        n = len(keeper.day.cases)
        time_limits = [seconds * count for seconds, count in zip(self[3:], (1, n, 3 * n), strict=True) if seconds]
        usual = _ENDLESS if time_limits else min(max(_EFFORT // n, _FEWEST), _MOST)
        iterations = usual if self.iterations is None else int(self.iterations)
        time_limit = min(time_limits, default=None)
        starts = [_arranged_plan(keeper, keeper.day.listed), *others]
        return best_orders(keeper, starts, alpha=self.alpha, seed=self.seed, moves=iterations, time_limit=time_limit)


def sees_whole_days(method: Method) -> bool:
    return method.plugin.built_in and method.plugin.name in _WHOLE_DAY


def _free(day: StudyDay, basis: str) -> Iterator[Any]:
    free = day.movable & day.has_plan if basis == "planned" else day.movable
    return (lane.start + np.flatnonzero(free[lane.start : lane.stop]) for lane in day.lanes)


def instances(suite: RecordedSuite, basis: str) -> list[Instance | None]:
    """For plugins: each room's cases that may move, in those of the three stages that the log has."""
    stages = [suite.room.start > 0, True, suite.room.stop < len(suite.log.stages)]
    found = []
    for day in suite.days:
        ticks = ((day.planned if basis == "planned" else day.actual)[:, stages] * MINUTE).round().astype(np.int64)
        for lane, free in zip(day.lanes, _free(day, basis), strict=True):
            name = f"{day.name} {day.cases[lane.start].room}".strip()
            found.append(Instance.from_ticks(ticks[free], MINUTE, name) if len(free) else None)
    return found


def from_outcomes(day: StudyDay, basis: str, outcomes: Iterator[Outcome | None]) -> Orders:
    """Takes this day's outcomes off those for `instances`."""
    orders = []
    for room, free in zip(day.lanes, _free(day, basis), strict=True):
        outcome = next(outcomes)
        order = free[list(map(int, outcome.sequence.split()))].tolist() if outcome else []
        orders.append(order + [j for j in room if j not in order])
    return orders


def _arranged_plan(keeper: Timekeeper, orders: Orders) -> SuitePlan:
    return keeper.around_fixed_times(arranged(keeper.day, orders))


def within_constraints(keeper: Timekeeper, orders: Orders, search: DaySearch) -> SuitePlan:
    """A room in which a fixed time parts a surgeon's cases takes the order that the search finds for it."""
    plan = _arranged_plan(keeper, orders)
    if plan.disordered:
        found = search.plan(keeper)
        mended = [found.orders[room] if room in plan.disordered else order for room, order in enumerate(plan.orders)]
        plan = keeper.around_fixed_times(mended)
        return found if plan.disordered else plan
    return plan


def settle_conflicts(day: StudyDay, supply: Supply, basis: str) -> list[str]:
    """A room whose fixed places cannot all hold keeps its recorded order. Returns what the conflicts are."""
    if not any(fixed is not None for fixed in day.fixed):
        return []
    model = day.day(basis, supply)
    keeper = Timekeeper(model)
    plan = _arranged_plan(keeper, model.listed)
    if plan.disordered:
        plan = DaySearch(0, 0).plan(keeper)
    for room in plan.disordered:
        day.movable[model.listed[room]] = False
        for j in model.listed[room]:
            if (time := day.fixed[j]) is not None:
                day.fixed[j], day.earliest[j] = None, time if isinstance(time, float) else day.earliest[j]
    return [f"Day {day.name}: {text}" for text in _conflicts(plan)]


def _conflicts(plan: SuitePlan) -> Iterator[str]:
    """Yield a sentence for each fixed place that a plan misses. A plan's proof of that would take too long here."""
    day = plan.day
    for j in plan.late:
        fixed, entry = clock_time(day.times[j]), clock_time(plan.room_in[j])
        problem = f"Case {day.cases[j].name} is fixed at {fixed}, but other fixed cases keep it out until {entry}."
        yield f"{problem} Change or remove one of their fixed times."
    for room in plan.disordered:
        fixed_cases = [day.cases[j] for j in day.listed[room] if day.cases[j].fixed is not None]
        places = [f"{case.name} {case.fixed if case.time is None else clock_time(case.time)}" for case in fixed_cases]
        where = f"room {day.rooms[room].name}".strip()
        problem = f"No order of {where} was found that has {listed([*places, _TOGETHER])}."
        yield f"{problem} Change or remove one of the fixed places."


def arranged(day: Day, orders: Orders) -> list[list[int]]:
    """Return the same orders, with each surgeon's cases where the first of them is, and fixed cases in their places."""
    return [_arranged(day, order, recorded) for order, recorded in zip(orders, day.listed, strict=True)]


def _arranged(day: Day, order: Sequence[int], recorded: list[int]) -> list[int]:
    by_surgeon: dict[object, list[int]] = {}
    for j in order:
        if not day.cases[j].keeps_place:
            by_surgeon.setdefault(day.cases[j].surgeon or j, []).append(j)
    blocks = list(by_surgeon.values())
    if any(day.cases[j].fixed is not None or day.cases[j].ends_block for j in order):
        closing = {day.cases[j].surgeon for j in order if day.cases[j].ends_block} - {""}
        blocks = [[j for (j,) in _in_place(day, [[j] for j in block], set())] for block in blocks]
        blocks = _in_place(day, blocks, closing)
    result = [j for block in blocks for j in block]
    for position, j in enumerate(recorded):
        if day.cases[j].keeps_place:
            result.insert(position, j)
    return result


def _in_place(day: Day, blocks: list[list[int]], closing: set[str]) -> list[list[int]]:
    """Sort blocks of cases by their fixed places. The `closing` surgeons have a case that ran past the session."""

    def rank(block: list[int]) -> int:
        places = [day.cases[j].fixed for j in block]
        if FIRST in places:
            return -1
        if LAST in places:
            return 2
        return int(day.cases[block[0]].surgeon in closing)

    # The blocks that have fixed times change places with each other, until they are in the order of those.
    times = [[day.times[j] for j in block if j in day.times] for block in blocks]
    timed = iter(sorted((min(own), block) for own, block in zip(times, blocks, strict=True) if own))
    return sorted((next(timed)[1] if own else block for own, block in zip(times, blocks, strict=True)), key=rank)
