"""Objectives as an axis of sweeps, and through papers' tables, comparisons, tunings and reports."""

from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import nwfs_lab
from due_dates import value
from nwfs_lab import InputError
from nwfs_lab.experiment import load_results
from support import BARE, TINY, cli, compile_latex, drop_in, mlflow_runs, results, sweep, write

here = partial(sweep, "debug=true")
compare = partial(nwfs_lab.compare, name="c", report=False, tracking=False)
DUE = [*TINY, "instances.due=[0.4,0.6]"]
FILES = ["instances=file", "instances.path=books"]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
# On one machine. In "easy" no job need be late; in "hard" all are.
BOOKS = {
    "easy": {"times": [[4], [2], [6]], "job_data": {"due": [10, 13, 7], "weight": [1, 1, 1]}},
    "hard": {"times": [[4], [2], [6]], "job_data": {"due": [1, 1, 2], "weight": [1, 1, 1]}},
}
LATE_START = """
def late_start(schedule):
    return FACTOR * schedule.starts[0, 0] + schedule.makespan
"""


@pytest.fixture
def _books():
    for name, shop in BOOKS.items():
        rows = [f"J{job},{time},{shop['job_data']['due'][job]}" for job, (time,) in enumerate(shop["times"])]
        write(f"books/{name}.csv", "\n".join(["Job,Cut,Due", *rows]))


@pytest.mark.usefixtures("_books")
def test_a_reference_of_0_or_below_gives_an_index_and_no_percentage():
    summary = here("heuristic=exact,spt,fcfs", *FILES, "objective=total_tardiness,max_lateness")
    rows = results()
    for row in rows.itertuples():
        assert row.objective_value == value(BOOKS[row.instance], row.objective, list(map(int, row.sequence.split())))
    tardiness = rows[rows["objective"] == "total_tardiness"].set_index(["instance", "heuristic"])
    assert tardiness["objective_value"].tolist() == [0, 16, 5, 16, 5, 18]
    assert tardiness["objective_reference"].tolist() == [0, 16] * 3
    assert tardiness["rdi"].tolist() == [0, 0, 100, 0, 100, 100]
    assert tardiness.loc["easy", "rpd"].isna().all()
    assert set(rows["objective_reference_kind"]) == {"optimum"}
    assert summary[["alpha", "arpd", "rdi", "pbs", "arpd_instances"]][:3].to_numpy().tolist() == [
        [0, 0, 0, 100, 1],
        [0, 0, 50, 50, 1],
        [0, 12.5, 100, 0, 1],
    ]
    assert np.isfinite(summary[["arpd", "mpd", "rdi"]]).all(axis=None)


def test_a_sweep_that_names_no_objective_has_no_new_columns():
    summary = here("heuristic=glob(*)", "heuristic.iterations=1", *TINY, "+objective=speed", "+due=friday")
    assert not {"objective", "objective_value", "rdi"} & {*summary, *results()}
    assert (set(summary["alpha"]), summary["failed"].sum()) == ({1}, 0)


def test_the_two_old_objectives_give_the_same_when_named():
    shared = ["heuristic=neh,cfi,spt", *TINY]
    plain = here(*shared, "alpha=1,0,0.5")
    named = here(*shared, "objective=makespan,total_completion_time", "alpha=0,0.5")
    assert named[["alpha", "arpd", "pbs"]].equals(plain[["alpha", "arpd", "pbs"]])


def test_exact_is_best_on_every_blend_and_lends_no_bound_to_another_objective():
    shared = ["heuristic=exact,neh,edd", *DUE, "instances.jobs=7", "reference=best_found"]
    summary = here(*shared, "objective=max_lateness,total_tardiness", "alpha=0,0.5,1")
    assert summary.loc[summary["heuristic"] == "exact", ["rdi", "pbs"]].to_numpy().tolist() == [[0, 100]] * 6
    assert results()["tct_bound"].isna().all()


