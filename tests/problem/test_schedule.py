import pytest
from hypothesis import given
from hypothesis import strategies as st

import literal
from nwfs_lab import InputError, Instance, Objective, Schedule, Solution
from support import alphas, times


def test_a_schedule_by_hand():
    schedule = Schedule(Instance([[2, 5], [1, 1]]), [0, 1])
    assert schedule.starts.tolist() == [[0, 2], [6, 7]]
    assert schedule.ends.tolist() == [[2, 7], [7, 8]]
    assert (schedule.makespan, schedule.total_completion_time) == (8, 15)
    assert schedule.utilisation.tolist() == [3 / 8, 6 / 8]


def test_a_job_with_a_zero_time_still_passes_that_machine_in_order():
    assert Schedule(Instance([[1, 9], [1, 0]]), [0, 1]).ends.tolist() == [[1, 10], [10, 10]]


@given(times(), st.randoms())
def test_every_time_equals_the_plain_timetable(rows, rng):
    sequence = rng.sample(range(len(rows)), len(rows))
    schedule = Schedule(Instance(rows), sequence)
    assert schedule.ends[sequence].tolist() == literal.timetable([rows[job] for job in sequence])
    assert (schedule.ends - schedule.starts).tolist() == rows
    assert (schedule.makespan, schedule.total_completion_time) == literal.objectives(rows, sequence)


@given(times(highs=(1, 3, 99)), alphas, st.randoms())
def test_the_objective_is_proportional_to_the_stated_blend(rows, alpha, rng):
    objective, cost = Objective(Instance(rows), alpha), literal.cost_of(rows, alpha)
    one, other = (rng.sample(range(len(rows)), len(rows)) for _ in range(2))
    assert objective(one) * cost(other) == objective(other) * cost(one)


@pytest.mark.parametrize("sequence", [[0], [0, 0], [0, 2], [-1, 0], [0.0, 1.0], None, "01", {0, 1}, [[0, 1]], [[0], 1]])
def test_only_a_permutation_is_a_sequence(sequence):
    with pytest.raises(InputError, match="each of the jobs 0 to 1 exactly once"):
        Schedule(Instance([[1], [2]]), sequence)


@pytest.mark.parametrize("alpha", [-0.1, 1.5, float("nan"), "half", True, None])
def test_alpha_lies_between_0_and_1(alpha):
    with pytest.raises(InputError, match="alpha="):
        Objective(Instance([[1]]), alpha)


def test_a_solution_refuses_an_objectives_name():
    with pytest.raises(InputError, match=r"Objective\(instance, 0, 'tardy_jobs'\)"):
        Solution([[1, 2]], [0], objective="tardy_jobs")
