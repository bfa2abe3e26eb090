"""Proofs for small plants, by CP-SAT with a circuit for each machine.

A calendar is too long to be stated whole. So the model lets every machine work without a break after some time, which
keeps its bounds valid, and its plans are retimed on the true calendars. If one then falls short, that time is doubled.

An option is one machine that can do an operation, and a window is a stretch of time in which a machine works.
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
    """A CP-SAT model of a plant, in which every machine works without a break from `calendars_end` on.

    `value` is the objective, `end` the makespan, `changeover` the time of all changeovers, and `moved` the number of
    jobs that differ from the previous plan. No term of the objective is above `largest`.
    """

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
        self.op_of = np.arange(len(ops)).repeat(ops.stop - ops.first).tolist()  # by option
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
        """Return the domain of the starts at which work of this length lies within a window of the machine."""
        windows = self.plant.machines[machine].windows
        always_open_from = self.calendars_end
        opened = windows[windows[:, 0] <= self.calendars_end]
        if len(opened):
            opens, closes = opened[-1]
            if closes >= self.calendars_end:
                always_open_from = opens
        spans = [
            [opens, closes - length]
            for opens, closes in windows.tolist()
            if opens < always_open_from and opens <= closes - length
        ]
        return self.sat.Domain.from_intervals([*spans, [always_open_from, self.horizon]])

    def _add_operation(self, op: int) -> None:
        """Let an operation take one option, lie within a window, and be followed by its job's next one in time."""
        model = self.model
        step = self.arrays.ops[op]
        start = self.starts[op]
        has_next = op + 1 < self.arrays.jobs[step.job].stop
        numbers = range(step.first, step.stop)
        model.add_exactly_one(self.is_taken[number] for number in numbers)
        duration = sum(int(self.arrays.options[number].time) * self.is_taken[number] for number in numbers)
        model.add(self.ends[op] == start + duration)
        if has_next:
            model.add(self.starts[op + 1] >= self.ends[op])
        for number in numbers:
            machine, time, max_wait = self.arrays.options[number].tolist()
            is_taken = self.is_taken[number]
            model.add_linear_expression_in_domain(start, self._open_for(machine, time)).only_enforce_if(is_taken)
            if has_next and max_wait < self.horizon:
                model.add(self.starts[op + 1] <= start + time + max_wait).only_enforce_if(is_taken)

    def _add_machine(self, machine: int) -> Any:
        """Let a machine do one thing at a time, and return the expression for the time of all its changeovers."""
        model, arrays = self.model, self.arrays
        numbers = np.flatnonzero(arrays.options.machine == machine).tolist()
        ops = [self.op_of[number] for number in numbers]
        model.add_no_overlap(
            model.new_optional_fixed_size_interval_var(self.starts[op], arrays.options[n].time, self.is_taken[n], "")
            for op, n in zip(ops, numbers, strict=True)
        )
        jobs = arrays.ops.job[ops].tolist()
        if any(self.plant.changeover(machine, before, after) for before in (None, *jobs) for after in jobs):
            return self._add_circuit(machine, ops, numbers, jobs)
        for op, number, job in zip(ops, numbers, jobs, strict=True):
            model.add(self.starts[op] >= self._free_from(machine, job)).only_enforce_if(self.is_taken[number])
        return 0

    def _add_circuit(self, machine: int, ops: list[int], numbers: list[int], jobs: list[int]) -> Any:
        """Order a machine's operations by a circuit, and return the expression for the time of all its changeovers.

        The lists have the operation, the number and the job of each option on this machine. Each option is a node,
        which the circuit skips unless it is taken. Node 0 stands for the machine before its first operation.
        """
        model = self.model
        is_unused = model.new_bool_var("")
        arcs = [(0, 0, is_unused)]
        ends = [self.ends[op] for op in ops]
        total = 0
        for node, (op, number, job) in enumerate(zip(ops, numbers, jobs, strict=True), start=1):
            arcs += [(node, node, ~self.is_taken[number]), (node, 0, model.new_bool_var(""))]
            model.add_implication(self.is_taken[number], ~is_unused)
            changeover_start = model.new_int_var(0, self.horizon, "")
            # By node: its job, and when it leaves the machine free.
            sources = [(None, self._free_from(machine, job)), *zip(jobs, ends, strict=True)]
            lengths: dict[int, Any] = {}  # by length: whether the changeover before this node takes so long
            for source, (before, free) in enumerate(sources):
                length = self.plant.changeover(machine, before, job)
                if source == node or length == NEVER:
                    continue
                follows = model.new_bool_var("")
                arcs.append((source, node, follows))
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
        """Return when the machine may begin its changeover to this job, if that is its first."""
        return int(self.plant.machines[machine].free_from[self.plant.orders[job].family])

    def _has_moved(self, job: Any) -> Any:
        """Return a variable that must be true if a job leaves its previous starts or machines. `job` is its record."""
        has_moved = self.model.new_bool_var("")
        for op in range(job.free, job.stop):
            step = self.arrays.ops[op]
            self.model.add(self.starts[op] == step.previous_start).only_enforce_if(~has_moved)
            keeps_machine = False if step.previous_option == NONE else self.is_taken[step.previous_option]
            self.model.add_bool_or(has_moved, keeps_machine)
        return has_moved

    def hint(self, placed: Placed) -> None:
        """Give the solver this plan to start from."""
        for start, value in zip(self.starts, placed.start.tolist(), strict=True):
            self.model.add_hint(start, value)
        for number in placed.option.tolist():
            self.model.add_hint(self.is_taken[number], True)

    def minimise(self, aim: Any, largest: int, budget: Budget) -> tuple[Placed | None, SolverResult]:
        """Return the best plan that was found or None, and what was proved. No term of the aim is above `largest`."""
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
    """Ask CP-SAT for plans that beat the search's best, and raise the search's bound by what it proves."""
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
    """Yield models whose calendars are twice as long each time, while the budget lasts and their numbers fit."""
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
    has_all_jobs = search.best.rank[0] < plant.horizon  # a job without a place adds the horizon to that breach
    end = search.best.end if has_all_jobs else int(search.plant.options.time.sum())
    return max(min(end, plant.horizon), *(int(each.max()) for each in times)) + 1


def _break_ties(plant: Plant, search: PlantSearch, budget: Budget) -> None:
    """Ask CP-SAT for a plan as good as the best with fewer moved jobs, then less changeover, then an earlier end."""
    best = search.best
    model = _PlantModel(plant, search.plant, search.goal, 2 * _first_end(plant, search))
    per_changeover = model.horizon + 1
    per_move = per_changeover * (model.most_changeover + 1)
    largest = max(model.largest, per_move * (int(search.plant.jobs.was_planned.sum()) + 1))
    if largest <= MAX_VALUE:
        model.model.add(model.value <= best.value)
        model.model.add(model.end <= model.calendars_end)
        model.hint(best.placed)
        aim = per_move * model.moved + per_changeover * model.changeover + model.end
        placed, _ = model.minimise(aim, largest, budget)
        _see(search, placed)


def _see(search: PlantSearch, placed: Placed | None) -> None:
    """Show the search a plan of the model, with each operation as early as the true calendars allow."""
    if placed is not None:
        search.see(TimetableWalk(search.plant, search.goal, placed))