def test_a_convergence_curve_is_of_the_named_objective():
    summary = here("heuristic=ils", "heuristic.iterations=20", *DUE, "instances.jobs=15", "objective=total_tardiness")
    curve = load_results(Path("outputs"), "x").curves["arpd"]
    assert curve.iloc[0] > curve.iloc[-1] == summary["arpd"][0] == 0


def test_reference_exact_proves_the_named_objective():
    here("heuristic=spt", *DUE, "instances.jobs=12", "objective=weighted_tardiness", "reference=exact")
    rows = results()
    assert set(rows["objective_reference_kind"]) == {"optimum"}
    assert (rows["objective_value"] > rows["objective_reference"]).all()


def test_a_drop_in_objective_is_swept_reused_and_solved_again_once_edited(capsys):
    command = ["run", "heuristic=exact,spt", *TINY, "objective=late_start", "report=false", "tracking=false"]
    drop_in("FACTOR = 9" + LATE_START, objectives="late_start")
    assert cli(capsys, *command, "name=a")[0] == 0
    assert set(results("a").query("heuristic == 'exact'")["sequence"].str[0]) == {"0"}
    assert "8 reused, 0 to solve" in "".join(cli(capsys, *command, "name=b")[1:])
    assert compare("a", "b")["rdi"].tolist()[0] == 0
    assert Path("outputs/a/code/objective_late_start/nwfs_mine.py").exists()

    drop_in("FACTOR = -9" + LATE_START, objectives="late_start")
    said = " ".join("".join(cli(capsys, *command, "name=b")[1:]).split())
    assert "4 reused, 4 to solve" in said and "the objective late_start has changed" in said
    assert set(results("b").query("heuristic == 'exact'")["sequence"].str[-1]) == {"0"}
    with pytest.raises(InputError, match='"late_start" is not the same in "a" and "b"'):
        compare("a", "b")


def test_a_function_of_a_script_is_an_objective_in_workers_and_under_variation():
    def last_end(schedule):
        return schedule.ends.max()

    sweep("heuristic=neh", *TINY, "objective=last_end", "variation=0,0.3", "scenarios=5", objectives=[last_end])
    rows = results()
    assert rows["objective_value"].tolist() == pytest.approx(rows["makespan"].tolist())
    assert rows["objective_p95"].tolist() == pytest.approx(rows["makespan_p95"].tolist())


def first_job(schedule):
    return schedule.sequence[0] + 1


def last_job(schedule):
    return schedule.sequence[-1] + 1


def test_given_objectives_are_minimised_when_none_is_named(capsys):
    summary = here("heuristic=exact", *TINY, objectives=[first_job, last_job])
    assert summary[["objective", "alpha"]].to_numpy().tolist() == [["first_job", 0], ["last_job", 0]]
    assert set(results()["objective_value"]) == {1}
    assert compare("x", only="exact")["objective"].tolist() == ["first_job", "last_job"]
    assert "not used" not in capsys.readouterr().err


@pytest.mark.parametrize("named", ["last_job", "null"])
def test_a_given_objective_that_the_overrides_leave_out_is_warned_of(named, capsys):
    assert len(here("heuristic=spt", *TINY, f"objective={named}", objectives=[first_job, last_job])) == 1
    assert f"To use it too, write objective={named},first_job." in capsys.readouterr().err


def test_a_tuning_minimises_the_given_objective():
    def turned(instance, by=2):
        return np.roll(np.arange(instance.n_jobs), -by)

    overrides = [*TINY, *BARE, "debug=true", "heuristic.by=0,1", "test=random", "test.jobs=5", "test.count=3"]
    summary = nwfs_lab.tune(overrides, heuristics=[turned], objectives=[first_job])
    assert (summary["objective"][0], summary["label"][0]) == ("first_job", "turned(by=0)")


def test_played_tardiness_is_a_mean_over_the_scenarios():
    shared = ["heuristic=neh,edd", *DUE, "objective=total_tardiness,total_completion_time", "alpha=0,0.5"]
    summary = here(*shared, "variation=0,0.4", "policy=static,adaptive", "scenarios=3")
    rows = results().query("objective == 'total_tardiness' and policy == 'static'")
    is_same = rows["objective_value"] == rows["planned_objective_value"]
    assert is_same.tolist() == (rows["variation"] == 0).tolist()
    assert summary["rdi"].between(0, 100).all()
    here(*shared, "name=planned")
    assert compare("x", "planned")["rdi"].notna().all()


