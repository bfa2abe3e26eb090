"""The factories as paths through the no-wait distances, which is all that their searches and bounds read.

Each factory is a no-wait line. `distances[a, b]` is the time from job a's completion to that of its successor b. A plan
is a sequence of all jobs, with each job's line as its choice.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nwfs_lab.problem import Instance, Plan, earliest_completions
from nwfs_lab.support import Ints


@dataclass(frozen=True)
class FactoryLines:
    """The `count` identical lines of one instance.

    A job completes its distance after the job before it on its line, or at its `earliest` if that is later.
    """

    distances: Ints  # with the start of a line as the last row
    earliest: Ints  # by job: its release plus its total time
    count: int  # no more than there are jobs
    has_releases: bool

    @cached_property
    def with_starts(self) -> Ints:
        """The distances with a start node for each line, after the jobs. Two starts are far apart, so no line is empty.

        A job that leaves a line delays no other, and completes no later on an empty one. So that loses no optimum.
        """
        n = len(self.earliest)
        nodes = np.arange(n + self.count).clip(max=n)
        matrix = self.distances[np.ix_(nodes, nodes)]
        matrix[n:, n:] = self.distances.max()
        return matrix

    def filled_from(self, plan: Plan) -> list[list[int]]:
        """Return the jobs of each line in a plan, after each empty line has got the last job of the fullest."""
        jobs, choices = np.array(plan.sequence), np.array(plan.choices)
        lines = [jobs[choices[jobs] == choice].tolist() for choice in np.unique(choices)]
        while len(lines) < self.count:
            fullest = max(lines, key=len)
            lines.append([fullest.pop()])
        return lines

    def plan_of(self, lines: list[list[int]]) -> Plan:
        """Return the plan in which each line takes these jobs, with all jobs in the order of their completions."""
        n = len(self.earliest)
        choices, done = np.zeros((2, n), np.int64)
        for line, jobs in enumerate(lines):
            predecessors = [n, *jobs][:-1]
            choices[jobs] = line
            done[jobs] = self.distances[predecessors, jobs].cumsum()
        by_line = np.array([job for jobs in lines for job in jobs])
        return Plan(by_line[done[by_line].argsort(kind="stable")], choices)


def lines_of(instance: Instance, count: int) -> FactoryLines:
    """Return `count` lines for the instance's jobs, or one a job if there are fewer jobs."""
    distances = instance.changed(shop=None).distances
    has_releases = instance.releases is not None
    return FactoryLines(distances, earliest_completions(instance), min(count, instance.n_jobs), has_releases)
