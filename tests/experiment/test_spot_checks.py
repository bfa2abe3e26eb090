"""Results that do not repeat, or that depend on the order of the work, never pass for ordinary ones."""

import importlib
import shutil
import sys
from pathlib import Path

import pytest

from nwfs_lab import solve, taillard_instance
from support import BARE, ROOT, cli, drop_in, results, sweep, write

THREE = "instances.names=[ta1,ta2,ta3]"


@pytest.fixture
def _unruly():
    Path("plugins").mkdir()
    shutil.copy(ROOT / "tests" / "data" / "cases" / "claims" / "nwfs_unruly.py", "plugins")


def sequences_an_instance():
    return results().groupby(["label", "instance"])["sequence"].nunique().tolist()


@pytest.mark.usefixtures("_unruly")
def test_a_sampler_is_solved_for_every_seed_and_keeps_its_caveat(capsys):
    summary = sweep("heuristic=sampler", "seed=1,2,3", THREE)
    assert sequences_an_instance() == [3, 3, 3]
    assert set(summary["standing_reason"]) == {"its results do not repeat, even with the same seed"}
    first = results()["sequence"]
    out = cli(capsys, "run", "heuristic=sampler", "seed=1,2,3", THREE, *BARE)[1]
    assert ("9 reused" in out, "Repeating" in out, "its results do not repeat" in out) == (True, False, True)
    assert results()["sequence"].equals(first)


@pytest.mark.usefixtures("_unruly")
def test_a_lone_solve_is_checked_before_it_stands_for_another_seed(capsys):
    command = ["run", "heuristic=sampler", "instances.names=[ta1]", *BARE]
    assert "Repeating" not in cli(capsys, *command, "seed=1")[1]
    assert "its results do not repeat" in cli(capsys, *command, "seed=2")[1]


@pytest.mark.usefixtures("_unruly")
@pytest.mark.parametrize("workers", ["n_jobs=1", "n_jobs=2"])
def test_a_learner_has_one_value_or_a_caveat(workers):
    learner = ["heuristic=learner", "heuristic.iterations=30", workers]
    sweep(*learner, "instances.names=[ta3]", "output_dir=alone")
    alone = results(folder="alone")["sequence"][0]
    for instances in (THREE, "instances.names=[ta3]"):  # the second is from the store
        reason = sweep(*learner, instances)["standing_reason"][0]
        assert "depend on the order of the work" in reason or results()["sequence"].iloc[-1] == alone
        assert reason or workers != "n_jobs=1"


MODES = """
import os, random
def mine(instance, mode):
    jobs = list(range(instance.n_jobs))
    if mode == "chance":
        jobs.sort(key=lambda _: os.urandom(8))
    if mode == "hidden":  # it draws from a seeded generator, and covers its tracks
        state = random.getstate()
        random.shuffle(jobs)
        random.setstate(state)
    return jobs
def timed(instance, budget): return sorted(range(instance.n_jobs), key=lambda _: os.urandom(8))
"""


def test_each_setting_has_its_own_verdict():
    drop_in(MODES, heuristics="mine")
    summary = sweep("heuristic=mine", "heuristic.mode=chance,hidden,steady", "seed=1,2", THREE)
    assert sequences_an_instance() == [2] * 6 + [1] * 3
    reasons = summary.groupby("label")["standing_reason"].first()
    assert [bool(reason) for reason in reasons] == [True, False, False]


@pytest.mark.usefixtures("_unruly")
@pytest.mark.parametrize("order", ["heuristic=learner,ig", "heuristic=ig,learner"])
def test_the_check_may_take_over_the_worker_of_a_built_in_heuristic(order):
    reasons = sweep(order, "heuristic.iterations=30", THREE, "n_jobs=1").set_index("heuristic")["standing_reason"]
    assert ("order of the work" in reasons["learner"], reasons["ig"]) == (True, "")


SOURCES = """
import ctypes, time
libc, memo = ctypes.CDLL(None), {}
def forgets(instance, k=1): return memo.setdefault(instance.name, [(job + k) % 20 for job in range(20)])
def of_c(instance, seeds=False):
    if seeds:
        libc.srand(int(time.time()))
    return sorted(range(20), key=lambda _: libc.rand())
"""


