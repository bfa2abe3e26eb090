"""What the tests of proofs share. NWFS_ROUNDS=20000 makes them search for longer."""

import itertools
import os

import numpy as np

from nwfs_lab import Budget, Instance, Objective
from nwfs_lab.search.enumeration import best_of_all
from nwfs_lab.shops.line.anytime.search import LineSearch
from nwfs_lab.shops.line.moves.tour import value
from nwfs_lab.shops.line.proofs.subsets import optimal_sequence

ROUNDS = int(os.environ.get("NWFS_ROUNDS", 400))


def random_objective(rng, max_jobs=12, alpha=None, as_setups=False):
    """With many ties, zero times, identical jobs, huge times, or distances that break the triangle inequality."""
    n, m = rng.integers(2, max_jobs + 1), rng.integers(1, 7)
    times = rng.integers(0, rng.choice([1, 2, 4, 100, 100, 100, 10**6, 10**13, 2**54 // (n * m)]), (n, m))
    if rng.random() < 0.25:
        times = times[rng.integers(0, max(1, n // 2), n)]
    if rng.random() < 0.2:
        times = times * (rng.random((n, m)) < 0.6)
    instance = Instance(times)
    if rng.random() < 0.3:
        d = rng.integers(0, times.sum(axis=1).max() + 1, (n + 1, n + 1))
        d = np.maximum(d, instance.distances) if as_setups else d
        d[:, -1], d.flags.writeable = 0, False
        vars(instance)["distances"] = d
    return Objective(instance, rng.choice([0, 0, 0, 1, 0.5, 0.001, 0.999, rng.random()]) if alpha is None else alpha)


def optimum(objective):
    return value(objective.distances, *objective.weights, optimal_sequence(objective.distances, *objective.weights))


def poor_search(objective, rng, iterations):
    """One that knows only a random sequence and no bound, and notes each bound that it is told."""
    search = LineSearch(objective, rng, Budget(1, iterations=iterations), lambda jobs: None)
    return made_poor(search, rng)


def made_poor(search, rng, bound=-1):
    search.incumbent, search.bound, search.told = 2**63, bound, []
    search.offer(rng.permutation(search.n))
    search.tell_bound = search.told.append
    return search


def stop_at_random(rng, monkeypatch):
    """End the budget at some look at the clock, in whichever step that falls."""
    looks, last, used = itertools.count(), 10 ** rng.uniform(0, 3.7), vars(Budget)["used"].fget
    monkeypatch.setattr(Budget, "used", property(lambda budget: 1.0 if next(looks) > last else used(budget)))


def hard_shop(rng, max_jobs, due=False, huge=10**11):
    """The arguments of an Instance on a plain line: with ties, zeros, decimals, huge times, ready times or releases."""
    n, m = rng.randint(1, max_jobs), rng.randint(1, 5)
    high, parts = rng.choice((1, 3, 99, 99, 10**7, huge)), rng.choice((1, 1, 10))

    def draw(count, most):
        return [rng.choice((0, *[rng.randint(0, most)] * 5)) / parts for _ in range(count)]

    kinds = [draw(m, high) for _ in range(n)]
    shop = {"times": [rng.choice(kinds) for _ in range(n)] if rng.random() < 0.2 else kinds}
    shop |= {"ready": draw(m, 2 * high)} if rng.random() < 0.3 else {}
    shop |= {"releases": draw(n, n * high)} if rng.random() < 0.3 else {}
    return shop | ({"job_data": {"due": draw(n, n * high), "weight": draw(n, 5)}} if due else {})


def least_by_enumeration(objective):
    return objective(best_of_all(objective, range(objective.instance.n_jobs), lambda: False, lambda plan: None)[0])
