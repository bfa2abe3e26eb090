"""The search on any objective: its fast tests of a move against timing the whole sequence."""

import random
from itertools import combinations

import numpy as np
import pytest

from due_dates import PLAIN, completions, due_shop
from nwfs_lab import Budget, Instance, Objective, solve
from nwfs_lab.instances import with_due_dates
from nwfs_lab.search.enumeration import instant_optimum
from nwfs_lab.shops.line.anytime import TimedSearch
from nwfs_lab.shops.line.anytime.timed_annealing import walk
from nwfs_lab.shops.line.anytime.timed_exchange import (
    DUE,
    EARLY_SLOPE,
    JUMP,
    LATE_SLOPE,
    next_accepted,
    next_accepted_with_releases,
)


def searches(count, max_jobs):
    for seed in range(count):
        shop, name = due_shop(random.Random(seed), "line", max_jobs, (3, 99, 10**5)), list(PLAIN)[seed % len(PLAIN)]
        objective, rng = Objective(Instance(**shop), 0.4 * (seed % 3 == 2), name), np.random.default_rng(seed)
        if (n := len(shop["times"])) > 1:
            budget = Budget(1, iterations=100)
            yield shop, TimedSearch(objective, rng, budget, lambda jobs: None, rng.permutation(n), -(2**62))


def guide_value(shop, landscape, jobs):
    done, terms = np.array(completions(shop, jobs)), landscape.terms[:, jobs]
    lateness = done - terms[DUE]
    costs = np.where(lateness > 0, terms[LATE_SLOPE] * lateness + terms[JUMP], terms[EARLY_SLOPE] * lateness)
    return landscape.makespan_slope * done[-1] + costs.sum()


def test_a_move_passes_just_if_it_is_within_its_tolerance():
    """Where a cost jumps, the estimate is no bound, and so may also refuse a move that is within it."""
    for shop, search in searches(240, 7):
        landscape, chain, jobs = search.landscape, search.chain, search.best.tolist()
        before, _ = walk(landscape, chain, search.best.copy(), 0.0, 0, 0.0, 0)
        noise = 1e-9 * (1 + np.abs(landscape.terms[:3]).max() ** 2 + abs(before))
        assert before == pytest.approx(guide_value(shop, landscape, jobs), abs=noise), shop
        test = next_accepted_with_releases if landscape.has_releases else next_accepted
        for i, j, j_end in combinations(range(len(jobs) + 1), 3):
            for i_end in range(i + 1, j + 1):
                moved = jobs[:i] + jobs[j:j_end] + jobs[i_end:j] + jobs[i:i_end] + jobs[j_end:]
                change = guide_value(shop, landscape, moved) - before
                chain.batch.cuts[:2] = i + 1, i_end + 1, j + 1, j_end + 1
                chain.batch.tolerances[:2] = change - noise, change + noise
                passed, _ = test(
                    landscape.distances, chain.jobs, chain.times, landscape.makespan_slope, chain.batch, 0, 2
                )
                assert passed == 1 or (passed == 2 and landscape.terms[JUMP].any()), shop


def test_a_walk_keeps_a_sequence_and_knows_its_true_value():
    for shop, search in searches(160, 14):
        jobs, landscape = search.best.copy(), search.landscape._replace(seam_share=100)
        _, found = walk(landscape, search.chain, jobs, 2.0, 3000, np.inf, 1)
        assert sorted(jobs) == list(range(search.n)), shop
        assert found == np.inf or found == pytest.approx(search.objective(search.chain.best), rel=1e-9, abs=1e-3), shop


@pytest.mark.parametrize("name", [*PLAIN][2:])
def test_ils_reaches_the_optimum_and_repeats(name, monkeypatch):
    rng = np.random.default_rng(len(name))
    times = rng.integers(1, 100, (13, 4))
    instance = with_due_dates(Instance(times, releases=rng.integers(0, 400, 13) * (len(name) % 2)), (0.4, 0.6))
    first, again = (solve(instance, "ils", objective=name, iterations=300) for _ in range(2))
    monkeypatch.setattr("nwfs_lab.shops.line.proofs.branching._INSTANT_JOBS", 13)
    objective = Objective(instance, 0, name)
    assert first.sequence == again.sequence
    assert objective(first.sequence) == objective(instant_optimum(objective))
