"""ISA, AIT and CFI against Ye (2017). The thesis counts jobs from 1."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import literal
from nwfs_lab import Instance, Objective, solve, taillard_instance
from nwfs_lab.instances.catalogue import best_known
from nwfs_lab.problem.isa import scaled_indices
from nwfs_lab.shops.line.moves.insertion import best_forward_move, better_order
from nwfs_lab.shops.line.moves.numbering import new_scan
from nwfs_lab.shops.line.moves.scan import exchange_pass
from nwfs_lab.shops.line.moves.tour import completions, new_tour, shift_change, swap_change
from support import TABLE_3_1, TABLE_3_3, alphas, data, times


def jobs(*numbers):
    return [number - 1 for number in numbers]


def indices(rows, sequenced):
    instance = Instance(rows)
    rest = np.array([job for job in range(len(rows)) if job not in sequenced])
    last, columns = [len(rows), *sequenced][-1], instance.ticks[rest].T.copy()
    whole, remainder = scaled_indices(instance.ticks, instance.distances, last, rest, columns)
    return whole + remainder / (rest.size - 1)


def test_the_isa_example():
    assert indices(TABLE_3_1, []) == pytest.approx([1012.4, 1596.8, 1430.8, 1146, 945.2, 822.8])
    assert indices(TABLE_3_1, jobs(6)) == pytest.approx([648.25, 1452.8, 991.5, 960.75, 379.5], abs=0.051)
    assert solve(TABLE_3_1, "isa").sequence == jobs(6, 5, 1, 4, 3, 2)


@pytest.mark.parametrize(
    ("r", "sequence", "makespan"),
    [
        (0, jobs(6, 5, 1, 4, 3, 2), 616),
        (1, jobs(6, 3, 2, 5, 1, 4), 601),
        (2, jobs(3, 2, 4, 6, 5, 1), 584),
        (3, jobs(6, 3, 2, 4, 5, 1), 565),
        (None, jobs(6, 3, 2, 4, 5, 1), 565),
    ],
)
def test_the_ait_example(r, sequence, makespan):
    solution = solve(TABLE_3_1, "ait", r=r)
    assert (solution.sequence, solution.makespan) == (sequence, makespan)


def test_the_cfi_example():
    assert indices(TABLE_3_3, []) == pytest.approx([205.25, 211, 199.25, 222.25, 230.25])
    assert indices(TABLE_3_3, jobs(3)) == pytest.approx([155, 55.33, 153, 100.33], abs=0.01)  # printed: 53.33
    objective = Objective(Instance(TABLE_3_3), 0)
    d, start = objective.distances, np.array(solve(TABLE_3_3, "isa").sequence)
    assert (start.tolist(), objective(start)) == (jobs(3, 2, 1, 5, 4), 501)
    assert (objective(jobs(3, 2)), objective(jobs(2, 3))) == (129, 130)
    assert better_order(d, 0, 1, start[:2]).tolist() == jobs(3, 2)
    for k, expected, tct, changes in [
        (3, jobs(1, 3, 2), 228, [22, 10, 13]),
        (4, jobs(1, 3, 2, 5), 359, [36, 16, 36, 20, 18, 13]),
        (5, jobs(1, 3, 2, 4, 5), 503, [50, 32, 22, 54, 37, 46, 34, 39, 14, 1]),
    ]:
        partial = exchange_pass(d, 0, 1, start[:k], new_scan(objective))
        assert (partial.tolist(), objective(partial)) == (expected, tct)
        tour = new_tour(d, partial)
        state = (d, 0, 1, tour, completions(d, tour, k), k)
        assert changes == [
            swap_change(*state, i, j) if j > i + 1 else shift_change(*state, i, j, j + 1)
            for i in range(1, k)
            for j in range(i + 1, k + 1)
        ]
    assert objective(best_forward_move(d, 0, 1, partial)) == 504
    solution = solve(TABLE_3_3, "cfi")
    assert (solution.sequence, solution.total_completion_time) == (jobs(3, 2, 1, 5, 4), 501)


def test_all_of_taillard():
    rows = data("taillard_expected.csv")
    assert len(rows) == 120
    for row in rows:
        isa, ait, cfi = (solve(taillard_instance(row["name"]), name) for name in ("isa", "ait", "cfi"))
        found = [row["name"], isa.makespan, isa.total_completion_time, ait.makespan, cfi.total_completion_time]
        assert list(map(str, found)) == list(row.values())


@pytest.mark.parametrize(("first", "arpd", "mpd"), [(1, 0.87, 3.03), (11, 1.34, 3.52), (21, 0.74, 1.47)])
def test_cfi_gives_table_4_6_at_20_jobs(first, arpd, mpd):
    instances = [taillard_instance(f"ta{number:03}") for number in range(first, first + 10)]
    rpd = [100 * (solve(i, "cfi").total_completion_time / best_known(i, "tct").ticks - 1) for i in instances]
    assert (round(np.mean(rpd), 2), round(max(rpd), 2)) == (arpd, mpd)


@given(times(max_jobs=11), st.integers(0, 6))
def test_the_fast_code_equals_the_literal_steps(rows, r):
    assert solve(rows, "isa").sequence == literal.isa(rows)
    assert solve(rows, "ait", r=r).sequence == literal.ait_or_cfi(rows, 1, r)
    assert solve(rows, "cfi", r=r).sequence == literal.ait_or_cfi(rows, 0, r)


@given(times(highs=(1, 3, 99)), alphas)
def test_neh_equals_its_literal_steps(rows, alpha):
    assert solve(rows, "neh", alpha=alpha).sequence == literal.neh(rows, alpha)


def test_the_rules_keep_ties_in_order():
    rows = [[2, 2], [1, 1], [3, 1], [9, 9]]
    assert [solve(rows, name).sequence for name in ("fcfs", "spt", "lpt")] == [[0, 1, 2, 3], [1, 0, 2, 3], [3, 0, 2, 1]]