@pytest.mark.parametrize(
    ("overrides", "reason"),
    [
        ("heuristic=forgets heuristic.k=1,3", "the order of the work"),
        ("heuristic=of_c seed=1,2", "the order of the work"),
        ("heuristic=of_c,spt heuristic.seeds=true seed=1,2", "do not repeat"),
    ],
)
def test_what_a_plain_repeat_would_do_all_over_again_is_found(overrides, reason):
    drop_in(SOURCES, heuristics="forgets of_c")
    summary = sweep(*overrides.split(), "instances.names=[ta1]", "n_jobs=1").query("heuristic != 'spt'")
    assert reason in summary["standing_reason"].iloc[-1]


def test_a_budget_in_seconds_is_never_shared_between_seeds(capsys):
    drop_in(MODES, heuristics="timed")
    out = cli(capsys, "run", "heuristic=timed", "seed=1,2", THREE, *BARE)[1]
    assert ("Taken on trust, for timed" in out, "Repeating" in out, sequences_an_instance()) == (True, False, [2] * 3)


def test_a_second_run_for_the_timing_changes_no_result():
    drop_in(
        """
        calls = []
        def mine(instance, objective):
            calls.append(nwfs_lab.moves.insertion_pass(objective, range(20)))  # loading its kernel asks for that run
            return [(job + len(calls)) % 20 for job in range(20)]
        """,
        heuristics="mine",
    )
    sweep("heuristic=mine", "instances.names=[ta1]")
    assert results()["sequence"][0].startswith("1 ")


def test_a_framework_that_has_only_its_seeding_function_is_seeded_on_import(monkeypatch):
    write("lib/torch.py", "import random\n_state = random.Random()\nmanual_seed, sample = _state.seed, _state.sample")
    monkeypatch.syspath_prepend("lib")
    monkeypatch.setitem(sys.modules, "torch", None)  # so that what was there is put back

    def policy(instance):
        del sys.modules["torch"]
        return importlib.import_module("torch").sample(range(20), 20)

    first, again, other = (solve(taillard_instance("ta001"), policy, seed=seed).sequence for seed in (1, 1, 2))
    assert first == again != other


POLICIES = {
    "torch": """
        import torch
        WEIGHTS, OWN = torch.nn.Linear(1, 20)(torch.ones(1)).detach().softmax(0), torch.Generator()
        def policy(instance, way):
            if way == "greedy":
                return WEIGHTS.argsort().tolist()
            return torch.multinomial(WEIGHTS, 20, generator=OWN if way == "other" else None).tolist()
        """,
    "tensorflow": """
        import tensorflow as tf
        WEIGHTS = tf.random.uniform([20])
        def policy(instance, way):
            if way == "other":
                return tf.random.shuffle(tf.range(20)).numpy()
            return tf.argsort(WEIGHTS if way == "greedy" else WEIGHTS + tf.random.uniform([20])).numpy()
        """,
}


@pytest.mark.parametrize("framework", POLICIES)
def test_a_policy_that_samples_is_seeded(framework):
    pytest.importorskip(framework)
    drop_in(POLICIES[framework], heuristics="policy")
    overrides, found = ["heuristic=policy", "heuristic.way=global,greedy,other", THREE, "fresh=true"], []
    for seeds in ("seed=1,2,3", "seed=3,2,1"):
        assert set(sweep(*overrides, seeds)["standing"]) == {"ranked"}
        found.append(results().set_index(["label", "seed", "instance"]).sort_index()["sequence"])
    assert (sequences_an_instance(), found[0].equals(found[1])) == ([3] * 3 + [1] * 3 + [3] * 3, True)


@pytest.mark.parametrize("framework", POLICIES)
def test_solve_seeds_a_framework_and_leaves_the_callers_draws_alone(framework):
    module = pytest.importorskip(framework)
    is_torch = framework == "torch"
    seed, draw = (module.manual_seed, module.rand) if is_torch else (module.random.set_seed, module.random.uniform)

    def policy(instance):
        return draw([20]).numpy().argsort()

    seed(7)
    expected = [draw([1]).numpy()[0] for _ in range(4)]
    seed(7)
    drawn, sequences = [], []
    for solve_seed in (1, 1, 2, 2):
        drawn.append(draw([1]).numpy()[0])
        sequences.append(solve(taillard_instance("ta001"), policy, seed=solve_seed).sequence)
    assert (drawn, sequences[0] == sequences[1] != sequences[2] == sequences[3]) == (expected, True)
