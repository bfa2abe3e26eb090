"""pandas objects count by their labels, in whatever order they come."""

import random

import numpy as np
import pandas as pd
import pytest

import nwfs_lab
from nwfs_lab import InputError, Instance, read_instances, replay, solve
from support import heard

JOBS, MACHINES = list("abcd"), ["Cut", "Weld", "Paint"]
TIMES = pd.DataFrame([[12, 24, 5], [20, 3, 9], [19, 20, 4], [7, 8, 30]], pd.Index(JOBS, name="Order"), MACHINES)


def shuffled(rng, table):
    for axis in range(table.ndim):
        table = table.take(rng.sample(range(table.shape[axis]), table.shape[axis]), axis=axis)
    return table


@pytest.mark.parametrize("seed", range(10))
def test_the_order_of_labelled_values_changes_nothing(seed):
    rng, numbers = random.Random(seed), np.random.default_rng(seed)
    due, releases, ready = numbers.integers(99, size=4), numbers.integers(99, size=4), numbers.integers(99, size=3)
    setups, first = numbers.integers(9, size=(3, 4, 4)), numbers.integers(9, size=(3, 4))
    plain = Instance(
        TIMES.to_numpy(), setups=setups, first_setups=first, ready=ready, releases=releases, job_data={"due": due}
    )
    labelled = {
        "setups": [shuffled(rng, pd.DataFrame(matrix, JOBS, JOBS)) for matrix in setups],
        "first_setups": shuffled(rng, pd.DataFrame(first, MACHINES, JOBS)),
        "ready": shuffled(rng, pd.Series(ready, MACHINES)),
        "releases": shuffled(rng, pd.Series(releases, JOBS)),
        "job_data": shuffled(rng, pd.DataFrame({"due": due}, JOBS)),
    }
    named = Instance(TIMES.to_numpy(), job_names=JOBS, machine_names=MACHINES)
    variants = [Instance(TIMES, **labelled), Instance(TIMES.reset_index(), **labelled), named.changed(**labelled)]
    assert variants == [plain] * 3
    assert Instance(TIMES, capacities=shuffled(rng, pd.Series([1, 2, 3], MACHINES))).capacities == (1, 2, 3)


def test_row_numbers_are_no_names_even_where_the_jobs_are_numbered():
    book = TIMES.reset_index(drop=True).assign(Job=[3, 0, 1, 2], Due=[40, 10, 30, 20]).sort_values("Cut")
    instance, said = heard(Instance, book[MACHINES].to_numpy(), job_names=book["Job"], job_data={"due": book["Due"]})
    assert (instance.job_data["due"].tolist(), said) == (book["Due"].tolist(), "")


def test_labels_of_another_kind_count_in_their_order_and_a_slip_is_refused():
    for index in (None, list("wxyz"), [7, 5, 9, 8]):
        assert Instance(TIMES, releases=pd.Series([4, 3, 2, 1], index)).releases.tolist() == [4, 3, 2, 1]
    with pytest.raises(InputError, match="releases is labelled b, a, c and D, which cannot be matched"):
        Instance(TIMES, releases=pd.Series([4, 3, 2, 1], list("bacD")))


def test_row_numbers_in_another_order_get_a_warning():
    rows = pd.DataFrame(TIMES.to_numpy()).sort_values(0)
    instance, said = heard(Instance, rows, releases=pd.Series([4, 3, 2, 1]))
    assert (instance.releases.tolist(), "was taken as it stands" in said) == ([4, 3, 2, 1], True)


@pytest.mark.parametrize("seed", range(5))
def test_actual_times_are_matched_by_name(seed):
    solution, actual = solve(TIMES, "spt"), TIMES + np.arange(12).reshape(4, 3)
    expected, table = replay(solution, actual.to_numpy()).completions.tolist(), shuffled(random.Random(seed), actual)
    for given in (table, table.reset_index(), table.reset_index().sort_values("Cut"), Instance(table)):
        assert replay(solution, given).completions.tolist() == expected


def test_actual_times_that_were_sorted_and_have_no_names_get_a_warning():
    table = pd.DataFrame(TIMES.to_numpy())
    rows = table.sort_values(0)
    for planned, actual, is_warned in ((table, table, 0), (table, rows, 1), (rows, rows, 0), (rows, table, 1)):
        assert ("reindex(times.index)" in heard(replay, solve(planned, "spt"), actual)[1]) == is_warned


def test_unnamed_actual_times_keep_their_order_beside_machines_that_are_named_as_by_default():
    solution = solve(Instance([[1, 20], [3, 4]], machine_names=["M2", "M1"]), "fcfs")
    assert replay(solution, Instance([[1, 20], [3, 4]])).makespan == solution.makespan


def test_a_readers_options_hold_for_a_dataframe():
    (instance,) = read_instances(TIMES.assign(Due=50), columns=["Weld", "Cut"])
    assert (instance.times[0].tolist(), dict(instance.job_data)) == ([24, 12], {})


def test_a_lists_named_index_is_a_column():
    cases = pd.DataFrame({"Case": ["hip", "knee"], "Room": [1, 2], "Minutes": [60, 90]})
    plans = [
        heard(nwfs_lab.plan_day, table, planned="Minutes")[0] for table in (cases, cases.set_index(["Room", "Case"]))
    ]
    assert plans[0].timetable.equals(plans[1].timetable)
