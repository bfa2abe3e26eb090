"""Iterated greedy, the option `start`, and the budgets and unit that papers need."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nwfs_lab import Budget, InputError, Instance, Objective, solve, taillard_instance
from nwfs_lab.shops.line.anytime.greedy import Greedy
from support import BARE, TINY, alphas, cli, drop_in, results, sweep, times


def plain_greedy(cost, start, removed, temperature, seed, iterations):
    def draw(count):
        nonlocal seed
        seed = (seed * 6364136223846793005 + 1442695040888963407) % 2**64
        return (seed >> 33) * count >> 31

    def inserted(jobs, job):
        return min((jobs[:position] + [job] + jobs[position:] for position in range(len(jobs) + 1)), key=cost)

    best = current = trial = start
    for _ in range(iterations):
        before = None
        while trial != before:
            before, order = trial, []
            for job in trial:
                other = draw(len(order) + 1)
                order.append(job)
                order[other], order[-1] = job, order[other]
            for job in order:
                trial = min(trial, inserted([other for other in trial if other != job], job), key=cost)
        worse = cost(trial) - cost(current)
        if worse <= 0 or worse < -temperature * math.log((draw(2**30) + 0.5) / 2**30):
            current, best = trial, min(best, trial, key=cost)
        trial = list(current)
        for job in [trial.pop(draw(len(trial))) for _ in range(min(removed, len(start)))]:
            trial = inserted(trial, job)
    return min(best, trial, key=cost)


@given(times(), alphas, st.integers(1, 10), st.sampled_from([0, 0.04, 1]), st.sampled_from([1, 7, 1000]))
def test_it_equals_a_plain_version_wherever_it_is_stopped(rows, alpha, removed, heat, tries):
    objective, start = Objective(Instance(rows), alpha), list(range(len(rows)))
    greedy, left = Greedy(objective, np.array(start), removed, heat * objective.unit, 5), 6
    while left:
        left -= greedy.run(tries, left)
    assert greedy.best.tolist() == plain_greedy(objective, start, removed, heat * objective.unit, 5, 6)
    assert greedy.incumbent == objective(greedy.best)


@pytest.mark.parametrize(("alpha", "optimum"), [(1, 1486), (0, 15674)])
def test_it_finds_an_optimum_and_repeats(alpha, optimum):
    first, again = (solve(taillard_instance("ta001"), "ig", alpha=alpha, iterations=3000, seed=1) for _ in range(2))
    assert (first.value, first.sequence) == (optimum, again.sequence)


def test_the_unit_makes_differences_alike_at_any_alpha_and_scale():
    rows, order = taillard_instance("ta031").times, np.arange(50)
    assert Objective(rows, 1).unit == rows.mean()
    assert Objective(rows, 0).unit == pytest.approx(rows.mean() * 25.5)
    objectives = [Objective(rows * scale, alpha) for scale in (1, 1000) for alpha in (0, 0.3, 0.5, 1)]
    assert [objective(order) / objective.unit for objective in objectives] == pytest.approx([100] * 8, rel=0.15)
    assert Objective([[0, 0]], 0.5).unit > 0


def test_time_per_operation():
    seen = []

    def mine(instance, budget):
        seen.append(budget.seconds)
        return range(instance.n_jobs)

    def older(instance, budget, time_per_operation=1, start="x"):
        seen.append((budget.seconds, time_per_operation, start))
        return range(instance.n_jobs)

    solve(taillard_instance("ta011"), mine, time_per_operation=0.015)
    solve(taillard_instance("ta011"), older, time_per_operation=7, start="anything")
    assert seen == [3, (0.2, 7, "anything")]
    with pytest.raises(InputError, match="time_limit and time_per_operation are both set"):
        Budget(5, time_limit=1, time_per_operation=1, n_machines=2)


@pytest.mark.parametrize("name", ["ils", "ig", "exact"])
@pytest.mark.parametrize("alpha", [0, 0.5, 1])
def test_the_result_is_never_worse_than_the_start(name, alpha):
    instance = taillard_instance("ta041")
    good = solve(instance, "ils", alpha=alpha, iterations=200)
    for start in (good, good.sequence, " ".join(map(str, good.sequence))):
        assert solve(instance, name, alpha=alpha, start=start, time_limit=1e-6).value <= good.value
    assert (
        solve(instance, name, alpha=alpha, start="neh", iterations=1).value <= solve(instance, "neh", alpha=alpha).value
    )


def test_a_plugin_as_start_is_timed_and_its_edits_are_seen(capsys):
    code = """
        import time
        def slow(instance):
            began = time.process_time()
            while time.process_time() < began + {}: pass
            return range(instance.n_jobs)
    """
    overrides = [
        "heuristic=ig",
        "heuristic.start=slow",
        "heuristic.iterations=1",
        *TINY,
        "instances.count=1",
        "n_jobs=1",
    ]
    for seconds in (0.06, 0.12):
        drop_in(code.format(seconds), heuristics="slow")
        sweep(*overrides)
        assert results()["cpu_seconds"].min() >= seconds
    assert "1 reused" in cli(capsys, "run", *overrides, *BARE)[1]
    assert solve([[1, 2], [2, 1]], "ils", start="slow").cpu_seconds >= 0.12


def test_a_plugin_that_had_the_name_first_keeps_it():
    drop_in(
        "def ig(instance): return range(instance.n_jobs)[::-1]\n"
        "def calls(instance): return nwfs_lab.solve(instance, 'ig').sequence",
        heuristics="ig calls",
    )
    sweep("heuristic=ig,calls", *TINY, "n_jobs=1")
    assert set(results()["sequence"]) == {"5 4 3 2 1 0"}


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("heuristic.start=nehh", "Did you mean neh"),
        ("heuristic.start=[0,1,2]", "start does not fit .* lacks job 3"),
        ("heuristic.start=2.5", "start does not fit"),
        ("heuristic.d=0", "d=0 is not allowed"),
        ("heuristic.temperature=-1", "temperature=-1.0 is not allowed"),
        ("heuristic.memory_mb=0", "memory_mb=0.0 is not allowed"),
        ("heuristic.time_per_operation=0", "time_per_operation=0.0 is not allowed"),
    ],
)
def test_bad_options_are_refused_before_work(override, message):
    with pytest.raises(InputError, match=message):
        sweep("heuristic=ig,exact", *TINY, override)


def test_an_option_that_had_the_name_first_keeps_the_override_to_itself():
    def mine(instance, start="a", time_per_operation=1):
        return range(instance.n_jobs)

    overrides = ["heuristic=ils", "heuristic.start=b", "heuristic.time_per_operation=5", "heuristic.iterations=1"]
    sets = ["instances=taillard,random", "instances.max_jobs=20", "instances.machines=3", "instances.count=1"]
    summary = sweep(*overrides, *sets, "debug=true", heuristics=[mine])
    assert summary["options"].tolist() == ["iterations=1", "start=b, time_per_operation=5"] * 2
    assert summary["solves"].tolist() == [30, 30, 1, 1]
