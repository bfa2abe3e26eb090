"""The plant behind the interface of a shop: its plans as tables by job and column, and what `ils` and `exact` do."""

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
    plant: Plant
    is_declared: bool  # by a workbook, and not made from an instance's own parts

    name = PLANT
    plans_suffice = False  # an order may have to wait for one that is placed after it
    setups = first_setups = None

    def __reduce__(self) -> tuple[Any, ...]:
        return PlantShop, (self.plant, self.is_declared)

    @cached_property
    def ticks(self) -> Ints:  # type: ignore[override]
        return frozen(self.plant.shortest_times())

    @cached_property
    def capacities(self) -> tuple[int, ...]:  # type: ignore[override]
        return tuple(map(len, self._machines_by_column))

    @cached_property
    def releases(self) -> Ints | None:  # type: ignore[override]
        releases = [order.release for order in self.plant.orders]
        return frozen(np.array(releases)) if any(releases) else None

    @property
    def ready_times(self) -> list[list[int]]:  # type: ignore[override]
        return [[0] for _ in self.plant.columns]

    @property
    def longest(self) -> int:  # type: ignore[override]
        return 2 * self.plant.horizon // len(self.plant.orders) + 1

    @cached_property
    def identity(self) -> list[bytes]:
        plant = self.plant
        rows = [order[1:] for order in plant.orders], [machine.stage for machine in plant.machines], plant.columns
        tables = [(machine.windows, machine.first_changeovers, machine.free_from) for machine in plant.machines]
        arrays = (plant.changeovers, *(array for table in tables for array in table))
        return [repr((rows, plant.now)).encode(), *(array.astype("<i8").tobytes() for array in arrays)]

    def as_data(self) -> Any:
        return data_of(self.plant) if self.is_declared else None

    def from_data(self, data: Any) -> "PlantShop":
        return PlantShop(plant_from(data), is_declared=True)

    def of_jobs(self, jobs: Ints) -> "PlantShop":
        return PlantShop(self.plant.with_orders(self.plant.orders[job] for job in jobs), self.is_declared)

    @cached_property
    def arrays(self) -> PlantArrays:
        return arrays_of(self.plant)

    @cached_property
    def decoder(self) -> PlantDecoder:
        return PlantDecoder(self.arrays)

    @cached_property
    def _machines_by_column(self) -> list[list[int]]:
        return [self.plant.machines_of(stage) for stage in self.plant.columns]

    # The judge. Compiled code proposes the times of a sequence, and plain Python checks them like any timetable.

    def operations(self, jobs: Ints, choices: Ints | None) -> Operations:
        placed, completions = self.decoder.decoded(jobs)
        operations = self._operations_of(slots_of(self.plant, self.arrays, placed), jobs)
        is_broken = completions[jobs] == NEVER
        operations.starts[is_broken] = operations.ends[is_broken] = 2 * self.plant.horizon
        return operations

    def completions(self, jobs: Ints, choices: Ints | None, distances: Callable[[], Ints]) -> Ints:
        return np.minimum(self.decoder.decoded(jobs)[1][jobs], 2 * self.plant.horizon)

    def breach(self, jobs: Ints, operations: Operations) -> str:
        if len(broken := jobs[operations.ends[:, -1] > self.plant.horizon]):
            names = listed(f'"{self.plant.orders[job].name}"' for job in broken)
            return (
                f"In this sequence a deadline, a barred pair or a limit on waiting cannot be kept for {names}. "
                '"ils" and "exact" look for a plan that keeps them all.'
            )
        by_job = jobs.argsort()
        return next(faults_in(self.plant, self._slots(operations.starts[by_job], operations.machines[by_job])), "")

    def judge_timetable(self, timetable: Timetable, instance: Instance) -> tuple[Ints, Operations]:
        starts, machines = np.asarray(timetable.starts), np.asarray(timetable.machines)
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
        by_job, setups = jobs.argsort(), np.zeros_like(self.ticks)
        for run in runs_in(self.plant, self._slots(operations.starts[by_job], operations.machines[by_job])):
            column = self.plant.orders[run.job].tasks[run.step].column
            setups[run.job, column] = min(run.changeover, self.plant.horizon)
        return setups[jobs]

    def slots_in(self, schedule: Schedule) -> Slots:
        """Return a schedule of this shop as a slot for each task."""
        return self._slots(schedule.instance.in_ticks(schedule.starts), schedule.machines)

    def _slots(self, starts: Ints, machines: Ints) -> Slots:
        """Read tables by job and column. Where an order skips a column, they may hold anything."""
        slots: list[list[Placement]] = []
        for order, its_starts, its_machines in zip(self.plant.orders, starts.tolist(), machines.tolist(), strict=True):
            slots.append([])
            for task in order.tasks:
                of_stage, number = self._machines_by_column[task.column], its_machines[task.column]
                if not 0 <= number < len(of_stage) or task.option_on(of_stage[number]) is None:
                    stage = self.plant.stages[self.plant.columns[task.column]]
                    raise InputError(f'Order "{order.name}" cannot be done on machine {number} of {stage}.')
                slots[-1].append(Placement(of_stage[number], its_starts[task.column]))
        return slots

    def _operations_of(self, slots: Slots, jobs: Ints) -> Operations:
        """Return tables by position and column. A column that an order skips takes no time, where the order then is."""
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

    # Offers.

    def delays(self) -> Ints:
        return Line(self.ticks).distances()

    def lower_bounds(self, objective: Objective, budget: Budget | None) -> LowerBounds:
        by_stage = stage_bounds(objective.instance)
        alone = [earliest_completion(self.plant, job) for job in range(len(self.plant.orders))]
        return LowerBounds(by_stage.makespan, by_stage.total_completion_time, np.minimum(alone, self.plant.horizon))

    def search(
        self, objective: Objective, rng: np.random.Generator, budget: Budget, progress: Report, start: Any
    ) -> Any:
        return None if objective.is_called else self._solved(objective, rng, budget, progress, start, proves=False)

    def proof(self, objective: Objective, budget: Budget, progress: Report, start: Any, memory: int) -> Any:
        if objective.is_called:
            return None
        is_small = (self.arrays.jobs.stop > self.arrays.jobs.free).sum() <= _PROVED_JOBS
        if budget.is_default and is_small:
            budget.seconds = _PROOF_SECONDS
        return self._solved(objective, np.random.default_rng(0), budget, progress, start, proves=is_small)

    def _solved(
        self, objective: Objective, rng: np.random.Generator, budget: Budget, progress: Report, start: Any, proves: bool
    ) -> Any:
        """Return the best timetable with its bound, or raise InputError with the orders that are in conflict."""
        bound, reported = quick_bound(objective), -1.0
        assert bound is not None
        if not (self.arrays.jobs.stop > self.arrays.jobs.free).any():
            sequence = np.arange(len(self.ticks))
            return objective.bounded(sequence, objective.weigh(Schedule(objective.instance, sequence)))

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
        progress(timetable := self._timetable(search.best))
        return objective.bounded(timetable, search.bound)

    def _timetable(self, found: FoundPlan) -> Timetable:
        operations = self._operations_of(slots_of(self.plant, self.arrays, found.placed), np.arange(len(self.ticks)))
        return Timetable(operations.starts, in_ticks=True, machines=operations.machines)

    def waited_for(self, slots: Slots, jobs: list[int]) -> dict[int, int]:
        """Return, for those of the jobs that were put off, the machine that did so the most by being busy or closed."""
        placed, machines = placed_of(self.plant, self.arrays, slots), {}
        for job in jobs:
            if (delays := self.decoder.delays(placed, job)).any():
                machines[job] = slots[job][int(delays.argmax()) - len(delays)].machine
        return machines
