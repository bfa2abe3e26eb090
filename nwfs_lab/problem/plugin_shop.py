"""Make a whole shop of a plugin's function, by calling it and its optional parts, and checking what they return.

The function is the shop's judge: it gives the times of a sequence. Its optional parts, declared with `traits`, are a
choice for each job (such as its factory), a compiled step that adds one job, a bound, a search, a proof and a replay.
Times are in ticks, the whole-number unit in which an instance holds them.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Container
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from nwfs_lab.problem.feasibility import fault_in
from nwfs_lab.problem.offers import LowerBounds
from nwfs_lab.problem.operations import Operations
from nwfs_lab.problem.rule import Rule
from nwfs_lab.problem.shop import Report, Shop
from nwfs_lab.problem.steps import UNDECIDED, CompiledStep, compiled_step, completions_by_step
from nwfs_lab.problem.ticks import in_ticks
from nwfs_lab.support import Floats, InputError, Ints, ShopError, describe, parts_of

if TYPE_CHECKING:
    from nwfs_lab.problem.budget import Budget
    from nwfs_lab.problem.instance import Instance
    from nwfs_lab.problem.objective import Objective
    from nwfs_lab.problem.schedule import Schedule

MAX_CHOICES = 1000


class PluginShop(Shop):
    """The machines of the no-wait instance `plain`, under the rule of a shop plugin.

    `part_of` gives that instance with some jobs alone.
    """

    def __init__(self, plain: Instance, rule: Rule, part_of: Callable[[Instance, Ints], Instance]) -> None:
        self.plain, self.rule, self._part_of = plain, rule, part_of
        self.name, self.options = rule.name, dict(rule.options)
        machines = plain.shop
        self.ticks, self.capacities, self.releases = machines.ticks, machines.capacities, machines.releases
        self.setups, self.first_setups = machines.setups, machines.first_setups
        self.ready_times, self.longest = machines.ready_times, machines.longest
        self._function = rule.judge()
        self._parameters: dict[int, Container[str]] = {}  # the names of each function's parameters, by its id
        self.parts = parts = parts_of(self._function)
        self.has_choices = parts.choices is not None
        self.is_trusted = rule.is_built_in or not any((parts.step, parts.bound, parts.search, parts.proof))
        self.n_choices = self._count_choices()
        self._latest_part = np.arange(0), plain  # a subset of the jobs, and its instance
        self._latest_choices = np.arange(0), np.zeros(plain.n_jobs, np.int64)  # a sequence, and its first choices

    def _count_choices(self) -> int:
        """Return how many choices a job has, which the shop declares as a number, an option's name or a function."""
        count = self.parts.choices
        if count is None:
            return 1
        if callable(count):
            count = self._call(count, instance=self.plain)
        elif isinstance(count, str):
            count = self.options.get(count, count)
        if not isinstance(count, Integral) or not 1 <= int(count) <= MAX_CHOICES:
            raise self._error(f"has choices={count!r}", f"Give a whole number from 1 to {MAX_CHOICES:,}.")
        return int(count)

    def _call(self, function: Callable[..., Any], *first: Any, **provided: Any) -> Any:
        """Call a function of the shop with `first`, and with those options and `provided` values that it asks for.

        What it raises becomes a ShopError, except an InputError of a built-in shop.
        """
        if id(function) not in self._parameters:
            self._parameters[id(function)] = inspect.signature(function).parameters
        names = self._parameters[id(function)]
        asked = {name: value for name, value in {**self.options, **provided}.items() if name in names}
        try:
            return function(*first, **asked)
        except (Exception, SystemExit) as error:
            if isinstance(error, ShopError) or (isinstance(error, InputError) and self.rule.is_built_in):
                raise
            raise self._error("failed", f"It raised {describe(error)}. Correct it, or choose another shop.") from error

    def _error(self, what: str, remedy: str) -> ShopError:
        """Return a ShopError that names the shop, what it did, the instance and the remedy."""
        return ShopError(f'The shop "{self.name}" {what} on "{self.plain.name}". {remedy}')

    def try_out(self) -> None:
        """Raise InputError unless the function gives two plans feasible times, and one of them twice the same."""
        jobs = np.arange(self.plain.n_jobs)
        choices = jobs % self.n_choices if self.has_choices else None
        first = self.operations(jobs, choices)
        self.operations(jobs[::-1].copy(), choices)
        again = self.operations(jobs, choices)
        if not np.array_equal(first.starts, again.starts) or not np.array_equal(first.ends, again.ends):
            raise self._error("gave one plan two schedules", "Keep no state between calls, and draw no random numbers.")

    def operations(self, jobs: Ints, choices: Ints | None) -> Operations:
        """Return the function's times for a sequence of all jobs, by position, or raise ShopError if they cannot be."""
        operations = self._judged(self.plain, jobs, choices)
        if max(self.capacities) > 1:
            self._check_parallel_machines(operations.machines)
        if fault := fault_in(operations, jobs, self.plain):
            raise self._error("gave a schedule that cannot be", f"In the sequence {_shown(jobs)}, {fault}")
        if not self.rule.is_built_in and self.step is not None:
            self._check_step(jobs, choices, operations.ends[:, -1])
        return operations

    def _check_parallel_machines(self, machines: Ints | None) -> None:
        """Raise ShopError unless the function says which machine does each operation, and uses none too many."""
        if machines is None:
            raise self._error(
                "does not say which of the parallel machines does an operation",
                "Return nwfs_lab.Operations(starts, machines=...), or give each stage one machine.",
            )
        is_too_many = machines.max(axis=0) >= np.array(self.capacities) * self.n_choices
        if is_too_many.any():
            stage = is_too_many.argmax()
            raise self._error(
                f"uses more machines than the {self.capacities[stage]} of {self.plain.machine_names[stage]}",
                "Keep to instance.capacities, or give each stage one machine.",
            )

    def _check_step(self, jobs: Ints, choices: Ints | None, judged: NDArray[Any]) -> None:
        """Raise ShopError unless the compiled step gives the completion times that the function gave, `judged`."""
        by_step = self.completions(jobs, choices, self.distances)
        if (by_step != judged).any():
            position = (by_step != judged).argmax()
            raise self._error(
                "has a step that disagrees with its function",
                f"In the sequence {_shown(jobs)}, job {jobs[position]} completes at tick {by_step[position]} by the "
                f"step, and at {judged[position]} by the function. Correct one, or drop the step.",
            )

    def _judged(self, instance: Instance, jobs: Ints, choices: Ints | None) -> Operations:
        """Return what the function gives, by position and in ticks, once it is seen to be tables of finite numbers."""
        own_choices = None if choices is None else choices.copy()
        returned = self._call(self._function, instance, jobs.tolist(), choices=own_choices)
        given = returned if isinstance(returned, Operations) else Operations(returned)

        def times(name: str) -> NDArray[Any]:
            """Return the function's table of this name, checked, by position and in ticks."""
            table = self._table(name, getattr(given, name), instance)
            return in_ticks(table[jobs], 1 if given.in_ticks else instance.scale)

        starts = times("starts")
        ends = in_ticks(starts + instance.ticks[jobs], 1) if given.ends is None else times("ends")
        leaves = None if given.leaves is None else times("leaves")
        if given.machines is None:
            return Operations(starts, ends, leaves)
        machines = self._table("machines", given.machines, instance)[jobs]
        if ((machines % 1 != 0) | (machines < 0) | (machines >= MAX_CHOICES)).any():
            raise self._error(
                "gave machines that do not exist", f"Count them in whole numbers from 0 to {MAX_CHOICES - 1}."
            )
        return Operations(starts, ends, leaves, machines.astype(np.int64))

    def _table(self, name: str, given: Any, instance: Instance) -> NDArray[Any]:
        """Return a table as an array, or raise ShopError unless it has a finite number for each operation."""
        try:
            table = np.asarray(given)
        except ValueError:
            table = np.asarray(None)  # which is refused below
        if table.dtype.kind not in "iuf" or table.shape != instance.ticks.shape:
            found = f"of shape {table.shape}" if table.dtype.kind in "iuf" else f"of {repr(given)[:60]}"
            remedy = f"Return numbers of shape {instance.ticks.shape}, with a row a job and a column a stage."
            raise self._error(f"gave {name} {found}", remedy)
        is_number = np.abs(table) < 2.0**61 / (instance.scale * len(table))
        if not is_number.all():
            job, stage = np.argwhere(~is_number)[0]
            remedy = "Return a finite number, not far above the instance's times, for every operation."
            raise self._error(f"gave {name}[{job}, {stage}] = {table[job, stage]}", remedy)
        return table

    def completions(self, jobs: Ints, choices: Ints | None, distances: Callable[[], Ints]) -> NDArray[Any]:
        """Return the completion times of some or all jobs, by position: from the step, or else from the function."""
        n = self.plain.n_jobs
        if self.step is not None:
            return completions_by_step(self.step, jobs, np.full(n, UNDECIDED) if choices is None else choices)
        if choices is None:
            choices = self.first_choices(jobs)
        if len(jobs) == n:
            return self._judged(self.plain, jobs, choices).ends[:, -1]
        # The function is only ever given all jobs of an instance. So these jobs become an instance of their own, and if
        # it fails on that, they go ahead of the rest.
        members = np.sort(jobs)
        if not np.array_equal(members, self._latest_part[0]):
            self._latest_part = members, self._part_of(self.plain, members)
        try:
            their_choices = None if choices is None else choices[members]
            return self._judged(self._latest_part[1], members.searchsorted(jobs), their_choices).ends[:, -1]
        except ShopError:
            whole = np.concatenate((jobs, np.setdiff1d(np.arange(n), jobs)))
            return self._judged(self.plain, whole, choices).ends[: len(jobs), -1]

    def first_choices(self, jobs: Ints) -> Ints | None:
        """Return, by job, the choice that completes it first after those before it. None if jobs have no choice."""
        if not self.has_choices:
            return None
        if self.step is not None:
            choices = np.full(self.plain.n_jobs, UNDECIDED)
            completions_by_step(self.step, jobs, choices)
            return choices.clip(0)
        # Successive sequences of a search begin alike, and so do their choices.
        latest, latest_choices = self._latest_choices
        shorter = min(len(jobs), len(latest))
        differs = jobs[:shorter] != latest[:shorter]
        shared = int(differs.argmax()) if differs.any() else shorter
        choices = np.zeros(self.plain.n_jobs, np.int64)
        choices[jobs[:shared]] = latest_choices[jobs[:shared]]
        for position in range(shared, len(jobs)):
            completions = []
            for choice in range(self.n_choices):
                choices[jobs[position]] = choice
                completions.append(self.completions(jobs[: position + 1], choices, self.distances)[-1])
            choices[jobs[position]] = np.argmin(completions)
        self._latest_choices = jobs.copy(), choices.copy()
        return choices

    def delays(self) -> Ints:
        """Return how closely jobs would follow each other on these machines as a no-wait line."""
        return self.plain.shop.delays()

    @cached_property
    def step(self) -> CompiledStep | None:
        """The plugin's step in compiled form, or None if it offers none for this instance."""
        if self.parts.step is None or (step := self._call(self.parts.step, self.plain)) is None:
            return None
        try:
            return compiled_step(step, self.n_choices)
        except Exception as error:
            remedy = f"{describe(error)}. Return an nwfs_lab.Step whose function numba can compile."
            raise self._error("has a step that cannot be used", remedy) from error

    def lower_bounds(self, objective: Objective, budget: Budget | None) -> LowerBounds | None:
        """Return the plugin's lower bounds, checked and as whole numbers, or None if it offers none."""
        provided = {} if "budget" in self.options else {"budget": budget}
        if self.parts.bound is None or (bounds := self._call(self.parts.bound, self.plain, **provided)) is None:
            return None
        try:
            completions = np.broadcast_to(np.asarray_chkfinite(bounds.completions), self.plain.n_jobs)
            return LowerBounds(int(bounds.makespan), int(bounds.total_completion_time), completions.astype(np.int64))
        except (AttributeError, TypeError, ValueError, OverflowError) as error:
            remedy = "Return nwfs_lab.LowerBounds of finite numbers, with one of its completions for each job."
            raise self._error(f"has the bound {repr(bounds)[:80]}", remedy) from error

    def search(
        self, objective: Objective, rng: np.random.Generator, budget: Budget, progress: Report, start: Any
    ) -> Any:
        """Run the plugin's own search and return its result, or None if it offers none."""
        if self.parts.search is None:
            return None
        return self._call(self.parts.search, objective, rng=rng, budget=budget, progress=progress, start=start)

    def proof(self, objective: Objective, budget: Budget, progress: Report, start: Any, memory: int) -> Any:
        """Run the plugin's own exact method and return its result, or None if it offers none."""
        if self.parts.proof is None:
            return None
        return self._call(self.parts.proof, objective, budget=budget, progress=progress, start=start, memory=memory)

    def replayed(self, plan: Schedule, actual: Floats) -> Floats | None:
        """Return when each job enters each stage on actual times, by the plugin's replay, or None if it offers none.

        Raise ShopError if those times are not feasible, or if a job starts before its planned start.
        """
        if self.parts.replay is None or (given := self._call(self.parts.replay, plan, actual.copy())) is None:
            return None
        starts = self._table("replayed starts", given, self.plain).astype(float)
        if (starts[:, 0] < plan.start_ticks).any():
            raise self._error("gave a replay that cannot be", "In it, a job starts before its planned start.")
        jobs = np.array(plan.sequence)
        # Only sums of the very same numbers are exact, so the check allows for the noise in others.
        played = Operations(starts[jobs], (starts + actual * (1 - 1e-9))[jobs], None, plan.machines[jobs])
        if fault := fault_in(played, jobs, self.plain):
            raise self._error("gave a replay that cannot be", f"In it, {fault}")
        return starts


def _shown(jobs: Ints) -> str:
    """Return a sequence as text for a message, cut off after 12 jobs."""
    text = " ".join(map(str, jobs[:12]))
    return f"{text} ..." if len(jobs) > 12 else text
