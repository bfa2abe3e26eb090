import pytest

from nwfs_lab import Bounded, HeuristicError, InputError, Instance, solve
from nwfs_lab.plugins.registry import Registry
from support import TABLE_3_1, drop_in

BUILT_IN = [
    plugin.name for plugin in Registry().plugins if (plugin.kind, plugin.source.kind) == ("heuristic", "built-in")
]


@pytest.mark.parametrize("name", BUILT_IN)
@pytest.mark.parametrize(
    ("rows", "makespan"),
    [
        ([[3, 4]], 7),
        ([[3], [4], [5]], 12),
        ([[0, 0]] * 30, 0),
        ([[2**40, 2**40]] * 25, 26 * 2**40),
        ([[0.1], [0.2]], 0.3),
    ],
)
@pytest.mark.parametrize("alpha", [0, 0.5, 1])
def test_edge_cases(name, rows, makespan, alpha):
    instance = Instance(rows, job_data={"due": range(len(rows))})
    assert solve(instance, name, alpha=alpha, time_limit=0.02).makespan == makespan


def test_a_function_gets_what_it_asks_for():
    seen = {}

    def probe(instance, objective, r, rng, budget, depth=1):
        seen.update(alpha=objective.alpha, r=r, seconds=budget.seconds, depth=depth)
        return rng.permutation(instance.n_jobs)

    first, again, other = (
        solve(TABLE_3_1, probe, alpha=0.5, r=3, seed=seed, time_limit=2, depth=4) for seed in (1, 1, 2)
    )
    assert seen == {"alpha": 0.5, "r": 3, "seconds": 2, "depth": 4}
    assert first.sequence == again.sequence != other.sequence
    assert (first.optimal, first.lower_bound) == (False, None)


def test_a_drop_in_is_found_by_name():
    drop_in("def backwards(instance): return range(instance.n_jobs)[::-1]", heuristics="backwards")
    assert solve([[1], [2]], "backwards").sequence == [1, 0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"heuristic": "cif"}, "Did you mean cfi"),
        ({"heuristic": "cfi", "depth": 1}, 'option of cfi "depth"'),
        ({"r": -1}, "r=-1"),
        ({"alpha": 2}, "alpha=2"),
        ({"time_limit": -1}, "time_limit=-1"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        solve(TABLE_3_1, **arguments)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda instance: [0, 0], "more than once"),
        (lambda instance, objective: Bounded([0, 1], 99), "claims a lower bound"),
        (lambda instance: Bounded([0, 1], 3), "without asking for the objective"),
        (lambda instance: instance.distances.setflags(write=True) or [0, 1], "changed its input"),
    ],
)
def test_what_a_heuristic_returns_is_checked(function, message):
    with pytest.raises(HeuristicError, match=message):
        solve(Instance([[1], [2]]), function)


def test_every_solve_builds_its_own_distance_matrix():
    instance, matrices = Instance(TABLE_3_1), []
    for _ in range(2):
        solve(instance, lambda instance: matrices.append(vars(instance)["distances"]) or range(6))
    assert matrices[0] is not matrices[1]
