"""The moves, searches, proofs and fronts on every objective, in every kind of shop."""

import random
from functools import partial
from itertools import permutations

import numpy as np
import pytest

import literal
from due_dates import PLAIN, all_completions, completions, distance_from_due, due_shop, value, value_at
from nwfs_lab import Bounded, InputError, Instance, Objective, moves, pareto_front, solve
from nwfs_lab.instances import with_due_dates
from nwfs_lab.search.bounds import quick_bound
from nwfs_lab.search.enumeration import instant_optimum
from nwfs_lab.search.passes import moves_for
from support import TABLE_3_3, heard

KINDS = pytest.mark.parametrize("kind", ["line", "parallel"])
OBJECTIVES = [*PLAIN, distance_from_due]


def cases(kind, count, **sizes):
    """Each objective in turn. Every third round is a blend, whose values the judge's own test covers."""
    for seed in range(count):
        shop, name = due_shop(rng := random.Random(seed), kind, **sizes), OBJECTIVES[seed % len(OBJECTIVES)]
        is_blend = seed // len(OBJECTIVES) % 3 == 2
        objective = Objective(Instance(**shop), 0.4 * is_blend, name)
        yield rng, shop, objective, objective if is_blend else partial(value, shop, name)


def due_instance(jobs, seed=0, **extras):
    times = np.random.default_rng(seed).integers(1, 100, (jobs, 4))
    return with_due_dates(Instance(times, **extras), (0.4, 0.6))


@KINDS
def test_each_move_equals_enumeration(kind):
    for rng, shop, objective, cost in cases(kind, 108, max_jobs=7):
        jobs = rng.sample(range(len(shop["times"])), len(shop["times"]))
        for exchange in (False, True):
            built = moves.insertion_pass(objective, jobs, exchange=exchange)
            assert built.tolist() == literal.insertion_pass(cost, jobs, exchange), shop
        assert moves.best_exchange(objective, jobs).tolist() == literal.best_exchange(cost, jobs), shop
        assert moves.best_reinsertion(objective, jobs).tolist() == literal.best_reinsertion(cost, jobs), shop
        inserted = literal.insert(cost, jobs[1:], jobs[:1])
        added = objective(inserted) - objective(jobs[1:])
        assert moves.best_insertion(objective, jobs[1:], jobs[0]) == (inserted.index(jobs[0]), added), shop
        forward = min(literal.forward_moves(jobs), key=cost, default=jobs)
        assert moves_for(objective).best_forward_move(np.array(jobs)).tolist() == forward, shop
        local = moves.local_search(objective, jobs).tolist()
        assert literal.best_exchange(cost, local) == literal.best_reinsertion(cost, local) == local, shop


def test_exact_equals_enumeration_on_a_line():
    for _, shop, objective, cost in cases("line", 135):
        best = list(min(permutations(range(len(shop["times"]))), key=lambda jobs: cost(list(jobs))))
        found = solve(objective.instance, "exact", objective=objective)
        assert cost(found.sequence) == cost(best), shop
        if objective.is_called:
            assert (found.optimal, found.lower_bound) == (False, None), shop
        else:
            assert (found.optimal and found.lower_bound == found.value) or objective.is_rounded, shop
            assert quick_bound(objective) <= objective(best), shop


def test_branching_alone_finds_the_optimum():
    for _, shop, objective, _ in cases("line", 400):
        if not objective.is_called:
            assert objective(instant_optimum(objective)) == min(
                map(objective, permutations(range(len(shop["times"]))))
            ), shop


def test_exact_equals_the_best_of_all_timetables_with_parallel_machines():
    for seed in range(63):
        shop, name = due_shop(random.Random(seed), "parallel", 3, (1, 2)), OBJECTIVES[seed % len(OBJECTIVES)]
        instance, jobs = Instance(**shop), range(len(shop["times"]))
        found = solve(instance, "exact", objective=name)
        if name is distance_from_due:
            assert found.value == min(value(shop, name, order) for order in permutations(jobs)), shop
            assert (found.optimal, found.lower_bound) == (False, None)
            continue
        points = {(max(done), value_at(shop, name, jobs, done)) for done in all_completions(shop)}
        assert (found.value, found.optimal) == (min(second for _, second in points), True), shop
        if name != "makespan":
            front = pareto_front(instance, objective=name)
            assert (points_of(front), front.exact) == (non_dominated(points), True), shop


def points_of(front):
    return [(schedule.makespan, second) for schedule, second in zip(front, front.values, strict=True)]


def non_dominated(points):
    return sorted(p for p in points if not any(q != p and q[0] <= p[0] and q[1] <= p[1] for q in points))


def test_the_front_of_a_small_line_equals_enumeration():
    for seed in range(24):
        shop, name = due_shop(random.Random(seed), "line", 5), OBJECTIVES[1 + seed % (len(OBJECTIVES) - 1)]
        orders = permutations(range(len(shop["times"])))
        points = {(max(completions(shop, jobs)), value(shop, name, jobs)) for jobs in orders}
        front = pareto_front(Instance(**shop), objective=name)
        assert (points_of(front), front.exact) == (non_dominated(points), name is not distance_from_due), shop


