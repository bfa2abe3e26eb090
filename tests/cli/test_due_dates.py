"""`solve` and `plugins` with due dates and objectives."""

import json
import sys
from pathlib import Path

import pandas as pd
import pytest

from nwfs_lab import HeuristicError, Instance, solve
from support import cli, drop_in, write

ORDERS = ["solve", "orders", "--start", "2026-03-02 06:00", "--objective", "weighted_tardiness"]


def test_the_order_book_lists_its_late_jobs(capsys):
    files = ["--timetable", "times.csv", "--gantt", "gantt.svg", "--pareto", "front.csv"]
    code, out, _ = cli(capsys, *ORDERS, "--releases", "keep", "--json", *files)
    (facts,), table = json.loads(out), pd.read_csv("times.csv").groupby("job", sort=False).last()
    weights = pd.read_csv(Path(__file__).parents[2] / "examples" / "order_book.csv", index_col=0)["Weight"]
    assert (code, facts["optimal"], facts["objective"]) == (0, True, "weighted_tardiness")
    assert facts["value"] == sum(weights[job["job"]] * job["lateness"] for job in facts["late_jobs"]) > 0
    assert list(table.index[table["lateness"] > 0]) == [job["job"] for job in facts["late_jobs"]]
    late_by = pd.to_datetime(table["end_at"]) - pd.to_datetime(table["due_at"])
    assert (late_by.dt.total_seconds() / 60).tolist() == table["lateness"].tolist()
    assert facts["gaps"]["total_completion_time"]["kind"] == "lower_bound"
    assert pd.read_csv("front.csv")["weighted_tardiness"].min() >= facts["value"]
    assert Path("gantt.svg").stat().st_size

    out = cli(capsys, *ORDERS, "--releases", "keep")[1]
    assert f"Weighted tardiness: {facts['value']} (equal to the optimum)" in out
    assert f"Late jobs: {len(facts['late_jobs'])} of 12" in out


def test_the_choice_of_releases_must_be_made(capsys):
    code, out, err = cli(capsys, *ORDERS, "--timetable", "times.csv")
    assert (code, out, "--releases keep" in " ".join(err.split()), Path("times.csv").exists()) == (2, "", True, False)


def test_a_bound_of_0_or_below_gives_no_percentage(capsys):
    write("jobs.csv", "Job,Cut,Due\nA,4,10\nB,2,13\nC,6,7")
    out = cli(capsys, "solve", "jobs.csv", "--objective", "max_lateness", "--heuristic", "spt")[1]
    assert "Maximum lateness: 5 (no schedule has less than -1)" in out


def test_a_new_objective_passes_its_check_and_a_bad_one_does_not(capsys):
    assert cli(capsys, "plugins", "new", "energy", "--kind", "objective")[0] == 0
    assert cli(capsys, "plugins", "check", "energy")[0] == 0
    code = "import random\nnoisy = lambda s: random.random()\nflat = lambda s: 1\nundefined = lambda s: float('nan')"
    drop_in(code, objectives="noisy flat undefined")
    for name, finding in (("noisy", "Two calls differed"), ("flat", "all gave 1"), ("undefined", "gave nan")):
        code, out, _ = cli(capsys, "plugins", "check", name)
        assert (code, finding in out) == (1, True)
    assert all(name in cli(capsys, "plugins", "list")[1] for name in ("Objectives", "energy", "tardy_jobs"))


def test_a_program_must_be_told_of_the_objective():
    write("edd.py", "import sys\nrows = [*map(str.split, open(sys.argv[2]))]\n" + _PRINT_BY_DUE)
    write("plugins/nwfs_told.yaml", f"command: {sys.executable} edd.py {{objective}} {{job_data}}")
    write("plugins/nwfs_weighed.yaml", f"command: {sys.executable} edd.py {{alpha}} {{job_data}}")
    instance = Instance([[1], [1], [1]], job_data={"due": [3, 1, 2.5]})
    assert solve(instance, "told", objective="tardy_jobs").sequence == [1, 2, 0]
    with pytest.raises(HeuristicError, match="but the objective is tardy_jobs"):
        solve(instance, "weighed", objective="tardy_jobs")


_PRINT_BY_DUE = "print(*sorted(range(len(rows)), key=lambda job: float(rows[job][1])))"
