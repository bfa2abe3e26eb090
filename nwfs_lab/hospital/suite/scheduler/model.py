"""A day for CP-SAT, with the same rules and goals as the search."""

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
    """`effort` is what is left to spend, in CP-SAT's deterministic seconds, so that a plan repeats on any machine."""

    def __init__(self, problem: Problem, effort: float) -> None:
        from ortools.sat.python import cp_model

        self.cp, self.model, self.effort = cp_model, cp_model.CpModel(), effort
        self.problem, self.arrays = problem, problem.arrays
        self.cases = range(len(problem.waiting))
        self.in_room = self.arrays.in_room.astype(int).tolist()
        self.horizon = self._horizon()
        self.entry = [self.model.new_int_var(int(soonest), self.horizon, "") for soonest in self.arrays.soonest]
        self.is_in = [self._room_choice(j) for j in self.cases]  # by case and room
        self.is_ahead: dict[tuple[int, int], Any] = {}  # of two cases: they share a room, and the first goes first
        self._add_rooms()
        self._add_surgeons()
        self._add_pools()

    def _horizon(self) -> int:
        """Later than all that is given, by as much as all cases take one after the other."""
        arrays = self.arrays
        given = [arrays.opens, arrays.breaks, arrays.previous_entry, arrays.bay_use[0], arrays.bed_use[0]]
        latest = max(times[np.isfinite(times)].max(initial=0) for times in given)
        return int(latest + (arrays.in_bay + arrays.in_room + arrays.recovery + max(0, arrays.turnover.max())).sum())

    def _room_choice(self, j: int) -> dict[int, Any]:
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
        model, arrays = self.model, self.arrays
        turnover = arrays.turnover.astype(int).tolist()
        least = [min(turnover[room] for room in self.is_in[j]) for j in self.cases]
        lengths = [self.in_room[j] + least[j] for j in self.cases]
        for j, k in combinations(self.cases, 2):
            if shared := sorted(self.is_in[j].keys() & self.is_in[k].keys()):
                self._add_pair(j, k, shared)
        for (j, k), is_ahead in self.is_ahead.items():
            more = sum((turnover[room] - least[j]) * chosen for room, chosen in self.is_in[j].items())
            model.add(self.entry[k] >= self.entry[j] + lengths[j] + more).only_enforce_if(is_ahead)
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
            model.add(self.entry[k] >= sum(int(opens[r]) * chosen for r, chosen in self.is_in[k].items()) + work_ahead)

    def _add_pair(self, j: int, k: int, shared: list[int]) -> None:
        model = self.model
        first, second = self.is_ahead[j, k], self.is_ahead[k, j] = model.new_bool_var(""), model.new_bool_var("")
        model.add_at_most_one(first, second)
        for room in shared:
            model.add_bool_or(first, second, ~self.is_in[j][room], ~self.is_in[k][room])
        for case, other in ((j, k), (k, j)):
            for room, chosen in self.is_in[case].items():
                model.add(first + second + chosen <= 1 + self.is_in[other].get(room, 0))

    def _add_surgeons(self) -> None:
        for j, others in enumerate(self.arrays.surgeons_cases.tolist()):
            if others[0] > j:
                self.model.add_no_overlap(
                    self.model.new_fixed_size_interval_var(self.entry[k], int(self.arrays.with_surgeon[k]), "")
                    for k in (j, *others)
                    if k != NONE
                )

    def _add_pools(self) -> None:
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
        demands = [1] * len(stays)
        for step in range(1, int(begun[2, 0]) - 1):
            start, end = int(begun[0, step]), int(begun[0, step + 1])
            stays.append(self.model.new_fixed_size_interval_var(start, end - start, ""))
            demands.append(min(int(begun[1, step]), size))
        self.model.add_cumulative(stays, demands, size)

    def goal(self, goal: int) -> Any:
        """One of those from EMERGENCIES to INVERSIONS, as a sum to minimise."""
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
        """The most by which any of these cases, if it is in that room, leaves it after that time."""
        minutes = self.model.new_int_var(0, 2 * self.horizon, "")
        for j, room, deadline in limits:
            if deadline < np.inf:
                leaves = self.entry[j] + self.in_room[j]
                self.model.add(minutes >= leaves - int(deadline)).only_enforce_if(self.is_in[j][room])
        return minutes

    def _flow_and_overtime(self) -> list[Any]:
        arrays = self.arrays
        terms = [self.entry[j] + self.in_room[j] + int(arrays.recovery[j]) for j in self.cases]
        for room, end in enumerate(arrays.ends):
            cases = [j for j in self.cases if room in self.is_in[j]]
            overtime = self._minutes_after([(j, room, end) for j in cases])
            terms.append(goals.OVERTIME_WEIGHT * overtime)
            if cases and (opens := arrays.opens[:, room].min()) <= end < np.inf:  # implied
                work = sum((self.in_room[j] + int(arrays.turnover[room])) * self.is_in[j][room] for j in cases)
                self.model.add(overtime >= work + int(opens - max(0, arrays.turnover[room]) - end))
        return terms

    def _changes(self) -> list[Any]:
        model, rooms, entries, terms = self.model, self.arrays.previous_room, self.arrays.previous_entry, []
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
        """For each block and each case outside it: whether the case stands between two of the block."""
        model, arrays, is_ahead, terms = self.model, self.arrays, self.is_ahead, []
        cases = [j for j in self.cases if counts_all or not arrays.is_inserted[j]]
        for block in sorted(set(arrays.block[cases].tolist()) - {NONE}):
            members = [j for j in cases if arrays.block[j] == block]
            resumed_in = np.flatnonzero(arrays.at_work == block).tolist() if counts_all else []
            for k in cases:
                near = [j for j in members if arrays.block[k] != block and (j, k) in is_ahead]
                ways = [(is_ahead[i, k], is_ahead[k, j]) for i, j in permutations(near, 2)]
                ways += [(self.is_in[k][r], is_ahead[k, j]) for r in resumed_in if r in self.is_in[k] for j in near]
                if ways:
                    terms.append(model.new_bool_var(""))
                    for first, other in ways:
                        model.add_bool_or(terms[-1], ~first, ~other)
        return terms

    def hint(self, solution: Ints) -> None:
        entry = timetable_of(self.arrays, solution).entry
        self.model.clear_hints()
        for j in self.cases:
            self.model.add_hint(self.entry[j], int(entry[j]))
            for room, chosen in self.is_in[j].items():
                self.model.add_hint(chosen, bool(room == solution[ROOM, j]))

    def solve(self) -> tuple[Ints | None, Any, bool]:
        """Return the best solution that was found, a lower bound on all, and whether the search was complete.

        The solution is None if none was found, and the bound if none is known.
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
