"""An installable plugin with all three hooks: pip install ./plugins/nwfs-extras"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np

import nwfs_lab
from nwfs_lab import Budget, Instance, Objective, moves

if TYPE_CHECKING:
    from pandas import DataFrame


def iterated_greedy(
    instance: Instance,
    objective: Objective,
    rng: np.random.Generator,
    budget: Budget,
    progress: Callable,
    removed: int = 6,
) -> np.ndarray:
    """Remove a few jobs at random and insert them again, for as long as the budget lasts."""
    best = moves.insertion_pass(objective, instance.times.sum(axis=1).argsort(kind="stable"))
    least = objective(best)
    while budget.step():
        places = rng.permutation(instance.n_jobs)[:removed]
        candidate = moves.insert(objective, np.delete(best, places), best[places])
        if (value := objective(candidate)) <= least:
            best, least = candidate, value
            progress(best)
    return best


def bottleneck(
    jobs: int = 50, machines: int = 5, factor: int = 3, count: int = 10, seed: int = 0
) -> Iterator[Instance]:
    """Uniform times, with the middle machine slower by a factor."""
    rng = np.random.default_rng(seed)
    for index in range(count):
        times = rng.integers(1, 100, (jobs, machines))
        times[:, machines // 2] *= factor
        yield Instance(times, f"bottleneck_{index}")


@nwfs_lab.traits(higher_is_better=True)
def within_1pct(results: DataFrame) -> float:
    """Percentage of instances solved to within 1% of the reference."""
    return 100 * (results["rpd"] <= 1).mean()


@nwfs_lab.hookimpl
def nwfs_heuristics() -> dict:
    return {"iterated_greedy": iterated_greedy}


@nwfs_lab.hookimpl
def nwfs_generators() -> dict:
    return {"bottleneck": bottleneck}


@nwfs_lab.hookimpl
def nwfs_metrics() -> dict:
    return {"within_1pct": within_1pct}
