"""The plant behind the interface of a shop: its plans as tables by job and column, and what `ils` and `exact` do.

A job is an order, and a column is one visit to a stage. A plan also comes as slots: the machine and start of each task
(step) of each order. Times are in ticks, the smallest unit of time. `ils` is the search, and `exact` adds a proof.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from nwfs_lab.problem import (
    Budget,
    Instance,
    LowerBounds,
    Objective,
    Operations,
    Report,
    Schedule,
    Shop,
    Timetable,
    frozen,
)
from nwfs_lab.search import quick_bound
from nwfs_lab.shops.line import Line
from nwfs_lab.shops.plant.alone import earliest_completion
from nwfs_lab.shops.plant.arrays import PlantArrays, arrays_of, placed_of, slots_of
from nwfs_lab.shops.plant.conflicts import conflict_in
from nwfs_lab.shops.plant.decoding import PlantDecoder
from nwfs_lab.shops.plant.model import NEVER, Placement, Plant, Slots, data_of, plant_from
from nwfs_lab.shops.plant.proof import find_any_plan, prove
from nwfs_lab.shops.plant.rules import faults_in, runs_in
from nwfs_lab.shops.plant.scores import goal_of
from nwfs_lab.shops.plant.search import FoundPlan, PlantSearch
from nwfs_lab.shops.stage_bounds import stage_bounds
from nwfs_lab.support import InputError, Ints, listed

PLANT = "plant"
_PROVED_JOBS = 12  # the most that have something left to plan, for which CP-SAT is asked
_RESCUED_OPERATIONS = 200  # the most for which it is asked where the search has found no plan at all
_PROOF_SECONDS, _RESCUE_SECONDS = 60.0, 10.0


@dataclass(frozen=True, eq=False)
class PlantShop(Shop):
    """The shop of one plant. It times and checks sequences and timetables, and offers a search and a proof."""

    plant: Plant
    is_declared: bool  # by a workbook, and not made from an instance's own parts

    name = PLANT
    plans_suffice = False  # an order may have to wait for one that is placed after it
    setups = first_setups = None

    def __reduce__(self) -> tuple[Any, ...]:
        return PlantShop, (self.plant, self.is_declared)

    @cached_property
    def ticks(self) -> Ints:  # type: ignore[override]
        """The times by job and column: each step on its quickest machine, and 0 where an order skips a column."""
        return frozen(self.plant.shortest_times())

    @cached_property
    def capacities(self) -> tuple[int, ...]:  # type: ignore[override]
        """The number of machines at the stage of each column."""
        return tuple(map(len, self._machines_by_column))

    @cached_property
    def releases(self) -> Ints | None:  # type: ignore[override]
        """The release of each job, or None if all are 0."""
        releases = [order.release for order in self.plant.orders]
        return frozen(np.array(releases)) if any(releases) else None

    @property
    def ready_times(self) -> list[list[int]]:  # type: ignore[override]
        """A ready time of 0 for each column, since the plant's own machines say when they are free."""
        return [[0] for _ in self.plant.columns]

    @property
    def longest(self) -> int:  # type: ignore[override]
        """The ticks that one job may add to a schedule: its share of twice the horizon, the latest completion time."""
        return 2 * self.plant.horizon // len(self.plant.orders) + 1

    @cached_property
    def identity(self) -> list[bytes]:
        """The bytes that set this plant apart in an instance's digest (hash). Names do not count."""
        plant = self.plant
        unnamed_orders = [order[1:] for order in plant.orders]
        stages = [machine.stage for machine in plant.machines]
        rows = unnamed_orders, stages, plant.columns
        arrays = [plant.changeovers]
        for machine in plant.machines:
            arrays += [machine.windows, machine.first_changeovers, machine.free_from]
        return [repr((rows, plant.now)).encode(), *(array.astype("<i8").tobytes() for array in arrays)]

    def as_data(self) -> Any:
        """Return a workbook's plant in JSON's types, or None for one that can be made again from its instance."""
        return data_of(self.plant) if self.is_declared else None

    def from_data(self, data: Any) -> "PlantShop":
        """Return the shop of the plant that `as_data` described."""
        return PlantShop(plant_from(data), is_declared=True)

    def of_jobs(self, jobs: Ints) -> "PlantShop":
        """Return the shop with these orders alone, numbered anew from 0."""
        return PlantShop(self.plant.with_orders(self.plant.orders[job] for job in jobs), self.is_declared)

    @cached_property
    def arrays(self) -> PlantArrays:
        """The plant in the form that compiled code reads."""
        return arrays_of(self.plant)

    @cached_property
    def decoder(self) -> PlantDecoder:
        """The decoder that turns this plant's sequences into plans."""
        return PlantDecoder(self.arrays)

    @cached_property
    def _machines_by_column(self) -> list[list[int]]:
        """The numbers of the machines at the stage of each column."""
        return [self.plant.machines_of(stage) for stage in self.plant.columns]

    # The judge. Compiled code proposes the times of a sequence, and plain Python checks them like any timetable.

    def operations(self, jobs: Ints, choices: Ints | None) -> Operations:
        """Return the starts, ends and machines that a sequence gives, by position and column.

        A job that misses its deadline or finds no place gets twice the horizon for all its times.
        """
        placed, completions = self.decoder.decoded(jobs)
        operations = self._operations_of(slots_of(self.plant, self.arrays, placed), jobs)
        is_broken = completions[jobs] == NEVER
        operations.starts[is_broken] = operations.ends[is_broken] = 2 * self.plant.horizon
        return operations

    def completions(self, jobs: Ints, choices: Ints | None, distances: Callable[[], Ints]) -> Ints:
        """Return a sequence's completion times by position, with twice the horizon where a hard limit is broken."""
        _, by_job = self.decoder.decoded(jobs)
        return np.minimum(by_job[jobs], 2 * self.plant.horizon)

    def breach(self, jobs: Ints, operations: Operations) -> str:
        """Describe a hard limit that a sequence with these operations breaks, or return "" if it keeps them all."""
        broken = jobs[operations.ends[:, -1] > self.plant.horizon]
        if len(broken):
            names = listed(f'"{self.plant.orders[job].name}"' for job in broken)
            return (
                f"In this sequence a deadline, a barred pair or a limit on waiting cannot be kept for {names}. "
                '"ils" and "exact" look for a plan that keeps them all.'
            )
        by_job = jobs.argsort()
        slots = self._slots(operations.starts[by_job], operations.machines[by_job])
        return next(faults_in(self.plant, slots), "")

    def judge_timetable(self, timetable: Timetable, instance: Instance) -> tuple[Ints, Operations]:
        """Return a timetable's jobs by their starts, and their operations. Raise InputError if it is not feasible."""
        starts = np.asarray(timetable.starts)
        machines = np.asarray(timetable.machines)
        if starts.dtype.kind in "iuf" and not timetable.in_ticks:
            starts = instance.in_ticks(starts)
        if any(table.dtype.kind not in "iu" or table.shape != self.ticks.shape for table in (starts, machines)):
            raise InputError(
                f"A plant's timetable has starts and machines, each of shape {self.ticks.shape} as instance.times is. "
                f"Give the starts in steps of {1 / instance.scale:g}, and count each stage's machines from 0."
            )
        slots = self._slots(starts, machines)
        if fault := next(faults_in(self.plant, slots), ""):
            raise InputError(fault)
        jobs = np.argsort([its_slots[0].start if its_slots else 0 for its_slots in slots], kind="stable")
        return jobs, self._operations_of(slots, jobs)

    def setup_times(self, jobs: Ints, operations: Operations) -> Ints:
        """Return the time of the changeover before each operation, by position and column."""
        by_job = jobs.argsort()
        slots = self._slots(operations.starts[by_job], operations.machines[by_job])
        setups = np.zeros_like(self.ticks)
        for run in runs_in(self.plant, slots):
            column = self.plant.orders[run.job].tasks[run.step].column
            setups[run.job, column] = min(run.changeover, self.plant.horizon)
        return setups[jobs]

    def slots_in(self, schedule: Schedule) -> Slots:
        """Return a schedule of this shop as a slot for each task."""
        return self._slots(schedule.instance.in_ticks(schedule.starts), schedule.machines)

    def _slots(self, starts: Ints, machines: Ints) -> Slots:
        """Return the slots in tables by job and column. Raise InputError for a step on a machine that cannot do it.

        `machines` counts each stage's machines from 0. Where an order skips a column, the tables may hold anything.
        """
        slots: list[list[Placement]] = []
        for order, its_starts, its_machines in zip(self.plant.orders, starts.tolist(), machines.tolist(), strict=True):
            slots.append([])
            for task in order.tasks:
                of_stage = self._machines_by_column[task.column]
                number = its_machines[task.column]
                if not 0 <= number < len(of_stage) or task.option_on(of_stage[number]) is None:
                    stage = self.plant.stages[self.plant.columns[task.column]]
                    raise InputError(f'Order "{order.name}" cannot be done on machine {number} of {stage}.')
                slots[-1].append(Placement(of_stage[number], its_starts[task.column]))
        return slots

    def _operations_of(self, slots: Slots, jobs: Ints) -> Operations:
        """Return slots as tables of starts, ends and machines, with a row for each of `jobs` in turn.

        A column that an order skips takes no time, and lies at the end of the step before it, or at the order's start.
        """
        starts, ends, machines = np.zeros((3, *self.ticks.shape), np.int64)
        for job, order in enumerate(self.plant.orders):
            starts[job] = ends[job] = slots[job][0].start if order.tasks else order.release
            for task, (machine, start) in zip(order.tasks, slots[job], strict=True):
                option = task.option_on(machine)
                assert option is not None
                starts[job, task.column :] = ends[job, task.column :] = start + option.time
                starts[job, task.column] = start
                machines[job, task.column] = self._machines_by_column[task.column].index(machine)
        return Operations(starts[jobs], ends[jobs], machines=machines[jobs])

    # What the shop offers to a search.

    def delays(self) -> Ints:
        """Return the distances between jobs on a plain no-wait line with the same times, as a guide for heuristics."""
        return Line(self.ticks).distances()

    def lower_bounds(self, objective: Objective, budget: Budget | None) -> LowerBounds:
        """Return bounds on the makespan and the total completion time by stage, and on each job if it were alone."""
        by_stage = stage_bounds(objective.instance)
        alone = [earliest_completion(self.plant, job) for job in range(len(self.plant.orders))]
        return LowerBounds(by_stage.makespan, by_stage.total_completion_time, np.minimum(alone, self.plant.horizon))

    def search(
        self, objective: Objective, rng: np.random.Generator, budget: Budget, progress: Report, start: Any
    ) -> Any:
        """Return the best timetable that annealing finds, or None if the objective is a user's own function."""
        if objective.is_called:
            return None
        return self._solved(objective, rng, budget, progress, start, proves=False)

    def proof(self, objective: Objective, budget: Budget, progress: Report, start: Any, memory: int) -> Any:
        """Return the best timetable that annealing finds, and in a small plant let CP-SAT improve and prove it.

        Return None for an objective that is a user's own function.
        """
        if objective.is_called:
            return None
        is_small = self._jobs_left_to_plan() <= _PROVED_JOBS
        if budget.is_default and is_small:
            budget.seconds = _PROOF_SECONDS
        return self._solved(objective, np.random.default_rng(0), budget, progress, start, proves=is_small)

    def _jobs_left_to_plan(self) -> int:
        """Return how many jobs have an operation that is not fixed."""
        return int((self.arrays.jobs.stop > self.arrays.jobs.free).sum())

    def _solved(
        self, objective: Objective, rng: np.random.Generator, budget: Budget, progress: Report, start: Any, proves: bool
    ) -> Any:
        """Search for a timetable, with `proves` also by CP-SAT, and return the best one with its lower bound.

        If a small plant has no feasible plan by then, CP-SAT gets some seconds beyond the budget to find any. Raise
        InputError, which names the orders at fault, if none is found. That does not prove that there is none.
        """
        bound = quick_bound(objective)
        assert bound is not None
        if not self._jobs_left_to_plan():
            sequence = np.arange(len(self.ticks))
            return objective.bounded(sequence, objective.weigh(Schedule(objective.instance, sequence)))

        reported = -1.0  # the time of the last report

        def report(found: FoundPlan) -> None:
            """Pass on a few of the better plans, since each is judged in plain Python."""
            nonlocal reported
            if budget.elapsed > 1.2 * reported:
                progress(self._timetable(found))
                reported = budget.elapsed

        search = PlantSearch(self.arrays, goal_of(objective, self.plant.horizon), rng, bound, report)
        part = budget.part(0.4, iterations=50 + len(self.ticks) ** 3) if proves else budget.part(1)
        search.run(part, start)
        budget.charge(part)
        if proves:
            prove(self.plant, search, budget)
        if not search.best.is_feasible and len(self.arrays.ops) <= _RESCUED_OPERATIONS:
            find_any_plan(self.plant, search, Budget(1, time_limit=_RESCUE_SECONDS))
        if not search.best.is_feasible:
            raise conflict_in(self.plant, self.arrays, search.goal)
        timetable = self._timetable(search.best)
        progress(timetable)
        return objective.bounded(timetable, search.bound)

    def _timetable(self, found: FoundPlan) -> Timetable:
        """Return a plan of the search as a timetable, by job and column."""
        operations = self._operations_of(slots_of(self.plant, self.arrays, found.placed), np.arange(len(self.ticks)))
        return Timetable(operations.starts, in_ticks=True, machines=operations.machines)

    def waited_for(self, slots: Slots, jobs: list[int]) -> dict[int, int]:
        """Return, for those of the jobs that were put off, the machine that did so the most by being busy or closed."""
        placed = placed_of(self.plant, self.arrays, slots)
        machines = {}
        for job in jobs:
            delays = self.decoder.delays(placed, job)  # of its last steps, which are not fixed
            if delays.any():
                machines[job] = slots[job][-len(delays) :][int(delays.argmax())].machine
        return machines
