"""What a solve of 10,000 jobs costs with a limit of one second, from its call to its result. About four minutes."""

import itertools
import time
from statistics import median

import numpy as np

import nwfs_lab
from nwfs_lab.instances import with_due_dates

JOBS, LIMIT, TURNS = 10_000, 1.0, 3
HEURISTICS = ("ils", "exact", "ig")
OBJECTIVES = ("makespan", "total_completion_time", "total_tardiness")


def shop(jobs: int, machines: int, capacity: int, has_releases: bool) -> nwfs_lab.Instance:
    rng = np.random.default_rng(0)
    times = rng.integers(1, 100, (jobs, machines))
    releases = rng.integers(0, 20 * jobs, jobs) if has_releases else None
    return with_due_dates(nwfs_lab.Instance(times, capacities=capacity, releases=releases), (0.2, 0.6))


def cost(instance: nwfs_lab.Instance, heuristic: str, objective: str) -> float:
    """Return the CPU time of a whole solve, as a multiple of its limit."""
    began = time.process_time()
    nwfs_lab.solve(instance, heuristic, objective=objective, time_limit=LIMIT)
    return (time.process_time() - began) / LIMIT


def main() -> None:
    for machines, capacity, has_releases in itertools.product((5, 20), (1, 3), (False, True)):
        small, large = (shop(jobs, machines, capacity, has_releases) for jobs in (40, JOBS))
        worst = {}
        for heuristic in HEURISTICS:
            for objective in OBJECTIVES:  # this loads the compiled code
                nwfs_lab.solve(small, heuristic, objective=objective, time_limit=0.02)
            worst[heuristic] = max(
                median(cost(large, heuristic, objective) for _ in range(TURNS)) for objective in OBJECTIVES
            )
        figures = ", ".join(f"{heuristic} {ratio:.2f}" for heuristic, ratio in worst.items())
        print(f"{machines} stages of {capacity}{', releases' * has_releases}: {figures}", flush=True)


if __name__ == "__main__":
    main()
