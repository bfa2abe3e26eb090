"""The search on a line with releases, or on any built-in objective. It sets its guide and scale by what it measures.

Annealing minimises the guide, a smoother stand-in for the objective, in which each job's cost has a slope before its
due date, a jump there and a slope after it. The slopes refuse most moves in O(1). Moves aim at successors that fit a
job and want to run at about its time, and at those of accepted moves. A position's urgency is what a tick of delay
costs from there on, where a tick is the instance's whole-number unit of time.
"""

from collections.abc import Callable

import numpy as np

from nwfs_lab.problem import LATENESS, TARDY, Budget, JobCosts, Objective, earliest_completions
from nwfs_lab.search import draws_of, mediocre_cost
from nwfs_lab.shops.line.anytime.state import MOVES_AN_ITERATION, GuidedSearch
from nwfs_lab.shops.line.anytime.timed_annealing import TimedLandscape, Truth, new_chain, walk
from nwfs_lab.shops.line.anytime.timed_exchange import (
    DONE,
    DUE,
    EARLIEST,
    EARLY_SLOPE,
    JUMP,
    LATE_SLOPE,
    POSITION,
    SLOPE_SUM,
    TERMS,
    WEIGHT,
)
from nwfs_lab.shops.line.anytime.timed_guidance import Timeline, timely_successors
from nwfs_lab.shops.line.bounds import is_clustered
from nwfs_lab.support import Floats, Ints

_WORK = MOVES_AN_ITERATION // 2  # a timed move takes twice as long
_SEAM_SHARE = 56  # of 256 moves, where jobs come in clusters
_HEAT_EXPONENT = 0.15  # the temperature follows a position's urgency, but only weakly
_URGENCY_FLOOR = 0.05  # of the mean
_REORDERING = 0.05  # of one job's delay by another: the scale where all successors fit alike
# Of two sequences with equal tardiness, the one that ends sooner is better placed.
_MAKESPAN_SLOPE = 0.2  # in mean slopes of a job
_FADING = 0.3  # the level below which that fades
_EARLINESS = 0.05  # what it is worth that a job is early by the whole schedule, in tardy jobs
_MARGIN = 1.5  # the guide to a maximum counts lateness from so many jobs' lengths below the incumbent's


