"""Replays with releases, first setups and objectives."""

import random

import numpy as np
import pytest

from due_dates import PLAIN, distance_from_due, due_shop, value_at
from nwfs_lab import Instance, replay, solve

OBJECTIVES = [*PLAIN, distance_from_due]


@pytest.mark.parametrize("kind", ["line", "parallel"])
@pytest.mark.parametrize("policy", ["static", "shift", "adaptive"])
def test_a_replay_keeps_releases_and_first_setups_and_is_valued_like_a_plan(kind, policy):
    options = {"iterations": 1} if policy == "adaptive" else {}
    for seed in range(27):
        shop, name = due_shop(random.Random(seed), kind, 5, (9, 99)), OBJECTIVES[seed % len(OBJECTIVES)]
        shop["times"] = (np.array(shop["times"]) + 1).tolist()
        instance = Instance(**shop)
        plan = solve(instance, "ils", objective=name, iterations=2)
        as_planned = replay(plan, instance.times, policy=policy, **options)
        assert as_planned.objective_value <= plan.value, shop
        assert policy == "adaptive" or as_planned.completions.tolist() == plan.completions.tolist(), shop

        actual = instance.times * np.random.default_rng(seed).uniform(0.2, 1.5, (2, *instance.times.shape))
        played = replay(plan, actual, policy=policy, **options)
        assert (played.starts[..., 0] >= np.array(shop.get("releases", 0)) - 1e-9).all(), shop
        for scenario, (first, *_) in enumerate(played.sequence):
            expected = value_at(shop, name, range(instance.n_jobs), played.completions[scenario])
            assert played.objective_value[scenario] == pytest.approx(float(expected)), shop
            if instance.first_setups is not None:
                assert (played.starts[scenario, first] >= instance.first_setups[:, first] - 1e-9).all(), shop


def test_resequencing_counts_due_dates_from_the_present():
    """After the first job overruns, the second can no longer be on time, and should give way to the third."""
    instance = Instance([[10], [10], [10]], job_data={"due": [10, 20, 30]})
    plan, actual = solve(instance, "exact", objective="tardy_jobs"), [[15], [10], [10]]
    assert replay(plan, actual, policy="shift").objective_value == 3
    adapted = replay(plan, actual, policy="adaptive")
    assert (adapted.sequence, adapted.objective_value) == ([0, 2, 1], 2)