def test_an_objective_that_fails_on_one_result_fails_that_solve():
    def picky(schedule):
        return float("nan") if schedule.sequence == [1, 0, 2] else schedule.makespan

    write("one.csv", "Job,Cut\nA,2\nB,1\nC,3")
    summary = here(
        "heuristic=spt,lpt", "instances=file", "instances.path=one.csv", "objective=picky", objectives=[picky]
    )
    assert summary["failed"].tolist() == [1, 0]
    assert 'The objective "picky" gave nan on "one"' in results()["error"][0]


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ([*TINY, "objective=total_tardiness"], r"has no due dates.*instances.due=\[0.4,0.6\]"),
        ([*DUE, "objective=lateness"], 'Unknown objective "lateness"'),
        ([*DUE, "objective=tardy_jobs", "thesis=makespan"], "Leave out objective"),
        (["instances=file", "instances.path=r.csv", "objective=tardy_jobs"], "instances.releases=keep"),
        ([*TINY, "instances.releases=yes"], "Choose from: ignore, keep"),
    ],
)
def test_bad_input_stops_a_sweep_before_any_work(overrides, message):
    write("r.csv", "Job,Cut,Release,Due\nA,2,5,9\nB,1,0,9")
    with pytest.raises(InputError, match=message):
        here("heuristic=spt", *overrides)


def test_releases_are_kept_or_ignored_by_choice():
    write("r.csv", "Job,Cut,Release,Due\nA,2,5,0\nB,1,0,0")
    here(
        "heuristic=exact",
        "instances=file",
        "instances.path=r.csv",
        "instances.releases=keep,ignore",
        "objective=max_lateness",
    )
    assert results()["objective_value"].tolist() == [7, 3]


def test_comparing_gives_what_one_sweep_of_them_all_gives():
    shared = [*DUE, "instances.jobs=[6,15]", "instances.due=[0.1,0.9]", "alpha=0,0.5,1", "seed=1,2"]
    here("heuristic=spt,neh", *shared, "objective=total_tardiness,max_lateness,tardy_jobs", "name=a")
    here("heuristic=edd,cfi", *shared, "objective=total_tardiness,max_lateness", "name=b")
    whole = here("heuristic=spt,neh,edd,cfi", *shared, "objective=total_tardiness,max_lateness")
    keys, metrics = ["heuristic", "objective", "alpha", "seed"], ["arpd", "rdi", "pbs"]
    whole, merged = (table.set_index(keys).sort_index()[metrics] for table in (whole, compare("a", "b")))
    pd.testing.assert_frame_equal(merged, whole)
    here("heuristic=lpt", *shared, "name=plain")
    with pytest.raises(InputError, match="share no objective"):
        compare("a", "plain")
    here("heuristic=neh", *shared, "objective=makespan", "name=named")
    assert set(compare("named", "plain")["heuristic"]) == {"neh", "lpt"}


@pytest.mark.usefixtures("_books")
@pytest.mark.parametrize(
    "table",
    [
        "instance,method,total_tardiness,makespan\neasy,TS,0,12\nhard,TS,17,12",
        "Total tardiness\ninstance,TS\neasy,0\nhard,17",
        "instance,TS\neasy,0\nhard,17",
        "instance,TS tardiness,TS weighted tardiness,TS TCT,TS time\neasy,0,1,22,0.1\nhard,17,99,20,0.2",
    ],
)
def test_a_papers_values_stand_beside_ours_and_serve_as_the_reference(table):
    write("p.csv", table)
    summary = here("heuristic=spt", *FILES, "objective=total_tardiness", "published=p.csv")
    assert results().query("published")["objective_value"].tolist() == [0, 17]
    assert summary[["heuristic", "rdi", "pbs"]].to_numpy().tolist() == [["spt", 50, 50], ["TS", 50, 50]]
    here("heuristic=spt", *FILES, "objective=total_tardiness", "reference=p.csv")
    assert results()["objective_reference"].tolist() == [0, 17]


