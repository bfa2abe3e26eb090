"""Other orders for a recorded day: from plugins room by room, and from the search for the day as a whole.

Every order has to keep the constraints: a surgeon's cases in a room stay together, and a case that is fixed as first,
last or at a time is in that place. A plan calls a room disordered if it does not. A `Timekeeper` turns orders into a
plan, and a basis says whether "planned" durations are sequenced or, with "hindsight", the actual ones.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from nwfs_lab.hospital.records import FIRST, LAST, clock_time
from nwfs_lab.hospital.review.recorded_suite import RecordedSuite
from nwfs_lab.hospital.review.study_days import StudyDay, Supply
from nwfs_lab.hospital.suite import Day, Orders, SuitePlan
from nwfs_lab.hospital.suite.scheduler import Timekeeper, best_orders
from nwfs_lab.plugins import Call
from nwfs_lab.problem import Instance
from nwfs_lab.support import listed
from nwfs_lab.tables.dates import MINUTE
from nwfs_lab.workers import Method, Outcome

_WHOLE_DAY = ("ils", "exact")
_EFFORT = 120_000  # moves × cases
_FEWEST_MOVES, _MOST_MOVES = 1_000, 10_000
_ENDLESS = 10**15  # moves, where a time limit ends the search
_TOGETHER = "each surgeon's cases together"


class DaySearch(NamedTuple):
    """The settings of a search for the orders of all of a day's rooms together. Times are seconds."""

    alpha: float
    seed: int
    iterations: int | None = None
    time_limit: float | None = None
    time_per_job: float | None = None
    time_per_operation: float | None = None

    @classmethod
    def of(cls, call: Call) -> "DaySearch":
        """Return the search with a heuristic's α and seed, and with the limits among its options."""
        return cls(call.alpha, call.seed, *map(call.options.get, cls._fields[2:]))

    def plan(self, keeper: Timekeeper, others: Iterable[SuitePlan] = ()) -> SuitePlan:
        """Return a plan that is no worse than the recorded order, made to keep the constraints, or than `others`."""
        n = len(keeper.day.cases)
        rates = ((self.time_limit, 1), (self.time_per_job, n), (self.time_per_operation, 3 * n))
        time_limits = [seconds * count for seconds, count in rates if seconds]
        usual = _ENDLESS if time_limits else min(max(_EFFORT // n, _FEWEST_MOVES), _MOST_MOVES)
        iterations = usual if self.iterations is None else int(self.iterations)
        time_limit = min(time_limits, default=None)
        starts = [_arranged_plan(keeper, keeper.day.listed), *others]
        return best_orders(keeper, starts, alpha=self.alpha, seed=self.seed, moves=iterations, time_limit=time_limit)


def sees_whole_days(method: Method) -> bool:
    """Return whether a method is a built-in one that searches the day as a whole, and not room by room."""
    return method.plugin.built_in and method.plugin.name in _WHOLE_DAY


def _movable_cases(day: StudyDay, basis: str) -> Iterator[Any]:
    """Return for each of the model's rooms the numbers of the cases that may move. With no plan, they may not."""
    free = day.movable & day.has_plan if basis == "planned" else day.movable
    return (lane.start + np.flatnonzero(free[lane.start : lane.stop]) for lane in day.lanes)


def instances(suite: RecordedSuite, basis: str) -> list[Instance | None]:
    """Return what plugins are to sequence: an instance for each room of each day, or None if no case may move.

    It has the cases that may move, in those of the three stages that the log has.
    """
    stages = [suite.room.start > 0, True, suite.room.stop < len(suite.log.stages)]
    found = []
    for day in suite.days:
        minutes = day.planned if basis == "planned" else day.actual
        ticks = (minutes[:, stages] * MINUTE).round().astype(np.int64)
        for lane, free in zip(day.lanes, _movable_cases(day, basis), strict=True):
            name = f"{day.name} {day.cases[lane.start].room}".strip()
            found.append(Instance.from_ticks(ticks[free], MINUTE, name) if len(free) else None)
    return found


def from_outcomes(day: StudyDay, basis: str, outcomes: Iterator[Outcome | None]) -> Orders:
    """Return a day's orders from a plugin's outcomes for `instances`, with the cases that may not move last.

    One outcome for each of the day's rooms is taken off the iterator.
    """
    orders = []
    for room, free in zip(day.lanes, _movable_cases(day, basis), strict=True):
        outcome = next(outcomes)
        order = free[list(map(int, outcome.sequence.split()))].tolist() if outcome else []
        orders.append(order + [j for j in room if j not in order])
    return orders


def _arranged_plan(keeper: Timekeeper, orders: Orders) -> SuitePlan:
    """Return the plan of these orders, once each has been arranged to keep the constraints as far as it can."""
    day = keeper.day
    arranged = [_arranged(day, order, recorded) for order, recorded in zip(orders, day.listed, strict=True)]
    return keeper.around_fixed_times(arranged)


def within_constraints(keeper: Timekeeper, orders: Orders, search: DaySearch) -> SuitePlan:
    """Return the plan of these orders, made to keep the constraints.

    A room in which a fixed time parts a surgeon's cases takes the order that the search finds for it. If that does not
    mend it, all rooms take the search's orders.
    """
    plan = _arranged_plan(keeper, orders)
    if not plan.disordered:
        return plan
    searched = search.plan(keeper)
    mixed = [searched.orders[room] if room in plan.disordered else order for room, order in enumerate(plan.orders)]
    mended = keeper.around_fixed_times(mixed)
    return searched if mended.disordered else mended


def settle_conflicts(day: StudyDay, supply: Supply, basis: str) -> list[str]:
    """Make each room whose fixed places cannot all hold keep its recorded order, and describe the conflicts.

    `day` is changed in place: such a room's cases are no longer fixed, and a fixed time becomes an earliest one.
    Return a sentence for each such room, and for each case that is late for its fixed time.
    """
    if not any(fixed is not None for fixed in day.fixed):
        return []
    model = day.day(basis, supply)
    keeper = Timekeeper(model)
    plan = _arranged_plan(keeper, model.listed)
    if plan.disordered:
        plan = DaySearch(alpha=0, seed=0).plan(keeper)
    for room in plan.disordered:
        day.movable[model.listed[room]] = False
        for j in model.listed[room]:
            if isinstance(time := day.fixed[j], float):
                day.earliest[j] = time
            day.fixed[j] = None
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


def _arranged(day: Day, order: Sequence[int], recorded: list[int]) -> list[int]:
    """Return one room's order with each surgeon's cases where the first of them is, and fixed cases in place.

    A case that keeps its place goes back to its position in the `recorded` order.
    """
    by_surgeon: dict[object, list[int]] = {}
    for j in order:
        if not day.cases[j].keeps_place:
            # A case with no surgeon is a block of its own.
            by_surgeon.setdefault(day.cases[j].surgeon or j, []).append(j)
    blocks = list(by_surgeon.values())
    if any(day.cases[j].fixed is not None or day.cases[j].ends_block for j in order):
        closing = {day.cases[j].surgeon for j in order if day.cases[j].ends_block} - {""}
        for block in blocks:  # first the cases within each block, and then the blocks
            singles = _sorted_by_fixed_places(day, [[j] for j in block], set())
            block[:] = [j for (j,) in singles]
        blocks = _sorted_by_fixed_places(day, blocks, closing)
    result = [j for block in blocks for j in block]
    for position, j in enumerate(recorded):
        if day.cases[j].keeps_place:
            result.insert(position, j)
    return result


def _sorted_by_fixed_places(day: Day, blocks: list[list[int]], closing: set[str]) -> list[list[int]]:
    """Return blocks of cases sorted by their fixed places, and otherwise in the same order.

    The `closing` surgeons have a case that ran past the session, so their blocks go towards the end.
    """

    def rank(block: list[int]) -> int:
        """Return -1 for a block with a first case, 2 with a last one, 1 for a closing surgeon's, and else 0."""
        places = [day.cases[j].fixed for j in block]
        if FIRST in places:
            return -1
        if LAST in places:
            return 2
        return int(day.cases[block[0]].surgeon in closing)

    # The blocks that have fixed times change places with each other, until they are in the order of those.
    times = [[day.times[j] for j in block if j in day.times] for block in blocks]
    positions = [position for position, own in enumerate(times) if own]
    by_time = sorted((min(times[position]), blocks[position]) for position in positions)
    result = list(blocks)
    for position, (_, block) in zip(positions, by_time, strict=True):
        result[position] = block
    return sorted(result, key=rank)
