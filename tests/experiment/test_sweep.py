import sqlite3
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import literal
import nwfs_lab
from nwfs_lab.experiment.outcome.results import load_results
from nwfs_lab.instances.random_sets import random
from support import BARE, TINY, cli, drop_in, results, sweep


def test_every_metric_by_hand():
    summary = sweep("heuristic=spt,lpt", "alpha=0.25", *TINY).set_index("heuristic")
    tob = {"spt": [], "lpt": []}
    for instance in random(6, 3, 4):
        rows = instance.times.tolist()
        every = [literal.objectives(rows, order) for order in literal.permutations(range(6))]
        optima = np.min(every, axis=0)
        for name, sign in (("spt", 1), ("lpt", -1)):
            order = sorted(range(6), key=lambda job: sign * sum(rows[job]))
            tob[name].append(np.dot([0.25, 0.75], literal.objectives(rows, order) / optima))
    for name, other in (("spt", "lpt"), ("lpt", "spt")):
        balances = np.array(tob[name])
        expected = [
            balances.mean(),
            100 * (balances.mean() - 1),
            100 * (balances.max() - 1),
            100 * np.mean(balances <= tob[other]),
        ]
        assert summary.loc[name, ["tob", "arpd", "mpd", "pbs"]].tolist() == pytest.approx(expected)


def test_axes_that_a_heuristic_ignores_cause_no_solves(capsys):
    _, out, _ = cli(capsys, "run", "heuristic=ait,neh,spt", "alpha=0,0.5,1", "r=null,5,1", "seed=0,1", *TINY, *BARE)
    assert f"54 runs, {(2 + 3 + 1) * 4} solves: 0 reused" in out
    assert len(results()) == 54 * 4


def test_results_do_not_depend_on_workers_or_order():
    def shuffle(instance, rng):
        return rng.permutation(instance.n_jobs)

    tables = []
    for overrides in (
        ["n_jobs=1", "heuristic=shuffle,cfi", "seed=1,2"],
        ["n_jobs=2", "heuristic=cfi,shuffle", "seed=2,1"],
    ):
        sweep(*overrides, *TINY, "fresh=true", heuristics=[shuffle])
        tables.append(results().set_index(["heuristic", "seed", "instance"]).sort_index()["sequence"])
    assert tables[0].equals(tables[1])
    assert not tables[0]["shuffle", 1].equals(tables[0]["shuffle", 2])


def test_every_row_says_which_reference_it_got():
    sets = ["instances=taillard,random", "instances.max_jobs=200", "instances.jobs=[8,30]", "instances.count=1"]
    sweep("heuristic=spt,cfi", *sets)
    kinds = results().groupby("instance")[["makespan_reference_kind", "tct_reference_kind"]].first()
    assert kinds.loc["ta001"].tolist() == kinds.loc["uniform_8x10_01"].tolist() == ["optimum", "optimum"]
    assert kinds.loc["ta101"].tolist() == ["optimum", "best_known"]
    assert kinds.loc["uniform_30x10_01"].tolist() == ["best_found", "best_found"]
    sweep("heuristic=spt,cfi", *sets, "reference=best_found")
    rows = results()
    assert set(rows["tct_reference_kind"]) == {"best_found"}
    assert rows["makespan_reference"].equals(rows.groupby("instance")["makespan"].transform("min"))


def test_the_saved_config_runs_again_and_the_record_reads_back():
    first = sweep("heuristic=cfi,neh", "r=null,1", *TINY)
    again = nwfs_lab.run(config_dir="outputs/x")
    pd.testing.assert_frame_equal(first, again)
    pd.testing.assert_frame_equal(load_results(Path("outputs"), "x").summary, first.drop(columns="name"))


def test_plugin_generators_and_metrics_join_in(capsys):
    drop_in(
        """
        def pair(size=2):
            return [nwfs_lab.Instance([[0.5, size], [1, 1]], "=same"), nwfs_lab.Instance([[0, 0]], "=same")]
        def longest(results):
            return results["makespan"].max()
        def faulty(results):
            return 1 / 0
        """,
        generators="pair",
        metrics="longest faulty",
    )
    summary = sweep("heuristic=fcfs", "instances=pair", "instances.size=2,3")
    assert summary["longest"].tolist() == [3.5, 4.5]
    assert summary["faulty"].isna().all()
    assert "ZeroDivisionError" in capsys.readouterr().err
    assert results()["instance"].tolist()[:2] == ["'=same", "'=same#2"]


def test_a_store_from_a_newer_release_is_left_alone():
    Path("outputs").mkdir()
    with sqlite3.connect("outputs/solves.db") as db:
        db.execute("PRAGMA user_version = 99")
    with pytest.raises(nwfs_lab.InputError, match="format 99"):
        sweep(*TINY)
