"""The judge on every objective, with releases and first setups."""

import math
import pickle
import random

import numpy as np
import pytest

from due_dates import PLAIN, completions, distance_from_due, due_shop, value
from nwfs_lab import InputError, Instance, Objective, Schedule, Timetable, solve
from support import TABLE_3_3, heard

DATA = {"due": [60, 100, -5, 150, 120], "weight": [1, 0, 2, 3, 1]}


@pytest.mark.parametrize("kind", ["line", "parallel"])
def test_the_judge_equals_a_plain_simulation(kind):
    for seed in range(150):
        rng = random.Random(seed)
        shop = due_shop(rng, kind, max_jobs=9)
        instance, jobs = Instance(**shop), rng.sample(range(len(shop["times"])), len(shop["times"]))
        schedule = Schedule(instance, jobs)
        assert schedule.completions[jobs].tolist() == completions(shop, jobs), seed
        assert Schedule(instance, Timetable(schedule.starts)).makespan == schedule.makespan, seed
        for name in (*PLAIN, distance_from_due):
            objective, some = Objective(instance, 0, name), jobs[: rng.randint(0, len(jobs))]
            assert objective.value_of(schedule) == value(shop, name, jobs), (seed, name)
            assert objective.bound_of(objective(some)) == value(shop, name, some), (seed, name)
            blend = Objective(instance, 0.3, name)
            assert blend(jobs) == blend.weigh(schedule), (seed, name)


def test_a_blend_divides_by_the_isa_sequence_with_all_jobs_due_at_0():
    instance = Instance(np.array(TABLE_3_3) / 10, job_data={"due": [6.05, 10, -0.5, 15, 12], "weight": DATA["weight"]})
    isa, jobs = solve(instance, "isa"), Schedule(instance, range(5))
    scales = {
        "total_tardiness": isa.total_completion_time,
        "weighted_tardiness": isa.completions @ DATA["weight"],
        "max_lateness": isa.makespan,
        "tardy_jobs": 5,
        distance_from_due: distance_from_due(isa),
    }
    for name, scale in scales.items():
        blend = Objective(instance, 0.25, name)
        expected = 0.25 * jobs.makespan / isa.makespan + 0.75 * blend.criterion_of(jobs) / scale
        assert blend.value_of(jobs) == pytest.approx(expected)
        assert blend.bound_of(blend(range(5))) == pytest.approx(expected)
        assert blend.blend_of(jobs.makespan, blend.criterion_of(jobs)) == pytest.approx(expected)


def test_a_job_that_completes_on_its_due_date_is_not_late():
    instance = Instance([[0.1], [0.2]], job_data={"due": [0.1, 0.1 + 0.2]})
    assert solve(instance, "fcfs", objective="tardy_jobs").value == 0
    thirds = Instance([[1]], releases=[1 / 3], job_data={"due": [4 / 3]})
    assert solve(thirds, "fcfs", objective="max_lateness").value == 0


def test_releases_and_first_setups_are_part_of_the_identity():
    plain, first = Instance(TABLE_3_3), np.ones((4, 5))
    variants = [plain, plain.changed(releases=[0, 0, 0, 0, 0.5]), plain.changed(first_setups=first)]
    variants += [variants[1].changed(capacities=2), plain.changed(capacities=2)]
    assert len(set(variants)) == len(variants)
    assert [pickle.loads(pickle.dumps(variant)).changed() for variant in variants] == variants
    assert Instance(TABLE_3_3, releases=[0] * 5, first_setups=0 * first) == plain
    assert Schedule(variants[2], [3, 0, 1, 2, 4]).setups.sum(axis=1).tolist() == [0, 0, 0, 4, 0]


def test_release_dates_in_the_job_data_bind_nothing():
    instance = Instance([[1], [1]], job_data={"release": [5, 5], "due": [0, 0]})
    solution, said = heard(solve, instance, objective="total_tardiness")
    assert (solution.value, "are not kept" in said) == (3, True)
    solution, said = heard(solve, instance.changed(releases=[5, 5]), objective="total_tardiness")
    assert (solution.value, said) == (13, "")


@pytest.mark.parametrize("capacities", [1, 2])
def test_a_timetable_must_keep_releases(capacities):
    with pytest.raises(InputError, match="Job 1 starts before its release"):
        Schedule(Instance([[1], [1]], releases=[0, 5], capacities=capacities), Timetable([0, 4]))


def test_alpha_is_0_with_an_objective_unless_given():
    instance = Instance(TABLE_3_3, job_data=DATA)
    assert [solve(instance, objective=name).alpha for name in (None, "tardy_jobs", "makespan")] == [1, 0, 1]
    solution = solve(instance, objective="total_tardiness", alpha=1)
    assert solution.value == solution.makespan == solve(instance).makespan
    assert solution.objective_value == (solution.completions - DATA["due"]).clip(0).sum()
    assert solve(instance, objective=Objective(instance, 0.5, "max_lateness")).alpha == 0.5


def fails(schedule):
    return schedule.instance.job_data["power"]


@pytest.mark.parametrize(
    ("data", "objective", "message"),
    [
        ({}, "total_tardiness", "has no due dates, which total tardiness needs"),
        ({"due": DATA["due"]}, "weighted_tardiness", "has no weights"),
        ({"due": [1, math.nan, 1, 1, 1]}, "tardy_jobs", 'job "J2" has nan. Give it a due date'),
        ({"due": list("abcde")}, "max_lateness", "not one number for each job"),
        ({"weight": [1, 1, -2, 1, 1]}, "weighted_completion_time", 'job "J3" has the negative weight -2'),
        ({"due": [2.0**62] * 5}, "max_lateness", "too many digits"),
        (DATA, "tardiness", 'Unknown objective "tardiness". Did you mean .*total_tardiness'),
        (DATA, fails, '"fails" failed on "instance": KeyError'),
        (DATA, lambda schedule: math.nan, "gave nan"),
        (DATA, lambda schedule: schedule.ends, "one finite number"),
    ],
)
def test_bad_input_is_explained(data, objective, message):
    with pytest.raises(InputError, match=message):
        solve(Instance(TABLE_3_3, job_data=data), objective=objective)


@pytest.mark.parametrize(
    ("extras", "message"),
    [
        ({"releases": [1, 2]}, "releases has shape"),
        ({"releases": [0, 0, -1, 0, 0]}, r"releases\[2\]: -1 is not a time"),
        ({"first_setups": TABLE_3_3}, r"first_setups\[machine, job\]"),
        ({"first_setups": np.ones((4, 5)), "capacities": 2}, "both setups and parallel machines"),
    ],
)
def test_bad_extras_are_explained(extras, message):
    with pytest.raises(InputError, match=message):
        Instance(TABLE_3_3, **extras)
