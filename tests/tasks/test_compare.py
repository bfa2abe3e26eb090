import shutil
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

import nwfs_lab
from support import ROOT, TINY, cli, drop_in, results, sweep, write

compare = partial(nwfs_lab.compare, name="c", report=False, tracking=False)
sweep = partial(sweep, "debug=true")
METRICS = ["arpd", "mpd", "pbs", "arpd_tct"]


@pytest.mark.parametrize("reference", ["best_known", "best_found"])
def test_it_gives_what_one_sweep_of_them_all_gives(reference):
    shared = [*TINY, "instances.jobs=[6,20]", "alpha=0,0.5,1", "seed=1,2"]
    sweep("heuristic=spt,neh", *shared, "reference=best_found", "name=a")
    sweep("heuristic=neh,cfi", *shared, "instances.count=6", "alpha=0,0.5,1,0.2", "reference=best_found", "name=b")
    whole = sweep("heuristic=spt,neh,cfi", *shared, f"reference={reference}")
    merged = compare("a", "outputs/b", reference=reference)
    whole, merged = (
        summary.set_index(["heuristic", "alpha", "seed"]).sort_index()[METRICS] for summary in (whole, merged)
    )
    assert merged.equals(whole)


@pytest.mark.usefixtures("_few_figures")
def test_versions_stay_apart_and_differences_are_told(capsys):
    sweep("heuristic=ig,cfi", "heuristic.iterations=1", "instances.names=[ta1,ta2,ta3]", "r=1", "name=a")
    sweep("heuristic=ig,cfi", "heuristic.iterations=3000", "instances.names=[ta2,ta3]", "seed=1,2", "name=b")
    write("p.csv", "instance,method,makespan\nta2,TS,1528\nta3,TS,1470")
    code, out, err = cli(capsys, "compare", "a", "b", "--published", "p.csv")
    rows = results("a_vs_b")
    assert (code, set(rows["label"])) == (0, {"ig [a]", "ig [b]", "cfi, r=1", "cfi", "TS"})
    assert set(rows.loc[rows["best"], "label"]) == {"ig [b]", "TS"}
    assert 'The budgets differ: "a" has 1 iteration; "b" has 3000 iterations' in " ".join(err.split())
    assert all(text in err for text in ("ta001", "different seeds"))
    assert "machines differ" not in err
    assert "ig [b] is best" in Path("outputs/a_vs_b/report.html").read_text(encoding="utf-8")
    assert len(compare("a_vs_b", "b")["label"].unique()) == 6


def test_a_released_record_is_matched_by_its_times(capsys):
    shutil.copytree(ROOT / "tests" / "data" / "format_1", "outputs")
    old = next(Path("outputs").rglob("record.json.gz")).parent
    assert (
        cli(
            capsys,
            "run",
            "--config-dir",
            old,
            "heuristic=lpt",
            "name=new",
            "output_dir=outputs",
            "report=false",
            "tracking=false",
        )[0]
        == 0
    )
    assert "lpt" in set(compare(old, "new")["heuristic"])
    assert "an unknown CPU" in capsys.readouterr().err


def test_bad_input_is_refused(capsys):
    sweep("heuristic=spt", *TINY, "name=a")
    sweep("heuristic=spt", *TINY, "instances.low=2", "name=b")
    sweep("heuristic=spt", *TINY, "alpha=0", "name=c")
    for arguments, message in (
        ("a b", "share no instance"),
        ("a c", "share no α"),
        ("a", "two or more"),
        ("a a", "two or more"),
        ("a d", 'Unknown experiment in outputs "d"'),
        ("a b --name a", "one of the sweeps to compare"),
        ("a b --name ../x", "cannot be a folder"),
        ("a b --reference exact", "solves nothing"),
    ):
        code, _, err = cli(capsys, "compare", *arguments.split())
        assert (code, message in err) == (2, True), arguments
    assert {path.name for path in Path("outputs").iterdir() if path.is_dir()} == {"a", "b", "c"}


ROTATES = """
    import os
    def mine(instance, rng):
        shift = int(open("shift.txt").read()) + int(os.environ.get("MORE", 0))
        return [(job + shift) % instance.n_jobs for job in range(instance.n_jobs)]
    """


