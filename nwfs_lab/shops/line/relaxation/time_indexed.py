"""A layer for each step of time (Tanaka and Araki 2013), for costs that depend on when a job completes.

This is the graph of the Lagrangian relaxation, in which a sequence is a path and each job has a multiplier. A step is
one tick, the instance's whole-number unit, or several where times have many digits or the budget is short.

A node is a job that completes at that step. No node is later than the completion that it stands for, and no cost falls
with time, so no path costs more than its sequence. Three things keep that true:

- Distances are rounded down to the grid.
- One that rounds to nothing takes a step all the same, and costs are taken a step earlier for each such job.
- Beyond the horizon each job takes one step, and costs what it does at the horizon.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from nwfs_lab.problem import LATENESS, TARDY, Objective, earliest_completions
from nwfs_lab.shops.line.relaxation.costs import CAP, DEADLINE, DUE, EARLIEST, FLOOR, PARTS, WEIGHT, Rules, Scale
from nwfs_lab.shops.line.relaxation.graph import Graph
from nwfs_lab.support import Floats, Ints, Narrow, lean_kernel

MAX_STEPS = 20_000
_ENDLESS = 2**62
_FINEST = 20  # bits. A count of tardy jobs needs many for its multipliers
_WORK = 2_000_000  # arcs between two looks at the clock


class _TimeGrid(NamedTuple):
    """The times and costs of an instance on one grid of steps."""

    steps: Ints  # [to, from]: the distances, each at least 1
    earliest: Ints  # by job: the first step at which it can complete
    job_costs: Ints  # [step up to the horizon, job]
    is_allowed: Narrow  # [step up to the horizon, job]: whether that keeps the job's deadline
    step_cost: int  # what a step of makespan costs
    arc_costs: Ints  # [to, from]: what an arc costs in makespan beyond the horizon
    head_start: int  # the steps that a path may be ahead


class TimedCosts(Scale):
    """The costs of paths through time, from which a graph can be built on any grid.

    They are of the objective, which must be a sum over the jobs, blended with the makespan. With `deadlines`, they are
    of the makespan alone, among the sequences that keep those.
    """

    def __init__(self, objective: Objective, horizon: int, deadlines: Ints | None = None) -> None:
        instance, costs = objective.instance, objective.costs
        assert costs is not None and (deadlines is not None or not costs.is_max)
        n = instance.n_jobs
        a, b = objective.factors if deadlines is None else (1, 0)
        timing = np.zeros((7, n), np.int64)
        timing[EARLIEST] = earliest_completions(instance)
        timing[DEADLINE] = _ENDLESS if deadlines is None else deadlines
        timing[PARTS], timing[DUE], timing[WEIGHT] = costs.parts, costs.due, b * costs.weight
        timing[FLOOR] = -_ENDLESS if costs.shape == LATENESS else 0
        timing[CAP] = 1 if costs.shape == TARDY else _ENDLESS
        self.rules = Rules(instance.distances, np.zeros(n, np.int64), timing, a)
        latest = n * objective.longest_job  # no sequence ends later
        self.horizon = max(1, min(horizon, latest))
        dearest_job = int(np.abs(self._job_costs(np.array([[0], [latest]]))).max())
        # A multiplier may be as large as all jobs' costs together. A path has a job at most at each step.
        max_arc = n * dearest_job + a * 2 * latest + 1
        super().__init__(n, min(self.horizon, MAX_STEPS) + n, max_arc, _FINEST)

    def _job_costs(self, times: Ints) -> Ints:
        """Return what each job adds to the value if it completes at these times, or as soon after as it can.

        The jobs are along the last axis, and the result is not scaled.
        """
        timing = self.rules.timing
        lateness = np.maximum(times, timing[EARLIEST]) * timing[PARTS] - timing[DUE]
        return timing[WEIGHT] * lateness.clip(timing[FLOOR], timing[CAP])

    def first_multipliers(self, jobs: Ints, completions: Ints, lengths: Ints) -> Floats:
        """Return multipliers to start from: each job's cost in a good sequence, with the delay to all that follow it.

        `completions` is by position in `jobs`. `lengths` is by job, and has the time that each adds to a sequence.
        """
        times = np.empty_like(completions)
        times[jobs] = completions
        mean_length = max(1, int(lengths.mean()))
        costs = self._job_costs(times).astype(float)
        slopes = (costs - self._job_costs(times - mean_length))[jobs] / mean_length
        urgency = np.empty(self.n)  # by job: what a tick of delay costs after it
        urgency[jobs] = self.rules.makespan_factor + slopes.sum() - slopes.cumsum()
        return (costs + lengths * urgency) * 2.0**self.shift

    def grid_for(self, max_arcs: int) -> int:
        """Return the step, in ticks, of the finest grid on which the graph has at most about so many arcs."""
        steps = int(np.clip(max_arcs // self.n**2 - self.n, 1, MAX_STEPS))
        return -(-self.horizon // steps)

    def graph(self, ticks: int, min_makespan: int, stop: Callable[[], bool]) -> Graph | None:
        """Return the graph of all arcs, on a grid with steps of so many ticks, or None if `stop()` came true.

        `min_makespan` is a lower bound, before which no path need end.
        """
        n = self.n
        d, _, timing, a = self.rules
        horizon = self.horizon // ticks
        entering = np.ascontiguousarray(d[:, :n].T) // ticks
        rounds_to_nothing = (entering == 0) & ~np.eye(n, n + 1, dtype=bool)
        head_start = int(rounds_to_nothing.any(axis=1).sum())
        times = (np.arange(horizon + 1)[:, None] - head_start).clip(0) * ticks
        costs = self._job_costs(times)
        step_cost = self.scaled(a * ticks)
        grid = _TimeGrid(
            steps=np.maximum(entering, 1),
            earliest=timing[EARLIEST] // ticks,
            job_costs=costs << self.shift if self.shift >= 0 else costs >> -self.shift,
            is_allowed=np.maximum(times, timing[EARLIEST]) <= timing[DEADLINE],
            step_cost=step_cost,
            arc_costs=entering * step_cost,
            head_start=head_start,
        )
        layers = horizon + n
        lost_steps = n if ticks > 1 else 0  # each job loses less than a step to rounding
        first_end = int(np.clip(min_makespan // ticks - lost_steps, 1, horizon + 1)) - 1
        graph = Graph.with_room(n, layers, first_end, layers * n + 1, layers * n * (n - 1) + n)
        numbers = np.full((layers + 1, n + 1), -1, np.int32)
        numbers[0, n] = 0
        chunk = max(1, _WORK // n**2)
        for start in range(1, layers + 1, chunk):
            if stop():
                return None
            _add_layers(grid, graph, numbers, start, min(start + chunk, layers + 1))
        return graph.trimmed()


@lean_kernel
def _add_layers(grid: _TimeGrid, graph: Graph, numbers: Narrow, start: int, end: int) -> None:
    """Add to the graph the nodes of the steps from `start` up to `end`, with all arcs into them.

    Step t is layer t - 1. `numbers` gets the nodes by [step, job], and has the start node as job n at step 0, and -1
    where there is no node.
    """
    layer, job, memory, first, tail, cost, _ = graph
    n, horizon = len(grid.earliest), len(grid.job_costs) - 1
    for step in range(start, end):
        node, row = layer[step - 1], min(step, horizon)
        arc = first[node]
        for head in range(n):
            earliest = grid.earliest[head]
            if not grid.is_allowed[row, head] or (step <= horizon and step < earliest):
                continue
            for before in range(n + 1):
                if before == head:
                    continue
                # The tails' steps: one as a rule, but many if the job waits for its release or crosses the horizon.
                length = grid.steps[head, before]
                low = high = step - length
                if step > horizon + 1:
                    low = high = step - 1
                elif step > horizon:
                    low = 0 if earliest > horizon else low
                    high = horizon
                elif step == earliest:
                    low = 0
                for origin in range(max(low, 0), high + 1):
                    if numbers[origin, before] >= 0:
                        advance = max(length, earliest - origin) - (0 if origin else grid.head_start)
                        delay = grid.arc_costs[head, before] if origin > horizon else grid.step_cost * advance
                        tail[arc], cost[arc] = numbers[origin, before], grid.job_costs[row, head] + delay
                        arc += 1
            if arc > first[node]:
                job[node], memory[node], first[node + 1] = head, 0, arc
                numbers[step, head] = node
                node += 1
        layer[step] = node
