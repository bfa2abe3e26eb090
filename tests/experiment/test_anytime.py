"""Primal integrals and times to targets, against sums by hand."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from nwfs_lab.experiment.outcome.results import load_results
from nwfs_lab.experiment.scores.convergence import TARGETS, primal_integrals, times_to_targets
from support import BARE, TINY, cli, drop_in, results, sweep


def scored(*solves):
    """Each is (its limits, its trace of total completion times, its result, its CPU time). The reference is 1000."""
    rows = pd.DataFrame(
        {"run": run, "label": str(run), "trace": trace, "rpd": value / 10 - 100, "cpu_seconds": seconds}
        for run, (_, trace, value, seconds) in enumerate(solves)
    ).assign(set_label="", alpha=0, r=1, instance="a", jobs=10, machines=2, standing="ranked")
    needs = [["progress"] * (trace != "") for _, trace, _, _ in solves]
    about = {
        "runs": [{"parameters": limits} for limits, *_ in solves],
        "heuristics": {str(run): {"needs": asked} for run, asked in enumerate(needs)},
    }
    return rows.assign(makespan_reference=50, tct_reference=1000), about


def test_the_integral_is_capped_keeps_the_best_so_far_and_ends_with_the_budget():
    rows, about = scored(
        ({"time_limit": 2}, "0.1:9:1500 0.5:9:1040 0.7:9:1080 1.0:9:1010", 1010, 2.1),
        ({"time_per_job": 0.4}, "1.0:9:1000", 1000, 1.0),
        ({}, "", 1020, 1.0),  # it has no budget, and so is given the longest
        ({"time_limit": 1}, "1.5:9:1000", 1000, 1.5),
        ({"time_limit": 1}, None, 1000, 1.0),  # stored before traces were
    )
    by_hand = [(0.5 * 10 + 0.5 * 4 + 1) / 2, 10 / 4, (10 + 3 * 2) / 4, 10, np.nan]
    assert primal_integrals(rows, about).tolist() == pytest.approx(by_hand, nan_ok=True)


def test_without_any_budget_in_seconds_the_longest_ranked_solve_counts():
    rows, about = scored(({"iterations": 5}, "1.0:9:990", 990, 2.0), ({}, "", 1000, 0.5), ({}, "", 1000, 50.0))
    rows.loc[2, "standing"] = "shown only"
    assert primal_integrals(rows, about).tolist() == pytest.approx([(10 - 1) / 2, 2.5, 10])


def test_a_target_is_reached_at_the_first_report_within_it():
    rows, about = scored(({"time_limit": 2}, "0.1:9:1500 0.5:9:1020 1.0:9:1005", 1001, 2.0))
    times = dict(zip(TARGETS, times_to_targets(rows, about)[0], strict=True))
    assert times == {0: np.inf, 0.1: 2.0, 0.25: 2.0, 0.5: 1.0, 1: 1.0, 2: 0.5, 5: 0.5}


def test_a_sweep_has_them_and_a_comparison_scores_them_anew(capsys):
    shared = ["instances=random", "instances.jobs=30", "instances.count=2", "alpha=0", "reference=best_found"]
    assert "primal_integral" not in sweep("heuristic=cfi", *shared, "name=plain")
    alone = sweep("heuristic=ig", "heuristic.iterations=1", *shared, "name=ig")["primal_integral"][0]
    summary = sweep("heuristic=ils,cfi", "heuristic.iterations=200", *shared, "report=true")
    assert summary["primal_integral"].tolist() == pytest.approx(
        results().groupby("run")["primal_integral"].mean().tolist()
    )
    assert (summary["primal_integral"].between(summary["arpd"], 10).all(), "trace" in results()) == (True, False)
    assert Path("outputs/x/figures/random_alpha0_time_to_target.pdf").exists()
    assert cli(capsys, "compare", "x", "ig", "--reference", "best_found", "--name", "both")[0] == 0
    both = load_results(Path("outputs"), "both").summary.set_index("heuristic")
    assert both.at["ig", "arpd"] <= both.at["ig", "primal_integral"] != alone


def test_a_users_metric_of_that_name_keeps_it():
    drop_in("def primal_integral(results): return 123", metrics="primal_integral")
    assert sweep("heuristic=ils", "heuristic.iterations=1", *TINY, *BARE)["primal_integral"].tolist() == [123]


@pytest.mark.parametrize("alpha", [0, 0.5])
def test_progress_counts_on_a_named_objective_that_the_heuristic_does_not_ask_for(alpha):
    source = """
        def early(instance, budget, progress):
            progress(range(instance.n_jobs))
            while budget.step():
                pass
            return range(instance.n_jobs)
        """
    drop_in(source, heuristics="early")
    goal = ["objective=total_tardiness", "instances.due=[0.8,0.2]", f"alpha={alpha}", "reference=best_found"]
    sweep("heuristic=early", "heuristic.iterations=1", *goal, *TINY, *BARE)
    record = load_results(Path("outputs"), "x")
    assert record.rows["trace"].str.count(":").tolist() == [3] * 4
    assert record.curves["arpd"].abs().max() < 1e-9
