"""What a search does with little time, and what a user is told of it. No test here measures a time."""

import json
import random
import re
from pathlib import Path

import numpy as np
import pytest

import nwfs_lab
from due_dates import due_shop
from nwfs_lab import Budget, Instance, Objective, Schedule, solve, taillard_instance
from nwfs_lab.instances import with_due_dates
from nwfs_lab.problem import QuickSchedule, delays_of, earliest_completions
from nwfs_lab.search.bounds import quick_bound
from nwfs_lab.shops.parallel.shop import Stages
from support import cli, heard

NO_TIME = 1e-9


def due_instance(jobs, **extras):
    return with_due_dates(Instance(np.random.default_rng(0).integers(1, 100, (jobs, 5)), **extras), (0.2, 0.6))


@pytest.mark.parametrize("kind", ["line", "parallel"])
def test_a_report_of_progress_has_the_judges_times(kind):
    for seed in range(150):
        instance = Instance(**due_shop(rng := random.Random(seed), kind, max_jobs=9))
        order = rng.sample(range(instance.n_jobs), instance.n_jobs)
        quick, judged = QuickSchedule(instance, order), Schedule(instance, order)
        for name in ("makespan", "total_completion_time", "completions", "starts", "ends", "sequence"):
            assert np.array_equal(getattr(quick, name), getattr(judged, name)), (name, seed)


def test_the_judge_sees_a_solve_once_however_much_is_reported(monkeypatch):
    instance, judged, ends = due_instance(200, capacities=2), [], Stages.ends
    monkeypatch.setattr(Stages, "ends", lambda shop, jobs: judged.append(jobs) or ends(shop, jobs))
    found = solve(instance, "ils", objective="weighted_completion_time", iterations=50)
    assert (len(judged), len(found.trace) > 1, found.trace_values[-1]) == (1, True, found.value)


def plain_atc(instance, k1, k2):
    """For a shop without setups, and jobs of equal weight."""
    n, delays, earliest = instance.n_jobs, delays_of(instance), earliest_completions(instance)
    lanes = np.minimum(instance.capacities, n).mean()
    due, work = instance.job_data["due"] * instance.scale, delays[:, :-1].min(axis=0) / lanes
    mean_setup = (delays[:n, :n].sum() - delays.trace()) / (n * (n - 1)) / lanes - work.mean()
    sequence, now = [n], 0.0
    while len(sequence) <= n:
        done = {job: max(now + delays[sequence[-1], job] / lanes, earliest[job]) for job in range(n)}
        index = {
            job: -np.log(work[job])
            - max(due[job] - work[job] - now, 0) / (k1 * work.mean())
            - (done[job] - now - work[job]) / (k2 * mean_setup)
            for job in range(n)
            if job not in sequence
        }
        sequence.append(max(index, key=index.get))
        now = done[sequence[-1]]
    return sequence[1:]


@pytest.mark.parametrize("extras", [{}, {"capacities": 2}, {"releases": np.arange(40) % 7 * 300}])
def test_atc_equals_its_plain_form(extras):
    instance = due_instance(40, **extras)
    found = solve(instance, "atc", objective="total_tardiness", k1=2.0, k2=0.5)
    assert found.sequence == plain_atc(instance, 2.0, 0.5)


@pytest.mark.parametrize("search", ["ils", "exact"])
def test_a_search_without_time_still_starts_from_a_good_rule(search):
    instance = due_instance(300)
    rule = solve(instance, "atc", objective="total_tardiness").value
    assert rule < solve(instance, "edd", objective="total_tardiness").value / 2
    assert solve(instance, search, objective="total_tardiness", time_limit=NO_TIME).value <= rule
    for shop in (instance, instance.changed(releases=np.arange(300) % 5)):
        assert solve(shop, search, time_limit=NO_TIME).value < 0.9 * solve(shop, "spt").value


def test_a_bound_without_time_is_weaker_and_still_holds():
    objective = Objective(taillard_instance("ta031"), 1)
    assert 0 < quick_bound(objective, Budget(1, time_limit=NO_TIME)) < quick_bound(objective) <= 3160


def test_a_heuristic_without_a_limit_says_so(capsys):
    assert "ait takes no time limit" in cli(capsys, "solve", "ta1", "--heuristic", "ait", "--time-limit", "5")[1]
    assert "no time limit" not in cli(capsys, "solve", "ta1", "--heuristic", "ig", "--time-limit", "0.01")[1]
    instance = taillard_instance("ta001")
    assert "cfi takes no time limit, and took" in heard(solve, instance, "cfi", time_limit=NO_TIME)[1]
    assert heard(solve, instance, "cfi", time_limit=1e6)[1] == ""


@pytest.mark.parametrize("name", ["ait", "cfi", "lc", "adt", "ch", "ph1p", "fnm", "ls", "neh"])
def test_a_construction_shows_how_far_it_has_come(capsys, name):
    instance = due_instance(12, releases=np.arange(12) * 30)
    silent = solve(instance, name)
    assert capsys.readouterr().err == ""
    with nwfs_lab.showing_bounds(after=0):
        assert solve(instance, name).sequence == silent.sequence
    assert re.search(r"s: (pass 1 of \d+|job \d+ of 12)\n", capsys.readouterr().err)


def test_solve_says_when_more_time_would_help(capsys):
    Path("jobs.json").write_text(json.dumps({"times": due_instance(1000).times.tolist()}))
    out = cli(capsys, "solve", "jobs.json", "--time-limit", "0.001")[1]
    assert "More time would probably help, since 1,000 jobs usually get 10 s" in out
    for words in (["example"], ["jobs.json", "--heuristic", "spt"]):
        assert "More time" not in cli(capsys, "solve", *words)[1]