def test_a_larger_front_is_searched_and_repeats():
    first, again = (pareto_front(due_instance(20), objective="total_tardiness", iterations=60) for _ in range(2))
    assert points_of(first) == points_of(again) == non_dominated(set(points_of(first)))
    assert (len(first) > 2, first.exact, first.objective) == (True, False, "total_tardiness")


def test_a_proof_that_is_cut_short_claims_no_more_than_holds():
    instance = due_instance(15, releases=np.arange(15) * 10)
    optimum = solve(instance, "exact", objective="weighted_completion_time", time_limit=600)
    cut = solve(instance, "exact", objective="weighted_completion_time", iterations=2)
    assert (optimum.optimal, cut.optimal) == (True, False)
    assert cut.lower_bound <= optimum.value <= cut.value


@pytest.mark.parametrize("extras", [{}, {"capacities": 2, "releases": np.arange(14) * 20}])
@pytest.mark.parametrize("name", ["weighted_tardiness", "max_lateness", "tardy_jobs", distance_from_due])
def test_the_searches_minimise_what_is_named(name, extras):
    instance = due_instance(14, **extras)
    rules = [solve(instance, rule, objective=name).value for rule in ("spt", "edd", "atc", "isa")]
    for search, iterations in (("ils", 30), ("ig", 3)):
        found, again = (solve(instance, search, objective=name, iterations=iterations, seed=1) for _ in range(2))
        assert found.sequence == again.sequence
        assert found.value <= min(rules)
        assert found.trace_values == sorted(found.trace_values, reverse=True)


@pytest.mark.parametrize("heuristic", ["ait", "cfi"])
def test_ait_and_cfi_follow_their_procedure_on_a_named_objective(heuristic):
    for _, shop, objective, cost in cases("line", 18, max_jobs=7):
        if objective.has_weights:
            continue
        best = solve(objective.instance, "isa").sequence
        for _ in range(2):
            built = literal.insertion_pass(cost, best, exchange=True)
            best = min(best, built, min(literal.forward_moves(built), key=cost, default=built), key=cost)
        assert solve(objective.instance, heuristic, objective=objective, r=2).sequence == best, shop


def test_edd_and_atc_on_one_machine():
    instance = Instance([[4], [2], [6], [3]], job_data={"due": [9, 9, -1, 20], "weight": [1, 1, 1, 9]})
    assert solve(instance, "edd").sequence == [2, 0, 1, 3]
    overdue = instance.changed(job_data={"due": [0] * 4, "weight": [1, 1, 0, 9]})
    assert solve(overdue, "atc").sequence == [3, 1, 0, 2]  # the most weight a minute first
    assert solve(overdue, "atc", objective="total_tardiness").sequence == [1, 3, 0, 2]
    setups = np.zeros((1, 4, 4))
    setups[0, 3, 1] = 50
    assert solve(overdue.changed(setups=setups), "atc").sequence == [3, 0, 1, 2]
    with pytest.raises(InputError, match="no due dates, which edd needs"):
        solve(TABLE_3_3, "edd")


def test_an_objective_that_cannot_take_a_part_of_the_jobs_still_guides_the_moves():
    weights = np.array([1, 1, 1, 1, 50])
    found = solve(TABLE_3_3, "ig", objective=lambda schedule: schedule.completions @ weights, iterations=2)
    assert found.sequence[0] == 4


@pytest.mark.parametrize("part", ["weights", "distances"])
def test_the_weights_and_distances_do_not_pass_for_another_objective(part):
    def reader(instance, objective):
        getattr(objective, part)
        return range(instance.n_jobs)

    assert solve(due_instance(5), reader, objective="total_tardiness", alpha=1).sequence == [0, 1, 2, 3, 4]
    with pytest.raises(InputError, match="but the objective is total_tardiness"):
        solve(due_instance(5), reader, objective="total_tardiness")


def test_a_proof_for_another_objective_is_refuted():
    def mistaken(instance, objective):
        jobs = solve(instance, "exact", alpha=objective.alpha).sequence
        return Bounded(jobs, objective(jobs))

    found, said = heard(solve, due_instance(8), mistaken, objective="max_lateness")
    assert (found.optimal, found.lower_bound, "bound is false" in said) == (False, None, True)


@pytest.mark.parametrize("name", ["total_completion_time", "weighted_tardiness", "max_lateness", "tardy_jobs"])
def test_large_numbers_change_no_proof_with_parallel_machines(name):
    for seed in range(6):
        rng, found = np.random.default_rng(seed), []
        times, due, weight = rng.integers(1, 9, (4, 2)), rng.integers(0, 20, 4), rng.integers(0, 5, 4)
        for factor in (1, 3 * 10**8):
            data = {"due": due * factor, "weight": weight}
            solution = solve(Instance(times * factor, capacities=[2, 1], job_data=data), "exact", objective=name)
            found.append((solution.value / (1 if name == "tardy_jobs" else factor), solution.optimal))
        assert found[0] == found[1] == (found[0][0], True), seed
