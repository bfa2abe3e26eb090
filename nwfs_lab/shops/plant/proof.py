"""Proofs for small plants, by CP-SAT with a circuit for each machine.

A calendar is too long to be stated whole. So the model lets every machine work without a break after some time, which
keeps its bounds valid, and its plans are retimed on the true calendars. If one then falls short, that time is doubled.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from nwfs_lab.problem import Budget
from nwfs_lab.search import MAX_VALUE, SolverResult, load_solver, solve_within, total_cost
from nwfs_lab.shops.plant.arrays import NONE, Placed, PlantArrays
from nwfs_lab.shops.plant.model import NEVER, Plant
from nwfs_lab.shops.plant.scores import Goal
from nwfs_lab.shops.plant.search import PlantSearch
from nwfs_lab.shops.plant.timetable_walk import TimetableWalk

_TIE_ITERATIONS = 4000  # about a second of CP-SAT's own count of work


class _PlantModel:
    def __init__(self, plant: Plant, arrays: PlantArrays, goal: Goal, calendars_end: int) -> None:
        self.plant, self.arrays, self.calendars_end = plant, arrays, calendars_end
        self.sat = load_solver()
        self.model = model = self.sat.CpModel()
        ops, options = arrays.ops, arrays.options
        changeovers = np.concatenate((arrays.changeovers.ravel(), arrays.firsts.changeover.ravel()))
        longest = int(changeovers[changeovers < NEVER].max(initial=0))
        # Once no calendar, release or previous plan holds anything back, some machine is always at work.
        self.horizon = calendars_end + sum(int(options.time[op.first : op.stop].max()) + longest for op in ops)
        self.most_changeover = longest * len(ops)
        self.starts = [model.new_int_var(op.earliest, min(op.latest, self.horizon), "") for op in ops]
        self.ends = [model.new_int_var(0, self.horizon, "") for _ in ops]
        self.is_taken = [model.new_bool_var("") for _ in options]
        self.op_of = np.arange(len(ops)).repeat(ops.stop - ops.first).tolist()
        for op in range(len(ops)):
            self._add_operation(op)
        self.changeover = sum(self._add_machine(machine) for machine in range(len(plant.machines)))

        completions = [self.ends[job.stop - 1] if job.stop > job.first else int(job.done) for job in arrays.jobs]
        self.end = model.new_int_var(0, self.horizon, "")
        for completion, deadline in zip(completions, arrays.jobs.deadline.tolist(), strict=True):
            model.add(completion <= self.end)
            model.add(completion <= min(deadline, self.horizon))
        self.value = goal.a * self.end + goal.b * total_cost(model, goal.costs, completions, self.horizon)
        self.largest = goal.a * self.horizon + goal.b * goal.costs.largest_term(self.horizon)
        self.moved = sum(self._has_moved(job) for job in arrays.jobs if job.was_planned)

    def _open_for(self, machine: int, length: int) -> Any:
        """Return the starts at which work of this length lies within a window."""
        windows = self.plant.machines[machine].windows
        last = self.calendars_end
        if (windows[:, 0] <= last).any():
            opens, closes = windows[windows[:, 0] <= last][-1]
            last = opens if closes >= last else last
        spans = [[opens, closes - length] for opens, closes in windows.tolist() if opens < last]
        return self.sat.Domain.from_intervals([*(span for span in spans if span[0] <= span[1]), [last, self.horizon]])

    def _add_operation(self, op: int) -> None:
        model, step, start = self.model, self.arrays.ops[op], self.starts[op]
        has_next = op + 1 < self.arrays.jobs[step.job].stop
        numbers = range(step.first, step.stop)
        model.add_exactly_one(self.is_taken[number] for number in numbers)
        model.add(self.ends[op] == start + sum(int(self.arrays.options[n].time) * self.is_taken[n] for n in numbers))
        if has_next:
            model.add(self.starts[op + 1] >= self.ends[op])
        for number in numbers:
            machine, time, max_wait = self.arrays.options[number].tolist()
            is_taken = self.is_taken[number]
            model.add_linear_expression_in_domain(start, self._open_for(machine, time)).only_enforce_if(is_taken)
            if has_next and max_wait < self.horizon:
                model.add(self.starts[op + 1] <= start + time + max_wait).only_enforce_if(is_taken)

    def _add_machine(self, machine: int) -> Any:
        """Let a machine do one thing at a time, and return its changeovers in all."""
        model, arrays = self.model, self.arrays
        numbers = np.flatnonzero(arrays.options.machine == machine).tolist()
        ops = [self.op_of[number] for number in numbers]
        model.add_no_overlap(
            model.new_optional_fixed_size_interval_var(self.starts[op], arrays.options[n].time, self.is_taken[n], "")
            for op, n in zip(ops, numbers, strict=True)
        )
        jobs = arrays.ops.job[ops].tolist()
        if not any(self.plant.changeover(machine, before, after) for before in (None, *jobs) for after in jobs):
            for op, number, job in zip(ops, numbers, jobs, strict=True):
                model.add(self.starts[op] >= self._free_from(machine, job)).only_enforce_if(self.is_taken[number])
            return 0

        arcs, total = [(0, 0, model.new_bool_var(""))], 0
        for node, (op, number, job) in enumerate(zip(ops, numbers, jobs, strict=True), start=1):
            arcs += [(node, node, ~self.is_taken[number]), (node, 0, model.new_bool_var(""))]
            model.add_implication(self.is_taken[number], ~arcs[0][2])
            changeover_start = model.new_int_var(0, self.horizon, "")
            sources = [(None, self._free_from(machine, job)), *zip(jobs, (self.ends[o] for o in ops), strict=True)]
            lengths: dict[int, Any] = {}  # whether the changeover before it takes so long
            for source, (before, free) in enumerate(sources):
                length = self.plant.changeover(machine, before, job)
                if source == node or length == NEVER:
                    continue
                arcs.append((source, node, follows := model.new_bool_var("")))
                model.add(self.starts[op] >= free + length).only_enforce_if(follows)
                total += length * follows
                if length:
                    model.add(changeover_start >= free).only_enforce_if(follows)
                    model.add_implication(follows, lengths.setdefault(length, model.new_bool_var("")))
            for length, is_so_long in lengths.items():
                is_open = model.add_linear_expression_in_domain(changeover_start, self._open_for(machine, length))
                is_open.only_enforce_if(is_so_long)
                model.add(changeover_start + length <= self.starts[op]).only_enforce_if(is_so_long)
        model.add_circuit(arcs)
        return total

    def _free_from(self, machine: int, job: int) -> int:
        return int(self.plant.machines[machine].free_from[self.plant.orders[job].family])

    def _has_moved(self, job: Any) -> Any:
        has_moved = self.model.new_bool_var("")
        for op in range(job.free, job.stop):
            step = self.arrays.ops[op]
            self.model.add(self.starts[op] == step.previous_start).only_enforce_if(~has_moved)
            self.model.add_bool_or(has_moved, step.previous_option != NONE and self.is_taken[step.previous_option])
        return has_moved

    def hint(self, placed: Placed) -> None:
        for start, value in zip(self.starts, placed.start.tolist(), strict=True):
            self.model.add_hint(start, value)
        for number in placed.option.tolist():
            self.model.add_hint(self.is_taken[number], True)

    def minimise(self, aim: Any, largest: int, budget: Budget) -> tuple[Placed | None, SolverResult]:
        """Return the best plan that was found, and what was proved. No term of the aim is above `largest`."""
        self.model.minimize(aim)
        solver, result = solve_within(self.model, largest, budget, uses_lp=False)
        if not result.has_solution:
            return None, result
        options = [number for number, is_taken in enumerate(self.is_taken) if solver.value(is_taken)]
        return Placed(np.array(options), np.array([solver.value(start) for start in self.starts])), result


def prove(plant: Plant, search: PlantSearch, budget: Budget) -> None:
    """Improve the search's best plan and raise its bound. If they meet, break the ties."""
    if not search.is_proved:
        _close_the_gap(plant, search, budget)
    if search.is_proved and budget.used < 1:
        _break_ties(plant, search, budget.part(1, _TIE_ITERATIONS))


