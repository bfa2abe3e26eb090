"""The CP-SAT model of an operating day, with the same rules and goals as the annealing search.

It decides the room and the time of entry of each case that has not begun. A case takes a holding bay before its entry,
and a recovery bed as soon as it leaves. A block is a surgeon's cases that should stay together in a room. `DayArrays`
explains the data, and `goals` what is minimised.
"""

from itertools import combinations, permutations
from typing import Any

import numpy as np

from nwfs_lab.hospital.suite.scheduler import goals
from nwfs_lab.hospital.suite.scheduler.problem import NEVER, NONE, Problem
from nwfs_lab.hospital.suite.scheduler.serial import ROOM, timetable_of
from nwfs_lab.hospital.suite.scheduler.starts import at_times
from nwfs_lab.search import run_solver
from nwfs_lab.support import Floats, Ints


class Model:
    """The variables and constraints of one problem, to which a caller adds a goal before each solve.

    `effort` is what is left to spend, in CP-SAT's deterministic seconds, so that a plan repeats on any machine.
    """

    def __init__(self, problem: Problem, effort: float) -> None:
        from ortools.sat.python import cp_model

        self.cp = cp_model
        self.model = cp_model.CpModel()
        self.effort = effort
        self.problem, self.arrays = problem, problem.arrays
        self.cases = range(len(problem.waiting))
        self.in_room = self.arrays.in_room.astype(int).tolist()
        self.horizon = self._horizon()
        self.entry = [self.model.new_int_var(int(soonest), self.horizon, "") for soonest in self.arrays.soonest]
        self.is_in = [self._room_choice(j) for j in self.cases]  # by case and room: whether it is there
        self.is_ahead: dict[tuple[int, int], Any] = {}  # of two cases: they share a room, and the first goes first
        self._add_rooms()
        self._add_surgeons()
        self._add_pools()

    def _horizon(self) -> int:
        """Return a bound on all entries: the latest time that is given, plus what all cases take in turn."""
        arrays = self.arrays
        given = [arrays.opens, arrays.breaks, arrays.previous_entry, arrays.bay_use[0], arrays.bed_use[0]]
        latest = max(times[np.isfinite(times)].max(initial=0) for times in given)
        lengths = arrays.in_bay + arrays.in_room + arrays.recovery + max(0, arrays.turnover.max())
        return int(latest + lengths.sum())

    def _room_choice(self, j: int) -> dict[int, Any]:
        """Make case j take exactly one of its rooms, at a time at which it may enter. Return a Boolean by room."""
        model, rooms = self.model, self.problem.rooms_of(j)
        is_in = {room: model.new_bool_var("") for room in rooms}
        model.add_exactly_one(is_in.values())
        for room, chosen in is_in.items():
            times = self.cp.Domain(int(self.arrays.opens[j, room]), self.horizon)
            for start, end in self.arrays.breaks[j, room].astype(int).tolist():
                times = times.intersection_with(self.cp.Domain(start + 1, end - 1).complement())
            model.add_linear_expression_in_domain(self.entry[j], times).only_enforce_if(chosen)
        return is_in

    def _add_rooms(self) -> None:
        """Make the cases of a room follow one another, with turnover between them, and keep their precedences."""
        model, arrays = self.model, self.arrays
        turnover = arrays.turnover.astype(int).tolist()
        least_turnover = [min(turnover[room] for room in self.is_in[j]) for j in self.cases]
        lengths = [self.in_room[j] + least_turnover[j] for j in self.cases]
        for j, k in combinations(self.cases, 2):
            if shared := sorted(self.is_in[j].keys() & self.is_in[k].keys()):
                self._add_pair(j, k, shared)
        for (j, k), is_ahead in self.is_ahead.items():
            more_turnover = sum((turnover[room] - least_turnover[j]) * chosen for room, chosen in self.is_in[j].items())
            model.add(self.entry[k] >= self.entry[j] + lengths[j] + more_turnover).only_enforce_if(is_ahead)
            if arrays.precedes[k, j]:
                model.add(is_ahead == 0)
        # What follows is implied, but gives the solver its bounds.
        for room in range(len(arrays.ends)):
            model.add_no_overlap(
                model.new_optional_fixed_size_interval_var(
                    self.entry[j], self.in_room[j] + turnover[room], self.is_in[j][room], ""
                )
                for j in self.cases
                if room in self.is_in[j]
            )
        opens = arrays.opens.min(axis=0)
        for k in self.cases:
            work_ahead = sum(lengths[j] * self.is_ahead[j, k] for j in self.cases if (j, k) in self.is_ahead)
            room_opens = sum(int(opens[room]) * chosen for room, chosen in self.is_in[k].items())
            model.add(self.entry[k] >= room_opens + work_ahead)

    def _add_pair(self, j: int, k: int, shared: list[int]) -> None:
        """Add `is_ahead` both ways for two cases that may meet in the `shared` rooms.

        One of the two Booleans is true if the cases get the same room, and neither is otherwise.
        """
        model = self.model
        first = self.is_ahead[j, k] = model.new_bool_var("")
        second = self.is_ahead[k, j] = model.new_bool_var("")
        model.add_at_most_one(first, second)
        for room in shared:
            model.add_bool_or(first, second, ~self.is_in[j][room], ~self.is_in[k][room])
        for case, other in ((j, k), (k, j)):
            for room, chosen in self.is_in[case].items():
                model.add(first + second + chosen <= 1 + self.is_in[other].get(room, 0))

    def _add_surgeons(self) -> None:
        """Keep the cases of each surgeon from overlapping, for as long as each needs the surgeon."""
        for j, others in enumerate(self.arrays.surgeons_cases.tolist()):
            if others[0] > j:  # j is the first of several cases of its surgeon
                self.model.add_no_overlap(
                    self.model.new_fixed_size_interval_var(self.entry[k], int(self.arrays.with_surgeon[k]), "")
                    for k in (j, *others)
                    if k != NONE
                )

    def _add_pools(self) -> None:
        """Limit the patients who are in holding at once to the bays, and those in recovery to the beds."""
        model, arrays = self.model, self.arrays
        in_bays, in_beds = [], []
        for j, entry in enumerate(self.entry):
            if arrays.is_in_bay[j]:
                in_bays.append(model.new_interval_var(int(arrays.now), entry - int(arrays.now), entry, ""))
            elif minutes := int(arrays.in_bay[j]):
                in_bays.append(model.new_fixed_size_interval_var(entry - minutes, minutes, ""))
            if minutes := int(arrays.recovery[j]):
                in_beds.append(model.new_fixed_size_interval_var(entry + self.in_room[j], minutes, ""))
        if arrays.bays:
            # With more patients called than there are bays this allows too much, which the search's timing mends.
            self._add_pool(in_bays, arrays.bay_use, max(arrays.bays, int(arrays.is_in_bay.sum())))
        if arrays.beds:
            self._add_pool(in_beds, arrays.bed_use, arrays.beds)

    def _add_pool(self, stays: list[Any], begun: Floats, size: int) -> None:
        """Let at most `size` of the intervals `stays` overlap, less the places that the begun cases use at the time.

        `begun` is that use, as a step function of `pools`. An interval for each of its steps is appended to `stays`.
        """
        demands = [1] * len(stays)
        for step in range(1, int(begun[2, 0]) - 1):
            start, end = int(begun[0, step]), int(begun[0, step + 1])
            stays.append(self.model.new_fixed_size_interval_var(start, end - start, ""))
            demands.append(min(int(begun[1, step]), size))
        self.model.add_cumulative(stays, demands, size)

    def goal(self, goal: int) -> Any:
        """Return the expression to minimise for a goal from EMERGENCIES to INVERSIONS, and add what that needs."""
        arrays = self.arrays
        if goal in (goals.SPLITS, goals.RETURNS):
            terms = self._cases_between(counts_all=goal == goals.RETURNS)
        elif goal == goals.HOURS:
            terms = [self._minutes_after([(j, r, arrays.until[j, r]) for r in self.is_in[j]]) for j in self.cases]
        elif goal == goals.COST:
            terms = [*self._flow_and_overtime(), *self._changes()]
        elif goal == goals.INVERSIONS:
            terms = [is_ahead for (j, k), is_ahead in self.is_ahead.items() if j > k]
        else:
            waiting = np.flatnonzero(arrays.goal == goal)
            terms = [int(arrays.weight[j]) * (self.entry[j] - int(arrays.soonest[j])) for j in waiting]
        return self.cp.LinearExpr.sum(terms)

    def _minutes_after(self, limits: list[tuple[int, int, float]]) -> Any:
        """Return a new variable that is at least 0, and at least the minutes by which any case overruns its deadline.

        Each limit is a case, a room and a deadline for leaving it, and holds only if the case gets that room.
        """
        minutes = self.model.new_int_var(0, 2 * self.horizon, "")
        for j, room, deadline in limits:
            if deadline < np.inf:
                leaves = self.entry[j] + self.in_room[j]
                self.model.add(minutes >= leaves - int(deadline)).only_enforce_if(self.is_in[j][room])
        return minutes

    def _flow_and_overtime(self) -> list[Any]:
        """Return the terms of the cost for each case's time of leaving recovery, and for each room's overtime."""
        arrays = self.arrays
        terms = [self.entry[j] + self.in_room[j] + int(arrays.recovery[j]) for j in self.cases]
        for room, end in enumerate(arrays.ends):
            cases = [j for j in self.cases if room in self.is_in[j]]
            overtime = self._minutes_after([(j, room, end) for j in cases])
            terms.append(goals.OVERTIME_WEIGHT * overtime)
            # That a room's work beyond its hours is overtime is implied, but gives the solver a bound.
            if cases and (opens := arrays.opens[:, room].min()) <= end < np.inf:
                work = sum((self.in_room[j] + int(arrays.turnover[room])) * self.is_in[j][room] for j in cases)
                self.model.add(overtime >= work + int(opens - max(0, arrays.turnover[room]) - end))
        return terms

    def _changes(self) -> list[Any]:
        """Return the terms of the cost for changes to the previous plan: new times, new rooms and swapped pairs."""
        model = self.model
        rooms, entries = self.arrays.previous_room, self.arrays.previous_entry
        terms = []
        for j in np.flatnonzero(entries != NEVER).tolist():
            is_kept = model.new_bool_var("")
            model.add(self.entry[j] == int(entries[j])).only_enforce_if(is_kept)
            terms += [goals.NEW_TIME * (1 - is_kept), goals.NEW_ROOM * (1 - self.is_in[j].get(rooms[j], 0))]
        for (j, k), is_ahead in self.is_ahead.items():
            if rooms[j] == rooms[k] and rooms[j] in self.is_in[j] and entries[j] > entries[k]:
                overtakes = model.new_bool_var("")
                model.add_bool_or(overtakes, ~is_ahead, ~self.is_in[j][rooms[j]])
                terms.append(goals.NEW_ORDER * overtakes)
        return terms

    def _cases_between(self, counts_all: bool) -> list[Any]:
        """Return a Boolean for each block and each case that could part it, which must be true if the case does.

        A case parts a block if it stands between two of the block's cases. With `counts_all`, inserted cases such as
        urgent ones count too, and so does coming before the rest of a block that has begun in the room.
        """
        model, arrays, is_ahead = self.model, self.arrays, self.is_ahead
        terms = []
        cases = [j for j in self.cases if counts_all or not arrays.is_inserted[j]]
        for block in sorted(set(arrays.block[cases].tolist()) - {NONE}):
            members = [j for j in cases if arrays.block[j] == block]
            resumed_in = np.flatnonzero(arrays.at_work == block).tolist() if counts_all else []
            for k in cases:
                if arrays.block[k] == block:
                    continue
                near = [j for j in members if (j, k) in is_ahead]  # those that may share a room with k
                # Each way of parting the block is two conditions that both hold.
                ways = [(is_ahead[i, k], is_ahead[k, j]) for i, j in permutations(near, 2)]
                ways += [(self.is_in[k][r], is_ahead[k, j]) for r in resumed_in if r in self.is_in[k] for j in near]
                if ways:
                    is_between = model.new_bool_var("")
                    terms.append(is_between)
                    for first, other in ways:
                        model.add_bool_or(is_between, ~first, ~other)
        return terms

    def hint(self, solution: Ints) -> None:
        """Give the solver the rooms and times of a solution as its hint, in place of any earlier one."""
        entry = timetable_of(self.arrays, solution).entry
        self.model.clear_hints()
        for j in self.cases:
            self.model.add_hint(self.entry[j], int(entry[j]))
            for room, chosen in self.is_in[j].items():
                self.model.add_hint(chosen, bool(room == solution[ROOM, j]))

    def solve(self) -> tuple[Ints | None, Any, bool]:
        """Return the best solution that CP-SAT finds, a lower bound on all, and whether its search was complete.

        The solution is None if none was found, and the bound if none is known. What is spent is taken off `effort`.
        """
        solver = self.cp.CpSolver()
        solver.parameters.max_deterministic_time = max(self.effort, 0)
        finding = run_solver(solver, self.model)
        self.effort -= solver.deterministic_time
        solution = None
        if finding.has_solution:
            rooms = [next(room for room, chosen in is_in.items() if solver.value(chosen)) for is_in in self.is_in]
            solution = at_times(np.array(rooms), np.array(list(map(solver.value, self.entry))))
        return solution, finding.bound, finding.is_complete
