import signal
import subprocess
import sys
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nwfs_lab import Budget, Instance, Objective, solve, taillard_instance
from nwfs_lab.instances import catalogue
from nwfs_lab.instances.random_sets import DISTRIBUTIONS, random
from nwfs_lab.shops.line.anytime.annealing import exchange_change
from nwfs_lab.shops.line.anytime.crossover import Population, breed, jobs_of
from nwfs_lab.shops.line.anytime.search import LineSearch
from nwfs_lab.shops.line.moves.tour import completions, new_tour
from support import BARE, alphas, cli, mlflow_runs, sweep, times


@given(times(max_jobs=8), alphas)
def test_the_exchange_of_any_two_segments_equals_a_full_evaluation(rows, alpha):
    objective, s = Objective(Instance(rows), alpha), list(range(len(rows)))
    tour = new_tour(objective.distances, np.array(s))
    state = (objective.distances, *objective.weights, tour, completions(objective.distances, tour, len(s)))
    for i, j, j_end in combinations(range(len(s) + 1), 3):
        for i_end in range(i + 1, j + 1):
            changed = s[:i] + s[j:j_end] + s[i_end:j] + s[i:i_end] + s[j_end:]
            assert exchange_change(*state, i + 1, i_end + 1, j + 1, j_end + 1) == objective(changed) - objective(s)


@given(times(max_jobs=30), alphas, st.integers(0, 99))
def test_children_are_tours_with_the_value_that_crossover_claims(rows, alpha, seed):
    objective, rng, n = Objective(Instance(rows), alpha), np.random.default_rng(seed), len(rows)
    near = rng.integers(0, n + 1, (n + 1, 1))
    members, counts = np.empty((4, n + 1), np.int64), np.zeros((n + 1, n + 1), np.int16)
    for member in members:
        jobs = rng.permutation(n)
        member[[n, *jobs]] = [*jobs, n]
        counts[range(n + 1), member] += 1
    before = np.array([objective(jobs_of(member)) for member in members])
    values = before.copy()
    breed(
        objective.distances,
        *objective.weights,
        near,
        Population(members, values, counts, np.zeros(6)),
        np.arange(5) % 4,
    )
    assert [objective(jobs_of(member)) for member in members] == values.tolist()
    assert all(sorted(jobs_of(member)) == list(range(n)) for member in members)
    assert (values <= before).all()


@given(times(max_jobs=30), alphas)
def test_cold_annealing_never_worsens(rows, alpha):
    objective, jobs = Objective(Instance(rows), alpha), np.arange(len(rows))
    before = objective(jobs)
    LineSearch(objective, np.random.default_rng(0), Budget(1, iterations=1), lambda jobs: None).shake(jobs, 0.0, 2000)
    assert sorted(jobs) == list(range(len(rows)))
    assert objective(jobs) <= before


@pytest.mark.parametrize("alpha", [0, 0.5, 1])
def test_a_count_of_iterations_repeats_exactly(alpha):
    instance = taillard_instance("ta081")
    first, again, other = (solve(instance, "ils", alpha=alpha, seed=seed, iterations=100) for seed in (1, 1, 2))
    assert first.sequence == again.sequence != other.sequence
    assert first.value < min(solve(instance, name, alpha=alpha).value for name in ("ait", "cfi"))
    assert first.trace[-1][1:] == (first.makespan, first.total_completion_time)


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
@pytest.mark.parametrize(("machines", "high"), [(3, 99), (10, 10**7)])
def test_it_scales_itself_to_the_instance(distribution, machines, high):
    for jobs, alpha in ((18, 0), (18, 0.5), (50, 1)):
        (instance,) = random(jobs, machines, 1, distribution, high=high)
        found, best = (
            solve(instance, "ils", alpha=alpha, iterations=400),
            solve(instance, "exact", alpha=alpha, time_limit=20),
        )
        assert found.lower_bound <= best.value * (1 + 1e-12)
        assert found.value <= best.value * 1.001


@pytest.mark.parametrize("heuristic", ["ils", "exact"])
def test_ctrl_c_stops_it(heuristic):
    script = (
        "import threading, nwfs_lab\n"
        f"nwfs_lab.solve(nwfs_lab.taillard_instance('ta031'), '{heuristic}', time_limit=0.1)\n"
        "threading.Timer(3, print, ['running'], {'flush': True}).start()\n"
        "times = __import__('numpy').random.default_rng(0).integers(1, 100, (700, 40))\n"
        f"nwfs_lab.solve(times, '{heuristic}', time_limit=1000)"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in process.communicate(timeout=300)[1]


def test_improvements_become_mlflow_steps_and_a_figure():
    overrides = ["heuristic=ils", "heuristic.iterations=1500", "instances=random", "instances.count=2", "alpha=0"]
    summary = sweep(*overrides, "tracking=true", "report=true")
    client, (run,) = mlflow_runs()
    history = sorted(client.get_metric_history(run.info.run_id, "arpd_by_cpu_ms"), key=lambda point: point.step)
    values = [point.value for point in history]
    assert len(values) > 3
    assert values == sorted(values, reverse=True)
    assert values[-1] == pytest.approx(summary["arpd"][0])
    assert Path("outputs/x/figures/random_alpha0_convergence.pdf").exists()


def test_a_sweep_that_beats_a_record_says_so_and_keeps_the_sequence(capsys, monkeypatch):
    (instance,) = random(30, 5, 1)
    modest = catalogue.Known(solve(instance, "isa").total_completion_time, False, "a test")
    monkeypatch.setitem(catalogue.entries(), (instance.digest, "tct"), modest)
    overrides = ["instances=random", "instances.jobs=30", "instances.machines=5", "instances.count=1", *BARE]
    assert "New record: uniform_30x5_01" in cli(capsys, "run", "heuristic=cfi", "reference=best_found", *overrides)[1]
    assert "record" not in cli(capsys, "run", "heuristic=lpt", *overrides)[1]
    (record,) = pd.read_csv("outputs/x/records.csv").itertuples()
    assert Objective(instance, 0)(list(map(int, record.sequence.split()))) == record.value < record.best_known
