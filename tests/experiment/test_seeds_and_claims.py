"""What a heuristic does not declare: its random numbers, and whether its bounds are true."""

import random
from pathlib import Path

import numpy as np
import pytest

import nwfs_lab
from nwfs_lab import Bounded, solve, taillard_instance
from nwfs_lab.tasks.authoring import contract
from support import BARE, TINY, cli, drop_in, results, sweep

DRAWS = """
import random, numba, numpy as np
KEPT, SEEDED, PLAIN = np.random.default_rng(), np.random.RandomState(42), random.Random(7)
compiled = numba.njit(lambda n: np.random.permutation(n))
WAYS = {
    "random": lambda n: random.sample(range(n), n),
    "numpy": np.random.permutation,
    "numba": compiled,
    "unseeded": lambda n: np.random.default_rng().permutation(n),
    "unseeded_random": lambda n: random.Random().sample(range(n), n),
    "kept": lambda n: KEPT.permutation(n),
    "seeded": SEEDED.permutation,
    "plain": lambda n: PLAIN.sample(range(n), n),
}
def draws(instance, way): return WAYS[way](instance.n_jobs)
def steady(instance): return np.random.default_rng(1).permutation(instance.n_jobs)
"""
WAYS = "heuristic.way=random,numpy,numba,unseeded,unseeded_random,kept,seeded,plain"
SET = [*TINY, "instances.jobs=15", "instances.count=2"]


def test_undeclared_draws_make_the_seed_an_axis_and_repeat(capsys):
    drop_in(DRAWS, heuristics="draws steady")
    command = ["run", "heuristic=draws,steady", WAYS, *SET, *BARE]
    out = cli(capsys, *command, "seed=1,2,3", "n_jobs=1")[1]
    assert ("18 to solve" in out, "draws drew from a global generator" in out, "32 more solves" in out) == (True,) * 3
    first = results().set_index(["label", "seed", "instance"]).sort_index()["sequence"]
    assert first.groupby(["label", "instance"]).nunique().tolist() == [3] * 16 + [1] * 2
    assert "50 solves: 50 reused" in cli(capsys, *command, "seed=1,2,3")[1]
    assert "18 solves: 2 reused" in cli(capsys, *command, "seed=4", "--dry-run")[1].replace("stored", "reused")
    cli(capsys, *command, "seed=3,2,1", "n_jobs=2", "fresh=true")
    assert results().set_index(["label", "seed", "instance"]).sort_index()["sequence"].equals(first)


def test_solve_with_a_seed_equals_the_sweep_and_leaves_the_callers_generators_alone():
    def shuffled(instance):
        return np.random.permutation(random.sample(range(instance.n_jobs), instance.n_jobs))

    sweep("instances.max_jobs=20", "seed=5", "n_jobs=1", heuristics=[shuffled])
    instance, before = taillard_instance("ta001"), (random.getstate(), np.random.get_state()[1].tolist())
    assert " ".join(map(str, solve(instance, shuffled, seed=5).sequence)) == results()["sequence"][0]
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before
    assert solve(instance, shuffled).sequence != solve(instance, shuffled).sequence  # as restarts rely on


CLAIMS = """
def boasts(instance, objective): return nwfs_lab.Bounded(range(instance.n_jobs), objective(range(instance.n_jobs)))
def local(instance, objective):
    best = nwfs_lab.solve(instance, "ils", alpha=objective.alpha, iterations=3).sequence
    best = nwfs_lab.moves.local_search(objective, best)
    return nwfs_lab.Bounded(best, objective(best))
def honest(instance, objective):
    best = nwfs_lab.solve(instance, "exact", alpha=objective.alpha, iterations=3 if instance.n_jobs > 14 else 10**6)
    return nwfs_lab.Bounded(best.sequence, objective(best.sequence) if best.optimal else 0)
"""


@pytest.mark.parametrize(
    ("overrides", "witness"),
    [
        ("heuristic=boasts instances=small instances.count=1 alpha=0.5", "the exact solver"),
        ("heuristic=boasts instances.max_jobs=20", "the catalogue"),
        ("heuristic=boasts instances=random instances.count=1 alpha=0", "a local search"),
        ("heuristic=local,exact instances=random instances.jobs=60 instances.count=3", "exact"),
    ],
)
@pytest.mark.usefixtures("_few_figures")
def test_a_false_bound_is_withdrawn(capsys, overrides, witness):
    drop_in(CLAIMS, heuristics="boasts local")
    for _ in range(2):  # and again when it comes from the store
        err = cli(capsys, "run", *overrides.split(), *BARE, "report=true")[2]
        claimed = results().query("heuristic != 'exact'")
        assert (claimed["optimal"].any(), claimed["lower_bound"].notna().any(), set(claimed["status"])) == (
            False,
            False,
            {"ok"},
        )
        assert f"but {witness} has a sequence" in err
    assert "is false" in Path("outputs/x/report.html").read_text(encoding="utf-8")


def test_a_true_bound_stands_and_the_check_tells_the_two_apart(capsys, monkeypatch):
    monkeypatch.setattr(contract, "TIMEOUT", 300)
    drop_in(CLAIMS, heuristics="boasts honest")
    sweep("heuristic=honest,cfi", "instances=small", "instances.count=1", "alpha=0,0.3,1")
    assert results().query("heuristic == 'honest'")["optimal"].all()
    code, out, _ = cli(capsys, "plugins", "check", "honest")
    assert (code, "ok    its lower bounds hold" in out, "note  it heeds weighted_tardiness" in out) == (0, True, True)
    code, out, _ = cli(capsys, "plugins", "check", "boasts")
    assert (code, "FAIL  its lower bounds hold" in out) == (1, True)


def test_solve_withdraws_a_false_bound():
    with pytest.warns(UserWarning, match="the catalogue has a sequence of 1486"):
        solution = solve(taillard_instance("ta001"), lambda i, objective: Bounded(range(20), objective(range(20))))
    assert (solution.optimal, solution.lower_bound, type(solution)) == (False, None, nwfs_lab.Solution)