class TimedSearch(GuidedSearch):
    """One search under one objective: its best sequence, that one's value `incumbent`, and a lower bound."""

    def __init__(
        self,
        objective: Objective,
        rng: np.random.Generator,
        budget: Budget,
        progress: Callable[[Ints], None],
        start: Ints,
        bound: int,
    ) -> None:
        super().__init__(objective, rng, budget, progress)
        self.offer(start)
        self.bound = bound
        # Steps that cannot be interrupted are left out when a large instance meets a short limit.
        if self.n > 1 and self.incumbent > bound and budget.remaining > 4e-8 * len(self.d) ** 2:
            self._measure()
            self.aim()

    def _measure(self) -> None:
        """Solve the assignment relaxation, and from it set the first successors, the scales and `is_clustered`."""
        self.near, costs = self.solve_assignment(0.2)
        assert self.duals
        self.unit = mediocre_cost(costs)
        self.draws = draws_of(self.near)
        self.is_clustered = is_clustered(self.near, costs)
        self.length = max(self.duals.makespan_bound / self.n, self.unit)  # the time that a job adds
        # Annealing reads distances at random, so it runs faster the more of them the cache holds.
        self.narrow = self.d.astype(np.int32 if self.objective.longest_job < 2**31 else np.int64)
        self.chain = new_chain(self.n)

    def aim(self) -> None:
        """Fit the guide, the temperature and the successors to the best sequence."""
        assert self.duals
        self.landscape, job_slope = self._guide()
        self.shake(self.best.copy(), 0.0, work=0)  # with no work, this only times the sequence in the chain
        n, times, landscape = self.n, self.chain.times, self.landscape
        slopes = np.append(0, times[SLOPE_SUM, : n + 1])
        urgency = landscape.makespan_slope + slopes[-1] - slopes.clip(max=slopes[n])
        urgency += _URGENCY_FLOOR * urgency.mean()
        scale = self.unit * urgency.mean() + _REORDERING * self.length * job_slope
        landscape.heat[:] = scale * (urgency / urgency.mean()) ** _HEAT_EXPONENT
        timeline = Timeline(times[DONE], urgency, landscape.heat, self.chain.jobs[POSITION])
        noise = 1e-6 * self.rng.random(2 * n + 2)
        timely_successors(self.narrow, landscape.terms, self.duals.row, self.duals.column, timeline, noise, self.near)
        self.draws[:, ::2] = draws_of(self.near)[:, ::2]  # the odd columns keep what they have learnt

    def _guide(self) -> tuple[TimedLandscape, float]:
        """Return what annealing minimises, with no heat yet, and about what a tick more of a job's lateness costs."""
        costs = self.objective.costs
        assert costs is not None and self.duals
        a = self.objective.factors[0]
        terms, mean_slope, offset = self._job_terms(costs)
        job_slope = mean_slope or float(a) or 1.0
        # Doubled for tardy jobs, so that rounding leaves any lateness at the cap.
        stretch = costs.parts * (2.0 if costs.shape == TARDY else 1.0)
        floor = -np.inf if costs.shape == LATENESS else 0.0
        cap = 1.0 if costs.shape == TARDY else np.inf
        truth = Truth(float(a), offset, stretch, floor, cap, costs.is_max)
        tie_break = 0.0 if costs.shape == TARDY else _MAKESPAN_SLOPE * mean_slope
        landscape = TimedLandscape(
            distances=self.narrow,
            terms=terms,
            makespan_slope=float(a + tie_break) or 1e-3 * job_slope,  # the heat needs some
            has_releases=self.objective.instance.shop.releases is not None,
            truth=truth,
            draws=self.draws,
            heat=np.ones(self.n + 2),
            duals=np.array([self.duals.row, self.duals.column], float),
            seam_share=_SEAM_SHARE if self.is_clustered else 0,
        )
        return landscape, job_slope

    def _job_terms(self, costs: JobCosts) -> tuple[Floats, float, float]:
        """Return the shape of each job's cost in the guide, by [row, job], with the mean slope and an offset.

        The offset is how much later the guide's due dates are than the true ones. It is 0 except for a maximum.
        """
        instance = self.objective.instance
        terms = np.zeros((TERMS, self.n + 1))
        rows = terms[:, :-1]  # the last column is for the start and the end
        rows[DUE] = costs.due / costs.parts
        rows[EARLIEST] = earliest_completions(instance)
        rows[WEIGHT] = costs.weight
        rows[WEIGHT] *= self.objective.factors[1]
        slopes = rows[WEIGHT] * costs.parts
        offset = 0.0
        if costs.shape == TARDY:
            slopes = rows[WEIGHT] / self.length
            rows[JUMP] = rows[WEIGHT]
            rows[EARLY_SLOPE] = _EARLINESS * slopes.mean() / self.n
        elif costs.is_max:
            # A maximum is flat in most moves. The total lateness beyond a threshold just below it is not.
            lateness = instance.shop.completions(self.best, None, lambda: self.d) - rows[DUE, self.best]
            offset = float(lateness.max()) - _MARGIN * self.length
            slopes /= np.count_nonzero(lateness >= offset)
            rows[DUE] += offset
            rows[LATE_SLOPE] = slopes
        else:
            rows[LATE_SLOPE] = slopes
            if costs.shape == LATENESS:
                rows[EARLY_SLOPE] = slopes
        return terms, float(slopes.mean()), offset

    def shake(self, jobs: Ints, level: float, work: int = _WORK) -> float:
        """Anneal `jobs` in place for about `work` moves at one level, and return the guide's value of where it ends.

        The best sequence on the way is kept if it beats the incumbent.
        """
        incumbent = float(self.incumbent)
        seed = int(self.rng.integers(2**62))
        # The tie-break fades with the heat, or the guide's optimum would not be the objective's.
        slope, a = self.landscape.makespan_slope, self.objective.factors[0]
        landscape = self.landscape._replace(makespan_slope=a + (slope - a) * min(1.0, level / _FADING))
        guide, found = walk(landscape, self.chain, jobs, level, work, incumbent, seed)
        if found < incumbent:
            self.offer(self.chain.best)
        return guide
