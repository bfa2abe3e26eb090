"""Beam searches for the makespan, from the two ends of the line in turn, which learn from their own results.

A beam ranks its partial sequences by a guide: a weighted sum of the times at which the machines come free, less the
prices of the jobs placed. Side 0 is the line, and side 1 its mirror image, on which a sequence is built from its end.

- A plain beam takes the easy jobs first, and leaves the awkward ones to the end. So after each run the jobs that came
  late get a higher price, which makes the next run take them sooner.
- Time that is lost on a machine matters as often as the critical path runs through it. That is the machine's weight.
- A beam chooses its first jobs well and its last ones badly. So each run ends with the first few of the run before.
"""

import math

import numpy as np

from nwfs_lab.search import AnytimeSearch
from nwfs_lab.shops.pausing.beam import Guide, most_width, run_beam
from nwfs_lab.shops.pausing.recurrence import add_job
from nwfs_lab.shops.pausing.rounding import RoundedLine
from nwfs_lab.support import Ints, Narrow, lean_kernel

_RUNS = 40  # in the whole of the beams' budget
_FIRST_STEP = 0.05  # of a price, in standard deviations of a machine's times, for each machine
_NEARLY_CRITICAL = 0.75  # a slack of so many standard deviations makes a machine count 1/e as much
_LEAST_LEARNED = 0.05  # the share of the newest run in the weights
_MEAN_WEIGHT = 8  # so that whole numbers are fine enough
_WIDENING = 20  # A run is so many times wider at its end, which is harder, and cheaper since few jobs are left.
_MOST_GROWTH = 8  # of the width from one run to the next, since a short run's cost is measured roughly


class PricedBeams:
    """A series of beam searches, with the prices and weights learned so far.

    Their widths are fitted to the budget that the search has when this is made.
    """

    def __init__(self, search: AnytimeSearch, line: RoundedLine, memory: int) -> None:
        self.search, self.line, self.budget = search, line, search.budget
        m, n = line.times[0].shape
        self.deviation = float(line.times[0].std(axis=1).mean()) or 1.0
        self.weights = np.ones(m)  # by machine, on the next run's side
        self.surcharges = np.zeros(n)  # A job's price is its weighted time plus its surcharge.
        self.width = 1 / _WIDENING  # at the start of the next run
        self.most_width = most_width(n, m, memory)
        self.runs = 0
        self.order = np.arange(n)  # the last run's sequence, as the next run's side sees it
        self.kept = 0  # how many jobs at the end of that order keep their places
        self.least = math.inf  # the best value of any run

    def run(self) -> None:
        """Run one beam, offer its sequence to the search, and learn from it."""
        began = self.budget.used
        side = self.runs % 2
        m = len(self.weights)
        n_free = self.search.n - self.kept
        free_jobs, kept_jobs = self.order[:n_free], self.order[n_free:]
        tail = self._states(1 - side, kept_jobs[::-1])[:, -1]
        widths = (self.width / np.linspace(1, 1 / _WIDENING, n_free)).clip(1, self.most_width).astype(np.int64)
        order = run_beam(self.search, self.line, side, free_jobs, self._guide(side), tail, widths)
        if order is None:
            return
        step = _FIRST_STEP * m * self.deviation * (1 - began)
        self.surcharges[order] += step * np.linspace(-0.5, 0.5, n_free)
        order = np.append(order, kept_jobs)
        value = self.search.offer(order[::-1] if side else order)
        self.least = min(self.least, value)
        self._weigh_machines(side, order)

        self.runs += 1
        self.order, self.weights = order[::-1], self.weights[::-1]
        self.kept = min(m // 2 + 1, self.search.n // 4)
        next_share = min(1 / _RUNS, 0.9 * (1 - self.budget.used))
        growth = next_share / max(self.budget.used - began, 1e-9)
        self.width = float(np.clip(self.width * min(growth, _MOST_GROWTH), 1 / _WIDENING, self.most_width))

    def _guide(self, side: int) -> Guide:
        """Return the present weights and prices in whole numbers, for a beam on that side."""
        weights = np.rint(_MEAN_WEIGHT * self.weights).astype(np.int32)
        prices = weights @ self.line.times[side] + np.rint(_MEAN_WEIGHT * self.surcharges).astype(np.int32)
        return Guide(weights, prices)

    def _weigh_machines(self, side: int, order: Ints) -> None:
        """Move the weights towards how often each machine is critical, or nearly so, between two of these jobs."""
        paths = self._states(side, order) + self._states(1 - side, order[::-1])[::-1, ::-1]
        criticality = np.exp((paths - paths.max(axis=0)) / (_NEARLY_CRITICAL * self.deviation))
        seen = len(paths) * (criticality / criticality.sum(axis=0)).mean(axis=1)
        learned = max(_LEAST_LEARNED, 1 / (self.runs + 3))
        self.weights = self.weights + (seen - self.weights) * learned

    def _states(self, side: int, jobs: Ints) -> Narrow:
        """Return when each machine comes free on one side: a column before each of these jobs, and one after all."""
        states = np.repeat(self.line.ends[side][:, None], len(jobs) + 1, axis=1)
        _fill_states(self.line, self.line.times[side], jobs.copy(), states)
        return states


@lean_kernel
def _fill_states(line: RoundedLine, times: Narrow, jobs: Ints, states: Narrow) -> None:
    """Fill each column of `states` after the first, by adding the next of the jobs to the column before it."""
    for position in range(len(jobs)):
        add_job(line.kind, line.longest_wait, states, position, times, jobs[position], states, position + 1)