def _close_the_gap(plant: Plant, search: PlantSearch, budget: Budget) -> None:
    for model in _ever_longer(plant, search, budget):
        incumbent = search.best.value if search.best.is_feasible else NEVER
        if search.best.is_feasible:
            model.model.add(model.value < incumbent)
            model.model.add(model.value >= search.bound)
        placed, result = model.minimise(model.value, model.largest, budget)
        _see(search, placed)
        if result.bound is not None and search.best.is_feasible:
            search.bound = max(search.bound, min(result.bound, incumbent))
        if placed is None or not result.is_complete or search.is_proved:
            break


def find_any_plan(plant: Plant, search: PlantSearch, budget: Budget) -> None:
    """Give a search that has found no plan one that keeps the hard limits, if CP-SAT finds any."""
    for model in _ever_longer(plant, search, budget):
        placed, _ = model.minimise(0, model.largest, budget)
        _see(search, placed)
        if placed is None or search.best.is_feasible:
            break


def _ever_longer(plant: Plant, search: PlantSearch, budget: Budget) -> Iterator[_PlantModel]:
    """Yield models whose calendars are twice as long each time, for as long as the budget lasts."""
    calendars_end = 4 * _first_end(plant, search)
    while budget.used < 1 and calendars_end <= 8 * plant.horizon:
        model = _PlantModel(plant, search.plant, search.goal, calendars_end)
        if model.largest > MAX_VALUE:
            return
        yield model
        calendars_end *= 2


def _first_end(plant: Plant, search: PlantSearch) -> int:
    """Return a time after the best plan, and after all that holds an order back other than the calendars."""
    ops, jobs = search.plant.ops, search.plant.jobs
    times = [ops.earliest, ops.previous_start, jobs.done, *(machine.free_from for machine in plant.machines)]
    end = search.best.end if search.best.rank[0] < plant.horizon else int(search.plant.options.time.sum())
    return max(min(end, plant.horizon), *(int(each.max()) for each in times)) + 1


def _break_ties(plant: Plant, search: PlantSearch, budget: Budget) -> None:
    best = search.best
    model = _PlantModel(plant, search.plant, search.goal, 2 * _first_end(plant, search))
    per_changeover = model.horizon + 1
    per_move = per_changeover * (model.most_changeover + 1)
    largest = max(model.largest, per_move * (int(search.plant.jobs.was_planned.sum()) + 1))
    if largest <= MAX_VALUE:
        model.model.add(model.value <= best.value)
        model.model.add(model.end <= model.calendars_end)
        model.hint(best.placed)
        _see(
            search,
            model.minimise(per_move * model.moved + per_changeover * model.changeover + model.end, largest, budget)[0],
        )


def _see(search: PlantSearch, placed: Placed | None) -> None:
    """Show the search a plan of the model, with each operation as early as the true calendars allow."""
    if placed is not None:
        search.see(TimetableWalk(search.plant, search.goal, placed))
