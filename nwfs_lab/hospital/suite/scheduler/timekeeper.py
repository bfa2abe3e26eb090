"""Work out the timetable of an operating day for orders that are given, with no search.

Nothing may have begun on the day, and every case must have a room. `orders` has for each room the numbers of its cases.
A solution is the search's form of them: one list of all cases, with the room of each.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from nwfs_lab.hospital.suite.day import Day, Orders
from nwfs_lab.hospital.suite.plans import SuitePlan
from nwfs_lab.hospital.suite.pools import TINY
from nwfs_lab.hospital.suite.scheduler.outcome import plan_at
from nwfs_lab.hospital.suite.scheduler.problem import NONE, DayArrays, problem_of
from nwfs_lab.hospital.suite.scheduler.serial import LIST, ROOM, CaseTimes, empty_timetable, place_all, timetable_of
from nwfs_lab.hospital.suite.scheduler.starts import solution_of
from nwfs_lab.support import Ints


class Timekeeper:
    """A timer of one day in many orders. Each case enters as early as it can go through without waiting.

    Beds go to the cases in the order in which they would end, and a surgeon to the room that is ready first.
    """

    def __init__(self, day: Day) -> None:
        self.day, self.problem = day, problem_of(day)
        self.arrays = self.problem.arrays

    def in_order(self, orders: Orders, chains: Iterable[Sequence[int]] = ()) -> SuitePlan:
        """Return the plan that keeps these orders, even if a case is then late for its fixed time.

        A surgeon takes their cases of one chain in its order. No chain may contradict a room's order.
        """
        follows = np.full(len(self.day.cases), NONE, np.int64)
        for chain in chains:
            latest: dict[str, int] = {}
            for j in chain:
                if surgeon := self.day.cases[j].surgeon:
                    follows[j] = latest.get(surgeon, NONE)
                    latest[surgeon] = j
        arrays = self.arrays._replace(follows=follows, gives_way=np.zeros(len(follows), bool))
        return self._plan(orders, self._timed(arrays, orders)[1])

    def as_listed(self) -> SuitePlan:
        """Return the plan that keeps the order of the list's rows.

        Rows that change between rooms are in the order of time, which the surgeons then keep too. Rows that go room by
        room say only where a surgeon begins: in the first listed of the rooms that open together.
        """
        day = self.day
        runs_of_rows = list(groupby(case.room for case in day.cases))
        if len(runs_of_rows) > len(day.rooms):
            return self.in_order(day.listed, [range(len(day.cases))])
        firsts: dict[float, list[int]] = {}  # the rooms' first cases, by the time at which they can enter
        for listed in day.listed:
            if listed and day.cases[listed[0]].time is None:
                firsts.setdefault(self.arrays.soonest[listed[0]], []).append(listed[0])
        return self.in_order(day.listed, map(sorted, firsts.values()))

    def around_fixed_times(self, orders: Orders) -> SuitePlan:
        """Return the plan of these orders in which a case that does not fit before a fixed time goes after it."""
        changed = [list(order) for order in orders]
        while True:
            timetable = self._timed(self.arrays, changed)[1]
            late = [j for j in self.day.times if timetable.entry[j] > self.arrays.soonest[j] + TINY]
            overtaken = [self._overtake(changed[self.arrays.choices[j, 0]], j, timetable) for j in late]
            if not any(overtaken):
                return self._plan(changed, timetable)

    def solution(self, orders: Orders) -> Ints:
        """Return these orders as the search holds them, with the same timetable."""
        return self._timed(self.arrays, orders)[0]

    def plan_of(self, solution: Ints) -> SuitePlan:
        """Return the plan that one of the search's solutions stands for."""
        orders: list[list[int]] = [[] for _ in self.day.rooms]
        for j, room in zip(solution[LIST].tolist(), solution[ROOM, solution[LIST]].tolist(), strict=True):
            orders[room].append(j)
        return self._plan(orders, timetable_of(self.arrays, solution))

    def _overtake(self, order: list[int], j: int, timetable: CaseTimes) -> bool:
        """Swap the late case j with the one ahead of it in `order`, if that is in its way and has no fixed time.

        Return whether they were swapped.
        """
        k, arrays = int(timetable.ahead[j]), self.arrays
        if k == NONE or k in self.day.times:
            return False
        room_free = timetable.entry[k] + arrays.in_room[k] + arrays.turnover[arrays.choices[j, 0]]
        if room_free <= arrays.soonest[j] + TINY:
            return False
        position = order.index(k)
        order[position : position + 2] = j, k
        return True

    def _timed(self, arrays: DayArrays, orders: Orders) -> tuple[Ints, CaseTimes]:
        """Return the solution and the timetable of these orders, with the rooms' cases placed as they fall due."""
        solution = solution_of(np.array([j for order in orders for j in order]), arrays.choices[:, 0])
        timetable = empty_timetable(arrays)
        place_all(arrays, solution, timetable, True)
        return solution, timetable

    def _plan(self, orders: Orders, timetable: CaseTimes) -> SuitePlan:
        """Return the plan of a timetable, with its waits for beds and the rooms whose order breaks a rule."""
        plan = plan_at(self.problem, timetable.entry, self.arrays.choices[:, 0], [list(order) for order in orders])
        held = np.where(timetable.held > TINY, timetable.held, 0.0)
        return replace(plan, held=held, disordered=np.flatnonzero(timetable.faults).tolist())
