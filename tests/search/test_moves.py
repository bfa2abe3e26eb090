from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import literal
from nwfs_lab import Instance, Objective
from nwfs_lab.shops.line.moves.insertion import best_forward_move, insert_best
from nwfs_lab.shops.line.moves.numbering import new_scan
from nwfs_lab.shops.line.moves.scan import apply_best_exchange, apply_best_reinsertion
from nwfs_lab.shops.line.moves.tour import completions, new_tour, shift_change, swap_change
from nwfs_lab.shops.line.proofs.subsets import optimal_sequence
from support import alphas, times


def setting(rows, alpha, rng):
    objective = Objective(Instance(rows), alpha)
    sequence = rng.sample(range(len(rows)), rng.randint(1, len(rows)))
    return objective, sequence, new_tour(objective.distances, np.array(sequence))


@given(times(), alphas, st.randoms())
def test_increments_equal_a_full_evaluation(rows, alpha, rng):
    objective, s, tour = setting(rows, alpha, rng)
    state = (objective.distances, *objective.weights, tour, completions(objective.distances, tour, len(s)), len(s))
    for i, j, end in combinations(range(len(s) + 1), 3):
        shifted = s[:i] + s[j:end] + s[i:j] + s[end:]
        assert shift_change(*state, i + 1, j + 1, end + 1) == objective(shifted) - objective(s)
    for i, j in combinations(range(len(s)), 2):
        if j > i + 1:
            assert swap_change(*state, i + 1, j + 1) == objective(literal.exchanged(s, i, j)) - objective(s)


@given(times(max_jobs=24), alphas, st.randoms())
def test_the_scans_follow_a_changing_tour(rows, alpha, rng):
    objective, sequence, tour = setting(rows, alpha, rng)
    scan, k = new_scan(objective), len(sequence)
    for fast, plain in [
        (apply_best_exchange, literal.best_exchange),
        (apply_best_reinsertion, literal.best_reinsertion),
    ] * 2:
        before, sequence = sequence, plain(objective, sequence)
        assert fast(objective.distances, *objective.weights, tour, k, scan) == (sequence != before)
        assert tour[1 : k + 1].tolist() == sequence


@pytest.mark.parametrize("alpha", [0, 0.5, 1])
@pytest.mark.parametrize("high", [2, 99, 10**9])
@pytest.mark.parametrize("reinsert", [False, True])
def test_skipping_rows_never_changes_the_exchange(alpha, high, reinsert):
    rng = np.random.default_rng(high)
    for machines in (2, 5, 20):
        objective = Objective(Instance(rng.integers(0, high + 1, (150, machines))), alpha)
        state = (objective.distances, *objective.weights)
        scan, tour = new_scan(objective), new_tour(objective.distances, np.arange(1))
        for k in range(2, 151):
            insert_best(*state, tour, k - 1, np.array([k - 1]))
            if reinsert:
                apply_best_reinsertion(*state, tour, k, scan)
            every_row = tour.copy()
            apply_best_exchange(*state, every_row, k, new_scan(objective))
            apply_best_exchange(*state, tour, k, scan)
            assert tour.tolist() == every_row.tolist()


def test_the_scan_is_narrow_only_while_that_is_safe():
    rng = np.random.default_rng(0)
    kinds = set()
    for high in (2**bits for bits in range(20, 30)):
        objective = Objective(Instance(rng.choice([0, high], (12, 3))), 0)
        scan, tour = new_scan(objective), new_tour(objective.distances, np.arange(12))
        kinds.add(scan.weight.dtype.itemsize)
        apply_best_exchange(objective.distances, 0, 1, tour, 12, scan)
        assert tour[1:13].tolist() == literal.best_exchange(objective, list(range(12)))
    assert kinds == {4, 8}


@given(times(), alphas, st.randoms())
def test_the_best_forward_move(rows, alpha, rng):
    objective, sequence, _ = setting(rows, alpha, rng)
    expected = min(literal.forward_moves(sequence), key=objective, default=sequence)
    assert best_forward_move(objective.distances, *objective.weights, np.array(sequence)).tolist() == expected


@given(times(max_jobs=6, highs=(1, 3, 99)), alphas)
def test_dynamic_programming_equals_enumeration(rows, alpha):
    objective = Objective(Instance(rows), alpha)
    found = optimal_sequence(objective.distances, *objective.weights).tolist()
    assert sorted(found) == list(range(len(rows)))
    assert literal.cost_of(rows, alpha)(found) == literal.optimum(rows, alpha)
