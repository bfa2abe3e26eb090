"""The budget as an axis, and what is logged of how a run went."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import nwfs_lab
from nwfs_lab.experiment import load_results
from nwfs_lab.report import comparisons
from nwfs_lab.report.pages import sweep_document
from support import BARE, TINY, cli, compile_latex, drop_in, mlflow_runs, results, sweep

PATIENT = """
def patient(instance, budget, counters, shift: int = 0):
    counters["allowed"] = budget.seconds
    return nwfs_lab.solve(instance, "lpt" if budget.seconds < 0.4 else "cfi" if shift else "neh").sequence
"""


@pytest.fixture
def _patient():
    drop_in(PATIENT, heuristics="patient")


@pytest.mark.usefixtures("_patient", "_few_figures")
def test_each_rho_is_a_comparison_of_the_same_methods(capsys):
    words = [*TINY, "heuristic=patient,spt", "rho=30,60.0,60,90", "name=x"]
    code, out, _ = cli(capsys, "run", *words)
    assert (code, "6 runs, 16 solves" in out, "ρ = 30 ρ = 60 ρ = 90" in " ".join(out.split())) == (0, True, True)
    rows = results().query("label == 'patient'")
    assert rows["allowed"].tolist() == pytest.approx((6 * 3 / 2 * rows["rho"] / 1000).tolist())
    groups = comparisons(load_results(Path("outputs"), "x"))
    assert [(group.rho, list(group.standings), group.caveats) for group in groups] == [
        (rho, ["patient", "spt"], []) for rho in (30, 60, 90)
    ]
    assert groups[1].budget == " The CPU budget is n·(m/2)·60 ms for patient."

    tables = Path("outputs/x/tables")
    table = pd.read_csv(next(tables.glob("by_rho*.csv")), index_col="heuristic")
    assert table.loc["patient"].tolist() == pytest.approx(rows.groupby("rho")["rpd"].mean().tolist(), abs=0.006)
    assert pd.read_csv(next(tables.glob("factorial_anova*.csv")))["source"].tolist() == ["method", "ρ", "method × ρ"]
    assert "U+" not in "".join(path.read_text() for path in tables.glob("*.tex"))
    compile_latex([*tables.glob("by_rho*.tex"), *tables.glob("factorial*.tex")])
    assert {run.data.params["rho"] for run in mlflow_runs()[1]} == {"30", "60", "90"}


@pytest.mark.usefixtures("_patient")
def test_the_anova_crosses_options_and_axes_in_the_right_order():
    sweep(*TINY, "heuristic=patient", "heuristic.shift=1,0", "rho=100,20", "alpha=1,0")
    tables = sweep_document(load_results(Path("outputs"), "x")).tables()
    (text,) = (text for name, text in tables.items() if "factorial" in name and name.endswith(".csv"))
    squares = {line.split(",")[0]: float(line.split(",")[2]) for line in text.splitlines()[1:]}
    rows = results()
    for source, column in (("heuristic.shift", "heuristic.shift"), ("ρ", "rho"), ("α", "alpha")):
        between = ((rows.groupby(column)["rpd"].transform("mean") - rows["rpd"].mean()) ** 2).sum()
        assert squares[source] == pytest.approx(between, abs=0.006)
    assert len(squares) == 7


@pytest.mark.parametrize(
    ("keys", "message"),
    [(["rho=30", "heuristic.time_limit=1"], "Keep one"), (["rho=0"], "above 0"), (["rho=null,30"], "above 0")],
)
def test_a_rho_that_cannot_hold_is_refused(keys, message):
    with pytest.raises(nwfs_lab.InputError, match=message):
        sweep(*TINY, "heuristic=ig", *keys)


@pytest.mark.usefixtures("_patient")
def test_compared_sweeps_meet_at_their_shared_rhos(capsys):
    sweep(*TINY, "heuristic=patient", "rho=30,60,90", "name=a")
    sweep(*TINY, "heuristic=patient,lpt", "rho=60,90,120", "name=b")
    sweep(*TINY, "heuristic=spt", "name=c")
    merged = nwfs_lab.compare("a", "b", "c", report=False, tracking=False, name="m")
    assert merged.groupby("label")["rho"].agg(list).to_dict() == dict.fromkeys(["patient", "lpt", "spt"], [60, 90])
    assert merged.query("label == 'patient'")["heuristic.time_per_operation"].tolist() == [0.03, 0.045]
    assert merged.query("label == 'patient'")["allowed"].tolist() == pytest.approx([0.54, 0.81])
    assert "has ρ = 30, which is left out" in capsys.readouterr().err


def test_a_metric_named_rho_or_iterations_stays_a_metric():
    drop_in("rho = iterations = lambda results: results['makespan'].mean()", metrics="rho iterations")
    summary = sweep(*TINY, "heuristic=ig,spt", "heuristic.iterations=3")
    assert (summary["rho"] == summary["iterations"]).all()
    assert len(comparisons(load_results(Path("outputs"), "x"))) == 1


def test_options_iterations_and_counters_are_logged_and_reused():
    drop_in(
        """
        import numpy as np
        def mine(instance, budget, counters, depth=3, rule="first", key=sorted):
            while budget.step() and budget.iterations_used < 4:
                counters["moves/step"] += np.int64(2)
            if instance.name.endswith("1"):
                counters["restarts"] += 1
            counters.update(makespan=1, variation=2.5, why="=done")
            return range(instance.n_jobs)

        def restarts_seen(results):
            return results["restarts"].sum()
        """,
        heuristics="mine",
        metrics="restarts_seen",
    )
    words = ["instances=random", "instances.jobs=[6,9]", "instances.machines=3", "instances.count=2", "tracking=true"]
    for _ in range(2):
        summary = sweep(*words, "heuristic=mine,ig,cfi", "heuristic.iterations=7", "seed=0,1").set_index("label")
        mine = results().query("label == 'mine' and seed == 0")
        assert mine["restarts"].tolist() == [1, 0, 1, 0]
        columns = ["iterations", "moves/step", "counters.makespan", "counters.variation", "why", "heuristic.key"]
        assert mine[columns].iloc[0].tolist() == [4, 6, 1, 2.5, "'=done", "sorted"]
    assert summary.loc["mine", ["restarts", "restarts_seen", "heuristic.depth"]].iloc[0].tolist() == [0.5, 2, 3]
    assert summary.loc["ig", ["iterations", "heuristic.d"]].iloc[0].tolist() == [7, 4]
    assert summary.loc["cfi", "heuristic.r"].tolist() == [6, 6]
    assert summary.loc["cfi", ["iterations", "restarts"]].isna().all(axis=None)

    client, runs = mlflow_runs()
    run = next(run for run in runs if run.info.run_name == "mine seed=0")
    assert (run.data.params["heuristic.depth"], run.data.metrics["moves_step"]) == ("3", 6)
    by_jobs = mine.groupby("jobs")["rpd"].mean().to_dict()
    assert run.data.metrics["arpd_9x3"] == pytest.approx(by_jobs[9])
    history = client.get_metric_history(run.info.run_id, "arpd_by_jobs")
    assert {point.step: point.value for point in history} == pytest.approx(by_jobs)
    view = json.loads(client.get_experiment_by_name("x").tags["mlflow.sharedViewState.leaderboard"])
    assert view["groupBy"]["groupByKeys"] == [{"mode": "tag", "groupByData": "nwfs.method"}]


@pytest.mark.parametrize("entry", [{"trail": [1]}, {3: 1}, {"best": np.inf}])
def test_a_counter_that_is_no_number_or_text_breaks_the_contract(entry):
    def mine(instance, counters):
        counters.update(entry)
        return [0]

    with pytest.raises(nwfs_lab.HeuristicError, match="counter"):
        nwfs_lab.solve([[1]], mine)


def test_ig_counts_its_own_iterations_also_under_a_time_limit():
    instance = nwfs_lab.taillard_instance("ta021")
    timed = nwfs_lab.solve(instance, "ig", time_limit=0.02)
    counted = nwfs_lab.solve(instance, "ig", iterations=timed.iterations or 1)
    assert counted.iterations == (timed.iterations or 1)
    assert timed.makespan <= counted.makespan or not timed.iterations
    assert timed.makespan >= nwfs_lab.solve(instance, "ig", iterations=timed.iterations + 1).makespan


def test_every_comparison_has_a_verdict_and_its_main_figure(capsys):
    out = cli(capsys, "run", *BARE, *TINY, "heuristic=neh,spt", "alpha=0,0.1,0.2,0.3,0.4,0.5,0.6,1")[1]
    sections = [one for one in sweep_document(load_results(Path("outputs"), "x")).sections if one.stem]
    figures = [{getattr(block, "name", "") for block in section.blocks} for section in sections]
    assert (out.count("is best"), sum("means" in names for names in figures)) == (8, 8)
    assert "box_plot" in figures[0] & figures[-1]
