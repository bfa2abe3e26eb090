"""Setups, ready times, parallel machines and job data: the model and its judge."""

import pickle
import random

import numpy as np
import pytest

from nwfs_lab import HeuristicError, InputError, Instance, Objective, Schedule, Timetable, solve, taillard_instance
from nwfs_lab.instances.catalogue import best_known
from shops import is_feasible, random_shop, simulated

TIMES = [[7, 3, 9], [4, 8, 2], [6, 5, 11], [10, 2, 6], [3, 9, 4]]
ONES = np.ones((3, 5, 5), int)


@pytest.mark.parametrize("kind", ["line", "parallel"])
def test_the_judge_and_the_objective_equal_a_plain_simulation(kind):
    for seed in range(400):
        rng = random.Random(seed)
        shop = random_shop(rng, kind)
        instance = pickle.loads(pickle.dumps(Instance(**shop)))
        order = rng.sample(range(instance.n_jobs), instance.n_jobs)
        schedule = Schedule(instance, order)
        assert (schedule.makespan, schedule.total_completion_time) == simulated(shop, order), seed
        part = order[: rng.randint(0, len(order))]
        assert (Objective(instance, 1)(part), Objective(instance, 0)(part)) == simulated(shop, part), seed
        assert (Schedule(instance, Timetable(schedule.starts)).ends == schedule.ends).all(), seed
        assert instance.changed() == instance == Instance(**shop), seed


def test_a_timetable_passes_if_and_only_if_it_is_feasible_and_gets_machines_that_never_clash():
    passed = 0
    for seed in range(1500):
        rng = random.Random(seed)
        shop = random_shop(rng, "parallel", highs=(1, 3))
        starts = [rng.randint(0, 10) for _ in shop["times"]]
        if not is_feasible(shop, starts):
            with pytest.raises(InputError, match="none of its . machines is free"):
                Schedule(Instance(**shop), Timetable(starts))
            continue
        passed, schedule = passed + 1, Schedule(Instance(**shop), Timetable(starts))
        assert schedule.starts[:, 0].tolist() == starts
        held = [
            (stage, schedule.machines[job, stage], moment)
            for job, stage in np.ndindex(schedule.starts.shape)
            for moment in range(schedule.starts[job, stage], schedule.ends[job, stage])
        ]
        assert len(set(held)) == len(held), seed
    assert 300 < passed < 1200


def test_decimals_share_one_scale():
    shop = Instance([[1, 2], [3, 4]], setups=[[[0, 0.5], [0, 0]]] * 2, ready=[0.25, 0])
    assert Schedule(shop, [0, 1]).starts.tolist() == [[0.25, 1.25], [1.75, 4.75]]
    assert Schedule(shop, Timetable([0.25, 2])).makespan == 9


@pytest.mark.parametrize(
    ("starts", "message"),
    [
        ([0, 1], "Job 1 reaches machine 0 before job 0 has left it and it is set up"),
        ([0, 1.5], "Job 1 starts at 1.5"),
        ([-1, 9], "Job 0 starts at -1"),
        ([0, float("nan")], "Job 1 starts at nan"),
        ([[0, 2], [9, 12]], "A job never waits"),
        ([0], "not 2 numbers"),
    ],
)
def test_a_wrong_timetable_is_the_heuristics_fault(starts, message):
    with pytest.raises(HeuristicError, match=f"no feasible timetable.*{message}"):
        solve(Instance([[1, 2], [3, 4]], setups=ONES[:2, :2, :2]), lambda instance: Timetable(starts))


def test_a_variant_is_another_instance_and_a_trivial_one_is_not():
    plain = taillard_instance("ta001")
    parts = [{"setups": np.ones((5, 20, 20))}, {"ready": [0, 0, 0, 0, 1]}, {"capacities": 2}, {"capacities": 3}]
    variants = [Instance(plain.times, **extras) for extras in (*parts, {"job_data": {"due": range(20)}})]
    assert len({plain.digest, *(instance.digest for instance in variants)}) == 6
    assert [best_known(instance, "makespan") for instance in variants] == [None] * 5
    assert Instance(plain.times, setups=np.zeros((5, 20, 20)), ready=[0] * 5, capacities=[1] * 5, job_data={}) == plain


def test_job_data_is_read_only_and_releases_are_not_ignored_in_silence():
    instance = Instance(TIMES, job_data={"release": [0, 0, 9, 0, 0], "colour": list("abcde")}).copy()
    with pytest.raises(ValueError, match="read-only"):
        instance.job_data["release"][0] = 1
    with pytest.warns(UserWarning, match="may start a job before its release"):
        assert solve(instance, "exact").makespan == 44


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"setups": ONES[0]}, r"has shape \(5, 5\), where \(3, 5, 5\) is needed"),
        ({"setups": -ONES}, r"setups\[0\]\[0\]\[0\]: -1 is not a time"),
        ({"setups": [[1], [2, 3]]}, "is not a table of numbers"),
        ({"setups": ONES * 2**60}, "too many digits"),
        ({"setups": ONES, "capacities": 2}, "both setups and parallel machines"),
        ({"capacities": [2, 0, 1]}, r"capacities\[1\]=0 is not allowed"),
        ({"capacities": [2, 1.5, 1]}, "whole number"),
        ({"capacities": [2, 2]}, "does not fit 3 stages"),
        ({"ready": [1, 2]}, "ready does not fit 3 stages"),
        ({"ready": [1, -2, 0]}, r"ready\[1\]: -2 is not a time"),
        ({"ready": [1, None, 0]}, "is not a time"),
        ({"job_data": {"due": [1, 2]}}, "for each of 5 jobs"),
        ({"job_data": [1, 2, 3, 4, 5]}, "no dict"),
    ],
)
def test_bad_parts_are_refused(parts, message):
    with pytest.raises(InputError, match=message):
        Instance(TIMES, **parts)


def test_huge_setups_are_refused_before_they_are_touched():
    with pytest.raises(InputError, match="the limit is 800 MB"):
        Instance(np.ones((5000, 20)), setups=np.broadcast_to(1, (20, 5000, 5000)))