@pytest.mark.usefixtures("_books")
@pytest.mark.parametrize(
    "heading", ["weighted tardiness", "max tardiness", "mean tardiness", "total completion time", "makespan"]
)
def test_values_of_another_objective_are_refused(heading):
    for table in (f"instance,{heading}\neasy,1\nhard,17", f"{heading}\ninstance,TS\neasy,1\nhard,17"):
        write("p.csv", table)
        with pytest.raises(InputError):
            here("heuristic=spt", *FILES, "objective=total_tardiness", "reference=p.csv")


@pytest.mark.usefixtures("_books")
def test_each_objective_gets_its_own_column_and_impossible_values_are_not_ranked():
    write("p.csv", "instance,method,Lmax,TCT\neasy,TS,-5,20\nhard,TS,10,20")
    summary = here("heuristic=spt", *FILES, "objective=max_lateness,total_completion_time", "published=p.csv")
    assert results().query("published")["objective_value"].tolist() == [-5, 10, 20, 20]
    assert summary.query("published")["standing"].tolist() == ["shown only", "ranked"]


def test_a_papers_name_does_not_fit_due_dates_that_the_sweep_made():
    write("p.csv", "instance,total_tardiness\nta001,100")
    with pytest.raises(InputError, match="due dates and weights of its own"):
        here("instances.names=[ta001]", "instances.due=[0.4,0.6]", "objective=total_tardiness", "reference=p.csv")


def test_a_tuning_finds_the_setting_that_suits_the_objective():
    def sorter(instance, by="time"):
        return (instance.job_data["due"] if by == "due" else instance.times.sum(axis=1)).argsort()

    sets = ["instances=random", "instances.jobs=12", "instances.count=8", "instances.due=[0,1.2]"]
    tests = [text.replace("instances", "test", 1) for text in sets]
    overrides = ["heuristic.by=time,due", *sets, *tests, "test.seed=1", "objective=max_lateness", "debug=true"]
    summary = nwfs_lab.tune([*overrides, "report=false", "tracking=false"], heuristics=[sorter])
    assert summary[["options", "tuning"]].to_numpy().tolist()[0] == ["by=due", "better than the default"]


@pytest.mark.usefixtures("_books", "_few_figures")
def test_the_terminal_the_report_latex_and_mlflow_rank_alike(capsys):
    code, out, _ = cli(capsys, "run", "heuristic=fcfs,spt,neh", *FILES, "objective=total_tardiness,makespan", "name=x")
    table = next(Path("outputs/x/tables").glob("*total_tardiness*leaderboard.tex"))
    for text in (out, Path("outputs/x/report.html").read_text(encoding="utf-8"), table.read_text(encoding="utf-8")):
        assert "ARPD and MPD cover the other 1" in " ".join(text.split())
    assert (code, "neh is best, with RDI 0.00" in " ".join(out.split())) == (0, True)
    compile_latex(sorted(Path("outputs/x/tables").glob("*total_tardiness*.tex")))
    runs = [run.data for run in mlflow_runs()[1]]
    ranks = {run.params["heuristic"]: run.metrics["rdi_over_seeds"] for run in runs if "rdi_over_seeds" in run.metrics}
    assert ranks == {"neh": 0, "spt": 50, "fcfs": 100}
    assert {run.params["objective"] for run in runs if "arpd_over_seeds" in run.metrics} == {"makespan"}


def test_methods_that_reach_a_rounded_reference_tie():
    write("one.csv", "Job,Cut,Due\nA,1.2534,0\nB,2,9")
    shared = ["heuristic=spt,edd", "instances=file", "instances.path=one.csv", "objective=total_tardiness"]
    for printed, index in ((1.25, 0), (1.24, 100)):
        write("p.csv", f"instance,total_tardiness\none,{printed}")
        assert here(*shared, "reference=p.csv")["rdi"].tolist() == [index, index]
