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
        instance, said = heard(Instance, TIMES, releases=pd.Series([4, 3, 2, 1], index))
        assert instance.releases.tolist() == [4, 3, 2, 1]
        assert ("It was taken in its order" in said) == (index == list("wxyz"))
    with pytest.raises(InputError, match="releases is labelled b, a, c and e, which cannot be matched"):
        Instance(TIMES, releases=pd.Series([4, 3, 2, 1], list("bace")))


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


def test_labels_match_whatever_their_case_spaces_and_unit():
    timed = TIMES.add_suffix(" (min)")
    instance = Instance(
        timed, releases=pd.Series([4, 3, 2, 1], ["D", " c", "B", "A"]), ready=pd.Series([7, 8, 9], MACHINES[::-1])
    )
    assert (instance.releases.tolist(), instance.ready) == ([1, 2, 3, 4], (9, 8, 7))
    solution = solve(timed, "spt")
    assert replay(solution, TIMES.rename(index=str.upper).iloc[::-1, ::-1]).makespan == solution.makespan
    by_case = Instance([[1], [2]], job_names=["a", "A"], releases=pd.Series([5, 6], ["A", "a"]))
    assert by_case.releases.tolist() == [6, 5]


def test_unnamed_jobs_get_a_warning_only_if_their_labels_disagree():
    due = pd.Series([4, 3, 2, 1], JOBS)
    for weight, is_warned in ((due, False), (due[::-1], True)):
        said = heard(Instance, TIMES.to_numpy(), job_data={"due": due, "weight": weight})[1]
        assert ("is labelled d, c, b and a, and not a, b, c and d" in said) == is_warned


def test_actual_times_in_another_unit_are_converted():
    minutes, hours = (15 * TIMES).add_suffix(" (min)"), (TIMES / 4).add_suffix(" (h)")
    minutes.to_csv("minutes.csv")
    hours.to_csv("hours.csv")
    for planned, actual in ((minutes, hours), (hours, minutes), (*read_instances("minutes.csv"), hours)):
        solution = solve(planned, "spt")
        assert replay(solution, actual).completions.tolist() == solution.completions.tolist()
    assert replay(solution, read_instances("hours.csv")[0]).makespan == solution.makespan


def test_job_data_that_displaces_a_dataframes_own_says_so():
    for given, is_warned in (({"due": [9] * 4}, True), ({"weight": [9] * 4}, False)):
        instance, said = heard(Instance, TIMES.assign(Weight=[1, 5, 2, 2]), job_data=given)
        assert (list(instance.job_data), '"weight" is not kept after all' in said) == (list(given), is_warned)