@pytest.mark.parametrize("change", ["nothing", "shift.txt", "the variable MORE"])
def test_a_method_is_also_what_it_read(change, monkeypatch, capsys):
    drop_in(ROTATES, heuristics="mine")
    write("shift.txt", "1")
    sweep("heuristic=mine", *TINY, "seed=1", "name=a", "debug=false")
    write("shift.txt", "2" if change == "shift.txt" else "1")
    if "MORE" in change:
        monkeypatch.setenv("MORE", "2")
    sweep("heuristic=mine", *TINY, "instances.count=5", "seed=2", "name=b", "debug=false")
    summary = compare("a", "b")
    assert summary["label"].tolist() == (["mine"] * 2 if change == "nothing" else ["mine [a]", "mine [b]"])
    assert set(summary["standing"]) == {"ranked"}
    assert (f"kept apart: they ran with different versions of {change}." in capsys.readouterr().err) == (
        change != "nothing"
    )


def test_two_builds_of_a_program_stay_apart():
    write("plugins/nwfs_mine.yaml", "command: ./solver {instance} {seed}")
    for seed, order in ((1, "0 1 2 3 4 5"), (2, "5 4 3 2 1 0")):
        write("solver", f"#!/bin/sh\necho {order}\n")
        Path("solver").chmod(0o755)
        sweep("heuristic=mine", *TINY, f"seed={seed}", f"name=build{seed}", "debug=false")
    assert compare("build1", "build2")["label"].tolist() == ["mine [build1]", "mine [build2]"]


@pytest.mark.usefixtures("_few_figures")
def test_only_rename_and_control(capsys):
    shared = [*TINY, "instances.jobs=20", "instances.count=8", "reference=best_found"]
    options = ["heuristic.d=2,3", "heuristic.temperature=1,2", "heuristic.iterations=1"]
    sweep("heuristic=ig,spt", *options, *shared, "name=a")
    sweep("heuristic=exact,lpt", *shared, "name=b")
    only, rename = "ig(d=3, temperature=1),spt,lpt", "ig(d=3,temperature=1)=BLK, d=3"
    command = ["compare", "a", "b", "--only", only, "--rename", rename, "--reference", "best_found", "tracking=false"]
    for control in ("BLK, d=3", "ig"):
        code, out, _ = cli(capsys, *command, "--control", control)
        assert (code, "The control is BLK, d=3" in " ".join(out.split())) == (0, True)
    alone = sweep("heuristic=ig,spt,lpt", "heuristic.d=3", "heuristic.temperature=1", options[2], *shared)
    merged = pd.read_csv("outputs/a_vs_b/summary.csv")
    assert merged["heuristic"].tolist() == merged["label"].tolist() == ["BLK, d=3", "spt", "lpt"]
    assert merged[METRICS].to_numpy() == pytest.approx(alone[METRICS].to_numpy())
    assert compare("a", only=["S", "ig"], rename={"spt": "S"})["heuristic"].tolist() == [*["ig"] * 4, "S"]
    for arguments, message in (
        ("--only spt,lpy", 'Unknown method "lpy". Did you mean lpt'),
        ("--rename ig=X", "fits 4 methods"),
        ("--rename spt", "gives no new name"),
        ("--rename spt=lpt", 'would call two methods "lpt"'),
        ("--only spt,lpt --control exact", 'Unknown control "exact"'),
    ):
        code, _, err = cli(capsys, "compare", "a", "b", *arguments.split())
        assert (code, message in err) == (2, True), err


def test_one_method_under_two_labels_is_ranked_once_and_one_name_pools_its_seeds():
    sweep("heuristic=ig", "heuristic.d=2,3", "heuristic.iterations=1", *TINY, "seed=1", "name=a")
    sweep("heuristic=ig", "heuristic.d=3", "heuristic.iterations=1", *TINY, "seed=2", "name=b")
    assert compare("a", "b")["standing_reason"].tolist() == ["", "", "it is the same method as ig(d=3)"]
    pooled = compare("a", "b", rename="ig=ig(d=3)")
    assert pooled[["label", "seed"]].values.tolist() == [["ig(d=2)", 1], ["ig(d=3)", 1], ["ig(d=3)", 2]]


def test_a_papers_methods_are_chosen_and_renamed_too():
    sweep("heuristic=spt,lpt", "instances.names=[ta1]", "name=a")
    wide = str(ROOT / "tests" / "data" / "cases" / "papers" / "wide.csv")
    assert compare("a", published=wide, only="spt")["label"].tolist() == ["spt", "GA", "PSO"]
    assert compare("a", published=wide, only="spt,PSO", rename="PSO=P", control="P")["label"].tolist() == ["spt", "P"]
