import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from nwfs_lab.tasks.authoring import contract
from support import BARE, ROOT, TINY, cli, drop_in, pip_install, shell, sweep


@pytest.fixture(autouse=True)
def _patient_check(monkeypatch):
    monkeypatch.setattr(contract, "TIMEOUT", 300)


def untimed_failures(capsys, name):
    """Whether a search stops within a tenth of its time depends on the machine, so it is a benchmark's to say."""
    out = cli(capsys, "plugins", "check", name)[1]
    assert "the time budget is kept" in out
    return [line for line in out.splitlines() if "FAIL" in line and "time budget" not in line]


def test_each_kind_of_new_plugin_works_as_written(capsys):
    for name, kind in (("my-idea", "heuristic"), ("rising", "generator"), ("median", "metric")):
        assert cli(capsys, "plugins", "new", name, "--kind", kind)[0] == 0
        code, out, _ = cli(capsys, "plugins", "check", name)
        assert (code, out.splitlines()[-1]) == (0, "All checks passed.")
    summary = sweep("heuristic=my-idea", "heuristic.polish=true,false", "instances=rising")
    assert summary["median"][0] < summary["median"][1]


@pytest.mark.parametrize("name", ["cfi", "../up", "class", "lab", "taken", "2opt"])
def test_new_refuses_a_bad_name_and_overwrites_nothing(capsys, name):
    Path("plugins").mkdir()
    Path("plugins/nwfs_taken.py").write_text("# mine")
    assert cli(capsys, "plugins", "new", name)[0] == 2
    assert [path.read_text() for path in Path().rglob("*.py")] == ["# mine"]


def test_a_new_package_installs_and_passes_its_own_test(capsys):
    assert cli(capsys, "plugins", "new", "mine", "--package")[0] == 0
    environment = pip_install("./plugins/nwfs-mine")
    done = subprocess.run([sys.executable, "-m", "pytest", "plugins/nwfs-mine"], env=environment, capture_output=True)
    assert b"1 passed" in done.stdout


def test_the_examples_install_and_sweep():
    shutil.copytree(ROOT / "plugins", "plugins")
    environment = pip_install("./plugins/nwfs-extras")
    overrides = ["heuristic=farthest,iterated_greedy,lpt", "heuristic.iterations=200", "instances=bottleneck", *BARE]
    assert shell("run", *overrides, env=environment).returncode == 0
    summary = pd.read_csv("outputs/x/summary.csv").set_index("heuristic")
    assert summary["arpd"].sort_values().index.tolist() == ["iterated_greedy", "farthest", "lpt"]
    assert summary.at["iterated_greedy", "within_1pct"] > summary.at["lpt", "within_1pct"]


FAULTY = """
import random, time
def short(instance): return range(1, instance.n_jobs) if instance.n_jobs == 1 else range(instance.n_jobs)
def moody(instance): return random.SystemRandom().sample(range(instance.n_jobs), instance.n_jobs)
def vandal(instance): instance.times[0, 0] = 0
def endless(instance, budget):
    while True: pass
def tardy(instance, budget):
    while instance.n_jobs == 100 and budget.elapsed < 1.5 * budget.seconds: pass
    return range(instance.n_jobs)
def drifting(): return [[[random.randint(1, 10**6)]]]
def wordy(results): return results["nothing"]
"""


@pytest.mark.parametrize(
    ("name", "check", "advice"),
    [
        ("short", "a permutation for one job", "lacks job 0"),
        ("moody", "the same seed", "parameter rng"),
        ("vandal", "the input is left unchanged", "copy()"),
        ("endless", "an ordinary instance", "budget.step()"),
        ("tardy", "the time budget", "s of time_limit=0.5"),
        ("drifting", "the same instances", "seed"),
        ("wordy", "it gives a number", "KeyError"),
    ],
)
def test_check_explains_each_failure(capsys, monkeypatch, name, check, advice):
    if name == "endless":
        monkeypatch.setattr(contract, "TIMEOUT", 0.5)
    drop_in(FAULTY, heuristics="short moody vandal endless tardy", generators="drifting", metrics="wordy")
    code, out, _ = cli(capsys, "plugins", "check", name)
    assert code == 1
    assert re.search(f"FAIL .*{check}", out)
    assert advice in out


@pytest.mark.parametrize("name", ["ils", "exact"])
def test_the_built_in_searches_pass_the_check(capsys, name):
    assert untimed_failures(capsys, name) == []


def test_a_search_that_cools_by_its_budget_repeats_itself(capsys):
    code = """
        import numpy as np
        def cools(instance, budget):
            shares = [budget.used]
            while budget.step():
                shares.append(budget.used)
            return np.random.default_rng(int(1e12 * sum(shares))).permutation(instance.n_jobs)
    """
    drop_in(code, heuristics="cools")
    assert untimed_failures(capsys, "cools") == []


def test_a_broken_plugin_is_listed_with_its_error_and_stops_nothing(capsys):
    drop_in("import no_such_library", "a")
    drop_in("def (:", "b")
    drop_in("raise SystemExit(3)", "c")
    drop_in("@nwfs_lab.hookimpl\ndef nwfs_heuristic(): ...", "d")
    drop_in("def nwfs_heuristics(): ...", "e")
    code, out, _ = cli(capsys, "plugins", "list")
    assert code == 0
    for text in (
        "'no_such_library' (nwfs_a.py, line 2)",
        "SyntaxError",
        "SystemExit",
        "unknown hook",
        "It has no hook",
    ):
        assert text in out
    assert cli(capsys, "run", "heuristic=spt", *TINY, *BARE)[0] == 0


def test_two_plugins_with_one_name_are_both_named(capsys):
    drop_in("def twin(instance): ...", "a", heuristics="twin")
    drop_in("def twin(instance): ...", "b", heuristics="twin")
    code, _, err = cli(capsys, "run", "heuristic=twin")
    assert code == 2
    assert re.search("nwfs_a.py and .*nwfs_b.py", err)
